from itertools import combinations_with_replacement

import pytest
from hypothesis import given

from mgsp_planner.routing.moves import OPERATORS, cost_change, make_move
from mgsp_planner.routing.pieces import backward, forward, pack_routes, route_cost, unpack_routes
from tests.mgsp_planner.routing import oracle
from tests.mgsp_planner.routing.strategies import problems_with_routes


@given(problems_with_routes())
def test_every_piece_costs_what_it_would_as_a_route(case):
    problem, routes = case
    packed, route = pack_routes(problem, routes), routes[0]
    for low, high in combinations_with_replacement(range(1, len(route)), 2):
        segment = route[low : high + 1]
        for cut, vertices in ((forward, segment), (backward, segment[::-1])):
            piece = cut(packed, 0, low, high)
            assert (piece.first, piece.last) == (vertices[0], vertices[-1])
            assert piece.cost == pytest.approx(oracle.cost(problem, [vertices]), abs=1e-9)


@pytest.mark.parametrize("operator", OPERATORS)
@given(problems_with_routes())
def test_predicted_change_equals_recomputed_cost(operator, case):
    problem, routes = case
    packed = pack_routes(problem, routes)
    for move in oracle.moves(routes, operator):
        change = oracle.cost(problem, oracle.moved(routes, move)) - oracle.cost(problem, routes)
        assert cost_change(packed, move, problem.travel) == pytest.approx(change, abs=1e-9)


@pytest.mark.parametrize("operator", OPERATORS)
@given(problems_with_routes())
def test_a_move_rewrites_and_retimes_its_routes(operator, case):
    problem, routes = case
    for move in oracle.moves(routes, operator):
        packed = pack_routes(problem, routes)
        make_move(packed, move, problem.travel)
        assert unpack_routes(packed) == oracle.moved(routes, move)
        for index, route in enumerate(unpack_routes(packed)):
            assert route_cost(packed, index) == pytest.approx(oracle.cost(problem, [route]))
