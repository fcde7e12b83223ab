"""Grows or shrinks an area, in time and memory that grow in step with its vertices.

GEOS's own buffer crosses every offset side with every other before it drops any, and places each
ring against all others. So it is only given one ring at a time, and a long one in pieces.
"""

from collections.abc import Sequence

import numpy as np
import shapely

from graph_builder.kernels import Floats

# A quarter circle is drawn with this many chords.
CHORDS = 6
_MOST_SIDES_AT_ONCE, _SIDES_IN_A_PIECE = 96, 8


def offset(area: shapely.Geometry, distance: float) -> shapely.MultiPolygon:
    """Return the polygons of an `area` grown by `distance`, or shrunk if that is negative."""
    rings, owners = shapely.get_rings(shapely.get_parts(area), return_index=True)
    filled, is_border = shapely.polygons(rings), np.diff(owners, prepend=-1) > 0
    moved = _offset_each(filled[is_border], distance)
    holes = _offset_each(filled[~is_border], -distance)
    pierced, firsts = np.unique(is_border.cumsum()[~is_border] - 1, return_index=True)
    for part, own in zip(pierced, np.split(holes, firsts)[1:], strict=True):
        moved[part] -= shapely.union_all(own)
    parts = shapely.get_parts(shapely.union_all(moved) if distance > 0 else moved)
    parts = parts[shapely.area(parts) > 0]
    return shapely.multipolygons(parts) if len(parts) else shapely.MultiPolygon()


def thickened(lines: Sequence[shapely.Geometry], width: float) -> shapely.Geometry:
    """Return the union of the `lines` at this `width`, with square ends and sharp corners."""
    capped, inner = [], []
    for line in lines:
        points = shapely.get_coordinates(line)
        points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
        if len(points) <= _MOST_SIDES_AT_ONCE:
            capped.append(line)
        elif line.is_closed:
            inner += _pieces(np.vstack([points, points[1]]), shared_sides=1)
        else:
            inner += _pieces(points, shared_sides=1)
            capped += [shapely.linestrings(points[:2]), shapely.linestrings(points[-2:])]
    squared = shapely.buffer(capped, width / 2, cap_style="square", join_style="mitre")
    flat = shapely.buffer(inner, width / 2, cap_style="flat", join_style="mitre")
    return shapely.union_all([*squared, *flat])


def _pieces(points: Floats, shared_sides: int = 0) -> list[shapely.LineString]:
    return [
        shapely.linestrings(points[first : first + _SIDES_IN_A_PIECE + shared_sides + 1])
        for first in range(0, len(points) - 1, _SIDES_IN_A_PIECE)
    ]


def _offset_each(filled: np.ndarray, distance: float) -> np.ndarray:
    """Return the offsets of polygons that have no holes."""
    is_long = shapely.get_num_coordinates(filled) > _MOST_SIDES_AT_ONCE
    moved = np.empty_like(filled)
    moved[~is_long] = shapely.buffer(filled[~is_long], distance, quad_segs=CHORDS)
    moved[is_long] = [_offset_in_pieces(polygon, distance) for polygon in filled[is_long]]
    return moved


def _offset_in_pieces(filled: shapely.Polygon, distance: float) -> shapely.Geometry:
    pieces = _pieces(shapely.get_coordinates(filled))
    band = shapely.union_all(shapely.buffer(pieces, abs(distance), quad_segs=CHORDS))
    # The band is in one piece, which GEOS may still wrap in a multipolygon.
    band = max(shapely.get_parts(band), key=shapely.area)
    # Each hole in the band round the ring lies wholly inside that, or wholly outside.
    rings = shapely.get_rings(band)
    faces = shapely.polygons(rings[1:])
    shapely.prepare(filled)
    is_inside = shapely.contains(filled, shapely.point_on_surface(faces))
    if distance < 0:
        return shapely.MultiPolygon(list(faces[is_inside]))
    return shapely.Polygon(rings[0], list(rings[1:][~is_inside]))
