"""The paper's two baselines, which give each robot a cluster and then route it alone."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mgsp_base.errors import InputError
from mgsp_base.progress_callback import Progress
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.routing.options import Options
from mgsp_planner.routing.paper.construction import construct
from mgsp_planner.routing.paper.grasp import grasp
from mgsp_planner.routing.pieces import unpack_routes
from mgsp_planner.routing.problem import Problem, Rounding

_KMEANS_ROUNDS = 50

_Clustering = Callable[[Problem, Countdown], list[list[int]]]


def kmeans(problem: Problem, options: Options) -> list[list[int]]:
    """Return routes through k-means++ clusters, each routed alone by the paper's GRASP."""
    if not len(problem.travel.points):
        raise InputError(
            "the method is 'kmeans', but the problem has travel times and no x, y to cluster; "
            "give points, or use the method 'clusters'"
        )
    return _Router(problem, options).route(lambda posed, _: _kmeans_clusters(posed, options.seed))


def greedy_clusters(problem: Problem, options: Options) -> list[list[int]]:
    """Return routes through greedily grown clusters, which the paper calls `heuristic`."""
    return _Router(problem, options).route(_greedy_clusters)


def _greedy_clusters(problem: Problem, countdown: Countdown) -> list[list[int]]:
    return unpack_routes(construct(problem, None, countdown, weighted=True))


def _kmeans_clusters(problem: Problem, seed: int) -> list[list[int]]:
    """Return each robot's start and cluster, matched for the least weight times way there."""
    # At the top of the module, these would add a quarter of a second to every command.
    from scipy.cluster.vq import kmeans2
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    clusters = [[start] for start in problem.starts]
    vertices = problem.to_visit()
    if not len(vertices):
        return clusters
    points = problem.travel.points[vertices]
    count = min(len(clusters), len(np.unique(points, axis=0)))
    with warnings.catch_warnings():
        # An empty cluster only leaves a robot idle.
        warnings.filterwarnings("ignore", "One of the clusters is empty")
        centres, labels = kmeans2(
            points, count, _KMEANS_ROUNDS, minit="++", seed=np.random.default_rng(seed)
        )
    weights = np.bincount(labels, problem.weights[vertices], minlength=count)
    waits = cdist(problem.travel.points[list(problem.starts)], centres) * weights
    for robot, label in zip(*linear_sum_assignment(waits), strict=True):
        clusters[robot] += vertices[labels == label].tolist()
    return clusters


@dataclass(frozen=True)
class _Router:
    """Routes one cluster after another, sharing the time that is left by their sizes."""

    problem: Problem
    options: Options

    def route(self, make_clusters: _Clustering) -> list[list[int]]:
        """Return a route through each cluster. Once time is up, the rest keep their order."""
        _warm_up(make_clusters)
        time_limit = self.options.time_limit
        countdown = Countdown(time_limit)
        routes = make_clusters(self.problem, countdown)
        total = left = len(self.problem.to_visit())
        for robot, cluster in enumerate(routes):
            visits, spare = len(cluster) - 1, 1 - countdown.spent()
            if visits > 1 and spare > 0:
                share = replace(
                    self.options,
                    time_limit=time_limit and time_limit * spare * visits / left,
                    on_progress=partial(self._report, 1 - left / total, visits / total),
                )
                order = grasp(_alone(self.problem, cluster), share)
                routes[robot] = [cluster[index] for index in order[0]]
            left -= visits
        self.options.on_progress(Progress("Routing", 1.0, self.problem.cost(routes)))
        return routes

    def _report(self, before: float, share: float, within: Progress) -> None:
        self.options.on_progress(Progress(within.stage, min(before + share * within.done, 1.0)))


def _alone(problem: Problem, cluster: list[int]) -> Problem:
    """Return the problem of one robot that starts at the first vertex of `cluster`."""
    travel, weights = problem.travel, problem.weights[cluster]
    if len(travel.matrix):
        return Problem.from_matrix(travel.matrix[np.ix_(cluster, cluster)], [0], weights)
    rounding = Rounding(travel.rounding)
    return Problem.from_points(travel.points[cluster], [0], weights, rounding=rounding)


def _warm_up(make_clusters: _Clustering) -> None:
    """Load the libraries and kernels before the clock starts."""
    pair = Problem.from_points([(0, 0), (0, 1)], [0])
    make_clusters(pair, Countdown(None))
    grasp(pair, Options(iterations=1))
