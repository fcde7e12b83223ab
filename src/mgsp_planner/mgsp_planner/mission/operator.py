"""What an operator may tell a mission beside start and stop: verdicts, hints, and who searches."""

from numpy.typing import ArrayLike

from mgsp_base.errors import InputError
from mgsp_base.pose import point_text
from mgsp_planner.mission.hints import USUAL_PROBABILITY, area_within, require_probability
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.robot_state import RobotState
from mgsp_planner.mission.states import Condition, Outcome, RobotTrigger
from mgsp_planner.model.find import Verdict


def decide(mission: Mission, number: int, verdict: Verdict) -> None:
    """Confirm or reject the candidate of this `number`, whatever the robots have made of it."""
    candidates = mission.sightings.candidates
    candidate = candidates.numbered(number)
    if mission.outcome is Outcome.FOUND:
        raise InputError("the search is over; start a new one")
    candidate.by_operator = True
    candidates.decide(candidate, verdict, mission.time, ", by the operator's word")
    mission.end_if_found()


def hint(
    mission: Mission,
    corners: ArrayLike,
    probability: float = USUAL_PROBABILITY,
    *,
    is_cleared: bool = False,
) -> None:
    """Say that the object is within some `corners` with this `probability`, or that it is not."""
    require_unfinished(mission)
    area = area_within(corners)
    if not is_cleared:
        require_probability(probability)
    mission.belief.add_hint(area, 0.0 if is_cleared else probability)
    where = f"{area.area:.1f} m² round {point_text(area.representative_point().coords[0])}"
    what = "are cleared" if is_cleared else f"hold the object with a chance of {probability:.0%}"
    mission.note("", f"The operator says that {where} {what}")
    mission.on_new_belief()


def take_out(mission: Mission, name: str) -> None:
    """Stop the robot of this `name`, and give its work to the others until it is put back."""
    state = _robot_named(mission, name)
    if state.condition is Condition.TAKEN_OUT:
        raise InputError(f"{name} is out already")
    mission.team.take_out(state, mission.time)
    mission.on_new_belief()


def put_back(mission: Mission, name: str) -> None:
    """Let a robot that was taken out work again, once it has reported without a fault."""
    state = _robot_named(mission, name)
    if state.condition is not Condition.TAKEN_OUT:
        raise InputError(f"{name} was not taken out; it is {state.condition.value}")
    state.fire(RobotTrigger.PUT_BACK, mission.time)
    mission.note(name, "is put back by the operator")


def require_unfinished(mission: Mission) -> None:
    """Refuse a command that needs a search which is not over."""
    if mission.outcome is not None:
        raise InputError("the search is over; start a new one")


def _robot_named(mission: Mission, name: str) -> RobotState:
    require_unfinished(mission)
    if name not in (states := mission.team.states):
        raise InputError(f"no robot is named {name!r:.40}; give one of {', '.join(states)}")
    return states[name]
