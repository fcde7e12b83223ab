"""What the planner needs to search with no map: a blank one, and perhaps a SLAM node's maps."""

from collections.abc import Sequence
from functools import partial

import shapely
from nav_msgs.msg import OccupancyGrid

from graph_builder.maps.formats.bags import grid_of
from graph_builder.maps.map import Map
from graph_builder.maps.reading import with_layers
from mgsp_base.ros.runtime import AsyncNode
from mgsp_base.ros.subscriptions import subscribe_to_any, why_unheard
from mgsp_planner.mission.mapping.beginning import blank_map
from mgsp_planner.mission.mapping.slam import slam_map_of
from mgsp_planner.mission.mission import Mission
from mgsp_planner.model.robot import Robot

_LAYERS = ("keep_out", "prior", "boundary")
EXPLORATION_PARAMETERS = {"explore": False, "slam": False, **{f"{it}_file": "" for it in _LAYERS}}
# Metres round the robots within which a layer is expected to lie.
_SURROUNDINGS = 200.0


def explores(node: AsyncNode) -> bool:
    """Tell whether the planner is to search with no given map."""
    return node.parameter("explore") is True or node.parameter("slam") is True


def blank_map_for(node: AsyncNode, team: Sequence[Robot]) -> Map:
    """Return the map on which `team` sets off, with the layers that the node's parameters name."""
    around = shapely.multipoints([it.start[:2] for it in team]).buffer(_SURROUNDINGS).envelope
    layers = with_layers(
        Map(around), None, **{it: node.parameter(f"{it}_file") or None for it in _LAYERS}
    )
    return blank_map(team, layers.keep_out, layers.prior, layers.boundary)


class SlamListener:
    """Hears `map`, if the parameter `slam` is on, and hands each new one to a mission."""

    def __init__(self, node: AsyncNode) -> None:
        self._node = node
        self._latest: OccupancyGrid | None = None
        self._handed: tuple[Mission, OccupancyGrid] | None = None
        self._is_busy = False
        if node.parameter("slam") is True:
            subscribe_to_any(node, OccupancyGrid, "map", self._keep, 1, latched=True)

    @property
    def lack(self) -> str:
        """Why there is no map from SLAM, or "" if there is one."""
        if self._latest is not None:
            return ""
        topic = self._node.resolve_topic_name("map")
        return (
            why_unheard(self._node, OccupancyGrid, "map")
            or f"no map has come on {topic}; start SLAM"
        )

    def feed(self, mission: Mission) -> None:
        """Begin to hand the latest map to a `mission` that follows SLAM, unless it has it."""
        grid, handed = self._latest, self._handed
        if (
            grid is None
            or self._is_busy
            or mission.outcome
            or not mission.belief.live_map.follows_slam
        ):
            return
        if handed is None or handed[0] is not mission or handed[1] is not grid:
            self._handed, self._is_busy = (mission, grid), True
            self._node.spawn(partial(self.hand_over, mission))

    async def hand_over(self, mission: Mission) -> None:
        """Hand the latest map to a `mission`."""
        grid, belief = self._latest, mission.belief
        self._handed, self._is_busy = (mission, grid), True
        try:
            old = belief.live_map.observed_by_slam()
            work = partial(slam_map_of, grid_of(grid), old, belief.limited_looks)
            mission.on_slam_map(await self._node.in_worker(work))
        finally:
            self._is_busy = False

    def _keep(self, grid: OccupancyGrid) -> None:
        self._latest = grid
