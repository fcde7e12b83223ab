"""The polygon text format: `[SCALE]`, a `[BORDER]` ring and any number of `[OBSTACLE]` rings."""

import numpy as np
import shapely

from graph_builder.maps.polygons import polygons_with_holes
from mgsp_base.errors import InputError, require_positive
from mgsp_base.files.number_lines import filled_lines, without_titles
from mgsp_base.limits import MOST_VERTICES, require_at_most
from mgsp_base.notices import notify

_NUMBERS_A_LINE = {"[SCALE]": 1, "[BORDER]": 2, "[OBSTACLE]": 2}


def parse_polygon_text(text: str) -> shapely.Geometry:
    """Return the area that `text` describes."""
    require_at_most("lines", text.count("\n"), 2 * MOST_VERTICES, "simplify the polygons")
    sections = _sections(text)
    if len(sections["[BORDER]"]) != 1:
        raise InputError(f"there are {len(sections['[BORDER]'])} [BORDER] sections; give one")
    factors = [line[0] for section in sections["[SCALE]"] for line in section]
    if not factors:
        notify("it has no [SCALE]; taking its numbers for metres")
        factors = [1.0]
    if len(factors) != 1:
        raise InputError(f"[SCALE] holds {len(factors)} numbers; give one factor to metres")
    require_positive("[SCALE]", factors[0])
    with np.errstate(over="ignore"):
        rings = [
            np.multiply(ring, factors[0]) for ring in sections["[BORDER]"] + sections["[OBSTACLE]"]
        ]
    return polygons_with_holes([rings])[0]


def _sections(text: str) -> dict[str, list[list[list[float]]]]:
    """Return, for each heading, the lines of numbers of every section under it."""
    sections: dict[str, list[list[list[float]]]] = {heading: [] for heading in _NUMBERS_A_LINE}
    heading = None
    for line in without_titles(filled_lines(text), r"\[|[-+.\d]+[\s\d.,]*$"):
        if line.text.upper() in sections:
            heading = line.text.upper()
            sections[heading].append([])
        elif heading is None:
            raise line.error("begin with [SCALE] or [BORDER]")
        elif len(values := line.values()) != _NUMBERS_A_LINE[heading]:
            raise line.error("give one number" if heading == "[SCALE]" else "give `x y`")
        else:
            sections[heading][-1].append(values)
    return sections
