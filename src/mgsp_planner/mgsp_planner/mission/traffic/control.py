"""Traffic control: reserves each robot's path as far as is safe, and ends jams."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mgsp_base.protocol import Activity
from mgsp_planner.mission.blockages import Blockages
from mgsp_planner.mission.path_planner import PathPlanner
from mgsp_planner.mission.traffic.manoeuvres import Manoeuvres, Move
from mgsp_planner.mission.traffic.reservations import SHORT_STEP, Hold, extend_reservation
from mgsp_planner.mission.traffic.traffic_state import TrafficState
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.settings import MissionSettings

# A reservation covers this many seconds of driving, but no less than so many metres.
_HORIZON, _LEAST_HORIZON = 5.5, 1.5
# Seconds: between two tries at one jam, and before a jam or any wait counts as hopeless.
_RETRY, _UNSOLVED, _LONGEST_WAIT = 1.0, 5.0, 120.0
# A robot that is in this many manoeuvres without getting so many metres on is going in circles.
_MOST_MANOEUVRES, _ONWARD = 12, 2.0
# So is one that is in this many, while for so many seconds none of the robots in them gets on.
_SHUTTLES, _SHUTTLING = 4, 30.0


@dataclass
class _Record:
    """How one robot has fared in traffic on its present route."""

    held_since: float = math.inf
    jammed_since: float = math.inf
    tried_at: float = -math.inf
    # When it was given the right of way that it still has. The older right wins.
    passer_since: float = math.inf
    manoeuvres: int = 0
    metres_left: float = math.inf
    # When it or a robot that it made a manoeuvre with last got on, and when the last one began.
    onward_at: float = -math.inf
    moved_at: float = -math.inf


class TrafficControl:
    """Looks after a team, whose robots keep apart and keep off the `blockages`.

    `standoffs` holds the pairs of robots that the last update found in each other's way.
    """

    def __init__(self, settings: MissionSettings, blockages: Blockages) -> None:
        self._pinch = (settings.gap + 2 * settings.pose_error) / 2
        self._blockages = blockages
        self._records: dict[TrafficState, _Record] = {}
        self._rank = 0
        self.standoffs: list[tuple[TrafficState, TrafficState]] = []

    def forget(self, state: TrafficState) -> None:
        """Note that `state` has a new route."""
        self._records.pop(state, None)

    def hold(self, team: Sequence[TrafficState]) -> None:
        """Take back every reservation, until the next update."""
        self.standoffs = []
        for state in team:
            state.reserved = min(state.reserved, state.mark)

    def update(
        self,
        now: float,
        team: Sequence[TrafficState],
        planner_of: Callable[[Robot], PathPlanner],
    ) -> list[TrafficState]:
        """Extend each robot's reservation, and return the robots that are hopelessly jammed."""
        holds: dict[TrafficState, Hold] = {}
        for state in sorted(team, key=lambda state: -state.rank):
            record = self._records.setdefault(state, _Record())
            hold = (
                None
                if state.is_idle
                else extend_reservation(state, team, self._horizon(state), self._pinch)
            )
            waiting = state.activity is Activity.WAITING
            record.held_since = min(record.held_since, now) if waiting else math.inf
            if hold and waiting:
                holds[state] = hold
            if not state.priority_paths():
                record.passer_since = math.inf
        self.standoffs = []
        heads = _at_the_head_of_jams(holds)
        for state, record in self._records.items():
            record.jammed_since = min(record.jammed_since, now) if state in heads else math.inf
        # In a circle of three, one robot could make way again and again, and to no avail.
        for state in sorted(heads, key=lambda state: self._records[state].manoeuvres):
            record = self._records[state]
            if state.mobile and now - record.tried_at >= _RETRY:
                record.tried_at = now
                blocker = holds[state].by
                self.standoffs.append((state, blocker))
                manoeuvres = Manoeuvres(planner_of, team, self._blockages.zones)
                if moves := self._resolve(state, blocker, manoeuvres):
                    self._carry_out(moves, now)
                    # The other jams may have changed with this one.
                    break
        return [state for state in team if self._is_hopeless(self._records[state], now)]

    def _horizon(self, state: TrafficState) -> float:
        """Return how many metres ahead of a robot may be reserved."""
        horizon = max(_HORIZON * state.robot.speed, _LEAST_HORIZON)
        if self._blockages.calls_for_care(state.position):
            horizon = SHORT_STEP
        return min(horizon, state.range_left - state.off_path, state.blocked_at - state.mark)

    def _resolve(
        self, state: TrafficState, blocker: TrafficState, means: Manoeuvres
    ) -> list[Move] | None:
        if state.heading_into is None and (detour := means.go_round(state)):
            return [detour]
        if not blocker.mobile:
            return None
        pairs = [(state, blocker)] + [(blocker, state)] * (not blocker.is_idle)
        pairs.sort(key=lambda pair: self._records[pair[0]].passer_since)
        options = []
        for passer, yielder in pairs:
            if moves := means.make_way(passer, yielder):
                if math.isfinite(self._records[passer].passer_since) or passer.heading_into:
                    return moves
                options.append(moves)
        return min(options, key=lambda moves: sum(m.priority_mark for m in moves[1:]), default=None)

    def _carry_out(self, moves: Sequence[Move], now: float) -> None:
        for state, path, priority_mark, manoeuvre_end in moves:
            record = self._records[state]
            left = state.path.length - max(state.mark, state.manoeuvre_end)
            if left < record.metres_left - _ONWARD:
                record.metres_left, record.manoeuvres, record.onward_at = left, 0, now
            record.manoeuvres += 1
            record.jammed_since = math.inf
            if path is None:
                record.passer_since = min(record.passer_since, now)
            else:
                state.assign(path)
                state.manoeuvre_end = manoeuvre_end
            self._rank += 1
            state.priority_mark, state.rank = min(priority_mark, state.path.length), self._rank
        records = [self._records[move.state] for move in moves]
        onward_at = max(record.onward_at for record in records)
        for record in records:
            record.onward_at, record.moved_at = onward_at, now
        for move in moves[1:]:
            self._records[move.state].passer_since = math.inf

    def _is_hopeless(self, record: _Record, now: float) -> bool:
        waited = now - record.jammed_since > _UNSOLVED or now - record.held_since > _LONGEST_WAIT
        shuttles = (
            record.manoeuvres >= _SHUTTLES and record.moved_at - record.onward_at > _SHUTTLING
        )
        return waited or shuttles or record.manoeuvres > _MOST_MANOEUVRES


def _at_the_head_of_jams(holds: dict[TrafficState, Hold]) -> list[TrafficState]:
    """Return the robots that wait for a parked one, or in a circle, with a robot in their way."""
    heads = []
    for state, hold in holds.items():
        ahead = hold.by
        for _ in holds:
            if ahead is state or ahead not in holds:
                break
            ahead = holds[ahead].by
        parked = hold.by.is_idle and (not hold.by.old_reservations or not hold.by.mobile)
        if not hold.for_priority and (parked or ahead is state):
            heads.append(state)
    return heads
