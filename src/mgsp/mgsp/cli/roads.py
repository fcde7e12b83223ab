"""`mgsp roads`: tours on a road network whose narrow roads need narrow vehicles."""

from itertools import groupby
from pathlib import Path

import click

from mgsp.cli.terminal import FILE, FileCommand, output_option, progress_bar, tabulated
from mgsp_base.errors import naming_file
from mgsp_planner.related.roads.files import read_roads
from mgsp_planner.related.roads.planning import DEFAULT_ITERATIONS, plan_tours
from mgsp_planner.related.roads.tours import TourPlan

_HEADER = ("Level", "Places", "Hand-overs", "Vehicles", "Longest", "Total")


def _counts(_: click.Context, __: click.Parameter, text: str | None) -> list[int] | None:
    if text is None:
        return None
    parts = [part.strip() for part in text.split(",")]
    if not all(part.isdecimal() for part in parts):
        raise click.BadParameter(f"it is {text!r}; give a whole number a level, such as 1,4,16")
    return [int(part) for part in parts]


@click.command(cls=FileCommand, context_settings={"show_default": True})
@click.argument("network", type=FILE, metavar="ROADS.csv")
@click.option(
    "--depot", required=True, metavar="NAME", help="Where the work begins. No vehicle serves it."
)
@click.option(
    "--vehicles",
    callback=_counts,
    metavar="N,N,...",
    help="How many vehicles of level 1, level 2 and so on. A level with 0 leaves its places to the "
    "next narrower one.  [default: one for each district]",
)
@click.option(
    "--iterations",
    type=click.IntRange(min=1),
    default=DEFAULT_ITERATIONS,
    metavar="N",
    help="The work spent on each tour that is too long to solve exactly, in thousands of tried "
    "moves for each stop.",
)
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="One seed gives one result on any number of cores, and for any order of the rows.",
)
@output_option("--output", "Write the addresses and tours to this JSON file.")
def roads(
    network: Path,
    depot: str,
    vehicles: list[int] | None,
    iterations: int,
    seed: int,
    output: Path | None,
) -> None:
    """Serve a road network with vehicles that fit its roads.

    ROADS.csv has the columns from, to, length and level. Level 1 is the widest, and a vehicle
    fits the roads of its own level and all wider ones.
    """
    with naming_file(network), progress_bar() as on_progress:
        plan = plan_tours(
            read_roads(network),
            depot,
            vehicles,
            iterations=iterations,
            seed=seed,
            on_progress=on_progress,
        )
    click.echo(_describe(plan, vehicles or []))
    if output is not None:
        plan.save(output)


def _describe(plan: TourPlan, vehicles: list[int]) -> str:
    rows: list[tuple[str, ...]] = [_HEADER]
    idle = dict(enumerate(vehicles, start=1))
    for level, group in groupby(plan.tours, lambda tour: tour.level):
        tours = list(group)
        idle[level] = idle.get(level, 0) - len(tours)
        places = sum(len(tour.stops) for tour in tours)
        counts = level, places, len({tour.hand_over for tour in tours}), len(tours)
        lengths = [tour.length for tour in tours]
        rows.append((*map(str, counts), f"{max(lengths):.8g}", f"{sum(lengths):.8g}"))
    lines = [tabulated(rows)]
    lines.append(f"Length {plan.length:.8g}, makespan {plan.makespan:.8g}")
    if spare := [f"{count} of level {level}" for level, count in idle.items() if count > 0]:
        lines.append(f"Idle vehicles: {', '.join(spare)}")
    return "\n".join(lines)
