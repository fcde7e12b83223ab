"""A map: where space is free. Whatever its file was, it is a polygon with holes from here on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graph_builder.errors import InputError
from graph_builder.walls import Walls, index_walls

_LARGEST_COORDINATE = 1e8


@dataclass(frozen=True, eq=False)
class Map:
    """The `free` space as a shapely polygon or multipolygon, in metres in the map's frame."""

    free: shapely.Geometry

    def __post_init__(self) -> None:
        free = polygons_of(self.free if self.free.is_valid else shapely.make_valid(self.free))
        if not free.area > 0:
            raise InputError("the map has no free space; check its thresholds or its polygons")
        shapely.prepare(free)
        object.__setattr__(self, "free", free)

    @cached_property
    def walls(self) -> Walls:
        """The boundary of the free space, indexed for the kernels."""
        return index_walls(self.free)

    def to_geojson(self) -> dict[str, Any]:
        """Return the free space as a GeoJSON geometry, in metres."""
        return dict(shapely.geometry.mapping(self.free))

    @classmethod
    def from_geojson(cls, geojson: Any) -> "Map":
        """Return the map whose free space is the union of the polygons in `geojson`."""
        try:
            polygons = [polygon_with_holes(rings) for rings in _rings_by_polygon(geojson)]
        except (KeyError, TypeError, IndexError) as error:
            raise InputError(
                f"this is not GeoJSON ({error!r}); give a Polygon, a MultiPolygon or features "
                "that hold them"
            ) from None
        return cls(shapely.union_all(polygons))


def polygons_of(geometry: shapely.Geometry) -> shapely.MultiPolygon:
    """Return the parts of `geometry` that have an area."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon([part for part in parts if part.area > 0])


def polygon_with_holes(rings: Sequence[ArrayLike]) -> shapely.Geometry:
    """Return the first ring less the others, which may overlap each other or the first."""
    border, *holes = (_inside(ring) for ring in rings)
    return border.difference(shapely.union_all(holes)) if holes else border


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
    return polygons_of(shapely.make_valid(shapely.Polygon(np.vstack([points, points[:1]]))))


def _rings_by_polygon(geojson: Any) -> Iterator[Sequence[ArrayLike]]:
    """Yield the polygons of a GeoJSON object; points and lines have no area and are passed over."""
    match geojson["type"]:
        case "Polygon":
            yield from filter(None, [geojson["coordinates"]])
        case "MultiPolygon":
            yield from filter(None, geojson["coordinates"])
        case "Feature":
            if geojson["geometry"]:
                yield from _rings_by_polygon(geojson["geometry"])
        case "FeatureCollection" | "GeometryCollection" as kind:
            for member in geojson["features" if kind == "FeatureCollection" else "geometries"]:
                yield from _rings_by_polygon(member)
        case kind if kind not in ("Point", "MultiPoint", "LineString", "MultiLineString"):
            raise InputError(f"{kind!r} is not a GeoJSON type; give one such as 'Polygon'")
