"""A new plan for what is still unseen, from where the robots are, on the roadmaps at hand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from graph_builder.geometry.bitsets import seen_by_any, to_bits
from graph_builder.geometry.sampling import resample
from graph_builder.geometry.walls import with_obstacles
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Flags
from mgsp_planner.model.settings import Settings
from mgsp_planner.model.trajectory import Routes
from mgsp_planner.search.aims import Aim, MissAim, SureAim, nodes_of
from mgsp_planner.search.kernels.roadmap_arrays import RoadmapArrays, graph_arrays
from mgsp_planner.search.optimiser import PlanOptimiser
from mgsp_planner.search.own_planner import routes_by
from mgsp_planner.search.paths.path_planner import SLACK
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap
from mgsp_planner.search.paths.zones import Zone, gaps_to
from mgsp_planner.search.roadmap_methods import FITTED_EXCESS, optimise
from mgsp_planner.search.robot_start import RobotStart
from mgsp_planner.search.unseen import Unseen

# Below this unseen fraction, the plan is made for the very samples that measure the coverage.
_NEARLY_DONE = 0.05
# The most probability within reach that an incomplete search leaves unseen.
_LARGEST_SLIVER = 0.0025
# Of a robot's range, this fraction is kept back for traffic, and so many metres: more if it has to
# park at its start.
_SPARE_FRACTION, _SPARE, _SPARE_TO_PARK = 0.02, 0.3, 1.5


@dataclass(frozen=True, kw_only=True)
class Replan:
    """Robots at `starts` are to see enough of the `unseen` for the coverage that is the `aim`.

    All keep off the `zones`. Those that are `jammed`, the latest last, stand in the zones `jams`.
    They get work only if the others find none that leaves them alone.

    A plan that is `cautious` is greedy, since annealing may rely on a view from beside the path,
    and it moves only the robot that has nobody in its way.
    """

    settings: Settings
    roadmap: PreparedRoadmap
    unseen: Unseen
    aim: float
    starts: Sequence[RobotStart]
    zones: Sequence[Zone] = ()
    jammed: Sequence[RobotStart] = ()
    jams: Sequence[Zone] = ()
    cautious: bool = False

    def run(self) -> Routes:
        """Return the route of each robot that has something to do, from a node near it."""
        routes = self._plan_for(self.starts, [*self.zones, *self.jams])
        if routes or not self.jammed:
            return routes
        # The robots take turns, or the one nearest to the work would be sent again and again.
        in_turn = [self.starts, *([start] for start in self.jammed)]
        teams = in_turn if self.cautious else [[*self.starts, *self.jammed]]
        return next(filter(None, (self._plan_for(team, self.zones) for team in teams)), {})

    def _plan_for(self, team: Sequence[RobotStart], zones: Sequence[Zone]) -> Routes:
        starts = list(filter(None, (self._at_a_node(start, zones) for start in team)))
        if not starts:
            return {}
        unseen, is_enough = self.unseen, self.unseen.coverage >= self.aim
        if is_enough:
            unseen = unseen.of(unseen.is_frontier)
        aim = self.aim + min(FITTED_EXCESS, (1 - self.aim) / 2)
        left = unseen.probability
        fraction = 1.0 if is_enough else min((aim - unseen.coverage) / (left or 1.0), 1.0)
        if (planner := self.settings.own_planner()) is not None:
            return routes_by(planner, self.settings, self.roadmap, starts, unseen, fraction, zones)
        team_roadmap, arrays = self._outside(zones)
        nodes, seen = nodes_of(starts), unseen.planned_seen
        if not left:
            # Only checkpoints may be left.
            return self._plan(team_roadmap, arrays, starts, np.ones_like(seen), 0.0)
        if unseen.has_chances and not is_enough:
            return self._plan_by_chances(team_roadmap, arrays, starts, (1 - fraction) * left)
        gain = (team_roadmap.in_view_from(nodes) & ~seen).mean() if len(seen) else 0.0
        if not is_enough and unseen.coverage < 1 - _NEARLY_DONE and self._is_worth_a_trip(gain):
            of_planned = aim + (1 - aim) * (1 - unseen.planned_share)
            if routes := self._plan(team_roadmap, arrays, starts, seen, of_planned):
                return routes
        team_roadmap = unseen.in_view_on(team_roadmap, np.arange(len(unseen.places)), nodes)
        gain = team_roadmap.in_view_from(nodes).sum() * unseen.sample_probability
        seen = np.full(len(unseen.places), not self._is_worth_a_trip(gain))
        return self._plan(team_roadmap, arrays, starts, seen, fraction)

    def _plan_by_chances(
        self,
        team_roadmap: TeamRoadmap,
        arrays: RoadmapArrays,
        starts: list[RobotStart],
        spare: float,
    ) -> Routes:
        """Return routes that leave a probability to `spare`, and go first where it is likeliest."""
        unseen, nodes = self.unseen, nodes_of(starts)
        likely = unseen.exposure._replace(missed=unseen.exposure.missed * unseen.weights)
        total = likely.missed.sum() * unseen.sample_probability
        fraction = 1 - spare / total
        if not any(start.robot.sensor.may_miss for start in starts):
            # A sure detector's samples weigh alike, so the likelier ones come several times.
            count = min(len(team_roadmap.samples), math.ceil(likely.missed.sum()))
            chosen, times = resample(unseen.places, likely.missed, count)
            team_roadmap = unseen.in_view_on(team_roadmap, chosen.repeat(times.astype(int)), nodes)
            gain = team_roadmap.in_view_from(nodes).mean() * total
            seen = np.full(count, not self._is_worth_a_trip(gain))
            return self._plan(team_roadmap, arrays, starts, seen, fraction)
        aim = MissAim(team_roadmap, starts, unseen.places, likely, fraction)
        if not self._is_worth_a_trip(aim.in_view * total):
            return self._plan(team_roadmap, arrays, starts, np.ones_like(unseen.planned_seen), 0.0)
        if self.cautious:
            nearest = _nearest_to_work(aim.team_roadmap, starts, ~aim.reachable())
            aim = MissAim(team_roadmap, [starts[nearest]], unseen.places, likely, fraction)
        return self._routes_for(aim, arrays)

    def _is_worth_a_trip(self, gain: float) -> bool:
        """Tell whether to go for the `gain` in coverage that is within reach.

        If the search will be incomplete anyway, the last slivers would only put off saying so.
        """
        sliver = min((1 - self.aim) / 2, _LARGEST_SLIVER)
        may_suffice = self.unseen.coverage + gain >= self.aim - sliver
        return gain > sliver or may_suffice or bool(self.unseen.is_frontier.any())

    def _at_a_node(self, start: RobotStart, zones: Sequence[Zone]) -> RobotStart | None:
        """Return `start` with a node outside the `zones`, and with some range kept back."""
        robot, planner = start.robot, self.roadmap.planner_of(start.robot)
        node = planner.entry(start.position, zones)
        if node is None:
            return None
        spare = _SPARE_TO_PARK if robot.return_to_start else _SPARE
        spare += math.dist(start.position, planner.roadmap.places[node])
        return start._replace(
            node=self.roadmap.first_node_of(robot) + node,
            range_left=(1 - _SPARE_FRACTION) * start.range_left - spare,
            checkpoints=list(
                takewhile(lambda place: gaps_to(zones, place)[0] > 0, start.checkpoints)
            ),
        )

    def _outside(self, zones: Sequence[Zone]) -> tuple[TeamRoadmap, RoadmapArrays]:
        team_roadmap, arrays = self.roadmap.team_roadmap, self.roadmap.arrays
        if not zones:
            return team_roadmap, arrays
        roadmaps = [
            replace(planner.roadmap, edges=planner.edges_outside(zones))
            for planner in self.roadmap.planners
        ]
        team_roadmap = replace(team_roadmap, roadmaps=tuple(roadmaps))
        # Legs keep a radius from barriers, and zones already allow for that.
        radius = min(roadmap.space.passing_clearance for roadmap in roadmaps)
        cores = [zone.widened(max(SLACK - radius, 0.01 - zone.reach)) for zone in zones]
        obstacles = shapely.MultiPolygon([core.outline() for core in cores])
        barriers = with_obstacles(team_roadmap.team_space.map.barriers, obstacles)
        return team_roadmap, arrays._replace(graph=graph_arrays(team_roadmap, barriers))

    def _plan(
        self,
        team_roadmap: TeamRoadmap,
        arrays: RoadmapArrays,
        starts: list[RobotStart],
        seen: Flags,
        fraction: float,
    ) -> Routes:
        """Return routes that see this `fraction` of the roadmap's samples, with those `seen`."""
        if self.cautious:
            starts = [starts[_nearest_to_work(team_roadmap, starts, seen)]]
        sure = [
            start._replace(robot=replace(start.robot, detection=(), sensor_model=None))
            for start in starts
        ]
        return self._routes_for(SureAim(team_roadmap, sure, seen, fraction), arrays, seen)

    def _routes_for(self, aim: Aim, arrays: RoadmapArrays, seen: Flags | None = None) -> Routes:
        settings = replace(self.settings, method="greedy") if self.cautious else self.settings
        team_roadmap, starts, optimiser = aim.team_roadmap, aim.starts, PlanOptimiser(aim, arrays)
        visits = optimise(
            optimiser, settings, earlier=[self._nodes_ahead(start) for start in starts]
        )
        routes, distance_home = {}, optimiser.constraints.distance_home
        for number, route in enumerate(optimiser.route_paths(visits, home=False)):
            start = starts[number]
            # The plan counts on what is all round each start node, and the robot is only near it.
            there = np.arange(len(team_roadmap.places)) == start.node
            if len(visits[number]) > 1 or (
                seen is not None
                and math.dist(start.position, team_roadmap.places[start.node]) > 0
                and start.robot.sensor.is_all_round
                and start.range_left > distance_home(number, start.node)
                and (seen_by_any(team_roadmap.views, there, len(seen)) & ~seen).any()
            ):
                homeward = distance_home(number, visits[number][-1])
                routes[start.robot.name] = route._replace(homeward=homeward)
        return routes

    def _nodes_ahead(self, start: RobotStart) -> list[int]:
        """Return what is left of a robot's last route, as nodes."""
        nodes = self.roadmap.planner_of(start.robot).nodes.query(np.reshape(start.ahead, (-1, 2)))
        return [start.node, *(self.roadmap.first_node_of(start.robot) + nodes[1]).tolist()]


def _nearest_to_work(team_roadmap: TeamRoadmap, starts: Sequence[RobotStart], seen: Flags) -> int:
    """Return which of the `starts` is nearest to a node that sees something new.

    If none has such a node within its range, it is the one with the most checkpoints left.
    """
    views = team_roadmap.views
    news = np.r_[0, ((views.masks & ~to_bits(seen)[views.words]) != 0).cumsum()]
    useful = np.diff(news[views.first]) > 0
    distances = dijkstra(team_roadmap.edges, indices=[start.node for start in starts])
    ranks = []
    for start, metres in zip(starts, distances[:, useful].min(axis=1, initial=np.inf), strict=True):
        trips = 1 + start.robot.return_to_start
        in_range = trips * metres < start.range_left
        ranks.append((not in_range, metres if in_range else -len(start.checkpoints)))
    return ranks.index(min(ranks))
