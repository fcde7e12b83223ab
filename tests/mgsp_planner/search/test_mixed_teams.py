"""Plans for unlike robots, cameras, range limits and checkpoints, against plain geometry."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import mgsp
from mgsp import InputError, Map, Prior, Robot, Settings, plan_search
from tests.support.floor_plans import clearance, cluttered_maps, free_points, room, seeds

QUICK = Settings(iterations=4)
CORRIDOR = room(40, 0.8)
# West of a lobby, a room behind a door of 0.4 m. East of it, a long passage to a hall.
WING = room(34, 8, (5, 0, 5.2, 3.8), (5, 4.2, 5.2, 8), (9, 0, 24, 3), (9, 5, 24, 8), (2, 2, 4, 6))


def passes_in_order(path, checkpoints, within=1e-9):
    left = list(checkpoints)
    for point in path:
        while left and math.dist(point, left[0]) <= within:
            left.pop(0)
    return not left


def test_only_the_small_robot_takes_the_narrow_door_and_the_fast_one_takes_the_far_hall():
    small = Robot(name="small", start=(7, 4), radius=0.1, speed=0.3, sensor_range=2)
    fast = Robot(name="fast", start=(7, 4), radius=0.35, speed=1.2, sensor_range=2)
    plan = plan_search(WING, [fast, small], QUICK)
    of_fast, of_small = (route.path for route in plan.routes)
    assert plan.searchable_area == pytest.approx(WING.free.area, rel=0.005)
    assert plan.coverage >= 0.995
    assert of_small[:, 0].min() < 3 < 5.2 < of_fast[:, 0].min()
    assert of_small[:, 0].max() < 24 < 30 < of_fast[:, 0].max()
    assert clearance(WING, of_fast) >= 0.35
    assert plan_search(WING, [fast], QUICK).searchable_area < 0.85 * WING.free.area


def test_a_turn_on_the_spot_scores_its_closed_form():
    robot = Robot(name="r", start=(5, 5), sensor_range=2, field_of_view=1.0, turn_rate=0.5)
    score = mgsp.evaluate(room(10, 10), [robot], [[(5, 5)]], turns=[[(0, 2.0), (0, 4.0)]])
    assert score.coverage == pytest.approx((1 + 4) * 2**2 / 2 / 100, rel=0.01)
    assert score.expected_time == pytest.approx(4 / 5 * 4, rel=0.04)
    assert score.makespan == pytest.approx(8)


def test_a_camera_turns_round_where_all_is_in_range():
    robot = Robot(name="r", start=(1.5, 1.5), field_of_view=1.0, speed=0.05)
    plan = plan_search(room(3, 3), [robot], QUICK)
    assert plan.coverage >= 0.995
    assert plan.routes[0].turns
    # One steady turn from the start gives this.
    assert plan.expected_time <= 1.15 * (math.tau - 1) ** 2 / 2 / math.tau


def test_a_camera_drives_down_a_corridor_without_stopping_to_look():
    robot = Robot(name="r", start=(0.4, 0.4), field_of_view=1.0)
    ahead = Map(CORRIDOR.free, prior=Prior.from_polygons([(shapely.box(2, 0, 40, 1), 1)], 0))
    plan = plan_search(ahead, [robot], QUICK)
    assert all(turn.waypoint == len(plan.routes[0].path) - 1 for turn in plan.routes[0].turns)
    assert plan.expected_time == pytest.approx(36.5**2 / 2 / 38 / 0.5, rel=0.02)


@pytest.mark.parametrize(("returns", "furthest"), [(False, 20), (True, 10)])
def test_a_limit_is_driven_to_its_end_and_no_further(returns, furthest):
    robot = Robot(name="r", start=(0.4, 0.4), range_limit=20, return_to_start=returns)
    plan = plan_search(CORRIDOR, [robot], QUICK)
    assert plan.routes[0].length <= 20
    assert plan.coverage == pytest.approx((0.4 + furthest + 3) / 40, abs=0.01)


@pytest.mark.long
def test_with_a_limit_seeing_more_comes_before_seeing_sooner():
    """The likelier end is too short to be worth turning round for."""
    map = Map(CORRIDOR.free, prior=Prior.from_polygons([(shapely.box(0, 0, 2, 1), 3)]))
    robot = Robot(name="r", start=(9, 0.4, math.pi), range_limit=14)
    plan = plan_search(map, [robot], Settings(iterations=20))
    assert plan.coverage == pytest.approx(20 / 44, abs=0.01)


def test_checkpoints_are_passed_in_order_and_the_search_goes_on_between_them():
    map, checkpoints = room(20, 12, (9.9, 0, 10.1, 9)), [(18, 2), (2, 10), (12, 6)]
    robot = Robot(name="r", start=(1, 1), checkpoints=checkpoints)
    plan = plan_search(map, [robot], Settings(iterations=8))
    (route,) = plan.routes
    assert passes_in_order(route.path, checkpoints)
    assert passes_in_order(route.waypoints, checkpoints)
    trip = [(1, 1), (9.6, 9.3), (10.4, 9.3), (18, 2), (10.4, 9.3), (2, 10), (10.4, 9.3), (12, 6)]
    afterwards = plan_search(map, [Robot(name="r", start=(12, 6))], QUICK, seen=[trip])
    in_turn = mgsp.evaluate(map, [robot], [np.vstack([trip, afterwards.routes[0].path])])
    assert plan.expected_time < 0.92 * in_turn.expected_time


def test_checkpoints_are_passed_although_nothing_is_left_to_see():
    robot = Robot(name="r", start=(1.5, 1.5), checkpoints=[(1.5, 1.5), (2, 2), (2, 2), (1, 1)])
    (route,) = plan_search(room(3, 3), [robot], QUICK).routes
    assert passes_in_order(route.path, robot.checkpoints)
    assert route.length == pytest.approx(1.5 * math.sqrt(2))


@pytest.mark.long
@settings(max_examples=12)
@given(cluttered_maps(), seeds, st.sampled_from(["auto", "greedy"]))
def test_every_route_keeps_its_robots_limits(map, seed, method):
    random, robots = np.random.default_rng(seed), []
    (roomy,) = [
        part
        for part in shapely.get_parts(map.free.buffer(-0.33))
        if part.contains(shapely.Point(1, 1))
    ]
    for number in range(random.integers(1, 4)):
        checkpoints = free_points(roomy, 20, seed + number)[: random.integers(3)]
        robots.append(
            Robot(
                name=str(number),
                start=(1, 1, random.uniform(-4, 4)),
                radius=random.choice([0.1, 0.3]),
                speed=random.uniform(0.2, 1),
                sensor_range=random.choice([1.5, 3]),
                field_of_view=random.choice([0.6, 2, math.tau]),
                range_limit=random.uniform(0.1, 25) + 30 * len(checkpoints),
                return_to_start=bool(random.integers(2)),
                checkpoints=checkpoints,
            )
        )
    plan = plan_search(map, robots, Settings(method=method, iterations=1))
    for robot, route in zip(robots, plan.routes, strict=True):
        assert shapely.LineString([route.path[0], *route.path]).length <= robot.range_limit
        assert clearance(map, route.path) >= robot.radius
        assert passes_in_order(route.path, robot.checkpoints)
        assert not robot.return_to_start or route.path[-1].tolist() == [1, 1]


def test_a_mixed_plan_survives_its_file_and_scores_the_same(tmp_path):
    camera = Robot(name="a", start=(1, 1), field_of_view=1, range_limit=9, return_to_start=True)
    plan = plan_search(
        room(8, 6), [camera, Robot(name="b", start=(1, 1), checkpoints=[(7, 5)])], QUICK
    )
    plan.save(tmp_path / "plan.json")
    routes = mgsp.Plan.load(tmp_path / "plan.json").routes
    robots, paths, turns = zip(
        *((route.robot, route.path, route.turns) for route in routes), strict=True
    )
    assert list(robots) == [route.robot for route in plan.routes]
    assert mgsp.evaluate(plan.map, robots, paths, turns=turns).expected_time == plan.expected_time


@pytest.mark.parametrize(
    ("traits", "cause"),
    [
        ({"checkpoints": [(1, 1)]}, "checkpoint 1 of r, at 1,1, has no way to it"),
        ({"checkpoints": [(8, 4), (15, 1)]}, "checkpoint 2 .* inside a wall"),
        ({"checkpoints": [(8, 0.1)]}, "nearer to a wall than the radius"),
        ({"checkpoints": [(17, 4)], "range_limit": 15, "return_to_start": True}, "least 20.0 m"),
        ({"checkpoints": [1, 2]}, "give a list of points"),
        ({"field_of_view": 60}, "looks like degrees"),
        ({"field_of_view": 1, "turn_rate": math.inf}, "finite turn rate"),
        ({"range_limit": 0}, "range limit is 0"),
    ],
)
def test_the_impossible_is_refused_by_its_cause(traits, cause):
    with pytest.raises(InputError, match=cause):
        plan_search(WING, [Robot(name="r", start=(7, 4), **traits)], QUICK)


def test_the_papers_method_takes_only_the_papers_robots():
    with pytest.raises(InputError, match="give the method 'auto'"):
        plan_search(WING, [Robot(name="r", start=(7, 4), range_limit=9)], Settings(method="paper"))
