"""Polygons as GeoJSON, with the properties of their features."""

from collections.abc import Iterator
from typing import Any

import shapely

from graph_builder.maps.polygons import polygons_with_holes
from mgsp_base.errors import InputError

_WITHOUT_AREA = ("point", "multipoint", "linestring", "multilinestring", "linearring")

Feature = tuple[shapely.Geometry, dict[str, Any]]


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
