"""What a team of unlike robots can do with a map: a space for each size and sensor range."""

from collections.abc import Sequence
from typing import NamedTuple

import shapely

from graph_builder.kernels import Floats
from graph_builder.map import Map
from graph_builder.space import Space, behind_narrow_gaps, sample_searchable, searchable_area
from graph_builder.walls import Point


class Scout(NamedTuple):
    """All that geometry needs to know of a robot."""

    start: Point
    radius: float
    sensor_range: float
    min_passage: float = 0.0


class Territory:
    """The `scouts` that are alike share one of the `outlooks`, whose number is in `layers`.

    A `forgiving` territory takes starts that are too near a wall.
    """

    def __init__(self, map: Map, scouts: Sequence[Scout], *, forgiving: bool = False) -> None:
        self.map, self.scouts = map, list(scouts)
        starts: dict[tuple[float, float, float], list[Point]] = {}
        for scout in scouts:
            starts.setdefault(scout[1:], []).append(scout.start)
        self.layers = [list(starts).index(scout[1:]) for scout in scouts]
        self.outlooks = [
            (Space(map, radius, alike, forgiving=forgiving, min_passage=passage), reach)
            for (radius, reach, passage), alike in starts.items()
        ]

    def space_of(self, scout: int) -> Space:
        """Return the space of the scout with this number."""
        return self.outlooks[self.layers[scout]][0]

    def cut_off(self) -> shapely.Geometry:
        """Return the free space in which a scout would fit, and which none gets into."""
        spaces = [space for space, _ in self.outlooks]
        fitting = shapely.union_all([space.cut_off.buffer(space.radius) for space in spaces])
        if len(spaces) > 1:
            fitting -= shapely.union_all([it.drivable.buffer(2 * it.radius) for it in spaces])
        return fitting & self.map.free

    def sample_searchable(self, count: int, seed: int = 0) -> Floats:
        """Return about `count` equally likely places of the object that some scout can see."""
        return sample_searchable(self.outlooks, count, seed)

    def searchable_area(self) -> float:
        """Return the area in m² that some scout can get to see."""
        return searchable_area(self.outlooks)

    def behind_narrow_gaps(self) -> tuple[float, Floats]:
        """Return the area in m² that only narrow gaps keep out of sight, and points in it."""
        return behind_narrow_gaps(self.outlooks)
