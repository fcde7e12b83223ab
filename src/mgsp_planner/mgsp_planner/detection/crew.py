"""The robots of one plan, as kernels take them."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.atlas import Atlas
from graph_builder.kernels import Floats, inline_kernel
from graph_builder.roadmap import NODES_PER_RANGE
from graph_builder.walls import Point
from mgsp_planner.team import Robot

NO_HOME = -1
# The way between two looks, in node spacings.
_STRIDE_SPACINGS = 2.4
# A bend is charged like this share of a reach.
_PAUSE = 0.005

# One robot. It starts at a `node` and a `heading`, and keeps to the nodes of its `layer`, from
# `first_node` up to `end_node`. It looks round every `stride`; `reach` is the scale of its detours.
# Every bend is charged a `pause` beyond its turn, so that none is made for nothing. Robots of one
# `gait` drive and see a leg alike, but each takes `pace` times as long. It passes the checkpoints
# from `first_pin` up to `end_pin`, and drives at most its `budget`, with the way to any `home`.
Walker = Any
_WHOLE = "node", "layer", "first_node", "end_node", "gait", "first_pin", "end_pin", "home"
_REAL = (
    "heading",
    "pace",
    "speed",
    "turn_rate",
    "field_of_view",
    "pause",
    "stride",
    "reach",
    "budget",
)
_WALKER = np.dtype([(name, "i8") for name in _WHOLE] + [(name, "f8") for name in _REAL])


class Recruit(NamedTuple):
    """A `robot` at a `node`, which may drive `range_left` and has these `checkpoints` to pass."""

    robot: Robot
    node: int
    heading: float
    range_left: float
    checkpoints: Sequence[Point]
    pace: float = 1.0


class Crew(NamedTuple):
    """A record for each robot. A row of `homes` has the most metres from each node to one home."""

    walkers: NDArray[Any]
    homes: Floats


def new_walkers(atlas: Atlas, recruits: Sequence[Recruit]) -> NDArray[Any]:
    """Return the records of robots that have no checkpoints and no home as yet."""
    walkers, gaits = np.zeros(len(recruits), _WALKER), dict[tuple[float, ...], int]()
    for walker, (robot, node, heading, range_left, _, pace) in zip(walkers, recruits, strict=True):
        layer = int(np.searchsorted(atlas.firsts, node, side="right")) - 1
        roadmap, gait = atlas.roadmaps[layer], (robot.speed, robot.turn_rate, robot.field_of_view)
        reach = min(roadmap.sensor_range, 2 * NODES_PER_RANGE * roadmap.spacing)
        walker["node"], walker["layer"], walker["home"] = node, layer, NO_HOME
        walker["first_node"], walker["end_node"] = atlas.firsts[layer : layer + 2]
        walker["speed"], walker["turn_rate"], walker["field_of_view"] = gait
        walker["gait"] = gaits.setdefault(gait, len(gaits))
        walker["pace"], walker["budget"] = pace, range_left
        walker["heading"] = (heading + math.pi) % math.tau - math.pi
        walker["stride"], walker["reach"] = _STRIDE_SPACINGS * roadmap.spacing, reach
        walker["pause"] = _PAUSE * reach / robot.speed
    return walkers


@inline_kernel
def has_camera(walker: Walker) -> bool:
    """Tell whether what a robot sees depends on its heading."""
    return walker.field_of_view < math.tau


@inline_kernel
def overrun(crew: Crew, robot: int, node: int, driven: float) -> float:
    """Return by how much a robot exceeds its budget if it ends at `node`, having `driven` there."""
    walker = crew.walkers[robot]
    way_home = 0.0 if walker.home == NO_HOME else crew.homes[walker.home, node]
    return driven + way_home - walker.budget


@inline_kernel
def bend_time(walker: Walker, heading: float, next_heading: float) -> float:
    """Return what a change of heading is charged."""
    turn = abs(next_heading - heading)
    return min(turn, abs(math.tau - turn)) / walker.turn_rate + walker.pause
