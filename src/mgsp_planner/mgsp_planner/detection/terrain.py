"""A roadmap and a kind of robot, as kernels take them."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from graph_builder.bitsets import Views
from graph_builder.kernels import Flags, Floats, Indices, LongIndices, inline_kernel, kernel, wide
from graph_builder.roadmap import NODES_PER_RANGE, Roadmap
from graph_builder.walls import Point, Walls, leg_is_clear, point_at
from mgsp_planner.team import Robot

NO_NODE = -1
# In node spacings: the width of a hub's square, and the way between two looks.
_HUB_SPACINGS, _STRIDE_SPACINGS = 4, 2.4
# A bend is charged like this share of a reach.
_PAUSE = 0.005
_HUBS_A_CELL = 4


class Network(NamedTuple):
    """Node `n` has edges to `heads[k]` at `costs[k]`, for k in `first[n]:first[n + 1]`.

    Legs keep `clearance` from the `barriers`. One that keeps only the `radius` must stay within
    `tolerance` of the edges, which run down the middle of tight places. Each node has a clear
    leg to its hub, a node nearby that stands for it in searches.
    """

    places: Floats
    parts: Indices
    hubs: Indices
    first: Indices
    heads: Indices
    costs: Floats
    barriers: Walls
    radius: float
    clearance: float
    tolerance: float


class Finder(NamedTuple):
    """A raster of the nearest node to each place."""

    left: float
    bottom: float
    cells_per_metre: float
    nodes: Indices


class Gait(NamedTuple):
    """How a robot moves. It looks round every `stride`; `reach` is the scale of its detours.

    Every bend is charged a `pause` beyond its turn, so that none is made for nothing.
    """

    speed: float
    turn_rate: float
    pause: float
    stride: float
    reach: float


class Terrain(NamedTuple):
    """All that stays the same while a plan is optimised."""

    network: Network
    finder: Finder
    views: Views
    samples: Floats
    gait: Gait


def survey(roadmap: Roadmap, robot: Robot) -> Terrain:
    """Return the terrain of `roadmap` for robots like this one."""
    reach = min(roadmap.sensor_range, 2 * NODES_PER_RANGE * roadmap.spacing)
    speed = float(robot.speed)
    gait = Gait(
        speed,
        float(robot.turn_rate),
        _PAUSE * reach / speed,
        _STRIDE_SPACINGS * roadmap.spacing,
        reach,
    )
    network = network_of(roadmap, roadmap.space.map.barriers)
    return Terrain(network, _finder(roadmap), roadmap.views, roadmap.samples, gait)


def network_of(roadmap: Roadmap, barriers: Walls) -> Network:
    """Return the edges of `roadmap`, which must all be clear of the `barriers`."""
    edges, radius = roadmap.edges, roadmap.space.clearance
    network = Network(
        roadmap.places,
        roadmap.parts,
        np.arange(len(roadmap.places), dtype=np.int32),
        edges.indptr.astype(np.int32),
        edges.indices.astype(np.int32),
        edges.data,
        barriers,
        radius,
        radius + roadmap.margin,
        roadmap.margin / 4,
    )
    _choose_hubs(network, _HUB_SPACINGS * roadmap.spacing)
    return network


def _choose_hubs(network: Network, size: float) -> None:
    """Give each square of this `size` a hub near its middle, and more where walls divide it."""
    square, within = np.divmod(network.places, size)
    order = np.lexsort((np.abs(within - size / 2).sum(axis=1), *square.T))
    firsts = np.r_[True, np.diff(square[order], axis=0).any(axis=1)]
    _assign_hubs(network, order.astype(np.int64), firsts, np.empty(_HUBS_A_CELL, np.int64))


@kernel
def _assign_hubs(network: Network, order: LongIndices, firsts: Flags, hubs: LongIndices) -> None:
    count = 0
    for index, node in enumerate(order):
        count = 0 if firsts[index] else count
        for hub in hubs[:count]:
            if network.parts[hub] == network.parts[node] and is_roomy(network, node, hub):
                network.hubs[node] = hub
                break
        if network.hubs[node] == node and count < len(hubs):
            hubs[count] = node
            count += 1


def _finder(roadmap: Roadmap) -> Finder:
    low = roadmap.places.min(axis=0) - roadmap.spacing
    high = roadmap.places.max(axis=0) + roadmap.spacing
    cell = max(roadmap.spacing / 2, float(np.sqrt(np.prod(high - low) / 4e6)))
    x, y = np.meshgrid(*(np.arange(a + cell / 2, b, cell) for a, b in zip(low, high, strict=True)))
    gaps, nodes = KDTree(roadmap.places).query(
        np.dstack([x, y]), distance_upper_bound=2 * max(roadmap.spacing, cell), workers=-1
    )
    nodes = np.where(np.isfinite(gaps), nodes, NO_NODE).astype(np.int32)
    return Finder(float(low[0]), float(low[1]), 1 / cell, nodes)


@inline_kernel
def node_near(finder: Finder, point: Point) -> int:
    """Return a node beside `point`, or `NO_NODE`."""
    column = (point[0] - finder.left) * finder.cells_per_metre
    row = (point[1] - finder.bottom) * finder.cells_per_metre
    if 0 <= row < finder.nodes.shape[0] and 0 <= column < finder.nodes.shape[1]:
        return wide(finder.nodes[int(row), int(column)])
    return NO_NODE


@kernel
def is_roomy(network: Network, origin: int, goal: int) -> bool:
    """Tell whether the straight leg between two nodes keeps the margin."""
    ends = point_at(network.places, origin), point_at(network.places, goal)
    return leg_is_clear(network.barriers, ends[0], ends[1], network.clearance)
