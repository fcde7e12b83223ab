"""Opens a map, its keep-out zones and its prior, in any supported kind of file."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from graph_builder.geometry.sampling import scatter
from graph_builder.maps.drawing import Drawing
from graph_builder.maps.formats import images, map_server
from graph_builder.maps.formats.bags import is_bag, last_map
from graph_builder.maps.formats.geojson import area_of, drawing_of
from graph_builder.maps.formats.map_server import GreyRules
from graph_builder.maps.formats.polygon_text import parse_polygon_text
from graph_builder.maps.formats.wkt import is_wkt, parse_wkt
from graph_builder.maps.grid import Grid
from graph_builder.maps.map import Map
from graph_builder.maps.occupancy import Thresholds, lethal_area, map_of
from graph_builder.maps.polygons import refuse_degrees
from graph_builder.maps.prior import Prior
from mgsp_base.errors import InputError, naming_file
from mgsp_base.files.text import read_json, read_text
from mgsp_base.notices import notify

_YAML, _JSON, _TEXT = (".yaml", ".yml"), (".geojson", ".json"), (".txt", ".wkt")
MAP_KINDS = "a Nav2 .yaml, an image, a .geojson, a .wkt, a polygon .txt or a bag"
_PRIOR_SAMPLES = 20_000


def read_map(
    file: str | Path,
    *,
    keep_out: str | Path | None = None,
    prior: str | Path | None = None,
    topic: str | None = None,
    resolution: float | None = None,
    grey_is_unknown: bool = True,
    free_threshold: float | None = None,
    occupied_threshold: float | None = None,
    unknown_grey: int | None = None,
    boundary: str | Path | None = None,
) -> Map:
    """Read a map and its layers.

    Args:
        file: A Nav2 map (`.yaml`), a bare image, GeoJSON, WKT, polygon text (`.txt`) or a bag.
        keep_out: A mask or polygons, where no robot may drive.
        prior: A grey image, the YAML file that places one, or GeoJSON with weights.
        topic: Of a bag, the last map on it is read. With only one grid topic, none need be named.
        resolution: The metres a pixel of a bare image.
        grey_is_unknown: Whether the map saver's grey for unknown space, 205, is never free.
        free_threshold: An occupancy from 0 to 1, as in Nav2, which replaces the file's own.
        occupied_threshold: Likewise.
        unknown_grey: Pixels of this grey are unknown, whatever the thresholds say.
        boundary: Polygons, outside which no space that scans find is searched.

    Returns:
        The free space as polygons in metres, with those layers.
    """
    path = Path(file).expanduser()
    suffix, grid = path.suffix.lower(), None
    with naming_file(path):
        thresholds = Thresholds(free_threshold, occupied_threshold)
        rules = GreyRules(thresholds, unknown_grey, grey_is_unknown)
        if topic is not None and not is_bag(path):
            raise InputError(f"not a bag, so it has no topic {topic}; leave the topic out")
        if resolution is not None and suffix not in images.SUFFIXES:
            raise InputError("not a bare image, so it has its own scale; leave the resolution out")
        if is_bag(path):
            map = map_of(grid := last_map(path, topic), thresholds)
        elif suffix in _YAML:
            map = map_of(grid := map_server.read_occupancy(path, rules))
        elif suffix not in images.SUFFIXES:
            map = Map(_read_drawing(path).free_space())
            refuse_degrees(map.free)
        elif resolution is None:
            raise InputError("a bare image has no scale; give its YAML file, or --resolution")
        else:
            grid = Grid(map_server.read_bare_occupancy(path, rules), resolution, (0, 0, 0))
            map = map_of(grid)
        if map.has_open_edge:
            notify(
                "its free space runs along the edge of the image, as the paper round a drawing "
                "does. Robots that can get there search it too; to prevent that, close the doors "
                "with keep-out zones"
            )
        if unknown_grey is not None and (grid is None or is_bag(path)):
            notify("it is no image, so taking a grey for unknown changes nothing")
        if thresholds.are_given and grid is None:
            notify("it has no cells, so the thresholds change nothing")
    return with_layers(map, grid, keep_out=keep_out, prior=prior, boundary=boundary)


def with_layers(
    map: Map,
    grid: Grid | None,
    *,
    keep_out: str | Path | None,
    prior: str | Path | None,
    boundary: str | Path | None = None,
) -> Map:
    """Return `map` with the layers in these files. A bare image lies on the map's own `grid`."""
    if grid is not None and grid.origin[2]:
        map = replace(map, origin_yaw=grid.origin[2])
    if keep_out is not None:
        with naming_file(keep_out):
            map = replace(map, keep_out=_read_keep_out(Path(keep_out).expanduser(), grid))
            if map.keep_out.is_empty:
                notify("it has no zone, and so changes nothing; paint the zones black")
            elif not map.keep_out.intersects(map.free):
                refuse_degrees(map.keep_out)
                notify("none of its zones lies on the map's free space")
    if prior is not None:
        with naming_file(prior):
            map = replace(map, prior=_read_prior(Path(prior).expanduser(), map, grid))
            notify_of_prior(map)
    if boundary is not None:
        with naming_file(boundary):
            map = replace(map, boundary=_read_drawing(Path(boundary).expanduser()).zones())
            if not map.boundary.intersects(map.free):
                raise InputError(
                    "it encloses none of the map; give polygons round the area to search"
                )
    return map


def notify_of_prior(map: Map) -> None:
    """Warn if the map's prior changes nothing, or takes free space out of the search."""
    assert map.prior is not None
    weights = map.prior.weights_at(scatter(map.free, _PRIOR_SAMPLES, np.random.default_rng(0)))
    if weights.any() and (ruled_out := np.mean(weights == 0)):
        notify(
            f"the prior is 0 on {ruled_out * map.free.area:.1f} m² of the free space, so that is "
            "not searched, and no coverage counts it. To have it searched last, give it a small "
            "weight"
        )
    elif weights.any() and np.ptp(weights) == 0:
        notify(
            "the prior is the same on nearly all the free space, and so changes little or nothing"
        )


def _read_drawing(file: Path) -> Drawing:
    suffix = file.suffix.lower()
    if suffix in _JSON:
        return drawing_of(read_json(file))
    if suffix in _TEXT:
        text = read_text(file)
        is_well_known = suffix == ".wkt" or is_wkt(text)
        return parse_wkt(text) if is_well_known else Drawing([parse_polygon_text(text)])
    if not file.exists():
        raise InputError("there is no such file; check the path")
    raise InputError(f"not a kind of map that mgsp reads; give {MAP_KINDS}")


def _read_keep_out(file: Path, map_grid: Grid | None) -> shapely.Geometry:
    if file.suffix.lower() in images.SUFFIXES:
        return lethal_area(_laid_on(map_grid, map_server.read_bare_occupancy(file)))
    if file.suffix.lower() in _YAML:
        return lethal_area(map_server.read_occupancy(file))
    return _read_drawing(file).zones()


def _read_prior(file: Path, map: Map, map_grid: Grid | None) -> Prior:
    if file.suffix.lower() in _JSON:
        stored = read_json(file)
        prior = Prior.from_json(stored)
        if stored.get("type") != "Grid" and not (area := area_of(stored)).intersects(map.free):
            refuse_degrees(area)
            notify("none of its polygons lies on the map's free space")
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
