"""Watches over the team: who is silent, stuck, lost, blind or slow, and what is in their way."""

import math
from collections.abc import Iterator
from functools import partial

from mgsp_base.errors import InputError
from mgsp_base.pose import Point, point_text
from mgsp_base.protocol import Activity, ProgressReport
from mgsp_planner.mission.belief.belief import Belief
from mgsp_planner.mission.events import Note
from mgsp_planner.mission.observations.log import Log
from mgsp_planner.mission.observations.records import Blocked, StuckSince
from mgsp_planner.mission.replan_requests import ReplanRequests, Urgency
from mgsp_planner.mission.states import Condition, RobotTrigger
from mgsp_planner.mission.team.robot_state import PROOF_OF_MOTION, RobotState
from mgsp_planner.mission.team.sightings import log_sighting
from mgsp_planner.mission.traffic.traffic_state import TrafficState
from mgsp_planner.model.robot import Robot
from mgsp_planner.search.paths.corners import bends
from mgsp_planner.search.paths.zones import Zone, free_length

# Seconds between two test drives of a stuck robot, which doubles up to a limit.
_REST, _LONGEST_REST = 2.0, 60.0
# Metres by which a team-mate may be elsewhere than it last reported.
_LAG = 0.1


class Team:
    """Holds the robots' `states` by name, and fires the triggers that change their conditions.

    What they observe goes to the `log`, and what happens to them to `note` and the `requests`.
    Their commands get revisions above `revision`.
    """

    def __init__(
        self, log: Log, belief: Belief, requests: ReplanRequests, note: Note, revision: int
    ) -> None:
        self.states: dict[str, RobotState] = {}
        self._log, self._belief, self._requests = log, belief, requests
        self._note, self._revision = note, revision

    def __iter__(self) -> Iterator[RobotState]:
        return iter(self.states.values())

    @property
    def has_routes(self) -> bool:
        """Whether any robot is on a route of the search."""
        return any(state.route for state in self)

    @property
    def has_doubts(self) -> bool:
        """Whether a pose has just jumped, so that looks may yet be taken back."""
        return any(
            state.traffic.report.is_in_doubt
            and state.condition not in (Condition.SILENT, Condition.TAKEN_OUT)
            and not state.localisation.keeps_jumping
            for state in self
        )

    def having(self, *conditions: Condition) -> list[RobotState]:
        """Return the robots that are in one of these `conditions`."""
        return [state for state in self if state.condition in conditions]

    def positions(self) -> list[Point | None]:
        """Return where the problem's robots and spare robots are, as far as that is believed."""
        problem = self._belief.problem
        states = (self.states.get(robot.name) for robot in (*problem.robots, *problem.spare_robots))
        return [
            state.traffic.position if state and not state.why_lost else None for state in states
        ]

    def traffic_states(self) -> list[TrafficState]:
        """Return all robots, as traffic control knows them."""
        return [state.traffic for state in self]

    def zones(self) -> list[Zone]:
        """Return what plans must keep off: blockages, and the robots that cannot make way."""
        team = self.traffic_states()
        mobile = [traffic for traffic in team if traffic.mobile] or team
        widest = max((traffic.safety_radius for traffic in mobile), default=0.0)
        return self._belief.blockages.zones + [
            Zone(path, traffic.safety_radius + widest)
            for traffic in team
            if not traffic.mobile
            for path in traffic.claimed_paths()
        ]

    def add(self, robot: Robot, report: ProgressReport | None = None) -> RobotState:
        """Add a robot. Until it has reported, it is taken to stand at its start."""
        start, belief = robot.start[:2], self._belief
        report = report or ProgressReport(0, start, robot.start.yaw, 0, Activity.DONE, 0.0, start)
        note = partial(self._note, robot.name)
        state = RobotState(robot, report, self._log, belief, self._revision, note)
        state.traffic.find_bends = lambda path: bends(
            belief.roadmap.planner_of(robot).roadmap, path
        )
        self.states[robot.name] = state
        return state

    def on_report(self, name: str, report: ProgressReport, sighted_before: float) -> None:
        """Take in a robot's report. Once the search is over, only sightings before a time count."""
        state, belief, now = self.states[name], self._belief, self._log.now
        by_slam, seconds = belief.live_map.follows_slam, now - state.heard_at
        map, passed = belief.roadmap.team_roadmap.map, state.odometer.passed
        is_over = math.isfinite(sighted_before)
        if is_over and report.jumps > state.traffic.report.jumps:
            state.on_new_pose(report)
        elif not is_over and state.localisation.on_report(report, seconds, map, by_slam=by_slam):
            state.on_new_pose(report)
            state.observer.awaits_slam = by_slam
            self._requests.start_afresh(f"the pose of {name} has jumped")
        is_believed = not (state.localisation.why_lost or state.condition is Condition.TAKEN_OUT)
        if is_believed and not is_over:
            state.observer.observe(report, seconds, partial(self._bodies_round, state))
        settings = belief.problem.mission
        state.traffic.safety_radius = settings.safety_radius(state.robot.radius, report.pose_error)
        state.on_report(report, now)
        for number in range(passed, state.odometer.passed):
            self._note(name, f"has passed checkpoint {number + 1}")
        for sighting in state.fresh_sightings(report):
            if 0 <= now - sighting.age < sighted_before and not belief.candidates.has_found_all:
                log_sighting(sighting, state, list(self), self._log, belief)

    def review(self, *, may_test: bool) -> None:
        """Change each robot's condition if its reports call for it, and perhaps test stuck ones."""
        for state in self:
            state.traffic.range_left = state.odometer.range_left
            if state.condition is not Condition.TAKEN_OUT:
                self._review(state)
            if may_test and state.condition is Condition.STUCK and state.traffic.is_idle:
                self._test_drive(state)

    def give_up(self, state: RobotState) -> None:
        """Count a robot as stuck that the others have no room to let out."""
        state.failed_at = state.traffic.position
        self._relieve(state, RobotTrigger.CANNOT_MOVE, "is boxed in")

    def take_out(self, name: str) -> None:
        """Stop the robot of this `name`, and give its work to the others until it is put back."""
        if (state := self._named(name)).condition is Condition.TAKEN_OUT:
            raise InputError(f"{name} is out already")
        self._relieve(state, RobotTrigger.TAKE_OUT, "is taken out by the operator")
        self._requests.start_afresh(f"{name} is taken out by the operator")

    def put_back(self, name: str) -> None:
        """Let a robot that was taken out work again, once it has reported without a fault."""
        if (state := self._named(name)).condition is not Condition.TAKEN_OUT:
            raise InputError(f"{name} was not taken out; it is {state.condition.value}")
        state.fire(RobotTrigger.PUT_BACK, self._log.now)
        self._note(name, "is put back by the operator")

    def _named(self, name: str) -> RobotState:
        if name not in self.states:
            raise InputError(
                f"no robot is named {name!r:.40}; give one of {', '.join(self.states)}"
            )
        return self.states[name]

    def _bodies_round(self, state: RobotState) -> list[tuple[float, float, float]]:
        return [
            (*other.traffic.position, other.robot.radius + _LAG)
            for other in self
            if other is not state
        ]

    def _review(self, state: RobotState) -> None:
        traffic, condition, now = state.traffic, state.condition, self._log.now
        silence = self._belief.problem.mission.silence
        if traffic.activity is not None:
            state.in_step_at = now
        if now - state.heard_at > silence:
            if condition is not Condition.SILENT:
                self._relieve(state, RobotTrigger.FELL_SILENT, "has fallen silent")
        elif condition is Condition.SILENT:
            state.fire(RobotTrigger.REPORTED, now)
        elif state.why_lost:
            if condition is not Condition.LOST:
                self._relieve(state, RobotTrigger.LOST_POSE, f"is lost, as {state.why_lost}")
        elif condition is Condition.LOST:
            state.fire(RobotTrigger.FOUND_POSE, now)
        elif condition is Condition.STUCK and state.failed_at is None:
            state.fire(RobotTrigger.MOVED, now)
        elif traffic.activity in (Activity.BLOCKED, Activity.REFUSED):
            self._on_failure(state)
        elif traffic.mobile and now - state.in_step_at > 2 * silence:
            state.failed_at = traffic.position
            self._relieve(state, RobotTrigger.CANNOT_MOVE, "does not take its routes")
        elif traffic.mobile and state.has_run_out():
            self._relieve(state, RobotTrigger.RAN_OUT_OF_RANGE, "has run out of range")
        elif condition is Condition.BLIND:
            if not state.why_blind:
                state.fire(RobotTrigger.REGAINED_DETECTOR, now)
        elif traffic.mobile and state.why_blind:
            self._relieve(state, RobotTrigger.LOST_DETECTOR, f"is blind, as {state.why_blind}")
        elif dark := self._dark_place_in_the_way(state):
            # The way is tried with care once nothing else is left, as it may lead to a wide hall.
            self._log.add(Blocked(self._log.stamp(state.robot.name), traffic.position, dark))
            self._tell(state, Urgency.NOW, f"gets no return from toward {point_text(dark)}")
            state.suspend_route()
        elif state.has_recovered(now):
            state.fire(RobotTrigger.RECOVERED, now)
            self._tell(state, Urgency.SOON, "is ready for work")
        elif state.pace.falls_behind() and state.route:
            self._tell(
                state, Urgency.SOON, f"takes {state.pace.factor:.1f} times as long as planned"
            )
        elif state.will_run_out():
            self._requests.request(Urgency.SOON, f"{state.robot.name} is short of range")

    def _dark_place_in_the_way(self, state: RobotState) -> Point | None:
        dark, traffic = state.observer.dark_ahead, state.traffic
        if not (dark and state.route) or self._belief.blockages.calls_for_care(traffic.position):
            return None
        way = traffic.ahead(math.dist(traffic.position, dark))
        return dark if math.dist(way[-1], dark) < state.robot.radius else None

    def _test_drive(self, state: RobotState) -> None:
        """Now and then, send a stuck robot a short way to see whether it can move again."""
        traffic, now, belief = state.traffic, self._log.now, self._belief
        if now - state.since < min(_REST * 2 ** len(state.test_goals), _LONGEST_REST):
            return
        others = [other for other in self.traffic_states() if other is not traffic]
        avoid, here = [*map(traffic.zone_round, others), *belief.blockages.zones], traffic.position
        tried = [Zone([place], 2 * PROOF_OF_MOTION) for place in [here, *state.test_goals[-1:]]]
        path = belief.roadmap.planner_of(state.robot).passing_place(here, avoid, avoid + tried, 2.0)
        state.since, state.test_goals = now, [*state.test_goals[-7:], (path or [here])[-1]]
        traffic.assign(path or [])

    def _on_failure(self, state: RobotState) -> None:
        """Answer an executor that has given up its route."""
        traffic, log, name = state.traffic, self._log, state.robot.name
        if state.condition is Condition.STUCK:
            # Even a test drive fails, so the fault is the robot's and not the place's.
            if state.failed_since < math.inf:
                log.add(StuckSince(log.stamp(name), state.failed_since))
                self._requests.request(Urgency.SOON, f"what stopped {name} was no blockage")
            state.since, state.failed_since = log.now, math.inf
            traffic.stop()
            return
        again, state.failed_at = state.failed_at is not None, state.failed_at or traffic.position
        if traffic.activity is Activity.REFUSED:
            self._relieve(state, RobotTrigger.CANNOT_MOVE, "has its goals rejected by navigation")
            return
        stopped_at, goal = traffic.path.at(traffic.mark), traffic.report.goal
        if math.dist(stopped_at, goal) < 1e-3:
            stopped_at = traffic.position
        log.add(Blocked(log.stamp(name), stopped_at, goal))
        state.failed_since = min(state.failed_since, log.now)
        if again:
            self._relieve(state, RobotTrigger.CANNOT_MOVE, "cannot move")
        else:
            self._tell(state, Urgency.NOW, f"cannot get to {point_text(goal)}")
            state.suspend_route()
            state.back_out(self._belief.roadmap.planner_of(state.robot))

    def _relieve(self, state: RobotState, trigger: RobotTrigger, why: str) -> None:
        """Take a robot's route away. The others need a plan if it had work, or is in their way."""
        traffic, had_work = state.traffic, state.condition is Condition.WORKING
        was_mobile = traffic.mobile
        state.cancel_route()
        state.fire(trigger, self._log.now)
        in_the_way = was_mobile and any(
            math.isfinite(free_length(other.ahead(), other.zones_claimed_by(traffic)))
            for other in (() if had_work else self.traffic_states())
            if not other.is_idle
        )
        self._tell(state, Urgency.NOW if had_work or in_the_way else Urgency.NONE, why)

    def _tell(self, state: RobotState, urgency: Urgency, text: str) -> None:
        self._note(state.robot.name, text)
        self._requests.request(urgency, f"{state.robot.name} {text}")
