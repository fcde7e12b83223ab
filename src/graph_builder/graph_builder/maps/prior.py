"""Where the object is likely to be."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graph_builder.kernels import Floats
from graph_builder.maps.formats.geojson import drawing_of
from graph_builder.maps.grid import Grid
from graph_builder.maps.polygons import polygons_of
from mgsp_base.errors import InputError, require_not_negative
from mgsp_base.files.packing import packed, unpacked
from mgsp_base.files.values import parse_number


class Prior(ABC):
    """A weight for every place: how likely a square metre there is, against one elsewhere."""

    @staticmethod
    def from_polygons(
        areas: Sequence[tuple[shapely.Geometry, float]], elsewhere: float = 1.0
    ) -> "Prior":
        """Return the prior of (polygon, weight) pairs. Where they overlap, the later one counts."""
        for _, weight in areas:
            require_not_negative("a polygon's weight", weight)
        require_not_negative("the weight elsewhere", elsewhere)
        return _PolygonPrior([(polygons_of(area), weight) for area, weight in areas], elsewhere)

    @staticmethod
    def from_grid(weights: ArrayLike, resolution: float, origin: Sequence[float]) -> "Prior":
        """Return the prior of cells placed as an OccupancyGrid's. Off the grid the weight is 0."""
        cells = np.array(weights, dtype="<f4")
        if not (usable := np.isfinite(cells) & (cells >= 0)).all():
            raise InputError(f"a cell's weight is {cells[~usable][0]}; give 0 or more")
        return _GridPrior(Grid(cells, resolution, origin))

    @staticmethod
    def from_json(stored: Any) -> "Prior":
        """Return the prior that `to_json` was called on, or that of GeoJSON with weights."""
        if isinstance(stored, dict) and stored.get("type") == "Grid":
            try:
                cells = unpacked(stored["cells"], "<f4")
                return Prior.from_grid(
                    cells.reshape(stored["shape"]), stored["resolution"], stored["origin"]
                )
            except (OverflowError, KeyError, TypeError, ValueError) as error:
                raise InputError(f"the prior's grid is damaged ({error})") from None
        drawing = drawing_of(stored)
        drawing.notify_of_all_but_polygons()
        features = list(zip(drawing.polygons, drawing.properties, strict=True))
        if not features or any("weight" not in properties for _, properties in features):
            raise InputError("a prior needs polygons, each in a feature with the property 'weight'")
        areas = [
            (area, parse_number("a weight", properties["weight"])) for area, properties in features
        ]
        members = {key.strip().lower(): value for key, value in stored.items()}
        return Prior.from_polygons(areas, parse_number("elsewhere", members.get("elsewhere", 1.0)))

    @abstractmethod
    def weights_at(self, points: Floats) -> Floats:
        """Return the weight at each of `points`."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """Return the prior as plain data."""


@dataclass(frozen=True, eq=False)
class _PolygonPrior(Prior):
    areas: list[tuple[shapely.Geometry, float]]
    elsewhere: float

    def weights_at(self, points: Floats) -> Floats:
        weights = np.full(len(points), float(self.elsewhere))
        for area, weight in self.areas:
            low, high = np.reshape(area.bounds, (2, 2))
            near = np.flatnonzero(((points >= low) & (points <= high)).all(axis=1))
            weights[near[shapely.contains_xy(area, *points[near].T)]] = weight
        return weights

    def to_json(self) -> dict[str, Any]:
        features = [
            {
                "type": "Feature",
                "geometry": shapely.geometry.mapping(area),
                "properties": {"weight": float(weight)},
            }
            # GeoJSON needs a polygon to tell a prior from a mistake.
            for area, weight in self.areas or [(shapely.box(0, 0, 1, 1), self.elsewhere)]
        ]
        elsewhere = float(self.elsewhere)
        return {"type": "FeatureCollection", "features": features, "elsewhere": elsewhere}


@dataclass(frozen=True, eq=False)
class _GridPrior(Prior):
    grid: Grid

    def weights_at(self, points: Floats) -> Floats:
        return self.grid.values_at(points).astype(float)

    def to_json(self) -> dict[str, Any]:
        return {
            "type": "Grid",
            "shape": self.grid.cells.shape,
            "resolution": float(self.grid.resolution),
            "origin": [float(value) for value in self.grid.origin],
            "cells": packed(self.grid.cells),
        }
