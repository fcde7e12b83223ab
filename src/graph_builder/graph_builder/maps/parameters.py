"""How nodes and launches say in which way a map's file is to be read."""

from collections.abc import Callable
from typing import Any

from mgsp_base.files.values import parse_number, parse_truth

MAP_PARAMETERS = {"bag_topic": "", "resolution": 0.0, "grey_is_unknown": False}


def reading_options(value_of: Callable[[str], Any]) -> dict[str, Any]:
    """Return arguments for `read_map`, from the values or the texts of `MAP_PARAMETERS`."""
    return {
        "topic": str(value_of("bag_topic")) or None,
        "resolution": parse_number("resolution", value_of("resolution")) or None,
        "grey_is_unknown": parse_truth("grey_is_unknown", value_of("grey_is_unknown")),
    }
