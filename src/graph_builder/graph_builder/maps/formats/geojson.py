"""Polygons and lines as GeoJSON, with the properties of their features."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import shapely

from graph_builder.maps.drawing import Drawing
from graph_builder.maps.polygons import lines_through, polygons_with_holes, union_of
from mgsp_base.errors import InputError
from mgsp_base.notices import notify

# Metres. Polygons that differ by more in height lie on different floors.
_STOREY = 2.0


class _Shape(NamedTuple):
    """A `polygon`, a `line` or a `point`, with the properties of its feature."""

    kind: str
    coordinates: Any
    properties: dict[str, Any]


def drawing_of(geojson: Any) -> Drawing:
    """Return all the shapes in `geojson`."""
    try:
        shapes = list(_shapes(geojson, {}))
        polygons, lines = (
            [shape for shape in shapes if shape.kind == kind] for kind in ("polygon", "line")
        )
        drawing = Drawing(
            polygons_with_holes([polygon.coordinates for polygon in polygons]),
            [polygon.properties for polygon in polygons],
            lines_through([line.coordinates for line in lines]),
            len(shapes) - len(polygons) - len(lines),
        )
        corners = (polygon.coordinates[0][0] for polygon in polygons)
        heights = {float(corner[2]) for corner in corners if len(corner) > 2}
    except (AttributeError, KeyError, TypeError, IndexError) as error:
        raise InputError(
            f"this is not GeoJSON ({error!r:.80}); give a Polygon, a MultiPolygon or features that "
            "hold them"
        ) from None
    if (rise := max(heights, default=0) - min(heights, default=0)) > _STOREY:
        raise InputError(f"its polygons are {rise:g} m apart in height; give one floor only")
    if len(heights) > 1:
        notify(f"laying polygons of {len(heights)} different heights onto one floor")
    return drawing


def area_of(geojson: Any) -> shapely.Geometry:
    """Return the union of the polygons in `geojson`."""
    return union_of(drawing_of(geojson).polygons)


def _lowered(members: dict[str, Any]) -> dict[str, Any]:
    return {key.strip().lower(): value for key, value in members.items()}


def _shapes(geojson: Any, properties: dict[str, Any]) -> Iterator[_Shape]:
    members = _lowered(geojson)
    match kind := members["type"].lower():
        case "polygon" | "linestring" | "linearring" | "point":
            name = "line" if kind.startswith("line") else kind
            yield _Shape(
                name if members["coordinates"] else "point", members["coordinates"], properties
            )
        case "multipolygon" | "multilinestring" | "multipoint":
            for part in members["coordinates"]:
                single = {"type": kind.removeprefix("multi"), "coordinates": part}
                yield from _shapes(single, properties)
        case "feature":
            if members["geometry"]:
                yield from _shapes(members["geometry"], _lowered(members.get("properties") or {}))
            else:
                yield _Shape("point", (), {})
        case "featurecollection" | "geometrycollection":
            for member in members["features" if kind == "featurecollection" else "geometries"]:
                yield from _shapes(member, properties)
        case _:
            raise InputError(f"{kind!r:.40} is not a GeoJSON type; give one such as 'Polygon'")
