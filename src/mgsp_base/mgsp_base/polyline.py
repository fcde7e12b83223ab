"""A route as a line, on which a place is named by its mark: the metres from the line's start."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

from mgsp_base.pose import Point


class Polyline:
    """Straight legs through one or more `points`, which lie at `marks`."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.points = [points[0], *(end for start, end in pairwise(points) if end != start)]
        self.marks = [0.0, *accumulate(math.dist(*leg) for leg in pairwise(self.points))]
        self.length = self.marks[-1]

    def at(self, mark: float) -> Point:
        """Return the place at `mark`, or the nearer end."""
        if not 0 < mark < self.length:
            return self.points[-1 if mark > 0 else 0]
        leg = bisect_right(self.marks, mark)
        (x, y), (end_x, end_y) = self.points[leg - 1 : leg + 1]
        fraction = (mark - self.marks[leg - 1]) / (self.marks[leg] - self.marks[leg - 1])
        return x + fraction * (end_x - x), y + fraction * (end_y - y)

    def between(self, start: float, end: float) -> list[Point]:
        """Return the part from one mark to another, which is one point unless `end` is further."""
        if min(end, self.length) <= start:
            return [self.at(start)]
        first, last = (
            bisect_right(self.marks, start),
            bisect_left(self.marks, min(end, self.length)),
        )
        return [self.at(start), *self.points[first:last], self.at(end)]

    def mark_beside(self, position: Point, leg: int) -> float:
        """Return the mark nearest to `position` on the leg that ends at the point number `leg`."""
        (x, y), (end_x, end_y) = self.points[leg - 1 : leg + 1]
        along = (position[0] - x) * (end_x - x) + (position[1] - y) * (end_y - y)
        mark = self.marks[leg - 1] + along / math.hypot(end_x - x, end_y - y)
        return min(max(mark, self.marks[leg - 1]), self.marks[leg])

    def heading(self, leg: int) -> float:
        """Return the direction of the leg that ends at the point number `leg`."""
        (x, y), (end_x, end_y) = self.points[leg - 1 : leg + 1]
        return math.atan2(end_y - y, end_x - x)

    def leg_to(self, mark: float) -> int:
        """Return the number of the first point at or beyond `mark`, but not of the very first."""
        return min(max(bisect_left(self.marks, mark), 1), len(self.points) - 1)


def distance_to_segment(point: Point, start: Point, end: Point) -> float:
    """Return how far `point` is from the straight line between `start` and `end`."""
    across, up = end[0] - start[0], end[1] - start[1]
    along = (point[0] - start[0]) * across + (point[1] - start[1]) * up
    fraction = min(max(along / max(across**2 + up**2, 1e-30), 0.0), 1.0)
    return math.dist(point, (start[0] + fraction * across, start[1] + fraction * up))
