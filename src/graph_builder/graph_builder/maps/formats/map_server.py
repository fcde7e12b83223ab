"""Nav2's map files, a YAML description and an image, as its map server reads them from 1.3.7 on."""

import math
import os
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graph_builder.maps.formats.grey_notices import (
    SAVERS_GREY,
    notify_of_doubtful_greys,
    notify_of_idle_greys,
    notify_of_savers_grey,
)
from graph_builder.maps.formats.images import Greys, read_greys
from graph_builder.maps.grid import Grid
from graph_builder.maps.occupancy import MOST_FREE, OCCUPIED, UNKNOWN, Thresholds
from mgsp_base.errors import InputError
from mgsp_base.files.text import read_yaml
from mgsp_base.files.values import parse_number, parse_truth
from mgsp_base.notices import notify, quoted

_PLACING_KEYS = ("image", "resolution", "origin")
_MAP_KEYS = (*_PLACING_KEYS, "negate", "free_thresh", "occupied_thresh")
_MODES = ("trinary", "scale", "raw")
# What the map saver writes into the description.
_AS_SAVED = {"negate": 0, "free_thresh": 0.196, "occupied_thresh": 0.65}


@dataclass(frozen=True)
class GreyRules:
    """How a user wants an image read.

    Pixels of the `unknown_grey` are unknown whatever the `thresholds` say. So are those of the map
    saver's grey with `savers_is_unknown`, where they would be free.
    """

    thresholds: Thresholds
    unknown_grey: float | None
    savers_is_unknown: bool

    def __post_init__(self) -> None:
        if (grey := self.unknown_grey) is not None and grey not in range(256):
            raise InputError(f"the unknown grey is {grey!r:.40}; give a whole number from 0 to 255")


def read_occupancy(file: Path, rules: GreyRules | None = None) -> Grid:
    """Return the grid that the map server makes of the YAML `file`.

    A map has `rules`, and brings notices about greys that may be misread. A mask has none.
    """
    description = _description(file, _MAP_KEYS)
    placing = _placing(description)
    greys = read_greys(_image_of(file, description))
    if _mode(description) == "raw":
        greys = greys._replace(opaque=np.ones_like(greys.opaque))
    return Grid(_cells(greys, description, rules), *placing)


def read_bare_occupancy(image: Path, rules: GreyRules | None = None) -> NDArray[np.int8]:
    """Return the cells of an image with no description, as if the map saver had written it."""
    return _cells(read_greys(image), _AS_SAVED, rules)


def read_darkness(file: Path) -> Grid:
    """Return the image that the YAML `file` places, as `read_bare_darkness` reads it."""
    description = _description(file, _PLACING_KEYS)
    darkness = read_bare_darkness(_image_of(file, description), negate=_negates(description))
    return Grid(darkness, *_placing(description))


def read_bare_darkness(image: Path, *, negate: bool = False) -> NDArray[np.uint8]:
    """Return an image's pixels from 0 for white or translucent to 255 for black."""
    values, opaque = read_greys(image)
    return (values if negate else 255 - values) * opaque


def _cells(greys: Greys, description: dict[str, Any], rules: GreyRules | None) -> NDArray[np.int8]:
    by_grey = _occupancy_by_grey(description, rules.thresholds if rules else Thresholds())
    if rules is not None:
        counts = np.bincount(greys.values[greys.opaque], minlength=len(by_grey))
        chosen = [] if rules.unknown_grey is None else [int(rules.unknown_grey)]
        notify_of_idle_greys(chosen, counts, by_grey)
        by_grey[chosen] = UNKNOWN
        if rules.savers_is_unknown and 0 <= by_grey[SAVERS_GREY] <= MOST_FREE:
            by_grey[SAVERS_GREY] = UNKNOWN
            notify_of_savers_grey(counts, by_grey)
        if _mode(description) != "raw":
            notify_of_doubtful_greys(greys, counts, by_grey, chosen, _negates(description))
    cells = by_grey[greys.values]
    cells[~greys.opaque] = UNKNOWN
    return cells


def _description(file: Path, keys: tuple[str, ...]) -> dict[str, Any]:
    given = read_yaml(file)
    pairs = given.items() if isinstance(given, dict) else ()
    description = {key.strip().lower(): value for key, value in pairs if value != ""}
    if missing := [key for key in keys if key not in description]:
        raise InputError(f"the map description lacks {', '.join(missing)}; see Nav2's map format")
    keys_given = [key.strip().lower() for key, _ in pairs]
    if unused := [key for key in keys_given if key not in (*_MAP_KEYS, "mode")]:
        notify(f"passing over {quoted(unused)}, which a Nav2 map does not have")
    if blank := [key for key in keys_given if key not in description and key not in unused]:
        notify(f"it has no value for {', '.join(blank)}; taking the default")
    if len(set(keys_given)) < len(keys_given):
        notify("it gives a key twice, in different case; taking the later")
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
    alike = [
        sibling for sibling in file.parent.iterdir() if sibling.name.casefold() == name.casefold()
    ]
    if not alike:
        return file.parent / given
    beside = min(alike, key=lambda sibling: (sibling.name != name, sibling.name))
    notify(f"there is no {given}; using {beside.name} beside it")
    return beside


def _placing(description: dict[str, Any]) -> tuple[float, list[float]]:
    origin = description["origin"]
    if not isinstance(origin, list) or len(origin) != 3:
        commas = ", with decimal points" if isinstance(origin, list) and len(origin) > 3 else ""
        raise InputError(f"origin is {origin!r:.80}; give three numbers{commas}: [x, y, yaw]")
    x, y = (_finite("origin", value) for value in origin[:2])
    if math.isnan(yaw := parse_number("origin", origin[2])):
        notify(f"the yaw of its origin is {origin[2]}; using 0")
        yaw = 0.0
    elif yaw and math.isfinite(yaw):
        notify(
            f"its origin has a yaw of {yaw:g}, which mgsp heeds and Nav2's costmaps and AMCL "
            "ignore; before driving on it, set the yaw to 0"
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


def _occupancy_by_grey(description: dict[str, Any], given: Thresholds) -> NDArray[np.int8]:
    """Return what the map server publishes for each of the 256 greys.

    Where thresholds are `given`, they sort every grey into free, unknown and occupied.
    """
    grey, mode = np.arange(256, dtype=np.float32), _mode(description)
    if mode == "raw":
        if not given.are_given:
            return np.where(grey <= OCCUPIED, grey, UNKNOWN).astype(np.int8)
        low, high = given.per_cent()
        cases = [grey <= low, (grey >= high) & (grey <= OCCUPIED)]
        return np.select(cases, [0, OCCUPIED], UNKNOWN).astype(np.int8)
    free, occupied = (
        _finite(key, description[key]) if override is None else override
        for key, override in (("free_thresh", given.free), ("occupied_thresh", given.occupied))
    )
    # Single precision decides on which side of a threshold a grey falls.
    darkness = grey / 255 if _negates(description) else 1 - grey / 255
    with np.errstate(all="ignore"):
        scaled = np.floor((darkness - np.float32(free)) / np.float32(occupied - free) * 100 + 0.5)
        between = scaled if mode == "scale" and not given.are_given else UNKNOWN
        cases = [darkness <= np.float32(free), darkness >= np.float32(occupied)]
        return np.select(cases, [0, OCCUPIED], between).astype(np.int8)
