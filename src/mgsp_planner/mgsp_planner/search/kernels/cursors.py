"""What both ways of scoring a plan share: its looks in time order, and its total cost."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.kernels import inline_kernel, kernel
from mgsp_planner.search.kernels.leg_store import LegStore
from mgsp_planner.search.kernels.limits import excess_at
from mgsp_planner.search.kernels.waypoint_plan import WaypointPlan

SNAPSHOTS = 40
LOOK_WORK = 12
# A robot's next look, and the leg that it lies on.
CURSOR = np.dtype(
    [
        ("time", np.float64),
        ("departure", np.float64),
        ("position", np.int64),
        ("look", np.int64),
        ("end_look", np.int64),
    ]
)


class EditWindow(NamedTuple):
    """When an edit begins, when its last new leg ends, and the most that it may add to the cost."""

    since: float
    settled: float
    allowed: float


@kernel
def set_cursors(cursors: NDArray[Any], plan: WaypointPlan, store: LegStore, time: float) -> None:
    """Set each robot's cursor on its first look from `time` on."""
    for robot, cursor in enumerate(cursors):
        cursor.position = cursor.look = cursor.end_look = 0
        while (
            cursor.position + 1 < plan.sizes[robot]
            and plan.stops[robot, cursor.position + 1].arrival < time
        ):
            cursor.position += 1
        _aim(cursor, plan, store, robot)
        while cursor.time < time:
            move_on(cursor, plan, store, robot)


@inline_kernel
def earliest(cursors: NDArray[Any]) -> tuple[int, float]:
    """Return the robot that looks next, and when."""
    robot, time = 0, cursors[0].time
    for other in range(1, len(cursors)):
        if cursors[other].time < time:
            robot, time = other, cursors[other].time
    return robot, time


@inline_kernel
def move_on(cursor: Any, plan: WaypointPlan, store: LegStore, robot: int) -> None:
    """Move a robot's cursor to its next look."""
    cursor.look += 1
    _aim(cursor, plan, store, robot)


@inline_kernel
def total_cost(timeline: Any, plan: WaypointPlan, missing: float, paid: float) -> float:
    """Return the cost of a plan that has `paid` for what it sees, and leaves so much `missing`."""
    driving = 0.0
    for robot, size in enumerate(plan.sizes):
        driving += plan.stops[robot, size - 1].arrival / len(plan.sizes)
        if timeline.urgency:
            for stop in plan.stops[robot, 1:size]:
                paid += timeline.urgency * stop.arrival * (stop.checkpoint > 0)
    return (
        paid + missing * timeline.horizon + timeline.makespan_weight * timeline.missing[0] * driving
    )


@inline_kernel
def drop_useless_legs(plan: WaypointPlan, robot: int) -> float:
    """End a robot's route after the last leg that gains anything, and return when that is."""
    last = plan.sizes[robot] - 1
    # A leg toward home may be shorter than the way home is reckoned to be.
    while last and plan.stops[robot, last].gain == 0 and excess_at(plan, robot, last - 1) <= 0:
        last -= 1
    plan.sizes[robot] = last + 1
    return plan.stops[robot, last].arrival


@inline_kernel
def _aim(cursor: Any, plan: WaypointPlan, store: LegStore, robot: int) -> None:
    """Set the cursor's time, moving on to the next leg if this one has no look left."""
    pace = plan.team.params[robot].pace
    while cursor.look == cursor.end_look:
        cursor.position += 1
        if cursor.position >= plan.sizes[robot]:
            cursor.time = math.inf
            return
        stop = plan.stops[robot, cursor.position]
        leg = store.legs[stop.leg]
        cursor.look, cursor.end_look = leg.first_look, leg.end_look
        cursor.departure = stop.arrival - pace * leg.duration
    cursor.time = cursor.departure + pace * store.looks[cursor.look].time
