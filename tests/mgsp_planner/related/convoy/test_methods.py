from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mgsp_base.errors import InputError
from mgsp_planner.related.convoy.fleet import Fleet
from mgsp_planner.related.convoy.solve import plan_convoy
from tests.mgsp_planner.related.convoy.papers_examples import EXAMPLES


def fleets(most):
    vehicles = st.tuples(st.integers(0, 60), st.integers(1, 12))
    rows = st.lists(vehicles, min_size=1, max_size=most)
    return rows.map(lambda rows: Fleet(*zip(*rows, strict=True)))


def hard_fleet(size, seed=0):
    """Larger vehicles go farther alone, which misleads the greedy heuristic."""
    random = np.random.default_rng(seed)
    consumptions = random.uniform(1, 30, size)
    return Fleet(consumptions**1.5 * random.uniform(0.95, 1.05, size), consumptions)


def range_of(fleet, order):
    capacities, consumptions = fleet.capacities.tolist(), fleet.consumptions.tolist()
    return sum(
        capacities[vehicle] / sum(consumptions[each] for each in order[place:]) / 2
        for place, vehicle in enumerate(order)
    )


def order_by_comparison_matrices(fleet):
    """The heuristic as the paper states it, in exact arithmetic."""
    capacities = [Fraction(each) for each in fleet.capacities]
    consumptions = [Fraction(each) for each in fleet.consumptions]
    driving, order = list(range(len(fleet))), []

    def wins(one, other):
        rest = sum(consumptions[each] for each in driving if each not in (one, other))
        own, others = (
            capacities[each] / ((consumptions[each] + rest) * consumptions[each])
            for each in (one, other)
        )
        return own <= others

    while driving:
        order.append(max(driving, key=lambda one: sum(wins(one, other) for other in driving)))
        driving.remove(order[-1])
    return order


@pytest.mark.parametrize("example", EXAMPLES, ids=range(1, 11))
def test_the_papers_examples_reproduce(example):
    fleet = Fleet(example.capacities, example.consumptions)
    for method, reach, order in (
        ("exact", example.best_range, example.best_order),
        ("search", example.best_range, example.best_order),
        ("greedy", example.greedy_range, example.greedy_order),
    ):
        convoy = plan_convoy(fleet, method=method)
        assert convoy.range == pytest.approx(reach, abs=1e-4)
        assert [vehicle + 1 for vehicle in convoy.order] == order


@given(fleets(6))
def test_exact_equals_brute_force(fleet):
    convoy = plan_convoy(fleet, method="exact")
    assert sorted(convoy.order) == list(range(len(fleet)))
    best = max(range_of(fleet, order) for order in permutations(range(len(fleet))))
    assert convoy.range == pytest.approx(best)
    assert range_of(fleet, convoy.order) == pytest.approx(best)


@given(fleets(8))
def test_greedy_equals_the_papers_comparison_matrices(fleet):
    assert plan_convoy(fleet, method="greedy").order == order_by_comparison_matrices(fleet)


@given(fleets(30), st.sampled_from([None, 1e-9]))
def test_search_is_never_worse_than_greedy(fleet, time_limit):
    convoy = plan_convoy(fleet, method="search", time_limit=time_limit)
    assert sorted(convoy.order) == list(range(len(fleet)))
    assert convoy.range >= plan_convoy(fleet, method="greedy").range


@pytest.mark.parametrize("seed", range(3))
def test_search_ends_where_no_vehicle_has_a_better_place(seed):
    fleet, reports = hard_fleet(30, seed), []
    convoy = plan_convoy(fleet, on_progress=reports.append)
    assert reports[-1].cost == convoy.range
    for vehicle in convoy.order:
        others = [each for each in convoy.order if each != vehicle]
        for place in range(len(fleet)):
            moved = [*others[:place], vehicle, *others[place:]]
            assert range_of(fleet, moved) <= convoy.range * (1 + 1e-9)


def test_a_time_limit_cuts_the_search_short():
    fleet = hard_fleet(60)
    assert plan_convoy(fleet, time_limit=1e-9).range < plan_convoy(fleet).range


@given(fleets(8), st.sampled_from(["exact", "greedy"]))
def test_driving_to_the_stopping_points_and_back_burns_all_the_fuel(fleet, method):
    convoy = plan_convoy(fleet, method=method)
    assert convoy.stopping_points == sorted(convoy.stopping_points)
    burnt = 2 * fleet.consumptions[convoy.order] @ convoy.stopping_points
    assert burnt == pytest.approx(fleet.capacities.sum())
    for place, point in enumerate(convoy.stopping_points[:-1], start=1):
        onward = convoy.order[place:]
        beyond = np.array(convoy.stopping_points[place:]) - point
        needed = 2 * fleet.consumptions[onward] @ beyond
        assert needed == pytest.approx(fleet.capacities[onward].sum())


@pytest.mark.parametrize(("size", "optimal"), [(20, True), (21, False)])
def test_auto_proves_up_to_twenty_equal_vehicles_reach_the_harmonic_sum(size, optimal):
    convoy = plan_convoy(Fleet([6] * size, [3] * size))
    assert convoy.optimal is optimal
    assert convoy.range == pytest.approx(sum(1 / count for count in range(1, size + 1)))


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (([], []), {}, "no vehicles"),
        (([1, 2], [1]), {}, "2 capacities and 1 consumptions"),
        (([1, 2], [1, 1], ["a"]), {}, "2 capacities and 1 names"),
        (([1, 2], [1, 0]), {}, "index 1: consumption is 0"),
        ((["1"], [1]), {}, "capacity is the text '1'"),
        (([1], [1]), {"method": "best"}, "the method is 'best'"),
        (([1], [1]), {"time_limit": -1}, "the time limit is -1"),
    ],
)
def test_bad_arguments_are_refused(arguments, options, message):
    with pytest.raises(InputError, match=message):
        plan_convoy(Fleet(*arguments), **options)
