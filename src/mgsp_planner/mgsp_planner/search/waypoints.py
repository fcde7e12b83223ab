"""The fewest goals that make a shortest-path navigator drive a given path."""

from collections.abc import Callable, Collection
from functools import lru_cache

import numpy as np
import shapely

from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.kernels import Floats
from mgsp_base.pose import Point

# Ways are sought among twice so many corners at a time, or a long path would take their square.
_WINDOW = 64


def sparse_waypoints(
    space: ConfigurationSpace, path: Floats, margin: float, required: Collection[Point] = ()
) -> Floats:
    """Return the corners of `path` that a navigator would not pass, any `required`, and the last.

    A navigator may hug the corners that the path gives a `margin`, so that much is the same way.
    """
    if len(path) <= 2:
        return path[1:]
    tolerance = 1.3 * margin + 0.25 * space.clearance
    points = np.array([space.nearest_drivable(point) for point in path])

    @lru_cache(maxsize=2)
    def paths_in(window: int) -> Callable[[int, int], Floats | None]:
        return space.corners.paths_among(points[window * _WINDOW : (window + 2) * _WINDOW])

    def is_driven(start: int, goal: int) -> bool:
        window, first = divmod(start, _WINDOW)
        last = first + goal - start
        way = paths_in(window)(first, last) if last < 2 * _WINDOW else None
        if way is None:
            return False
        driven, planned = shapely.linestrings(way), shapely.linestrings(path[start : goal + 1])
        # Lengths tell apart paths that cover the same ground a different number of times.
        return shapely.hausdorff_distance(
            driven, planned
        ) <= tolerance and planned.length - driven.length <= 2 * tolerance * (goal - start - 1)

    kept = [0]
    for corner in range(1, len(path) - 1):
        if tuple(path[corner]) in required or not is_driven(kept[-1], corner + 1):
            kept.append(corner)
    return path[[*kept[1:], len(path) - 1]]
