"""The floor that keeps some room from every wall, as Nav2's inflation layer has it."""

import math
from weakref import WeakKeyDictionary

import shapely

from graph_builder.geometry.offsets import CHORDS, offset
from graph_builder.maps.map import Map
from graph_builder.maps.patches import patched, widened
from graph_builder.maps.polygons import polygons_of

# Inflation stretches a chord by up to a half to fit an odd angle. Inflating a little further keeps
# the middle of even that chord a radius away.
OVERSIZE = 1.0001 / math.cos(1.5 * math.pi / (4 * CHORDS))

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
    return polygons_of(offset(shapely.MultiPolygon(list(parts)), -clearance * OVERSIZE))
