"""The `planner` node: plans searches, and leads the robots through them."""

from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import PointStamped
from mgsp_interfaces.action import PlanSearch, Search
from mgsp_interfaces.msg import Error, RouteProgress
from mgsp_interfaces.srv import BuildGraph
from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.time import Time
from std_msgs.msg import Header

from graph_builder.ros.runtime import AsyncNode, RequestError, run_node
from mgsp_planner.mission import Mission, Outcome
from mgsp_planner.ros.executors import Executors
from mgsp_planner.ros.job import SETTINGS_PARAMETERS, CancelledError, PlanningJob
from mgsp_planner.ros.poses import from_pose_message, to_path_message
from mgsp_planner.ros.team import TEAM_PARAMETERS

_Work = Callable[[ServerGoalHandle, PlanningJob, Any], Awaitable[None]]

# Seconds of the search between two feedback messages.
_FEEDBACK_PERIOD = 1.0


@dataclass(frozen=True)
class _Underway:
    """A mission whose robots have set off."""

    mission: Mission
    frame: str
    began: Time


class PlannerNode(AsyncNode):
    """Serves the actions `plan_search` and `search`, one goal at a time."""

    def __init__(self) -> None:
        super().__init__("planner", {**TEAM_PARAMETERS, **SETTINGS_PARAMETERS, "timeout": 30.0})
        self._busy = False
        self._underway: _Underway | None = None
        self._sighting: PointStamped | None = None
        self._executors = Executors(self, self._on_report)
        self._graphs = self.create_client(BuildGraph, "build_graph")
        self.create_subscription(PointStamped, "object_found", self._on_sighting, 10)
        self._offer(PlanSearch, "plan_search", self._plan)
        self._offer(Search, "search", self._search)

    def destroy_node(self) -> None:
        """Stop the robots before leaving."""
        self._end_mission(Outcome.INCOMPLETE)
        self._executors.flush()
        super().destroy_node()

    def _offer(self, action: Any, name: str, work: _Work) -> None:
        async def serve(goal: ServerGoalHandle) -> Any:
            def announce(stage: str) -> None:
                goal.publish_feedback(action.Feedback(stage=stage))

            result = action.Result()
            try:
                with self._undisturbed():
                    await work(goal, PlanningJob(self, goal, self._graphs, announce), result)
                goal.succeed()
            except CancelledError:
                goal.canceled()
            except Exception as error:
                result.error = self.report(error)
                goal.abort()
            return result

        ActionServer(self, action, name, serve, cancel_callback=lambda _: CancelResponse.ACCEPT)

    @contextmanager
    def _undisturbed(self) -> Iterator[None]:
        if self._busy:
            raise RequestError(Error.BUSY, "an earlier goal is still running; cancel it or wait")
        self._busy = True
        try:
            yield
        finally:
            self._busy = False

    async def _plan(
        self, goal: ServerGoalHandle, job: PlanningJob, result: PlanSearch.Result
    ) -> None:
        starts = [from_pose_message(start) for start in goal.request.starts]
        plan, _, frame = await job.plan(starts or await job.locate(self._executors))
        header = Header(stamp=self.get_clock().now().to_msg(), frame_id=frame)
        result.expected_time = plan.expected_time
        result.coverage = plan.coverage
        result.makespan = plan.makespan
        result.curve_times, result.curve_probabilities = plan.curve.T.tolist()
        result.robots = [route.robot.name for route in plan.routes]
        result.paths = [to_path_message(route, header) for route in plan.routes]

    async def _search(
        self, goal: ServerGoalHandle, job: PlanningJob, result: Search.Result
    ) -> None:
        self._sighting = None
        plan, space, frame = await job.plan(await job.locate(self._executors))
        revision = self._executors.highest_revision + 1
        mission = await self.in_worker(lambda: Mission(plan, space, first_revision=revision))
        self.get_logger().info(f"Setting off; the expected time is {plan.expected_time:.1f} s")
        self._underway = underway = _Underway(mission, frame, self.get_clock().now())
        try:
            await self._lead(underway, goal, job)
        finally:
            self._end_mission(Outcome.INCOMPLETE)
            self._underway = None
            result.outcome = (mission.outcome or Outcome.INCOMPLETE).value
            result.time, result.coverage = self._elapsed(underway), mission.coverage
            result.object = self._sighting or result.object

    async def _lead(self, underway: _Underway, goal: ServerGoalHandle, job: PlanningJob) -> None:
        mission, feedback_at = underway.mission, 0.0
        # The object may have been reported while the plan was being made.
        if self._sighting is not None:
            mission.end(Outcome.FOUND)
        while mission.outcome is None:
            job.stop_if_cancelled()
            self._executors.send(mission.orders, underway.frame)
            time = self._elapsed(underway)
            if time >= feedback_at:
                feedback_at = time + _FEEDBACK_PERIOD
                feedback = Search.Feedback(stage="Searching", time=time, coverage=mission.coverage)
                goal.publish_feedback(feedback)
            mission.update(time)
            await self.pause()

    def _on_report(self, robot: str, report: RouteProgress) -> None:
        if self._underway is not None and robot in self._underway.mission.orders:
            self._underway.mission.report(
                robot,
                self._elapsed(self._underway),
                (report.pose.position.x, report.pose.position.y),
                revision=report.revision,
                remaining=report.remaining,
            )

    def _on_sighting(self, sighting: PointStamped) -> None:
        self._sighting = sighting
        self._end_mission(Outcome.FOUND)

    def _end_mission(self, outcome: Outcome) -> None:
        if self._underway is not None:
            self._underway.mission.end(outcome)
            self._executors.send(self._underway.mission.orders, self._underway.frame)

    def _elapsed(self, underway: _Underway) -> float:
        return (self.get_clock().now() - underway.began).nanoseconds / 1e9


def main() -> None:
    """Run the node until it is interrupted."""
    run_node(PlannerNode)
