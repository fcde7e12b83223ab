"""A new plan for what is still unseen, from where the robots are, on the roadmaps at hand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from graph_builder.atlas import Atlas
from graph_builder.bitsets import WORD, seen_by_any, to_bits
from graph_builder.kernels import Flags, Floats
from graph_builder.sampling import order_by_place
from graph_builder.walls import Point, with_obstacles
from mgsp_planner.detection.crew import Recruit
from mgsp_planner.detection.search import FITTED_EXCESS, optimise
from mgsp_planner.detection.terrain import Terrain, network_of
from mgsp_planner.detection.workshop import Workshop
from mgsp_planner.mission.ground import Ground
from mgsp_planner.mission.router import SLACK
from mgsp_planner.mission.share import Share
from mgsp_planner.mission.zones import Zone, gaps_to
from mgsp_planner.settings import Settings
from mgsp_planner.team import Robot

# Seconds of optimisation that leave a new plan out within one.
REPLAN_TIME = 0.4
# Below this unseen share, the plan is made for the very samples that measure the coverage.
_ENDGAME = 0.05
# Of a robot's range, this share is kept back for traffic, and so many metres: more if it has to
# park at its start.
_SPARE_SHARE, _SPARE, _SPARE_TO_PARK = 0.02, 0.3, 1.5

Shares = dict[str, Share]


class Searcher(NamedTuple):
    """A robot that can be given work: where it will be, and what it then has left.

    That is the waypoints `ahead` of its share, metres of range, and checkpoints.
    """

    robot: Robot
    position: Point
    yaw: float
    pace: float
    ahead: list[Point]
    range_left: float
    checkpoints: Sequence[Point]


@dataclass(frozen=True, kw_only=True)
class Replan:
    """All that planning needs, so that another thread can `run` it while the mission goes on.

    `seen` is about the atlas's samples. `wanted` holds the mission's own unseen ones, of which
    each has the probability `worth`. The `reserves` stand in `jams`. They get work only if the
    `searchers` find none that leaves them alone.

    After plans that showed nothing new, one is `cautious`. It is greedy, since annealing may rely
    on a view from beside the path, and it moves only the robot that has nobody in its way.
    """

    ground: Ground
    searchers: Sequence[Searcher]
    reserves: Sequence[Searcher]
    zones: Sequence[Zone]
    jams: Sequence[Zone]
    seen: Flags
    wanted: Floats
    worth: float
    coverage: float
    aim: float
    cautious: bool

    def run(self, settings: Settings) -> Shares:
        """Return the share of each robot that has something to do, from a node near it."""
        settings = replace(settings, method="greedy") if self.cautious else settings
        shares = self._plan_for(self.searchers, [*self.zones, *self.jams], settings)
        if not shares and self.reserves:
            shares = self._plan_for([*self.searchers, *self.reserves], self.zones, settings)
        return shares

    def _plan_for(
        self, team: Sequence[Searcher], zones: Sequence[Zone], settings: Settings
    ) -> Shares:
        entries = [(searcher, self._recruit(searcher, zones)) for searcher in team]
        placed = [(searcher, recruit) for searcher, recruit in entries if recruit is not None]
        if not placed:
            return {}
        atlas, terrain = self._outside(zones)
        if self.coverage >= self.aim or not len(self.wanted):
            # Only checkpoints may be left.
            return self._plan(atlas, terrain, placed, np.ones_like(self.seen), 0.0, settings)
        aim = self.aim + min(FITTED_EXCESS, (1 - self.aim) / 2)
        if self.coverage < 1 - _ENDGAME and (
            shares := self._plan(atlas, terrain, placed, self.seen, aim, settings)
        ):
            return shares
        nodes = np.array([recruit.node for _, recruit in placed], dtype=np.int32)
        atlas = atlas.looking_for(self.wanted[order_by_place(self.wanted, WORD)], nodes)
        terrain = terrain._replace(views=atlas.views, samples=atlas.samples)
        part = min((aim - self.coverage) / self.worth / len(self.wanted), 1.0)
        nothing = np.zeros(len(self.wanted), dtype=bool)
        return self._plan(atlas, terrain, placed, nothing, part, settings)

    def _recruit(self, searcher: Searcher, zones: Sequence[Zone]) -> Recruit | None:
        robot, router = searcher.robot, self.ground.router_of(searcher.robot)
        node = router.entry(searcher.position, zones)
        if node is None:
            return None
        spare = _SPARE_TO_PARK if robot.return_to_start else _SPARE
        spare += math.dist(searcher.position, router.roadmap.places[node])
        return Recruit(
            robot,
            self.ground.first_node_of(robot) + node,
            searcher.yaw,
            (1 - _SPARE_SHARE) * searcher.range_left - spare,
            list(takewhile(lambda place: gaps_to(zones, place)[0] > 0, searcher.checkpoints)),
            searcher.pace,
        )

    def _outside(self, zones: Sequence[Zone]) -> tuple[Atlas, Terrain]:
        atlas, terrain = self.ground.atlas, self.ground.terrain
        if not zones:
            return atlas, terrain
        roadmaps = [
            replace(it.roadmap, edges=it.edges_outside(zones)) for it in self.ground.routers
        ]
        atlas = replace(atlas, roadmaps=tuple(roadmaps))
        # Legs keep a radius from barriers, and zones already allow for that.
        radius = min(roadmap.space.passing_clearance for roadmap in roadmaps)
        cores = [zone.widened(max(SLACK - radius, 0.01 - zone.reach)) for zone in zones]
        obstacles = shapely.MultiPolygon([core.outline() for core in cores])
        barriers = with_obstacles(atlas.territory.map.barriers, obstacles)
        return atlas, terrain._replace(network=network_of(atlas, barriers))

    def _plan(
        self,
        atlas: Atlas,
        terrain: Terrain,
        placed: list[tuple[Searcher, Recruit]],
        seen: Flags,
        part: float,
        settings: Settings,
    ) -> Shares:
        if self.cautious:
            placed = [placed[_nearest_to_work(atlas, [recruit for _, recruit in placed], seen)]]
        workshop = Workshop(atlas, terrain, [recruit for _, recruit in placed], seen, part)
        earlier = []
        for searcher, (robot, start, *_) in placed:
            nodes = self.ground.router_of(robot).nodes.query(np.reshape(searcher.ahead, (-1, 2)))[1]
            earlier.append([start, *(self.ground.first_node_of(robot) + nodes).tolist()])
        routes, shares = optimise(workshop, settings, earlier=earlier), {}
        for number, walk in enumerate(workshop.walks(routes, home=False)):
            (searcher, recruit), route = placed[number], routes[number]
            # The plan counts on what is all round each start node, and the robot is only near it.
            there = np.arange(len(atlas.places)) == recruit.node
            away = math.dist(searcher.position, atlas.places[recruit.node]) > 0
            if len(route) > 1 or (
                away
                and recruit.robot.sensor.is_all_round
                and recruit.range_left > workshop.duties.way_home(number, recruit.node)
                and (seen_by_any(atlas.views, there, len(seen)) & ~seen).any()
            ):
                homeward = workshop.duties.way_home(number, route[-1])
                shares[recruit.robot.name] = Share.of(walk, homeward)
        return shares


def _nearest_to_work(atlas: Atlas, recruits: Sequence[Recruit], seen: Flags) -> int:
    """Return which of the `recruits` is nearest to a node that sees something new.

    If none has such a node within its range, it is the one with the most checkpoints left.
    """
    views = atlas.views
    news = np.r_[0, ((views.masks & ~to_bits(seen)[views.words]) != 0).cumsum()]
    useful = np.diff(news[views.first]) > 0
    ways = dijkstra(atlas.edges, indices=[recruit.node for recruit in recruits])
    ranks = []
    for recruit, metres in zip(recruits, ways[:, useful].min(axis=1, initial=np.inf), strict=True):
        trips = 1 + recruit.robot.return_to_start
        in_range = trips * metres < recruit.range_left
        ranks.append((not in_range, metres if in_range else -len(recruit.checkpoints)))
    return ranks.index(min(ranks))
