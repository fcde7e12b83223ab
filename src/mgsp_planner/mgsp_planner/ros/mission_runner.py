"""Runs one mission on the planner node: its ticks, its new plans and its new maps."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from geometry_msgs.msg import PointStamped
from mgsp_interfaces.msg import Error

from graph_builder.graphs.areas import whole_prior
from mgsp_base.errors import InputError
from mgsp_base.limits import MOST_COORDINATE
from mgsp_base.pose import Point, Pose
from mgsp_base.protocol import ProgressReport, Sighting
from mgsp_base.ros.runtime import RequestError
from mgsp_planner.mission.inputs import ExpectMap, Input, Join, NewMap, Report
from mgsp_planner.mission.jobs import Job
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.planning_job import PlanningJob
from mgsp_planner.mission.saved_mission import SavedMission
from mgsp_planner.model.ending import Cause, Ending, Outcome
from mgsp_planner.model.headline import headline
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.robot import Robot
from mgsp_planner.ros.executor_clients import ExecutorClients
from mgsp_planner.ros.exploration import SlamListener
from mgsp_planner.ros.planning_task import GraphReply, PlanningTask
from mgsp_planner.ros.reported_team import camera_fault, reported_team
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap

# Real seconds from taking up one map to fetching the next, which a growing map would always have.
_MAP_PERIOD = 5.0
# The fraction of a range limit that the first plan leaves for Nav2's detours.
_RANGE_RESERVE = 0.05


class MissionRunner:
    """Leads a `mission` on the graph in a `reply`, from its `first` inputs on.

    A search with no map has no `plan` among those. Of one that `is_taken_over`, neither that is
    known nor when it `began`.
    """

    def __init__(
        self,
        task: PlanningTask,
        executors: ExecutorClients,
        mission: Mission,
        reply: GraphReply,
        first: Sequence[Input],
        *,
        is_taken_over: bool = False,
    ) -> None:
        self.mission, self.is_taken_over = mission, is_taken_over
        self.plan = next((one for one in first if isinstance(one, Plan)), None)
        # Whether a job has raised, and whether another search has taken this one's place.
        self.has_failed = self.is_retired = False
        # Is told of each report whose poses count toward the search.
        self.on_look: Callable[[str, ProgressReport], None] = lambda *_: None
        self._waiting: list[Report] = []
        self._frame = reply.frame
        self._node = task.node
        self._executors = executors
        self.began: float | None = None
        # Whether a new map is taken up even after the search has ended, to search on.
        self.keeps_searching = self._node.parameter("keep_searching") is True
        self._edition, self._map_due = reply.edition, 0.0
        # The number of jumps after which each robot's place was last checked.
        self._placed: dict[str, int] = {}
        self._widenings = 0
        executors.connect([robot.name for robot in reply.problem.robots])
        self.step(*first)

    @property
    def frame(self) -> str:
        """The frame of the map."""
        return self._frame or self._executors.frame

    @classmethod
    async def explore(
        cls, task: PlanningTask, executors: ExecutorClients, slam: SlamListener
    ) -> "MissionRunner":
        """Return the runner of a search with no map, once there is something to map by."""
        settings, team = task.mission_settings(), await task.locate(executors, everybody=False)
        reply = await task.fetch(team, task.settings(), settings)
        by_slam = reply.problem.map_source == "slam"

        def lack() -> str:
            if by_slam:
                return slam.lack
            blind = not any(report.has_lidar for report in executors.reports.values())
            return (
                "no robot sends scans; check each executor's scan_topic, and the lidar's TF"
                if blind
                else ""
            )

        if not await task.wait(lambda: not lack(), task.node.parameter("timeout")):
            raise RequestError(Error.UNAVAILABLE, lack())
        mission = await task.node.in_worker(lambda: _mission_on(reply, executors.reports))
        first: list[Input] = [await slam.prepared_for(mission)] if by_slam else []
        task.stop_if_cancelled()
        first += [Join(robot, executors.reports[robot.name]) for robot in team]
        task.node.get_logger().info("Setting off with no map")
        return cls(task, executors, mission, reply, first)

    @classmethod
    async def start_new(cls, task: PlanningTask, executors: ExecutorClients) -> "MissionRunner":
        """Plan a search for the robots that are there, and return its runner."""
        settings, team = task.mission_settings(), await task.locate(executors, everybody=False)
        plan, reply = await task.plan(team, settings, reserve=_RANGE_RESERVE)
        team = list(reply.problem.robots)
        if plan.method == "paper":
            reply = await task.fetch(team, reply.problem.settings, settings)
        mission = await task.node.in_worker(lambda: _mission_on(reply, executors.reports))
        task.stop_if_cancelled()
        chance = headline(plan.probability_of_detection, plan.out_of_reach_probability)
        task.node.get_logger().info(
            f"Setting off; {chance}, in {plan.expected_time:.1f} s on average"
        )
        for notice in mission.belief.roadmap.area_summary.notices():
            task.node.get_logger().info(notice)
        joins = [Join(robot, executors.reports[robot.name]) for robot in team]
        return cls(task, executors, mission, reply, [*joins, plan])

    @classmethod
    async def take_over(
        cls, task: PlanningTask, executors: ExecutorClients, saved: SavedMission
    ) -> "MissionRunner":
        """Return the runner of a search that an earlier planner has stored."""
        team = [replace(robot.robot, start=robot.pose) for robot in saved.robots]
        reply = await task.fetch(team, task.settings(), task.mission_settings())
        mission = await task.node.in_worker(
            lambda: saved.restore(reply.problem, _prepared(reply), _first_revision())
        )
        task.stop_if_cancelled()
        task.node.get_logger().info(
            f"Took over a search that is {saved.phase.value} after {mission.time:.0f} s, with "
            f"a {headline(mission.claim.probability_of_detection)}"
        )
        return cls(task, executors, mission, reply, saved.first_inputs, is_taken_over=True)

    def on_report(self, name: str, report: ProgressReport) -> None:
        """Keep a report for the next step. A robot's first makes it join."""
        if self.is_taken_over and report.sightings:
            # The mission's time stood still while no planner ran.
            aged = (one._replace(age=min(one.age, self.mission.time)) for one in report.sightings)
            report = report._replace(sightings=tuple(aged))
        if name in self.mission.team.states or self._add_robot(name, report):
            robot = self.mission.team.states[name].robot
            if fault := camera_fault(robot, report):
                report = report._replace(detector_fault=fault)
            self._waiting.append(Report(name, report))
            if self._placed.get(name) != report.jumps:
                self._placed[name] = report.jumps
                self._widen_for(robot, report.position)
            if report.sightings:
                self.step()

    def on_point(self, sighting: PointStamped) -> None:
        """Pass on what came on `object_found`. Only an executor can place one in another frame."""
        x, y = sighting.point.x, sighting.point.y
        if sighting.header.frame_id in ("", self.frame) and math.hypot(x, y) < MOST_COORDINATE:
            self.step(Sighting(place=(x, y)))
        if self.mission.belief.problem.mission.sightings.ends_at_a_sighting(is_raw=False):
            self.step(Ending(Outcome.FOUND))

    def step(self, *inputs: Input) -> None:
        """Give the mission the waiting reports and the `inputs`, and carry out its commands."""
        if self.is_retired:
            return
        mission, logger = self.mission, self._node.get_logger()
        clock, (waiting, self._waiting) = self._clock(), (self._waiting, [])
        is_searching, commands = mission.outcome is None, mission.step(clock, [*waiting, *inputs])
        # Simulated time stands still in this node while it prepares, so no earlier reading will do.
        if self.began is None and not self.is_taken_over:
            self.began = clock - mission.time
        self._executors.send(commands, self.frame)
        for event in commands.events:
            logger.info(str(event))
        for job in commands.jobs:
            if isinstance(job, PlanningJob):
                logger.info(f"Planning again, as {job.reason}")
            self._node.spawn(partial(self._run, job))
        for name, report in waiting if is_searching else ():
            state = mission.team.states[name]
            if report.is_looking and state.is_trusted and not state.why_blind:
                self.on_look(name, report)

    def follow_map(self, edition: str, new_task: Callable[[], PlanningTask]) -> None:
        """Take up the map of this `edition` in a while, unless the mission has it."""
        if self._wants_maps() and edition != self._edition and time.monotonic() > self._map_due:
            self._edition, self._map_due = edition, math.inf
            self._node.spawn(partial(self._change_map, new_task))

    def _add_robot(self, name: str, report: ProgressReport) -> bool:
        try:
            (robot,) = reported_team(self._node, {name: report})
            if not self.mission.belief.roadmap.suits(robot):
                raise InputError("no robot of its radius and sensor range was named at the start")
        except InputError as error:
            self._node.get_logger().error(f"{name} cannot join: {error}", throttle_duration_sec=30)
            return False
        self.mission.events.note(name, "has joined")
        self.step(Join(robot, report))
        return True

    def _widen_for(self, robot: Robot, position: Point) -> None:
        """Have the roadmap built anew if a robot turns up in a part that it leaves out."""
        if (
            self._wants_maps()
            and not self.mission.outcome
            and self.mission.belief.roadmap.leaves_out(robot, position)
        ):
            self.mission.events.note(robot.name, "is in a part that was out of reach")
            self._edition, self._widenings = "", self._widenings + 1
            self.step(ExpectMap(is_coming=True))

    def _wants_maps(self) -> bool:
        outcome, is_given = self.mission.outcome, self.mission.belief.problem.map_source == "given"
        return is_given and (
            outcome is None or (self.keeps_searching and outcome is not Outcome.FOUND)
        )

    def _clock(self) -> float:
        return self._node.get_clock().now().nanoseconds / 1e9

    async def _run(self, job: Job[Any]) -> None:
        try:
            await self._node.in_worker(job.run)
        except Exception:
            self.has_failed = True
            self.step(Ending.without_a_find([Cause.PLANNING_FAILED.of()]))
            raise
        self.step(job)

    async def _change_map(self, new_task: Callable[[], PlanningTask]) -> None:
        mission, widenings = self.mission, self._widenings
        try:
            team = [
                replace(state.robot, start=Pose(*state.traffic.position)) for state in mission.team
            ]
            task, old = new_task(), mission.belief.problem
            # Of the node's parameters, only the margin of the roadmaps may change under way.
            settings = replace(old.settings, margin=task.settings().margin)
            reply = await task.fetch(team, settings, old.mission)
            roadmap = await self._node.in_worker(partial(_prepared, reply))
            if self._wants_maps() and all(roadmap.suits(state.robot) for state in mission.team):
                self.step(NewMap(reply.problem, roadmap))
            self._frame = reply.frame
            self._edition = reply.edition if widenings == self._widenings else ""
        except RequestError as error:
            if error.code == Error.UNAVAILABLE:
                self._edition = ""
            raise RequestError(error.code, f"Keeping the old map: {error}") from None
        finally:
            self._map_due = time.monotonic() + _MAP_PERIOD
            self.step(ExpectMap(widenings != self._widenings))


def _prepared(reply: GraphReply) -> PreparedRoadmap:
    """Return the roadmap of a `reply`, with what a step would otherwise have to work out."""
    roadmap = PreparedRoadmap(reply.problem, reply.graph)
    roadmap.area_summary.notices()
    whole_prior(reply.graph.team_space)
    return roadmap


def _mission_on(reply: GraphReply, reports: Mapping[str, ProgressReport]) -> Mission:
    mission = Mission(reply.problem, _prepared(reply), revision=_first_revision())
    mission.belief.live_map.prepare_round(
        [report.position for report in list(reports.values()) if report.has_lidar]
    )
    return mission


def _first_revision() -> int:
    """Return a revision that no earlier planner has used."""
    return time.time_ns() // 1000
