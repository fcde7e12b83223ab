"""What a team can do with a map: where it can drive, and what it can see from there."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graph_builder.corners import CornerGraph
from graph_builder.errors import InputError, require_not_negative, require_positive
from graph_builder.kernels import Floats, Indices
from graph_builder.map import Map, polygons_of
from graph_builder.sight import as_points, first_seen
from graph_builder.walls import leg_is_clear

# Inflation draws a quarter circle with this many chords, and stretches one by up to a half to fit
# an odd angle. Inflating a little further keeps the middle of even that chord a radius away.
_CHORDS = 6
_OVERSIZE = 1.0001 / math.cos(1.5 * math.pi / (4 * _CHORDS))
# Even a point robot keeps off the walls, so that it is always on one side of them.
_LEAST_CLEARANCE = 1e-3


class Space:
    """The part of a map that discs of one `radius` reach from `starts`.

    `drivable` is the polygon of the places where a disc's centre can get to, and `cut_off` of
    those where it would fit but cannot get to. With no `starts`, the roomiest place of the
    largest drivable part is the one start.
    """

    def __init__(
        self, map: Map, radius: float, starts: Sequence[Sequence[float]] | Floats | None = None
    ) -> None:
        require_not_negative("the radius", radius)
        self.map = map
        self.radius = float(radius)
        self.clearance = max(self.radius, _LEAST_CLEARANCE)
        parts = shapely.get_parts(inflate_walls(map, self.clearance))
        if len(parts) == 0:
            raise InputError(
                f"a robot of radius {radius:g} m fits nowhere on the map; give a smaller radius, "
                "or check the map's scale"
            )
        if starts is None:
            starts = as_points(_roomiest_place(max(parts, key=lambda part: part.area)))
        self.starts = as_points([start[:2] for start in starts])
        reached = np.zeros(len(parts), dtype=bool)
        reached[[self._part_holding(start, parts) for start in self.starts]] = True
        self.drivable = shapely.MultiPolygon(list(parts[reached]))
        self.cut_off = shapely.MultiPolygon(list(parts[~reached]))
        shapely.prepare(self.drivable)

    def nearest_drivable(self, point: ArrayLike) -> Floats:
        """Return `point` if it is drivable, and otherwise the nearest place that is."""
        return _nearest_within(self.drivable, as_points(point)[0])

    def parts_holding(self, points: ArrayLike) -> Indices:
        """Return for each point the number of the connected drivable part nearest to it."""
        tree = shapely.STRtree(shapely.get_parts(self.drivable))
        return tree.nearest(shapely.points(as_points(points))).astype(np.int32)

    def distances(self, points: ArrayLike) -> Floats:
        """Return the driving distance between every two `points`, or infinity."""
        places = as_points([self.nearest_drivable(point) for point in as_points(points)])
        return self._corners.distances(places)

    def shortest_path(self, start: ArrayLike, goal: ArrayLike) -> Floats | None:
        """Return the shortest polyline from `start` to `goal`, or None if there is none."""
        return self.path_through(np.vstack([as_points(start), as_points(goal)]))

    def path_through(self, points: ArrayLike) -> Floats | None:
        """Return the shortest polyline through `points` in order, or None if there is none.

        A point that is too near a wall is left, or entered, by the shortest straight line.
        """
        ends = as_points(points)
        if all(self.is_clear(a, b) for a, b in pairwise(ends)):
            return _without_repeats(ends)
        path = [ends[:1]]
        legs = self._corners.paths(as_points([self.nearest_drivable(end) for end in ends]))
        for leg, end in zip(legs, ends[1:], strict=True):
            if leg is None:
                return None
            path += [leg, end[None]]
        return _without_repeats(np.vstack(path))

    def is_clear(self, start: Floats, end: Floats) -> bool:
        """Tell whether a disc can drive straight from `start` to `end`."""
        return leg_is_clear(self.map.walls, (start[0], start[1]), (end[0], end[1]), self.clearance)

    def sample_searchable(self, sensor_range: float, count: int, seed: int = 0) -> Floats:
        """Return about `count` evenly spread random points that some drivable place sees."""
        return self.survey(sensor_range, count, seed)[0]

    def survey(self, sensor_range: float, count: int, seed: int = 0) -> tuple[Floats, float]:
        """Return the points of `sample_searchable`, and the area in m² that they stand for."""
        require_positive("the sensor range", sensor_range)
        rooms = shapely.get_parts(self.map.free)
        rooms = rooms[shapely.intersects(shapely.multipoints(self.starts), rooms)]
        spacing = math.sqrt(shapely.area(rooms).sum() / count)
        random = np.random.default_rng(seed)
        points = np.vstack([scatter(room, spacing, random) for room in rooms])
        searchable = shapely.contains_xy(self.drivable, *points.T)
        # A line of sight from the drivable area to a point outside it crosses the area's rim.
        rim = shapely.get_coordinates(shapely.segmentize(self.drivable, sensor_range / 30))
        seen_at = first_seen(self.map.walls, points[~searchable], rim, rim[:, 0] * 0, sensor_range)
        searchable[~searchable] = np.isfinite(seen_at)
        return points[searchable], float(searchable.sum() * spacing**2)

    @cached_property
    def _corners(self) -> CornerGraph:
        return CornerGraph(self.map.walls, self.drivable, self.clearance)

    def _part_holding(self, start: Floats, parts: np.ndarray) -> int:
        """Return which of the drivable `parts` a robot at `start` is in, or refuse the start."""
        gaps = shapely.distance(parts, shapely.Point(start))
        left, bottom, right, top = self.map.free.bounds
        if not (left <= start[0] <= right and bottom <= start[1] <= top):
            cause = (
                f"is off the map, whose free space spans x {left:.2f} to {right:.2f} and "
                f"y {bottom:.2f} to {top:.2f}"
            )
        elif not shapely.contains_xy(self.map.free, *start):
            cause = "is inside a wall or in unknown space"
        elif not self.is_clear(start, start):
            cause = f"is nearer to a wall than the radius, {self.radius:g} m"
        elif not self.is_clear(start, _nearest_within(parts[gaps.argmin()], start)):
            cause = "leaves the robot no room to move"
        else:
            return int(gaps.argmin())
        nearest = parts[gaps.argmin()]
        roomy = nearest.buffer(-0.02)
        x, y = _nearest_within(nearest if roomy.is_empty else roomy, start)
        raise InputError(f"the start {start[0]:g},{start[1]:g} {cause}; try {x:.2f},{y:.2f}")


@lru_cache(maxsize=4)
def inflate_walls(map: Map, clearance: float) -> shapely.MultiPolygon:
    """Return the free space that is at least `clearance` from the walls."""
    parts = shapely.get_parts(map.free)
    parts = parts[shapely.area(parts) > math.pi * clearance**2]
    shrunk = shapely.buffer(parts, -clearance * _OVERSIZE, quad_segs=_CHORDS)
    return polygons_of(shapely.GeometryCollection(list(shrunk)))


def scatter(region: shapely.Geometry, spacing: float, random: np.random.Generator) -> Floats:
    """Return the points in `region` of one random point in each square of side `spacing`."""
    left, bottom, right, top = region.bounds
    x, y = np.meshgrid(np.arange(left, right, spacing), np.arange(bottom, top, spacing))
    points = np.column_stack([x.ravel(), y.ravel()]) + random.random((x.size, 2)) * spacing
    shapely.prepare(region)
    return points[shapely.contains_xy(region, *points.T)]


def _roomiest_place(region: shapely.Geometry) -> Floats:
    inside = scatter(region, math.sqrt(region.area / 500), np.random.default_rng(0)).round(2)
    inside = inside[shapely.contains_xy(region, *inside.T)]
    places = np.vstack([inside, region.representative_point().coords])
    return places[shapely.distance(region.boundary, shapely.points(places)).argmax()]


def _nearest_within(region: shapely.Geometry, point: Floats) -> Floats:
    if shapely.intersects_xy(region, *point):
        return point
    return shapely.get_coordinates(shapely.shortest_line(region, shapely.Point(point)))[0]


def _without_repeats(path: Floats) -> Floats:
    return path[np.r_[True, np.hypot(*np.diff(path, axis=0).T) > 1e-9]]
