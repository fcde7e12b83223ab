"""A whole search in one process, through the same mission and executors as the ROS nodes."""

import math
from collections.abc import Sequence

from graph_builder.errors import require_count
from graph_builder.progress import OnProgress, Progress, ignore_progress
from mgsp_planner.mission import Mission, Outcome
from mgsp_planner.plan import Plan
from mgsp_planner.team import Robot
from robot_executor.executor import HEADWAY_CELL, Executor, ExecutorSettings
from search_sim.run import Run
from search_sim.world import World


def simulate(
    plan: Plan,
    object_at: Sequence[float] | None = None,
    *,
    seed: int = 0,
    on_progress: OnProgress = ignore_progress,
) -> Run:
    """Drive `plan` until the object at `(x, y)` is seen, or to its end.

    The `seed` chooses the sample points by which coverage is measured.
    """
    require_count("the seed", seed, least=0)
    world = World(plan.map, [route.robot for route in plan.routes], object_at)
    mission = Mission(plan, world.space, seed=seed)
    executors = {
        name: Executor(disc, _settings_for(disc.robot, world.step_duration))
        for name, disc in world.discs.items()
    }
    while True:
        for name, executor in executors.items():
            position = world.discs[name].position
            executor.follow(*mission.orders[name])
            executor.update(world.time, position)
            revision, remaining, _ = executor.progress
            mission.report(name, world.time, position, revision=revision, remaining=remaining)
        if world.object_in_sight():
            mission.end(Outcome.FOUND)
        mission.update(world.time)
        if mission.outcome is not None:
            return Run(
                outcome=mission.outcome,
                time=world.time,
                coverage=mission.coverage,
                min_separation=world.min_separation if len(executors) > 1 else None,
                object_at=world.object_at,
                tracks={name: disc.track for name, disc in world.discs.items()},
                plan=plan,
            )
        world.step()
        on_progress(Progress("Simulating", world.time / max(plan.makespan, world.time)))


def _settings_for(robot: Robot, step_duration: float) -> ExecutorSettings:
    """Return settings that suit a simulated robot, however slow it is.

    It drives right up to its goal, so unlike one on Nav2 it needs its next only a step before.
    """
    slowest_headway = math.tau / robot.turn_rate + 4 * HEADWAY_CELL / robot.speed
    return ExecutorSettings(
        arrival_distance=1.01 * robot.speed * step_duration,
        patience=max(ExecutorSettings.patience, slowest_headway),
    )
