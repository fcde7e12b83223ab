import numpy as np
import pytest

from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.related.roads.network import RoadNetwork
from mgsp_planner.related.roads.ordering import shortest_order
from mgsp_planner.related.roads.planning import plan_tours
from tests.mgsp_planner.related.roads.networks import shortest_tour


def tour_length(distances, order):
    return sum(distances[order[step - 1], order[step]] for step in range(len(order)))


def straight(points):
    return np.hypot(*(points[:, None] - points).T)


def length_found(distances, iterations=30):
    order = shortest_order(distances, iterations=iterations, seed=0, countdown=Countdown(None))
    assert order[0] == 0
    assert sorted(order) == list(range(len(distances)))
    return tour_length(distances, order)


@pytest.mark.parametrize("scale", [1e-30, 1, 1e30])
@pytest.mark.parametrize("size", range(1, 9))
def test_a_few_stops_are_ordered_as_well_as_by_brute_force(size, scale):
    distances = straight(np.random.default_rng(size).random((size, 2))) * scale
    best = shortest_tour(distances, 0, range(1, size))
    assert length_found(distances) == pytest.approx(best, rel=1e-9, abs=0)


@pytest.mark.parametrize("size", [13, 14, 150])
def test_the_corners_of_a_polygon_are_taken_in_turn(size):
    angles = np.random.default_rng(size).permutation(size) * 2 * np.pi / size
    distances = straight(np.c_[np.cos(angles), np.sin(angles)])
    assert length_found(distances) == pytest.approx(2 * size * np.sin(np.pi / size))


def test_a_good_order_is_never_made_worse():
    distances = straight(np.random.default_rng(0).random((100, 2)))
    good = shortest_order(distances, iterations=30, seed=1, countdown=Countdown(None))
    found = length_found(distances[np.ix_(good, good)], iterations=1)
    assert found <= tour_length(distances, good) + 1e-9


def test_a_tree_is_toured_with_each_road_driven_twice():
    rng = np.random.default_rng(0)
    roads = [(str(rng.integers(place)), str(place), rng.uniform(1, 9), 1) for place in range(1, 90)]
    plan = plan_tours(RoadNetwork(roads), "0")
    assert plan.length == pytest.approx(2 * sum(road[2] for road in roads))


def test_an_even_grid_is_toured_with_one_road_for_each_place():
    roads = [(f"{x} {y}", f"{x + 1} {y}", 1, 1) for x in range(9) for y in range(10)]
    roads += [(f"{x} {y}", f"{x} {y + 1}", 1, 1) for x in range(10) for y in range(9)]
    assert plan_tours(RoadNetwork(roads), "0 0").length == 100
