"""Polygons as well-known text."""

import re

import shapely

from graph_builder.maps.drawing import Drawing
from graph_builder.maps.formats.geojson import drawing_of
from mgsp_base.errors import InputError
from mgsp_base.files.text import require_modest_brackets
from mgsp_base.limits import MOST_VERTICES, require_at_most

_BEGINNING = re.compile(
    r"\s*(SRID=|(MULTI)?(POLYGON|LINESTRING)\s*[(ZM]|GEOMETRYCOLLECTION)", re.IGNORECASE
)
_SRID = re.compile(r"SRID=\d+;", re.IGNORECASE)
_RING = re.compile(r"\(([-+.\deE\s]+),([^()]*)\)")
_POLYGON = re.compile(r"POLYGON\s*Z?M?[-+.,()\deE\s]*", re.IGNORECASE)
_BETWEEN_GEOMETRIES = re.compile(r"\)[\s;]*(?=[A-Za-z])")


def is_wkt(text: str) -> bool:
    """Tell whether `text` begins as a polygon or a line in WKT does."""
    return bool(_BEGINNING.match(text))


def parse_wkt(text: str) -> Drawing:
    """Return the shapes in `text`. The rings of its polygons need not be closed."""
    if not text.strip():
        raise InputError("it is empty; give polygons such as POLYGON ((0 0, 4 0, 4 3))")
    # GEOS recurses for each bracket, and would take the process down with it.
    require_modest_brackets(text.replace('"', ""))
    points = text.count(",") - text.count("(")
    require_at_most("vertices", points, MOST_VERTICES, "simplify the polygons")
    closed = _POLYGON.sub(
        lambda match: _RING.sub(r"(\1,\2,\1)", match[0]), _SRID.sub("", text).strip().rstrip(";")
    )
    try:
        geometry = shapely.from_wkt(f"GEOMETRYCOLLECTION ({_BETWEEN_GEOMETRIES.sub('),', closed)})")
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise InputError(
            f"this is not WKT ({error!s:.100}); give polygons such as POLYGON ((0 0, 4 0, 4 3))"
        ) from None
    return drawing_of(shapely.geometry.mapping(geometry))
