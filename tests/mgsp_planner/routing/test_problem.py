import math
from itertools import accumulate, pairwise

import numpy as np
import pytest

from mgsp_base.errors import InputError
from mgsp_planner.routing.problem import Problem, Rounding

PAIR = [[0, 1], [2, 0]]


def test_cost_weighs_each_arrival_and_respects_direction():
    problem = Problem.from_matrix([[9, 1, 4], [7, 9, 2], [5, 3, 9]], [0], weights=[8, 10, 0.5])
    assert problem.cost([[0, 1, 2]]) == 10 * 1 + 0.5 * 3
    assert problem.cost([[0, 2, 1]]) == 0.5 * 4 + 10 * 7


@pytest.mark.parametrize("size", [50, 2500])
@pytest.mark.parametrize(
    ("rounding", "rule"),
    [
        (Rounding.NONE, float),
        (Rounding.NEAREST, lambda distance: int(distance + 0.5)),
        (Rounding.UP, math.ceil),
        (Rounding.ATT, lambda distance: math.ceil(distance / math.sqrt(10))),
    ],
)
def test_points_follow_their_rounding_rule_and_many_need_no_matrix(size, rounding, rule):
    points = np.random.default_rng(0).uniform(-50, 50, (size, 2))
    problem = Problem.from_points(points, [0], rounding=rounding)
    arrivals = accumulate(rule(math.dist(*leg)) for leg in pairwise(points))
    assert problem.cost([range(size)]) == pytest.approx(sum(arrivals), rel=1e-12)
    assert len(problem.travel.matrix) == (50 if size == 50 else 0)


def test_a_problem_keeps_its_own_copy():
    matrix = np.ones((2, 2))
    problem = Problem.from_matrix(matrix, [0])
    matrix += 1
    assert problem.cost([[0, 1]]) == 1


@pytest.mark.parametrize(
    ("matrix", "starts", "weights", "message"),
    [
        (PAIR, [], None, "no robots"),
        (PAIR, [2], None, "2 is no vertex"),
        (PAIR, [-1], None, "-1 is no vertex"),
        (PAIR, [0.5], None, "0.5 is no vertex"),
        (PAIR, [0], [1], "each of the 2 vertices"),
        (PAIR, [0], [1, -3], r"weights\[1\] is -3"),
        (PAIR, [0], [math.nan, 1], r"weights\[0\] is nan"),
        ([[0, 1]], [0], None, "square"),
        ([[0, 1], [1]], [0], None, "array of numbers"),
        ([[0, math.inf], [1, 0]], [0], None, r"matrix\[0, 1\] is inf"),
        ([[0, 1], [-1, 0]], [0], None, r"matrix\[1, 0\] is -1"),
    ],
)
def test_bad_problems_are_refused(matrix, starts, weights, message):
    with pytest.raises(InputError, match=message):
        Problem.from_matrix(matrix, starts, weights)


@pytest.mark.parametrize(("points", "message"), [([[1, 2, 3]], "x, y"), ([[0, math.nan]], "nan")])
def test_bad_points_are_refused(points, message):
    with pytest.raises(InputError, match=message):
        Problem.from_points(points, [0])


def test_cost_refuses_a_vertex_that_does_not_exist():
    with pytest.raises(InputError, match="2 is no vertex"):
        Problem.from_matrix(PAIR, [0]).cost([[0, 2]])
