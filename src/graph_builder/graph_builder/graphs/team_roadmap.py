"""A team's roadmaps, one for each size and sensor range, seen as the layers of one graph."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.sparse import block_diag, csr_array
from scipy.sparse.csgraph import connected_components

from graph_builder.geometry.bitsets import Views, joined, narrowed, seen_by_any, views_from
from graph_builder.graphs.roadmap import Roadmap, build_roadmap, draw_samples
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Flags, Floats, Indices
from graph_builder.maps.map import Map
from mgsp_base.progress_callback import OnProgress, Progress, ignore_progress


@dataclass(frozen=True, eq=False)
class TeamRoadmap:
    """The `roadmaps` share their samples, and no edge joins two. Nodes are numbered across them."""

    team_space: TeamSpace
    roadmaps: tuple[Roadmap, ...]

    @property
    def map(self) -> Map:
        """The map that it was built on."""
        return self.team_space.map

    @property
    def samples(self) -> Floats:
        """Equally likely places of the object."""
        return self.roadmaps[0].samples

    @cached_property
    def firsts(self) -> list[int]:
        """The first node of each layer, and then the number of all nodes."""
        return np.cumsum([0, *(len(roadmap.places) for roadmap in self.roadmaps)]).tolist()

    @cached_property
    def places(self) -> Floats:
        """Where each node is."""
        return np.vstack([roadmap.places for roadmap in self.roadmaps])

    @cached_property
    def edges(self) -> csr_array:
        """The cost of each edge, in metres."""
        edges = [roadmap.edges for roadmap in self.roadmaps]
        return edges[0] if len(edges) == 1 else csr_array(block_diag(edges, format="csr"))

    @cached_property
    def views(self) -> Views:
        """Which samples each node has in range and in sight."""
        views = [roadmap.views for roadmap in self.roadmaps]
        return views[0] if len(views) == 1 else joined(*views)

    @cached_property
    def parts(self) -> Indices:
        """For each node, the number of its connected part."""
        return connected_components(self.edges, directed=False)[1].astype(np.int32)

    def start_of(self, geometry: int) -> int:
        """Return the node at which the team space's robot of this number starts."""
        layers = self.team_space.layers
        return self.firsts[layers[geometry]] + layers[:geometry].count(layers[geometry])

    def in_view_from(self, nodes: Indices) -> Flags:
        """Tell for each sample whether a node that can be reached from these `nodes` sees it."""
        reached = np.isin(self.parts, self.parts[nodes])
        return seen_by_any(self.views, reached, len(self.samples))

    def looking_for(self, samples: Floats, nodes: Indices) -> "TeamRoadmap":
        """Return this team roadmap with other samples, for robots at these `nodes`.

        A node that none of them can reach sees nothing.
        """
        walls, roadmaps = self.team_space.map.walls, []
        layers = np.split(np.isin(self.parts, self.parts[nodes]), self.firsts[1:-1])
        for roadmap, reached in zip(self.roadmaps, layers, strict=True):
            views = views_from(walls, roadmap.places[reached], samples, roadmap.sensor_range)
            views = views._replace(first=views.first[np.r_[0, reached.cumsum()]])
            roadmaps.append(replace(roadmap, samples=samples, views=views))
        return TeamRoadmap(self.team_space, tuple(roadmaps))

    def narrowed(self, keep: Callable[[int, Floats, Indices], Flags]) -> "TeamRoadmap":
        """Return this team roadmap with only the sightings that `keep` approves.

        It is given a layer's number, and for each sighting the node's place and the sample's
        number.
        """

        def kept(layer: int, nodes: Indices, samples: Indices) -> Flags:
            return keep(layer, self.roadmaps[layer].places.take(nodes, axis=0), samples)

        roadmaps = (
            replace(roadmap, views=narrowed(roadmap.views, partial(kept, layer)))
            for layer, roadmap in enumerate(self.roadmaps)
        )
        return TeamRoadmap(self.team_space, tuple(roadmaps))

    def layer_of(self, node: int) -> int:
        """Return the number of the roadmap that has this `node`."""
        return bisect_right(self.firsts, node) - 1


def build_team_roadmap(
    team_space: TeamSpace, margin: float, on_progress: OnProgress = ignore_progress
) -> TeamRoadmap:
    """Return roadmaps of `team_space` that keep `margin` beyond each radius where there is room."""
    on_progress(Progress("Building the roadmap", 0.0))
    samples, roadmaps = draw_samples(team_space.sensor_spaces), list[Roadmap]()

    def on_layer(progress: Progress) -> None:
        done = (len(roadmaps) + progress.done) / len(team_space.sensor_spaces)
        on_progress(Progress(progress.stage, done))

    for space, sensor_range in team_space.sensor_spaces:
        roadmaps.append(build_roadmap(space, sensor_range, margin, on_layer, samples))
    return TeamRoadmap(team_space, tuple(roadmaps))
