"""The fewest goals that make a shortest-path navigator drive a given path."""

from collections.abc import Collection

import numpy as np
import shapely

from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.kernels import Floats
from mgsp_base.pose import Point

# A leg between goals spans fewer corners than this, or a long one would take their square.
_MOST_CORNERS = 128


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

    def is_driven(start: int, goal: int) -> bool:
        planned = shapely.linestrings(path[start : goal + 1])
        # A way that stays so near to the path is hardly longer.
        longest = planned.length + 2 * tolerance * (goal - start)
        way = space.corners.path_between(points[start], points[goal], longest)
        if way is None or goal - start >= _MOST_CORNERS:
            return False
        driven = shapely.linestrings(way)
        # Lengths tell apart paths that cover the same ground a different number of times.
        return shapely.hausdorff_distance(
            driven, planned
        ) <= tolerance and planned.length - driven.length <= 2 * tolerance * (goal - start - 1)

    kept = [0]
    for corner in range(1, len(path) - 1):
        if tuple(path[corner]) in required or not is_driven(kept[-1], corner + 1):
            kept.append(corner)
    return path[[*kept[1:], len(path) - 1]]
