"""Which file a node's parameters come from: the shipped ones, or the user's."""

import difflib
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from mgsp_base.files.values import parse_truth
from mgsp_base.parameters.parameter_file import NodeName, ParameterError, ParameterFile, Values

# The nodes that decide how a robot drives.
NAVIGATION_NODES = (
    "controller_server",
    "local_costmap/local_costmap",
    "planner_server",
    "global_costmap/global_costmap",
    "behavior_server",
    "velocity_smoother",
    "collision_monitor",
    "bt_navigator",
)
# A section for one of these is no mistake, even in a launch that does not run it.
_KNOWN_NODES = (
    *("graph_builder", "planner", "executor", "recorder", "simulator", "detector", "map_replay"),
    *(name.rpartition("/")[2] for name in NAVIGATION_NODES),
    *("amcl", "slam_toolbox", "map_server", "loopback_simulator"),
    *("lifecycle_manager_localization", "lifecycle_manager_navigation"),
    *("map_saver", "smoother_server", "waypoint_follower", "route_server", "docking_server"),
    *("keepout_filter_mask_server", "keepout_costmap_filter_info_server"),
    *("speed_filter_mask_server", "speed_costmap_filter_info_server"),
)


@dataclass(frozen=True)
class Parameters:
    """The `shipped` files, of which a later one amends an earlier, and the `users` file."""

    shipped: Sequence[ParameterFile]
    users: ParameterFile | None = None

    def values_for(self, node: NodeName) -> Values:
        """Return the parameters of `node`. The user's section replaces the shipped one whole."""
        return ({} if self.is_replaced(node) else self.shipped_for(node)) | self.users_for(node)

    def is_replaced(self, node: NodeName) -> bool:
        """Return whether the user's file names `node`."""
        return self.users is not None and self.users.names(node)

    def users_for(self, node: NodeName) -> Values:
        """Return what the user's file says to `node`."""
        return self.users.values_for(node) if self.users else {}

    def shipped_for(self, node: NodeName) -> Values:
        """Return what the shipped files say to `node`."""
        navigation = [NodeName(name, node.namespace) for name in NAVIGATION_NODES]
        # What Nav2's file says to the executor holds only for that Nav2.
        is_orphan = node.name == "executor" and any(map(self.is_replaced, navigation))
        values: Values = {}
        for file in self.shipped:
            if not (is_orphan and any(map(file.names, navigation))):
                values |= file.values_for(node)
        return values

    def unused_sections(self, running: Iterable[NodeName]) -> tuple[list[str], list[str]]:
        """Return remarks and warnings on the user's sections that go for none of `running`."""
        if self.users is None:
            return [], []
        used = {heading for node in running for heading in self.users.headings_for(node)}
        idle, warnings = [], []
        for heading in (section for section in self.users.sections if section not in used):
            name = heading.rpartition("/")[2]
            if name in _KNOWN_NODES:
                idle.append(heading[1:])
                continue
            guesses = difflib.get_close_matches(name, _KNOWN_NODES, n=1)
            warnings.append(
                f"{self.users.path}: the section {heading[1:]} names no node that mgsp runs, and "
                f"is ignored{''.join(f'; did you mean {guess}?' for guess in guesses)}"
            )
        remark = f"{self.users.path}: this launch does not run {', '.join(idle)}"
        return [remark] if idle else [], warnings


def config_folder(launch_folder: Path) -> Path:
    """Return where the shipped files are, for launch files that are installed or in the clone."""
    in_clone = launch_folder.parent / "ros2_ws" / "src" / "mgsp_bringup" / "config"
    return in_clone if in_clone.is_dir() else launch_folder.parent / "config"


def argument_text(value: Any) -> str:
    """Return a parameter's value as one would type it for a launch argument."""
    if isinstance(value, list):
        return f"[{', '.join(map(_item_text, value))}]"
    if isinstance(value, str) or not math.isfinite(value):
        return str(value)
    return yaml.safe_dump(value).splitlines()[0]


def behavior_tree_path(text: str, config: Path) -> str:
    """Return the tree to name in goals. A bare file name is one in `config`."""
    if text in ("", "none"):
        return "none"
    if "/" in text:
        return str(Path(text).expanduser().absolute())
    if not (config / text).is_file():
        trees = ", ".join(sorted(tree.name for tree in config.glob("*.xml") if _is_tree(tree)))
        raise ParameterError(
            f"behavior_tree is {text!r}, which is not in {config}; give none, {trees}, or a path "
            f"such as ./{text}"
        )
    return str(config / text)


def _is_tree(file: Path) -> bool:
    return b"<BehaviorTree" in file.read_bytes()


def _item_text(item: Any) -> str:
    # In a list, a robot named `no` or `007` needs its quotes.
    is_misread = isinstance(item, str) and item.isalnum() and yaml.safe_load(item) != item
    return repr(item) if is_misread else argument_text(item)


def is_exploration(given: Mapping[str, str]) -> bool:
    """Tell whether the arguments that a launch was `given` ask for a search with no map."""
    return any(parse_truth(name, given.get(name, "false")) for name in ("explore", "slam"))
