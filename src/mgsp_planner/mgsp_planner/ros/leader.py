"""Runs one mission on the planner node: its ticks, its new plans and its new maps."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from mgsp_interfaces.msg import Error

from graph_builder.errors import InputError, require_positive
from graph_builder.ros.runtime import RequestError
from mgsp_planner.mission.ground import Ground
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.replanning import Replan
from mgsp_planner.mission.rules import Outcome
from mgsp_planner.mission.seen import SeenArea
from mgsp_planner.mission.share import Share
from mgsp_planner.mission.state import State
from mgsp_planner.plan import Plan
from mgsp_planner.ros.executors import Executors
from mgsp_planner.ros.job import Fetched, Job
from mgsp_planner.ros.team import team_at
from mgsp_planner.settings import Settings
from mgsp_planner.team import Pose, Robot
from robot_executor.protocol import Report

# Real seconds from taking up one map to fetching the next, which a growing map would always have.
_MAP_PERIOD = 5.0


class Leader:
    """Leads a `mission` on the `fetched` atlas, which began with a `plan`.

    Of a search that was taken over, neither that is known nor when it `began`.
    """

    def __init__(
        self,
        job: Job,
        executors: Executors,
        mission: Mission,
        fetched: Fetched,
        plan: Plan | None,
    ) -> None:
        self.mission, self.frame, self.plan = mission, fetched.frame, plan
        self._node = job.node
        self._executors = executors
        self.began = None if plan is None else self._clock()
        # Whether a new map is taken up even after the search has ended, to search on.
        self.keeps_searching = self._node.parameter("keep_searching") is True
        self._edition, self._map_due = fetched.edition, 0.0
        seconds = self._node.parameter("replan_time")
        require_positive("replan_time", seconds)
        self._settings = Settings(time_limit=seconds, seed=mission.rules.seed)
        mission.on_event = lambda event: self._node.get_logger().info(str(event))
        executors.connect(list(mission.roster.members))

    @classmethod
    async def set_off(cls, job: Job, executors: Executors) -> "Leader":
        """Plan a search for the robots that are there, and return its leader."""
        rules, team = job.rules(), await job.locate(executors, everybody=False)
        plan, fetched = await job.plan(team)
        if plan.method == "paper":
            fetched = await job.fetch(team)
        ground, seen = await job.node.in_worker(
            lambda: (Ground(fetched.graph, fetched.robots), SeenArea(fetched.graph, rules.seed))
        )
        job.stop_if_cancelled()
        mission = Mission(ground, seen, rules, revision=_first_revision())
        for robot in team:
            mission.enlist(robot, executors.reports[robot.name])
        mission.adopt({route.robot.name: Share.planned(route) for route in plan.routes})
        job.node.get_logger().info(f"Setting off; the expected time is {plan.expected_time:.1f} s")
        if ground.narrow_gap_notice:
            job.node.get_logger().info(ground.narrow_gap_notice)
        return cls(job, executors, mission, fetched, plan)

    @classmethod
    async def take_over(cls, job: Job, executors: Executors, state: State) -> "Leader":
        """Return the leader of a search that an earlier planner has stored."""
        rules, team = job.rules(), [replace(post.robot, start=post.pose) for post in state.posts]
        fetched = await _fetch_for_any(job, team)
        mission = await job.node.in_worker(
            lambda: state.revive(Ground(fetched.graph, fetched.robots), rules, _first_revision())
        )
        job.stop_if_cancelled()
        job.node.get_logger().info(
            f"Took over a search that is {mission.phase.value} after {mission.time:.0f} s, with "
            f"{mission.seen.coverage:.1%} seen"
        )
        return cls(job, executors, mission, fetched, None)

    def hear(self, name: str, report: Report) -> None:
        """Pass on a report. The first from a robot makes it join."""
        if name in self.mission.roster.members or self._enlist(name, report):
            self.mission.hear(name, report, self._clock())

    def tick(self) -> None:
        """Let the mission act, and tell the robots. Planning goes to another thread."""
        self.mission.update(self._clock())
        if replan := self.mission.next_replan():
            self._node.spawn(partial(self._replan, replan))
        self.send()

    def send(self) -> None:
        """Tell the robots their orders."""
        self._executors.send(self.mission.roster.vehicles(), self.frame)

    def follow_map(self, edition: str, new_job: Callable[[], Job]) -> None:
        """Take up the map of this `edition` in a while, unless the mission has it."""
        if self._wants_maps() and edition != self._edition and time.monotonic() > self._map_due:
            self._edition, self._map_due = edition, math.inf
            self._node.spawn(partial(self._change_map, new_job))

    def _enlist(self, name: str, report: Report) -> bool:
        try:
            (robot,) = team_at(self._node, [Pose(*report.pose)], [name])
            if not self.mission.ground.suits(robot):
                raise InputError("no robot of its radius and sensor range was named at the start")
        except InputError as error:
            self._node.get_logger().error(f"{name} cannot join: {error}", throttle_duration_sec=30)
            return False
        self.mission.enlist(robot, report)
        self.mission.note(name, "has joined")
        return True

    def _wants_maps(self) -> bool:
        outcome = self.mission.outcome
        return outcome is None or (self.keeps_searching and outcome is not Outcome.FOUND)

    def _clock(self) -> float:
        return self._node.get_clock().now().nanoseconds / 1e9

    async def _replan(self, replan: Replan) -> None:
        try:
            paths = await self._node.in_worker(lambda: replan.run(self._settings))
        except Exception:
            self.mission.end(Outcome.INCOMPLETE, "planning failed; the planner's log says why")
            raise
        self.mission.adopt(paths, replan)
        self.tick()

    async def _change_map(self, new_job: Callable[[], Job]) -> None:
        mission = self.mission
        try:
            team = [replace(it.robot, start=Pose(*it.vehicle.position)) for it in mission.roster]
            fetched, memory = await _fetch_for_any(new_job(), team), mission.seen.memory()
            atlas, seed = fetched.graph, mission.rules.seed
            ground, seen = await self._node.in_worker(
                lambda: (Ground(atlas, fetched.robots), SeenArea(atlas, seed, memory))
            )
            if self._wants_maps() and all(ground.suits(it.robot) for it in mission.roster):
                mission.change_ground(ground, seen)
            self.frame, self._edition = fetched.frame, fetched.edition
        except RequestError as error:
            if error.code == Error.UNAVAILABLE:
                self._edition = ""
            raise RequestError(error.code, f"Keeping the old map: {error}") from None
        finally:
            self._map_due = time.monotonic() + _MAP_PERIOD


async def _fetch_for_any(job: Job, team: Sequence[Robot]) -> Fetched:
    """Return the atlas for `team` or, if some robot is not on the map, from one that is."""
    *tries, last = [team, *([replace(it, start=one.start) for it in team] for one in team)]
    for robots in tries:
        try:
            return await job.fetch(robots)
        except RequestError as error:
            if error.code != Error.BAD_INPUT:
                raise
    return await job.fetch(last)


def _first_revision() -> int:
    """Return a revision that no earlier planner has used."""
    return time.time_ns() // 1000
