"""The instance format of TSPLIB (Reinelt, 1991), which CVRPLIB shares."""

import math
import re
from collections.abc import Sequence

import numpy as np

from graph_builder.kernels import Floats
from mgsp_base.errors import InputError
from mgsp_base.files.number_lines import Line
from mgsp_base.limits import MOST_VERTICES, require_at_most
from mgsp_base.notices import counted, notify, quoted
from mgsp_planner.routing.problem import Problem, Rounding

_FIELD = re.compile(r"([A-Za-z_]+)\s*:\s*(.*)")
_SECTION = re.compile(r"([A-Za-z_]+_SECTION)\s*:?", re.IGNORECASE)
_PLANAR_TYPES = {"EUC_2D": Rounding.NEAREST, "CEIL_2D": Rounding.UP, "ATT": Rounding.ATT}
# The cells that a format lists, row by row, and how far they keep from the diagonal. By symmetry,
# one triangle's columns are the other's rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}
_LIMITS = {
    "CAPACITY": "capacity",
    "SERVICE_TIME": "service time",
    "TIME_WINDOW_SECTION": "time windows",
    "FIXED_EDGES_SECTION": "fixed edges",
}
# These are either used, named among the limits, or only describe the instance.
_KNOWN = {
    "NAME", "TYPE", "COMMENT", "DIMENSION", "DISTANCE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION",
    "DISPLAY_DATA_SECTION", "DEPOT_SECTION", "DEMAND_SECTION",
}  # fmt: skip
# TSPLIB's published distances rest on exactly these two values.
_PI = 3.141592
_EARTH_RADIUS_KM = 6378.388
_MOST_GEOGRAPHIC = 5000  # Their distances need a matrix, here of 200 MB.


class Instance:
    """The fields and sections of an instance file, whose vertex ids run from 1."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self._fields: dict[str, str] = {}
        self._sections: dict[str, list[Line]] = {}
        section: list[Line] | None = None
        for number, line in enumerate(lines, 1):
            if line.text.upper() == "EOF":
                if number < len(lines):
                    notify(f"passing over {counted(len(lines) - number, 'line')} after EOF")
                break
            if heading := _SECTION.fullmatch(line.text):
                section = self._sections.setdefault(heading[1].upper(), [])
            elif field := _FIELD.fullmatch(line.text):
                key, value = field[1].upper(), field[2].upper()
                if self._fields.setdefault(key, value) != value and key != "COMMENT":
                    notify(f"{key} is given twice; taking the later, {quoted([value])}")
                self._fields[key] = value
            elif section is None:
                raise line.error("give a TSPLIB file, which opens with lines of 'KEY : value'")
            else:
                section.append(line)
        if unknown := sorted((self._fields | self._sections).keys() - _KNOWN - _LIMITS.keys()):
            notify(f"passing over {quoted(unknown)}, which routing has no use for")
        dimension = self._field("DIMENSION")
        if not (dimension.isdecimal() and float(dimension)):
            raise InputError(f"DIMENSION is {dimension!r:.40}; give the number of vertices")
        require_at_most("vertices", float(dimension), MOST_VERTICES, "give a smaller instance")
        self._size = int(float(dimension))

    def vertex(self, vertex_id: float) -> int:
        """Return the vertex, counted from 0, that has this id."""
        if not (1 <= vertex_id <= self._size and vertex_id == int(vertex_id)):
            raise InputError(f"there is no vertex {vertex_id:g}; give an id from 1 to {self._size}")
        return int(vertex_id) - 1

    def depot_ids(self) -> list[float]:
        """Return the ids of the depots, if any are named."""
        lines = self._sections.get("DEPOT_SECTION", [])
        return [value for line in lines for value in line.values() if value != -1]

    def limits(self) -> list[str]:
        """Name, in words, the file's limits on routes that no `Problem` can carry."""
        given = self._fields | self._sections
        limits = [words for key, words in _LIMITS.items() if key in given]
        return limits + ["demands"] * ("DEMAND_SECTION" in given and "CAPACITY" not in given)

    def distance_limit(self) -> str | None:
        """Return the file's limit on a route's length as it is written, if there is one."""
        return self._fields.get("DISTANCE")

    def problem(self, starts: Sequence[int], *, real: bool) -> Problem:
        """Return the problem with the file's distances, which are not rounded if `real`."""
        kind = self._field("EDGE_WEIGHT_TYPE")
        if kind == "EXPLICIT":
            return Problem.from_matrix(self._matrix(), starts)
        if kind == "GEO":
            kilometres = _great_circles(self._points())
            return Problem.from_matrix(kilometres if real else np.floor(kilometres + 1), starts)
        if kind not in _PLANAR_TYPES:
            known = ", ".join([*_PLANAR_TYPES, "GEO", "EXPLICIT"])
            raise InputError(f"EDGE_WEIGHT_TYPE is {kind!r}; give one of {known}")
        if real:
            return Problem.from_points(
                self._points() / math.sqrt(10 if kind == "ATT" else 1), starts
            )
        return Problem.from_points(self._points(), starts, rounding=_PLANAR_TYPES[kind])

    def _field(self, key: str) -> str:
        if key not in self._fields:
            raise InputError(f"there is no {key} line; give a complete TSPLIB file")
        return self._fields[key]

    def _section(self, key: str) -> list[Line]:
        if key not in self._sections:
            raise InputError(f"there is no {key}; give a complete TSPLIB file")
        return self._sections[key]

    def _require_length(self, key: str, found: int, needed: int, unit: str) -> None:
        if found != needed:
            raise InputError(
                f"{key} has {found} {unit} where DIMENSION {self._size} needs {needed}; give the "
                "complete file, or correct DIMENSION"
            )

    def _points(self) -> Floats:
        lines = self._section("NODE_COORD_SECTION")
        rows = [line.values() for line in lines]
        self._require_length("NODE_COORD_SECTION", len(lines), self._size, "lines")
        points = np.empty((self._size, 2))
        unused_ids = set(range(1, self._size + 1))
        for line, (vertex_id, *place) in zip(lines, rows, strict=True):
            if len(place) != 2:
                raise line.error("give an id, x and y")
            if vertex_id not in unused_ids:
                raise line.error(f"give each id from 1 to {self._size} once")
            unused_ids.remove(int(vertex_id))
            points[self.vertex(vertex_id)] = place
        return points

    def _matrix(self) -> Floats:
        layout, size = self._field("EDGE_WEIGHT_FORMAT"), self._size
        values = [value for line in self._section("EDGE_WEIGHT_SECTION") for value in line.values()]
        if layout == "FULL_MATRIX":
            self._require_length("EDGE_WEIGHT_SECTION", len(values), size * size, "numbers")
            return np.reshape(values, (size, size))
        if layout not in _TRIANGLES:
            known = ", ".join(["FULL_MATRIX", *_TRIANGLES])
            raise InputError(f"EDGE_WEIGHT_FORMAT is {layout!r}; give one of {known}")
        triangle, offset = _TRIANGLES[layout]
        side = size - abs(offset)
        self._require_length("EDGE_WEIGHT_SECTION", len(values), side * (side + 1) // 2, "numbers")
        rows, columns = triangle(size, offset)
        matrix = np.zeros((size, size))
        matrix[rows, columns] = matrix[columns, rows] = values
        return matrix


def _great_circles(places: Floats) -> Floats:
    """Return the kilometres between places given as latitude and longitude in the form DDD.MM."""
    if len(places) > _MOST_GEOGRAPHIC:
        raise InputError(
            f"{len(places)} GEO vertices are more than {_MOST_GEOGRAPHIC}; project them to EUC_2D"
        )
    degrees = np.trunc(places)
    latitude, longitude = (_PI * (degrees + 5 * (places - degrees) / 3) / 180).T
    sines, cosines = np.sin(latitude), np.cos(latitude)
    apart = np.cos(np.subtract.outer(longitude, longitude))
    alignment = np.outer(sines, sines) + np.outer(cosines, cosines) * apart
    return _EARTH_RADIUS_KM * np.arccos(alignment.clip(-1, 1))
