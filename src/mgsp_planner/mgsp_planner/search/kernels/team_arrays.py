"""The robots of one plan, as kernels take them."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.graphs.roadmap import NODES_PER_RANGE
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Floats, inline_kernel
from graph_builder.kernels.references import by_reference
from mgsp_planner.search.kernels.look_turns import DIRECTIONS, LOOK_TURNS, WAITS
from mgsp_planner.search.robot_start import RobotStart

NO_HOME = -1
# The way between two looks, in node spacings.
_STRIDE_SPACINGS = 2.4
# A bend is charged like this fraction of a reach.
_PAUSE = 0.005
# The shortest wait gives this exposure where the detector is at its best.
_LEAST_EXPOSURE = 0.25

# One robot. It starts at a `node` and a `heading`, and keeps to the nodes of its `layer`, from
# `first_node` up to `end_node`. It looks round every `stride`; `reach` is the scale of its detours.
# Every bend is charged a `pause` beyond its turn, so that none is made for nothing. Robots of one
# `motion` drive and see a leg alike, but each takes `pace` times as long. It passes the checkpoints
# from `first_checkpoint` up to `end_checkpoint`, and drives at most its `budget`, with the way to
# any `home`. If its detector misses, it may wait for its `least_wait` or longer.
RobotParams = Any
_WHOLE = (
    "number",
    "node",
    "layer",
    "first_node",
    "end_node",
    "motion",
    "first_checkpoint",
    "end_checkpoint",
    "home",
)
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
    "least_wait",
)
_PARAMS = np.dtype([(name, "i8") for name in _WHOLE] + [(name, "f8") for name in _REAL])


@by_reference
class TeamArrays(NamedTuple):
    """A record for each robot. A row of `homes` has the most metres from each node to one home."""

    params: NDArray[Any]
    homes: Floats


def new_robot_params(team_roadmap: TeamRoadmap, starts: Sequence[RobotStart]) -> NDArray[Any]:
    """Return the records of robots that have no checkpoints and no home as yet."""
    team_params, motions = np.zeros(len(starts), _PARAMS), dict[tuple[Any, ...], int]()
    team_params["number"] = range(len(starts))
    may_miss = any(start.robot.sensor.may_miss for start in starts)
    for params, start in zip(team_params, starts, strict=True):
        robot, node = start.robot, start.node
        layer = team_roadmap.layer_of(node)
        roadmap, motion = (
            team_roadmap.roadmaps[layer],
            (robot.speed, robot.turn_rate, robot.field_of_view),
        )
        reach = min(roadmap.sensor_range, 2 * NODES_PER_RANGE * roadmap.spacing)
        params["node"], params["layer"], params["home"] = node, layer, NO_HOME
        params["first_node"], params["end_node"] = team_roadmap.firsts[layer : layer + 2]
        params["speed"], params["turn_rate"], params["field_of_view"] = motion
        if may_miss:
            key = (*motion, robot.sensor, start.pace)
            params["motion"] = WAITS * motions.setdefault(key, len(motions))
        else:
            params["motion"] = motions.setdefault(motion, len(motions))
        if robot.sensor.may_miss:
            params["least_wait"] = _LEAST_EXPOSURE / robot.sensor.peak_rate
        params["pace"], params["budget"] = start.pace, start.range_left
        params["heading"] = (start.yaw + math.pi) % math.tau - math.pi
        params["stride"], params["reach"] = _STRIDE_SPACINGS * roadmap.spacing, reach
        params["pause"] = _PAUSE * reach / robot.speed
    return team_params


@inline_kernel
def has_camera(params: RobotParams) -> bool:
    """Tell whether what a robot sees depends on its heading."""
    return params.field_of_view < math.tau


@inline_kernel
def own_look_turn(params: RobotParams, look_turn: int) -> int:
    """Return as much of any robot's look turn as this one makes."""
    turn = look_turn % LOOK_TURNS
    return turn * has_camera(params) + (look_turn - turn) * (params.least_wait > 0)


@inline_kernel
def may_stay(params: RobotParams, node: int, look_turn: int) -> bool:
    """Tell whether a leg that stays at `node` can have this look turn.

    It does not know the heading before it, unless it is the first.
    """
    turn = look_turn % LOOK_TURNS
    if turn > DIRECTIONS:
        return node == params.node
    return turn > 0 or (look_turn > 0 and not has_camera(params))


@inline_kernel
def overrun(team: TeamArrays, robot: int, node: int, driven: float) -> float:
    """Return by how much a robot exceeds its budget if it ends at `node`, having `driven` there."""
    params = team.params[robot]
    distance_home = 0.0 if params.home == NO_HOME else team.homes[params.home, node]
    return driven + distance_home - params.budget


@inline_kernel
def bend_time(params: RobotParams, heading: float, next_heading: float) -> float:
    """Return what a change of heading is charged."""
    turn = abs(next_heading - heading)
    return min(turn, abs(math.tau - turn)) / params.turn_rate + params.pause
