"""A team's roadmaps, made ready for finding ways and for planning."""

from collections.abc import Sequence

from graph_builder.atlas import Atlas
from graph_builder.sight import Sensor
from mgsp_planner.detection.terrain import survey
from mgsp_planner.mission.router import Router
from mgsp_planner.narrow_gaps import narrow_gap_notice
from mgsp_planner.team import Robot


class Ground:
    """An `atlas` that was built for these `robots`, perhaps with their ranges cut a little."""

    def __init__(self, atlas: Atlas, robots: Sequence[Robot]) -> None:
        self.atlas = atlas
        self.routers = [Router(roadmap) for roadmap in atlas.roadmaps]
        self.terrain = survey(atlas)
        hidden = atlas.territory.map.free.area - atlas.territory.searchable_area()
        self.out_of_reach_area = max(hidden, 0.0)
        self.narrow_gap_notice = narrow_gap_notice(atlas.territory)
        self._layers = dict(zip(map(_kind, robots), atlas.territory.layers, strict=True))

    def suits(self, robot: Robot) -> bool:
        """Tell whether there is a roadmap for the size and the sensor range of `robot`."""
        return _kind(robot) in self._layers

    def router_of(self, robot: Robot) -> Router:
        """Return what finds ways for `robot`."""
        return self.routers[self._layers[_kind(robot)]]

    def first_node_of(self, robot: Robot) -> int:
        """Return the number that the atlas gives the first node of that router."""
        return self.atlas.firsts[self._layers[_kind(robot)]]

    def sensor_of(self, robot: Robot) -> Sensor:
        """Return what `robot` is sure to see."""
        return Sensor(self.router_of(robot).roadmap.sensor_range, robot.field_of_view)


def _kind(robot: Robot) -> tuple[float | None, ...]:
    return robot.radius, robot.sensor_range, robot.min_passage
