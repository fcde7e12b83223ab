"""The routing solver of Google's OR-Tools, with guided local search."""

import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.routing.cases import Case
from benchmarks.routing.runs import Run, Trace


def run_or_tools(case: Case, time_limit: float) -> Run:
    """Return the best of the solutions that it passes through."""
    # Only the peer's own process loads it.
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    matrix = case.matrix()
    matrix[:, 0] = 0  # A free way home makes the routes open.
    indices = pywrapcp.RoutingIndexManager(case.size, case.robots, 0)
    model = pywrapcp.RoutingModel(indices)
    travel = model.RegisterTransitMatrix(matrix.tolist())
    # Guided local search penalises arcs by their cost, so it needs one. It is small beside the
    # arrival times, and solutions are judged without it.
    model.SetArcCostEvaluatorOfAllVehicles(travel)
    model.AddDimension(travel, 0, int(matrix.max()) * case.size, True, "arrival")
    arrival = model.GetDimensionOrDie("arrival")
    for vertex in range(1, case.size):
        arrival.SetCumulVarSoftUpperBound(indices.NodeToIndex(vertex), 0, case.weights[vertex])

    search = pywrapcp.DefaultRoutingSearchParameters()
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.FromMilliseconds(round(1000 * time_limit))

    trace: Trace = []

    def record() -> None:
        cost = case.cost([_route(model, indices, robot) for robot in range(case.robots)])
        if not trace or cost < trace[-1][1]:
            trace.append((time.monotonic() - began, cost))

    model.AddAtSolutionCallback(record)
    began = time.monotonic()
    model.CloseModelWithParameters(search)
    first = [list(map(indices.NodeToIndex, stops)) for stops in _greedy_stops(matrix, case.robots)]
    model.SolveFromAssignmentWithParameters(model.ReadAssignmentFromRoutes(first, True), search)
    return Run(trace[-1][1], time.monotonic() - began, trace)


def _greedy_stops(matrix: NDArray[np.int64], robots: int) -> list[list[int]]:
    """Send whichever robot is free first to its nearest vertex, again and again.

    OR-Tools' own first solutions either ignore arrival times, and cost several times as much, or
    take too long on the larger cases.
    """
    routes, clocks = [[0] for _ in range(robots)], np.zeros(robots)
    waiting = list(range(1, len(matrix)))
    while waiting:
        robot = int(clocks.argmin())
        legs = matrix[routes[robot][-1], waiting]
        clocks[robot] += legs.min()
        routes[robot].append(waiting.pop(legs.argmin()))
    return [route[1:] for route in routes]


def _route(model: Any, indices: Any, robot: int) -> list[int]:
    route, index = [], model.Start(robot)
    while not model.IsEnd(index):
        route.append(indices.IndexToNode(index))
        index = model.NextVar(index).Value()
    return route
