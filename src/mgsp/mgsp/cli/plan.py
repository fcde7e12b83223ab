"""`mgsp plan`: plan a search of a map."""

import math
from pathlib import Path
from typing import Any

import click

import mgsp
from mgsp.cli.interruption import keeping_the_best
from mgsp.cli.problem_options import CommandWithStarts, problem_options, robots_option, scenario_of
from mgsp.cli.terminal import FILE, cause_lines, describe, output_option, progress_bar, say_written
from mgsp.evaluation import Seen
from mgsp_base.errors import InputError
from mgsp_base.pose import point_text
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.route import Route
from mgsp_planner.model.scenario import Scenario

_COVERAGE_NOISE = 0.002
# A lower coverage is suggested if a search takes this many times as long, and so many seconds.
_LONG_TAIL, _LONG_SEARCH = 2.2, 120


@click.command(cls=CommandWithStarts, context_settings={"show_default": True})
@robots_option
@problem_options
@click.option(
    "--seen",
    type=FILE,
    help="Paths that have been searched in vain: a plan, a run, a bag or a CSV file.",
)
@output_option("--output", "Write the plan here, as JSON.")
@output_option("--picture", "Draw the plan here, as PNG, SVG or PDF.")
def plan(seen: Path | None, output: Path | None, picture: Path | None, **options: Any) -> None:
    """Plan a search of MAP.

    MAP is a Nav2 map's YAML file, an image, polygons or a bag. It may also be a scenario file,
    which the options then override. Ctrl-C keeps the best plan so far.
    """
    scenario = scenario_of(options)
    earlier = _searched_in(seen) if seen else []
    with keeping_the_best():
        result = plan_scenario(scenario, options["file"], earlier)
        if output:
            result.save(output)
        if picture:
            mgsp.draw_plan(result, picture)
        click.echo(_summary(result))
        say_written(output, picture)


def _searched_in(file: Path) -> Seen:
    # This loads the simulator, which most plans need not wait for.
    from mgsp.results.path_files import BarePaths, read_paths

    content = read_paths(file)
    return list(content.paths.values()) if isinstance(content, BarePaths) else content


def plan_scenario(scenario: Scenario, file: Path, seen: Seen = (), label: str = "") -> Plan:
    """Plan the `scenario` that came from `file`, with a progress bar."""
    try:
        with progress_bar(label) as on_progress:
            return mgsp.plan_search(
                scenario.map, scenario.robots, scenario.settings, seen=seen, on_progress=on_progress
            )
    except InputError as error:
        raise InputError(f"cannot plan on {file}: {error}") from None


def _summary(plan: Plan) -> str:
    beside_the_time = {}
    if plan.gap is not None:
        beside_the_time["Lower bound"] = (
            f"{plan.lower_bound:.1f} s, a gap of at most {plan.gap:.0%}"
        )
    if plan.start_wait:
        beside_the_time["Shared start"] = (
            f"adds about {plan.start_wait:.1f} s, as robots leave in turn"
        )
    lines = describe(plan, beside_the_time)
    if plan.method != "paper" and plan.coverage < plan.asked_coverage - _COVERAGE_NOISE:
        limited = any(math.isfinite(route.robot.range_limit) for route in plan.routes)
        who = "Within their range limits, the robots" if limited else "The roadmap's nodes"
        lines.append(f"{who} cannot see the {plan.asked_coverage:.1%} asked for.")
    lines += cause_lines(plan.team_space())
    nearly = plan.curve[plan.curve[:, 1] >= 0.95, 0].min(initial=math.inf)
    if plan.method != "paper" and plan.makespan > max(_LONG_TAIL * nearly, _LONG_SEARCH):
        lines.append(
            f"95% is seen by {nearly:.0f} s. To skip the last hidden corners, give --coverage 0.95."
        )
    return "\n".join([*lines, *map(_describe, plan.routes)])


def _describe(route: Route) -> str:
    robot, waiting = route.robot, sum(route.waits)
    stops = 0 if robot.sensor.is_all_round else len({turn.waypoint for turn in route.turns})
    limit = f" of {robot.range_limit:g}" if math.isfinite(robot.range_limit) else ""
    return (
        f"  {robot.name} from {point_text(robot.start)}"
        f"{' and back' * robot.return_to_start}: {len(route.waypoints)} waypoints, "
        f"{f'{stops} turns to look, ' * bool(stops)}{route.length:.1f}{limit} m, "
        f"{route.duration:.1f} s{f', of which it waits {waiting:.1f}' * bool(waiting)}"
    )
