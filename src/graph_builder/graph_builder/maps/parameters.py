"""How nodes and launches say in which way a map's file is to be read."""

from collections.abc import Callable
from typing import Any

from graph_builder.maps.occupancy import Thresholds
from mgsp_base.files.values import parse_number, parse_truth

_OVERRIDES = ("free_threshold", "occupied_threshold", "unknown_grey")
MAP_PARAMETERS = {
    "bag_topic": "",
    "resolution": 0.0,
    "grey_is_unknown": True,
    **dict.fromkeys(_OVERRIDES, "auto"),
}


def reading_options(value_of: Callable[[str], Any]) -> dict[str, Any]:
    """Return arguments for `read_map`, from the values or the texts of `MAP_PARAMETERS`."""
    return {
        "topic": str(value_of("bag_topic")) or None,
        "resolution": parse_number("resolution", value_of("resolution")) or None,
        "grey_is_unknown": parse_truth("grey_is_unknown", value_of("grey_is_unknown")),
        **{
            name: None if value_of(name) == "auto" else parse_number(name, value_of(name))
            for name in _OVERRIDES
        },
    }


def thresholds_of(value_of: Callable[[str], Any]) -> Thresholds:
    """Return the thresholds among those parameters, which also go for a map on a topic."""
    options = reading_options(value_of)
    return Thresholds(options["free_threshold"], options["occupied_threshold"])
