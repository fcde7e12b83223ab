"""Reads a road network from a CSV file."""

from pathlib import Path

from mgsp_base.errors import InputError, naming_file
from mgsp_base.files.tables import Row, read_table
from mgsp_base.notices import notify_of_case_twins
from mgsp_planner.related.roads.network import Road, RoadNetwork, checked_road


def read_roads(file: str | Path) -> RoadNetwork:
    """Return the network in a table with the columns `from`, `to`, `length` and `level`."""
    roads = [_road(row) for row in read_table(Path(file), ("from", "to", "length", "level"))]
    with naming_file(file):
        notify_of_case_twins((name for road in roads for name in road[:2]), "place")
        return RoadNetwork(roads)


def _road(row: Row) -> Road:
    length, level = row.number("length"), row.number("level")
    if not level.is_integer():
        raise row.error(f"level is {row.cells['level']!r}; give a whole number, 1 for the widest")
    try:
        return checked_road((row.cells["from"], row.cells["to"], length, int(level)))
    except InputError as error:
        raise row.error(str(error)) from None
