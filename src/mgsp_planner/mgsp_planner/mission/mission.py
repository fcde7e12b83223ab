"""Leads a team through a search: who is to go where, when to plan again, and when it is over."""

import math
from collections import deque
from collections.abc import Callable
from functools import partial

from graph_builder.graphs.areas import Areas
from graph_builder.maps.map import Map
from mgsp_base.protocol import Activity, ProgressReport
from mgsp_base.stopwatch import Stopwatch
from mgsp_planner.mission.accounts import Accounts
from mgsp_planner.mission.belief import Belief
from mgsp_planner.mission.claim import Claim, claim_of
from mgsp_planner.mission.completion import Completion, Standing
from mgsp_planner.mission.events import Event
from mgsp_planner.mission.health import TeamMonitor
from mgsp_planner.mission.mapping.known_map import known_space
from mgsp_planner.mission.mapping.scan_watch import ScanWatch
from mgsp_planner.mission.mapping.slam import SlamMap
from mgsp_planner.mission.mission_roadmap import MissionRoadmap
from mgsp_planner.mission.next_replan import begin_replan
from mgsp_planner.mission.replan_schedule import ReplanSchedule, Urgency
from mgsp_planner.mission.replanning import Replan, Routes
from mgsp_planner.mission.return_home import ReturnHome, up_to_parking
from mgsp_planner.mission.robot_state import RobotState
from mgsp_planner.mission.route_corners import bends
from mgsp_planner.mission.sightings.watch import SightingWatch
from mgsp_planner.mission.states import (
    SEARCH_TRANSITIONS,
    Outcome,
    Phase,
    SearchState,
    SearchTrigger,
    StateMachine,
)
from mgsp_planner.mission.traffic.control import TrafficControl
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import Robot

# After so many plans that show nothing new, a robot that is jammed yet again counts as stuck.
_BOXED_IN_PLANS = 10
# Seconds between two measurements of the coverage.
_COVERAGE_PERIOD = 0.5
_MOST_EVENTS = 2000
# Seconds after which a sighting is worth calling late.
_LATE = 1.0
_JUMPED_LATE = "has a pose that jumped after the end; if it was wrong before, search again"


class Mission:
    """Carries out the search of a `problem`. `states.py` has the states that it goes through.

    Nothing here blocks or waits. Whoever owns a mission does this several times a second:

    1. Passes each executor's report to `on_report`, and calls `update`.
    2. Delivers each robot's `command` and `reservation`, from `team.traffic_states()`.
    3. Runs whatever `next_replan` returns, in any thread, and gives the result to `adopt`.

    Commands get revisions above `revision`. Once there is an `outcome`, the robots are stopped.
    """

    def __init__(
        self,
        problem: SearchProblem,
        roadmap: MissionRoadmap,
        belief: Belief,
        *,
        elapsed: float = 0.0,
        revision: int = 0,
    ) -> None:
        self.problem, self.roadmap, self.belief = problem, roadmap, belief
        self.team = TeamMonitor(problem.mission, belief.blockages, self.note)
        self.outcome: Outcome | None = None
        self.reason = ""
        # What casts doubt on an outcome without the object.
        self.warnings: list[str] = []
        self.events: deque[Event] = deque(maxlen=_MOST_EVENTS)
        self.on_event: Callable[[Event], None] = lambda _: None
        self.plans = 0
        # Whether a larger roadmap is being built, until which the search does not end by itself.
        self.awaits_roadmap = False
        self._machine = StateMachine(SEARCH_TRANSITIONS, SearchState.SEARCHING)
        self._schedule = ReplanSchedule()
        # What is being computed, in the state REPLANNING.
        self._replan: Replan | None = None
        self._traffic_control = TrafficControl(problem.mission, belief.blockages)
        self._return_home = ReturnHome(self.team, self._traffic_control)
        self._scan_watch = ScanWatch(self.team, problem.mission.pose_error, self.note)
        self.sightings = SightingWatch(problem, self.team, self.note)
        self.completion = Completion(self.team, self._schedule, self._scan_watch, self.note)
        self._revision = revision
        self._stopwatch = Stopwatch(elapsed)
        # Whether the aim had been reached when the last plan was begun.
        self._began_with_enough = False
        self._ended_at, self._coverage_due = math.inf, 0.0
        # A mission that is taken up again has these in its history.
        for stretch in () if elapsed else problem.earlier_trajectories():
            belief.add_earlier_search(stretch)

    @property
    def state(self) -> SearchState:
        """How the search stands."""
        return self._machine.state

    @property
    def phase(self) -> Phase:
        """What the team is doing."""
        return self.state.phase

    @property
    def time(self) -> float:
        """Seconds from the start until now, or until the outcome."""
        return min(self._stopwatch.elapsed, self._ended_at)

    @property
    def map(self) -> Map:
        """The map that is planned on."""
        return self.roadmap.team_roadmap.map

    @property
    def areas(self) -> Areas:
        """How the map divides. Until the end, scans add only what lies behind their frontiers."""
        areas = self.roadmap.accounts.areas
        if self.outcome is None and self.belief.live_map.has_hopes:
            return areas._replace(unknown=areas.unknown + self.belief.unmapped_area())
        return areas

    @property
    def claim(self) -> Claim:
        """What the robots have seen, as far as the mission knows."""
        return claim_of(self.belief)

    @property
    def chance_present(self) -> float:
        """The probability that the object is on the map, by all that has been seen."""
        if self.outcome is Outcome.FOUND or self.sightings.objects:
            return 1.0
        claim = self.claim
        ruled_out = claim.probability_of_detection + claim.cleared_probability
        return self.sightings.settings.chance_still_present(ruled_out)

    @property
    def _aim(self) -> float:
        return self.completion.aim_of(self.problem)

    def note(self, robot: str, text: str) -> None:
        """Add an event."""
        self.events.append(Event(self._stopwatch.elapsed, robot, text))
        self.on_event(self.events[-1])

    def add_robot(self, robot: Robot, report: ProgressReport | None = None) -> RobotState:
        """Add a robot. Until it has reported, it is taken to stand at its start."""
        start = robot.start.x, robot.start.y
        report = report or ProgressReport(0, start, robot.start.yaw, 0, Activity.DONE, 0.0, start)
        radius = self.problem.mission.safety_radius(robot.radius, report.pose_error)
        now, note = self._stopwatch.elapsed, partial(self.note, robot.name)
        state = RobotState(robot, report, radius, self._revision, now, note)
        state.localisation.check_place(report, self.map)
        state.traffic.find_bends = lambda path: bends(self.roadmap.planner_of(robot).roadmap, path)
        self.team.states[robot.name] = state
        self._schedule.request(Urgency.SOON)
        return state

    def start(self, plan: Plan) -> None:
        """Give the robots their routes in the first `plan`."""
        self._schedule.clear()
        self._hand_out({route.robot.name: up_to_parking(route) for route in plan.routes})

    def on_report(self, name: str, report: ProgressReport, clock: float) -> None:
        """Take in a robot's report, which came when the clock showed this."""
        state, now = self.team.states[name], self._stopwatch.read(clock)
        if self.outcome is None:
            self._look(state, report, now)
            self.sightings.on_report(state, report, self.roadmap, now)
        elif report.jumps > state.traffic.report.jumps:
            self.note(name, _JUMPED_LATE)
            if self.outcome is not Outcome.FOUND and f"{name} {_JUMPED_LATE}" not in self.warnings:
                self.warnings.append(f"{name} {_JUMPED_LATE}")
            state.on_new_pose(report)
        radius = self.problem.mission.safety_radius(state.robot.radius, report.pose_error)
        state.traffic.safety_radius, passed = radius, state.odometer.passed
        state.on_report(report, now)
        for number in range(passed, state.odometer.passed):
            self.note(name, f"has passed checkpoint {number + 1}")
        if self.outcome is not None:
            self._on_late_sightings(state, report, now)
        elif report.sightings:
            self.end_if_found()

    def end_if_found(self) -> None:
        """End the search, or overturn its outcome, if as many objects are found as asked for."""
        if self.sightings.has_found_all and self.outcome is not Outcome.FOUND:
            self.outcome, self.warnings = None, []
            self.end(Outcome.FOUND)

    def on_new_belief(self) -> None:
        """Plan again at once, since what any plan so far rested on has changed."""
        self._drop_replan()
        self._schedule.note_new_belief()

    def update(self, clock: float) -> None:
        """Watch the robots, extend their reservations, and end the search if it is over."""
        now, team, planner_of = self._stopwatch.read(clock), self.team, self.roadmap.planner_of
        if self.sightings.errands.release():
            self._schedule.request(Urgency.NOW)
        for state in team:
            state.traffic.range_left = state.odometer.range_left
            self._schedule.request(team.review(state, now, planner_of(state.robot)))
            if self.phase is not Phase.STANDING:
                team.test_if_stuck(state, now, planner_of(state.robot))
            if state.route and state.traffic.is_idle:
                self.completion.on_route_done(state, self.belief, self.roadmap, self.problem)
        if team.has_doubts:
            # That robot may be anywhere, so no reservation is safe.
            self._traffic_control.hold(team.traffic_states())
        else:
            for jammed in self._traffic_control.update(now, team.traffic_states(), planner_of):
                self._on_jam(team.states[jammed.robot.name])
        if self.phase is Phase.SEARCHING:
            for pair in self._traffic_control.standoffs:
                if self.completion.give_up_hopeless_checkpoints(*pair, planner_of):
                    self._drop_replan()
                    self._schedule.request(Urgency.NOW)
            if sent := self.sightings.errands.send(self.roadmap, now):
                self._traffic_control.forget(sent.traffic)
                self._return_home.forget(sent)
            self._review_scans()
            self._stop_at_the_coverage(now)
            self._go_on_or_end(now)
        elif self.phase is Phase.GOING_HOME and self._return_home.update(
            team.able_to_drive(), planner_of
        ):
            away = [state.robot.name for state in team if not self._return_home.is_home(state)]
            self.note("", f"All are home but {', '.join(away)}" if away else "All are home")
            self._interrupt(SearchTrigger.ARRIVED_HOME)

    def next_replan(self) -> Replan | None:
        """Return the planning that is to be done now, if any is and none is under way."""
        now, schedule = self._stopwatch.elapsed, self._schedule
        if not (self._machine.accepts(SearchTrigger.REPLAN) and schedule.is_due(now)):
            return None
        schedule.clear()
        if self.completion.is_done(self.belief, self.problem):
            return None
        working = self._searchers()
        if not working and self.team.working():
            return None
        standing = Standing(self.problem, self.roadmap, self.belief, self.state, now)
        self._replan = begin_replan(standing, self.team, working, schedule, self.completion)
        self._machine.fire(SearchTrigger.REPLAN)
        self._began_with_enough = self.belief.coverage >= self._aim
        return self._replan

    def adopt(self, routes: Routes, replan: Replan) -> None:
        """Give the robots the `routes` of a `replan`, unless that has been dropped meanwhile."""
        if replan is not self._replan:
            return
        self._replan, awaited = None, self.belief.awaits_map
        self._machine.fire(SearchTrigger.ROUTES_FOUND if routes else SearchTrigger.NO_ROUTES_FOUND)
        if replan.updated_map is not None:
            self.roadmap = replan.updated_map.roadmap
            self.belief.adopt(replan.updated_map)
        if awaited:
            self._schedule.request(Urgency.NOW)
            return
        self._hand_out(routes)
        self._review_scans(at_once=True)
        # While the map is being corrected, new routes are no news.
        if routes and not (replan.map_update and replan.map_update.changes):
            self.note("", f"New routes for {', '.join(routes)}")

    def change_map(self, problem: SearchProblem, roadmap: MissionRoadmap, belief: Belief) -> None:
        """Go on with another map or prior. `belief` was made from the present one's history.

        A search that was over begins again if the new map has too much that is unseen.
        """
        belief.continue_from(self.belief)
        self.problem, self.roadmap, self.belief = problem, roadmap, belief
        self.on_new_belief()
        self._began_with_enough = False
        self.note("", "Took up a new map")
        for state in self.team:
            state.localisation.on_new_map()
        if self._machine.accepts(SearchTrigger.REOPEN) and belief.coverage < self._aim:
            self.outcome, self.reason, self._ended_at = None, "", math.inf
            self._interrupt(SearchTrigger.REOPEN)

    def on_slam_map(self, slam_map: SlamMap) -> None:
        """Go on with the latest map from SLAM. If that is bent, the routes no longer hold."""
        if self.outcome is None and self._scan_watch.on_slam_map(self.belief, slam_map):
            self.on_new_belief()
            for state in self.team:
                if state.route:
                    state.suspend_route()

    def pause(self) -> None:
        """Stop every robot where it is."""
        self._interrupt(SearchTrigger.PAUSE)

    def resume(self) -> None:
        """Go on searching from where the robots are, unless the search is over."""
        if self._machine.accepts(SearchTrigger.RESUME):
            self._interrupt(SearchTrigger.RESUME)
            for state in self.team:
                state.localisation.forgive()

    def go_home(self) -> None:
        """Drive every robot to its start. A search that is not over can be resumed."""
        self._interrupt(SearchTrigger.GO_HOME)

    def end(self, outcome: Outcome, reason: str = "") -> None:
        """Stop every robot. The first outcome stands."""
        self._interrupt(SearchTrigger.END)
        if self.outcome is not None:
            return
        if (live := self.belief.live_map).version.corrections:
            planned, positions = (
                self.roadmap.team_roadmap.team_space,
                self.team.positions_of(self.problem),
            )
            self.roadmap.accounts = Accounts(partial(known_space, live, planned, positions))
        if outcome is not Outcome.FOUND:
            self.warnings += self.completion.note_what_is_left(self.belief, self.roadmap)
        self.outcome, self.reason, self._ended_at = outcome, reason, self.time
        self.note("", f"The search is over: {outcome.value}{', as ' * bool(reason)}{reason}")

    def _interrupt(self, trigger: SearchTrigger) -> None:
        """Make a transition that stops every robot. Each remembers what was left of its route."""
        self._machine.fire(trigger)
        self._replan = None
        self._schedule.restart()
        self._return_home = ReturnHome(self.team, self._traffic_control)
        for state in self.team:
            state.suspend_route()

    def _look(self, state: RobotState, report: ProgressReport, now: float) -> None:
        """Count what a robot sees from the poses of a `report`, as far as they are believed."""
        localisation, belief = state.localisation, self.belief
        if localisation.on_report(report, now - state.heard_at, belief, self.map):
            state.on_new_pose(report)
            self._scan_watch.on_jump(belief, state.robot.name)
            belief.blockages.doubt()
            self.sightings.candidates.doubt(state.robot.name)
            self.on_new_belief()
        if not state.is_trusted or report.detector_fault:
            return
        # The time between the frames of a slow detector goes to its next look.
        state.look_timer.add(report, now - state.heard_at)
        if report.is_looking:
            sensor = self.roadmap.sensor_of(state.robot)
            self._scan_watch.look(belief, state, report, sensor, now)

    def _on_late_sightings(self, state: RobotState, report: ProgressReport, now: float) -> None:
        """Take in sightings that were made before the end. They may overturn an `exhausted`."""
        # The sighting that ended the search may get its place only afterwards.
        watch, until = self.sightings, self._ended_at + _LATE * (self.outcome is Outcome.FOUND)
        for sighting in watch.fresh_sightings(state.robot.name, report):
            if 0 <= now - sighting.age < until and not watch.has_found_all:
                watch.add(state, sighting, self.roadmap, now)
                self.end_if_found()
                if self.outcome is Outcome.EXHAUSTED and (why := watch.why_unsettled()):
                    self.outcome, self.reason = Outcome.INCOMPLETE, why

    def _searchers(self) -> list[RobotState]:
        return [it for it in self.team.working() if not self.sightings.errands.is_away(it)]

    def _review_scans(self, *, at_once: bool = False) -> None:
        urgency = self._scan_watch.review(self.belief, self._stopwatch.elapsed, at_once=at_once)
        # A plan that is under way may have the change already.
        if self.state is SearchState.REPLANNING or not self.team.has_routes:
            return
        if urgency is Urgency.SOON:
            self._schedule.note_changed_map(self._stopwatch.elapsed, self.belief.progress)
        else:
            self._schedule.request(urgency)

    def _drop_replan(self) -> None:
        if self._machine.accepts(SearchTrigger.DROP_REPLAN):
            self._machine.fire(SearchTrigger.DROP_REPLAN)
            self._replan = None

    def _hand_out(self, routes: Routes) -> None:
        self._schedule.note_adopted(self._stopwatch.elapsed, has_work=bool(routes))
        self.belief.note_new_routes()
        zones = self.team.zones()
        for state in self._searchers():
            # Scans bring plan after plan, and each new route would renew the executor's patience.
            if self.belief.live_map.version.corrections and state.is_stalled():
                continue
            if route := routes.get(state.robot.name):
                state.start_route(route, self.roadmap.planner_of(state.robot), zones)
                self._traffic_control.forget(state.traffic)
                self._return_home.forget(state)
            elif state.route:
                state.cancel_route()
        self.plans += bool(routes)

    def _on_jam(self, state: RobotState) -> None:
        if state.route:
            self.note(state.robot.name, "cannot get past the others")
            self._schedule.note_jam(state.robot.name, self._stopwatch.elapsed)
            if self._schedule.fruitless_plans >= _BOXED_IN_PLANS:
                self.team.mark_boxed_in(state, self._stopwatch.elapsed)
        state.cancel_route()
        self._traffic_control.forget(state.traffic)

    def _bring_back(self) -> bool:
        """Send home the robots that are to return and have no work. Tell whether that is done."""
        idle = [
            state
            for state in self.team.able_to_drive()
            if state.robot.return_to_start and not state.route
        ]
        planning = self.state is SearchState.REPLANNING or self._schedule.urgency is Urgency.NOW
        return not idle or (
            not planning and self._return_home.update(idle, self.roadmap.planner_of)
        )

    def _stop_at_the_coverage(self, now: float) -> None:
        """Once enough is seen, leave the robots only their checkpoints."""
        if now < self._coverage_due:
            return
        self._coverage_due = now + _COVERAGE_PERIOD
        is_enough = self.belief.coverage >= self._aim
        self.sightings.note_coverage(now, is_enough=is_enough)
        if not (is_enough and self.team.has_routes):
            return
        if self.completion.is_done(self.belief, self.problem):
            self._drop_replan()
            self._schedule.clear()
            for state in self.team:
                if state.route and not self.sightings.errands.is_away(state):
                    state.cancel_route()
        elif not self._began_with_enough:
            self._schedule.request(Urgency.NOW)

    def _go_on_or_end(self, now: float) -> None:
        team = self.team
        are_back = self._bring_back() and not any(it.exit_path() for it in team.working())
        may_end = are_back and not (team.has_doubts or self.awaits_roadmap)
        standing = Standing(self.problem, self.roadmap, self.belief, self.state, now)
        may_end = may_end and not self.sightings.is_pending
        if (reason := self.completion.verdict(standing, may_end=may_end)) is not None:
            reason = "; ".join(filter(None, [reason, self.sightings.why_unsettled()]))
            self.end(Outcome.INCOMPLETE if reason else Outcome.EXHAUSTED, reason)
