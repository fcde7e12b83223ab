"""Opens a map, its keep-out zones and its prior, in any supported kind of file."""

from dataclasses import replace
from pathlib import Path

import shapely

from graph_builder.bags import is_bag, last_map
from graph_builder.errors import InputError, blaming
from graph_builder.grid import Grid
from graph_builder.map import Map
from graph_builder.map_server import parse_darkness, parse_occupancy, read_darkness
from graph_builder.occupancy import free_area, lethal_area
from graph_builder.polygon_text import parse_polygon_text
from graph_builder.polygons import area_of
from graph_builder.prior import Prior
from graph_builder.text import read_json, read_text

_YAML, _JSON = (".yaml", ".yml"), (".geojson", ".json")


def read_map(
    file: str | Path,
    *,
    keep_out: str | Path | None = None,
    prior: str | Path | None = None,
    topic: str | None = None,
) -> Map:
    """Read a Nav2 map (`.yaml`), GeoJSON (`.geojson`, `.json`), polygon text (`.txt`) or a bag.

    Of a bag, the last map on `topic` is read; with only one grid topic, none need be named.
    `keep_out` names a file of the same kinds. `prior` names a grey image, the YAML file that
    places one, or GeoJSON with weights.
    """
    path = Path(file).expanduser()
    if topic is not None and not is_bag(path):
        raise InputError(f"{file}: not a bag, so it has no topic {topic}; leave the topic out")
    content = last_map(path, topic) if is_bag(path) else _read_area(path)
    with blaming(file):
        map = Map(free_area(content) if isinstance(content, Grid) else content)
    grid = content if isinstance(content, Grid) else None
    return with_layers(map, grid, keep_out=keep_out, prior=prior)


def with_layers(
    map: Map, grid: Grid | None, *, keep_out: str | Path | None, prior: str | Path | None
) -> Map:
    """Return `map` with the layers in these files. A bare image lies on the map's own `grid`."""
    if keep_out is not None:
        mask = _read_area(Path(keep_out).expanduser())
        with blaming(keep_out):
            map = replace(map, keep_out=lethal_area(mask) if isinstance(mask, Grid) else mask)
    if prior is not None:
        map = replace(map, prior=_read_prior(Path(prior).expanduser(), grid))
    return map


def _read_area(file: Path) -> Grid | shapely.Geometry:
    suffix = file.suffix.lower()
    with blaming(file):
        if suffix in _YAML:
            return parse_occupancy(read_text(file), file.parent)
        if suffix in _JSON:
            return area_of(read_json(file))
        if suffix == ".txt":
            return parse_polygon_text(read_text(file))
        raise InputError(
            "not a kind of map that mgsp reads; give a Nav2 .yaml, a .geojson, a polygon .txt "
            "or a bag"
        )


def _read_prior(file: Path, map_grid: Grid | None) -> Prior:
    with blaming(file):
        if file.suffix.lower() in _JSON:
            return Prior.from_json(read_json(file))
        if file.suffix.lower() in _YAML:
            grid = parse_darkness(read_text(file), file.parent)
            return Prior.from_grid(grid.cells, grid.resolution, grid.origin)
        darkness = read_darkness(file)
        if map_grid is None or map_grid.cells.shape != darkness.shape:
            raise InputError(
                f"its {darkness.shape[1]} x {darkness.shape[0]} pixels are not those of the map's "
                "image; give a YAML file with its image, resolution and origin"
            )
        return Prior.from_grid(darkness, map_grid.resolution, map_grid.origin)
