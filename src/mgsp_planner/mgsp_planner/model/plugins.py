"""Finds the sensor models and planners that installed packages offer by entry point."""

from importlib.metadata import entry_points
from typing import Any

from mgsp_base.errors import InputError

SENSOR_MODELS, PLANNERS = "mgsp.sensor_models", "mgsp.planners"
_loaded: dict[tuple[str, str], Any] = {}


def plugin(group: str, given: Any, protocol: Any) -> Any:
    """Return the object that is `given`, or that its name stands for, if it fits the `protocol`."""
    found = _load(group, given) if isinstance(given, str) else given
    if isinstance(found, type) or not isinstance(found, protocol):
        members = ", ".join(name for name in vars(protocol) if not name.startswith("_"))
        raise InputError(
            f"{given!r:.60} is no {protocol.__name__}; give an object that has {members}, or the "
            f"name of an entry point in {group}"
        )
    return found


def name_of(group: str, found: Any) -> str:
    """Return the name by which `plugin` has found an object. A file can hold nothing else of it."""
    for (own_group, name), loaded in _loaded.items():
        if own_group == group and loaded is found:
            return name
    raise InputError(
        f"a file cannot hold a {type(found).__name__}; offer it as an entry point in {group}, and "
        "give its name"
    )


def _load(group: str, name: str) -> Any:
    if (group, name) in _loaded:
        return _loaded[group, name]
    offered = entry_points(group=group)
    if name not in offered.names:
        raise InputError(
            f"no installed package has the entry point {name!r:.40} in {group}; there is "
            f"{', '.join(sorted(offered.names)) or 'none'}"
        )
    return _loaded.setdefault((group, name), offered[name].load()())
