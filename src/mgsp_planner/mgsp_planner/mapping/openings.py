"""Where scans have opened a wall of the given map. That may be a mirror, until a robot passes."""

import shapely
from numpy.typing import ArrayLike

from graph_builder.maps.polygons import polygons_of

# Metres. What has gone was a piece of a wall if it is thinner than this, and longer.
_WALL = 0.6
# Metres. A robot has passed an opening if it has taken a scan so near to it.
_PASSED = 0.1
# Metres from a blockage within which its opening is followed.
_WIDEST = 3.0


def openings_in_walls(given: shapely.Geometry, now: shapely.Geometry) -> shapely.Geometry:
    """Return the pieces of walls that are free space `now`, and were not in the `given` one."""
    parts = shapely.get_parts(polygons_of(now - given))
    parts = parts[shapely.minimum_bounding_radius(parts) > _WALL / 2]
    return shapely.MultiPolygon(list(parts[shapely.is_empty(shapely.buffer(parts, -_WALL / 2))]))


def unpassed(openings: shapely.Geometry, places: ArrayLike) -> shapely.Geometry:
    """Return the `openings` in which lies none of the `places` that robots have scanned from."""
    parts = shapely.get_parts(openings)
    is_passed = shapely.dwithin(parts, shapely.MultiPoint(places), _PASSED)
    return shapely.MultiPolygon(list(parts[~is_passed]))


def blocked_openings(
    given: shapely.Geometry, now: shapely.Geometry, blockages: shapely.Geometry, places: ArrayLike
) -> shapely.Geometry:
    """Return the `unpassed` openings in the faces of the `given` walls that have `blockages`."""
    near = blockages.buffer(_WIDEST)
    faces = polygons_of(now & near & (given & near).buffer(_WALL / 2)) - given
    parts = shapely.get_parts(unpassed(polygons_of(faces), places))
    return shapely.MultiPolygon(list(parts[shapely.intersects(parts, blockages)]))
