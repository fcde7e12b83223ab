"""The two state machines of a mission: one for the search, and one for each robot.

Every change of state is in one of the two tables here. `mission.py` fires the search's triggers,
and `team/team.py` those of the robots.
"""

from collections.abc import Mapping
from enum import Enum, auto
from typing import Generic, TypeVar

_State = TypeVar("_State", bound=Enum)
_Trigger = TypeVar("_Trigger", bound=Enum)


class StateMachine(Generic[_State, _Trigger]):
    """A `state` that changes only by a table, which has the next state for each trigger."""

    def __init__(self, table: Mapping[_State, Mapping[_Trigger, _State]], state: _State) -> None:
        self._table = table
        self._state = state

    @property
    def state(self) -> _State:
        """The present state."""
        return self._state

    def accepts(self, trigger: _Trigger) -> bool:
        """Tell whether the table has a transition for `trigger` from the present state."""
        return trigger in self._table[self._state]

    def fire(self, trigger: _Trigger) -> None:
        """Make the transition for `trigger`, which must be accepted."""
        if not self.accepts(trigger):
            raise RuntimeError(f"{trigger} has no transition from {self._state}")
        self._state = self._table[self._state][trigger]


class Phase(str, Enum):
    """What the team is doing, as `SearchStatus` and the state file say it."""

    SEARCHING = "searching"
    GOING_HOME = "going home"
    STANDING = "standing"


class SearchState(Enum):
    """How a search stands."""

    SEARCHING = auto()  # The robots follow their routes.
    REPLANNING = auto()  # They drive on while a new plan is computed.
    WAITING = auto()  # The last plan found no work, but a robot may still come back.
    PAUSED = auto()
    GOING_HOME = auto()  # The search is not over, and can be resumed.
    ENDED = auto()  # There is an outcome.
    GOING_HOME_AFTER_END = auto()

    @property
    def phase(self) -> Phase:
        """The coarser name under which users see this state."""
        if self in (SearchState.PAUSED, SearchState.ENDED):
            return Phase.STANDING
        if self in (SearchState.GOING_HOME, SearchState.GOING_HOME_AFTER_END):
            return Phase.GOING_HOME
        return Phase.SEARCHING


class SearchTrigger(Enum):
    """What changes the state of a search."""

    REPLAN = auto()
    ROUTES_FOUND = auto()
    NO_ROUTES_FOUND = auto()
    DROP_REPLAN = auto()  # The belief has changed, or enough is seen, so its result is of no use.
    PAUSE = auto()
    RESUME = auto()
    GO_HOME = auto()
    ARRIVED_HOME = auto()
    END = auto()
    REOPEN = auto()  # A new map has too much that is unseen.


# The operator may do these at any time before the end.
_INTERRUPTIONS = {
    SearchTrigger.PAUSE: SearchState.PAUSED,
    SearchTrigger.GO_HOME: SearchState.GOING_HOME,
    SearchTrigger.END: SearchState.ENDED,
}
# The outcome stands, whatever the operator does afterwards.
_AFTER_THE_END = {
    SearchTrigger.PAUSE: SearchState.ENDED,
    SearchTrigger.GO_HOME: SearchState.GOING_HOME_AFTER_END,
    SearchTrigger.END: SearchState.ENDED,
    SearchTrigger.REOPEN: SearchState.SEARCHING,
}
SEARCH_TRANSITIONS = {
    SearchState.SEARCHING: {SearchTrigger.REPLAN: SearchState.REPLANNING, **_INTERRUPTIONS},
    SearchState.REPLANNING: {
        SearchTrigger.ROUTES_FOUND: SearchState.SEARCHING,
        SearchTrigger.NO_ROUTES_FOUND: SearchState.WAITING,
        SearchTrigger.DROP_REPLAN: SearchState.SEARCHING,
        **_INTERRUPTIONS,
    },
    SearchState.WAITING: {SearchTrigger.REPLAN: SearchState.REPLANNING, **_INTERRUPTIONS},
    SearchState.PAUSED: {SearchTrigger.RESUME: SearchState.SEARCHING, **_INTERRUPTIONS},
    SearchState.GOING_HOME: {
        SearchTrigger.RESUME: SearchState.SEARCHING,
        SearchTrigger.ARRIVED_HOME: SearchState.PAUSED,
        **_INTERRUPTIONS,
    },
    SearchState.ENDED: _AFTER_THE_END,
    SearchState.GOING_HOME_AFTER_END: {
        SearchTrigger.ARRIVED_HOME: SearchState.ENDED,
        **_AFTER_THE_END,
    },
}


class Condition(str, Enum):
    """The state of one robot, in the words of `SearchStatus`. Only a working robot gets a route."""

    WORKING = "working"
    SILENT = "silent"
    STUCK = "stuck"
    RECOVERING = "recovering"  # It is back, and must run without a fault for a while.
    OUT_OF_RANGE = "out of range"
    LOST = "lost"  # Its pose is off the map or keeps jumping, so nothing counts as seen by it.
    BLIND = "blind"  # Its detector cannot find the object. It sees nothing, but still makes way.
    TAKEN_OUT = "taken out"  # The operator may distrust its detector, so it sees nothing either.


class RobotTrigger(Enum):
    """What changes the condition of a robot."""

    FELL_SILENT = auto()
    REPORTED = auto()
    CANNOT_MOVE = auto()  # It fails twice on one spot, refuses its routes, or is boxed in.
    MOVED = auto()
    RAN_OUT_OF_RANGE = auto()
    RECOVERED = auto()
    LOST_POSE = auto()
    FOUND_POSE = auto()
    LOST_DETECTOR = auto()
    REGAINED_DETECTOR = auto()
    TAKE_OUT = auto()
    PUT_BACK = auto()


_BY_ITS_REPORTS = {
    Condition.WORKING: {
        RobotTrigger.LOST_POSE: Condition.LOST,
        RobotTrigger.FELL_SILENT: Condition.SILENT,
        RobotTrigger.CANNOT_MOVE: Condition.STUCK,
        RobotTrigger.RAN_OUT_OF_RANGE: Condition.OUT_OF_RANGE,
        RobotTrigger.LOST_DETECTOR: Condition.BLIND,
    },
    Condition.SILENT: {RobotTrigger.REPORTED: Condition.RECOVERING},
    Condition.STUCK: {
        RobotTrigger.LOST_POSE: Condition.LOST,
        RobotTrigger.FELL_SILENT: Condition.SILENT,
        RobotTrigger.MOVED: Condition.RECOVERING,
    },
    Condition.RECOVERING: {
        RobotTrigger.LOST_POSE: Condition.LOST,
        RobotTrigger.FELL_SILENT: Condition.SILENT,
        RobotTrigger.CANNOT_MOVE: Condition.STUCK,
        RobotTrigger.RAN_OUT_OF_RANGE: Condition.OUT_OF_RANGE,
        RobotTrigger.LOST_DETECTOR: Condition.BLIND,
        RobotTrigger.RECOVERED: Condition.WORKING,
    },
    Condition.BLIND: {
        RobotTrigger.LOST_POSE: Condition.LOST,
        RobotTrigger.FELL_SILENT: Condition.SILENT,
        RobotTrigger.CANNOT_MOVE: Condition.STUCK,
        RobotTrigger.RAN_OUT_OF_RANGE: Condition.OUT_OF_RANGE,
        RobotTrigger.REGAINED_DETECTOR: Condition.RECOVERING,
    },
    Condition.LOST: {
        RobotTrigger.FELL_SILENT: Condition.SILENT,
        RobotTrigger.FOUND_POSE: Condition.RECOVERING,
    },
    Condition.OUT_OF_RANGE: {
        RobotTrigger.LOST_POSE: Condition.LOST,
        RobotTrigger.FELL_SILENT: Condition.SILENT,
        RobotTrigger.CANNOT_MOVE: Condition.STUCK,
    },
}
# Only the operator puts back a robot that the operator has taken out.
ROBOT_TRANSITIONS = {
    condition: {**transitions, RobotTrigger.TAKE_OUT: Condition.TAKEN_OUT}
    for condition, transitions in _BY_ITS_REPORTS.items()
} | {Condition.TAKEN_OUT: {RobotTrigger.PUT_BACK: Condition.RECOVERING}}
