"""Nav2's map files, a YAML description and an image, as its map server reads them from 1.3.7 on."""

import logging
import math
import os
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graph_builder.maps.formats.images import Greys, read_greys
from graph_builder.maps.grid import Grid
from graph_builder.maps.occupancy import MOST_FREE, OCCUPIED, UNKNOWN
from mgsp_base.errors import InputError
from mgsp_base.files.text import read_yaml
from mgsp_base.files.values import parse_number, parse_truth

_PLACING_KEYS = ("image", "resolution", "origin")
_MAP_KEYS = (*_PLACING_KEYS, "negate", "free_thresh", "occupied_thresh")
_MODES = ("trinary", "scale", "raw")
# What the map saver writes for unknown cells, and into the description.
_UNKNOWN_GREY = 205
_AS_SAVED = {"negate": 0, "free_thresh": 0.196, "occupied_thresh": 0.65}
_log = logging.getLogger("mgsp")


def read_occupancy(file: Path, *, grey_is_unknown: bool | None = None) -> Grid:
    """Return the grid that the map server makes of the YAML `file`.

    If the saver's unknown grey would read as free, `grey_is_unknown` overrides that, and its being
    false brings a warning.
    """
    description = _description(file, _MAP_KEYS)
    by_grey, placing = _occupancy_by_grey(description), _placing(file, description)
    greys = read_greys(_image_of(file, description))
    if grey_is_unknown:
        by_grey[_UNKNOWN_GREY] = UNKNOWN
    elif grey_is_unknown is not None and 0 <= by_grey[_UNKNOWN_GREY] <= MOST_FREE:
        _warn_of_grey(file, description, greys)
    if _mode(description) == "raw":
        return Grid(by_grey[greys.values], *placing)
    return Grid(_cells(greys, by_grey), *placing)


def read_bare_occupancy(image: Path) -> NDArray[np.int8]:
    """Return the cells of an image with no description, as if the map saver had written it."""
    return _cells(read_greys(image), _occupancy_by_grey(_AS_SAVED))


def read_darkness(file: Path) -> Grid:
    """Return the image that the YAML `file` places, as `read_bare_darkness` reads it."""
    description = _description(file, _PLACING_KEYS)
    darkness = read_bare_darkness(_image_of(file, description), negate=_negates(description))
    return Grid(darkness, *_placing(file, description))


def read_bare_darkness(image: Path, *, negate: bool = False) -> NDArray[np.uint8]:
    """Return an image's pixels from 0 for white or translucent to 255 for black."""
    values, opaque = read_greys(image)
    return (values if negate else 255 - values) * opaque


def _cells(greys: Greys, by_grey: NDArray[np.int8]) -> NDArray[np.int8]:
    cells = by_grey[greys.values]
    cells[~greys.opaque] = UNKNOWN
    return cells


def _description(file: Path, keys: tuple[str, ...]) -> dict[str, Any]:
    given = read_yaml(file)
    pairs = given.items() if isinstance(given, dict) else ()
    description = {key.strip().lower(): value for key, value in pairs if value != ""}
    if missing := [key for key in keys if key not in description]:
        raise InputError(f"the map description lacks {', '.join(missing)}; see Nav2's map format")
    return description


def _image_of(file: Path, description: dict[str, Any]) -> Path:
    """Return the image's path or, if that leads nowhere, a file of its name beside the YAML."""
    given = description["image"]
    if not isinstance(given, str) or "\0" in given:
        raise InputError("image is not a path; give the name of the image's file")
    # Unlike pathlib's, this test is simply false for a name that is too long.
    if os.path.exists(file.parent / given):  # noqa: PTH110
        return file.parent / given
    name = PureWindowsPath(given).name
    alike = [it for it in file.parent.iterdir() if it.name.casefold() == name.casefold()]
    if not alike:
        return file.parent / given
    beside = min(alike, key=lambda it: (it.name != name, it.name))
    _log.warning("%s: there is no %s; using %s beside it.", file, given, beside.name)
    return beside


def _placing(file: Path, description: dict[str, Any]) -> tuple[float, list[float]]:
    origin = description["origin"]
    if not isinstance(origin, list) or len(origin) != 3:
        commas = ", with decimal points" * (isinstance(origin, list) and len(origin) > 3)
        raise InputError(f"origin is {origin!r:.80}; give three numbers{commas}: [x, y, yaw]")
    x, y = (_finite("origin", value) for value in origin[:2])
    if math.isnan(yaw := parse_number("origin", origin[2])):
        _log.warning("%s: the yaw of its origin is %s; using 0.", file, origin[2])
        yaw = 0.0
    elif yaw and math.isfinite(yaw):
        _log.warning(
            "%s: its origin has a yaw of %g, which mgsp heeds and Nav2's costmaps and AMCL ignore; "
            "before driving on it, set the yaw to 0.",
            file,
            yaw,
        )
    return _finite("resolution", description["resolution"]), [x, y, yaw]


def _finite(key: str, value: Any) -> float:
    if not math.isfinite(number := parse_number(key, value)):
        raise InputError(f"{key} is {value!r:.40}; give a finite number")
    return number


def _negates(description: dict[str, Any]) -> bool:
    given = description.get("negate", 0)
    return parse_truth("negate", given) if str(given).isalpha() else bool(_finite("negate", given))


def _mode(description: dict[str, Any]) -> str:
    mode = str(description.get("mode", "trinary")).strip().lower()
    if mode not in _MODES:
        raise InputError(f"mode is {mode!r:.40}; give one of {', '.join(_MODES)}")
    return mode


def _occupancy_by_grey(description: dict[str, Any]) -> NDArray[np.int8]:
    """Return what the map server publishes for each of the 256 greys."""
    grey = np.arange(256, dtype=np.float32)
    if _mode(description) == "raw":
        return np.where(grey <= OCCUPIED, grey, UNKNOWN).astype(np.int8)
    free, occupied = (_finite(key, description[key]) for key in ("free_thresh", "occupied_thresh"))
    # Single precision decides on which side of a threshold a grey falls.
    darkness = grey / 255 if _negates(description) else 1 - grey / 255
    with np.errstate(all="ignore"):
        low, high = np.float32(free), np.float32(occupied)
        scaled = np.floor((darkness - low) / np.float32(occupied - free) * 100 + 0.5)
        between = scaled if _mode(description) == "scale" else UNKNOWN
        return np.select([darkness <= low, darkness >= high], [0, OCCUPIED], between).astype("i1")


def _warn_of_grey(file: Path, description: dict[str, Any], greys: Greys) -> None:
    # A few such pixels are only the soft edges of a drawing.
    if (fraction := np.mean((greys.values == _UNKNOWN_GREY) & greys.opaque)) > 0.001:
        _log.warning(
            "%s: %.1f%% of its pixels are grey 205, which the map saver writes for unknown space, "
            "and a free_thresh of %s makes them free in mode %s. To treat them as unknown, give "
            "--grey-is-unknown (grey_is_unknown in a scenario or a launch).",
            file,
            100 * fraction,
            description["free_thresh"],
            _mode(description),
        )
