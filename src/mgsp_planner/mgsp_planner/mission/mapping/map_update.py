"""The next version of the map, with its roadmap. It is made beside the mission, before a plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from graph_builder.geometry.visibility import VisibilityIndex, first_seen
from graph_builder.graphs.areas import is_searchable
from graph_builder.graphs.mending import (
    left_out_parts,
    mend_roadmaps,
    mend_space,
    spacing_of_live_map,
)
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Flags, Floats, Indices
from graph_builder.maps.patches import widened
from mgsp_base.pose import Point
from mgsp_planner.mission.mapping.corrections import ADDED, SEAM, Correction, corrected
from mgsp_planner.mission.mapping.evidence import Tile, area_of_tiles, tiles_under
from mgsp_planner.mission.mapping.live_map import LiveMap, MapVersion
from mgsp_planner.mission.mission_roadmap import MissionRoadmap
from mgsp_planner.mission.tally import BeliefSnapshot, Tally
from mgsp_planner.mission.targets import Targets

# From this coverage on, it is worked out which of the belief's own samples are out of sight.
_FAR_ON = 0.8


class UpdatedMap(NamedTuple):
    """A `version` of the map with all that rests on it, and the `snapshot` to plan on."""

    version: MapVersion
    roadmap: MissionRoadmap
    targets: Targets
    new_index: VisibilityIndex | None
    hidden: Flags
    snapshot: BeliefSnapshot


@dataclass(frozen=True, kw_only=True)
class MapUpdate:
    """Makes the `changes` to the `version` of a live map, whose evidence it does not read.

    The robots are at the `positions`, in the order of the roadmap's team. Of the `targets`, the
    `tally` has the samples, and `seen` says which of the planned ones need no further look.
    """

    live_map: LiveMap
    version: MapVersion
    changes: dict[Tile, Correction]
    roadmap: MissionRoadmap
    positions: Sequence[Point | None]
    targets: Targets
    tally: Tally
    seen: Flags

    def run(self) -> UpdatedMap:
        """Return the updated map."""
        version, roadmap, targets = self.version, self.roadmap, self.targets
        if self.changes:
            version, roadmap, targets = self._mended()
        graph, tally, seen = roadmap.team_roadmap, self.tally, self.seen
        if targets is not self.targets:
            unseen, unplanned = targets.padded([tally.unseen, ~seen], True)
            (unmapped,), (given_up,) = (
                targets.padded([tally.unmapped], True),
                targets.padded([tally.given_up], False),
            )
            chances = (
                None if it is None else targets.padded([it], 1)[0]
                for it in (tally.missed, tally.weights)
            )
            tally, seen = (
                Tally(
                    targets.samples, unseen, given_up, unseen, unmapped, targets.density, *chances
                ),
                ~unplanned,
            )
        nodes = roadmap.nodes_near(self.positions)
        in_view, hidden = graph.in_view_from(nodes), np.zeros_like(tally.unseen)
        counted = max(int(np.count_nonzero(in_view | seen)), 1)
        if is_far_on := np.count_nonzero(seen) >= _FAR_ON * counted:
            left = tally.left > 0
            hidden[left] = self._hidden(graph, nodes, targets.samples[left])
        tally = tally._replace(hidden=hidden, unmapped=tally.unmapped & is_far_on)
        snapshot = tally.snapshot(seen | ~in_view, counted / len(seen))
        index = None if targets is self.targets else targets.indexed(graph)
        return UpdatedMap(version, roadmap, targets, index, hidden, snapshot)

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

    def _mended(self) -> tuple[MapVersion, MissionRoadmap, Targets]:
        live, old = self.live_map, self.roadmap.team_roadmap
        corrections, changed = (
            {**self.version.corrections, **self.changes},
            area_of_tiles(self.changes),
        )
        given = live.first_map if live.given else None
        map = corrected(old.map, given, corrections, changed, hides=live.hides)
        team_space, to_mend = mend_space(
            old.team_space, map, widened(changed, SEAM), self.positions
        )
        tiles = {tile for tile, it in self.changes.items() if (it == ADDED).any()}
        for before, now in team_space.spaces_since(live.given) if live.given else ():
            parts = left_out_parts(before)
            for part in parts[shapely.intersects(now.passable, parts)]:
                tiles |= tiles_under(part.buffer(1.0))
        if tiles := tiles - self.version.sampled:
            to_mend = shapely.union(to_mend, area_of_tiles(tiles))
        targets = self.targets.extended(
            live.source, tiles, min(it.sensor_range for it in old.roadmaps)
        )
        if tiles and targets.kept:
            # Every view is of other samples now, and the nodes need not be so close either.
            to_mend = shapely.union(to_mend, widened(old.map.free.envelope, 1.0))
            coarser = [
                replace(it, spacing=max(it.spacing, spacing_of_live_map(it.sensor_range)))
                for it in old.roadmaps
            ]
            old = replace(old, roadmaps=tuple(coarser))
        roadmap = self.roadmap.mended(mend_roadmaps(old, team_space, to_mend, targets.planned))
        return MapVersion(corrections, self.version.sampled | tiles), roadmap, targets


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
