import numpy as np
import pytest
from hypothesis import given

from mgsp_base.errors import InputError
from mgsp_planner.routing.exact import exact
from mgsp_planner.routing.options import Options
from mgsp_planner.routing.problem import Problem
from tests.mgsp_planner.routing import oracle
from tests.mgsp_planner.routing.strategies import problems, scattered


def run(problem, **options):
    return exact(problem, Options(**options))


@given(problems(most_vertices=6, most_robots=3))
def test_cost_is_that_of_brute_force(problem):
    reports = []
    routes = run(problem, on_progress=reports.append)
    assert oracle.is_solution(problem, routes)
    assert oracle.cost(problem, routes) == pytest.approx(oracle.least_cost(problem))
    assert reports[-1].cost == pytest.approx(oracle.cost(problem, routes))


def test_two_robots_in_the_middle_of_a_line_part_ways():
    problem = Problem.from_points([(x, 0) for x in range(15)], [7, 7])
    assert sorted(run(problem)) == [list(range(7, -1, -1)), list(range(7, 15))]


@pytest.mark.parametrize(("size", "robots", "limit"), [(19, 1, 18), (999, 2, 18), (18, 11, 17)])
def test_a_large_problem_is_refused_with_its_size_and_the_limit(size, robots, limit):
    with pytest.raises(InputError, match=f"{size} vertices .* at most {limit},"):
        run(scattered(size + 1, robots))


def test_running_out_of_time_is_an_error():
    with pytest.raises(InputError, match="time limit is 1e-12 s"):
        run(Problem.from_matrix(np.ones((5, 5)), [0]), time_limit=1e-12)
