"""Watches over the team: who is silent, stuck, slow or back again, and what is in their way."""

import math
from collections.abc import Callable, Iterator
from enum import IntEnum

from mgsp_planner.mission.blockages import Blockages
from mgsp_planner.mission.member import PROOF_OF_MOTION, Condition, Member
from mgsp_planner.mission.router import Router
from mgsp_planner.mission.rules import Rules
from mgsp_planner.mission.vehicle import Vehicle
from mgsp_planner.mission.zones import Zone, free_length
from robot_executor.protocol import Activity

# Seconds between two trials of a stuck robot, which doubles up to a limit.
_REST, _LONGEST_REST = 2.0, 60.0
# Seconds after which a silent robot is surely standing, and so an obstacle like any other.
_SETTLED = 15.0


class Need(IntEnum):
    """How soon a new plan is called for."""

    NONE = 0
    SOON = 1
    NOW = 2


class Roster:
    """The `members` by name. What happens to them is told to `note`, with the robot's name."""

    def __init__(self, rules: Rules, note: Callable[[str, str], None]) -> None:
        self.members: dict[str, Member] = {}
        self.blockages = Blockages()
        self._rules = rules
        self._note = note

    def __iter__(self) -> Iterator[Member]:
        return iter(self.members.values())

    def working(self) -> list[Member]:
        """Return the robots that can be given work."""
        return [member for member in self if member.condition is Condition.WORKING]

    def awaited(self) -> list[Member]:
        """Return the robots that are out, and may yet come back."""
        return [it for it in self if it.condition not in (Condition.WORKING, Condition.SPENT)]

    def vehicles(self) -> list[Vehicle]:
        """Return all robots, as traffic control knows them."""
        return [member.vehicle for member in self]

    def zones(self) -> list[Zone]:
        """Return what plans must keep off: blockages, and the robots that cannot make way."""
        mobile = [vehicle for vehicle in self.vehicles() if vehicle.mobile] or self.vehicles()
        berth = max((vehicle.berth for vehicle in mobile), default=0.0)
        parked = [vehicle for vehicle in self.vehicles() if not vehicle.mobile]
        bodies = [Zone(line, it.berth + berth) for it in parked for line in it.claim()]
        return self.blockages.zones + bodies

    def doubt(self, now: float) -> bool:
        """Reopen the ground that is shut only to be on the safe side; tell whether there is any."""
        unsure = [
            member.vehicle
            for member in self
            if member.condition is Condition.SILENT
            and member.vehicle.lingering
            and now - member.since > _SETTLED
        ]
        for vehicle in unsure:
            self.blockages.suspect += [Zone(line, vehicle.berth) for line in vehicle.lingering]
            vehicle.lingering = []
        return bool(unsure) or self.blockages.doubt()

    def review(self, member: Member, now: float, router: Router) -> Need:
        """Change a robot's condition if its reports call for it."""
        vehicle, condition, silence = member.vehicle, member.condition, self._rules.silence
        if vehicle.activity is not None:
            member.in_step_at = now
        if now - member.heard_at > silence:
            if condition is not Condition.SILENT:
                return self._lose(member, Condition.SILENT, now, "has fallen silent")
        elif condition is Condition.SILENT or (
            condition is Condition.STUCK and member.failed_at is None
        ):
            member.become(Condition.RECOVERING, now)
        elif vehicle.activity in (Activity.BLOCKED, Activity.REFUSED):
            return self._on_failure(member, now, router)
        elif vehicle.mobile and now - member.in_step_at > 2 * silence:
            member.failed_at = vehicle.position
            return self._lose(member, Condition.STUCK, now, "does not take its routes")
        elif vehicle.mobile and member.has_run_out():
            return self._lose(member, Condition.SPENT, now, "has run out of range")
        elif member.has_recovered(now):
            member.become(Condition.WORKING, now)
            self._note(member.robot.name, "is ready for work")
            return Need.SOON
        elif member.falls_behind() and member.share:
            self._note(member.robot.name, f"takes {member.pace:.1f} times as long as planned")
            return Need.SOON
        return Need.SOON if member.will_run_out() else Need.NONE

    def write_off(self, member: Member, now: float) -> None:
        """Count a robot as stuck that the others have no room to let out."""
        member.failed_at = member.vehicle.position
        self._lose(member, Condition.STUCK, now, "is boxed in")

    def try_out(self, member: Member, now: float, router: Router) -> None:
        """Now and then, send a stuck robot a short way to see whether it can move again."""
        vehicle = member.vehicle
        rest = min(_REST * 2 ** len(member.trials), _LONGEST_REST)
        if member.condition is not Condition.STUCK or not vehicle.is_idle:
            return
        if now - member.since < rest:
            return
        avoid = [vehicle.off_body(other) for other in self.vehicles() if other is not vehicle]
        avoid += self.blockages.zones
        tried = [Zone([place], 2 * PROOF_OF_MOTION) for place in [vehicle.position, *member.trials]]
        way = router.refuge(vehicle.position, avoid, avoid + tried[:1] + tried[-1:], 2.0)
        member.since, member.trials = now, [*member.trials[-7:], (way or [vehicle.position])[-1]]
        vehicle.assign(way or [])

    def _on_failure(self, member: Member, now: float, router: Router) -> Need:
        vehicle, name = member.vehicle, member.robot.name
        if member.condition is Condition.STUCK:
            for zone in member.blamed:
                self.blockages.retract(zone)
            need = Need.SOON if member.blamed else Need.NONE
            member.since, member.blamed = now, []
            vehicle.stop()
            return need
        again, member.failed_at = member.failed_at is not None, member.failed_at or vehicle.position
        if vehicle.activity is Activity.REFUSED:
            return self._lose(member, Condition.STUCK, now, "has its goals rejected by navigation")
        stopped_at, goal = vehicle.course.at(vehicle.mark), vehicle.report.goal
        if math.dist(stopped_at, goal) < 1e-3:
            stopped_at = vehicle.position
        member.blamed.append(self.blockages.add(stopped_at, goal))
        if again:
            return self._lose(member, Condition.STUCK, now, "cannot move")
        self._note(name, f"cannot get to {goal[0]:.1f},{goal[1]:.1f}")
        share = member.share_left()
        member.stand_down()
        member.shelved = share
        member.back_out(router)
        return Need.NOW

    def _lose(self, member: Member, condition: Condition, now: float, why: str) -> Need:
        vehicle, had_work = member.vehicle, member.condition is Condition.WORKING
        was_mobile = vehicle.mobile
        member.stand_down()
        member.become(condition, now)
        self._note(member.robot.name, why)
        in_the_way = was_mobile and any(
            math.isfinite(free_length(other.ahead(), other.off_claim(vehicle)))
            for other in self.vehicles()
            if not other.is_idle
        )
        return Need.NOW if had_work or in_the_way else Need.NONE
