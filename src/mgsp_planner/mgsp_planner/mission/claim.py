"""What a mission tells its users that the robots have seen."""

from typing import NamedTuple

import numpy as np

from graph_builder.graphs.areas import whole_prior
from mgsp_planner.mission.belief import Belief
from mgsp_planner.mission.tally import Tally


class Claim(NamedTuple):
    """By the poses that they reported, robots have reached this `probability_of_detection`.

    That is of the whole prior, and their `coverage` of the known space that they can search.
    Neither has the `cleared_probability`, which rests on the operator's word alone.
    """

    probability_of_detection: float
    coverage: float
    cleared_probability: float


def claim_of(belief: Belief) -> Claim:
    """Return the figures of a `belief`."""
    tally, live = belief.tally(), belief.live_map
    share = whole_prior(live.given).searchable_share if live.given else 1.0
    # What scans have shut off stays in the prior, unless it was only ever hoped to be floor.
    is_void = np.zeros_like(tally.hidden)
    if tally.hidden.any():
        is_void[tally.hidden] = ~live.is_known(tally.samples[tally.hidden])

    def detection(counted: Tally) -> float:
        return share * counted._replace(hidden=is_void).coverage

    by_robots = tally.by_robots_alone()
    seen = detection(by_robots)
    return Claim(seen, by_robots.of_known().coverage, detection(tally) - seen)
