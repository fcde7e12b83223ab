"""The map that a simulation's Nav2 gets."""

from pathlib import Path

from graph_builder.maps.formats.map_saver import save_map
from graph_builder.maps.map import Map


def write_map(map: Map, folder: Path) -> Path:
    """Write `map` for Nav2's map server, with keep-out zones as walls, and return its YAML file."""
    save_map(Map(map.floor), folder / "map.yaml")
    return folder / "map.yaml"
