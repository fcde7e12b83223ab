"""Watches over the team: who is silent, stuck, lost, blind or slow, and what is in their way."""

import math
from collections.abc import Callable, Iterator, Sequence

from mgsp_base.pose import Point, point_text
from mgsp_base.protocol import Activity
from mgsp_planner.mission.belief import Belief
from mgsp_planner.mission.blockages import Blockages
from mgsp_planner.mission.path_planner import PathPlanner
from mgsp_planner.mission.replan_schedule import Urgency
from mgsp_planner.mission.robot_state import PROOF_OF_MOTION, RobotState
from mgsp_planner.mission.states import Condition, RobotTrigger
from mgsp_planner.mission.traffic.traffic_state import TrafficState
from mgsp_planner.mission.zones import Zone, free_length
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.settings import MissionSettings

# Seconds between two test drives of a stuck robot, which doubles up to a limit.
_REST, _LONGEST_REST = 2.0, 60.0
# Seconds after which a silent robot is surely standing, and so an obstacle like any other.
_SETTLED = 15.0


class TeamMonitor:
    """Holds the robots' `states` by name, and fires the triggers that change their conditions.

    What happens to a robot is told to `note`. Where one cannot get through is added to `blockages`.
    """

    def __init__(
        self, settings: MissionSettings, blockages: Blockages, note: Callable[[str, str], None]
    ) -> None:
        self.states: dict[str, RobotState] = {}
        self._settings = settings
        self._blockages = blockages
        self._note = note
        # The stuck robots whose test drives the last plan had to keep off.
        self._tested: list[TrafficState] = []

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
            it.traffic.report.is_in_doubt
            and it.condition not in (Condition.SILENT, Condition.TAKEN_OUT)
            and not it.localisation.keeps_jumping
            for it in self
        )

    def working(self) -> list[RobotState]:
        """Return the robots that can be given work."""
        return [state for state in self if state.condition is Condition.WORKING]

    def able_to_drive(self) -> list[RobotState]:
        """Return the robots that can be sent home, for which they need no detector."""
        return [state for state in self if state.condition in (Condition.WORKING, Condition.BLIND)]

    def awaited(self) -> list[RobotState]:
        """Return the robots that do not work now, and may yet come back."""
        settled = Condition.WORKING, Condition.OUT_OF_RANGE
        return [state for state in self if state.condition not in settled]

    def positions_of(self, problem: SearchProblem) -> list[Point | None]:
        """Return where a problem's robots and spare robots are, as far as that is believed."""
        states = [self.states.get(it.name) for it in (*problem.robots, *problem.spare_robots)]
        return [
            it.traffic.position if it and not it.localisation.why_lost else None for it in states
        ]

    def traffic_states(self) -> list[TrafficState]:
        """Return all robots, as traffic control knows them."""
        return [state.traffic for state in self]

    def zones(self) -> list[Zone]:
        """Return what plans must keep off: blockages, and the robots that cannot make way."""
        team = self.traffic_states()
        mobile = [traffic for traffic in team if traffic.mobile] or team
        widest = max((traffic.safety_radius for traffic in mobile), default=0.0)
        return self._blockages.zones + [
            Zone(path, traffic.safety_radius + widest)
            for traffic in team
            if not traffic.mobile
            for path in traffic.claimed_paths()
        ]

    def note_plan(self) -> None:
        """Note that a plan is being made round the present zones."""
        stuck = [it.traffic for it in self if it.condition is Condition.STUCK]
        self._tested = [it for it in stuck if it.may_drive]

    @property
    def has_freed_a_way(self) -> bool:
        """Whether the last plan went round test drives, and those are over."""
        return bool(self._tested) and not any(it.may_drive for it in self._tested)

    def reopen_blockages(self, now: float) -> bool:
        """Reopen the places that are closed only to be safe, and tell whether there were any."""
        unsure = [
            state.traffic
            for state in self
            if state.condition is Condition.SILENT
            and state.traffic.old_reservations
            and now - state.since > _SETTLED
        ]
        for traffic in unsure:
            paths, traffic.old_reservations = traffic.old_reservations, []
            self._blockages.suspect += [Zone(path, traffic.safety_radius) for path in paths]
        return bool(unsure) or self._blockages.reopen()

    def review(self, state: RobotState, now: float, planner: PathPlanner) -> Urgency:
        """Change a robot's condition if its reports call for it. Return the need for a new plan."""
        traffic, condition, silence = state.traffic, state.condition, self._settings.silence
        if condition is Condition.TAKEN_OUT:
            return Urgency.NONE
        if traffic.activity is not None:
            state.in_step_at = now
        if now - state.heard_at > silence:
            if condition is not Condition.SILENT:
                return self._take_out(state, RobotTrigger.FELL_SILENT, now, "has fallen silent")
        elif condition is Condition.SILENT:
            state.fire(RobotTrigger.REPORTED, now)
        elif why := state.localisation.why_lost:
            if condition is not Condition.LOST:
                return self._take_out(state, RobotTrigger.LOST_POSE, now, why)
        elif condition is Condition.LOST:
            state.fire(RobotTrigger.FOUND_POSE, now)
        elif condition is Condition.STUCK and state.failed_at is None:
            state.fire(RobotTrigger.MOVED, now)
        elif traffic.activity in (Activity.BLOCKED, Activity.REFUSED):
            return self._on_failure(state, now, planner)
        elif traffic.mobile and now - state.in_step_at > 2 * silence:
            state.failed_at = traffic.position
            return self._take_out(state, RobotTrigger.CANNOT_MOVE, now, "does not take its routes")
        elif traffic.mobile and state.has_run_out():
            return self._take_out(state, RobotTrigger.RAN_OUT_OF_RANGE, now, "has run out of range")
        elif condition is Condition.BLIND:
            if not traffic.report.detector_fault:
                state.fire(RobotTrigger.REGAINED_DETECTOR, now)
        elif traffic.mobile and (fault := traffic.report.detector_fault):
            return self._take_out(state, RobotTrigger.LOST_DETECTOR, now, f"is blind, as {fault}")
        elif state.has_recovered(now):
            state.fire(RobotTrigger.RECOVERED, now)
            self._note(state.robot.name, "is ready for work")
            return Urgency.SOON
        elif state.pace.falls_behind() and state.route:
            self._note(state.robot.name, f"takes {state.pace.factor:.1f} times as long as planned")
            return Urgency.SOON
        return Urgency.SOON if state.will_run_out() else Urgency.NONE

    def mark_boxed_in(self, state: RobotState, now: float) -> None:
        """Count a robot as stuck that the others have no room to let out."""
        state.failed_at = state.traffic.position
        self._take_out(state, RobotTrigger.CANNOT_MOVE, now, "is boxed in")

    def take_out(self, state: RobotState, now: float) -> None:
        """Stop a robot on the operator's word, and give it no more routes."""
        self._take_out(state, RobotTrigger.TAKE_OUT, now, "is taken out by the operator")

    def test_if_stuck(self, state: RobotState, now: float, planner: PathPlanner) -> None:
        """Now and then, send a stuck robot a short way to see whether it can move again."""
        traffic, rest = state.traffic, min(_REST * 2 ** len(state.test_goals), _LONGEST_REST)
        if state.condition is not Condition.STUCK or not traffic.is_idle:
            return
        if now - state.since < rest:
            return
        others = [other for other in self.traffic_states() if other is not traffic]
        avoid = [traffic.zone_round(other) for other in others] + self._blockages.zones
        here = traffic.position
        tried = [Zone([place], 2 * PROOF_OF_MOTION) for place in [here, *state.test_goals]]
        path = planner.passing_place(here, avoid, avoid + tried[:1] + tried[-1:], 2.0)
        state.since, state.test_goals = now, [*state.test_goals[-7:], (path or [here])[-1]]
        traffic.assign(path or [])

    def why_unseen(self, belief: Belief, jammed: Sequence[str]) -> str:
        """Return why the team does not get to see the rest, as the reason of an outcome."""
        out = [
            f"{state.robot.name} is {state.status_text}"
            for state in self
            if state.condition is not Condition.WORKING
        ]
        if not self.working():
            return f"no robot is working ({', '.join(out)})"
        causes = ["a way is blocked"] * bool(belief.blockages.zones) + out
        causes += [f"{name} cannot get past the others" for name in jammed]
        causes += [
            f"{state.robot.name} has {state.odometer.range_left:.1f} m of range left"
            for state in self.working()
            if math.isfinite(state.robot.range_limit)
        ]
        causes += ["some places take a more exact position"] * bool(belief.given_up)
        return "no robot gets to see the rest" + (f" ({'; '.join(causes)})" if causes else "")

    def _on_failure(self, state: RobotState, now: float, planner: PathPlanner) -> Urgency:
        """Answer an executor that has given up its route."""
        traffic = state.traffic
        if state.condition is Condition.STUCK:
            # Even a test drive fails, so the fault is the robot's and not the place's.
            for zone in state.reported_blockages:
                self._blockages.retract(zone)
            urgency = Urgency.SOON if state.reported_blockages else Urgency.NONE
            state.since, state.reported_blockages = now, []
            traffic.stop()
            return urgency
        again, state.failed_at = state.failed_at is not None, state.failed_at or traffic.position
        if traffic.activity is Activity.REFUSED:
            why = "has its goals rejected by navigation"
            return self._take_out(state, RobotTrigger.CANNOT_MOVE, now, why)
        stopped_at, goal = traffic.path.at(traffic.mark), traffic.report.goal
        if math.dist(stopped_at, goal) < 1e-3:
            stopped_at = traffic.position
        state.reported_blockages.append(self._blockages.add(stopped_at, goal))
        if again:
            return self._take_out(state, RobotTrigger.CANNOT_MOVE, now, "cannot move")
        self._note(state.robot.name, f"cannot get to {point_text(goal)}")
        state.suspend_route()
        state.back_out(planner)
        return Urgency.NOW

    def _take_out(self, state: RobotState, trigger: RobotTrigger, now: float, why: str) -> Urgency:
        traffic, had_work = state.traffic, state.condition is Condition.WORKING
        was_mobile = traffic.mobile
        state.cancel_route()
        state.fire(trigger, now)
        self._note(state.robot.name, why)
        in_the_way = was_mobile and any(
            math.isfinite(free_length(other.ahead(), other.zones_claimed_by(traffic)))
            for other in self.traffic_states()
            if not other.is_idle
        )
        return Urgency.NOW if had_work or in_the_way else Urgency.NONE
