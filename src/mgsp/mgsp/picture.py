"""Draws a plan."""

import io
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from graph_builder.errors import InputError
from graph_builder.kernels import Floats
from graph_builder.polygons import polygons_of
from graph_builder.prior import Prior
from graph_builder.territory import Territory
from mgsp_planner.documents import write_atomically
from mgsp_planner.plan import Plan, Route
from mgsp_planner.scoring import unseen_places
from mgsp_planner.tracks import earlier_sweeps

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which stays distinct for the colour-blind.
ROBOT_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", ":")
_WALL, _CUT_OFF, _UNSEEN = "#565b63", "#d9dce1", "#c1121f"
_LIKELY = (0.94, 0.89, 0.26)
_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
_MOST_IN_LEGEND = 12


def picture_format(file: Path) -> str:
    """Return the format that the name of `file` asks for."""
    kind = file.suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(
            f"{file}: not a kind of picture that mgsp draws; name a .png, .svg or .pdf"
        )
    return kind


def draw_plan(plan: Plan, file: str | Path) -> None:
    """Save a picture of `plan` as PNG, SVG or PDF, by the name of `file`."""
    # Matplotlib takes half a second to load, which other commands should not pay.
    from matplotlib.figure import Figure

    kind = picture_format(Path(file))
    figure = Figure(layout="constrained")
    axes = figure.subplots()
    plot_plan(axes, plan)
    aspect = np.ptp(axes.get_ylim()) / np.ptp(axes.get_xlim())
    figure.set_size_inches(10 / np.clip(aspect, 1, 1.4), 9 * np.clip(aspect, 0.2, 1) + 0.7)
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.set_title(
        f"Expected time {plan.expected_time:.1f} s, coverage {plan.coverage:.1%}, "
        f"makespan {plan.makespan:.0f} s"
    )
    handles = [
        *[line for line in axes.lines if line.get_gid()][:_MOST_IN_LEGEND],
        *axes.collections,
        *axes.patches,
    ]
    handles = [handle for handle in handles if handle.get_gid()]
    legend = figure.legend(
        handles,
        [str(handle.get_gid()) for handle in handles],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=4,
        frameon=False,
    )
    for label in legend.get_texts():
        label.set_parse_math(False)
    picture = io.BytesIO()
    figure.savefig(picture, format=kind, dpi=130, bbox_inches="tight")
    write_atomically(Path(file), picture.getvalue())


def plot_plan(axes: "Axes", plan: Plan) -> None:
    """Draw the map, the routes and what stays unseen. Legend entries are the artists' `gid`."""
    robots = [route.robot for route in plan.routes]
    territory = Territory(plan.map, [robot.scout for robot in robots])
    axes.set_facecolor(_WALL)
    _fill(axes, plan.map.free, facecolor="white")
    cut_off = territory.cut_off()
    if not cut_off.is_empty:
        _fill(axes, cut_off, facecolor=_CUT_OFF, gid="out of reach")
    if plan.map.prior is not None:
        _shade(axes, plan.map.prior, plan.map.free)
    if not (keep_out := polygons_of(plan.map.keep_out & plan.map.free)).is_empty:
        _fill(axes, keep_out, facecolor="none", edgecolor=_WALL, hatch="////", gid="keep out")
    for index, path in enumerate(plan.seen):
        axes.plot(*path.T, color="#a0a4ab", linewidth=1, gid=None if index else "searched before")
    for index, route in enumerate(plan.routes):
        lap, place = divmod(index, len(ROBOT_COLOURS))
        colour, dashes = ROBOT_COLOURS[place], _DASHES[lap % len(_DASHES)]
        name = f"{route.robot.name} ({route.length:.0f} m)"
        axes.plot(*route.path.T, color=colour, linestyle=dashes, linewidth=1.8, gid=name)
        _dot(axes, route.waypoints, s=12, color=colour)
        _mark_duties(axes, route, colour)
    starts = np.array([robot.start for robot in robots])
    _dot(axes, starts, s=170, marker="*", c="gold", ec="black", gid="start")
    sweeps = earlier_sweeps([robot.sensor for robot in robots], plan.seen)
    unseen = unseen_places(territory, sweeps + [route.sweep for route in plan.routes])
    if len(unseen):
        _dot(axes, unseen, s=5, marker="s", color=_UNSEEN, linewidths=0, gid="unseen")
    left, bottom, right, top = plan.map.free.bounds
    pad = 0.02 * max(right - left, top - bottom)
    axes.set(xlim=(left - pad, right + pad), ylim=(bottom - pad, top + pad), aspect="equal")


def _mark_duties(axes: "Axes", route: Route, colour: str) -> None:
    """Draw a fan for each turn to look, and number the checkpoints."""
    from matplotlib.patches import Wedge

    robot, (_, *places, yaws) = route.robot, route.track.T
    for turn in route.turns:
        # The row before the one that ends this turn has the heading that it begins from.
        there = (np.column_stack(places) == route.path[turn.waypoint]).all(axis=1)
        end = np.flatnonzero(there & (np.cos(yaws - turn.yaw) > 1 - 1e-9))[0]
        low, high = np.degrees(np.sort(yaws[[max(end - 1, 0), end]]))
        half = np.degrees(robot.field_of_view / 2)
        angles = low - half, min(high + half, low - half + 360)
        fan = Wedge(tuple(route.path[turn.waypoint]), robot.sensor_range / 5, *angles)
        axes.add_patch(fan).set(facecolor=colour, alpha=0.25, linewidth=0, zorder=1.8)
    for number, place in enumerate(robot.checkpoints, 1):
        box = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": colour}
        axes.annotate(str(number), place, ha="center", va="center", fontsize=8, bbox=box, zorder=4)


def _shade(axes: "Axes", prior: Prior, free: shapely.Geometry) -> None:
    """Tint the free space by how likely the object is there."""
    left, bottom, right, top = free.bounds
    x, y = np.meshgrid(np.linspace(left, right, 600), np.linspace(bottom, top, 600))
    weights = prior.weights_at(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    weights *= shapely.contains_xy(free, x, y)
    tint = np.dstack([*np.broadcast_arrays(*_LIKELY, 0.6 * weights / (weights.max() or 1))])
    axes.imshow(tint, extent=(left, right, bottom, top), origin="lower", zorder=1.5)
    axes.fill([], [], color=_LIKELY, alpha=0.6, gid="likely")


def _dot(axes: "Axes", points: Floats, **style: Any) -> None:
    axes.scatter(points[:, 0], points[:, 1], zorder=3, **style)


def _fill(axes: "Axes", region: shapely.Geometry, **style: Any) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path as Outline

    # Matplotlib tells holes by their winding, which `normalize` makes opposite to the border's.
    rings = shapely.get_rings(shapely.get_parts(shapely.normalize(region)))
    outlines = [Outline(shapely.get_coordinates(ring), closed=True) for ring in rings]
    axes.add_artist(PathPatch(Outline.make_compound_path(*outlines), linewidth=0, **style))
