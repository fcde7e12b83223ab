"""The optimiser's own cost, against plain geometry and against scoring from scratch."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graph_builder.atlas import build_atlas
from graph_builder.territory import Territory
from mgsp_planner.countdown import Countdown
from mgsp_planner.detection.crew import Recruit
from mgsp_planner.detection.terrain import survey
from mgsp_planner.detection.workshop import Workshop
from mgsp_planner.dice import new_dice
from mgsp_planner.scoring import detection_times
from mgsp_planner.team import Robot
from mgsp_planner.tracks import Sweep, drive
from tests.floor_plans import cluttered_maps, seeds

PLAIN = Robot(name="r", start=(1, 1), sensor_range=2)
SMALL = replace(PLAIN, radius=0.1, speed=0.3, sensor_range=1.5)
CAMERA = replace(PLAIN, field_of_view=1.5, turn_rate=2.0)
BOUND = replace(PLAIN, range_limit=12, return_to_start=True, checkpoints=[(1.5, 0.5), (0.5, 1.5)])


def set_up(map, robots):
    """Each robot is slower than the one before."""
    atlas = build_atlas(Territory(map, [robot.scout() for robot in robots]), 0)
    recruits = [
        Recruit(robot, atlas.start_of(k), 0.0, robot.range_limit, robot.checkpoints, 1.0 + k)
        for k, robot in enumerate(robots)
    ]
    workshop = Workshop(atlas, survey(atlas), recruits, np.zeros(len(atlas.samples), bool), 0.9)
    routes = workshop.complete(workshop.idle())
    workshop.calibrate(routes)
    return atlas, workshop, routes


def teams(*kinds):
    return st.lists(st.sampled_from(kinds), min_size=1, max_size=3)


@settings(max_examples=8)
@given(cluttered_maps(), teams(PLAIN, SMALL, CAMERA))
def test_the_cost_is_the_mean_detection_time_by_ray_casting(map, robots):
    atlas, workshop, routes = set_up(map, robots)
    sweeps = [
        Sweep(robot.sensor, drive(robot, *walk) * [1 + k, 1, 1, 1])
        for k, (robot, walk) in enumerate(
            zip(robots, workshop.walks(routes, home=False), strict=True)
        )
    ]
    times = np.sort(detection_times(map.walls, atlas.samples, sweeps))
    expected = np.minimum(times, max(it.track[-1, 0] for it in sweeps))[: int(0.9 * len(times))]
    # What a camera sees between two legs is left out.
    over = 0.25 if CAMERA in robots else 0.03
    assert 0.97 * expected.mean() <= workshop.cost(routes) <= (1 + over) * expected.mean()


@settings(max_examples=8)
@given(cluttered_maps(), teams(PLAIN, SMALL, CAMERA, BOUND), seeds)
def test_the_cost_kept_through_edits_equals_a_fresh_one(map, robots, seed):
    _, workshop, routes = set_up(map, robots)
    costs, edited = workshop.anneal(routes, [0.3, 0.03], 10**7, new_dice(seed), Countdown(None))
    assert edited != routes
    assert costs[-1] == pytest.approx(workshop.cost(edited), rel=1e-6)
