"""Maps for tests: a few whose answers are known, and strategies for random ones."""

import numpy as np
import shapely
from hypothesis import strategies as st

from graph_builder.maps.grid import Grid
from graph_builder.maps.map import Map
from graph_builder.maps.occupancy import free_area

seeds = st.integers(0, 2**32 - 1)


def room(width, height, *obstacles):
    """A rectangle from the origin, less boxes given as (left, bottom, right, top)."""
    boxes = shapely.union_all([shapely.box(*obstacle) for obstacle in obstacles])
    return Map(shapely.box(0, 0, width, height).difference(boxes))


@st.composite
def cluttered_maps(draw):
    """A map about 10 m square, of slanted polygons or of noisy cells, with room at (1, 1)."""
    random = np.random.default_rng(draw(seeds))
    if draw(st.booleans()):
        cells = np.where(random.random((25, 25)) < 0.06, 100, 0)
        cells[:5, :5] = 0
        return map_from_occupancy(cells, 0.4, (0, 0, 0))
    centres = random.uniform(3.5, 10, (draw(st.integers(1, 8)), 1, 2))
    corners = centres + random.uniform(-1.5, 1.5, (len(centres), 4, 2))
    obstacles = shapely.convex_hull(shapely.multipoints(corners))
    return Map(shapely.box(0, 0, 10, 10).difference(shapely.union_all(obstacles)))


def free_points(region, count, seed):
    """Random points in a shapely region."""
    low, high = np.reshape(region.bounds, (2, 2))
    points = np.random.default_rng(seed).uniform(low, high, (20 * count, 2))
    return points[shapely.contains_xy(region, *points.T)][:count]


def clearance(map, path):
    """The least distance from a path to a wall, by shapely."""
    line = shapely.LineString([path[0], *path])
    return min(map.free.boundary.distance(part) for part in (line, shapely.Point(path[0])))


def map_from_occupancy(values, resolution, origin):
    """Return the map of an OccupancyGrid's `values`."""
    return Map(free_area(Grid(np.asarray(values), resolution, origin)))
