"""What the planner needs to search with no map: a blank one, and perhaps a SLAM node's maps."""

from collections.abc import Callable, Sequence
from functools import partial

import shapely
from nav_msgs.msg import OccupancyGrid

from graph_builder.maps.formats.bags import grid_of
from graph_builder.maps.map import Map
from graph_builder.maps.reading import with_layers
from mgsp_base.ros.runtime import AsyncNode
from mgsp_base.ros.subscriptions import subscribe_to_any, why_unheard
from mgsp_planner.mapping.blank_map import blank_map
from mgsp_planner.mission.inputs import NewSlamMap
from mgsp_planner.mission.mission import Mission
from mgsp_planner.model.robot import Robot

_LAYERS = ("keep_out", "prior", "boundary")
EXPLORATION_PARAMETERS = {
    "explore": False,
    "slam": False,
    **{f"{layer}_file": "" for layer in _LAYERS},
}
# Metres round the robots within which a layer is expected to lie.
_SURROUNDINGS = 200.0


def explores(node: AsyncNode) -> bool:
    """Tell whether the planner is to search with no given map."""
    return node.parameter("explore") is True or node.parameter("slam") is True


def blank_map_for(node: AsyncNode, team: Sequence[Robot]) -> Map:
    """Return the map on which `team` sets off, with the layers that the node's parameters name."""
    around = shapely.multipoints([robot.start[:2] for robot in team]).buffer(_SURROUNDINGS).envelope
    layers = with_layers(
        Map(around), None, **{layer: node.parameter(f"{layer}_file") or None for layer in _LAYERS}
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

    def feed(self, mission: Mission, tell: Callable[[NewSlamMap], None]) -> None:
        """Begin to `tell` a `mission` that follows SLAM of the latest map, unless it has it."""

        async def hand_over() -> None:
            tell(await self.prepared_for(mission))

        grid, handed = self._latest, self._handed
        if (
            grid is None
            or self._is_busy
            or mission.outcome
            or not mission.belief.live_map.follows_slam
        ):
            return
        if mission.belief.is_current and (
            handed is None or handed[0] is not mission or handed[1] is not grid
        ):
            self._handed, self._is_busy = (mission, grid), True
            self._node.spawn(hand_over)

    async def prepared_for(self, mission: Mission) -> NewSlamMap:
        """Return the latest map as an input to a `mission`."""
        grid, old = self._latest, mission.belief.live_map.observed_by_slam()
        self._handed, self._is_busy = (mission, grid), True
        try:
            return await self._node.in_worker(
                partial(NewSlamMap.of, grid_of(grid), old, mission.log.between(0))
            )
        finally:
            self._is_busy = False

    def _keep(self, grid: OccupancyGrid) -> None:
        self._latest = grid
