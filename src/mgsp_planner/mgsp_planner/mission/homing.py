"""Brings the robots back to where they started, or as near as there is room."""

import math
from collections.abc import Callable, Sequence

from graph_builder.walls import Point
from mgsp_planner.mission.member import Member
from mgsp_planner.mission.roster import Roster
from mgsp_planner.mission.router import Router
from mgsp_planner.mission.traffic import Traffic
from mgsp_planner.mission.zones import Zone, gaps_to
from mgsp_planner.team import Robot

# Metres from its place within which a robot is home, and from home within which a place is sought.
_HOME_WITHIN, _FURTHEST_PLACE = 0.4, 10.0
_MOST_TRIES = 6


class Homing:
    """One journey home of the robots on a `roster`."""

    def __init__(self, roster: Roster, traffic: Traffic) -> None:
        self._roster = roster
        self._traffic = traffic
        self._places: dict[Member, Point] = {}
        self._tries: dict[Member, int] = {}

    def update(self, members: Sequence[Member], router_of: Callable[[Robot], Router]) -> bool:
        """Send one of the `members` that is idle and not home. Tell whether all that is done."""
        # Whoever is back first goes in furthest.
        for member in sorted(members, key=lambda m: math.dist(m.vehicle.position, _home(m))):
            vehicle, tries = member.vehicle, self._tries.get(member, 0)
            if not vehicle.is_idle or tries >= _MOST_TRIES or self.is_home(member):
                continue
            self._tries[member], zones = tries + 1, self._roster.zones()
            router = router_of(member.robot)
            self._places[member] = self._free_place(member, router, zones)
            vehicle.assign(router.way(vehicle.position, self._places[member], zones) or [])
            self._traffic.forget(vehicle)
            # One search of the whole roadmap is enough for one tick.
            return False
        return all(member.vehicle.is_idle for member in members)

    def forget(self, member: Member) -> None:
        """Note that a robot has other things to do for now."""
        self._places.pop(member, None)
        self._tries.pop(member, None)

    def is_home(self, member: Member) -> bool:
        """Tell whether a robot stands at its place."""
        place = self._places.get(member)
        return place is not None and math.dist(member.vehicle.position, place) <= _HOME_WITHIN

    def _free_place(self, member: Member, router: Router, zones: list[Zone]) -> Point:
        taken = [
            Zone([place], member.vehicle.berth + other.vehicle.berth)
            for other, place in self._places.items()
            if other is not member
        ]
        home = _home(member)
        if gaps_to(zones + taken, home)[0] > 0:
            return home
        way = router.refuge(home, [], zones + taken, _FURTHEST_PLACE)
        return way[-1] if way else member.vehicle.position


def _home(member: Member) -> Point:
    return member.robot.start.x, member.robot.start.y
