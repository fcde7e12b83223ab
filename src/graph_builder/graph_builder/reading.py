"""Opens a map file of any supported kind."""

from collections.abc import Callable
from pathlib import Path

from graph_builder.errors import InputError
from graph_builder.map import Map
from graph_builder.map_server import parse_map_yaml
from graph_builder.polygon_text import parse_polygon_text
from graph_builder.text import read_json, read_text


def read_map(file: str | Path) -> Map:
    """Read a Nav2 map (`.yaml`), GeoJSON (`.geojson`, `.json`) or polygon text (`.txt`)."""
    path = Path(file).expanduser()
    match path.suffix.lower():
        case ".yaml" | ".yml":
            return _parse(path, parse_map_yaml, read_text(path), path.parent)
        case ".geojson" | ".json":
            return _parse(path, Map.from_geojson, read_json(path))
        case ".txt":
            return _parse(path, parse_polygon_text, read_text(path))
    raise InputError(
        f"{path}: not a kind of map that mgsp reads; give a Nav2 .yaml, a .geojson or a "
        "polygon .txt file"
    )


def _parse(path: Path, parser: Callable[..., Map], *content: object) -> Map:
    """Call `parser`, and put the file's name before whatever it refuses."""
    try:
        return parser(*content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
