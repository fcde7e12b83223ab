import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mgsp_base.errors import InputError
from mgsp_planner.routing.auto.exchanges import (
    Segment,
    Snapshot,
    empty_tours,
    exchange_of,
    is_real,
    make_exchange,
    price,
    restore,
    take_snapshot,
)
from mgsp_planner.routing.auto.neighbours import find_neighbours
from mgsp_planner.routing.auto.proposals import WAYS, link_between, propose
from mgsp_planner.routing.auto.search import search
from mgsp_planner.routing.options import Options
from mgsp_planner.routing.problem import Problem
from mgsp_planner.routing.solve import solve
from tests.mgsp_planner.routing import oracle
from tests.mgsp_planner.routing.strategies import problems, problems_with_routes, scattered, seeds


def tours_of(problem, routes):
    tours = empty_tours(problem)
    restore(tours, Snapshot.of(routes), problem.travel)
    return tours


def traded(routes, exchange):
    """The exchange on plain lists."""
    first, second = (
        routes[route][low:high][:: -1 if flipped else 1] for route, low, high, flipped in exchange
    )
    result = [list(route) for route in routes]
    result[exchange.second.route][exchange.second.low : exchange.second.high] = first
    result[exchange.first.route][exchange.first.low : exchange.first.high] = second
    return result


def random_stretch(routes, rng):
    route = int(rng.integers(len(routes)))
    low, high = sorted(rng.integers(1, len(routes[route]) + 1, 2).tolist())
    return Segment(route, low, high, bool(rng.integers(2)))


@given(problems_with_routes(), seeds)
def test_each_exchange_is_priced_and_made_as_on_plain_lists(case, seed):
    problem, routes = case
    tours, rng = tours_of(problem, routes), np.random.default_rng(seed)
    for _ in range(30):
        exchange = exchange_of(random_stretch(routes, rng), random_stretch(routes, rng))
        if is_real(tours.routes.sizes, exchange):
            before, routes = oracle.cost(problem, routes), traded(routes, exchange)
            change = oracle.cost(problem, routes) - before
            assert price(tours.routes, exchange, None, problem.travel) == pytest.approx(
                change, abs=1e-7
            )
            make_exchange(tours, exchange, problem.travel)
            assert take_snapshot(tours).as_lists() == routes
    assert oracle.is_solution(problem, routes)


@pytest.mark.parametrize("way", WAYS)
def test_a_proposal_joins_the_two_vertices_of_its_link(way):
    problem, rng = scattered(24, robots=2), np.random.default_rng(way)
    routes = [[0, *range(1, 12)], [0, *range(12, 24)]]
    tours, near = tours_of(problem, routes), find_neighbours(problem)
    joined = []
    for _ in range(2000):
        pair = rng.choice(range(1, 24), 2, replace=False).tolist()
        exchange = propose(tours, near, link_between(tours, *pair), way, int(rng.integers(2**17)))
        # A segment that holds both vertices moves them together.
        holds_both = any(set(pair) <= set(routes[r][low:high]) for r, low, high, _ in exchange)
        beside = abs(pair[0] - pair[1]) <= 3
        if is_real(tours.routes.sizes, exchange) and not (holds_both or beside):
            links = [{*route[k : k + 2]} for route in traded(routes, exchange) for k in range(24)]
            joined.append(set(pair) in links)
    assert len(joined) > 50
    assert all(joined)


@settings(max_examples=40)
@given(problems(most_vertices=14, most_robots=4).filter(lambda problem: len(problem.to_visit())))
def test_small_problems_are_annealed_to_the_optimum(problem):
    routes = search(problem, Options(iterations=20))
    assert oracle.is_solution(problem, routes)
    assert problem.cost(routes) == pytest.approx(solve(problem, method="exact").cost)


@pytest.mark.parametrize("size", [30, 2100])
def test_neighbours_are_the_nearest_with_or_without_a_matrix(size):
    problem = scattered(size, robots=1)
    points = problem.travel.points
    gaps = np.linalg.norm(points[:20, None] - points, axis=2)
    gaps[:, 0] = gaps[range(20), range(20)] = np.inf
    assert (find_neighbours(problem).after[:20] == gaps.argsort(axis=1)[:, :24]).all()


def test_a_one_way_ring_is_driven_the_right_way_round():
    order = np.r_[0, 1 + np.random.default_rng(0).permutation(59)]
    place = order.argsort()
    problem = Problem.from_matrix((place - place[:, None]) % 60, [0])
    assert solve(problem, iterations=5).routes == [order.tolist()]


def test_heaps_of_twin_points_are_visited_heap_by_heap():
    points = [(0, 0)] + [(x, 0) for x in (1, 2, 4, -9)] * 40
    solution = solve(Problem.from_points(points, [0, 0]), iterations=10)
    assert solution.cost == 40 * (1 + 2 + 4 + 9)


def test_the_number_of_threads_changes_nothing():
    problem = scattered(150, robots=3)
    results = [solve(problem, iterations=25, seed=4, threads=count) for count in (1, 2, 5)]
    assert results[0] == results[1] == results[2]


def test_the_best_cost_only_falls():
    reports = []
    solve(scattered(200, robots=2), iterations=12, on_progress=reports.append)
    costs = [report.cost for report in reports]
    assert costs == sorted(costs, reverse=True)
    assert len(set(costs)) > 2


def test_a_warm_start_is_never_lost():
    problem = scattered(300, robots=3)
    good = solve(problem, iterations=40)
    assert solve(problem, iterations=1, seed=1).cost > good.cost
    assert solve(problem, iterations=1, seed=1, warm_start=good.routes).cost <= good.cost


@given(problems_with_routes(most_vertices=40, most_robots=15), st.integers(1, 4))
def test_a_partial_warm_start_is_completed(case, kept):
    problem, routes = case
    solution = solve(problem, time_limit=1e-9, warm_start=[route[:kept] for route in routes])
    assert oracle.is_solution(problem, solution.routes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"warm_start": [[1, 0]]}, r"begin them at \[0\]"),
        ({"warm_start": [[0, 1, 1]]}, "visits 1"),
        ({"warm_start": [[0, 9]]}, "visits 9"),
        ({"warm_start": [[0]], "method": "paper"}, "takes no warm start"),
    ],
)
def test_a_bad_warm_start_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(scattered(4, robots=1), **options)
