"""Any map in the form that Nav2's map server reads."""

import io
from pathlib import Path

import numpy as np
import shapely
import yaml
from PIL import Image
from scipy import ndimage

from graph_builder.maps.grid import Grid
from graph_builder.maps.map import Map
from graph_builder.maps.occupancy import OCCUPIED, UNKNOWN
from mgsp_base.errors import InputError
from mgsp_base.files.documents import write_atomically
from mgsp_base.files.overwriting import ledger
from mgsp_base.limits import MOST_PIXELS, require_at_most

_RESOLUTION, _BORDER = 0.05, 4
_FREE_GREY, _WALL_GREY, _UNKNOWN_GREY = 254, 0, 205


def save_map(map: Map, file: str | Path) -> None:
    """Write a Nav2 map with cells of 5 cm.

    Args:
        map: Its keep-out zones and its prior are left out.
        file: The YAML file. A `.pgm` of the same name goes beside it.
    """
    path, image_path = files_of_map(file)
    for written in (path, image_path):
        ledger().require_no_input(written)
    grid, image = occupancy_of(map.free, map.unknown, _RESOLUTION), io.BytesIO()
    greys = np.select(
        [grid.cells == 0, grid.cells == OCCUPIED], [_FREE_GREY, _WALL_GREY], _UNKNOWN_GREY
    )
    Image.fromarray(greys.astype(np.uint8)[::-1]).save(image, "PPM")
    description = {
        "image": image_path.name,
        "resolution": _RESOLUTION,
        "origin": list(grid.origin),
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    write_atomically(image_path, image.getvalue())
    write_atomically(path, yaml.safe_dump(description).encode())


def files_of_map(file: str | Path) -> tuple[Path, Path]:
    """Return the YAML file and the image that `save_map` writes for this name."""
    path = Path(file).expanduser()
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{file}: a Nav2 map is named by its YAML file; give a name with .yaml")
    return path, path.with_suffix(".pgm")


def occupancy_of(free: shapely.Geometry, unknown: shapely.Geometry, resolution: float) -> Grid:
    """Return the values of an OccupancyGrid whose cells lie on multiples of the `resolution`."""
    low, high = np.reshape(free.bounds, (2, 2)) / resolution
    first, last = np.floor(low + 1e-6) - _BORDER, np.ceil(high - 1e-6) + _BORDER
    require_at_most("cells", np.prod(last - first), MOST_PIXELS, "give a smaller map")
    x, y = np.meshgrid(
        *((np.arange(a, b) + 0.5) * resolution for a, b in zip(first, last, strict=True))
    )
    is_free = shapely.contains_xy(free, x, y)
    # As on a map from SLAM, only surfaces are occupied. AMCL takes a ray that ends anywhere in a
    # filled obstacle for a perfect match, and with its stock parameters then loses its way.
    surfaces = ndimage.binary_dilation(is_free, np.ones((3, 3))) & ~is_free
    surfaces[surfaces] = ~shapely.contains_xy(unknown, x[surfaces], y[surfaces])
    cells = np.select([is_free, surfaces], [0, OCCUPIED], UNKNOWN).astype(np.int8)
    return Grid(cells, resolution, (*(first * resolution).round(9).tolist(), 0.0))
