"""The shapes in a vector file, and what they mean as a map, as zones or as a prior."""

import re
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np
import shapely

from graph_builder.geometry.offsets import thickened
from graph_builder.maps.polygons import polygons_of, refuse_degrees, union_of
from mgsp_base.errors import InputError
from mgsp_base.notices import counted, notify, quoted
from mgsp_base.pose import point_text

# Metres: one cell of a usual map.
WALL_THICKNESS = 0.05
_NO_FLOOR = re.compile(r"\b(wall|obstacle|pillar|column|furniture|occupied)s?\b", re.IGNORECASE)


@dataclass(frozen=True)
class Drawing:
    """`polygons` with their `properties`, `lines`, and the number of shapes that are neither."""

    polygons: list[shapely.Geometry]
    properties: list[dict[str, Any]] = field(default_factory=list)
    lines: list[shapely.Geometry] = field(default_factory=list)
    others: int = 0

    def free_space(self) -> shapely.Geometry:
        """Return the polygons, or else what the lines enclose, less the lines as walls.

        A polygon that is labelled as an obstacle is one, if there is anything else for a floor.
        """
        is_obstacle = [_is_obstacle(properties) for properties in self.properties]
        if any(is_obstacle) and (self.lines or not all(is_obstacle)):
            is_floor = np.logical_not(is_obstacle)
            rest = replace(
                self,
                polygons=list(compress(self.polygons, is_floor)),
                properties=list(compress(self.properties, is_floor)),
            )
            return rest.free_space() - union_of(list(compress(self.polygons, is_obstacle)))
        self._notify_of_others()
        self._notify_of_nested()
        self._notify_of_labels()
        floor = union_of(self.polygons)
        if not self.lines:
            return floor
        refuse_degrees(shapely.GeometryCollection([floor, *self.lines]))
        walls = self._walls()
        if floor.is_empty:
            outlines = shapely.get_exterior_ring(shapely.get_parts(walls))
            floor = shapely.union_all(shapely.polygons(outlines))
            if polygons_of(floor - walls).area < walls.area:
                raise InputError(
                    "it has only lines, which enclose nothing; close the outer wall, or add the "
                    "floor as a polygon"
                )
        notify(f"taking its {counted(len(self.lines), 'line')} for walls {WALL_THICKNESS} m thick")
        return floor - walls

    def zones(self) -> shapely.Geometry:
        """Return the polygons and the lines, which robots must not cross."""
        self._notify_of_others()
        if self.lines:
            notify(
                f"robots do not cross its {counted(len(self.lines), 'line')}; to keep them out of "
                "what a line encloses wherever they start, draw a polygon"
            )
        return shapely.union_all([*self.polygons, self._walls()])

    def notify_of_all_but_polygons(self) -> None:
        """Warn that only the polygons count."""
        self._notify_of_others()
        if self.lines:
            notify(f"passing over {counted(len(self.lines), 'line')}, since a line has no area")

    def _walls(self) -> shapely.Geometry:
        return thickened(self.lines, WALL_THICKNESS)

    def _notify_of_others(self) -> None:
        if self.others:
            notify(
                f"passing over {counted(self.others, 'point')} or empty "
                f"feature{'s' * (self.others > 1)}; to give one a size, draw it as a polygon"
            )

    def _notify_of_labels(self) -> None:
        texts = (str(value) for properties in self.properties for value in properties.values())
        if labels := list(dict.fromkeys(filter(_NO_FLOOR.search, texts))):
            notify(
                f"taking the polygons labelled {quoted(labels)} for floor. To make an obstacle, "
                "draw it as a hole, or on a floor with just that word for its label"
            )

    def _notify_of_nested(self) -> None:
        areas = np.array(self.polygons, dtype=object)
        outer, inner = shapely.STRtree(areas).query(areas)
        # To find that a polygon covers itself would take long if it has many holes.
        outer, inner = outer[outer != inner], inner[outer != inner]
        shapely.prepare(areas)
        if len(nested := np.unique(inner[shapely.covers(areas[outer], areas[inner])])):
            place = point_text(areas[nested[0]].representative_point().coords[0])
            notify(
                f"the polygon at {place} lies wholly inside another, and so adds nothing"
                f"{f', like {len(nested) - 1} more' * (len(nested) > 1)}. To make an obstacle, "
                "draw it as a hole, or its outline as a line"
            )


def _is_obstacle(properties: dict[str, Any]) -> bool:
    """Tell whether some property is just a word such as wall, perhaps with a number."""
    labels = (str(value).strip(" _-#0123456789") for value in properties.values())
    return any(map(_NO_FLOOR.fullmatch, labels))
