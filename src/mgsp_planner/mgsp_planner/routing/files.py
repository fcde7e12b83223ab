"""A problem from an instance file and a weights file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from graph_builder.kernels import Floats
from mgsp_base.errors import InputError, naming_file, require_count
from mgsp_base.files.number_lines import Line, filled_lines, without_titles
from mgsp_base.files.tables import read_table
from mgsp_base.files.text import read_text
from mgsp_base.files.values import decimal_mark
from mgsp_base.limits import MOST_ROUTES, require_at_most
from mgsp_base.notices import notify
from mgsp_planner.routing.problem import MaxLength, Problem
from mgsp_planner.routing.tsplib import Instance

DISTANCES = ("tsplib", "real")
_MOST_TITLES = 20


def read_problem(
    file: str | Path,
    *,
    robots: int = 1,
    start_ids: Sequence[int] = (),
    weights_file: str | Path | None = None,
    distances: str = "tsplib",
    max_length: MaxLength = None,
    return_to_start: bool = False,
) -> Problem:
    """Read a routing problem.

    Args:
        file: A TSPLIB or CVRPLIB instance.
        robots: How many there are.
        start_ids: The file's own, from 1: one for all robots, or one each. Without them, robots
            start at the file's depots in turn, or at its first vertex.
        weights_file: A weight for each vertex.
        distances: With `real`, they are not rounded.
        max_length: The limit of each route. The file's own is not used.
        return_to_start: Whether the way back counts toward that limit.

    Returns:
        The problem that the file poses to that team.
    """
    require_count("the number of robots", robots)
    require_at_most("robots", robots, MOST_ROUTES, "give fewer")
    if distances not in DISTANCES:
        raise InputError(f"the distances are {distances!r}; give one of {', '.join(DISTANCES)}")
    if len(start_ids) not in (0, 1, robots):
        raise InputError(
            f"the number of starts is {len(start_ids)} and of robots {robots}; give one start for "
            "all, or one each"
        )
    text = read_text(Path(file))
    with naming_file(file):
        instance = Instance(without_titles(filled_lines(text), r"[A-Z_]+\s*:"))
        starts = [instance.vertex(name) for name in start_ids or instance.depot_ids() or [1]]
        problem = instance.problem(list(islice(cycle(starts), robots)), real=distances == "real")
    problem = replace(problem, max_length=max_length, return_to_start=return_to_start)
    if weights_file is not None:
        problem = _with_weights(problem, Path(weights_file))
    with naming_file(file):
        if limits := instance.limits():
            notify(f"ignoring its {', '.join(limits)}")
        if max_length is None and (distance := instance.distance_limit()):
            notify(f"ignoring its DISTANCE of {distance}; to limit routes, give --max-length")
    return problem


def _with_weights(problem: Problem, file: Path) -> Problem:
    text = read_text(file)
    with naming_file(file):
        lines = filled_lines(text)
        if any(map(_names_columns, text.split("\n", _MOST_TITLES)[:_MOST_TITLES])):
            return replace(problem, weights=_from_table(file, problem.size))
        if len(lines) > problem.size:
            lines = without_titles(lines, r"[-+.,\d]+(e\S*)?(\s[\s\d.,]*)?$")
        if len(lines) != problem.size:
            raise InputError(
                f"the number of weights is {len(lines)}; give one a line for each of the "
                f"instance's {problem.size} vertices"
            )
        return replace(problem, weights=np.array([_weight(line) for line in _without_ids(lines)]))


def _names_columns(line: str) -> bool:
    """Tell whether a line is the header of a table, of which one column is `weight`."""
    cells = [cell.strip(' "').lower() for cell in re.split(r"[,;\t]", line)]
    return "weight" in cells and sum(map(bool, cells)) > 1


def _from_table(file: Path, size: int) -> Floats:
    rows = read_table(file, ["weight"], ["id"])
    if len(rows) != size:
        raise InputError(f"it has {len(rows)} rows; give one for each of the {size} vertices")
    if "id" in rows[0].cells:
        rows.sort(key=lambda row: row.number("id"))
        if [row.number("id") for row in rows] not in ([*range(n, n + size)] for n in (0, 1)):
            raise InputError(
                f"its ids are not those of the vertices; give each of 1 to {size} once"
            )
    return np.array([row.number("weight") for row in rows])


def _without_ids(lines: list[Line]) -> list[Line]:
    """Return the weights in the order of their ids, if each line begins with another id."""
    parts = [re.fullmatch(r"(\d{1,9})[,\s]\s*(\S+)", line.text) for line in lines]
    by_id = {
        int(part[1]): line._replace(text=part[2])
        for part, line in zip(parts, lines, strict=True)
        if part
    }
    if len(lines) < 2 or sorted(by_id) not in (list(range(n, n + len(lines))) for n in (0, 1)):
        return lines
    notify(
        "reading each line as a vertex's id and its weight; if a line is one number with a "
        "decimal comma, write it with a point"
    )
    mark = decimal_mark(line.text for line in by_id.values())
    return [by_id[number]._replace(mark=mark) for number in sorted(by_id)]


def _weight(line: Line) -> float:
    weight, *others = line.values()
    if others or weight < 0:
        raise line.error("give one weight of 0 or more on each line")
    return weight
