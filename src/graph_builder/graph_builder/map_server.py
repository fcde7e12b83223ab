"""Nav2's map files: a YAML description and an image."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray
from PIL import Image

from graph_builder.errors import InputError
from graph_builder.grid import Grid
from graph_builder.kernels import Flags
from graph_builder.occupancy import OCCUPIED, UNKNOWN

_PLACING_KEYS = ("image", "resolution", "origin")
_MAP_KEYS = (*_PLACING_KEYS, "negate", "free_thresh", "occupied_thresh")
_MODES = ("trinary", "scale", "raw")


def parse_occupancy(text: str, folder: Path) -> Grid:
    """Return the grid that the map server makes of the YAML `text`, which lies in `folder`."""
    description = _description(text, _MAP_KEYS)
    grey, opaque = _read_image(folder / str(description["image"]))
    return _placed(np.where(opaque, _occupancy_by_grey(description)[grey], UNKNOWN), description)


def parse_darkness(text: str, folder: Path) -> Grid:
    """Return the image that the YAML `text` places, as `read_darkness` reads it."""
    description = _description(text, _PLACING_KEYS)
    negate = bool(_number("negate", description.get("negate", 0)))
    return _placed(read_darkness(folder / str(description["image"]), negate=negate), description)


def read_darkness(file: Path, *, negate: bool = False) -> NDArray[np.uint8]:
    """Return an image's pixels from 0 for white or translucent to 255 for black."""
    grey, opaque = _read_image(file)
    return np.where(opaque, grey if negate else 255 - grey, 0).astype(np.uint8)


def _placed(cells: NDArray[Any], description: dict[str, Any]) -> Grid:
    origin = description["origin"]
    if not isinstance(origin, list) or len(origin) != 3:
        raise InputError(f"origin is {origin!r}; give three numbers: [x, y, yaw]")
    resolution = _number("resolution", description["resolution"])
    return Grid(cells, resolution, [_number("origin", value) for value in origin])


def _description(text: str, keys: tuple[str, ...]) -> dict[str, Any]:
    try:
        description = yaml.safe_load(text)
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"not valid YAML: {' '.join(str(error).split())}") from None
    missing = [key for key in keys if not isinstance(description, dict) or key not in description]
    if missing:
        raise InputError(f"the map description lacks {', '.join(missing)}; see Nav2's map format")
    return description


def _number(key: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{key} has the value {value!r}; give a number, with a decimal point")
    return number


def _occupancy_by_grey(description: dict[str, Any]) -> NDArray[np.int8]:
    """Return what the map server publishes for each of the 256 greys."""
    mode = str(description.get("mode", "trinary")).lower()
    if mode not in _MODES:
        raise InputError(f"mode is {mode!r}; give one of {', '.join(_MODES)}")
    grey = np.arange(256)
    if mode == "raw":
        return np.where(grey <= 100, grey, UNKNOWN).astype(np.int8)
    free, occupied, negate = (
        _number(key, description[key]) for key in ("free_thresh", "occupied_thresh", "negate")
    )
    darkness = grey / 255 if negate else 1 - grey / 255
    scaled = np.rint(np.interp(darkness, [free, occupied], [0, 100]))
    between = scaled if mode == "scale" else UNKNOWN
    return np.select([darkness > occupied, darkness < free], [OCCUPIED, 0], between).astype(np.int8)


def _read_image(file: Path) -> tuple[NDArray[np.uint8], Flags]:
    """Return the image's greys and where it is opaque, bottom row first."""
    try:
        with Image.open(file) as image:
            if image.mode.startswith("I"):
                # Pillow clips 16-bit greys to 8 bits where it should scale them.
                grey = (np.asarray(image)[::-1] // 257).astype(np.uint8)
                return grey, np.ones(grey.shape, dtype=bool)
            pixels = np.asarray(image.convert("RGBA").convert("LA"))[::-1]
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"the image {file} cannot be read ({cause}); check its path") from None
    return pixels[..., 0], pixels[..., 1] == 255
