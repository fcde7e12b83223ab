"""The options that describe a search, and how they override a scenario file."""

import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import reduce
from typing import Any

import click

from graph_builder.maps.reading import read_map
from mgsp.cli.terminal import FILE, MAP_OPTIONS, FileCommand, given_options, map_layers
from mgsp_base.errors import InputError, require_count
from mgsp_base.notices import notify
from mgsp_planner.model.robot import Robot, as_pose, parse_numbers
from mgsp_planner.model.robot_traits import TRAITS, parse_checkpoints, parse_trait
from mgsp_planner.model.scenario import Scenario, ScenarioBuilder
from mgsp_planner.model.scenario_file import is_scenario, read_builder
from mgsp_planner.model.settings import METHODS, Settings

_POSE = re.compile(r"[-+.\deE]+(,[-+.\deE]+)+")
_Option = Callable[[Any], Any]
map_argument: _Option = click.argument("file", metavar="MAP", type=FILE)
_MESH: _Option = click.option(
    "--triangle-area",
    type=float,
    metavar="M2",
    help="The largest triangle in the mesh of the method paper.  "
    "[default: chosen from the sensor range]",
)
robots_option: _Option = click.option(
    "--robots",
    type=int,
    metavar="N",
    help="How many robots search. They are named robot1, robot2 and so on.  "
    "[default: one for each start]",
)
# What decides where robots can drive and see, what else the team is like, and how to plan.
_GEOMETRY: list[_Option] = [
    click.option(
        "--start",
        "starts",
        metavar="X,Y[,YAW] ...",
        multiple=True,
        help="Where the robots start: one pose for all, or one for each.  "
        "[default: the place with the most room]",
    ),
    click.option(
        "--radius",
        default=Robot.radius,
        metavar="M",
        help="The radius of a robot. No path comes nearer to a wall.",
    ),
    click.option(
        "--sensor-range",
        default=Robot.sensor_range,
        metavar="M",
        help="The distance within which a robot sees the object.",
    ),
    click.option(
        "--detection",
        metavar="METRES:CHANCE,...",
        help="For a detector that misses, the chance of detecting the object within a second in "
        "view, as in 1:0.6,3:0.1. The last distance is the sensor range.  [default: sure]",
    ),
    click.option(
        "--sensor-model",
        metavar="NAME",
        help="The entry point of your own sensor model, in place of the range, the field of view "
        "and the detection.",
    ),
    click.option(
        "--min-passage",
        metavar="M",
        help="The narrowest gap that a robot is sent through.  [default: auto]",
    ),
    click.option(
        "--margin",
        default=Settings.margin,
        metavar="M",
        help="Room to keep from walls beyond the radius. A plan gives it up only to see what "
        "cannot be seen otherwise.",
    ),
    map_layers,
]
_TEAM: list[_Option] = [
    click.option("--speed", default=Robot.speed, metavar="M/S", help="How fast a robot drives."),
    click.option(
        "--turn-rate",
        default=Robot.turn_rate,
        metavar="RAD/S",
        help="How fast a robot turns on the spot. With inf, turns take no time.",
    ),
    click.option(
        "--field-of-view",
        metavar="RAD",
        help="The view of a camera that looks ahead, in radians or as 60deg.  [default: all round]",
    ),
    click.option(
        "--range-limit", type=float, metavar="M", help="The longest way that a robot may drive."
    ),
    click.option(
        "--return-to-start/--no-return-to-start",
        help="Whether routes end where they began. The way back counts toward the range limit.",
    ),
    click.option(
        "--checkpoint",
        "checkpoints",
        metavar="NAME@X,Y",
        multiple=True,
        help="A place that the named robot must pass. Repeat it in the order of passing.",
    ),
    click.option(
        "--coverage",
        default=Settings.coverage,
        metavar="FRACTION",
        help="The probability of seeing the object that the plan must reach.",
    ),
]
_PLANNING: list[_Option] = [
    click.option(
        "--scans-hide/--no-scans-hide",
        default=True,
        help="Whether what lidars find hides what is behind it. Turn it off for a detector that "
        "sees over low furniture.",
    ),
    click.option(
        "--method",
        default=Settings.method,
        type=click.Choice(METHODS),
        help="How to plan. auto makes the best plans; the others are baselines.",
    ),
    click.option(
        "--planner",
        metavar="NAME",
        help="The entry point of your own planner, which makes the plan and every replan.",
    ),
    click.option(
        "--time-limit",
        type=float,
        metavar="S",
        help="Stop optimising after this much wall time at most. A first plan is always finished.",
    ),
    click.option(
        "--iterations",
        type=int,
        metavar="N",
        help="Stop optimising after this much work. One iteration takes about 0.1 s of one core.  "
        "[default: 100, or no bound with a time limit]",
    ),
    click.option(
        "--seed",
        default=Settings.seed,
        metavar="N",
        help="Without a time limit, one seed gives one plan on any number of cores.",
    ),
]


class CommandWithStarts(FileCommand):
    """Lets several poses follow one `--start`, which click's options cannot."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spread: list[str] = []
        for word in args:
            if spread[-2:-1] == ["--start"] and _POSE.fullmatch(word):
                spread.append("--start")
            spread.append(word)
        return super().parse_args(ctx, spread)


def geometry_options(command: Callable[..., Any]) -> Any:
    """Add the argument MAP, and the options that decide where robots can drive and see."""
    return with_options([map_argument, *_GEOMETRY, _MESH], command)


def problem_options(command: Callable[..., Any]) -> Any:
    """Add the argument MAP, and all options that `scenario_of` takes but `--robots`."""
    return with_options([map_argument, *_GEOMETRY, _MESH, *_TEAM, *_PLANNING], command)


def team_options(command: Callable[..., Any]) -> Any:
    """Add those of them that describe the robots and the map's layers."""
    return with_options([*_GEOMETRY, *_TEAM], command)


def with_options(options: Sequence[_Option], command: Callable[..., Any]) -> Any:
    """Add the `options` to a command, in this order."""
    return reduce(lambda inner, option: option(inner), reversed(options), command)


def scenario_of(options: dict[str, Any], *, unsized: int = 1, explores: bool = False) -> Scenario:
    """Return the scenario of a map or a scenario file, with those `options` that the user gave.

    It has `unsized` robots if nothing says that there are several. If it `explores`, its map is
    the file's `world`, where that has one.
    """
    builder = builder_of(options)
    if explores:
        builder.map = builder.simulation.get("world", builder.map)
    elif builder.simulation:
        notify(
            f"{options['file']}: a plan has no use for {' and '.join(builder.simulation)}; give "
            "the same to `mgsp simulate`"
        )
    return scenario_from(builder, options, unsized, "explore" if explores else "plan on")


def builder_of(options: dict[str, Any]) -> ScenarioBuilder:
    """Return what the file in the `options` says, with the layers and settings among them."""
    file, given = options["file"], given_options(options, options)
    builder = read_builder(file) if is_scenario(file) else ScenarioBuilder(file)
    builder.layers |= {key: given[key] for key in MAP_OPTIONS if key in given}
    builder.settings |= {
        field.name: given[field.name] for field in fields(Settings) if field.name in given
    }
    return builder


def scenario_from(
    builder: ScenarioBuilder, options: dict[str, Any], unsized: int = 1, purpose: str = "plan on"
) -> Scenario:
    """Read the map of a `builder`, and put the team of the `options` on it."""
    settings, map = Settings(**builder.settings), read_map(builder.map, **builder.layers)
    try:
        _override_team(builder, given_options(options, options), unsized)
        return Scenario(map, builder.team_on(map), settings)
    except InputError as error:
        raise InputError(f"cannot {purpose} {options['file']}: {error}") from None


def _override_team(builder: ScenarioBuilder, given: dict[str, Any], unsized: int) -> None:
    starts = [as_pose(parse_numbers("--start", text, yaw=True)) for text in given.get("starts", ())]
    listed = len(builder.robots) or len(starts)
    count = given.get("robots", listed if listed > 1 else unsized)
    require_count("the number of robots", count)
    if len(starts) not in (0, 1, count):
        raise InputError(f"there are {len(starts)} starts for {count} robots; give 1 or {count}")
    builder.resize(count)
    names = [robot["name"] for robot in builder.robots]
    checkpoints = parse_checkpoints(given.get("checkpoints", ()), names)
    for number, robot in enumerate(builder.robots):
        robot |= {trait: parse_trait(trait, given[trait]) for trait in TRAITS if trait in given}
        if starts:
            robot["start"] = starts[number % len(starts)]
        if robot["name"] in checkpoints:
            robot["checkpoints"] = checkpoints[robot["name"]]
