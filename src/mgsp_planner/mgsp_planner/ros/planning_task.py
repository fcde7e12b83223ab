"""Gathers what a plan or a mission needs: the robots' poses, and a graph of the map."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from mgsp_interfaces.msg import Error, SearchGraph
from mgsp_interfaces.srv import BuildGraph
from rclpy.client import Client

from graph_builder.graphs.team_space import RobotGeometry
from graph_builder.ros.messages import from_graph_message, from_scout_messages, to_scout_messages
from mgsp_base.errors import InputError, require_not_negative, require_positive
from mgsp_base.limits import FURTHEST_START_MOVE
from mgsp_base.pose import Point, point_text
from mgsp_base.ros.runtime import AsyncNode, RequestError
from mgsp_planner.mapping.blank_map import blank_roadmap
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import USUAL_POSE_ERROR, Robot
from mgsp_planner.model.settings import MissionSettings, Settings
from mgsp_planner.model.sighting_settings import SightingSettings
from mgsp_planner.ros.executor_clients import ExecutorClients
from mgsp_planner.ros.exploration import blank_map_for, explores
from mgsp_planner.ros.reported_team import reported_team
from mgsp_planner.ros.team_parameters import robot_names, team_at
from mgsp_planner.search.feasibility import require_method_suits, require_possible_checkpoints
from mgsp_planner.search.planning import plan_on_graph

_SETTINGS = {
    "time_limit": 10.0,
    **{
        name: getattr(Settings, name)
        for name in ("method", "seed", "margin", "coverage", "scans_hide")
    },
}
_MISSION_SETTINGS = (
    "gap",
    "pose_error",
    "heading_error",
    "silence",
    "wait_for_robots",
    "replan_time",
    "max_time",
)
PLANNING_PARAMETERS = {
    **_SETTINGS,
    **{name: getattr(MissionSettings, name) for name in _MISSION_SETTINGS},
    **vars(SightingSettings()),
    "pose_error": USUAL_POSE_ERROR,
    "planner": "none",
    "timeout": 30.0,
    "muster": 10.0,
}

# Seconds. The first graph also compiles kernels, perhaps on a slow computer.
_BUILD_TIMEOUT = 600.0


class CancelledError(Exception):
    """Whoever asked for the task no longer wants it."""


class GraphReply(NamedTuple):
    """A `problem` on the graph builder's map, its `graph`, and that map's frame and edition."""

    problem: SearchProblem
    graph: Any
    frame: str
    edition: str
    # Where the graph has each robot start.
    starts: list[Point]


class PlanningTask:
    """It names each stage to `announce`. Every step raises once the task is `cancelled`."""

    def __init__(
        self,
        node: AsyncNode,
        graphs: Client,
        announce: Callable[[str], None] = lambda _: None,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self.node = node
        self._graphs = graphs
        self._announce = announce
        self._cancelled = cancelled
        self._timeout = node.parameter("timeout")
        require_positive("timeout", self._timeout)
        for name in ("muster", "pose_error"):
            require_not_negative(name, node.parameter(name))

    def settings(self) -> Settings:
        """Return the planner's settings."""
        given, planner = self.node.parameter, str(self.node.parameter("planner"))
        settings = Settings(
            **{name: given(name) for name in _SETTINGS},
            planner=None if planner in ("", "none") else planner,
        )
        settings.own_planner()
        return settings

    def mission_settings(self) -> MissionSettings:
        """Return the options of a mission."""
        parameter = self.node.parameter
        sightings = SightingSettings(**{name: parameter(name) for name in vars(SightingSettings())})
        return MissionSettings(
            **{name: parameter(name) for name in _MISSION_SETTINGS}, sightings=sightings
        )

    async def locate(self, executors: ExecutorClients, *, everybody: bool) -> list[Robot]:
        """Return the robots where they are: `everybody`, or those that report soon enough."""
        names, reports = robot_names(self.node), executors.reports
        self._announce("Waiting for the robots' poses")
        executors.connect(names)
        reports.clear()
        await self.wait(lambda: any(name in reports for name in names), self._timeout)
        patience = self._timeout if everybody else self.node.parameter("muster")
        await self.wait(lambda: reports.keys() >= set(names), patience * bool(reports))
        await self.wait(
            lambda: not any(report.is_in_doubt for report in reports.values()), patience
        )
        # A camera that is still starting has yet to say what it sees.
        await self.wait(
            lambda: not any(report.detector_fault for report in reports.values()),
            self.node.parameter("muster"),
        )
        present = [name for name in names if name in reports]
        if not present or (everybody and present != names):
            silent = ", ".join(name for name in names if name not in reports)
            raise RequestError(
                Error.UNAVAILABLE,
                f"no pose has come from {silent} in {self._timeout:g} s; check that an executor "
                "runs in that namespace, and that it has TF and a clock",
            )
        return reported_team(self.node, {name: reports[name] for name in present})

    async def plan(
        self, team: Sequence[Robot], mission: MissionSettings, reserve: float = 0.0
    ) -> tuple[Plan, GraphReply]:
        """Return the plan for those of `team` that are on the map, and the graph that it is on.

        It leaves a `reserve` of each range limit, unless checkpoints may need that.
        """
        if explores(self.node):
            raise InputError("with no map there is nothing to plan ahead; start a search instead")
        settings = self.settings()
        require_method_suits(settings, team)
        self._announce("Building the search graph")
        reply = await self.fetch(team, settings, mission, mesh=settings.method == "paper")
        if len(on_the_map := self._on_the_map(team, reply.starts)) < len(team):
            team = on_the_map
            reply = await self.fetch(team, settings, mission, mesh=settings.method == "paper")
        self._announce("Planning")

        def plan() -> Plan:
            if settings.method != "paper":
                require_possible_checkpoints(reply.graph.team_space, team)
            robots = tuple(
                robot
                if robot.checkpoints
                else replace(robot, range_limit=(1 - reserve) * robot.range_limit)
                for robot in reply.problem.robots
            )
            problem = replace(reply.problem, robots=robots)
            return plan_on_graph(problem, reply.graph, lambda _: self.stop_if_cancelled())

        return await self.node.in_worker(plan), reply

    async def fetch(
        self,
        team: Sequence[Robot],
        settings: Settings,
        mission: MissionSettings,
        *,
        mesh: bool = False,
    ) -> GraphReply:
        """Return the problem of `team` on the present map, with its roadmaps or its `mesh`.

        The roadmaps also suit the other kinds of robot that may join, as if they started with the
        first.
        """
        robots, error = list(team), self.node.parameter("pose_error")
        margin = 0.0 if mesh else float(settings.margin)
        named = [] if mesh else team_at(self.node, [team[0].start] * len(robot_names(self.node)))
        for robot in named:
            kinds = [robot.geometry(margin, error)[1:] for robot in robots]
            if robot.geometry(margin, error)[1:] not in kinds:
                robots.append(robot)
        geometries, spare = (
            [robot.geometry_under_error(margin, error) for robot in robots],
            tuple(robots[len(team) :]),
        )
        if explores(self.node):
            return await self._blank(
                SearchProblem(
                    blank_map_for(self.node, team),
                    tuple(team),
                    settings,
                    mission=mission,
                    spare_robots=spare,
                ),
                geometries,
            )
        request = BuildGraph.Request(
            scouts=to_scout_messages(geometries),
            kind=SearchGraph.MESH if mesh else SearchGraph.ROADMAP,
            margin=margin,
        )
        deadline = time.monotonic() + self._timeout
        response = await self._call(request)
        # The graph builder may have started before its map.
        while response.error.code == Error.UNAVAILABLE and time.monotonic() < deadline:
            response = await self._call(request)
        if response.error.code != Error.NONE:
            text = response.error.message
            blamed = (
                robot.name for robot in team if f"the start {point_text(robot.start)} " in text
            )
            raise RequestError(response.error.code, ": ".join([*islice(blamed, 1), text]))
        message = response.graph
        graph = await self.node.in_worker(lambda: from_graph_message(message))
        problem = SearchProblem(
            graph.map, tuple(team), settings, mission=mission, spare_robots=spare
        )
        starts = [geometry.start for geometry in from_scout_messages(message.scouts)][: len(team)]
        return GraphReply(problem, graph, message.header.frame_id, message.edition, starts)

    async def get_ready(self) -> None:
        """Wait until the node has its kernels, and a clock that runs."""
        await self.wait(lambda: self.node.is_ready, _BUILD_TIMEOUT)
        if not await self.wait(lambda: self.node.get_clock().now().nanoseconds > 0, self._timeout):
            raise RequestError(
                Error.UNAVAILABLE,
                "use_sim_time is on and no time has come on /clock; start the simulator, or "
                "turn it off",
            )

    def stop_if_cancelled(self) -> None:
        """Raise if the task is cancelled. Any thread may call this."""
        if self._cancelled():
            raise CancelledError

    async def _blank(
        self, problem: SearchProblem, geometries: Sequence[RobotGeometry]
    ) -> GraphReply:
        """Return the reply for a search with no map, which has no frame but that of the robots."""
        problem = replace(
            problem, map_source="slam" if self.node.parameter("slam") is True else "scans"
        )
        graph = await self.node.in_worker(lambda: blank_roadmap(problem, geometries))
        return GraphReply(problem, graph, "", "", [robot.start[:2] for robot in problem.robots])

    def _on_the_map(self, team: Sequence[Robot], starts: Sequence[Point]) -> list[Robot]:
        """Return the robots whose `starts` in the graph are near them, and tell of any moves."""
        near = []
        for robot, start in zip(team, starts, strict=True):
            moved, where = math.dist(start, robot.start[:2]), point_text(robot.start)
            if moved > FURTHEST_START_MOVE:
                self.node.get_logger().warning(
                    f"{robot.name} is at {where}, far from any place that it can drive in; "
                    "planning without it. Check its localisation"
                )
                continue
            near.append(robot)
            if moved > robot.radius:
                self.node.get_logger().warning(
                    f"{robot.name} is at {where}, where the map has no free space; it starts from "
                    f"{point_text(start)}"
                )
        return near or list(team)

    async def _call(self, request: BuildGraph.Request) -> BuildGraph.Response:
        graphs = self._graphs
        if await self.wait(graphs.service_is_ready, self._timeout):
            call = graphs.call_async(request)
            try:
                await self.wait(
                    lambda: call.done() or not graphs.service_is_ready(), _BUILD_TIMEOUT
                )
            finally:
                graphs.remove_pending_request(call)
            if call.done():
                return call.result()
        service = self.node.resolve_service_name(graphs.srv_name)
        raise RequestError(
            Error.UNAVAILABLE, f"{service} does not answer; check that graph_builder runs"
        )

    async def wait(self, condition: Callable[[], bool], timeout: float) -> bool:
        """Wait up to `timeout` real seconds for `condition`, and tell whether it came true."""
        deadline = time.monotonic() + timeout
        while not condition() and time.monotonic() < deadline:
            self.stop_if_cancelled()
            await self.node.pause()
        return condition()
