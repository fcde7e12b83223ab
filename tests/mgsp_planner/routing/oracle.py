"""The problem and the paper's method on plain lists: slow, obvious, and free of prefix sums."""

import math
from itertools import accumulate, combinations, pairwise, permutations, product

from mgsp_planner.routing.moves import EXCHANGE, RELOCATE, SWAP, SWAP_TAILS, TWO_OPT, Move


def cost(problem, routes):
    total = 0.0
    for route in routes:
        arrivals = accumulate(problem.travel.matrix[leg] for leg in pairwise(route))
        total += sum(problem.weights[v] * time for v, time in zip(route[1:], arrivals, strict=True))
    return total


def free_vertices(problem):
    return [vertex for vertex in range(problem.size) if vertex not in problem.starts]


def is_solution(problem, routes):
    visited = sorted(vertex for route in routes for vertex in route[1:])
    starts = tuple(route[0] for route in routes)
    return starts == problem.starts and visited == free_vertices(problem)


def length(problem, route):
    driven = [*route, route[0]] if problem.return_to_start else route
    return [0, *accumulate(problem.travel.matrix[leg] for leg in pairwise(driven))][-1]


def overruns(problem, routes):
    pairs = zip(routes, problem.limits, strict=True)
    return [max(length(problem, route) - limit, 0) for route, limit in pairs]


def least_cost(problem):
    """Try every order of the free vertices, cut in every way among the robots.

    The cost is infinite if none keeps the limits.
    """
    free, team = free_vertices(problem), len(problem.starts)
    cuts = [
        cut for cut in product(range(len(free) + 1), repeat=team - 1) if list(cut) == sorted(cut)
    ]
    solutions = (
        _cut_up(problem.starts, order, cut) for order in permutations(free) for cut in cuts
    )
    feasible = (routes for routes in solutions if not any(overruns(problem, routes)))
    return min((cost(problem, routes) for routes in feasible), default=math.inf)


def _cut_up(starts, order, cut):
    bounds = pairwise((0, *cut, len(order)))
    return [[start, *order[low:high]] for start, (low, high) in zip(starts, bounds, strict=True)]


def moves(routes, operator):
    if operator in (TWO_OPT, SWAP):
        return [
            Move(operator, route, here, route, there)
            for route in range(len(routes))
            for here, there in combinations(range(1, len(routes[route])), 2)
        ]
    pairs = permutations if operator == RELOCATE else combinations
    past_end, other_past_end = {RELOCATE: (0, 1), EXCHANGE: (0, 0), SWAP_TAILS: (1, 1)}[operator]
    return [
        Move(operator, route, here, other, there)
        for route, other in pairs(range(len(routes)), 2)
        for here in range(1, len(routes[route]) + past_end)
        for there in range(1, len(routes[other]) + other_past_end)
    ]


def moved(routes, move):
    operator, route, here, other, there = move
    routes = [list(vertices) for vertices in routes]
    first, second = routes[route], routes[other]
    if operator == TWO_OPT:
        first[here : there + 1] = reversed(first[here : there + 1])
    elif operator == RELOCATE:
        second.insert(there, first.pop(here))
    elif operator == SWAP_TAILS:
        first[here:], second[there:] = second[there:], first[here:]
    else:
        first[here], second[there] = second[there], first[here]
    return routes


def constructed(problem, luck, weighted):
    """Algorithm 2, where `luck` holds a number in [0, 1) for each step, the last step's first."""
    routes, waiting = [[start] for start in problem.starts], free_vertices(problem)
    total = problem.weights.sum()

    def price(pair):
        route, vertex = pair
        arrival = sum(problem.travel.matrix[leg] for leg in pairwise([*route, vertex]))
        return arrival * (1 / (1 + problem.weights[vertex] / total) if weighted and total else 1)

    for number in reversed(luck):
        pool = sorted(product(routes, waiting), key=price)[:2]
        route, vertex = pool[int(number * len(pool))]
        route.append(vertex)
        waiting.remove(vertex)
    return routes


def descended(problem, routes):
    """Lines 1 to 3 of Algorithm 4, with one descent nested in the other as the paper has it."""

    def each_alone(routes):
        return [_vnd(problem, [route], (TWO_OPT, SWAP), list)[0] for route in routes]

    return _vnd(problem, each_alone(routes), (RELOCATE, EXCHANGE, SWAP_TAILS), each_alone)


def _vnd(problem, routes, operators, after_success):
    for operator in operators:
        neighbours = [moved(routes, move) for move in moves(routes, operator)]
        best = min([routes, *neighbours], key=lambda candidate: cost(problem, candidate))
        if best is not routes:
            return _vnd(problem, after_success(best), operators, after_success)
    return routes


def intensified(problem, route):
    """Algorithm 5, with backtracking."""
    target = cost(problem, [route])
    nearest = {
        vertex: sorted(
            (other for other in route if other != vertex),
            key=problem.travel.matrix[vertex].__getitem__,
        )
        for vertex in route
    }

    def chain(current, pivot, joined):
        breadth = 5 if len(joined) < 4 else 1 if len(joined) < 20 else 0
        for neighbour in nearest[pivot][:breadth]:
            low, high = sorted((current.index(pivot), current.index(neighbour)))
            if neighbour not in joined and high > low + 1:
                (trial,) = moved([current], Move(TWO_OPT, 0, low + 1, 0, high))
                if cost(problem, [trial]) < target:
                    return trial
                if better := chain(trial, neighbour, joined | {neighbour}):
                    return better
        return None

    for seed in route:
        if better := chain(route, seed, set()):
            return intensified(problem, better)
    return route
