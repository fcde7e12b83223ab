"""What a team can do with a map: where it can drive, and what it can see from there."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graph_builder.geometry.offsets import offset
from graph_builder.geometry.sampling import scatter, scatter_by
from graph_builder.geometry.shortest_paths import CornerGraph
from graph_builder.geometry.visibility import as_points, first_seen
from graph_builder.geometry.walls import leg_is_clear
from graph_builder.graphs.default_start import default_start
from graph_builder.graphs.inflation import OVERSIZE, inflate_walls
from graph_builder.kernels import Flags, Floats, Indices
from graph_builder.maps.map import Map
from graph_builder.maps.patches import widened
from graph_builder.maps.polygons import polygons_of
from mgsp_base.errors import InputError, require_not_negative, require_positive
from mgsp_base.limits import MOST_SPAN
from mgsp_base.pose import Point, point_text

# Even a point robot keeps off the walls, so that it is always on one side of them.
_LEAST_CLEARANCE = 1e-3
_AREA_SAMPLES = 20_000
_NEAREST_PARTS, _EPSILON = 5, 1e-3


class StartError(InputError):
    """A robot cannot be at its start. `nearest` is the nearest place where it can."""

    def __init__(self, problem: str, nearest: Point) -> None:
        super().__init__(f"the start {problem}; try {nearest[0]:.2f},{nearest[1]:.2f}")
        self.problem, self.nearest = problem, nearest


def clearances_for(radius: float, min_passage: float) -> tuple[float, float]:
    """Return the room from walls that a disc needs, and what it has in the least passage."""
    least = max(float(radius), _LEAST_CLEARANCE)
    # A gap of exactly that width stays open.
    return least, max(min_passage / 2 / OVERSIZE / (1 + _EPSILON), least)


class ConfigurationSpace:
    """The part of a map that discs of one `radius` reach from `starts`.

    `drivable` is the polygon of the places where a disc's centre can get to, and `cut_off` of
    those where it would fit but cannot get to. With no `starts`, the one start is
    the roomiest place inside the building. A `forgiving` space takes starts that are too near a
    wall, as measured ones may be.

    Navigation needs more room than the disc. `passable` is the part of `drivable` that is reached
    through no gap narrower than `min_passage`, and the robots search only from there. A start may
    lie outside it; `entry_paths` holds the path from each start to it. `is_confined` tells which
    starts have no place that wide to go to. Only if none has one does all that is drivable count as
    passable.
    """

    def __init__(
        self,
        map: Map,
        radius: float,
        starts: Sequence[Sequence[float]] | Floats | None = None,
        *,
        forgiving: bool = False,
        min_passage: float = 0.0,
    ) -> None:
        require_not_negative("the radius", radius)
        self.map = map
        self.radius = float(radius)
        self.min_passage = min_passage
        self.clearance = max(self.radius, _LEAST_CLEARANCE)
        parts = shapely.get_parts(inflate_walls(map, self.clearance))
        if len(parts) == 0:
            raise InputError(
                f"a robot of radius {radius:g} m fits nowhere on the map; give a smaller radius, "
                "or check the map's scale"
            )
        if starts is None:
            starts = as_points(default_start(map, parts, self.clearance))
        self.starts = as_points([start[:2] for start in starts])
        reached = np.zeros(len(parts), dtype=bool)
        reached[[self._part_holding(start, parts, forgiving) for start in self.starts]] = True
        self.drivable = shapely.MultiPolygon(list(parts[reached]))
        self.cut_off = shapely.MultiPolygon(list(parts[~reached]))
        shapely.prepare(self.drivable)
        self.passable, self.passing_clearance = self.drivable, self.clearance
        self.entry_paths = [start[None] for start in self.starts]
        self.is_confined = [False] * len(self.starts)
        if self.needs_wider_gaps:
            self._leave_out_narrow_gaps(parts[reached])

    @property
    def needs_wider_gaps(self) -> bool:
        """Whether `min_passage` asks for more than the disc does."""
        return clearances_for(self.radius, self.min_passage)[1] > self.clearance

    @property
    def avoids_narrow_gaps(self) -> bool:
        """Whether it does so, and the robots have a place that wide to go to."""
        return self.passing_clearance > self.clearance

    def starts_in_a_gap(self, start: int) -> bool:
        """Tell whether the start of this number is more than a step from a wall off `passable`."""
        way_in = np.hypot(*np.diff(self.entry_paths[start], axis=0).T).sum()
        return bool(way_in > OVERSIZE * self.passing_clearance - self.clearance + _EPSILON)

    def nearest_drivable(self, point: ArrayLike) -> Floats:
        """Return `point` if it is drivable, and otherwise the nearest place that is."""
        return nearest_within(self.drivable, as_points(point)[0])

    def parts_holding(self, points: ArrayLike) -> Indices:
        """Return for each point the number of the connected drivable part nearest to it."""
        tree = shapely.STRtree(shapely.get_parts(self.drivable))
        return tree.nearest(shapely.points(as_points(points))).astype(np.int32)

    def distances(self, points: ArrayLike) -> Floats:
        """Return the driving distance between every two `points`, or infinity."""
        places = as_points([self.nearest_drivable(point) for point in as_points(points)])
        return self.corners.distances(places)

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
        legs = self.corners.paths(as_points([self.nearest_drivable(end) for end in ends]))
        for leg, end in zip(legs, ends[1:], strict=True):
            if leg is None:
                return None
            path += [leg, end[None]]
        return _without_repeats(np.vstack(path))

    def is_clear(self, start: Floats, end: Floats) -> bool:
        """Tell whether a disc can drive straight from `start` to `end`."""
        return leg_is_clear(
            self.map.barriers, (start[0], start[1]), (end[0], end[1]), self.clearance
        )

    def boundary(self, sensor_range: float) -> Floats:
        """Return points along the edge of the passable area, close together for such a sensor."""
        # A polygon would be checked for validity afterwards, which takes far longer.
        edge = shapely.segmentize(self.passable.boundary, sensor_range / 30)
        return shapely.get_coordinates(edge)

    def sample_searchable(self, sensor_range: float, count: int, seed: int = 0) -> Floats:
        """Return about `count` equally likely places of the object, by the map's prior."""
        return sample_searchable([(self, sensor_range)], count, seed)

    def searchable_area(self, sensor_range: float) -> float:
        """Return the area in m² that can be seen from some passable place."""
        return searchable_area([(self, sensor_range)])

    def overlooks(self, points: Floats, sensor_range: float) -> Flags:
        """Tell for each point of the free space whether it is seen from some passable place."""
        require_positive("the sensor range", sensor_range)
        seen = shapely.contains_xy(self.passable, *points.T)
        # A line of sight from the passable area to a point outside it crosses the area's boundary.
        boundary = self.boundary(sensor_range)
        seen_at = first_seen(
            self.map.walls, points[~seen], boundary, np.zeros(len(boundary)), sensor_range
        )
        seen[~seen] = np.isfinite(seen_at)
        return seen

    @cached_property
    def corners(self) -> CornerGraph:
        """The graph on which shortest paths are found."""
        return CornerGraph(self.map.barriers, self.drivable, self.clearance)

    def _leave_out_narrow_gaps(self, reached: np.ndarray) -> None:
        _, clearance = clearances_for(self.radius, self.min_passage)
        wide = shapely.get_parts(inflate_walls(self.map, clearance))
        entered = set()
        shapely.prepare(reached)
        for number, start in enumerate(self.starts):
            own = reached[shapely.distance(reached, shapely.Point(start)).argmin()]
            inside = np.flatnonzero(shapely.intersects(own, wide))
            gaps = shapely.distance(wide[inside], shapely.Point(start))
            ways = {}
            # The part that is nearest in a straight line may lie behind a wall.
            for part in inside[gaps.argsort()[:_NEAREST_PARTS]].tolist():
                way = self.shortest_path(start, nearest_within(wide[part], start))
                if way is not None:
                    ways[part] = way
                    if len(way) <= 2:
                        break
            self.is_confined[number] = not ways
            if ways:
                part = min(ways, key=lambda part: np.hypot(*np.diff(ways[part], axis=0).T).sum())
                entered.add(part)
                self.entry_paths[number] = ways[part]
        if entered:
            self.passable = shapely.MultiPolygon(list(wide[sorted(entered)]))
            self.passing_clearance = clearance
            shapely.prepare(self.passable)

    def _part_holding(self, start: Floats, parts: np.ndarray, forgiving: bool) -> int:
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
        elif self.map.keep_out.intersects(shapely.Point(start)):
            cause = "is in a keep-out zone"
        elif forgiving:
            return int(gaps.argmin())
        elif not self.is_clear(start, start):
            cause = f"is nearer to a wall than the radius, {self.radius:g} m"
        elif not self.is_clear(start, nearest_within(parts[gaps.argmin()], start)):
            cause = "leaves the robot no room to move"
        else:
            return int(gaps.argmin())
        nearest = parts[gaps.argmin()]
        roomy = offset(nearest, -0.02)
        x, y = nearest_within(nearest if roomy.is_empty else roomy, start).tolist()
        raise StartError(f"{point_text(start)} {cause}", (round(x, 2), round(y, 2)))


# Spaces of one map, each with the range of the sensor that is driven through it.
SensorSpaces = Sequence[tuple[ConfigurationSpace, float]]


def sample_searchable(sensor_spaces: SensorSpaces, count: int, seed: int = 0) -> Floats:
    """Return about `count` equally likely places of the object, where some robot can see it."""
    random, prior, rooms = (
        np.random.default_rng(seed),
        sensor_spaces[0][0].map.prior,
        _rooms(sensor_spaces),
    )
    if prior is None:
        return _searchable(sensor_spaces, scatter(rooms, count, random))
    points = _searchable(sensor_spaces, scatter_by(prior.weights_at, rooms, count, random))
    if len(points) < count / 100:
        raise InputError("the prior lies where no robot can look; check it, or the starts")
    return points


def searchable_area(sensor_spaces: SensorSpaces) -> float:
    """Return the area in m² that one of the `sensor_spaces` has."""
    rooms = _rooms(sensor_spaces)
    points = scatter(rooms, _AREA_SAMPLES, np.random.default_rng(0))
    return rooms.area * len(_searchable(sensor_spaces, points)) / len(points)


def behind_narrow_gaps(sensor_spaces: SensorSpaces) -> tuple[float, Floats]:
    """Return the area in m² that only narrow gaps keep out of sight, and points spread over it."""
    if not any(space.avoids_narrow_gaps for space, _ in sensor_spaces):
        return 0.0, np.empty((0, 2))
    rooms = _rooms(sensor_spaces)
    points = hidden = scatter(rooms, _AREA_SAMPLES, np.random.default_rng(0))
    for space, sensor_range in sensor_spaces:
        hidden = hidden[~space.overlooks(hidden, sensor_range)]
    bare = [
        (ConfigurationSpace(space.map, space.radius, space.starts, forgiving=True), reach)
        for space, reach in sensor_spaces
    ]
    hidden = _searchable(bare, hidden)
    return rooms.area * len(hidden) / len(points), hidden


def _searchable(sensor_spaces: SensorSpaces, points: Floats) -> Floats:
    seen = np.zeros(len(points), dtype=bool)
    for space, sensor_range in sensor_spaces:
        seen[~seen] = space.overlooks(points[~seen], sensor_range)
    return points[seen]


def _rooms(sensor_spaces: SensorSpaces) -> shapely.Geometry:
    """Return a part of the free space that holds all which the robots can get to see.

    Samples that are spread over far more than that would leave too few in sight.
    """
    starts = shapely.multipoints(np.vstack([space.starts for space, _ in sensor_spaces]))
    parts = shapely.get_parts(sensor_spaces[0][0].map.free)
    shapely.prepare(starts)
    rooms = shapely.multipolygons(parts[shapely.intersects(starts, parts)])
    boxes = []
    for space, reach in sensor_spaces:
        require_positive("the sensor range", reach)
        envelopes = shapely.envelope(shapely.get_parts(space.drivable))
        boxes += [widened(envelope, min(reach, MOST_SPAN)) for envelope in envelopes]
    in_range = shapely.union_all(boxes)
    return rooms if in_range.covers(rooms.envelope) else polygons_of(rooms & in_range)


def nearest_within(region: shapely.Geometry, point: Floats) -> Floats:
    """Return `point` if it lies in `region`, and otherwise the nearest place that does."""
    if shapely.intersects_xy(region, *point):
        return point
    return shapely.get_coordinates(shapely.shortest_line(region, shapely.Point(point)))[0]


def _without_repeats(path: Floats) -> Floats:
    return path[np.r_[True, np.hypot(*np.diff(path, axis=0).T) > 1e-9]]
