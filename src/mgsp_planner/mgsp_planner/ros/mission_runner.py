"""Runs one mission on the planner node: its ticks, its new plans and its new maps."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from geometry_msgs.msg import PointStamped
from mgsp_interfaces.msg import Error

from mgsp_base.errors import InputError
from mgsp_base.limits import MOST_COORDINATE
from mgsp_base.pose import Point, Pose
from mgsp_base.protocol import ProgressReport, Sighting
from mgsp_base.ros.runtime import RequestError
from mgsp_planner.mission.belief import Belief
from mgsp_planner.mission.claim import claim_of
from mgsp_planner.mission.looks import LookHistory
from mgsp_planner.mission.mapping.beginning import begin
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.mission_roadmap import MissionRoadmap
from mgsp_planner.mission.replanning import Replan
from mgsp_planner.mission.saved_mission import SavedMission
from mgsp_planner.mission.states import Outcome
from mgsp_planner.model.headline import headline
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.robot import Robot
from mgsp_planner.ros.executor_clients import ExecutorClients
from mgsp_planner.ros.exploration import SlamListener
from mgsp_planner.ros.planning_task import GraphReply, PlanningTask
from mgsp_planner.ros.reported_team import camera_fault, reported_team

# Real seconds from taking up one map to fetching the next, which a growing map would always have.
_MAP_PERIOD = 5.0


class MissionRunner:
    """Leads a `mission` that began with a `plan`, on the graph in a `reply`.

    A search with no map has no such plan. Of one that `is_taken_over`, neither that is known nor
    when it `began`.
    """

    def __init__(
        self,
        task: PlanningTask,
        executors: ExecutorClients,
        mission: Mission,
        reply: GraphReply,
        plan: Plan | None,
    ) -> None:
        self.mission, self.plan, self.is_taken_over = mission, plan, False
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
        mission.on_event = lambda event: self._node.get_logger().info(str(event))
        executors.connect(list(mission.team.states))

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
            blind = not any(it.has_lidar for it in executors.reports.values())
            return (
                "no robot sends scans; check each executor's scan_topic, and the lidar's TF" * blind
            )

        if not await task.wait(lambda: not lack(), task.node.parameter("timeout")):
            raise RequestError(Error.UNAVAILABLE, lack())
        prepared = await task.node.in_worker(lambda: _prepare(reply))
        mission = Mission(reply.problem, *prepared, revision=_first_revision())
        if by_slam:
            await slam.hand_over(mission)
        task.stop_if_cancelled()
        for robot in team:
            mission.add_robot(robot, executors.reports[robot.name])
        task.node.get_logger().info("Setting off with no map")
        return cls(task, executors, mission, reply, None)

    @classmethod
    async def start_new(cls, task: PlanningTask, executors: ExecutorClients) -> "MissionRunner":
        """Plan a search for the robots that are there, and return its runner."""
        settings, team = task.mission_settings(), await task.locate(executors, everybody=False)
        plan, reply = await task.plan(team, settings)
        team = list(reply.problem.robots)
        if plan.method == "paper":
            reply = await task.fetch(team, reply.problem.settings, settings)
        roadmap, belief = await task.node.in_worker(lambda: _prepare(reply))
        task.stop_if_cancelled()
        mission = Mission(reply.problem, roadmap, belief, revision=_first_revision())
        for robot in team:
            mission.add_robot(robot, executors.reports[robot.name])
        mission.start(plan)
        chance = headline(plan.probability_of_detection, plan.out_of_reach_probability)
        task.node.get_logger().info(
            f"Setting off; {chance}, in {plan.expected_time:.1f} s on average"
        )
        for notice in roadmap.accounts.notices():
            task.node.get_logger().info(notice)
        return cls(task, executors, mission, reply, plan)

    @classmethod
    async def take_over(
        cls, task: PlanningTask, executors: ExecutorClients, saved: SavedMission
    ) -> "MissionRunner":
        """Return the runner of a search that an earlier planner has stored."""
        team = [replace(it.robot, start=it.pose) for it in saved.robots]
        reply = await task.fetch(team, task.settings(), task.mission_settings())
        mission = await task.node.in_worker(
            lambda: saved.restore(reply.problem, reply.graph, _first_revision())
        )
        task.stop_if_cancelled()
        task.node.get_logger().info(
            f"Took over a search that is {mission.phase.value} after {mission.time:.0f} s, with "
            f"a {headline(mission.claim.probability_of_detection)}"
        )
        runner = cls(task, executors, mission, reply, None)
        runner.is_taken_over = True
        return runner

    def on_report(self, name: str, report: ProgressReport) -> ProgressReport:
        """Pass on a report, and return it as the mission took it. The first makes a robot join."""
        if self.is_taken_over and report.sightings:
            # The mission's time stood still while no planner ran.
            aged = (it._replace(age=min(it.age, self.mission.time)) for it in report.sightings)
            report = report._replace(sightings=tuple(aged))
        if name in self.mission.team.states or self._add_robot(name, report):
            robot = self.mission.team.states[name].robot
            if fault := camera_fault(robot, report):
                report = report._replace(detector_fault=fault)
            self.mission.on_report(name, report, self._clock())
            if self._placed.get(name) != report.jumps:
                self._placed[name] = report.jumps
                self._widen_for(robot, report.position)
        return report

    def on_point(self, sighting: PointStamped) -> None:
        """Pass on what came on `object_found`. Only an executor can place one in another frame."""
        mission, (x, y) = self.mission, (sighting.point.x, sighting.point.y)
        if sighting.header.frame_id in ("", self.frame) and math.hypot(x, y) < MOST_COORDINATE:
            mission.sightings.add(None, Sighting(place=(x, y)), mission.roadmap, mission.time)
        if (
            mission.sightings.settings.ends_at_a_sighting(is_raw=False)
            or mission.sightings.has_found_all
        ):
            mission.end(Outcome.FOUND)
            self.send()

    def tick(self) -> None:
        """Let the mission act, and tell the robots. Planning goes to another thread."""
        clock = self._clock()
        self.mission.update(clock)
        # Simulated time stands still in this node while it prepares, so no earlier reading will do.
        if self.began is None and not self.is_taken_over:
            self.began = clock - self.mission.time
        if replan := self.mission.next_replan():
            self._node.spawn(partial(self._replan, replan))
        self.send()

    def send(self) -> None:
        """Tell the robots their commands."""
        self._executors.send(self.mission.team.traffic_states(), self.frame)

    def follow_map(self, edition: str, new_task: Callable[[], PlanningTask]) -> None:
        """Take up the map of this `edition` in a while, unless the mission has it."""
        if self._wants_maps() and edition != self._edition and time.monotonic() > self._map_due:
            self._edition, self._map_due = edition, math.inf
            self._node.spawn(partial(self._change_map, new_task))

    def _add_robot(self, name: str, report: ProgressReport) -> bool:
        try:
            (robot,) = reported_team(self._node, {name: report})
            if not self.mission.roadmap.suits(robot):
                raise InputError("no robot of its radius and sensor range was named at the start")
        except InputError as error:
            self._node.get_logger().error(f"{name} cannot join: {error}", throttle_duration_sec=30)
            return False
        self.mission.add_robot(robot, report)
        self.mission.note(name, "has joined")
        return True

    def _widen_for(self, robot: Robot, position: Point) -> None:
        """Have the roadmap built anew if a robot turns up in a part that it leaves out."""
        if (
            self._wants_maps()
            and not self.mission.outcome
            and self.mission.roadmap.leaves_out(robot, position)
        ):
            self.mission.note(robot.name, "is in a part that was out of reach")
            self._edition, self.mission.awaits_roadmap = "", True
            self._widenings += 1

    def _wants_maps(self) -> bool:
        outcome, is_given = self.mission.outcome, self.mission.problem.map_source == "given"
        return is_given and (
            outcome is None or (self.keeps_searching and outcome is not Outcome.FOUND)
        )

    def _clock(self) -> float:
        return self._node.get_clock().now().nanoseconds / 1e9

    async def _replan(self, replan: Replan) -> None:
        try:
            routes = await self._node.in_worker(replan.run)
        except Exception:
            self.mission.end(Outcome.INCOMPLETE, "planning failed; the planner's log says why")
            raise
        self.mission.adopt(routes, replan)
        self.tick()

    async def _change_map(self, new_task: Callable[[], PlanningTask]) -> None:
        mission, widenings = self.mission, self._widenings
        try:
            team = [replace(it.robot, start=Pose(*it.traffic.position)) for it in mission.team]
            task, old = new_task(), mission.problem
            # Of the node's parameters, only the margin of the roadmaps may change under way.
            settings = replace(old.settings, margin=task.settings().margin)
            reply = await task.fetch(team, settings, old.mission)
            take_backs = None
            while take_backs != (latest := [it.localisation.take_backs for it in mission.team]):
                take_backs, prepare = latest, partial(_prepare, reply, mission.belief.history())
                roadmap, belief = await self._node.in_worker(prepare)
            if self._wants_maps() and all(roadmap.suits(it.robot) for it in mission.team):
                mission.change_map(reply.problem, roadmap, belief)
            self._frame = reply.frame
            self._edition = reply.edition if widenings == self._widenings else ""
        except RequestError as error:
            if error.code == Error.UNAVAILABLE:
                self._edition = ""
            raise RequestError(error.code, f"Keeping the old map: {error}") from None
        finally:
            self._map_due = time.monotonic() + _MAP_PERIOD
            mission.awaits_roadmap = widenings != self._widenings


def _prepare(
    reply: GraphReply, history: LookHistory | None = None
) -> tuple[MissionRoadmap, Belief]:
    """Return what a mission needs on a new graph. This is slow, so it belongs in a worker."""
    roadmap, belief = begin(reply.problem, reply.graph, history)
    roadmap.accounts.notices()
    claim_of(belief)
    return roadmap, belief


def _first_revision() -> int:
    """Return a revision that no earlier planner has used."""
    return time.time_ns() // 1000
