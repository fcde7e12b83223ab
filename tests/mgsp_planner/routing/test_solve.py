import json
import math
import threading

import numpy as np
import pytest
from hypothesis import given

from mgsp_base.errors import InputError
from mgsp_planner.routing.problem import Problem
from mgsp_planner.routing.solve import Solution, solve
from tests.mgsp_planner.routing import oracle
from tests.mgsp_planner.routing.strategies import problems, scattered


@pytest.mark.parametrize("method", ["auto", "paper"])
@given(problems(most_vertices=6, most_robots=3))
def test_tiny_problems_match_brute_force(method, problem):
    assert solve(problem, method=method).cost == pytest.approx(oracle.least_cost(problem))


@pytest.mark.parametrize("method", ["auto", "paper", "repairmen"])
@given(problems(most_vertices=30, most_robots=40))
def test_every_problem_gets_a_solution_and_its_true_cost(method, problem):
    solution = solve(problem, method=method, iterations=2)
    assert oracle.is_solution(problem, solution.routes)
    assert solution.cost == pytest.approx(oracle.cost(problem, solution.routes))


def test_spare_robots_stay_at_their_start():
    solution = solve(Problem.from_points([(0, 0), (3, 4), (-6, 8)], [0] * 5000))
    assert solution.cost == 15
    assert sorted(solution.routes) == [[0]] * 4998 + [[0, 1], [0, 2]]


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_a_solution_is_complete_even_with_no_time_at_all(method):
    problem = scattered(2500, robots=4)
    solution = solve(problem, method=method, time_limit=1e-9, iterations=10**9)
    assert oracle.is_solution(problem, solution.routes)


@pytest.mark.parametrize("method", ["auto", "paper", "repairmen"])
def test_progress_ends_complete_with_the_best_cost(method):
    reports = []
    solution = solve(
        scattered(30, robots=2), method=method, iterations=10, on_progress=reports.append
    )
    fractions = [report.done for report in reports]
    assert fractions == sorted(fractions)
    assert (reports[-1].done, reports[-1].cost) == (1, pytest.approx(solution.cost))


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_an_interrupt_stops_every_thread(method):
    def interrupt(progress):
        if len(set(threading.enumerate()) - before):
            raise KeyboardInterrupt

    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        solve(scattered(2500, robots=2), method=method, iterations=10**9, on_progress=interrupt)
    assert set(threading.enumerate()) <= before


def test_saved_routes_count_from_one(tmp_path):
    Solution([[0, 2], [0, 1]], 7.5).save(tmp_path / "routes.json")
    saved = json.loads((tmp_path / "routes.json").read_text())
    assert saved == {"format": "mgsp-routes", "version": 1, "cost": 7.5, "routes": [[1, 3], [1, 2]]}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "'best'; give one of auto, paper"),
        ({"time_limit": 0}, "time limit is 0"),
        ({"time_limit": math.nan}, "time limit is nan"),
        ({"iterations": 0}, "iterations is 0"),
        ({"threads": 0}, "threads is 0"),
        ({"seed": -1}, "seed is -1"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(Problem.from_matrix(np.ones((2, 2)), [0]), **options)


def test_a_team_too_large_for_the_papers_method_is_refused():
    with pytest.raises(InputError, match="1001 robots"):
        solve(scattered(2500, robots=1001), method="paper")
