"""The methods that plan for detection time itself."""

import math
from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import mgsp
from graph_builder.graphs.configuration_space import ConfigurationSpace
from mgsp import Map, Prior, Robot, Settings, plan_search
from tests.conftest import ROOT
from tests.support.floor_plans import clearance, cluttered_maps, room

QUICK = Settings(iterations=4)
CORRIDOR = room(40, 0.8)


def team(*starts, **body):
    return [Robot(name=f"r{k}", start=start, **body) for k, start in enumerate(starts)]


@pytest.fixture(scope="module")
def office():
    return mgsp.read_map(ROOT / "maps" / "office.yaml")


@pytest.fixture(scope="module")
def office_plan(office):
    return plan_search(office, team((1, 1)), Settings(iterations=10))


def test_a_room_seen_from_the_start_needs_no_driving():
    plan = plan_search(room(3, 3), team((1.5, 1.5)), QUICK)
    assert (plan.expected_time, plan.makespan, plan.coverage, plan.time_to_99) == (0, 0, 1, 0)
    assert len(plan.routes[0].waypoints) == 0


def test_a_corridor_is_driven_straight_down_in_its_closed_form_time():
    plan = plan_search(CORRIDOR, team((0.4, 0.4)), QUICK)
    drive = 40 * plan.coverage - 3.4
    assert plan.coverage >= 0.995
    assert plan.expected_time == pytest.approx(drive**2 / 2 / (40 * plan.coverage) / 0.5, rel=0.01)
    assert plan.time_to_50 == pytest.approx((20 - 3.4) / 0.5, rel=0.01)
    assert plan.time_to_90 == pytest.approx((36 - 3.4) / 0.5, rel=0.01)
    assert len(plan.routes[0].waypoints) == 1
    times, fractions = plan.curve.T
    assert fractions == pytest.approx(np.minimum((3.4 + 0.5 * times) / 40, 1), abs=0.004)


def test_two_robots_in_a_corridor_part_ways():
    plan = plan_search(CORRIDOR, team((20, 0.4), (20, 0.4), turn_rate=math.inf), QUICK)
    assert plan.expected_time == pytest.approx(17**2 / 2 / 20 / 0.5, rel=0.02)


@pytest.mark.parametrize(("likely", "side"), [((0, 0, 10, 1), -1), ((30, 0, 40, 1), 1)])
def test_a_prior_turns_the_search_round(likely, side):
    map = Map(CORRIDOR.free, prior=Prior.from_polygons([(shapely.box(*likely), 20)]))
    (route,) = plan_search(map, team((20, 0.4, math.pi / 2)), QUICK).routes
    assert side * (route.waypoints[0, 0] - 20) > 10
    assert side * (route.waypoints[-1, 0] - 20) < -10


def test_where_the_prior_is_zero_nobody_goes():
    map = Map(CORRIDOR.free, prior=Prior.from_polygons([(shapely.box(30, 0, 40, 1), 1)], 0))
    plan = plan_search(map, team((20, 0.4)), QUICK)
    assert plan.routes[0].path[:, 0].min() == 20
    assert plan.expected_time == pytest.approx((35 - 23) / 0.5, rel=0.01)


def test_a_keep_out_zone_is_seen_into_and_never_entered():
    zone = shapely.box(3, 2, 7, 6)
    plan = plan_search(Map(room(10, 8).free, keep_out=zone), team((1, 1)), QUICK)
    assert shapely.LineString(plan.routes[0].path).distance(zone) >= 0.22
    assert plan.searchable_area == pytest.approx(80)
    assert plan.coverage >= 0.995


@pytest.mark.parametrize("method", ["auto", "greedy"])
def test_lower_coverage_stops_sooner(method):
    plan = plan_search(
        CORRIDOR, team((0.4, 0.4)), Settings(method=method, coverage=0.6, iterations=4)
    )
    assert 0.6 <= plan.coverage < 0.7
    assert plan.time_to_90 is None


def test_what_is_seen_already_is_not_searched_again():
    plan = plan_search(CORRIDOR, team((20, 0.4)), QUICK, seen=[[(0.4, 0.4), (20, 0.4)]])
    assert plan.routes[0].path[:, 0].min() == 20
    assert plan.coverage >= 0.995
    assert plan.expected_time == pytest.approx(17 / 2 / 0.5, rel=0.03)
    assert mgsp.simulate(plan).outcome.value == "exhausted"


def test_paths_keep_the_margin_but_pass_a_narrow_door():
    map = room(14, 7, (7, 0, 7.2, 3.25), (7, 3.75, 7.2, 7), (2.5, 2.5, 3.5, 3.5))
    robots = team((1, 1), sensor_range=2, min_passage=0)
    plan = plan_search(map, robots, Settings(margin=0.3, iterations=4))
    path = plan.routes[0].path
    assert path[:, 0].max() > 10
    away_from_door = shapely.LineString(path) - shapely.Point(7.1, 3.5).buffer(1)
    assert plan.coverage >= 0.995
    assert clearance(map, path) >= 0.22
    assert away_from_door.distance(map.free.boundary) >= 0.52


@pytest.mark.parametrize(("turn_rate", "side"), [(math.inf, -1), (0.05, 1)])
def test_the_nearer_end_comes_first_unless_turning_round_takes_too_long(turn_rate, side):
    (route,) = plan_search(CORRIDOR, team((15, 0.4, 0), turn_rate=turn_rate), QUICK).routes
    assert side * (route.waypoints[0, 0] - 15) > 5


@pytest.mark.long
@settings(max_examples=10)
@given(cluttered_maps(), st.floats(0, 0.35), st.floats(0, 0.3), st.floats(1, 6), st.integers(1, 3))
def test_every_plan_is_clear_of_the_walls_and_sees_enough(map, radius, margin, reach, robots):
    robots = team(*[(1, 1)] * robots, radius=radius, sensor_range=reach)
    plan = plan_search(map, robots, Settings(margin=margin, iterations=1))
    assert plan.coverage >= 0.994
    assert min(clearance(map, route.path) for route in plan.routes) >= radius


def test_robots_in_sealed_rooms_each_search_their_own():
    plan = plan_search(room(12, 5, (6, 0, 6.1, 5)), team((11, 1), (1, 1), sensor_range=1.5), QUICK)
    assert plan.routes[0].path[:, 0].min() > 6 > plan.routes[1].path[:, 0].max()
    assert plan.coverage >= 0.995


def test_auto_beats_greedy_and_the_paper(office, office_plan):
    for method in ("greedy", "paper"):
        other = plan_search(office, team((1, 1)), Settings(method=method, iterations=4))
        assert office_plan.expected_time < 0.95 * other.expected_time


def test_a_navigator_drives_the_path_from_fewer_waypoints(office, office_plan):
    (route,), space = office_plan.routes, ConfigurationSpace(office, 0.22, [(1, 1)])
    goals = [route.path[0], *route.waypoints]
    driven = shapely.LineString(np.vstack([space.shortest_path(a, b) for a, b in pairwise(goals)]))
    # The path keeps 0.15 m at corners that a navigator hugs, and may round them 0.1 m further out.
    assert driven.hausdorff_distance(shapely.LineString(route.path)) <= 0.25
    assert len(route.waypoints) < 0.8 * len(route.path)


def test_a_simulated_robot_takes_as_long_as_planned(office, office_plan):
    (trajectory,) = mgsp.simulate(office_plan).tracks.values()
    driven = mgsp.evaluate(office, team((1, 1)), [trajectory[:, [1, 2, 0]]])
    assert driven.expected_time == pytest.approx(office_plan.expected_time, rel=0.05)


def test_the_number_of_cores_changes_nothing(monkeypatch):
    def paths(cores):
        monkeypatch.setattr("mgsp_planner.search.roadmap_methods.core_count", lambda: cores)
        plan = plan_search(
            room(12, 9, (4, 0, 4.2, 6)), team((1, 1), (1, 1)), Settings(iterations=6)
        )
        return [route.path.tolist() for route in plan.routes]

    assert paths(1) == paths(3)


def test_a_plan_is_complete_even_with_no_time_at_all(office):
    assert plan_search(office, team((1, 1)), Settings(time_limit=1e-9)).coverage >= 0.995
