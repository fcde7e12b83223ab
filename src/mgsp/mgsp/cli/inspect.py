"""`mgsp inspect`: draw what the planner makes of a map."""

from pathlib import Path
from typing import Any

import click
import shapely

from graph_builder.graphs.areas import areas_of
from graph_builder.graphs.mesh_graph import Mesh, build_mesh
from graph_builder.graphs.team_space import TeamSpace
from mgsp.cli.problem_options import CommandWithStarts, geometry_options, scenario_of
from mgsp.cli.terminal import cause_lines, left_out_lines, output_option, say_written
from mgsp_base.errors import InputError, naming_file
from mgsp_base.pose import point_text
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.search.starts import with_drivable_starts


@click.command(cls=CommandWithStarts, context_settings={"show_default": True})
@geometry_options
@output_option("--picture", "Draw it here, as PNG, SVG or PDF.", default="inspection.png")
def inspect(picture: Path, **options: Any) -> None:
    """Draw what the planner makes of MAP.

    The picture has the free, the reachable and the searchable space, and the paper's mesh with its
    weights, on axes in metres for picking starts. MAP may also be a scenario file.
    """
    scenario = scenario_of(options)
    with naming_file(options["file"]):
        problem = SearchProblem(scenario.map, tuple(scenario.robots), scenario.settings)
        team_space = with_drivable_starts(problem).team_space()
        click.echo(_describe(team_space))
        for line in (*left_out_lines(areas_of(team_space)), *cause_lines(team_space)):
            click.echo(line)
    mesh = _mesh_of(team_space, scenario.settings.triangle_area)
    from mgsp.pictures.inspection import draw_inspection

    draw_inspection(team_space, mesh, picture)
    say_written(picture)


def _describe(team_space: TeamSpace) -> str:
    free, spaces = team_space.map.free, [space for space, _ in team_space.sensor_spaces]
    left, bottom, right, top = free.bounds
    reachable = shapely.union_all([space.passable for space in spaces])
    starts = dict.fromkeys(point_text(geometry.start) for geometry in team_space.geometries)
    return (
        f"Free           {free.area:.1f} m², in x {left:.2f} to {right:.2f} and y {bottom:.2f} to "
        f"{top:.2f}\n"
        f"Searchable     {team_space.searchable_area():.1f} m²\n"
        f"Reachable      {reachable.area:.1f} m² for a robot's centre\n"
        f"Start          {' '.join(starts)}"
    )


def _mesh_of(team_space: TeamSpace, triangle_area: float | None) -> Mesh | None:
    """Return the mesh for the first kind of robot, or say why there is none."""
    try:
        mesh = build_mesh(*team_space.sensor_spaces[0], triangle_area)
    except InputError as error:
        click.echo(f"Mesh           none, as {error}")
        return None
    click.echo(f"Mesh           {len(mesh.vertices)} vertices, which see {mesh.weights.sum():.1%}")
    return mesh
