"""`mgsp plan`: plan a search of a map."""

import re
from pathlib import Path
from typing import Any

import click

from graph_builder.errors import InputError, require_count
from graph_builder.map import Map
from graph_builder.reading import read_map
from graph_builder.space import Space
from mgsp.cli.terminal import FILE, describe, map_layers, output_option, progress_bar
from mgsp.path_files import read_paths
from mgsp.picture import draw_plan, picture_format
from mgsp_planner.plan import Plan
from mgsp_planner.planning import plan_search
from mgsp_planner.settings import METHODS, Settings
from mgsp_planner.team import Pose, Robot, as_pose, parse_numbers

_COVERAGE_NOISE = 0.002
_POSE = re.compile(r"[-+.\deE]+(,[-+.\deE]+)+")


class _CommandWithStarts(click.Command):
    """Lets several poses follow one `--start`, which click's options cannot."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spread: list[str] = []
        for word in args:
            if spread[-2:-1] == ["--start"] and _POSE.fullmatch(word):
                spread.append("--start")
            spread.append(word)
        return super().parse_args(ctx, spread)


@click.command(cls=_CommandWithStarts, context_settings={"show_default": True})
@click.argument("map_file", metavar="MAP", type=FILE)
@click.option("--robots", type=int, metavar="N", help="Team size.  [default: one for each start]")
@click.option(
    "--start",
    "starts",
    metavar="X,Y[,YAW]",
    multiple=True,
    help="One for all robots, or one for each.  [default: the roomiest place]",
)
@click.option("--radius", default=Robot.radius, metavar="M", help="Of a robot.")
@click.option("--speed", default=Robot.speed, metavar="M/S", help="Of driving.")
@click.option("--sensor-range", default=Robot.sensor_range, metavar="M", help="Of sight.")
@click.option("--turn-rate", default=Robot.turn_rate, metavar="RAD/S", help="May be inf.")
@click.option("--margin", default=Settings.margin, metavar="M", help="Room beyond the radius.")
@click.option("--coverage", default=Settings.coverage, metavar="SHARE", help="How much to see.")
@map_layers
@click.option("--seen", type=FILE, help="Paths searched already: a plan, a run, a bag or CSV.")
@click.option("--method", default=Settings.method, type=click.Choice(METHODS), help="Of planning.")
@click.option("--triangle-area", type=float, metavar="M2", help="Bound on the paper's mesh.")
@click.option("--time-limit", type=float, metavar="S", help="Wall time for the optimisation.")
@click.option("--iterations", type=int, metavar="N", help="A budget that gives repeatable plans.")
@click.option("--seed", default=Settings.seed, metavar="N", help="Of the random choices.")
@output_option("--output", "Write the plan here, as JSON.")
@output_option("--picture", "Draw the plan here, as PNG, SVG or PDF.")
def plan(
    map_file: Path,
    robots: int | None,
    starts: tuple[str, ...],
    prior: Path | None,
    keep_out: Path | None,
    topic: str | None,
    seen: Path | None,
    output: Path | None,
    picture: Path | None,
    **options: Any,
) -> None:
    """Plan a search of MAP: a Nav2 map's YAML file, GeoJSON, polygon text or a bag."""
    body = {key: options.pop(key) for key in ("radius", "speed", "sensor_range", "turn_rate")}
    settings = Settings(**options)
    if picture:
        picture_format(picture)
    map = read_map(map_file, prior=prior, keep_out=keep_out, topic=topic)
    earlier = read_paths(seen).all_searched() if seen else []
    try:
        poses = _start_poses(map, starts, robots, body["radius"])
        team = [Robot(name=f"robot{k}", start=pose, **body) for k, pose in enumerate(poses, 1)]
        with progress_bar() as on_progress:
            result = plan_search(map, team, settings, seen=earlier, on_progress=on_progress)
    except InputError as error:
        raise InputError(f"cannot plan on {map_file}: {error}") from None
    if output:
        result.save(output)
    if picture:
        draw_plan(result, picture)
    click.echo(_summary(result, settings))
    for file in filter(None, (output, picture)):
        click.echo(f"Wrote {file}")


def _start_poses(
    map: Map, starts: tuple[str, ...], robots: int | None, radius: float
) -> list[Pose]:
    poses = [as_pose(parse_numbers("--start", start, yaw=True)) for start in starts]
    poses = poses or [as_pose(Space(map, radius).starts[0])]
    if robots is None:
        return poses
    require_count("the number of robots", robots)
    if len(poses) not in (1, robots):
        raise InputError(f"there are {len(poses)} starts for {robots} robots; give 1 or {robots}")
    return poses * (robots // len(poses))


def _summary(plan: Plan, settings: Settings) -> str:
    lines = [describe(plan)]
    if plan.method != "paper" and plan.coverage < settings.coverage - _COVERAGE_NOISE:
        lines.append(f"The roadmap's nodes cannot see the {settings.coverage:.1%} asked for.")
    hidden = plan.map.free.area - plan.searchable_area
    if hidden > 0.005 * plan.searchable_area:
        lines.append(f"Out of reach   {hidden:.1f} m² of free space, which no robot can get to see")
    for route in plan.routes:
        x, y, _ = route.robot.start
        lines.append(
            f"  {route.robot.name} from {x:g},{y:g}: {len(route.waypoints)} waypoints, "
            f"{route.length:.1f} m, {route.duration:.1f} s"
        )
    return "\n".join(lines)
