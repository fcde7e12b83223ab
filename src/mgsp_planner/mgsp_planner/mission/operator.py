"""Checks an operator's verdicts and hints against the belief, and makes records of them."""

import shapely

from mgsp_base.errors import InputError
from mgsp_base.pose import point_text
from mgsp_planner.mission.belief.belief import Belief
from mgsp_planner.mission.inputs import Decide, GiveHint
from mgsp_planner.mission.observations.records import Decided, Hinted, Stamp
from mgsp_planner.model.find import Verdict
from mgsp_planner.model.hints import Hint, area_within, require_probability


def decided(given: Decide, stamp: Stamp, belief: Belief) -> Decided:
    """Return the record of a verdict, which stands whatever the robots have made of its place."""
    for candidate in belief.candidates.all:
        if candidate.number == given.number:
            return Decided(stamp, candidate.place, given.verdict)
    numbers = [str(candidate.number) for candidate in belief.candidates.having(Verdict.OPEN)]
    raise InputError(
        f"there is no candidate {given.number}; the open ones are {', '.join(numbers) or 'none'}"
    )


def hinted(given: GiveHint, stamp: Stamp, belief: Belief) -> tuple[Hinted, str]:
    """Return the record of a hint, and what it says. A likely area is no less so than at first."""
    area, tally, weight = area_within(given.corners), belief.tally, 0.0
    if not given.is_cleared:
        require_probability(given.probability)
    if not (inside := shapely.intersects_xy(area, *tally.samples.T)).any():
        raise InputError("the hint covers no place that is being searched; check its frame")
    what = "are cleared"
    if not given.is_cleared:
        elsewhere = (tally.left * belief.coverage.weights[: len(inside)])[~inside].sum()
        odds = given.probability / (1 - given.probability)
        weight = max(float(odds * elsewhere / inside.sum()), 1.0)
        what = f"hold the object with a chance of {given.probability:.0%}"
    where = f"{area.area:.1f} m² round {point_text(area.representative_point().coords[0])}"
    return Hinted(stamp, Hint(area, weight)), f"The operator says that {where} {what}"
