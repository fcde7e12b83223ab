"""A map: where space is free. Whatever its file was, it is a polygon with holes from here on."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import shapely

from graph_builder.geometry.walls import Walls, index_walls
from graph_builder.maps.formats.geojson import area_of
from graph_builder.maps.polygons import polygons_of
from graph_builder.maps.prior import Prior
from mgsp_base.errors import InputError
from mgsp_base.limits import MOST_SPAN, MOST_VERTICES, require_at_most

_LAYERS = ("keep_out", "unknown", "boundary")


@dataclass(frozen=True, eq=False)
class Map:
    """The `free` space as a shapely polygon or multipolygon, in metres in the map's frame.

    Robots see into `keep_out` and never enter it. Without a `prior`, the object is as likely in
    one place as in another. `unknown` is space beside the free one that was never mapped. It blocks
    driving and sight as a wall does, and every result says how large it is. Space that robots
    find with their lidars is searched only inside the `boundary`, if there is one.
    """

    free: shapely.Geometry
    keep_out: shapely.Geometry = field(default_factory=shapely.MultiPolygon, kw_only=True)
    prior: Prior | None = field(default=None, kw_only=True)
    unknown: shapely.Geometry = field(default_factory=shapely.MultiPolygon, kw_only=True)
    boundary: shapely.Geometry = field(default_factory=shapely.MultiPolygon, kw_only=True)
    # Whether free space runs off the edge of the map's image, as the paper round a drawing does.
    has_open_edge: bool = field(default=False, kw_only=True, repr=False)
    # The radians by which the grid that it was made of is turned. Nav2 ignores that.
    origin_yaw: float = field(default=0.0, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        for name in ("free", *_LAYERS):
            object.__setattr__(self, name, polygons_of(getattr(self, name)))
        if self.free.is_empty:
            raise InputError("the map has no free space; check its thresholds or its polygons")
        left, bottom, right, top = self.free.bounds
        span = max(right - left, top - bottom)
        require_at_most("metres of width", span, MOST_SPAN, "check that the map is in metres")
        for area in (self.free, self.keep_out):
            vertices = shapely.get_num_coordinates(area) - len(
                shapely.get_rings(shapely.get_parts(area))
            )
            require_at_most("vertices", vertices, MOST_VERTICES, "simplify the map")
        if self.floor.is_empty:
            raise InputError("the keep-out zones cover all free space; check their mask")
        shapely.prepare(self.free)

    @cached_property
    def floor(self) -> shapely.Geometry:
        """The free space that robots may be in."""
        return self.free if self.keep_out.is_empty else polygons_of(self.free - self.keep_out)

    @cached_property
    def walls(self) -> Walls:
        """What blocks sight: the boundary of the free space, indexed for the kernels."""
        return index_walls(self.free)

    @cached_property
    def barriers(self) -> Walls:
        """What blocks driving: the boundary of the floor."""
        return self.walls if self.keep_out.is_empty else index_walls(self.floor)

    def to_json(self) -> dict[str, Any]:
        """Return the map as plain data, with its areas as GeoJSON geometries."""
        return {
            "free": _geojson(self.free),
            "keep_out": _geojson(self.keep_out),
            "prior": self.prior and self.prior.to_json(),
            "unknown": _geojson(self.unknown),
            "boundary": _geojson(self.boundary),
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Map":
        """Return the map that `to_json` was called on."""
        prior = None if stored["prior"] is None else Prior.from_json(stored["prior"])
        areas = {name: area_of(stored[name]) for name in _LAYERS if name in stored}
        return cls(area_of(stored["free"]), prior=prior, **areas)


def _geojson(area: shapely.Geometry) -> Any:
    # Shapely's `mapping` goes through Python for each vertex.
    return json.loads(shapely.to_geojson(area))
