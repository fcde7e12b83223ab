"""A scenario as the arguments of a launch."""

from collections.abc import Mapping
from pathlib import Path

from mgsp_base.errors import InputError
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.robot_traits import TRAITS, trait_text
from mgsp_planner.model.scenario_file import read_builder

_ARGUMENT_OF_LAYER = {"topic": "bag_topic"}


def launch_arguments(given: Mapping[str, str]) -> dict[str, str]:
    """Return the arguments that the file in `scenario` adds to those that are `given`.

    If `robots` is among those, it chooses from the scenario's robots by name.
    """
    file = Path(given["scenario"]).expanduser().absolute()
    builder = read_builder(file)
    by_name = {robot["name"]: robot for robot in builder.robots}
    starts = dict(zip(by_name, builder.starts(), strict=False))
    names = list(by_name)
    if "robots" in given:
        names = [name.strip(" '\"") for name in given["robots"].strip("[] ").split(",")]
    if unknown := [name for name in names if name not in by_name]:
        raise InputError(
            f"{file}: it has no robot {unknown[0]!r}; choose from {', '.join(by_name)}"
        )
    arguments = {
        "map": str(builder.map),
        "robots": str(names),
        "checkpoints": " ".join(
            f"{name}@{x},{y}" for name in names for x, y in by_name[name].get("checkpoints", ())
        ),
        **{_ARGUMENT_OF_LAYER.get(key, key): str(layer) for key, layer in builder.layers.items()},
        **{
            setting: str(value)
            for setting, value in (builder.settings | builder.simulation).items()
        },
    }
    if starts:
        arguments["starts"] = " ".join(",".join(map(str, starts[name])) for name in names)
    # A trait that the scenario is silent on is left to the parameter files.
    for trait in (trait for trait in TRAITS if any(trait in by_name[name] for name in names)):
        values = (by_name[name].get(trait, getattr(Robot, trait)) for name in names)
        arguments[trait] = f"[{', '.join(trait_text(trait, value) for value in values)}]"
    return {name: value for name, value in arguments.items() if value and name not in given}
