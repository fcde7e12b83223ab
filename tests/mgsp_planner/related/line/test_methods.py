from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mgsp_base.errors import InputError
from mgsp_planner.related.line.insertion import with_unconstrained_stops
from mgsp_planner.related.line.interleaving import interleave
from mgsp_planner.related.line.solve import METHODS, order_stops
from mgsp_planner.related.line.stops import Line

# Whole numbers, so that stops often share a position with each other and with the start.
POSITIONS = st.integers(-6, 6)


def line_of(chains, start=0):
    """Name the stop at `chains[2][0]` '2.0'."""
    names = [[f"{row}.{at}" for at in range(len(chain))] for row, chain in enumerate(chains)]
    positions = {
        name: chains[row][at] for row, chain in enumerate(names) for at, name in enumerate(chain)
    }
    after = {later: earlier for chain in names for earlier, later in pairwise(chain)}
    return Line(positions, after, start)


@st.composite
def lines(draw, most_stops):
    positions = draw(st.lists(POSITIONS, min_size=1, max_size=most_stops))
    chains = [[]]
    for position in positions:
        if chains[-1] and draw(st.integers(0, 2)) == 0:
            chains.append([])
        chains[-1].append(position)
    return line_of(chains, draw(POSITIONS))


def random_line(chains, stops, seed, start=0.0):
    return line_of(np.random.default_rng(seed).uniform(0, 100, (chains, stops)), start)


def length(line, order):
    route = [line.start, *(line.positions[stop] for stop in order), line.start]
    return sum(abs(goal - origin) for origin, goal in pairwise(route))


def ready(line, order):
    return [
        stop
        for stop in line.positions
        if stop not in order and (stop not in line.after or line.after[stop] in order)
    ]


def allowed_orders(line, order=()):
    if len(order) == len(line.positions):
        yield order
    for stop in ready(line, order):
        yield from allowed_orders(line, (*order, stop))


def merges(first, second):
    size = len(first) + len(second)
    for places in combinations(range(size), len(second)):
        firsts, seconds = iter(first), iter(second)
        yield [next(seconds if place in places else firsts) for place in range(size)]


def assert_allowed(line, order):
    assert sorted(order) == sorted(line.positions)
    assert all(order.index(earlier) < order.index(stop) for stop, earlier in line.after.items())


@settings(max_examples=200)
@given(lines(7))
def test_exact_and_the_plain_programme_equal_brute_force(line):
    least = min(length(line, order) for order in allowed_orders(line))
    for order in (order_stops(line, method="exact").order, interleave(line, line.chains)):
        assert_allowed(line, order)
        assert length(line, order) == least


@pytest.mark.parametrize("start", [0, 5, 30])
def test_leaving_out_stops_in_passing_keeps_the_optimum(start):
    random = np.random.default_rng(start)
    for _ in range(100):
        line = line_of([random.integers(0, 12, random.integers(1, 8)) for _ in range(5)], start)
        trip = order_stops(line, method="exact")
        assert_allowed(line, trip.order)
        assert trip.distance == length(line, interleave(line, line.chains))


@given(lines(7))
def test_inserting_unconstrained_stops_keeps_the_optimum(line):
    constrained = interleave(line, [chain for chain in line.chains if len(chain) > 1])
    order = with_unconstrained_stops(line, constrained)
    assert [stop for stop in order if stop in constrained] == constrained
    assert length(line, order) == min(length(line, each) for each in allowed_orders(line))


@given(lines(25), st.sampled_from(METHODS))
def test_every_method_keeps_the_chains_and_reports_its_distance(line, method):
    trip = order_stops(line, method=method)
    assert_allowed(line, trip.order)
    assert trip.distance == length(line, trip.order)
    assert trip.positions == [line.positions[stop] for stop in trip.order]


@pytest.mark.parametrize("seed", range(10))
def test_greedy_goes_to_the_nearest_ready_stop(seed):
    line = random_line(6, 4, seed, start=40)
    order, here = [], line.start
    while stops := ready(line, order):
        order.append(min(stops, key=lambda stop: abs(line.positions[stop] - here)))
        here = line.positions[order[-1]]
    assert order_stops(line, method="greedy").order == order


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("method", ["merge-nearest", "merge-listed"])
def test_merging_takes_the_right_chain_and_merges_it_best(method, seed):
    line = random_line(4, 3, seed, start=40)
    order = order_stops(line, method=method).order
    # Merges never reorder, so the final order shows what each step had.
    waiting, merged = list(line.chains), []
    while waiting:
        last = line.positions[merged[-1]] if merged else line.start
        nearest = min(waiting, key=lambda chain: abs(line.positions[chain[0]] - last))
        chain = nearest if method == "merge-nearest" else waiting[0]
        waiting.remove(chain)
        least = min(length(line, each) for each in merges(merged, chain))
        merged = [stop for stop in order if stop in merged or stop in chain]
        assert length(line, merged) == pytest.approx(least)


def test_a_problem_too_large_for_exact_gets_the_best_heuristic():
    line = random_line(30, 30, 0)
    with pytest.raises(InputError, match="900 stops in 30 chains, too many for the exact method"):
        order_stops(line, method="exact")
    trip = order_stops(line)
    heuristics = ("merge-nearest", "merge-listed", "greedy")
    assert trip.distance == min(order_stops(line, method=each).distance for each in heuristics)
    assert not trip.optimal


def test_chains_too_long_to_merge_are_left_to_greedy():
    line = random_line(3, 4000, 0)
    with pytest.raises(InputError, match="a chain of 4000 stops among 12000 is too long"):
        order_stops(line, method="merge-listed")
    assert order_stops(line).method == "greedy"


@pytest.mark.parametrize(
    ("arguments", "method", "message"),
    [
        (({},), "auto", "no stops"),
        (({1: 2.0},), "auto", "give its name as text"),
        (({"a": "2"},), "auto", "the position of 'a' is '2'"),
        (({"a": 2}, {"b": "a"}), "auto", "there is no stop 'b'"),
        (({"a": 2}, {"a": ["a"]}), "auto", "give the name of one stop"),
        (({"a": 2}, {}, np.inf), "auto", "the start is inf"),
        (({"a": 2},), "best", "the method is 'best'"),
    ],
)
def test_bad_arguments_are_refused(arguments, method, message):
    with pytest.raises(InputError, match=message):
        order_stops(Line(*arguments), method=method)
