"""Draws a plan."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Wedge

from mgsp.pictures import drawing
from mgsp.pictures.palette import CUT_OFF, EARLIER, UNSEEN, colour_of, dashes_of
from mgsp_base.files.overwriting import ledger
from mgsp_planner.model.headline import headline
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.route import Route

_MOST_IN_LEGEND = 12
# A place is marked if an object there would be missed with more than this chance.
_NOTABLE = 0.1


def draw_plan(plan: Plan, file: str | Path) -> None:
    """Save a picture of a plan.

    Args:
        plan: Its routes are drawn on its map.
        file: Its ending chooses PNG, SVG or PDF.
    """
    ledger().require_no_input(Path(file))
    figure, axes = drawing.map_figure(plan.map)
    plot_plan(axes, plan)
    axes.set_title(
        f"{headline(plan.probability_of_detection, plan.out_of_reach_probability)}\n"
        f"Expected time {plan.expected_time:.1f} s, coverage {plan.coverage:.1%}, "
        f"makespan {plan.makespan:.0f} s"
    )
    lines = [line for line in axes.lines if line.get_gid()][:_MOST_IN_LEGEND]
    drawing.add_legend(figure, [*lines, *axes.collections, *axes.patches])
    drawing.save(figure, file)


def plot_plan(axes: Axes, plan: Plan) -> None:
    """Draw the map, the routes and what stays unseen. Legend entries are the artists' `gid`."""
    robots = [route.robot for route in plan.routes]
    scoring = plan.scoring()
    team_space = scoring.team_space
    drawing.plot_map(axes, plan.map)
    drawing.fill(axes, team_space.cut_off(), facecolor=CUT_OFF, gid="out of reach")
    behind_gaps = team_space.behind_narrow_gaps()[1]
    drawing.dot(
        axes, behind_gaps, s=8, marker="x", color=EARLIER, linewidths=0.5, gid="behind a narrow gap"
    )
    if plan.map.prior is not None:
        drawing.shade(axes, plan.map.prior, plan.map.free)
    for index, path in enumerate(plan.seen):
        axes.plot(*path.T, color=EARLIER, linewidth=1, gid=None if index else "searched before")
    for index, route in enumerate(plan.routes):
        colour, name = colour_of(index), f"{route.robot.name} ({route.length:.0f} m)"
        axes.plot(
            *route.task.path.T, color=colour, linestyle=dashes_of(index), linewidth=1.8, gid=name
        )
        drawing.dot(axes, route.waypoints, s=12, color=colour)
        _mark_turns_and_checkpoints(axes, route, colour)
    drawing.mark_starts(axes, np.array([robot.start for robot in robots]))
    samples, missed = scoring.samples, scoring.detections.missed
    name = f"over {_NOTABLE:.0%} chance of a miss" if plan.problem.has_misses else "unseen"
    drawing.dot(
        axes, samples[missed > _NOTABLE], s=5, marker="s", color=UNSEEN, linewidths=0, gid=name
    )


def _mark_turns_and_checkpoints(axes: Axes, route: Route, colour: str) -> None:
    """Draw a fan for each turn to look and a ring for each wait, and number the checkpoints."""
    robot, (_, *places, yaws) = route.robot, route.trajectory.T
    waits = np.array(
        [(*route.task.path[turn.waypoint], turn.wait) for turn in route.task.turns if turn.wait]
    )
    if len(waits):
        drawing.dot(axes, waits, s=40 + 30 * np.sqrt(waits[:, 2]), fc="none", ec=colour)
    for turn in () if robot.sensor.is_all_round else route.task.turns:
        # The row before the one that ends this turn has the heading that it begins from.
        there = (np.column_stack(places) == route.task.path[turn.waypoint]).all(axis=1)
        end = np.flatnonzero(there & (np.cos(yaws - turn.yaw) > 1 - 1e-9))[0]
        low, high = np.degrees(np.sort(yaws[[max(end - 1, 0), end]]))
        half = np.degrees(robot.field_of_view / 2)
        angles = low - half, min(high + half, low - half + 360)
        fan = Wedge(tuple(route.task.path[turn.waypoint]), robot.sensor_range / 5, *angles)
        axes.add_patch(fan).set(facecolor=colour, alpha=0.25, linewidth=0, zorder=1.8)
    for number, place in enumerate(robot.checkpoints, 1):
        box = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": colour}
        axes.annotate(str(number), place, ha="center", va="center", fontsize=8, bbox=box, zorder=4)
