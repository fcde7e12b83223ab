"""A whole search in one process, through the same mission and executors as the ROS nodes."""

import math
from collections.abc import Sequence
from dataclasses import replace

from graph_builder.atlas import build_atlas
from graph_builder.errors import InputError
from graph_builder.progress import OnProgress, Progress, ignore_progress
from graph_builder.territory import Territory
from mgsp_planner.mission.ground import Ground
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.replanning import Replan, Shares
from mgsp_planner.mission.rules import Outcome, Rules
from mgsp_planner.mission.seen import SeenArea
from mgsp_planner.mission.share import Share
from mgsp_planner.plan import Plan
from mgsp_planner.settings import Settings
from mgsp_planner.team import Robot
from mgsp_planner.tracks import earlier_sweeps, looks_along
from robot_executor.executor import HEADWAY, Executor
from robot_executor.settings import ExecutorSettings
from search_sim.faults import Faults
from search_sim.run import Run
from search_sim.world import World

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
        done = simulation.mission.seen.coverage if simulation.steps % 20 == 0 else None
        if done is not None:
            on_progress(Progress("Simulating", done))
    return simulation.run()


class Simulation:
    """A `world`, the `executors` of its robots, and a `mission` that begins with a `plan`."""

    def __init__(
        self,
        plan: Plan,
        object_at: Sequence[float] | None = None,
        faults: Faults | None = None,
        seed: int = 0,
        on_progress: OnProgress = ignore_progress,
    ) -> None:
        robots = [route.robot for route in plan.routes]
        self._plan = plan
        self._settings = Settings(iterations=_PLANNING_ITERATIONS, seed=seed)
        self.world = world = World(plan.map, robots, object_at, faults, seed)
        self.executors = {
            robot.name: Executor(world.navigators[robot.name], _settings_for(robot, world))
            for robot in robots
        }
        error, reach = world.faults.pose_noise, min(robot.sensor_range for robot in robots)
        if error >= reach / 2:
            raise InputError(f"the pose noise is {error:g} m; give less than half the sensor range")
        rules = Rules(
            coverage=plan.asked_coverage,
            pose_error=error,
            silence=max(Rules.silence, 5 * world.step_duration),
            seed=seed,
        )
        scouts = [
            it.scout(plan.kept_margin, error)._replace(sensor_range=it.sensor_range - error)
            for it in robots
        ]
        atlas = build_atlas(Territory(plan.map, scouts), plan.margin, on_progress)
        ground = Ground(atlas, robots)
        self.mission = Mission(ground, SeenArea(atlas, seed), rules)
        for sweep in earlier_sweeps([ground.sensor_of(robot) for robot in robots], plan.seen):
            self.mission.seen.look_from(looks_along(sweep)[:, 1:].tolist(), sweep.sensor)
        for robot in robots:
            start = robot.start
            self.mission.enlist(robot, self.executors[robot.name].update(0, start[:2], start.yaw))
        self.mission.adopt({route.robot.name: Share.planned(route) for route in plan.routes})
        self.steps = 0
        self._planning: tuple[float, Shares, Replan] | None = None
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
            coverage=mission.seen.coverage,
            unseen=mission.seen.unseen_places(),
            min_separation=world.min_separation if math.isfinite(world.min_separation) else None,
            object_at=world.object_at,
            tracks={name: disc.track for name, disc in world.discs.items()},
            events=list(mission.events),
            plan=self._plan,
        )

    def _exchange(self) -> None:
        world, mission = self.world, self.mission
        heard = [name for name in self.executors if not world.faults.is_silent(name, world.time)]
        for name, executor in self.executors.items():
            if not world.faults.has_failed(name, world.time):
                position, yaw = world.believed_position(name), world.discs[name].yaw
                report = executor.update(world.clock, position, yaw)
                if name in heard:
                    mission.hear(name, report, world.clock)
        if world.object_in_sight() and mission.outcome is None:
            mission.end(Outcome.FOUND)
        # As on the planner node, a new route goes out together with its first clearance.
        if self._planning is not None and world.time >= self._planning[0]:
            mission.adopt(*self._planning[1:])
            self._planning = None
        mission.update(world.clock)
        if replan := mission.next_replan():
            self._planning = world.time + _PLANNING_SECONDS, replan.run(self._settings), replan
        for name in heard:
            vehicle = mission.roster.members[name].vehicle
            self.executors[name].follow(vehicle.order)
            self.executors[name].clear(vehicle.clearance)


def _settings_for(robot: Robot, world: World) -> ExecutorSettings:
    """Return settings that suit a simulated robot, however slow it is.

    It drives right up to its goal and never slows down. So unless it has Nav2's goal tolerance, it
    needs its next goal only a step before.
    """
    slowest_headway = math.tau / robot.turn_rate + 4 * HEADWAY / robot.speed
    settings = ExecutorSettings(
        patience=max(ExecutorSettings.patience, slowest_headway),
        planner_timeout=max(ExecutorSettings.planner_timeout, 3 * world.step_duration),
    )
    if "tolerance" in world.faults.habits:
        return replace(
            settings, arrival_distance=settings.arrival_distance + world.faults.pose_noise
        )
    stride = robot.speed * world.step_duration
    return replace(
        settings, arrival_distance=1.01 * stride + world.faults.pose_noise, lookahead=0.0
    )
