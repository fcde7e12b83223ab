"""Traffic control: reserves each robot's path as far as is safe, and ends jams."""

import math
from collections.abc import Sequence

from mgsp_base.protocol import Activity
from mgsp_planner.mission.belief.belief import Belief
from mgsp_planner.mission.traffic.manoeuvres import Manoeuvres, Move
from mgsp_planner.mission.traffic.reservations import SHORT_STEP, Hold, extend_reservation
from mgsp_planner.mission.traffic.traffic_state import Journey, TrafficState

# A reservation covers this many seconds of driving, but no less than so many metres.
_HORIZON, _LEAST_HORIZON = 5.5, 1.5
# Seconds: between two tries at one jam, and before a jam or any wait counts as hopeless.
_RETRY, _UNSOLVED, _LONGEST_WAIT = 1.0, 5.0, 120.0
# A robot that is in this many manoeuvres without getting so many metres on is going in circles.
_MOST_MANOEUVRES, _ONWARD = 12, 2.0
# So is one that is in this many, while for so many seconds none of the robots in them gets on.
_SHUTTLES, _SHUTTLING = 4, 30.0
# A robot is held so many metres short of a new obstacle within so many seconds of driving.
_SHORT_OF, _FORESIGHT = 0.15, 6.0


class TrafficControl:
    """Looks after a team, whose robots keep apart and keep off what a `belief` has in their way.

    `deadlocks` holds the pairs of robots that the last update found in each other's way.
    """

    def __init__(self, belief: Belief) -> None:
        settings, self._belief = belief.problem.mission, belief
        self._least_gap = (settings.gap + 2 * settings.pose_error) / 2
        self._rank = 0
        self.deadlocks: list[tuple[TrafficState, TrafficState]] = []

    def stop_short_of_obstacles(self, state: TrafficState) -> bool:
        """Hold a robot short of what scans show on its path, and tell whether there is anything."""
        robot = state.robot
        way = state.ahead(_FORESIGHT * robot.speed + robot.radius)
        free = self._belief.live_map.free_length(way, robot.radius)
        state.blocked_at = state.mark + max(free - _SHORT_OF, 0.0)
        state.reserved = min(state.reserved, state.blocked_at)
        return math.isfinite(free)

    def hold(self, team: Sequence[TrafficState]) -> None:
        """Take back every reservation, until the next update."""
        self.deadlocks = []
        for state in team:
            state.reserved = min(state.reserved, state.mark)

    def update(self, now: float, team: Sequence[TrafficState]) -> list[TrafficState]:
        """Extend each robot's reservation, and return the robots that are hopelessly jammed."""
        holds: dict[TrafficState, Hold] = {}
        for state in sorted(team, key=lambda state: -state.rank):
            journey = state.journey
            hold = (
                None
                if state.is_idle
                else extend_reservation(state, team, self._horizon(state), self._least_gap)
            )
            waiting = state.activity is Activity.WAITING
            journey.held_since = min(journey.held_since, now) if waiting else math.inf
            if hold and waiting:
                holds[state] = hold
            if not state.priority_paths():
                journey.passer_since = math.inf
        self.deadlocks = []
        heads = _at_the_head_of_jams(holds)
        for state in team:
            since = state.journey.jammed_since
            state.journey.jammed_since = min(since, now) if state in heads else math.inf
        # In a circle of three, one robot could make way again and again, and to no avail.
        for state in sorted(heads, key=lambda state: state.journey.manoeuvres):
            journey = state.journey
            if state.mobile and now - journey.tried_at >= _RETRY:
                journey.tried_at = now
                blocker = holds[state].by
                self.deadlocks.append((state, blocker))
                manoeuvres = Manoeuvres(
                    self._belief.roadmap.planner_of, team, self._belief.blockages.zones
                )
                if moves := self._resolve(state, blocker, manoeuvres):
                    self._carry_out(moves, now)
                    # The other jams may have changed with this one.
                    break
        return [state for state in team if self._is_hopeless(state.journey, now)]

    def _horizon(self, state: TrafficState) -> float:
        """Return how many metres ahead of a robot may be reserved."""
        horizon = max(_HORIZON * state.robot.speed, _LEAST_HORIZON)
        if self._belief.blockages.calls_for_care(state.position):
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
        pairs.sort(key=lambda pair: pair[0].journey.passer_since)
        options = []
        for passer, yielder in pairs:
            if moves := means.make_way(passer, yielder):
                if math.isfinite(passer.journey.passer_since) or passer.heading_into:
                    return moves
                options.append(moves)
        return min(options, key=lambda moves: sum(m.priority_mark for m in moves[1:]), default=None)

    def _carry_out(self, moves: Sequence[Move], now: float) -> None:
        for state, path, priority_mark, manoeuvre_end in moves:
            journey = state.journey
            left = state.path.length - max(state.mark, state.manoeuvre_end)
            if left < journey.metres_left - _ONWARD:
                journey.metres_left, journey.manoeuvres, journey.onward_at = left, 0, now
            journey.manoeuvres += 1
            journey.jammed_since = math.inf
            if path is None:
                journey.passer_since = min(journey.passer_since, now)
            else:
                state.assign(path)
                state.manoeuvre_end = manoeuvre_end
            self._rank += 1
            state.priority_mark, state.rank = min(priority_mark, state.path.length), self._rank
        journeys = [move.state.journey for move in moves]
        onward_at = max(journey.onward_at for journey in journeys)
        for journey in journeys:
            journey.onward_at, journey.moved_at = onward_at, now
        for move in moves[1:]:
            move.state.journey.passer_since = math.inf

    def _is_hopeless(self, journey: Journey, now: float) -> bool:
        waited = now - journey.jammed_since > _UNSOLVED or now - journey.held_since > _LONGEST_WAIT
        shuttles = (
            journey.manoeuvres >= _SHUTTLES and journey.moved_at - journey.onward_at > _SHUTTLING
        )
        return waited or shuttles or journey.manoeuvres > _MOST_MANOEUVRES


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
