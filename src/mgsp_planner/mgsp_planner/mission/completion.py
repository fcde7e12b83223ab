"""Judges whether a search has run its course, and asks for more plans while it has not."""

from collections.abc import Callable
from typing import NamedTuple

from mgsp_base.pose import point_text
from mgsp_planner.mission.belief import Belief
from mgsp_planner.mission.health import TeamMonitor
from mgsp_planner.mission.hints import cleared_area
from mgsp_planner.mission.mapping.scan_watch import ScanWatch
from mgsp_planner.mission.mission_roadmap import MissionRoadmap
from mgsp_planner.mission.replan_schedule import ReplanSchedule, Urgency
from mgsp_planner.mission.robot_state import RobotState
from mgsp_planner.mission.standoffs import PlannerOf, is_cut_off_by
from mgsp_planner.mission.states import SearchState
from mgsp_planner.mission.traffic.traffic_state import TrafficState
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.trajectory import SensorTrajectory

# The coverage is measured on samples, so this fraction of what may stay unseen is seen as well.
_GUARD = 0.05
# Gaps may be wider than the scans have them. If the coverage would then be short by the first of
# these, the guard grows, up to a limit. If it still would by the second, the search is incomplete.
_SLIGHT_DOUBT, _GRAVE_DOUBT, _WIDEST_GUARD = 0.0015, 0.003, 0.8
# Coverage. If the others' routes miss the aim by this, a robot that is done helps out at once.
_SHORTFALL = 0.003


class Standing(NamedTuple):
    """How a mission stands `now`."""

    problem: SearchProblem
    roadmap: MissionRoadmap
    belief: Belief
    state: SearchState
    now: float


class Completion:
    """`given_up` says why each checkpoint that was given up is hopeless."""

    def __init__(
        self,
        team: TeamMonitor,
        schedule: ReplanSchedule,
        scans: ScanWatch,
        note: Callable[[str, str], None],
    ) -> None:
        self.given_up: list[str] = []
        self._team, self._schedule, self._scans, self._note = team, schedule, scans, note
        self._guard = _GUARD

    def aim_of(self, problem: SearchProblem) -> float:
        """Return the coverage at which the robots stop."""
        asked = problem.settings.coverage
        return asked + self._guard * (1 - asked)

    def is_done(self, belief: Belief, problem: SearchProblem) -> bool:
        """Tell whether enough is seen, with no frontier and no working robot's checkpoint left."""
        unpassed = any(state.odometer.checkpoints_left for state in self._team.working())
        return belief.coverage >= self.aim_of(problem) and not (unpassed or belief.has_frontier())

    def note_letdowns(self, state: RobotState, belief: Belief, roadmap: MissionRoadmap) -> None:
        """Note what a robot's route, as far as it has been driven, has failed to show."""
        if state.route and (driven := state.take_driven()) is not None:
            belief.note_letdowns(SensorTrajectory(roadmap.sensor_of(state.robot), driven))

    def on_route_done(
        self, state: RobotState, belief: Belief, roadmap: MissionRoadmap, problem: SearchProblem
    ) -> None:
        """Note what a route has failed to show, and replan if the others will fall well short."""

        def as_planned(it: RobotState) -> SensorTrajectory:
            return SensorTrajectory(roadmap.sensor_of(it.robot), it.planned_trajectory())

        self.note_letdowns(state, belief, roadmap)
        state.route = None
        planned = [as_planned(other) for other in self._team if other.route]
        if planned and belief.coverage_after(planned) < self.aim_of(problem) - _SHORTFALL:
            self._schedule.request(Urgency.SOON)

    def give_up_hopeless_checkpoints(
        self, one: TrafficState, other: TrafficState, planner_of: PlannerOf
    ) -> bool:
        """Do so for two robots that are in each other's way, and tell whether either had one."""
        pairs = [(self._team.states[a.robot.name], b) for a, b in ((one, other), (other, one))]
        hopeless = [it for it in pairs if is_cut_off_by(*it, planner_of)]
        for state, blocker in hopeless:
            place, number = state.odometer.checkpoints_left[0], state.odometer.passed + 1
            goal = f"checkpoint {number} at {point_text(place)}"
            why = f"cannot get past {blocker.robot.name} to {goal}"
            self._note(state.robot.name, why)
            self.given_up.append(f"{state.robot.name} {why}")
            state.odometer.passed += 1
            state.cancel_route()
        return bool(hopeless)

    def verdict(self, standing: Standing, *, may_end: bool) -> str | None:
        """Return why the search ends incomplete, "" if it is exhausted, or None if it goes on."""
        problem, _, belief, state, now = standing
        team, schedule, asked = self._team, self._schedule, problem.settings.coverage
        if now >= problem.mission.max_time:
            return f"its time of {problem.mission.max_time:g} s is over"
        if schedule.is_hopeless(now):
            cause = team.why_unseen(belief, schedule.jammed_robots(now))
            return self._conclude(
                standing, f"plan after plan has shown the robots nothing new, and {cause}"
            )
        if state is SearchState.REPLANNING or team.has_routes:
            # A cautious plan moves one robot. Once that is through, the others may follow.
            if schedule.fruitless_plans and schedule.has_gained_clearly(belief.progress):
                schedule.request(Urgency.SOON)
        elif self.is_done(belief, problem):
            return self._conclude(standing) if may_end else None
        elif (
            schedule.urgency
            or state is not SearchState.WAITING
            or belief.live_map.has_more_room()
            or team.has_freed_a_way
        ):
            schedule.request(Urgency.NOW)
        elif team.reopen_blockages(now):
            self._note("", "Trying the blocked ways once more")
            schedule.fruitless_plans = 0
            schedule.request(Urgency.NOW)
        elif may_end and self._scans.try_again(belief, asked):
            schedule.request(Urgency.NOW)
        elif may_end and (
            not team.awaited() or now - schedule.no_work_since >= problem.mission.wait_for_robots
        ):
            is_enough = belief.coverage >= asked and not belief.has_frontier()
            jammed = schedule.jammed_robots(now)
            return self._conclude(standing, "" if is_enough else team.why_unseen(belief, jammed))
        return None

    def note_what_is_left(self, belief: Belief, roadmap: MissionRoadmap) -> list[str]:
        """Tell what a search without a find leaves undone, and return any warnings."""
        for state in self._team:
            if state.odometer.checkpoints_left:
                number = state.odometer.passed + 1
                self._note(state.robot.name, f"has not got to checkpoint {number}")
        for notice in roadmap.accounts.causes:
            self._note("", notice)
        cleared = cleared_area(belief.hints).area
        return [f"{cleared:.1f} m² are cleared on the operator's word alone"] if cleared else []

    def _conclude(self, standing: Standing, reason: str = "") -> str | None:
        """Return the verdict on a search with nothing left to do, and any `reason` for that."""
        problem, roadmap, belief, *_ = standing
        planned = roadmap.team_roadmap.team_space
        if self._scans.look_again(belief, planned):
            self._schedule.restart()
            return None
        closed, asked = self._scans.why_shut_off(belief, planned), problem.settings.coverage
        doubt = None if closed or belief.coverage < asked else self._scans.doubt(belief, planned)
        if doubt and (lack := asked - _SLIGHT_DOUBT - doubt.coverage) > 0:
            # A look into the nooks may settle it. If not, more of what is left may make up for it.
            is_news = belief.live_map.assume_no_thickness(doubt.area)
            if is_news or self._widen_guard(belief.coverage + lack, asked):
                self._schedule.restart()
                return None
            if doubt.coverage < asked - _GRAVE_DOUBT:
                closed = (
                    f"the way to {point_text(doubt.places[0])} is only just too narrow by the scans"
                )
        reasons = [closed, _why_gaps_are_closed(standing), reason, *self.given_up]
        return "; ".join(dict.fromkeys(filter(None, reasons)))

    def _widen_guard(self, coverage: float, asked: float) -> bool:
        """Aim a little beyond this `coverage`, and tell whether the guard had room to grow."""
        if self._guard == _WIDEST_GUARD or asked == 1:
            return False
        needed = (coverage - asked) / (1 - asked)
        self._guard = min(max(needed, self._guard) + 2 * _GUARD, _WIDEST_GUARD)
        return True


def _why_gaps_are_closed(standing: Standing) -> str:
    """Return a reason if the pose error, and not the map, keeps the robots from too much."""
    problem, roadmap, belief, *_ = standing
    lost, asked = roadmap.share_lost_to_pose_error(), problem.settings.coverage
    if lost <= _GRAVE_DOUBT + max(belief.coverage - asked, 0):
        return ""
    error = problem.mission.pose_error
    return f"{lost:.1%} of the search is behind gaps too narrow for a pose error of {error:g} m"
