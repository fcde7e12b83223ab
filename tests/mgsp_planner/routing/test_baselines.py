import numpy as np
import pytest
from hypothesis import given

from mgsp_base.errors import InputError
from mgsp_planner.routing.baselines import greedy_clusters, kmeans
from mgsp_planner.routing.options import Options
from mgsp_planner.routing.problem import Problem
from tests.mgsp_planner.routing import oracle
from tests.mgsp_planner.routing.strategies import problems, scattered, seeds

each_baseline = pytest.mark.parametrize("method", [kmeans, greedy_clusters])


def run(method, problem, **options):
    return method(problem, Options(**{"iterations": 2, **options}))


@given(problems(whole=True), seeds)
def test_greedy_clusters_are_those_of_algorithm_2_without_luck(problem, seed):
    luck = [0] * len(oracle.free_vertices(problem))
    expected = oracle.constructed(problem, luck, weighted=True)
    routes = run(greedy_clusters, problem, seed=seed)
    assert oracle.is_solution(problem, routes)
    assert list(map(set, routes)) == list(map(set, expected))


@given(problems().filter(lambda problem: len(problem.travel.points)), seeds)
def test_kmeans_visits_every_vertex_once(problem, seed):
    assert oracle.is_solution(problem, run(kmeans, problem, seed=seed))


@each_baseline
@pytest.mark.parametrize("seed", range(3))
def test_each_robot_takes_the_group_beside_it_in_the_best_order(method, seed):
    points = [(0, 0), (1000, 0), (3, 0), (1001, 0), (1, 0), (1003, 0), (2, 0), (1002, 0)]
    routes = run(method, Problem.from_points(points, [1, 0]), seed=seed)
    assert routes == [[1, 3, 7, 5], [0, 4, 6, 2]]


@each_baseline
def test_a_problem_too_large_for_a_matrix_is_routed(method):
    problem = Problem.from_points([(x, 0) for x in range(2100)], range(0, 2100, 30))
    routes = run(method, problem, iterations=1)
    assert oracle.is_solution(problem, routes)
    assert problem.cost(routes) < 2100 * 60


@each_baseline
def test_routes_are_complete_when_time_is_up_at_once(method):
    problem = scattered(60, 3)
    assert oracle.is_solution(problem, run(method, problem, time_limit=1e-9, iterations=10**9))


@each_baseline
def test_progress_rises_and_ends_with_the_whole_teams_cost(method):
    problem, reports = scattered(40, 3), []
    routes = run(method, problem, on_progress=reports.append)
    assert np.diff([report.done for report in reports]).min() > -1e-9
    costs = [report.cost for report in reports if report.cost is not None]
    assert costs == [pytest.approx(oracle.cost(problem, routes))]


def test_kmeans_refuses_a_problem_without_coordinates():
    with pytest.raises(InputError, match=r"no x, y .* 'clusters'"):
        run(kmeans, Problem.from_matrix(np.ones((3, 3)), [0]))
