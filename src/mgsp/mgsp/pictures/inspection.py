"""Draws what the planner makes of a map."""

from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from graph_builder.graphs.mesh_graph import Mesh
from graph_builder.graphs.team_space import TeamSpace
from mgsp.pictures import drawing
from mgsp.pictures.palette import CUT_OFF, SEEN, WALL
from mgsp.pictures.raster import Raster

_REACHABLE = "#8ec7ec"


def draw_inspection(team_space: TeamSpace, mesh: Mesh | None, file: Path) -> None:
    """Save a picture of the free, the searchable and the reachable space, and of any `mesh`."""
    left, bottom, right, top = team_space.map.free.bounds
    aspect, panels = (
        float(np.clip((top - bottom) / (right - left), 0.15, 2)),
        1 + (mesh is not None),
    )
    width = 10 if aspect < 0.7 else 7 / max(aspect, 1) ** 0.5
    rows, columns = (panels, 1) if aspect < 0.7 else (1, panels)
    figure = Figure((columns * (width + 0.6), rows * (width * aspect + 0.5)), layout="constrained")
    spaces, *others = figure.subplots(rows, columns, squeeze=False).ravel()
    _plot_spaces(spaces, team_space)
    if mesh is not None:
        _plot_mesh(figure, others[0], team_space, mesh)
    for axes in (spaces, *others):
        drawing.mark_starts(axes, np.array([geometry.start for geometry in team_space.geometries]))
        axes.locator_params(nbins=14, steps=[1, 2, 5, 10])
    drawing.add_legend(figure, [*spaces.patches, *spaces.collections])
    drawing.save(figure, file)


def _plot_spaces(axes: Axes, team_space: TeamSpace) -> None:
    map, raster = team_space.map, Raster(team_space)
    drawing.plot_map(axes, map)
    reachable = shapely.union_all([space.passable for space, _ in team_space.sensor_spaces])
    drawing.fill(
        axes, reachable, facecolor=_REACHABLE, zorder=1.2, gid="reachable (robot's centre)"
    )
    shades, extent = ListedColormap([CUT_OFF, SEEN]), raster.extent
    axes.imshow(
        raster.searchable(), shades, vmin=0, vmax=1, extent=extent, origin="lower", zorder=1
    )
    axes.fill([], [], color=SEEN, gid="searchable from there")
    axes.fill([], [], color=CUT_OFF, gid="free, not searchable")
    walls = map.free.envelope.buffer(2 * raster.size) - map.free
    drawing.fill(axes, walls, facecolor=WALL, zorder=1.6, gid="occupied")
    axes.set(title="Where robots can drive and see", axisbelow=False)
    axes.grid(color="black", alpha=0.25, linewidth=0.5)


def _plot_mesh(figure: Figure, axes: Axes, team_space: TeamSpace, mesh: Mesh) -> None:
    drawing.plot_map(axes, team_space.map)
    starts = len(mesh.vertices) - np.count_nonzero(mesh.kept)
    lines = {"edgecolor": WALL, "linewidth": 0.3}
    axes.add_collection(PolyCollection(mesh.triangles[~mesh.kept], facecolor="none", **lines))  # type: ignore[arg-type]
    cells = PolyCollection(mesh.triangles[mesh.kept], cmap="viridis", **lines)  # type: ignore[arg-type]
    cells.set(array=100 * mesh.weights[starts:], clim=(0, 100 * mesh.weights.max()))
    axes.add_collection(cells)
    drawing.dot(axes, mesh.vertices[starts:], s=4, color="white", linewidths=0)
    figure.colorbar(cells, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label="Weight (%)")
    axes.set_title(f"The paper's mesh: {len(mesh.vertices)} vertices")
