"""Valid shapely polygons from rings, however they were drawn."""

import math
import reprlib
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graph_builder.kernels import Floats
from graph_builder.maps.tangled_rings import require_untangled
from mgsp_base.errors import InputError
from mgsp_base.limits import MOST_COORDINATE, MOST_VERTICES, require_at_most
from mgsp_base.notices import notify
from mgsp_base.pose import point_text

# Metres. No robot searches a map this small, and as degrees it is some 25 km.
_WIDEST_IN_DEGREES = 0.25


def polygons_of(geometry: shapely.Geometry) -> shapely.MultiPolygon:
    """Return the parts of `geometry` that have an area, mended if they are not valid."""
    valid = geometry if geometry.is_valid else shapely.make_valid(geometry)
    parts = shapely.get_parts(shapely.get_parts(valid))
    parts = parts[shapely.area(parts) > 0]
    return shapely.multipolygons(parts) if len(parts) else shapely.MultiPolygon()


def union_of(areas: Sequence[shapely.Geometry]) -> shapely.Geometry:
    """Return the union of valid `areas`, which takes no overlay if they lie apart."""
    apart = shapely.MultiPolygon(list(shapely.get_parts(areas))) if len(areas) > 1 else None
    return apart if apart is not None and apart.is_valid else shapely.union_all(areas)


def polygons_with_holes(polygons: Sequence[Sequence[Any]]) -> list[shapely.Geometry]:
    """Return each first ring less its others, which may overlap each other or the first."""
    # A ring's last point may only repeat its first.
    count = sum(len(ring) - 1 for rings in polygons for ring in rings)
    require_at_most("vertices", count, MOST_VERTICES, "simplify the polygons")
    checked = [[_points(ring) for ring in rings] for rings in polygons]
    require_untangled([ring for rings in checked for ring in rings])
    areas, odd = [], defaultdict(list)
    for rings in checked:
        closed = [ring if len(ring) > 3 else np.vstack([ring, ring[:1]]) for ring in rings]
        numbers = np.repeat(np.arange(len(closed)), [len(ring) for ring in closed])
        outlines = shapely.linearrings(np.concatenate(closed), indices=numbers)
        if (whole := shapely.Polygon(outlines[0], list(outlines[1:]))).is_valid:
            areas.append(whole)
            continue
        drawn = shapely.polygons(outlines)
        border, *holes = mended = [polygons_of(shape) for shape in drawn]
        shapely.prepare(border)
        for points, ring, area in zip(rings, drawn, mended, strict=True):
            if area.is_empty:
                odd["has no area, and is passed over"].append(points[0])
            elif not math.isclose(ring.area, area.area, rel_tol=1e-6):
                odd["crosses itself, and its loops count as drawn"].append(points[0])
            elif area is not border and not border.intersects(area):
                odd["is a hole outside its border, and changes nothing"].append(points[0])
        areas.append(border.difference(shapely.union_all(holes)) if holes else border)
    for what, (first, *others) in odd.items():
        notify(
            f"the ring at {point_text(first)} {what}{f', like {len(others)} more' * bool(others)}"
        )
    return areas


def lines_through(lines: Sequence[Any]) -> list[shapely.Geometry]:
    """Return each list of points as a line."""
    require_at_most("vertices", sum(map(len, lines)), MOST_VERTICES // 4, "simplify the lines")
    checked = [_points(line, least=2) for line in lines]
    require_untangled([np.vstack([ring, ring[-2:0:-1]]) for ring in checked])
    return [shapely.LineString(points) for points in checked]


def refuse_degrees(area: shapely.Geometry) -> None:
    """Refuse an `area` that is tiny, and lies where a longitude and a latitude could."""
    left, bottom, right, top = area.bounds
    span = max(right - left, top - bottom)
    if span < _WIDEST_IN_DEGREES and max(abs(left), abs(bottom)) <= 180:
        raise InputError(
            f"it spans only {span:.2g} at {left:.4f},{bottom:.4f}, which looks like degrees of "
            "longitude and latitude; project it to metres, such as UTM"
        )


def _points(ring: ArrayLike, least: int = 3) -> Floats:
    try:
        points = np.asarray(ring, dtype=float)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or len(points) < least or points.shape[1] < 2:
        shown = " ".join(reprlib.repr(ring).split())
        kind, count = ("ring", "three") if least == 3 else ("line", "two")
        raise InputError(f"{shown:.60} is not a {kind}; give {count} or more x, y points")
    points = points[:, :2]
    if not (sane := np.abs(points) < MOST_COORDINATE).all():
        raise InputError(f"a ring has the coordinate {points[~sane][0]}; give metres")
    # Products of still smaller numbers would underflow in the tests for crossings.
    return np.where(np.abs(points) < 1e-9, 0.0, points)
