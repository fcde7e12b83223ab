"""The polygon text format: `[SCALE]`, a `[BORDER]` ring and any number of `[OBSTACLE]` rings."""

import numpy as np
import shapely

from graph_builder.errors import InputError, require_positive
from graph_builder.polygons import polygon_with_holes

_NUMBERS_A_LINE = {"[SCALE]": 1, "[BORDER]": 2, "[OBSTACLE]": 2}


def parse_polygon_text(text: str) -> shapely.Geometry:
    """Return the area that `text` describes."""
    sections = _sections(text)
    if len(sections["[BORDER]"]) != 1:
        raise InputError(f"there are {len(sections['[BORDER]'])} [BORDER] sections; give one")
    factors = [line[0] for section in sections["[SCALE]"] for line in section] or [1.0]
    if len(factors) != 1:
        raise InputError(f"[SCALE] holds {factors}; give one factor to metres")
    require_positive("[SCALE]", factors[0])
    rings = sections["[BORDER]"] + sections["[OBSTACLE]"]
    return polygon_with_holes([np.multiply(ring, factors[0]) for ring in rings])


def _sections(text: str) -> dict[str, list[list[list[float]]]]:
    """Return, for each heading, the lines of numbers of every section under it."""
    sections: dict[str, list[list[list[float]]]] = {heading: [] for heading in _NUMBERS_A_LINE}
    heading = None
    for number, line in enumerate(map(str.strip, text.splitlines()), start=1):
        if line.upper() in sections:
            heading = line.upper()
            sections[heading].append([])
        elif line and heading is None:
            raise InputError(f"line {number} is {line[:40]!r}; begin with [SCALE] or [BORDER]")
        elif line and heading:
            sections[heading][-1].append(_numbers(line, number, _NUMBERS_A_LINE[heading]))
    return sections


def _numbers(line: str, number: int, count: int) -> list[float]:
    try:
        values = [float(word) for word in line.split()]
    except ValueError:
        values = []
    if len(values) != count:
        expected = "one number" if count == 1 else "`x y`"
        raise InputError(f"line {number} is {line[:40]!r}; give {expected}, with decimal points")
    return values
