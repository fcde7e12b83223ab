"""The floor that keeps some room from every wall, as Nav2's inflation layer has it."""

import math
from weakref import WeakKeyDictionary

import shapely

from graph_builder.maps.map import Map
from graph_builder.maps.patches import patched, widened
from graph_builder.maps.polygons import polygons_of

# Inflation draws a quarter circle with this many chords, and stretches one by up to a half to fit
# an odd angle. Inflating a little further keeps the middle of even that chord a radius away.
_CHORDS = 6
OVERSIZE = 1.0001 / math.cos(1.5 * math.pi / (4 * _CHORDS))

_inflated: WeakKeyDictionary[Map, dict[float, shapely.MultiPolygon]] = WeakKeyDictionary()


def inflate_walls(map: Map, clearance: float) -> shapely.MultiPolygon:
    """Return the floor that is at least `clearance` from its edge. A map remembers it."""
    known = _inflated.setdefault(map, {})
    if clearance not in known:
        known[clearance] = _shrunk(map.floor, clearance)
    return known[clearance]


def mend_inflation(old: Map, new: Map, changed: shapely.Geometry, clearance: float) -> None:
    """Have a `new` map remember its inflation, which is the `old` one's but where it `changed`."""
    known, reach = _inflated.setdefault(new, {}), 1.01 * OVERSIZE * clearance
    if clearance not in known:
        near = _shrunk(polygons_of(new.floor & widened(changed, 2.1 * reach)), clearance)
        known[clearance] = patched(inflate_walls(old, clearance), widened(changed, reach), near)


def _shrunk(floor: shapely.Geometry, clearance: float) -> shapely.MultiPolygon:
    parts = shapely.get_parts(floor)
    parts = parts[shapely.area(parts) > math.pi * clearance**2]
    shrunk = [_shrunk_part(part, clearance * OVERSIZE) for part in parts]
    return polygons_of(shapely.GeometryCollection(shrunk))


def _shrunk_part(part: shapely.Polygon, distance: float) -> shapely.Geometry:
    # Ring by ring is several times faster than all at once, on a map with many specks.
    border, *holes = shapely.polygons(shapely.get_rings(part))
    grown = shapely.union_all(shapely.buffer(holes, distance, quad_segs=_CHORDS))
    return shapely.buffer(border, -distance, quad_segs=_CHORDS) - grown
