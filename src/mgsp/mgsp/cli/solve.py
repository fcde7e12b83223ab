"""`mgsp solve`: routes for a TSPLIB or CVRPLIB instance."""

from pathlib import Path

import click

from mgsp.cli.interruption import keeping_the_best
from mgsp.cli.terminal import FILE, FileCommand, output_option, progress_bar
from mgsp_planner.routing import solve as solver
from mgsp_planner.routing.files import DISTANCES, read_problem
from mgsp_planner.routing.problem import Problem

_MOST_IDS_SHOWN = 12


@click.command(cls=FileCommand, context_settings={"show_default": True})
@click.argument("instance", type=FILE)
@click.option(
    "--robots",
    type=int,
    metavar="N",
    help="How many robots there are.  [default: one for each --start or --max-length, or 1]",
)
@click.option(
    "--start",
    "start_ids",
    type=int,
    multiple=True,
    metavar="ID",
    help="The start vertex. Give it once for all robots, or once for each.  "
    "[default: the file's depots in turn, or 1]",
)
@click.option("--weights", type=FILE, help="A file of one weight a line.  [default: all 1]")
@click.option(
    "--distances",
    type=click.Choice(DISTANCES),
    default="tsplib",
    help="Round distances by the file's own rule, or leave them real.",
)
@click.option(
    "--max-length",
    "max_lengths",
    type=float,
    multiple=True,
    metavar="L",
    help="The longest route allowed. Give it once for all robots, or once for each.  "
    "[default: no limit]",
)
@click.option("--return-to-start", is_flag=True, help="Count the way home in --max-length.")
@click.option(
    "--method", type=click.Choice(list(solver.METHODS)), default="auto", help="The routing method."
)
@click.option(
    "--time-limit",
    type=float,
    metavar="S",
    help="Stop optimising after this much wall time. Reading and compiling do not count.",
)
@click.option(
    "--iterations",
    type=int,
    metavar="N",
    help="Stop after this much work.  [default: depends on the method]",
)
@click.option(
    "--seed",
    type=int,
    default=0,
    metavar="N",
    help="Without a time limit, one seed gives one result on any number of cores.",
)
@output_option("--output", "Write the routes to this JSON file.")
def solve(
    instance: Path,
    robots: int | None,
    start_ids: tuple[int, ...],
    weights: Path | None,
    distances: str,
    max_lengths: tuple[float, ...],
    return_to_start: bool,
    method: str,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    output: Path | None,
) -> None:
    """Route a team through a TSPLIB or CVRPLIB INSTANCE.

    Routes are open. Their cost is the sum of each vertex's weight times its arrival time.
    """
    problem = read_problem(
        instance,
        robots=max(len(start_ids), len(max_lengths), 1) if robots is None else robots,
        start_ids=start_ids,
        weights_file=weights,
        distances=distances,
        max_length=max_lengths or None,
        return_to_start=return_to_start,
    )
    with keeping_the_best():
        with progress_bar() as on_progress:
            solution = solver.solve(
                problem,
                method=method,
                time_limit=time_limit,
                iterations=iterations,
                seed=seed,
                on_progress=on_progress,
            )
        click.echo(f"cost {solution.cost:.12g}")
        for robot, route in enumerate(solution.routes, start=1):
            click.echo(f"robot {robot}: {_describe(route, problem)}")
        if output is not None:
            solution.save(output)


def _describe(route: list[int], problem: Problem) -> str:
    ids = [str(vertex + 1) for vertex in route]
    if len(ids) > _MOST_IDS_SHOWN:
        ids[_MOST_IDS_SHOWN - 2 : -1] = ["..."]
    figures = f"visits {len(route) - 1}, cost {problem.cost([route]):.12g}"
    if problem.max_length is not None:
        figures += f", length {problem.length(route):.12g}"
    return f"{figures}, route {' '.join(ids)}"
