"""Each vertex's near neighbours, between which nearly all useful moves are found."""

from typing import NamedTuple

import numpy as np

from graph_builder.kernels import Floats, Indices, kernel
from graph_builder.kernels.references import by_reference
from mgsp_planner.routing.problem import Problem, Travel, travel_time
from mgsp_planner.routing.shortlist import Shortlists, empty_shortlists, offer

NEIGHBOURS = 24
_CLOSEST = 5


@by_reference
class Neighbours(NamedTuple):
    """For each vertex, the nearest of the `targets` to go to `after` it and to come from `before`.

    The targets are the vertices at which no robot starts. Where they are too few, rows repeat
    them. `spacing` is the usual time to a vertex's closest neighbours.
    """

    targets: Indices
    after: Indices
    before: Indices
    spacing: Floats


def find_neighbours(problem: Problem) -> Neighbours:
    """Return the neighbours of a problem that has at least one vertex to visit."""
    targets = problem.to_visit().astype(np.int32)
    count = min(NEIGHBOURS, max(len(targets) - 1, 1))
    candidates = _candidates(problem, targets, count)
    lists = empty_shortlists(problem.size, count), empty_shortlists(problem.size, count)
    _shortlist(problem.travel, candidates, *lists)
    after, before = (
        np.ascontiguousarray(found.items.clip(targets[0])[:, np.arange(NEIGHBOURS) % count], "i4")
        for found in lists
    )
    spacing = np.nan_to_num(lists[0].costs[:, :_CLOSEST], posinf=0).mean(axis=1)
    return Neighbours(targets, after, before, spacing)


def _candidates(problem: Problem, targets: Indices, count: int) -> Indices:
    """Return one row of candidates for all vertices, or with no matrix a short row for each."""
    if len(problem.travel.matrix):
        return targets[None]
    # Importing scipy's trees takes longer than solving a small problem.
    from scipy.spatial import KDTree

    points = problem.travel.points
    _, nearest = KDTree(points[targets]).query(points, range(1, min(count + 1, len(targets)) + 1))
    return targets[nearest]


@kernel
def _shortlist(travel: Travel, candidates: Indices, after: Shortlists, before: Shortlists) -> None:
    for vertex in range(len(after.items)):
        for other in candidates[min(vertex, len(candidates) - 1)]:
            if other != vertex:
                offer(after, vertex, other, travel_time(travel, vertex, other))
                offer(before, vertex, other, travel_time(travel, other, vertex))
