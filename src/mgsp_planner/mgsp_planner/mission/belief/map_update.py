"""The next version of the map, with its roadmap. It is made beside the mission, before a plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from graph_builder.geometry.visibility import as_points, first_seen
from graph_builder.graphs.areas import is_searchable
from graph_builder.graphs.mending import (
    left_out_parts,
    mend_roadmaps,
    mend_space,
    spacing_of_live_map,
)
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Flags, Floats, Indices
from graph_builder.maps.grid import Grid
from graph_builder.maps.map import Map
from graph_builder.maps.patches import widened
from graph_builder.maps.polygons import polygons_of
from mgsp_base.pose import Point
from mgsp_planner.mapping.corrections import ADDED, NO_CORRECTION, SEAM, Correction, corrected
from mgsp_planner.mapping.evidence import CELL, TILE, Tile, area_of_tiles, tiles_under
from mgsp_planner.mapping.live_map import LiveMap, MapVersion
from mgsp_planner.mapping.openings import openings_in_walls, unpassed
from mgsp_planner.mapping.targets import Targets
from mgsp_planner.mission.belief.coverage import Coverage
from mgsp_planner.mission.observations.log import scanned_from, valid
from mgsp_planner.mission.observations.records import Look, Record
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap

# From this coverage on, it is worked out which of the belief's own samples are out of sight.
_FAR_ON = 0.8


class UpdatedMap(NamedTuple):
    """A `version` of the map with its `roadmap`, and the `coverage` on it after so many `records`.

    Robots get to the `nodes`, and have the planned samples `in_view` from where those lead. Of the
    belief's own, some are `hidden`, which is worked out only once the search `is_far_on`.
    """

    version: MapVersion
    roadmap: PreparedRoadmap
    coverage: Coverage
    records: int
    nodes: Indices
    in_view: Flags
    hidden: Flags
    is_far_on: bool


@dataclass(frozen=True)
class MapUpdate:
    """Makes the `changes` to a `live_map`'s version, and moves the `coverage` of `records` there.

    The robots are at the `positions`, in the order of the roadmap's team.
    """

    live_map: LiveMap
    changes: dict[Tile, Correction]
    roadmap: PreparedRoadmap
    positions: Sequence[Point | None]
    coverage: Coverage
    records: list[Record]

    def run(self) -> UpdatedMap:
        """Return the updated map."""
        version, roadmap, coverage = self.live_map.version, self.roadmap, self.coverage
        targets, doubted = coverage.targets, coverage.sight.unpassed
        if self.changes:
            version, roadmap, targets = self._mended()
        if self.changes or self._unpassed(doubted).area < doubted.area:
            coverage = self._moved_coverage(version, roadmap.team_roadmap, targets)
        graph, nodes = roadmap.team_roadmap, roadmap.nodes_near(self.positions)
        missed, planned, _ = coverage.targets.split(coverage.exposure.missed)
        in_view, hidden = np.ones(len(planned), bool), np.zeros(len(missed), bool)
        if version.corrections:
            in_view = graph.in_view_from(nodes)
        is_far_on = np.count_nonzero(planned < 1) >= _FAR_ON * np.count_nonzero(
            in_view | (planned < 1)
        )
        if version.corrections and is_far_on:
            hidden[missed > 0] = self._hidden(graph, nodes, coverage.targets.samples[missed > 0])
        return UpdatedMap(
            version, roadmap, coverage, len(self.records), nodes, in_view, hidden, bool(is_far_on)
        )

    def _moved_coverage(
        self, version: MapVersion, graph: TeamRoadmap, targets: Targets
    ) -> Coverage:
        """Return the coverage as the records give it. Only what may differ is derived anew."""
        live, old = self.live_map, self.coverage
        opened = {
            tile
            for tile, new in self.changes.items()
            if (
                (new == ADDED) != (live.version.corrections.get(tile, NO_CORRECTION) == ADDED)
            ).any()
        }
        sight = old.sight._replace(plain=graph.map)
        if live.given and (opened or not sight.unpassed.is_empty):
            given, now = live.first_map.free, graph.map.free
            doubted = self._unpassed(openings_in_walls(given, now))
            opened |= tiles_under(polygons_of(doubted ^ sight.unpassed))
            sight = sight._replace(scanned=Map((now - doubted) | given), unpassed=doubted)
        walls_differ = {
            *(self.changes if old.has_plain_looks else ()),
            *(opened if live.given else ()),
        }
        reach, added = (
            max(layer.sensor_range for layer in graph.roadmaps),
            version.sampled - live.version.sampled,
        )
        changed = targets.carried(old.targets, np.zeros(len(old.weights), bool), True)
        changed |= _are_near(walls_differ, targets.points, reach)
        records = valid(self.records)
        looks = [record for record in records if isinstance(record, Look)]
        places = as_points([look.pose[:2] for look in looks])
        matter = _are_near(walls_differ, places, 2 * reach) | _are_near(set(added), places, reach)
        far = {look for look, matters in zip(looks, matter, strict=True) if not matters}
        return old.on(targets, sight, changed, (record for record in records if record not in far))

    def _unpassed(self, openings: shapely.Geometry) -> shapely.Geometry:
        return unpassed(openings, [] if openings.is_empty else scanned_from(self.records))

    def _hidden(self, graph: TeamRoadmap, nodes: Indices, points: Floats) -> Flags:
        """Tell for each point whether scans have put it out of the sight of robots at `nodes`.

        The given map has a few that are in sight only from between nodes. They still count.
        """
        hidden, first = _out_of_sight(graph, nodes, points), self.roadmap.first
        if self.live_map.given is not None:
            chosen = np.flatnonzero(hidden & shapely.contains_xy(first.map.free, *points.T))
            chosen = chosen[
                _out_of_sight(first, np.arange(len(first.places), dtype=np.int32), points[chosen])
            ]
            if len(chosen):
                chosen = chosen[is_searchable(self.live_map.given, points[chosen])]
                hidden[chosen] = ~is_searchable(graph.team_space, points[chosen])
        return hidden

    def _mended(self) -> tuple[MapVersion, PreparedRoadmap, Targets]:
        live, old = self.live_map, self.roadmap.team_roadmap
        corrections = {**live.version.corrections, **self.changes}
        changed = area_of_tiles(self.changes)
        given = live.first_map if live.given else None
        map = corrected(old.map, given, corrections, changed, hides=live.hides)
        team_space, to_mend = mend_space(
            old.team_space, map, widened(changed, SEAM), self.positions
        )
        tiles = {tile for tile, correction in self.changes.items() if (correction == ADDED).any()}
        for before, now in team_space.spaces_since(live.given) if live.given else ():
            parts = left_out_parts(before)
            for part in parts[shapely.intersects(now.passable, parts)]:
                tiles |= tiles_under(part.buffer(1.0))
        if tiles := tiles - live.version.sampled:
            to_mend = shapely.union(to_mend, area_of_tiles(tiles))
        targets = self.coverage.targets.extended(
            live.source, tiles, min(roadmap.sensor_range for roadmap in old.roadmaps)
        )
        if tiles and targets.kept:
            # Every view is of other samples now, and the nodes need not be so close either.
            to_mend = shapely.union(to_mend, widened(old.map.free.envelope, 1.0))
            coarser = [
                replace(
                    roadmap, spacing=max(roadmap.spacing, spacing_of_live_map(roadmap.sensor_range))
                )
                for roadmap in old.roadmaps
            ]
            old = replace(old, roadmaps=tuple(coarser))
        roadmap = self.roadmap.mended(mend_roadmaps(old, team_space, to_mend, targets.planned))
        return MapVersion(corrections, live.version.sampled | tiles), roadmap, targets


def _are_near(tiles: set[Tile], points: Floats, metres: float) -> Flags:
    """Tell for each point whether it may be within so many `metres` of one of the `tiles`."""
    if not tiles:
        return np.zeros(len(points), bool)
    side, corners = TILE * CELL, np.array(list(tiles))
    steps = math.ceil((metres + 2 * SEAM) / side)
    first = corners.min(axis=0) - steps
    cells = np.zeros((corners.max(axis=0) + steps + 1 - first)[::-1], bool)
    cells[tuple((corners - first).T[::-1])] = True
    near = ndimage.maximum_filter(cells, 2 * steps + 1, mode="constant")
    return Grid(near, side, (*(first * side).tolist(), 0.0)).values_at(points)


def _out_of_sight(graph: TeamRoadmap, nodes: Indices, points: Floats) -> Flags:
    """Tell for each point whether no node sees it that can be reached from these `nodes`."""
    hidden = np.ones(len(points), bool)
    layers = np.split(np.isin(graph.parts, graph.parts[nodes]), graph.firsts[1:-1])
    for roadmap, reached in zip(graph.roadmaps, layers, strict=True):
        places = roadmap.places[reached]
        times = first_seen(
            graph.map.walls, points[hidden], places, np.zeros(len(places)), roadmap.sensor_range
        )
        hidden[hidden] = np.isinf(times)
    return hidden
