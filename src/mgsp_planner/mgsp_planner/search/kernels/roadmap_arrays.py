"""A team's roadmaps, as kernels take them."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from graph_builder.geometry.bitsets import Views
from graph_builder.geometry.walls import Walls, leg_is_clear, point_at
from graph_builder.graphs.roadmap import Roadmap
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Flags, Floats, Indices, LongIndices, inline_kernel, kernel, wide
from graph_builder.kernels.references import by_reference
from mgsp_base.pose import Point

NO_NODE = TIGHT = -1
# The width of a hub's square, in node spacings.
_HUB_SPACINGS = 4
_HUBS_A_CELL = 4


@by_reference
class GraphArrays(NamedTuple):
    """Node `n` has edges to `heads[k]` at `costs[k]`, for k in `first[n]:first[n + 1]`.

    Legs keep from the `barriers` the one of the `radii` that their nodes have, and one of the
    `margins` beyond. One that keeps only the radius must stay near the edges, which run down the
    middle of tight places. Tight gaps part the nodes into `regions`, and are themselves `TIGHT`.
    Each node has a clear leg to its hub, a node nearby that stands for it in searches.
    """

    places: Floats
    parts: Indices
    hubs: Indices
    first: Indices
    heads: Indices
    costs: Floats
    barriers: Walls
    radii: Floats
    margins: Floats
    regions: Indices


@by_reference
class NodeLookup(NamedTuple):
    """For each layer, a raster of the nearest node to each place."""

    left: float
    bottom: float
    cells_per_metre: float
    nodes: Indices


@by_reference
class RoadmapArrays(NamedTuple):
    """All that stays the same while a plan is optimised."""

    graph: GraphArrays
    lookup: NodeLookup
    views: Views
    samples: Floats

    def looking_for(self, team_roadmap: TeamRoadmap) -> "RoadmapArrays":
        """Return these arrays with the samples of a `team_roadmap` that has the same nodes."""
        return self._replace(views=team_roadmap.views, samples=team_roadmap.samples)


def roadmap_arrays(team_roadmap: TeamRoadmap) -> RoadmapArrays:
    """Return the arrays of `team_roadmap`."""
    graph = graph_arrays(team_roadmap, team_roadmap.team_space.map.barriers)
    return RoadmapArrays(
        graph, _node_lookup(team_roadmap), team_roadmap.views, team_roadmap.samples
    )


def graph_arrays(team_roadmap: TeamRoadmap, barriers: Walls) -> GraphArrays:
    """Return the edges of `team_roadmap`, which must all be clear of the `barriers`."""
    edges, spaces = team_roadmap.edges, [roadmap.space for roadmap in team_roadmap.roadmaps]
    radii = [space.passing_clearance for space in spaces]
    margins = [
        roadmap.margin - (roadmap.space.passing_clearance - roadmap.space.clearance)
        for roadmap in team_roadmap.roadmaps
    ]
    graph = GraphArrays(
        team_roadmap.places,
        team_roadmap.parts,
        np.arange(len(team_roadmap.places), dtype=np.int32),
        edges.indptr.astype(np.int32, copy=False),
        edges.indices.astype(np.int32, copy=False),
        edges.data,
        barriers,
        np.repeat(radii, np.diff(team_roadmap.firsts)),
        np.repeat(margins, np.diff(team_roadmap.firsts)),
        np.concatenate([_regions(roadmap) for roadmap in team_roadmap.roadmaps]),
    )
    for first, roadmap in zip(team_roadmap.firsts, team_roadmap.roadmaps, strict=False):
        _choose_hubs(graph, first, roadmap.places, _HUB_SPACINGS * roadmap.spacing)
    return graph


def _regions(roadmap: Roadmap) -> Indices:
    if not roadmap.space.avoids_narrow_gaps:
        return np.zeros(len(roadmap.places), np.int32)
    regions = connected_components(roadmap.roomy_edges(), directed=False)[1]
    return np.where(np.bincount(regions)[regions] > 1, regions, TIGHT).astype(np.int32)


def _choose_hubs(graph: GraphArrays, first: int, places: Floats, size: float) -> None:
    """Give each square of this `size` a hub near its middle, and more where walls divide it."""
    square, within = np.divmod(places, size)
    order = np.lexsort((np.abs(within - size / 2).sum(axis=1), *square.T))
    firsts = np.r_[True, np.diff(square[order], axis=0).any(axis=1)]
    _assign_hubs(graph, first + order.astype(np.int64), firsts, np.empty(_HUBS_A_CELL, np.int64))


@kernel
def _assign_hubs(graph: GraphArrays, order: LongIndices, firsts: Flags, hubs: LongIndices) -> None:
    count = 0
    for index, node in enumerate(order):
        count = 0 if firsts[index] else count
        for hub in hubs[:count]:
            if graph.parts[hub] == graph.parts[node] and is_roomy(graph, node, hub):
                graph.hubs[node] = hub
                break
        if graph.hubs[node] == node and count < len(hubs):
            hubs[count] = node
            count += 1


def _node_lookup(team_roadmap: TeamRoadmap) -> NodeLookup:
    spacing = min(roadmap.spacing for roadmap in team_roadmap.roadmaps)
    low, high = team_roadmap.places.min(axis=0) - spacing, team_roadmap.places.max(axis=0) + spacing
    cell = max(spacing / 2, float(np.sqrt(np.prod(high - low) / 4e6)))
    x, y = np.meshgrid(*(np.arange(a + cell / 2, b, cell) for a, b in zip(low, high, strict=True)))
    rasters = np.empty((len(team_roadmap.roadmaps), *x.shape), np.int32)
    for layer, roadmap in enumerate(team_roadmap.roadmaps):
        gaps, nodes = KDTree(roadmap.places).query(
            np.dstack([x, y]), distance_upper_bound=2 * max(roadmap.spacing, cell), workers=-1
        )
        rasters[layer] = np.where(np.isfinite(gaps), team_roadmap.firsts[layer] + nodes, NO_NODE)
    return NodeLookup(float(low[0]), float(low[1]), 1 / cell, rasters)


@inline_kernel
def node_near(lookup: NodeLookup, layer: int, point: Point) -> int:
    """Return a node of this `layer` beside `point`, or `NO_NODE`."""
    column = (point[0] - lookup.left) * lookup.cells_per_metre
    row = (point[1] - lookup.bottom) * lookup.cells_per_metre
    if 0 <= row < lookup.nodes.shape[1] and 0 <= column < lookup.nodes.shape[2]:
        return wide(lookup.nodes[layer, int(row), int(column)])
    return NO_NODE


@kernel
def is_roomy(graph: GraphArrays, origin: int, goal: int) -> bool:
    """Tell whether the straight leg between two nodes keeps the margin."""
    ends = point_at(graph.places, origin), point_at(graph.places, goal)
    clearance = graph.radii[origin] + graph.margins[origin]
    return leg_is_clear(graph.barriers, ends[0], ends[1], clearance)


@inline_kernel
def takes_a_tight_gap(graph: GraphArrays, origin: int, goal: int) -> bool:
    """Tell whether the way between two nodes enters a tight gap."""
    return graph.regions[origin] != TIGHT and graph.regions[origin] != graph.regions[goal]
