"""The optimiser's own cost, against plain geometry and against scoring from scratch."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graph_builder.geometry.exposure import Exposure
from graph_builder.graphs.team_roadmap import build_team_roadmap
from graph_builder.graphs.team_space import TeamSpace
from mgsp_planner.model.detections import detection_times, detections_of
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.trajectory import SensorTrajectory, drive
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.optimisation.rng import new_rng
from mgsp_planner.search.aims import MissAim, SureAim
from mgsp_planner.search.kernels.roadmap_arrays import roadmap_arrays
from mgsp_planner.search.optimiser import PlanOptimiser
from mgsp_planner.search.robot_start import RobotStart
from tests.support.floor_plans import cluttered_maps, seeds

PLAIN = Robot(name="r", start=(1, 1), sensor_range=2)
SMALL = replace(PLAIN, radius=0.1, speed=0.3, sensor_range=1.5)
CAMERA = replace(PLAIN, field_of_view=1.5, turn_rate=2.0)
BOUND = replace(PLAIN, range_limit=12, return_to_start=True, checkpoints=[(1.5, 0.5), (0.5, 1.5)])
MISSING = replace(PLAIN, detection="0.7:0.6,2:0.1", turn_rate=math.inf)
WEAK = replace(PLAIN, detection="1.5:0.05", turn_rate=math.inf)
MISSING_CAMERA = replace(CAMERA, detection="0.5:0.2,1:0.7,2:0.1")


def set_up(map, robots):
    """Each robot is slower than the one before."""
    team_roadmap = build_team_roadmap(TeamSpace(map, [robot.geometry() for robot in robots]), 0)
    starts = [
        RobotStart.fresh(robot, team_roadmap.start_of(k))._replace(pace=1.0 + k)
        for k, robot in enumerate(robots)
    ]
    samples = team_roadmap.samples
    aim = SureAim(team_roadmap, starts, np.zeros(len(samples), bool), 0.9)
    if any(robot.detection for robot in robots):
        aim = MissAim(team_roadmap, starts, samples, Exposure.none(len(samples)), 0.9)
    optimiser = PlanOptimiser(aim, roadmap_arrays(team_roadmap))
    routes = optimiser.complete(optimiser.idle())
    optimiser.calibrate(routes)
    return team_roadmap, optimiser, routes


def teams(*kinds):
    return st.lists(st.sampled_from(kinds), min_size=1, max_size=3)


@settings(max_examples=8)
@given(cluttered_maps(), teams(PLAIN, SMALL, CAMERA))
def test_the_cost_is_the_mean_detection_time_by_ray_casting(map, robots):
    team_roadmap, optimiser, routes = set_up(map, robots)
    optimiser.aim.makespan_weight = 0.0
    trajectories = [
        SensorTrajectory(robot.sensor, drive(robot, path.points, path.turns) * [1 + k, 1, 1, 1])
        for k, (robot, path) in enumerate(
            zip(robots, optimiser.route_paths(routes, home=False), strict=True)
        )
    ]
    times = np.sort(detection_times(map.walls, team_roadmap.samples, trajectories))
    expected = np.minimum(times, max(trajectory.trajectory[-1, 0] for trajectory in trajectories))[
        : int(0.9 * len(times))
    ]
    # What a camera sees between two legs is left out.
    over = 0.25 if CAMERA in robots else 0.03
    assert 0.97 * expected.mean() <= optimiser.cost(routes) <= (1 + over) * expected.mean()


@settings(max_examples=8)
@given(cluttered_maps(), teams(PLAIN, SMALL, CAMERA, BOUND), seeds)
def test_the_cost_kept_through_edits_equals_a_fresh_one(map, robots, seed):
    _, optimiser, routes = set_up(map, robots)
    costs, edited = optimiser.anneal(routes, [0.3, 0.03], 10**7, new_rng(seed), Countdown(None))
    assert edited != routes
    assert costs[-1] == pytest.approx(optimiser.cost(edited), rel=1e-6)


@settings(max_examples=6)
@given(cluttered_maps(), teams(MISSING, WEAK, MISSING_CAMERA), seeds)
def test_with_misses_the_cost_is_the_mean_detection_time_by_ray_casting(map, robots, seed):
    _, optimiser, routes = set_up(map, robots)
    costs, routes = optimiser.anneal(routes, [0.1, 0.01], 10**7, new_rng(seed), Countdown(None))
    assert costs[-1] == pytest.approx(optimiser.cost(routes), rel=1e-4)
    routes, trajectories = optimiser.complete(routes), []
    for k, path in enumerate(optimiser.route_paths(routes, home=False)):
        pace, robot = 1 + k, robots[k]
        slow = replace(robot, speed=robot.speed / pace, turn_rate=robot.turn_rate / pace)
        trajectories.append(SensorTrajectory(robot.sensor, drive(slow, path.path, path.turns)))
    samples = optimiser.team_roadmap.samples
    times, detected, *_ = detections_of(
        map.walls, samples, trajectories, Exposure.none(len(samples))
    )
    early = np.diff(np.minimum(detected.cumsum() / len(samples), 0.9), prepend=0)
    assert early.sum() > 0.88
    over = 0.3 if MISSING_CAMERA in robots else 0.08
    assert 0.95 <= optimiser.cost(routes) / np.average(times, weights=early) <= 1 + over
