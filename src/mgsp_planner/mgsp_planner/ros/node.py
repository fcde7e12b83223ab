"""The `planner` node: plans searches, and leads the robots through them."""

from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from mgsp_interfaces.action import PlanSearch, Search
from mgsp_interfaces.msg import Candidate, Error
from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from std_msgs.msg import Header

from mgsp_base.errors import InputError
from mgsp_base.ros.messages import from_pose_message
from mgsp_base.ros.runtime import AsyncNode, Finding, RequestError, run_node
from mgsp_planner.mission.belief.figures import Claim
from mgsp_planner.mission.warm_up import warm_up
from mgsp_planner.model.settings import METHODS, MissionSettings
from mgsp_planner.ros.detector_watch import DETECTOR_PARAMETERS
from mgsp_planner.ros.diagnostics import diagnose_robots, diagnose_search
from mgsp_planner.ros.exploration import EXPLORATION_PARAMETERS
from mgsp_planner.ros.mission_server import MissionServer
from mgsp_planner.ros.mission_store import STORE_PARAMETERS
from mgsp_planner.ros.operator_services import offer_services
from mgsp_planner.ros.path_messages import to_path_message
from mgsp_planner.ros.planning_task import PLANNING_PARAMETERS, CancelledError, PlanningTask
from mgsp_planner.ros.status_publisher import status_of
from mgsp_planner.ros.team_parameters import TEAM_PARAMETERS, robot_names, team_at

_Work = Callable[[ServerGoalHandle, PlanningTask, Any], Awaitable[None]]

_PARAMETERS = {
    **TEAM_PARAMETERS,
    **PLANNING_PARAMETERS,
    **DETECTOR_PARAMETERS,
    **STORE_PARAMETERS,
    **EXPLORATION_PARAMETERS,
    "autostart": False,
    "keep_searching": False,
}
_AREAS = ("out_of_reach_area", "unknown_area", "kept_out_area")
_FEEDBACK = ("probability_of_detection", "time", "coverage", "out_of_reach_area", "unknown_area")
# Seconds of the search between two feedback messages.
_FEEDBACK_PERIOD = 1.0


class PlannerNode(AsyncNode):
    """Serves the actions `plan_search` and `search`, one goal at a time, and the operator."""

    def __init__(self) -> None:
        super().__init__("planner", _PARAMETERS)
        self._has_goal = False
        self._server = MissionServer(self)
        self._offer(PlanSearch, "plan_search", self._plan)
        self._offer(Search, "search", self._search)
        offer_services(self, self._server)
        method, may_miss = self.parameter("method"), ":" in str(self.parameter("detection"))
        may_miss |= self.parameter("sensor_model") != "none"
        self.get_ready(partial(warm_up, method if method in METHODS else "auto", may_miss=may_miss))
        try:
            self._server.take_over()
        except InputError as error:
            self.report(error)
        if self.parameter("autostart") is True:
            self._server.start()

    def diagnose(self) -> dict[str, Finding]:
        """Say how the search and each robot are doing."""
        names, server = [], self._server
        with suppress(InputError):
            names = robot_names(self)
        search = diagnose_search(
            server.mission, server.trouble or server.detector.mismatch, server.is_starting
        )
        return {"": search, **diagnose_robots(names, server.mission, server.executors.skews)}

    def shut_down(self, deliberately: bool) -> None:
        """Stop the robots, and save the search."""
        self._server.shut_down(deliberately)

    def _offer(self, action: Any, name: str, work: _Work) -> None:
        async def serve(goal: ServerGoalHandle) -> Any:
            def announce(stage: str) -> None:
                goal.publish_feedback(action.Feedback(stage=stage))

            result = action.Result()
            try:
                with self._undisturbed():
                    task = self._server.new_task(announce, lambda: goal.is_cancel_requested)
                    await work(goal, task, result)
                goal.succeed()
            except CancelledError:
                # The service `cancel` ends a goal whose client has not asked for that.
                (goal.canceled if goal.is_cancel_requested else goal.abort)()
            except Exception as error:
                result.error = self.report(error)
                goal.abort()
            return result

        ActionServer(self, action, name, serve, cancel_callback=lambda _: CancelResponse.ACCEPT)

    @contextmanager
    def _undisturbed(self) -> Iterator[None]:
        if self._has_goal:
            raise RequestError(Error.BUSY, "an earlier goal is still running; cancel it or wait")
        self._has_goal = True
        try:
            yield
        finally:
            self._has_goal = False

    async def _plan(
        self, goal: ServerGoalHandle, task: PlanningTask, result: PlanSearch.Result
    ) -> None:
        if self._server.is_starting:
            raise RequestError(Error.BUSY, "a search is being planned; cancel it or wait")
        starts = [from_pose_message(start) for start in goal.request.starts]
        team = (
            team_at(self, starts)
            if starts
            else await task.locate(self._server.executors, everybody=True)
        )
        plan, reply = await task.plan(team, MissionSettings())
        header = Header(stamp=self.get_clock().now().to_msg(), frame_id=reply.frame)
        result.expected_time = plan.expected_time
        result.probability_of_detection = plan.probability_of_detection
        result.coverage = plan.coverage
        for field in _AREAS:
            setattr(result, field, float(getattr(plan, field)))
        result.makespan = plan.makespan
        result.curve_times, result.curve_probabilities = plan.curve.T.tolist()
        result.robots = [route.robot.name for route in plan.routes]
        result.paths = [
            to_path_message(
                route.task.path.tolist(), route.task.turns, route.robot.start.yaw, header
            )
            for route in plan.routes
        ]

    async def _search(
        self, goal: ServerGoalHandle, task: PlanningTask, result: Search.Result
    ) -> None:
        result.reason = "it never began"
        mission, feedback_at = await self._server.begin(task), 0.0
        while mission.outcome is None and not goal.is_cancel_requested:
            if mission.time >= feedback_at:
                feedback_at, stage = (
                    mission.time + _FEEDBACK_PERIOD,
                    mission.state.phase.value.capitalize(),
                )
                feedback, status = Search.Feedback(stage=stage), status_of(mission)
                for field in _FEEDBACK:
                    setattr(feedback, field, getattr(status, field))
                goal.publish_feedback(feedback)
            await self.pause()
        if mission.outcome is None:
            self._server.cancel()
        while self._server.mission is mission and not self._server.has_result:
            await self.pause()
        self._server.tick()
        status = status_of(mission)
        for field in (
            "outcome",
            "reason",
            "reason_codes",
            "time",
            "unseen",
            "warnings",
            *Claim._fields,
            *_AREAS,
        ):
            setattr(result, field, getattr(status, field))
        result.chance_present, result.candidates = status.chance_present, status.candidates
        result.objects = [
            candidate for candidate in status.candidates if candidate.verdict == Candidate.CONFIRMED
        ]
        result.object = self._server.found_object() or result.object
        task.stop_if_cancelled()


def main() -> None:
    """Run the node until it is interrupted."""
    # Robots stop once they have not heard the planner for 2 s.
    run_node(PlannerNode, is_urgent=True)
