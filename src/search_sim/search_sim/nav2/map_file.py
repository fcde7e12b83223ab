"""Any map in the form that Nav2's map server reads."""

from pathlib import Path

import numpy as np
import shapely
import yaml
from PIL import Image
from scipy import ndimage

from graph_builder.maps.map import Map

_RESOLUTION = 0.05
_FREE, _OCCUPIED, _UNKNOWN = 254, 0, 205


def write_map(map: Map, folder: Path) -> Path:
    """Write `map` for Nav2's map server, with keep-out zones as walls, and return its YAML file."""
    low, high = np.reshape(map.floor.bounds, (2, 2)) + np.array([[-4], [4]]) * _RESOLUTION
    x, y = np.meshgrid(
        *(np.arange(a + _RESOLUTION / 2, b, _RESOLUTION) for a, b in zip(low, high, strict=True))
    )
    free = shapely.contains_xy(map.floor, x, y)
    # As on a map from SLAM, only surfaces are occupied. AMCL takes a ray that ends anywhere in a
    # filled obstacle for a perfect match, and with its stock parameters then loses its way.
    surfaces = ndimage.binary_dilation(free, np.ones((3, 3)))
    greys = np.select([free, surfaces], [_FREE, _OCCUPIED], _UNKNOWN)
    Image.fromarray(greys.astype(np.uint8)[::-1]).save(folder / "map.pgm")
    description = {
        "image": "map.pgm",
        "resolution": _RESOLUTION,
        "origin": [*low.round(9).tolist(), 0.0],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    (folder / "map.yaml").write_text(yaml.safe_dump(description))
    return folder / "map.yaml"
