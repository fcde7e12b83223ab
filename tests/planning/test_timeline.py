"""The optimiser's own cost, against plain geometry and against scoring from scratch."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graph_builder.roadmap import build_roadmap
from graph_builder.space import Space
from mgsp_planner.countdown import Countdown
from mgsp_planner.detection.itinerary import Crew
from mgsp_planner.detection.terrain import survey
from mgsp_planner.detection.workshop import Workshop
from mgsp_planner.dice import new_dice
from mgsp_planner.scoring import detection_times
from mgsp_planner.team import Robot
from mgsp_planner.tracks import drive
from tests.floor_plans import cluttered_maps, seeds

ROBOT = Robot(name="r", start=(1, 1), sensor_range=2)


def set_up(map, robots):
    """Each robot is slower than the one before."""
    roadmap = build_roadmap(Space(map, ROBOT.radius, [(1, 1)] * robots), ROBOT.sensor_range, 0)
    nothing = np.zeros(len(roadmap.samples), dtype=bool)
    crew = Crew(np.arange(robots, dtype=np.int32), np.zeros(robots), 1.0 + np.arange(robots))
    workshop = Workshop(roadmap, survey(roadmap, ROBOT), crew, nothing, 0.9)
    routes = workshop.complete(crew.idle())
    workshop.calibrate(routes)
    return roadmap, workshop, routes


@settings(max_examples=8)
@given(cluttered_maps(), st.integers(1, 3))
def test_the_cost_is_the_mean_detection_time_by_ray_casting(map, robots):
    roadmap, workshop, routes = set_up(map, robots)
    tracks = [
        drive(ROBOT, workshop.path(route)) * [pace, 1, 1]
        for route, pace in zip(routes, workshop.crew.paces, strict=True)
    ]
    times = np.sort(detection_times(map.walls, roadmap.samples, tracks, ROBOT.sensor_range))
    expected = np.minimum(times, max(track[-1, 0] for track in tracks))[: int(0.9 * len(times))]
    assert workshop.cost(routes) == pytest.approx(expected.mean(), rel=0.03)


@settings(max_examples=8)
@given(cluttered_maps(), st.integers(1, 3), seeds)
def test_the_cost_kept_through_edits_equals_a_fresh_one(map, robots, seed):
    _, workshop, routes = set_up(map, robots)
    costs, edited = workshop.anneal(routes, [0.3, 0.03], 10**7, new_dice(seed), Countdown(None))
    assert edited != routes
    assert costs[-1] == pytest.approx(workshop.cost(edited), rel=1e-6)
