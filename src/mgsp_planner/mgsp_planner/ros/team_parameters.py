"""The team as a node's parameters describe it."""

import posixpath
import re
from collections.abc import Sequence

from mgsp_base.errors import InputError
from mgsp_base.pose import Pose
from mgsp_base.ros.runtime import AsyncNode
from mgsp_planner.model.robot import Robot, require_team
from mgsp_planner.model.robot_traits import TRAITS, traits_by_name
from mgsp_planner.model.scenario import named_robot

_NAMESPACE = re.compile(r"/|/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)

TEAM_PARAMETERS = {
    "robots": ["robot1"],
    "checkpoints": "",
    **{trait: getattr(Robot, trait) for trait in TRAITS},
    "min_passage": "auto",
    "detection": "sure",
    "sensor_model": "none",
}


def robot_names(node: AsyncNode) -> list[str]:
    """Return the robots' names, which are also their namespaces."""
    names = node.parameter("robots")
    if not (names and isinstance(names, list) and all(_NAMESPACE.fullmatch(str(n)) for n in names)):
        raise InputError(
            f"robots is {names!r}; give a list of namespaces, such as [robot1, robot2], or [/]"
        )
    return names


def topic_of(robot: str, name: str) -> str:
    """Return the topic or action `name` in a robot's namespace."""
    return posixpath.join(robot, name)


def team_at(node: AsyncNode, starts: Sequence[Pose], names: Sequence[str] = ()) -> list[Robot]:
    """Return the robots with these `names`, or else all, standing at `starts`."""
    names = names or robot_names(node)
    if len(starts) != len(names):
        raise InputError(f"there are {len(starts)} starts for {names}; give one for each robot")
    traits = traits_by_name(
        robot_names(node), {parameter: node.parameter(parameter) for parameter in TEAM_PARAMETERS}
    )
    if unknown := [name for name in names if name not in traits]:
        raise InputError(f"{unknown[0]} is not among the robots any more; add it again")
    team = [
        named_robot(traits[name] | {"name": name, "start": start})
        for name, start in zip(names, starts, strict=True)
    ]
    require_team(team)
    return team
