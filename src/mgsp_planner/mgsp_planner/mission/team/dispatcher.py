"""Says what each robot does: its route of the search, a closer look, or the way home."""

import math

from mgsp_base.pose import Point, point_text
from mgsp_planner.mission.belief.belief import Belief
from mgsp_planner.mission.events import Note
from mgsp_planner.mission.replan_requests import ReplanRequests, Urgency
from mgsp_planner.mission.states import Condition, Phase
from mgsp_planner.mission.team.confirmation_trips import ConfirmationTrips
from mgsp_planner.mission.team.return_home import ReturnHome
from mgsp_planner.mission.team.robot_state import RobotState
from mgsp_planner.mission.team.team import Team
from mgsp_planner.mission.traffic.control import TrafficControl
from mgsp_planner.mission.traffic.traffic_state import TrafficState
from mgsp_planner.model.ending import Cause, Reason
from mgsp_planner.model.trajectory import Routes, SensorTrajectory

# A robot needs no detector to drive home.
_ABLE_TO_DRIVE = Condition.WORKING, Condition.BLIND


class Dispatcher:
    """Leads a `team` through its traffic.

    Robots have `driven` these parts of their routes since the last plan, and have `given_up` some
    checkpoints for these reasons.
    """

    def __init__(self, team: Team, belief: Belief, requests: ReplanRequests, note: Note) -> None:
        self.trips = ConfirmationTrips(team, belief, note)
        self.driven: list[SensorTrajectory] = []
        self.given_up: list[Reason] = []
        self._team, self._belief, self._requests, self._note = team, belief, requests, note
        self._traffic, self._return_home = TrafficControl(belief), ReturnHome(team)

    def searchers(self) -> list[RobotState]:
        """Return the robots that a plan may give routes."""
        working = self._team.having(Condition.WORKING)
        return [state for state in working if not self.trips.is_away(state)]

    def update(self, now: float, phase: Phase) -> None:
        """Extend the reservations, and answer the robots that are done or jammed."""
        team = self._team
        for state in self.trips.release():
            self._requests.request(Urgency.NOW, f"{state.robot.name} has had its closer look")
        for state in team:
            if state.route and state.traffic.is_idle:
                self.note_driven(state)
                state.route = None
                self._requests.request(Urgency.IF_SHORT, f"{state.robot.name} has ended its route")
        if team.has_doubts:
            # That robot may be anywhere, so no reservation is safe.
            self._traffic.hold(team.traffic_states())
        else:
            for jammed in self._traffic.update(now, team.traffic_states()):
                self._on_jam(team.states[jammed.robot.name], now)
        if phase is Phase.SEARCHING:
            for one, other in self._traffic.deadlocks:
                self._give_up_hopeless_checkpoints(one, other)
            if sent := self.trips.send(now):
                self._return_home.forget(sent)

    def hand_out(self, routes: Routes) -> None:
        """Give the searchers these `routes`, and stop those that have none."""
        zones, belief = self._team.zones(), self._belief
        for state in self.searchers():
            # Scans bring plan after plan, and each new route would renew the executor's patience.
            if belief.live_map.version.corrections and state.is_stalled():
                continue
            if route := routes.get(state.robot.name):
                state.start_route(route, belief.roadmap.planner_of(state.robot), zones)
                self._return_home.forget(state)
            elif state.route:
                state.cancel_route()

    def heed_scans(self) -> None:
        """Hold robots short of new obstacles on their routes, and ask for a way round."""
        for state in self._team.having(Condition.WORKING):
            is_driving = state.route and not state.traffic.is_idle
            if is_driving and self._traffic.stop_short_of_obstacles(state.traffic):
                reason = f"scans show something in the way of {state.robot.name}"
                self._requests.request(Urgency.NOW, reason)

    def note_driven(self, state: RobotState) -> None:
        """Keep what a robot has driven of its route, to be held against what was seen."""
        if state.route and (driven := state.take_driven()) is not None:
            self.driven.append(
                SensorTrajectory(self._belief.roadmap.sensor_of(state.robot), driven)
            )

    def stop_all(self) -> None:
        """Stop every robot. Each remembers what was left of its route."""
        self._return_home = ReturnHome(self._team)
        for state in self._team:
            state.suspend_route()

    def bring_back(self, *, may_send: bool) -> bool:
        """Send home the robots that are to return and have no work. Tell whether that is done."""
        able = self._team.having(*_ABLE_TO_DRIVE)
        idle = [state for state in able if state.robot.return_to_start and not state.route]
        planner_of = self._belief.roadmap.planner_of
        are_back = not idle or (may_send and self._return_home.update(idle, planner_of))
        return are_back and not any(state.exit_path() for state in able)

    def bring_all_home(self) -> bool:
        """Send every robot to its start, and tell whether all that can get there have."""
        home, planner_of = self._return_home, self._belief.roadmap.planner_of
        if not home.update(self._team.having(*_ABLE_TO_DRIVE), planner_of):
            return False
        away = [state.robot.name for state in self._team if not home.is_home(state)]
        self._note("", f"All are home but {', '.join(away)}" if away else "All are home")
        return True

    def _on_jam(self, state: RobotState, now: float) -> None:
        if state.route:
            self._note(state.robot.name, "cannot get past the others")
            self._requests.request(Urgency.NOW, f"{state.robot.name} cannot get past the others")
            self._requests.jammed[state.robot.name] = now
        state.cancel_route()
        state.traffic.begin_journey()

    def _give_up_hopeless_checkpoints(self, one: TrafficState, other: TrafficState) -> None:
        pairs = [(self._team.states[a.robot.name], b) for a, b in ((one, other), (other, one))]
        for state, blocker in [pair for pair in pairs if self._is_cut_off(*pair)]:
            reason = Cause.CHECKPOINT_CUT_OFF.of(
                robot=state.robot.name,
                blocker=blocker.robot.name,
                number=state.odometer.passed + 1,
                place=point_text(state.odometer.checkpoints_left[0]),
            )
            self._note("", reason.text)
            self.given_up.append(reason)
            state.odometer.passed += 1
            state.cancel_route()
            self._requests.start_afresh(reason.text)

    def _is_cut_off(self, state: RobotState, blocker: TrafficState) -> bool:
        """Tell whether a robot's next checkpoint is hopeless, as neither can make way.

        Other robots and blockages are left out of account, since those may go away.
        """
        traffic, checkpoints = state.traffic, state.odometer.checkpoints_left
        if not (checkpoints and state.route and blocker.mobile):
            return False
        planner = self._belief.roadmap.planner_of(state.robot)
        lane = planner.path_between(traffic.position, checkpoints[0], [])
        if lane is None or self._can_leave(blocker, lane, traffic):
            return False
        return blocker.is_idle or not self._can_leave(traffic, blocker.ahead(), blocker)

    def _can_leave(self, mover: TrafficState, lane: list[Point], passer: TrafficState) -> bool:
        avoid, off = [mover.zone_round(passer)], mover.zones_along(passer, [lane])
        planner = self._belief.roadmap.planner_of(mover.robot)
        return planner.passing_place(mover.position, avoid, off, math.inf) is not None
