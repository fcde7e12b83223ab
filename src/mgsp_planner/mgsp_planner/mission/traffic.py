"""Traffic control: clears every robot as far as is safe, and ends the jams that waiting cannot."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mgsp_planner.mission.manoeuvres import Manoeuvres, Move
from mgsp_planner.mission.router import Router
from mgsp_planner.mission.signals import Hold, signal
from mgsp_planner.mission.vehicle import Vehicle
from mgsp_planner.mission.zones import Zone
from mgsp_planner.team import Robot
from robot_executor.protocol import Activity

# Seconds: between two tries at one jam, and before a jam or any wait counts as hopeless.
_RETRY, _UNSOLVED, _LONGEST_WAIT = 1.0, 5.0, 120.0
# A robot that is in this many manoeuvres without getting so many metres on is going in circles.
_MOST_MANOEUVRES, _ONWARD = 12, 2.0


@dataclass
class _Record:
    """How one robot has fared in traffic on its present errand."""

    held_since: float = math.inf
    jammed_since: float = math.inf
    tried_at: float = -math.inf
    # When it was given the right of way that it still has. The older right wins.
    keeper_since: float = math.inf
    manoeuvres: int = 0
    metres_left: float = math.inf


class Traffic:
    """Looks after a team, whose robots keep a `gap` between them."""

    def __init__(self, gap: float) -> None:
        self._pinch = gap / 2
        self._records: dict[Vehicle, _Record] = {}
        self._rank = 0

    def forget(self, vehicle: Vehicle) -> None:
        """Note that `vehicle` has a new errand."""
        self._records.pop(vehicle, None)

    def update(
        self,
        now: float,
        team: Sequence[Vehicle],
        horizon: Callable[[Vehicle], float],
        router_of: Callable[[Robot], Router],
        barred: Sequence[Zone],
    ) -> list[Vehicle]:
        """Clear each robot for up to its `horizon`, and return those that are hopelessly jammed."""
        holds: dict[Vehicle, Hold] = {}
        for vehicle in sorted(team, key=lambda vehicle: -vehicle.rank):
            record = self._records.setdefault(vehicle, _Record())
            hold = None if vehicle.is_idle else signal(vehicle, team, horizon(vehicle), self._pinch)
            waiting = vehicle.activity is Activity.WAITING
            record.held_since = min(record.held_since, now) if waiting else math.inf
            if hold and waiting:
                holds[vehicle] = hold
            if not vehicle.reservation():
                record.keeper_since = math.inf
        heads = _at_the_head_of_jams(holds)
        for vehicle, record in self._records.items():
            record.jammed_since = min(record.jammed_since, now) if vehicle in heads else math.inf
        # In a circle of three, one robot could make way again and again, and to no avail.
        for vehicle in sorted(heads, key=lambda vehicle: self._records[vehicle].manoeuvres):
            record = self._records[vehicle]
            if vehicle.mobile and now - record.tried_at >= _RETRY:
                record.tried_at = now
                blocker = holds[vehicle].by
                if moves := self._way_out(vehicle, blocker, Manoeuvres(router_of, team, barred)):
                    self._carry_out(moves, now)
                    # The other jams may have changed with this one.
                    break
        return [vehicle for vehicle in team if self._is_hopeless(self._records[vehicle], now)]

    def _way_out(self, vehicle: Vehicle, blocker: Vehicle, means: Manoeuvres) -> list[Move] | None:
        if vehicle.pressing is None and (detour := means.go_round(vehicle)):
            return [detour]
        if not blocker.mobile:
            return None
        pairs = [(vehicle, blocker)] + [(blocker, vehicle)] * (not blocker.is_idle)
        pairs.sort(key=lambda pair: self._records[pair[0]].keeper_since)
        options = []
        for keeper, yielder in pairs:
            if moves := means.make_way(keeper, yielder):
                if math.isfinite(self._records[keeper].keeper_since) or keeper.pressing:
                    return moves
                options.append(moves)
        return min(options, key=lambda moves: sum(m.reserved for m in moves[1:]), default=None)

    def _carry_out(self, moves: Sequence[Move], now: float) -> None:
        for vehicle, course, reserved, errand in moves:
            record = self._records[vehicle]
            left = vehicle.course.length - max(vehicle.mark, vehicle.errand)
            if left < record.metres_left - _ONWARD:
                record.metres_left, record.manoeuvres = left, 0
            record.manoeuvres += 1
            record.jammed_since = math.inf
            if course is None:
                record.keeper_since = min(record.keeper_since, now)
            else:
                vehicle.assign(course)
                vehicle.errand = errand
            self._rank += 1
            vehicle.reserved, vehicle.rank = min(reserved, vehicle.course.length), self._rank
        for move in moves[1:]:
            self._records[move.vehicle].keeper_since = math.inf

    def _is_hopeless(self, record: _Record, now: float) -> bool:
        waited = now - record.jammed_since > _UNSOLVED or now - record.held_since > _LONGEST_WAIT
        return waited or record.manoeuvres > _MOST_MANOEUVRES


def _at_the_head_of_jams(holds: dict[Vehicle, Hold]) -> list[Vehicle]:
    """Return the robots that wait for a parked one, or in a circle, with a robot in their way."""
    heads = []
    for vehicle, hold in holds.items():
        ahead = hold.by
        for _ in holds:
            if ahead is vehicle or ahead not in holds:
                break
            ahead = holds[ahead].by
        parked = hold.by.is_idle and (not hold.by.lingering or not hold.by.mobile)
        if not hold.for_reservation and (parked or ahead is vehicle):
            heads.append(vehicle)
    return heads
