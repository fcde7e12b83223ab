"""The checked arguments of a command from a browser."""

import json
from collections.abc import Iterator
from typing import Any

import shapely

from mgsp_base.errors import InputError
from mgsp_base.files.values import parse_number, parse_truth
from mgsp_base.limits import MOST_COORDINATE, MOST_SPAN, require_at_most
from mgsp_base.pose import Point

_MOST_POINTS = 2000
# Of a brush's radius: how far its outline may be simplified.
_ROUGHNESS = 0.03


class Arguments:
    """The members of a JSON object."""

    def __init__(self, body: bytes) -> None:
        try:
            self._given = json.loads(body or "{}")
        except (ValueError, RecursionError):
            self._given = None
        if not isinstance(self._given, dict):
            raise InputError("the request is no JSON object; send one, or nothing")

    def __iter__(self) -> Iterator[str]:
        return iter(self._given)

    def text(self, name: str) -> str:
        """Return a text that can be printed."""
        if not (isinstance(value := self._value(name), str) and value.isprintable()):
            raise InputError(f"{name} is no plain text; give some")
        return value

    def number(self, name: str) -> float:
        """Return a number, which may come as text."""
        return _finite(name, self._value(name))

    def count(self, name: str) -> int:
        """Return a whole number from 1 up."""
        if not ((number := self.number(name)) >= 1 and number.is_integer()):
            raise InputError(f"{name} is {number:g}; give a whole number of 1 or more")
        return int(number)

    def truth(self, name: str) -> bool:
        """Return true or false, and false if it is not given."""
        return parse_truth(name, self._given.get(name, False))

    def point(self) -> Point:
        """Return `x` and `y`."""
        return self.number("x"), self.number("y")

    def area(self) -> shapely.Polygon:
        """Return what a brush of `radius` paints along `points` or, with no radius, their box."""
        given = self._value("points")
        if not (given and isinstance(given, list) and all(map(_is_pair, given))):
            raise InputError("points is no list of points; give [[X, Y], [X, Y]]")
        require_at_most("points", len(given), _MOST_POINTS, "paint a shorter stroke")
        points = [[_finite("a coordinate", number) for number in point] for point in given]
        line = shapely.LineString([*points, points[-1]])
        if "radius" in self._given:
            radius = self.number("radius")
            require_at_most("metres of radius", radius, MOST_SPAN, "give a smaller brush")
            area = line.buffer(radius, quad_segs=6).simplify(abs(radius) * _ROUGHNESS)
        else:
            area = line.envelope
        if not (area.area > 0 and isinstance(area, shapely.Polygon)):
            raise InputError("that has no area; drag across the place")
        return area

    def _value(self, name: str) -> Any:
        if name not in self._given:
            raise InputError(f"the command needs {name}; give it")
        return self._given[name]


def corners_of(area: shapely.Polygon) -> list[Point]:
    """Return one outline of `area`, which goes to each of its holes and back the same way."""
    outline = list(area.exterior.coords)
    return outline + [point for hole in area.interiors for point in (*hole.coords, outline[0])]


def _is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2


def _finite(name: str, value: Any) -> float:
    if not abs(number := parse_number(name, value)) < MOST_COORDINATE:
        raise InputError(f"{name} is {number:g}; give a number below {MOST_COORDINATE:g}")
    return number
