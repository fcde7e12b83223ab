"""A new plan for what is still unseen, from where the robots are, on the roadmaps at hand."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from graph_builder.geometry.bitsets import WORD, seen_by_any, to_bits
from graph_builder.geometry.sampling import order_by_place, resample
from graph_builder.geometry.walls import with_obstacles
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Flags
from mgsp_planner.mission.mapping.map_update import MapUpdate, UpdatedMap
from mgsp_planner.mission.mission_roadmap import MissionRoadmap
from mgsp_planner.mission.path_planner import SLACK
from mgsp_planner.mission.tally import BeliefSnapshot
from mgsp_planner.mission.zones import Zone, gaps_to
from mgsp_planner.model.settings import Settings
from mgsp_planner.model.trajectory import RoutePath
from mgsp_planner.search.aims import Aim, MissAim, SureAim, nodes_of
from mgsp_planner.search.kernels.roadmap_arrays import RoadmapArrays, graph_arrays
from mgsp_planner.search.optimiser import PlanOptimiser
from mgsp_planner.search.roadmap_methods import FITTED_EXCESS, optimise
from mgsp_planner.search.robot_start import RobotStart

# Below this unseen fraction, the plan is made for the very samples that measure the coverage.
_NEARLY_DONE = 0.05
# The most probability within reach that an incomplete search leaves unseen.
_LARGEST_SLIVER = 0.0025
# Of a robot's range, this fraction is kept back for traffic, and so many metres: more if it has to
# park at its start.
_SPARE_FRACTION, _SPARE, _SPARE_TO_PARK = 0.02, 0.3, 1.5

Routes = dict[str, RoutePath]


@dataclass(kw_only=True)
class Replan:
    """All that planning needs, so that another thread can `run` it while the mission goes on.

    The robots that are `jammed`, the latest last, stand in the zones `jams`. They get work only if
    those with other `starts` find none that leaves them alone. All keep off the `zones`, and `aim`
    at a coverage.

    After plans that showed nothing new, one is `cautious`. It is greedy, since annealing may rely
    on a view from beside the path, and it moves only the robot that has nobody in its way.

    If scans have corrected the map, the `map_update` comes first, and leaves the `updated_map`.
    """

    settings: Settings
    roadmap: MissionRoadmap
    belief: BeliefSnapshot
    starts: Sequence[RobotStart]
    jammed: Sequence[RobotStart]
    zones: Sequence[Zone]
    jams: Sequence[Zone]
    aim: float
    cautious: bool
    map_update: MapUpdate | None = None
    updated_map: UpdatedMap | None = None

    def run(self) -> Routes:
        """Return the route of each robot that has something to do, from a node near it."""
        if self.map_update is not None:
            began = time.monotonic()
            self.updated_map = self.map_update.run()
            self.roadmap, self.belief = self.updated_map.roadmap, self.updated_map.snapshot
            self.settings = _after_update(self.settings, time.monotonic() - began)
        routes = self._plan_for(self.starts, [*self.zones, *self.jams])
        if routes or not self.jammed:
            return routes
        # The robots take turns, or the one nearest to the work would be sent again and again.
        in_turn = [self.starts, *([it] for it in self.jammed)]
        teams = in_turn if self.cautious else [[*self.starts, *self.jammed]]
        return next(filter(None, (self._plan_for(team, self.zones) for team in teams)), {})

    def _plan_for(self, team: Sequence[RobotStart], zones: Sequence[Zone]) -> Routes:
        starts = [start for start in (self._at_a_node(it, zones) for it in team) if start]
        if not starts:
            return {}
        coverage, seen, wanted, sample_probability, frontier, counted, missed, _ = self.belief
        team_roadmap, arrays = self._outside(zones)
        wanted = frontier if coverage >= self.aim else wanted
        if not len(wanted):
            # Only checkpoints may be left.
            return self._plan(team_roadmap, arrays, starts, np.ones_like(seen), 0.0)
        aim = self.aim + min(FITTED_EXCESS, (1 - self.aim) / 2)
        if missed is not None and coverage < self.aim:
            return self._plan_by_chances(team_roadmap, arrays, starts, aim)
        nodes = nodes_of(starts)
        gain = (team_roadmap.in_view_from(nodes) & ~seen).mean() if len(seen) else 0.0
        if missed is None and coverage < 1 - _NEARLY_DONE and self._is_worth_a_trip(gain):
            fraction = aim + (1 - aim) * (1 - counted)
            if routes := self._plan(team_roadmap, arrays, starts, seen, fraction):
                return routes
        team_roadmap = team_roadmap.looking_for(wanted[order_by_place(wanted, WORD)], nodes)
        fraction = min((aim - coverage) / sample_probability / len(wanted), 1.0)
        fraction = 1.0 if coverage >= self.aim else fraction
        gain = team_roadmap.in_view_from(nodes).sum() * sample_probability
        seen = np.full(len(wanted), not self._is_worth_a_trip(gain))
        return self._plan(team_roadmap, arrays, starts, seen, fraction)

    def _plan_by_chances(
        self,
        team_roadmap: TeamRoadmap,
        arrays: RoadmapArrays,
        starts: list[RobotStart],
        coverage: float,
    ) -> Routes:
        """Return routes that reach a `coverage`, and go first where the object is likeliest."""
        belief, nodes = self.belief, nodes_of(starts)
        assert belief.missed is not None
        assert belief.weights is not None
        likely, left = belief.missed * belief.weights, float(belief.missed.sum())
        spare = max(left - (coverage - belief.coverage) / belief.sample_probability, 0.0)
        fraction = 1 - spare / likely.sum()
        if not any(it.robot.detection for it in starts):
            # A sure detector's samples weigh alike, so the likelier ones come several times.
            count = min(len(team_roadmap.samples), math.ceil(likely.sum()))
            points, times = resample(belief.wanted, likely, count)
            points = points.repeat(times.astype(int), axis=0)
            team_roadmap = team_roadmap.looking_for(points[order_by_place(points, WORD)], nodes)
            gain = team_roadmap.in_view_from(nodes).mean() * likely.sum()
            seen = np.full(count, not self._is_worth_a_trip(gain * belief.sample_probability))
            return self._plan(team_roadmap, arrays, starts, seen, fraction)
        aim = MissAim(team_roadmap, starts, belief.wanted, likely, fraction)
        if not self._is_worth_a_trip(aim.in_view * likely.sum() * belief.sample_probability):
            return self._plan(team_roadmap, arrays, starts, np.ones_like(belief.seen), 0.0)
        if self.cautious:
            nearest = _nearest_to_work(aim.team_roadmap, starts, ~aim.reachable())
            aim = MissAim(team_roadmap, [starts[nearest]], belief.wanted, likely, fraction)
        return self._routes_for(aim, arrays)

    def _is_worth_a_trip(self, gain: float) -> bool:
        """Tell whether to go for the `gain` in coverage that is within reach.

        If the search will be incomplete anyway, the last slivers would only put off saying so.
        """
        sliver = min((1 - self.aim) / 2, _LARGEST_SLIVER)
        may_suffice = self.belief.coverage + gain >= self.aim - sliver
        return gain > sliver or may_suffice or len(self.belief.frontier) > 0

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
            checkpoints=list(takewhile(lambda it: gaps_to(zones, it)[0] > 0, start.checkpoints)),
        )

    def _outside(self, zones: Sequence[Zone]) -> tuple[TeamRoadmap, RoadmapArrays]:
        team_roadmap, arrays = self.roadmap.team_roadmap, self.roadmap.arrays
        if not zones:
            return team_roadmap, arrays
        roadmaps = [
            replace(it.roadmap, edges=it.edges_outside(zones)) for it in self.roadmap.planners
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
        sure = [it._replace(robot=replace(it.robot, detection=())) for it in starts]
        return self._routes_for(SureAim(team_roadmap, sure, seen, fraction), arrays, seen)

    def _routes_for(self, aim: Aim, arrays: RoadmapArrays, seen: Flags | None = None) -> Routes:
        settings = replace(self.settings, method="greedy") if self.cautious else self.settings
        team_roadmap, starts, optimiser = aim.team_roadmap, aim.starts, PlanOptimiser(aim, arrays)
        visits = optimise(optimiser, settings, earlier=[self._nodes_ahead(it) for it in starts])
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


def _after_update(settings: Settings, seconds: float) -> Settings:
    """Return `settings` with a time limit that makes up for a slow update of the map."""
    if (limit := settings.time_limit) is None:
        return settings
    return replace(settings, time_limit=min(max(2 * limit - seconds, limit / 4), limit))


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
