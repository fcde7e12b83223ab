from collections import Counter
from itertools import pairwise, product

import numpy as np
import pytest

from mgsp_base.errors import InputError
from mgsp_planner.related.roads.network import RoadNetwork
from mgsp_planner.related.roads.planning import plan_tours
from tests.mgsp_planner.related.roads.networks import (
    direct_lengths,
    floyd_warshall,
    paper_roads,
    shortest_tour,
    uneven_roads,
)


def plan_of(roads, vehicles=None, **options):
    return plan_tours(RoadNetwork(roads), "0", vehicles, iterations=2, **options)


def random_case(seed):
    rng = np.random.default_rng(seed)
    roads = uneven_roads(rng, int(rng.integers(2, 70)))
    vehicles = [*rng.integers(0, 5, 3).tolist(), int(rng.integers(1, 9))]
    return roads, vehicles if seed % 3 else None


@pytest.mark.parametrize("vehicles", [None, [1, 4, 16, 64]])
def test_the_papers_network_gives_its_tables(vehicles):
    plan = plan_of(paper_roads(lambda level: 10 ** (4 - level)), vehicles)
    by_level = [[tour for tour in plan.tours if tour.level == level] for level in (1, 2, 3, 4)]
    assert [len(tours) for tours in by_level] == [1, 4, 16, 64]
    assert [sum(len(tour.stops) for tour in tours) for tours in by_level] == [4 - 1, 12, 48, 192]
    assert [len({tour.hand_over for tour in tours}) for tours in by_level[1:]] == [4, 16, 64]
    assert plan.length == 4 * (1000 + 4 * 100 + 16 * 10 + 64)
    # The last stop of the first tour is reached at 3,000, and all beyond it is done by 3,400.
    assert plan.makespan == 4000


def test_the_papers_addresses_tell_the_vehicle_and_its_hand_over():
    rng = np.random.default_rng(0)
    plan = plan_of(paper_roads(lambda _: rng.uniform(1, 2)))
    assert list(plan.addresses.values()) == ["".join(a) for a in product("1234", *["0123"] * 3)]
    assert plan.addresses["0"] == "1000"
    for tour in plan.tours:
        stem = plan.addresses[tour.hand_over][: tour.level - 1]
        digits = "234" if tour.level == 1 else "123"
        expected = {(stem + digit).ljust(4, "0") for digit in digits}
        assert {plan.addresses[stop] for stop in tour.stops} == expected


def test_addresses_take_dots_when_a_rank_has_two_digits():
    plan = plan_of([("0", "hub", 1, 1), *(("hub", f"bay {n}", n, 7) for n in range(1, 12))])
    assert [plan.addresses[name] for name in ("0", "bay 2", "bay 11")] == ["1.0", "2.2", "2.11"]


@pytest.mark.parametrize("seed", range(60))
def test_every_place_is_served_once_by_the_widest_vehicle_and_on_roads_that_it_fits(seed):
    roads, vehicles = random_case(seed)
    plan = plan_of(roads, vehicles)
    places = {name for road in roads for name in road[:2]}
    assert sorted(stop for tour in plan.tours for stop in tour.stops) == sorted(places - {"0"})
    assert plan.addresses.keys() == places
    assert len(set(plan.addresses.values())) == len(places)
    for level, used in Counter(tour.level for tour in plan.tours).items():
        assert vehicles is None or used <= vehicles[level - 1]

    levels = [level for level in (1, 2, 3, 4) if vehicles is None or vehicles[level - 1]]
    distances = {level: floyd_warshall(roads, level) for level in levels}
    arrivals = {"0": (None, 0, 0)}
    for tour in plan.tours:
        giver, giver_level, arrival = arrivals[tour.hand_over]
        assert (tour.receives_from, tour.start) == (giver, pytest.approx(arrival))
        assert giver_level < tour.level
        assert tour.path[0] == tour.path[-1] == tour.hand_over
        fitting = direct_lengths(roads, tour.level)
        assert set(pairwise(tour.path)) <= fitting.keys()
        driven = np.cumsum([0, *(fitting[step] for step in pairwise(tour.path))])
        assert tour.length == pytest.approx(driven[-1])
        assert tour.stops == sorted(tour.stops, key=tour.path.index)
        for stop in tour.stops:
            assert tour.level == min(k for k in levels if distances[k]["0", stop] < np.inf)
            arrivals[stop] = tour.vehicle, tour.level, tour.start + driven[tour.path.index(stop)]
        if len(tour.stops) <= 6:
            best = shortest_tour(distances[tour.level], tour.hand_over, tour.stops)
            assert tour.length == pytest.approx(best)


@pytest.mark.parametrize("seed", range(10))
def test_a_district_is_nearest_to_its_hand_over_and_sharing_never_lengthens_the_longest(seed):
    roads = uneven_roads(np.random.default_rng(seed), 60)
    alone = plan_of(roads)
    shared = plan_of(roads, [sum(tour.level == k for tour in alone.tours) for k in (1, 2, 3, 4)])
    for level in {tour.level for tour in alone.tours}:
        before, after = ([t for t in plan.tours if t.level == level] for plan in (alone, shared))
        assert max(t.length for t in after) <= max(t.length for t in before) + 1e-6
        distances = floyd_warshall(roads, level)
        wider = ["0", *(stop for t in alone.tours if t.level < level for stop in t.stops)]
        for hand_over, stop in ((t.hand_over, stop) for t in before for stop in t.stops):
            nearest = min(distances[place, stop] for place in wider)
            assert distances[hand_over, stop] == pytest.approx(nearest)


def test_vehicles_go_where_the_work_is():
    roads = [("0", "far", 100, 1), ("0", "shed", 1, 2), *(("far", bay, 5, 2) for bay in "abcdef")]
    tours = plan_of(roads, [1, 4]).tours[1:]
    assert [(t.hand_over, t.length) for t in tours] == [("0", 2), *[("far", 20)] * 3]


def test_a_wide_vehicle_goes_round_a_narrow_shortcut_and_a_narrow_one_takes_it():
    roads = [("0", "a", 10, 1), ("0", "a", 1, 2)]
    assert [plan_of(roads, vehicles).length for vehicles in ([1, 1], [1], [0, 1])] == [20, 20, 2]


def test_neither_threads_nor_the_order_of_the_roads_change_the_plan():
    roads = uneven_roads(np.random.default_rng(1), 150, levels=2)
    backwards = [(b, a, length, level) for a, b, length, level in roads[::-1]]
    assert plan_of(roads, [2, 3], threads=1) == plan_of(backwards, [2, 3], threads=3)


LANE = [("0", "a", 1, 1), ("a", "b", 1, 3), ("b", "c", 1, 1)]


@pytest.mark.parametrize(
    ("roads", "vehicles", "message"),
    [
        ([], None, "there are no roads"),
        ([("0", "a", 1)], None, "give two names, a length and a level"),
        ([("0", 1, 1, 1)], None, "called 1; give its name as text"),
        ([("0", "a", "1", 1)], None, "length from '0' to 'a' is the text '1'"),
        ([("0", "a", 1e308, 1)], None, "give at most 1e"),
        ([("00", "a", 1, 1)], None, "no road leads to '0'; give a place such as '00'"),
        ([*LANE, ("x", "y", 1, 1)], None, "no roads join the depot '0' to 'x' and 1 more"),
        (LANE, [1, 1], "way to 'b' and 1 more is too narrow .* give a vehicle of level 3"),
        (LANE, [0, 0], "there are no vehicles"),
        (LANE, [1, -1], "vehicles of level 2 is -1"),
        (LANE, {1: 1, 3: 1}, "give a list"),
        (LANE, 3, "give a list"),
    ],
)
def test_impossible_input_is_refused_by_name(roads, vehicles, message):
    with pytest.raises(InputError, match=message):
        plan_of(roads, vehicles)


def test_too_many_stops_are_refused():
    with pytest.raises(InputError, match="district of '0' has 5001 stops"):
        plan_of([("0", f"bay {n}", 1, 1) for n in range(5000)])
    halves = [("0", "a", 1, 1), *(("0a"[n % 2], f"bay {n}", 1, 2) for n in range(5000))]
    with pytest.raises(InputError, match="level 2 has 5002 stops"):
        plan_of(halves, [1, 2])
