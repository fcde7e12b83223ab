"""Where the robots start if the user does not say: the roomiest place inside the building."""

import math

import numpy as np
import shapely

from graph_builder.geometry.sampling import scatter
from graph_builder.geometry.walls import index_walls, rooms_at
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from mgsp_base.notices import notify
from mgsp_base.pose import point_text

# A closed part that is smaller than this beside the outside is a hollow pillar, and no building.
_LEAST_FRACTION = 0.02


def default_start(map: Map, parts: np.ndarray, clearance: float) -> Floats:
    """Return a start in the largest of the drivable `parts` that is not the outside."""
    parts = parts[np.argsort(-shapely.area(parts), kind="stable")]
    if not map.has_open_edge:
        return _roomiest_place(parts[0])
    edge = map.free.convex_hull.boundary
    is_outside = shapely.distance(parts, edge) < 1.5 * clearance
    outside = parts[is_outside]
    inside = parts[~is_outside & (shapely.area(parts) >= _LEAST_FRACTION * parts[0].area)]
    if len(outside) and len(inside):
        start = _roomiest_place(inside[0])
        notify(
            f"Starting at {point_text(start)}, within the walls. To search the space round them, "
            f"give a start such as {point_text(_roomiest_place(outside[0]))}"
        )
        return start
    # With an open door, the inside is what the walls span.
    walls = map.free.convex_hull.buffer(-clearance) - map.free
    among_walls = shapely.get_parts(parts[0] & walls.convex_hull)
    if not shapely.area(among_walls).any():
        return _roomiest_place(parts[0])
    return _roomiest_place(among_walls[shapely.area(among_walls).argmax()])


def _roomiest_place(region: shapely.Geometry) -> Floats:
    inside = scatter(region, 500, np.random.default_rng(0)).round(2)
    inside = inside[shapely.contains_xy(region, *inside.T)]
    places = np.vstack([inside, region.representative_point().coords])
    # No disc in the region is wider than one of its whole area.
    return places[rooms_at(index_walls(region), places, math.sqrt(region.area)).argmax()]
