"""`mgsp team-size`: how many robots a search needs."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from mgsp.cli.interruption import keeping_the_best
from mgsp.cli.plan import plan_scenario
from mgsp.cli.problem_options import CommandWithStarts, problem_options, scenario_of
from mgsp.cli.terminal import left_out_lines, output_option, say_written, tabulated
from mgsp_base.files.documents import write_document
from mgsp_planner.model.headline import chance_text
from mgsp_planner.model.plan import Plan

_USUAL_MOST = 6
_HEADER = (
    "Robots",
    "Chance of seeing it",
    "Expected (s)",
    "Speed-up",
    "90% by (s)",
    "Makespan (s)",
    "Coverage",
    "Area (m²)",
    "Start wait (s)",
)


@click.command(name="team-size", cls=CommandWithStarts, context_settings={"show_default": True})
@click.option(
    "--robots",
    type=int,
    metavar="N",
    help=f"The largest team.  [default: one for each start if there are several, or {_USUAL_MOST}]",
)
@problem_options
@output_option("--output", "Write the figures here, as JSON.")
@output_option("--picture", "Plot them here, as PNG, SVG or PDF.", default="team-size.png")
def team_size(output: Path | None, picture: Path, **options: Any) -> None:
    """Show how many robots a search of MAP needs.

    This tabulates and plots the expected time for 1 robot, 2 and so on. The options are those of
    `mgsp plan`, and the time limit is for each size. Of a scenario's robots, the first go first.
    """
    scenario, plans = scenario_of(options, unsized=_USUAL_MOST), list[Plan]()
    with keeping_the_best() as stop_early:
        for size in range(1, len(scenario.robots) + 1):
            team = replace(scenario, robots=scenario.robots[:size])
            plan = plan_scenario(team, options["file"], label=f"Team of {size}")
            if stop_early.is_set() and plans:
                break
            plans.append(plan)
        click.echo("\n".join([_table(plans), *left_out_lines(plans[-1].areas)]))
        if output:
            teams = [
                {"robots": size} | plan.figures() | {"start_wait": plan.start_wait}
                for size, plan in enumerate(plans, 1)
            ]
            write_document(output, "team-sizes", 1, {"teams": teams})
        from mgsp.pictures.team_sizes import draw_team_sizes

        draw_team_sizes(plans, picture)
        say_written(output, picture)


def _table(plans: list[Plan]) -> str:
    rows: list[tuple[str, ...]] = [_HEADER]
    for size, plan in enumerate(plans, 1):
        time, nearly = plan.expected_time, plan.time_to_90
        rows.append(
            (
                str(size),
                chance_text(plan.probability_of_detection),
                f"{time:.1f}",
                f"{plans[0].expected_time / time:.2f}" if time else "",
                "never" if nearly is None else f"{nearly:.1f}",
                f"{plan.makespan:.1f}",
                f"{plan.coverage:.1%}",
                f"{plan.searchable_area:.1f}",
                f"{plan.start_wait:.1f}",
            )
        )
    return tabulated(rows)
