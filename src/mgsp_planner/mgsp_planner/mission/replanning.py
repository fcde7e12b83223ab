"""A new plan for what is still unseen, from where the robots are, on the roadmap at hand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from graph_builder.bitsets import WORD, seen_by_any, to_bits
from graph_builder.kernels import Flags, Floats
from graph_builder.roadmap import Roadmap
from graph_builder.sampling import order_by_place
from graph_builder.walls import Point, with_obstacles
from mgsp_planner.detection.itinerary import Crew
from mgsp_planner.detection.search import FITTED_EXCESS, optimise
from mgsp_planner.detection.terrain import Terrain, network_of, survey
from mgsp_planner.detection.workshop import Workshop
from mgsp_planner.mission.router import SLACK, Router
from mgsp_planner.mission.zones import Zone
from mgsp_planner.settings import Settings
from mgsp_planner.team import Robot

# Seconds of optimisation that leave a new plan out within one.
REPLAN_TIME = 0.4
# Below this unseen share, the plan is made for the very samples that measure the coverage.
_ENDGAME = 0.05

Paths = dict[str, list[Point]]


class Ground:
    """A `roadmap`, made ready for finding ways and for planning for robots like this one."""

    def __init__(self, roadmap: Roadmap, robot: Robot) -> None:
        self.roadmap = roadmap
        self.router = Router(roadmap)
        self.terrain = survey(roadmap, robot)


class Searcher(NamedTuple):
    """A robot that can be given work: where it will be, and what is left `ahead` of its share."""

    name: str
    position: Point
    yaw: float
    pace: float
    ahead: list[Point]


@dataclass(frozen=True, kw_only=True)
class Replan:
    """All that planning needs, so that another thread can `run` it while the mission goes on.

    `seen` is about the roadmap's samples. `wanted` holds the mission's own unseen ones, of which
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

    def run(self, settings: Settings) -> Paths:
        """Return the path of each robot that has something to see, from a node near it."""
        settings = replace(settings, method="greedy") if self.cautious else settings
        paths = self._plan_for(self.searchers, [*self.zones, *self.jams], settings)
        if not paths and self.reserves:
            paths = self._plan_for([*self.searchers, *self.reserves], self.zones, settings)
        return paths

    def _plan_for(
        self, team: Sequence[Searcher], zones: Sequence[Zone], settings: Settings
    ) -> Paths:
        entries = [(it, self.ground.router.entry(it.position, zones)) for it in team]
        placed = [(searcher, node) for searcher, node in entries if node is not None]
        if not (placed and len(self.wanted)):
            return {}
        roadmap, terrain = self._outside(zones)
        aim = self.aim + min(FITTED_EXCESS, (1 - self.aim) / 2)
        if self.coverage < 1 - _ENDGAME and (
            paths := self._plan(roadmap, terrain, placed, self.seen, aim, settings)
        ):
            return paths
        roadmap = roadmap.looking_for(self.wanted[order_by_place(self.wanted, WORD)])
        terrain = terrain._replace(views=roadmap.views, samples=roadmap.samples)
        share = min((aim - self.coverage) / self.worth / len(self.wanted), 1.0)
        nothing = np.zeros(len(self.wanted), dtype=bool)
        return self._plan(roadmap, terrain, placed, nothing, share, settings)

    def _outside(self, zones: Sequence[Zone]) -> tuple[Roadmap, Terrain]:
        roadmap, terrain = self.ground.roadmap, self.ground.terrain
        if not zones:
            return roadmap, terrain
        roadmap = replace(roadmap, edges=self.ground.router.edges_outside(zones))
        # Legs keep a radius from barriers, and zones already allow for that.
        radius = roadmap.space.clearance
        cores = [zone.widened(max(SLACK - radius, 0.01 - zone.reach)) for zone in zones]
        obstacles = shapely.MultiPolygon([core.outline() for core in cores])
        barriers = with_obstacles(roadmap.space.map.barriers, obstacles)
        return roadmap, terrain._replace(network=network_of(roadmap, barriers))

    def _plan(
        self,
        roadmap: Roadmap,
        terrain: Terrain,
        placed: list[tuple[Searcher, int]],
        seen: Flags,
        share: float,
        settings: Settings,
    ) -> Paths:
        router = self.ground.router
        if self.cautious:
            placed = [placed[_nearest_to_work(roadmap, [node for _, node in placed], seen)]]
        team = [searcher for searcher, _ in placed]
        crew = Crew(
            np.array([node for _, node in placed], dtype=np.int32),
            np.array([searcher.yaw for searcher in team], dtype=float),
            np.array([searcher.pace for searcher in team], dtype=float),
        )
        earlier = []
        for searcher, start in zip(team, crew.nodes.tolist(), strict=True):
            nodes = router.nodes.query(np.reshape(searcher.ahead, (-1, 2)))[1]
            earlier.append([start, *nodes[roadmap.parts[nodes] == roadmap.parts[start]].tolist()])
        workshop = Workshop(roadmap, terrain, crew, seen, share)
        paths = {}
        for searcher, route in zip(
            team, optimise(workshop, settings, earlier=earlier), strict=True
        ):
            # The plan counts on what each start node sees, and the robot is only near it.
            there = np.arange(len(roadmap.places)) == route[0]
            away = math.dist(searcher.position, roadmap.places[route[0]]) > 0
            if len(route) > 1 or (
                away and (seen_by_any(roadmap.views, there, len(seen)) & ~seen).any()
            ):
                paths[searcher.name] = [(x, y) for x, y in workshop.path(route).tolist()]
        return paths


def _nearest_to_work(roadmap: Roadmap, nodes: list[int], seen: Flags) -> int:
    """Return which of the `nodes` is nearest to one that sees something new."""
    views = roadmap.views
    news = np.r_[0, ((views.masks & ~to_bits(seen)[views.words]) != 0).cumsum()]
    useful = np.diff(news[views.first]) > 0
    return int(
        dijkstra(roadmap.edges, indices=nodes)[:, useful].min(axis=1, initial=np.inf).argmin()
    )
