"""`mgsp simulate`: drive a plan with simulated robots."""

from pathlib import Path
from typing import Any

import click

from mgsp.cli.terminal import FILE, left_out_lines, output_option, progress_bar, say_written
from mgsp_base.errors import InputError
from mgsp_base.pose import point_text
from mgsp_planner.mission.states import Outcome
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.robot import parse_numbers
from search_sim.embedded import simulation
from search_sim.embedded.faults import HABITS, parse_faults
from search_sim.embedded.run import Run

_SHOWN_PLACES = 5


def _fault_option(name: str, form: str, description: str) -> Any:
    return click.option(name, metavar=form, multiple=True, help=description)


@click.command()
@click.argument("plan_file", metavar="PLAN", type=FILE)
@click.option(
    "--object",
    "place",
    metavar="X,Y",
    help="Where the object is. Without one, the search runs to its end.",
)
@_fault_option("--fail", "NAME@SECONDS", "The robot stops and falls silent for good.")
@_fault_option(
    "--silent", "NAME@FROM[:UNTIL]", "The robot is cut off from the planner. From 0, it joins late."
)
@_fault_option("--stuck", "NAME@FROM[:UNTIL]", "The robot reports, but cannot move.")
@_fault_option("--slow", "NAME@FRACTION", "The robot makes only this fraction of its speed.")
@_fault_option(
    "--obstacle",
    "X,Y,RADIUS",
    "A disc that is not on the map. It stops robots, and is too low to hide anything.",
)
@_fault_option("--jump", "NAME@FROM[:UNTIL]=DX,DY", "The robot's pose is off by so many metres.")
@_fault_option(
    "--drift", "NAME@FROM:UNTIL=DX,DY", "The pose drifts off by so much, and is then corrected."
)
@_fault_option("--habit", "NAME", f"A bad habit of Nav2: {', '.join(HABITS)} or all.")
@click.option(
    "--pose-noise", default=0.0, metavar="M", help="Reported positions drift by up to this much."
)
@click.option("--seed", default=0, metavar="N", help="One seed gives one run.")
@output_option("--output", "Write the run here, as JSON.")
def simulate(
    plan_file: Path, place: str | None, seed: int, output: Path | None, **fault_options: Any
) -> None:
    """Drive a PLAN with simulated robots.

    The options that name a robot, an obstacle or a habit may be repeated.
    """
    plan, faults = Plan.load(plan_file), parse_faults(**fault_options)
    object_at = None if place is None else parse_numbers("--object", place, yaw=False)
    try:
        with progress_bar() as on_progress:
            run = simulation.simulate(
                plan, object_at, faults=faults, seed=seed, on_progress=on_progress
            )
    except InputError as error:
        raise InputError(f"cannot simulate {plan_file}: {error}") from None
    if output:
        run.save(output)
    click.echo(_summary(run))
    say_written(output)


def _summary(run: Run) -> str:
    lines = [f"{event.time:7.1f} s  {event}" for event in run.events[:-1]]
    lines += [
        f"Outcome        {run.outcome.value}{', as ' * bool(run.reason)}{run.reason}",
        f"Time           {run.time:.1f} s",
        f"Coverage       {run.coverage:.1%}",
    ]
    lines += left_out_lines(run.plan.areas)
    if run.object_at and (where := run.why_object_is_hidden()):
        lines.append(f"Object         at {point_text(run.object_at)}, which {where}")
    if run.outcome is Outcome.INCOMPLETE and run.unseen:
        places = [
            f"{fraction:.2%} at {point_text((x, y))}"
            for x, y, fraction in run.unseen[:_SHOWN_PLACES]
        ]
        lines.append(f"Unseen         {', '.join(places)}")
    if run.min_separation is not None:
        lines.append(f"Separation     {run.min_separation:.2f} m at the least")
    return "\n".join(lines)
