"""Any map in the form that Nav2's map server reads."""

from pathlib import Path

import numpy as np
import shapely
import yaml
from PIL import Image

from graph_builder.map import Map

_RESOLUTION = 0.05


def write_map(map: Map, folder: Path) -> Path:
    """Write `map` for Nav2's map server, with keep-out zones as walls, and return its YAML file."""
    low, high = np.reshape(map.floor.bounds, (2, 2)) + np.array([[-4], [4]]) * _RESOLUTION
    x, y = np.meshgrid(
        *(np.arange(a + _RESOLUTION / 2, b, _RESOLUTION) for a, b in zip(low, high, strict=True))
    )
    free = shapely.contains_xy(map.floor, x, y)
    Image.fromarray(np.where(free, 254, 0).astype(np.uint8)[::-1]).save(folder / "map.pgm")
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
