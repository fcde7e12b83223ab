"""Valid shapely polygons from rings and from GeoJSON, however they were drawn."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graph_builder.errors import InputError

_LARGEST_COORDINATE = 1e8
_WITHOUT_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")

Feature = tuple[shapely.Geometry, dict[str, Any]]


def polygons_of(geometry: shapely.Geometry) -> shapely.MultiPolygon:
    """Return the parts of `geometry` that have an area, mended if they are not valid."""
    valid = geometry if geometry.is_valid else shapely.make_valid(geometry)
    parts = shapely.get_parts(shapely.get_parts(valid))
    return shapely.MultiPolygon([part for part in parts if part.area > 0])


def polygon_with_holes(rings: Sequence[ArrayLike]) -> shapely.Geometry:
    """Return the first ring less the others, which may overlap each other or the first."""
    border, *holes = (_inside(ring) for ring in rings)
    return border.difference(shapely.union_all(holes)) if holes else border


def features_of(geojson: Any) -> list[Feature]:
    """Return each polygon in `geojson` with its feature's properties. Lines are passed over."""
    try:
        return list(_features(geojson, {}))
    except (KeyError, TypeError, IndexError) as error:
        raise InputError(
            f"this is not GeoJSON ({error!r}); give a Polygon, a MultiPolygon or features that "
            "hold them"
        ) from None


def area_of(geojson: Any) -> shapely.Geometry:
    """Return the union of the polygons in `geojson`."""
    return shapely.union_all([polygon for polygon, _ in features_of(geojson)])


def _inside(ring: ArrayLike) -> shapely.Geometry:
    try:
        points = np.asarray(ring, dtype=float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.ndim != 2 or len(points) < 3 or points.shape[1] < 2:
        raise InputError(f"{str(ring)[:60]} is not a ring; give three or more x, y points")
    points = points[:, :2]
    if not (sane := np.abs(points) < _LARGEST_COORDINATE).all():
        raise InputError(f"a ring has the coordinate {points[~sane][0]}; give metres")
    return polygons_of(shapely.Polygon(np.vstack([points, points[:1]])))


def _features(geojson: Any, properties: dict[str, Any]) -> Iterator[Feature]:
    match geojson["type"]:
        case "Polygon" | "MultiPolygon" as kind:
            polygons = [geojson["coordinates"]] if kind == "Polygon" else geojson["coordinates"]
            yield from ((polygon_with_holes(rings), properties) for rings in polygons if rings)
        case "Feature":
            if geojson["geometry"]:
                yield from _features(geojson["geometry"], {**(geojson.get("properties") or {})})
        case "FeatureCollection" | "GeometryCollection" as kind:
            for member in geojson["features" if kind == "FeatureCollection" else "geometries"]:
                yield from _features(member, properties)
        case kind if kind not in _WITHOUT_AREA:
            raise InputError(f"{kind!r} is not a GeoJSON type; give one such as 'Polygon'")
