"""Reads a road network from a CSV file."""

from pathlib import Path

from graph_builder.errors import InputError, blaming
from graph_builder.tables import Row, read_table
from mgsp_planner.roads.network import Road, RoadNetwork, checked_road


def read_roads(file: str | Path) -> RoadNetwork:
    """Return the network in a table with the columns `from`, `to`, `length` and `level`."""
    roads = [_road(row) for row in read_table(Path(file), ("from", "to", "length", "level"))]
    with blaming(file):
        return RoadNetwork(roads)


def _road(row: Row) -> Road:
    length, level = row.number("length"), row.number("level")
    if not level.is_integer():
        raise row.error(f"level is {row.cells['level']!r}; give a whole number, 1 for the widest")
    try:
        return checked_road((row.cells["from"], row.cells["to"], length, int(level)))
    except InputError as error:
        raise row.error(str(error)) from None
