"""One goal of the planner node, from the robots' poses as far as a plan."""

import time
from collections.abc import Callable, Sequence

from mgsp_interfaces.msg import Error, SearchGraph
from mgsp_interfaces.srv import BuildGraph
from rclpy.action.server import ServerGoalHandle
from rclpy.client import Client

from graph_builder.errors import require_positive
from graph_builder.ros.messages import from_graph_message, to_point_messages
from graph_builder.ros.runtime import AsyncNode, RequestError
from graph_builder.space import Space
from mgsp_planner.plan import Plan
from mgsp_planner.planning import plan_on_graph
from mgsp_planner.ros.executors import Executors
from mgsp_planner.ros.poses import from_pose_message
from mgsp_planner.ros.team import robot_names, team_at
from mgsp_planner.settings import Settings
from mgsp_planner.team import Pose, Robot

SETTINGS_PARAMETERS = {
    "time_limit": 10.0,
    **{name: getattr(Settings, name) for name in ("method", "seed", "margin", "coverage")},
}

# Seconds. The first graph also compiles kernels, perhaps on a slow computer.
_BUILD_TIMEOUT = 600.0


class CancelledError(Exception):
    """The goal's client no longer wants it."""


class PlanningJob:
    """Gathers what a plan needs, and makes it. Every step raises once the goal is cancelled."""

    def __init__(
        self,
        node: AsyncNode,
        goal: ServerGoalHandle,
        graphs: Client,
        announce: Callable[[str], None],
    ) -> None:
        self._node = node
        self._goal = goal
        self._graphs = graphs
        self._announce = announce
        self._timeout = node.parameter("timeout")
        require_positive("timeout", self._timeout)

    async def locate(self, executors: Executors) -> list[Pose]:
        """Return where the robots are now."""
        robots = robot_names(self._node)
        self._announce("Waiting for the robots' poses")
        executors.connect(robots)
        executors.reports.clear()
        if not await self._wait(lambda: executors.reports.keys() >= set(robots), self._timeout):
            silent = ", ".join(robot for robot in robots if robot not in executors.reports)
            raise RequestError(
                Error.UNAVAILABLE,
                f"no pose has come from {silent} in {self._timeout:g} s; check that an executor "
                "runs in that namespace, and that it has TF and a clock",
            )
        return [from_pose_message(executors.reports[robot].pose) for robot in robots]

    async def plan(self, starts: Sequence[Pose]) -> tuple[Plan, Space, str]:
        """Return the plan for robots at `starts`, its space, and the name of its frame."""
        team = team_at(self._node, starts)
        settings = Settings(**{name: self._node.parameter(name) for name in SETTINGS_PARAMETERS})
        self._announce("Building the search graph")
        message = await self._fetch_graph(team, settings)
        self._announce("Planning")
        graph = await self._node.in_worker(lambda: from_graph_message(message))
        plan = await self._node.in_worker(
            lambda: plan_on_graph(
                graph, team, settings, on_progress=lambda _: self.stop_if_cancelled()
            )
        )
        return plan, graph.space, message.header.frame_id

    def stop_if_cancelled(self) -> None:
        """Raise if the goal is cancelled. Any thread may call this."""
        if self._goal.is_cancel_requested:
            raise CancelledError

    async def _fetch_graph(self, team: Sequence[Robot], settings: Settings) -> SearchGraph:
        request = BuildGraph.Request(
            starts=to_point_messages(robot.start for robot in team),
            radius=float(team[0].radius),
            sensor_range=float(team[0].sensor_range),
            kind=SearchGraph.MESH if settings.method == "paper" else SearchGraph.ROADMAP,
            margin=float(settings.margin),
        )
        deadline = time.monotonic() + self._timeout
        while True:
            response = await self._call(request)
            if response.error.code == Error.NONE:
                return response.graph
            # The graph builder may have started before its map.
            if response.error.code != Error.UNAVAILABLE or time.monotonic() > deadline:
                raise RequestError(response.error.code, response.error.message)

    async def _call(self, request: BuildGraph.Request) -> BuildGraph.Response:
        graphs = self._graphs
        if await self._wait(graphs.service_is_ready, self._timeout):
            call = graphs.call_async(request)
            try:
                await self._wait(
                    lambda: call.done() or not graphs.service_is_ready(), _BUILD_TIMEOUT
                )
            finally:
                graphs.remove_pending_request(call)
            if call.done():
                return call.result()
        service = self._node.resolve_service_name(graphs.srv_name)
        raise RequestError(
            Error.UNAVAILABLE, f"{service} does not answer; check that graph_builder runs"
        )

    async def _wait(self, condition: Callable[[], bool], timeout: float) -> bool:
        """Wait up to `timeout` real seconds for `condition`, and tell whether it came true."""
        deadline = time.monotonic() + timeout
        while not condition() and time.monotonic() < deadline:
            self.stop_if_cancelled()
            await self._node.pause()
        return condition()
