"""Leads a team through a search: who is to go where, when to plan again, and when it is over."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mgsp_planner.mission.corners import bends
from mgsp_planner.mission.ground import Ground
from mgsp_planner.mission.homing import Homing
from mgsp_planner.mission.member import Condition, Member
from mgsp_planner.mission.replanning import Replan, Searcher, Shares
from mgsp_planner.mission.roster import Need, Roster
from mgsp_planner.mission.rules import Outcome, Phase, Rules
from mgsp_planner.mission.seen import SeenArea
from mgsp_planner.mission.share import Share
from mgsp_planner.mission.traffic import Traffic
from mgsp_planner.mission.vehicle import Vehicle
from mgsp_planner.mission.zones import Zone
from mgsp_planner.team import Pose, Robot
from mgsp_planner.tracks import Sweep, drive
from robot_executor.course import Course
from robot_executor.protocol import Activity, Report
from robot_executor.stopwatch import Stopwatch

# A robot is cleared for this many seconds of driving, but no less than so many metres; near a
# suspect blockage, for less.
_HORIZON, _LEAST_HORIZON, _CAREFUL_HORIZON = 5.5, 1.5, 0.7
# Seconds that a plan stands before anything but a fault replaces it.
_CALM = 5.0
# Seconds of driving by which a new plan starts ahead of a robot.
_PLANNING_TIME = 1.0
# Seconds for which a robot that was hopelessly jammed is planned round.
_SITTING_OUT = 60.0
# After so many plans that show nothing new, blockages are doubted, and then the search given up.
_PATIENT_PLANS, _MOST_FRUITLESS_PLANS = 3, 30
# After so many, a robot that is jammed yet again counts as stuck, and the others get their turn.
_BOXED_IN_PLANS = 10
# The gain in coverage that shows a cautious plan to have worked.
_BREAKTHROUGH = 0.02
# The coverage is measured on samples, so this share of what may stay unseen is seen as well.
_GUARD = 0.05
# Coverage. If the others' routes miss the aim by this, a robot that is done helps out at once.
_SHORTFALL = 0.003
# Seconds between two measurements of the coverage.
_COVERAGE_PERIOD = 0.5
_MOST_EVENTS = 2000


class Event(NamedTuple):
    """What happened to a `robot`, or with no name to the team, at a `time` of the mission."""

    time: float
    robot: str
    text: str

    def __str__(self) -> str:
        return f"{self.robot} {self.text}".strip()


class Mission:
    """Nothing here blocks or waits. Whoever owns a mission does this several times a second:

    1. Passes each executor's report to `hear`, and calls `update`.
    2. Delivers each vehicle's `order` and `clearance`.
    3. Runs whatever `next_replan` returns, in any thread, and gives the result to `adopt`.

    Orders get revisions above `revision`. Once there is an `outcome`, the robots are stopped.
    """

    def __init__(
        self,
        ground: Ground,
        seen: SeenArea,
        rules: Rules,
        *,
        elapsed: float = 0.0,
        revision: int = 0,
    ) -> None:
        self.ground, self.seen, self.rules = ground, seen, rules
        self.roster = Roster(rules, self.note)
        self.phase = Phase.SEARCHING
        self.outcome: Outcome | None = None
        self.reason = ""
        self.events: deque[Event] = deque(maxlen=_MOST_EVENTS)
        self.on_event: Callable[[Event], None] = lambda _: None
        self.plans = 0
        self._revision = revision
        self._stopwatch = Stopwatch(elapsed)
        self._ended_at = math.inf
        self._traffic = Traffic(rules.gap + 2 * rules.pose_error)
        self._homing = Homing(self.roster, self._traffic)
        self._aim = rules.coverage + _GUARD * (1 - rules.coverage)
        self._need, self._planned_at = Need.NOW, -math.inf
        self._replan: Replan | None = None
        self._jammed_at: dict[Member, float] = {}
        # Since when planning has found nothing to do, and how many plans have shown nothing new.
        self._dry_since = math.inf
        self._fruitless, self._coverage_planned = 0, -1.0
        self._coverage_due = 0.0

    @property
    def time(self) -> float:
        """Seconds from setting off until now, or until the outcome."""
        return min(self._stopwatch.elapsed, self._ended_at)

    def note(self, robot: str, text: str) -> None:
        """Add an event."""
        self.events.append(Event(self._stopwatch.elapsed, robot, text))
        self.on_event(self.events[-1])

    def enlist(self, robot: Robot, report: Report | None = None) -> Member:
        """Add a robot. Until it has reported, it is taken to stand at its start."""
        start = robot.start.x, robot.start.y
        report = report or Report(0, start, robot.start.yaw, 0, Activity.DONE, 0.0, start)
        member = Member(
            robot,
            report,
            self.rules.berth(robot.radius, report.pose_error),
            self._revision,
            self._stopwatch.elapsed,
        )
        member.vehicle.find_bends = lambda path: bends(self.ground.router_of(robot).roadmap, path)
        self.roster.members[robot.name] = member
        self._need = max(self._need, Need.SOON)
        return member

    def hear(self, name: str, report: Report, clock: float) -> None:
        """Take in a robot's report, which came when the clock showed this."""
        member = self.roster.members[name]
        if self.outcome is None:
            self.seen.look_from([*report.trail, report.pose], self.ground.sensor_of(member.robot))
        member.vehicle.berth = self.rules.berth(member.robot.radius, report.pose_error)
        passed = member.logbook.passed
        if member.hear(report, self._stopwatch.read(clock)):
            vehicle = member.vehicle
            left = vehicle.course.between(vehicle.mark, math.inf) if vehicle.order.waypoints else []
            vehicle.assign(left and [report.position, *left[1:]])
        for number in range(passed, member.logbook.passed):
            self.note(name, f"has passed checkpoint {number + 1}")

    def update(self, clock: float) -> None:
        """Watch the robots, clear them to drive on, and end the search if it is over."""
        now, roster, router_of = self._stopwatch.read(clock), self.roster, self.ground.router_of
        for member in roster:
            member.vehicle.range_left = member.logbook.range_left
            self._need = max(self._need, roster.review(member, now, router_of(member.robot)))
            if self.phase is not Phase.STANDING:
                roster.try_out(member, now, router_of(member.robot))
            if member.share and member.vehicle.is_idle:
                self.seen.note_misses(self._sweep_of(member.robot, member.share))
                member.share = None
                if self._has_left_much_unseen():
                    self._need = max(self._need, Need.SOON)
        team, barred = roster.vehicles(), roster.blockages.zones
        for vehicle in self._traffic.update(now, team, self._horizon, router_of, barred):
            self._on_jam(roster.members[vehicle.robot.name])
        if self.phase is Phase.SEARCHING:
            self._decide(now)
        elif self.phase is Phase.GOING_HOME and self._homing.update(roster.working(), router_of):
            away = [member.robot.name for member in roster if not self._homing.is_home(member)]
            self.note("", f"All are home but {', '.join(away)}" if away else "All are home")
            self._enter(Phase.STANDING)

    def next_replan(self) -> Replan | None:
        """Return the planning that is to be done now, if any is and none is under way."""
        calm = self._stopwatch.elapsed - self._planned_at >= _CALM
        due = self._need is Need.NOW or (self._need is Need.SOON and calm)
        if self.phase is not Phase.SEARCHING or self._replan is not None or not due:
            return None
        self._need, coverage = Need.NONE, self.seen.coverage
        if self._is_done():
            return None
        now, working = self._stopwatch.elapsed, self.roster.working()
        jammed = [it for it in working if now - self._jammed_at.get(it, -math.inf) < _SITTING_OUT]
        busy = any(member.share for member in self.roster)
        stalled = coverage <= self._coverage_planned and (bool(jammed) or not busy)
        self._fruitless = self._fruitless + 1 if stalled else 0
        self._coverage_planned = coverage
        if self._fruitless > _PATIENT_PLANS:
            self.roster.doubt(now)
        self._replan = Replan(
            ground=self.ground,
            searchers=[self._as_searcher(member) for member in working if member not in jammed],
            reserves=[self._as_searcher(member) for member in jammed],
            jams=[Zone([it.vehicle.position], 2 * it.vehicle.berth) for it in jammed],
            zones=self.roster.zones(),
            seen=self.seen.of_atlas(),
            wanted=self.seen.wanted(),
            worth=1 / len(self.seen.samples),
            coverage=coverage,
            aim=self._aim,
            cautious=self._fruitless > 0,
        )
        return self._replan

    def adopt(self, shares: Shares, replan: Replan | None = None) -> None:
        """Give the robots the `shares` of a `replan`, or without one those of a first plan."""
        if replan is not self._replan or self.phase is not Phase.SEARCHING:
            return
        now, zones = self._stopwatch.elapsed, self.roster.zones()
        self._replan, self._planned_at = None, now
        self._need = self._need if replan else Need.NONE
        self._dry_since = math.inf if shares or not replan else min(self._dry_since, now)
        for member in self.roster.working():
            if share := shares.get(member.robot.name):
                member.take_up(share, self.ground.router_of(member.robot), zones)
                self._traffic.forget(member.vehicle)
                self._homing.forget(member)
            elif member.share:
                member.stand_down()
        self.plans += bool(shares)
        if replan and shares:
            self.note("", f"New routes for {', '.join(shares)}")

    def change_ground(self, ground: Ground, seen: SeenArea) -> None:
        """Go on with another map or prior. `seen` was made from the memory of the present one.

        A search that was over begins again if the new map has too much that is unseen.
        """
        seen.look_again(self.seen.memory().looks)
        self.ground, self.seen = ground, seen
        self._replan, self._need, self._coverage_planned = None, Need.NOW, -1.0
        self.note("", "Took up a new map")
        if self.outcome is not None and seen.coverage < self._aim:
            self.outcome, self.reason, self._ended_at = None, "", math.inf
            self.resume()

    def pause(self) -> None:
        """Stop every robot where it is."""
        self._enter(Phase.STANDING)

    def resume(self) -> None:
        """Go on searching from where the robots are, unless the search is over."""
        if self.outcome is None and self.phase is not Phase.SEARCHING:
            self._enter(Phase.SEARCHING)

    def go_home(self) -> None:
        """Drive every robot to its start. A search that is not over can be resumed."""
        self._enter(Phase.GOING_HOME)

    def end(self, outcome: Outcome, reason: str = "") -> None:
        """Stop every robot. The first outcome stands."""
        self._enter(Phase.STANDING)
        if self.outcome is None:
            for member in self.roster if outcome is not Outcome.FOUND else ():
                if member.logbook.checkpoints_left:
                    number = member.logbook.passed + 1
                    self.note(member.robot.name, f"has not got to checkpoint {number}")
            if outcome is not Outcome.FOUND and self.ground.narrow_gap_notice:
                self.note("", self.ground.narrow_gap_notice)
            self.outcome, self.reason, self._ended_at = outcome, reason, self.time
            self.note("", f"The search is over: {outcome.value}{', as ' * bool(reason)}{reason}")

    def _enter(self, phase: Phase) -> None:
        self.phase, self._replan, self._need = phase, None, Need.NOW
        self._homing = Homing(self.roster, self._traffic)
        self._dry_since, self._fruitless = math.inf, 0
        for member in self.roster:
            share = member.share_left()
            member.stand_down()
            member.shelved = share

    def _horizon(self, vehicle: Vehicle) -> float:
        horizon = max(_HORIZON * vehicle.robot.speed, _LEAST_HORIZON)
        if self.roster.blockages.calls_for_care(vehicle.position):
            horizon = _CAREFUL_HORIZON
        return min(horizon, vehicle.range_left - vehicle.off_course)

    def _sweep_of(self, robot: Robot, share: Share) -> Sweep:
        (x, y), (next_x, next_y) = (share.path * 2)[:2]
        early = [turn.yaw for turn in share.turns if turn.waypoint == 0]
        start = Pose(x, y, early[0] if early else math.atan2(next_y - y, next_x - x))
        track = drive(replace(robot, start=start), np.array(share.path), share.turns)
        return Sweep(self.ground.sensor_of(robot), track)

    def _has_left_much_unseen(self) -> bool:
        """Tell whether robots have strayed so far that their routes will fall well short."""
        sweeps = [self._sweep_of(it.robot, it.share) for it in self.roster if it.share]
        return bool(sweeps) and self.seen.coverage_after(sweeps) < self._aim - _SHORTFALL

    def _on_jam(self, member: Member) -> None:
        if member.share:
            self.note(member.robot.name, "cannot get past the others")
            self._jammed_at[member] = self._stopwatch.elapsed
            self._need = Need.NOW
            if self._fruitless >= _BOXED_IN_PLANS:
                self.roster.write_off(member, self._stopwatch.elapsed)
        member.stand_down()
        self._traffic.forget(member.vehicle)

    def _as_searcher(self, member: Member) -> Searcher:
        vehicle, position, lead = member.vehicle, member.vehicle.position, 0.0
        if way_out := member.way_out():
            position, lead = way_out[-1], Course(way_out).length
        elif not vehicle.is_idle and vehicle.activity is Activity.DRIVING:
            lead = _PLANNING_TIME * member.robot.speed / member.pace
            position = vehicle.ahead(lead)[-1] if member.share else position
        return Searcher(
            member.robot,
            position,
            vehicle.report.yaw,
            member.pace,
            member.share_left(),
            member.logbook.range_left - lead,
            member.logbook.checkpoints_left,
        )

    def _is_done(self) -> bool:
        """Tell whether enough is seen, and every working robot has passed its checkpoints."""
        unpassed = any(member.logbook.checkpoints_left for member in self.roster.working())
        return self.seen.coverage >= self._aim and not unpassed

    def _bring_back(self) -> bool:
        """Send home the robots that are to return and have no work. Tell whether that is done."""
        idle = [it for it in self.roster.working() if it.robot.return_to_start and not it.share]
        planning = self._replan is not None or self._need is Need.NOW
        return not idle or (not planning and self._homing.update(idle, self.ground.router_of))

    def _stop_at_the_coverage(self, now: float) -> None:
        """Once enough is seen, leave the robots only their checkpoints."""
        if now < self._coverage_due:
            return
        self._coverage_due = now + _COVERAGE_PERIOD
        if self.seen.coverage < self._aim or not any(member.share for member in self.roster):
            return
        if self._is_done():
            self._replan, self._need = None, Need.NONE
            for member in self.roster:
                if member.share:
                    member.stand_down()
        elif self._coverage_planned < self._aim:
            self._need = Need.NOW

    def _decide(self, now: float) -> None:
        """Once nobody has work, find more, or end the search."""
        self._stop_at_the_coverage(now)
        are_back = self._bring_back() and not any(it.way_out() for it in self.roster.working())
        if self._fruitless > _MOST_FRUITLESS_PLANS:
            self.end(Outcome.INCOMPLETE, "plan after plan has shown the robots nothing new")
        elif self._replan is not None or any(member.share for member in self.roster):
            # A cautious plan moves one robot. Once that is through, the others may follow.
            if self._fruitless and self.seen.coverage > self._coverage_planned + _BREAKTHROUGH:
                self._need = max(self._need, Need.SOON)
        elif self._is_done():
            if are_back:
                self.end(Outcome.EXHAUSTED)
        elif self._need or math.isinf(self._dry_since):
            self._need = Need.NOW
        elif self.roster.doubt(now):
            self.note("", "Trying the blocked ways once more")
            self._need, self._fruitless = Need.NOW, 0
        elif are_back and (
            not self.roster.awaited() or now - self._dry_since >= self.rules.wait_for_robots
        ):
            if self.seen.coverage >= self.rules.coverage:
                self.end(Outcome.EXHAUSTED)
            else:
                self.end(Outcome.INCOMPLETE, self._why_unseen())

    def _why_unseen(self) -> str:
        out = [
            f"{member.robot.name} is {member.condition.value}"
            for member in self.roster
            if member.condition is not Condition.WORKING
        ]
        if not self.roster.working():
            return f"no robot is working ({', '.join(out)})"
        causes = ["a way is blocked"] * bool(self.roster.blockages.zones) + out
        causes += [
            f"{member.robot.name} has {member.logbook.range_left:.1f} m of range left"
            for member in self.roster.working()
            if math.isfinite(member.robot.range_limit)
        ]
        causes += ["some places take a more exact position"] * bool(self.seen.given_up)
        return "no robot gets to see the rest" + (f" ({'; '.join(causes)})" if causes else "")
