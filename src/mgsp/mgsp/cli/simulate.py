"""`mgsp simulate`: drive a plan with simulated robots."""

from pathlib import Path

import click

from graph_builder.errors import InputError
from mgsp.cli.terminal import FILE, output_option, progress_bar
from mgsp_planner.plan import Plan
from mgsp_planner.team import parse_numbers
from search_sim import simulation
from search_sim.run import Run


@click.command()
@click.argument("plan_file", metavar="PLAN", type=FILE)
@click.option("--object", "place", metavar="X,Y", help="Where it is.  [default: search to the end]")
@click.option("--seed", default=0, metavar="N", help="Of the coverage samples.")
@output_option("--output", "Write the run here, as JSON.")
def simulate(plan_file: Path, place: str | None, seed: int, output: Path | None) -> None:
    """Simulate PLAN, a file that `mgsp plan` wrote, until the object is seen."""
    plan = Plan.load(plan_file)
    object_at = None if place is None else parse_numbers("--object", place, yaw=False)
    try:
        with progress_bar() as on_progress:
            run = simulation.simulate(plan, object_at, seed=seed, on_progress=on_progress)
    except InputError as error:
        raise InputError(f"cannot simulate {plan_file}: {error}") from None
    if output:
        run.save(output)
    click.echo(_summary(run))
    if output:
        click.echo(f"Wrote {output}")


def _summary(run: Run) -> str:
    lines = [
        f"Outcome        {run.outcome.value}",
        f"Time           {run.time:.1f} s",
        f"Coverage       {run.coverage:.1%}",
    ]
    if run.min_separation is not None:
        lines.append(f"Separation     {run.min_separation:.2f} m at the least")
    return "\n".join(lines)
