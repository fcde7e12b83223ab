"""Valid shapely polygons from rings and from GeoJSON, however they were drawn."""

import reprlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graph_builder.errors import InputError
from graph_builder.kernels import Floats
from graph_builder.limits import MOST_COORDINATE, MOST_VERTICES, require_at_most
from graph_builder.tangles import require_untangled

# Metres. No robot searches a map this small, and as degrees it is some 25 km.
_WIDEST_IN_DEGREES = 0.25
_WITHOUT_AREA = ("point", "multipoint", "linestring", "multilinestring", "linearring")

Feature = tuple[shapely.Geometry, dict[str, Any]]


def polygons_of(geometry: shapely.Geometry) -> shapely.MultiPolygon:
    """Return the parts of `geometry` that have an area, mended if they are not valid."""
    valid = geometry if geometry.is_valid else shapely.make_valid(geometry)
    parts = shapely.get_parts(shapely.get_parts(valid))
    return shapely.MultiPolygon([part for part in parts if part.area > 0])


def polygons_with_holes(polygons: Sequence[Sequence[Any]]) -> list[shapely.Geometry]:
    """Return each first ring less its others, which may overlap each other or the first."""
    # A ring's last point may only repeat its first.
    count = sum(len(ring) - 1 for rings in polygons for ring in rings)
    require_at_most("vertices", count, MOST_VERTICES, "simplify the polygons")
    checked = [[_points(ring) for ring in rings] for rings in polygons]
    require_untangled([ring for rings in checked for ring in rings])
    areas = []
    for rings in checked:
        border, *holes = (polygons_of(shapely.Polygon(np.vstack([it, it[:1]]))) for it in rings)
        areas.append(border.difference(shapely.union_all(holes)) if holes else border)
    return areas


def features_of(geojson: Any) -> list[Feature]:
    """Return each polygon in `geojson` with its feature's properties. Lines are passed over."""
    try:
        found = list(_features(geojson, {}))
        areas = polygons_with_holes([rings for rings, _ in found])
    except (AttributeError, KeyError, TypeError, IndexError) as error:
        raise InputError(
            f"this is not GeoJSON ({error!r:.80}); give a Polygon, a MultiPolygon or features that "
            "hold them"
        ) from None
    return [(area, properties) for area, (_, properties) in zip(areas, found, strict=True)]


def area_of(geojson: Any) -> shapely.Geometry:
    """Return the union of the polygons in `geojson`."""
    return shapely.union_all([polygon for polygon, _ in features_of(geojson)])


def refuse_degrees(area: shapely.Geometry) -> None:
    """Refuse an `area` that is tiny, and lies where a longitude and a latitude could."""
    left, bottom, right, top = area.bounds
    span = max(right - left, top - bottom)
    if span < _WIDEST_IN_DEGREES and max(abs(left), abs(bottom)) <= 180:
        raise InputError(
            f"it spans only {span:.2g} at {left:.4f},{bottom:.4f}, which looks like degrees of "
            "longitude and latitude; project it to metres, such as UTM"
        )


def _points(ring: ArrayLike) -> Floats:
    try:
        points = np.asarray(ring, dtype=float)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or len(points) < 3 or points.shape[1] < 2:
        shown = " ".join(reprlib.repr(ring).split())
        raise InputError(f"{shown:.60} is not a ring; give three or more x, y points")
    points = points[:, :2]
    if not (sane := np.abs(points) < MOST_COORDINATE).all():
        raise InputError(f"a ring has the coordinate {points[~sane][0]}; give metres")
    # Products of still smaller numbers would underflow in the tests for crossings.
    return np.where(np.abs(points) < 1e-9, 0.0, points)


def _lowered(members: dict[str, Any]) -> dict[str, Any]:
    return {key.strip().lower(): value for key, value in members.items()}


def _features(geojson: Any, properties: dict[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Yield the rings of each polygon, and its properties."""
    members = _lowered(geojson)
    match members["type"].lower():
        case "polygon" | "multipolygon" as kind:
            polygons = [members["coordinates"]] if kind == "polygon" else members["coordinates"]
            yield from ((rings, properties) for rings in polygons if rings)
        case "feature":
            if members["geometry"]:
                yield from _features(members["geometry"], _lowered(members.get("properties") or {}))
        case "featurecollection" | "geometrycollection" as kind:
            for member in members["features" if kind == "featurecollection" else "geometries"]:
                yield from _features(member, properties)
        case kind if kind not in _WITHOUT_AREA:
            raise InputError(f"{kind!r:.40} is not a GeoJSON type; give one such as 'Polygon'")
