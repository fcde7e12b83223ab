"""A whole search in one process, through the same mission and executors as the ROS nodes."""

import math
from collections.abc import Sequence
from dataclasses import replace

from graph_builder.graphs.team_roadmap import build_team_roadmap
from graph_builder.graphs.team_space import TeamSpace
from mgsp_base.errors import InputError
from mgsp_base.pose import Pose
from mgsp_base.progress_callback import OnProgress, Progress, ignore_progress
from mgsp_planner.mission.belief import Belief
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.mission_roadmap import MissionRoadmap
from mgsp_planner.mission.replanning import Replan, Routes
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.settings import MissionSettings
from robot_executor.executor import LEAST_PROGRESS, Executor
from robot_executor.settings import ExecutorSettings
from search_sim.embedded.faults import Faults
from search_sim.embedded.run import Run
from search_sim.embedded.world import World

# A replan takes this long on the robots' clock. Its work is counted, so that a seed fixes a run.
_PLANNING_SECONDS, _PLANNING_ITERATIONS = 1.0, 2


def simulate(
    plan: Plan,
    object_at: Sequence[float] | None = None,
    *,
    faults: Faults | None = None,
    seed: int = 0,
    on_progress: OnProgress = ignore_progress,
) -> Run:
    """Carry out `plan` until the object at `(x, y)` is seen, or to the end of the search.

    The `seed` fixes the new plans, the random `faults`, and the samples that measure the coverage.
    """
    simulation = Simulation(plan, object_at, faults, seed, on_progress)
    while simulation.mission.outcome is None:
        simulation.step()
        done = simulation.mission.belief.coverage if simulation.steps % 20 == 0 else None
        if done is not None:
            on_progress(Progress("Simulating", done))
    return simulation.run()


class Simulation:
    """A `world`, the `executors` of its robots, and a `mission` that begins with a `plan`.

    Each new plan gets so many `iterations` of work.
    """

    def __init__(
        self,
        plan: Plan,
        object_at: Sequence[float] | None = None,
        faults: Faults | None = None,
        seed: int = 0,
        on_progress: OnProgress = ignore_progress,
        iterations: int = _PLANNING_ITERATIONS,
    ) -> None:
        self._plan, robots = plan, [route.robot for route in plan.routes]
        self.world = world = World(plan.map, robots, object_at, faults, seed)
        self.executors = {
            robot.name: Executor(world.navigators[robot.name], _settings_for(robot, world))
            for robot in robots
        }
        problem = _problem_in(world, plan, seed, iterations)
        margin, error = problem.settings.kept_margin, problem.mission.pose_error
        geometries = [robot.geometry_under_error(margin, error) for robot in robots]
        graph = build_team_roadmap(TeamSpace(plan.map, geometries), plan.margin, on_progress)
        self.mission = Mission(problem, MissionRoadmap(problem, graph), Belief(graph, seed))
        for robot in robots:
            start = robot.start
            self.mission.add_robot(
                robot, self.executors[robot.name].update(0, start[:2], start.yaw)
            )
        self.mission.start(plan)
        self.steps = 0
        self._planning: tuple[float, Routes, Replan] | None = None
        self._exchange()

    def step(self) -> None:
        """Let the world move on, and the mission and the executors answer."""
        self.steps += 1
        self.world.step()
        self._exchange()

    def run(self) -> Run:
        """Return the result of a search that is over."""
        mission, world = self.mission, self.world
        assert mission.outcome is not None
        return Run(
            outcome=mission.outcome,
            reason=mission.reason,
            time=world.time,
            coverage=mission.belief.coverage,
            unseen=mission.belief.unseen_places(),
            min_separation=world.min_separation if math.isfinite(world.min_separation) else None,
            object_at=world.object_at,
            tracks={name: simulated.trajectory for name, simulated in world.robots.items()},
            events=list(mission.events),
            plan=self._plan,
        )

    def _exchange(self) -> None:
        world, mission = self.world, self.mission
        heard = [name for name in self.executors if not world.is_silent(name)]
        ages = []
        for name, executor in self.executors.items():
            if not world.has_failed(name):
                if world.sees_object(name):
                    executor.note_sighting(world.clock)
                true = Pose(*world.robots[name].position, world.robots[name].yaw)
                position = world.believed_position(name)
                report = executor.update(world.clock, position, true.yaw, odometry=true)
                if name in heard:
                    mission.on_report(name, report, world.clock)
                    if report.sighting_age is not None:
                        ages.append(min(report.sighting_age, mission.time))
        if ages:
            mission.on_sighting(min(ages))
        # As on the planner node, a new route goes out together with its first reservation.
        if self._planning is not None and world.time >= self._planning[0]:
            mission.adopt(*self._planning[1:])
            self._planning = None
        mission.update(world.clock)
        if replan := mission.next_replan():
            self._planning = world.time + _PLANNING_SECONDS, replan.run(), replan
        for name in heard:
            traffic = mission.team.states[name].traffic
            self.executors[name].follow(traffic.command)
            self.executors[name].reserve(traffic.reservation)


def _problem_in(world: World, plan: Plan, seed: int, iterations: int) -> SearchProblem:
    """Return the plan's problem, with the mission's settings that suit this `world`."""
    problem, error = plan.problem, world.faults.pose_noise
    if error >= min(robot.sensor_range for robot in problem.robots) / 2:
        raise InputError(f"the pose noise is {error:g} m; give less than half the sensor range")
    mission = MissionSettings(
        pose_error=error,
        silence=max(MissionSettings.silence, 5 * world.step_duration),
        replan_iterations=iterations,
    )
    return replace(problem, settings=replace(problem.settings, seed=seed), mission=mission)


def _settings_for(robot: Robot, world: World) -> ExecutorSettings:
    """Return settings that suit a simulated robot, however slow it is.

    It drives right up to its goal and never slows down. So unless it has Nav2's goal tolerance, it
    needs its next goal only a step before.
    """
    slowest_progress = math.tau / robot.turn_rate + 4 * LEAST_PROGRESS / robot.speed
    settings = ExecutorSettings(
        patience=max(ExecutorSettings.patience, slowest_progress),
        planner_timeout=max(ExecutorSettings.planner_timeout, 3 * world.step_duration),
        largest_correction=ExecutorSettings.largest_correction + 2 * world.faults.pose_noise,
    )
    if "tolerance" in world.faults.habits:
        return replace(
            settings, arrival_distance=settings.arrival_distance + world.faults.pose_noise
        )
    stride = robot.speed * world.step_duration
    return replace(
        settings, arrival_distance=1.01 * stride + world.faults.pose_noise, lookahead=0.0
    )
