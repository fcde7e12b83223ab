"""Opens a map, its keep-out zones and its prior, in any supported kind of file."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from graph_builder.maps.formats import images, map_server
from graph_builder.maps.formats.bags import is_bag, last_map
from graph_builder.maps.formats.geojson import area_of
from graph_builder.maps.formats.polygon_text import parse_polygon_text
from graph_builder.maps.formats.wkt import is_wkt, parse_wkt
from graph_builder.maps.grid import Grid
from graph_builder.maps.map import Map
from graph_builder.maps.occupancy import free_area, lethal_area
from graph_builder.maps.polygons import refuse_degrees
from graph_builder.maps.prior import Prior
from mgsp_base.errors import InputError, naming_file
from mgsp_base.files.text import read_json, read_text

_YAML, _JSON, _TEXT = (".yaml", ".yml"), (".geojson", ".json"), (".txt", ".wkt")
_log = logging.getLogger("mgsp")


def read_map(
    file: str | Path,
    *,
    keep_out: str | Path | None = None,
    prior: str | Path | None = None,
    topic: str | None = None,
    resolution: float | None = None,
    grey_is_unknown: bool = False,
) -> Map:
    """Read a Nav2 map (`.yaml`), a bare image, GeoJSON, WKT, polygon text (`.txt`) or a bag.

    A bare image needs its `resolution`, in metres a pixel. Of a bag, the last map on `topic` is
    read; with only one grid topic, none need be named. `grey_is_unknown` keeps a Nav2 map's grey
    205 from reading as free. `keep_out` names a mask or polygons. `prior` names a grey image, the
    YAML file that places one, or GeoJSON with weights.
    """
    path = Path(file).expanduser()
    content: Grid | shapely.Geometry
    is_image = path.suffix.lower() in images.SUFFIXES
    with naming_file(path):
        if topic is not None and not is_bag(path):
            raise InputError(f"not a bag, so it has no topic {topic}; leave the topic out")
        if resolution is not None and not is_image:
            raise InputError("not a bare image, so it has its own scale; leave the resolution out")
        if is_bag(path):
            content = last_map(path, topic)
        elif not is_image:
            content = _read_area(path, grey_is_unknown=grey_is_unknown)
        elif resolution is None:
            raise InputError("a bare image has no scale; give its YAML file, or --resolution")
        else:
            content = Grid(map_server.read_bare_occupancy(path), resolution, (0, 0, 0))
        grid = content if isinstance(content, Grid) else None
        map = Map(free_area(grid) if grid else content)
        if not grid:
            refuse_degrees(map.free)
    return with_layers(map, grid, keep_out=keep_out, prior=prior)


def with_layers(
    map: Map, grid: Grid | None, *, keep_out: str | Path | None, prior: str | Path | None
) -> Map:
    """Return `map` with the layers in these files. A bare image lies on the map's own `grid`."""
    if keep_out is not None:
        with naming_file(keep_out):
            map = replace(map, keep_out=_read_keep_out(Path(keep_out).expanduser(), grid))
            if not map.keep_out.intersects(map.free):
                refuse_degrees(map.keep_out)
                _log.warning("%s: none of its zones lies on the map's free space.", keep_out)
    if prior is not None:
        with naming_file(prior):
            map = replace(map, prior=_read_prior(Path(prior).expanduser(), map, grid))
    return map


def _read_area(file: Path, *, grey_is_unknown: bool | None = None) -> Grid | shapely.Geometry:
    suffix = file.suffix.lower()
    if suffix in _YAML:
        return map_server.read_occupancy(file, grey_is_unknown=grey_is_unknown)
    if suffix in _JSON:
        return area_of(read_json(file))
    if suffix in _TEXT:
        text = read_text(file)
        return parse_wkt(text) if suffix == ".wkt" or is_wkt(text) else parse_polygon_text(text)
    if not file.exists():
        raise InputError("there is no such file; check the path")
    raise InputError(
        "not a kind of map that mgsp reads; give a Nav2 .yaml, an image, a .geojson, a .wkt, a "
        "polygon .txt or a bag"
    )


def _read_keep_out(file: Path, map_grid: Grid | None) -> shapely.Geometry:
    if file.suffix.lower() in images.SUFFIXES:
        return lethal_area(_laid_on(map_grid, map_server.read_bare_occupancy(file)))
    mask = _read_area(file)
    return lethal_area(mask) if isinstance(mask, Grid) else mask


def _read_prior(file: Path, map: Map, map_grid: Grid | None) -> Prior:
    if file.suffix.lower() in _JSON:
        stored = read_json(file)
        prior = Prior.from_json(stored)
        if stored.get("type") != "Grid" and not (area := area_of(stored)).intersects(map.free):
            refuse_degrees(area)
            _log.warning("%s: none of its polygons lies on the map's free space.", file)
        return prior
    if file.suffix.lower() in _YAML:
        grid = map_server.read_darkness(file)
    else:
        grid = _laid_on(map_grid, map_server.read_bare_darkness(file))
    return Prior.from_grid(grid.cells, grid.resolution, grid.origin)


def _laid_on(map_grid: Grid | None, cells: np.ndarray) -> Grid:
    if map_grid is None or map_grid.cells.shape != cells.shape:
        raise InputError(
            f"its {cells.shape[1]} x {cells.shape[0]} pixels are not those of the map's image; "
            "give a YAML file with its image, resolution and origin"
        )
    return replace(map_grid, cells=cells)
