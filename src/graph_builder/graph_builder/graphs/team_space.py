"""What a team of unlike robots can do with a map: a space for each size and sensor range."""

from collections.abc import Sequence
from typing import NamedTuple

import shapely

from graph_builder.graphs.configuration_space import (
    ConfigurationSpace,
    behind_narrow_gaps,
    sample_searchable,
    searchable_area,
)
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from mgsp_base.pose import Point


class RobotGeometry(NamedTuple):
    """All that geometry needs to know of a robot."""

    start: Point
    radius: float
    sensor_range: float
    min_passage: float = 0.0


class TeamSpace:
    """Robots that are alike share one of the `sensor_spaces`, whose number is in `layers`.

    A `forgiving` team space takes starts that are too near a wall.
    """

    def __init__(
        self, map: Map, geometries: Sequence[RobotGeometry], *, forgiving: bool = False
    ) -> None:
        self.map, self.geometries = map, list(geometries)
        starts: dict[tuple[float, float, float], list[Point]] = {}
        for geometry in geometries:
            starts.setdefault(geometry[1:], []).append(geometry.start)
        self.layers = [list(starts).index(geometry[1:]) for geometry in geometries]
        self.sensor_spaces = [
            (
                ConfigurationSpace(map, radius, alike, forgiving=forgiving, min_passage=passage),
                reach,
            )
            for (radius, reach, passage), alike in starts.items()
        ]

    def space_of(self, geometry: int) -> ConfigurationSpace:
        """Return the space of the robot with this number."""
        return self.sensor_spaces[self.layers[geometry]][0]

    def cut_off(self) -> shapely.Geometry:
        """Return the free space in which a robot would fit, and which none gets into."""
        spaces = [space for space, _ in self.sensor_spaces]
        fitting = shapely.union_all([space.cut_off.buffer(space.radius) for space in spaces])
        if len(spaces) > 1:
            fitting -= shapely.union_all([it.drivable.buffer(2 * it.radius) for it in spaces])
        return fitting & self.map.free

    def sample_searchable(self, count: int, seed: int = 0) -> Floats:
        """Return about `count` equally likely places of the object that some robot can see."""
        return sample_searchable(self.sensor_spaces, count, seed)

    def searchable_area(self) -> float:
        """Return the area in m² that some robot can get to see."""
        return searchable_area(self.sensor_spaces)

    def behind_narrow_gaps(self) -> tuple[float, Floats]:
        """Return the area in m² that only narrow gaps keep out of sight, and points in it."""
        return behind_narrow_gaps(self.sensor_spaces)
