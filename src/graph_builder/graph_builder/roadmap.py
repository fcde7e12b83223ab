"""A dense roadmap of short edges, with the object positions that each of its nodes sees."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.spatial import KDTree

from graph_builder.bitsets import WORD, Views, joined, seen_by_any, views_from
from graph_builder.errors import InputError, require_not_negative, require_positive
from graph_builder.kernels import Floats, Indices, LongIndices, kernel
from graph_builder.progress import OnProgress, Progress, ignore_progress
from graph_builder.rim import rim_nodes
from graph_builder.sampling import lattice_blocks, order_by_place
from graph_builder.sight import add_watchers, as_points, visibility
from graph_builder.space import Outlooks, Space, sample_searchable
from graph_builder.walls import Walls, leg_is_clear, point_at, room_at, squared_distance

# Nodes are this many to a sensor range, and samples this many to a squared one, within limits.
NODES_PER_RANGE = 15
_SAMPLES_PER_SQUARE = 300
_FEWEST_NODES, _MOST_NODES = 4000, 400_000
_FEWEST_SAMPLES, _MOST_SAMPLES = 16_000, 1_000_000
# In node spacings: an edge reaches the diagonal neighbours on the lattice.
_LONGEST_EDGE = 1.5
# An edge without the margin costs this many times its length.
_TIGHT_COST = 2.0


@dataclass(frozen=True, eq=False)
class Roadmap:
    """Nodes at `places`, about `spacing` apart. The first are the starts of the `space`, in order.

    `edges` holds costs in metres. `views` says which `samples`, equally likely places of the
    object, each node sees.
    """

    space: Space
    sensor_range: float
    margin: float
    spacing: float
    places: Floats
    edges: csr_array
    samples: Floats
    views: Views


def draw_samples(outlooks: Outlooks) -> Floats:
    """Return enough places of the object for the roadmaps of all `outlooks`, ordered by place."""
    for space, sensor_range in outlooks:
        _spacing(space, sensor_range)
    count = _SAMPLES_PER_SQUARE * max(space.drivable.area / reach**2 for space, reach in outlooks)
    samples = sample_searchable(outlooks, int(np.clip(count, _FEWEST_SAMPLES, _MOST_SAMPLES)))
    return samples[order_by_place(samples, WORD)]


def build_roadmap(
    space: Space,
    sensor_range: float,
    margin: float,
    on_progress: OnProgress = ignore_progress,
    samples: Floats | None = None,
) -> Roadmap:
    """Return a roadmap of `space` that keeps `margin` beyond the radius where there is room.

    Unless it is given `samples`, it draws its own.
    """
    require_not_negative("the margin", margin)
    on_progress(Progress("Building the roadmap", 0.0))
    walls, barriers, clearance = space.map.walls, space.map.barriers, space.clearance + margin
    spacing = _spacing(space, sensor_range)
    rim, chain = rim_nodes(barriers, space.drivable, space.clearance, clearance, spacing)
    places = np.vstack([space.starts, rim, _lattice(space, clearance, spacing)])

    samples = draw_samples([(space, sensor_range)]) if samples is None else samples
    on_progress(Progress("Building the roadmap", 0.3))
    views = views_from(walls, places, samples, sensor_range)
    missed = ~seen_by_any(views, np.ones(len(places), dtype=bool), len(samples))
    lookouts = _lookouts(space, samples[missed], sensor_range)
    views = joined(views, views_from(walls, lookouts, samples, sensor_range))

    on_progress(Progress("Building the roadmap", 0.8))
    strays = np.r_[: len(space.starts), len(places) : len(places) + len(lookouts)]
    places = np.vstack([places, lookouts])
    edges = _edges(space, clearance, spacing, places, chain + len(space.starts), strays)
    return Roadmap(
        space, float(sensor_range), float(margin), spacing, places, edges, samples, views
    )


def _spacing(space: Space, sensor_range: float) -> float:
    """Return how far apart the nodes are to be, or refuse a range that would take too many."""
    require_positive("the sensor range", sensor_range)
    area = space.drivable.area
    # A sliver of an area may still have a long rim.
    finest = max(math.sqrt(area / _MOST_NODES), space.drivable.length / _MOST_NODES)
    if finest > sensor_range / 3:
        raise InputError(
            f"a sensor range of {sensor_range:g} m is too short to search {area:.0f} m²; give one "
            f"of {3 * finest:.2g} m or more, or a smaller map"
        )
    enough = max(math.sqrt(area / _FEWEST_NODES), space.drivable.length / _FEWEST_NODES / 4)
    return max(min(sensor_range / NODES_PER_RANGE, enough), finest)


def _lattice(space: Space, clearance: float, spacing: float) -> Floats:
    blocks = lattice_blocks(space.drivable, spacing)
    points = np.vstack([block[shapely.contains_xy(space.drivable, *block.T)] for block in blocks])
    points = points[_rooms(space.map.barriers, points, 2 * clearance) > clearance]
    return points[order_by_place(points, 256)]


def _lookouts(space: Space, missed: Floats, sensor_range: float) -> Floats:
    """Return a few places on the very rim that see what the other nodes have `missed`."""
    rim = space.rim(sensor_range) if len(missed) else np.empty((0, 2))
    chosen = np.zeros(len(rim), dtype=bool)
    if len(missed):
        add_watchers(chosen, visibility(space.map.walls, missed, rim, sensor_range), 1.0)
    return as_points(rim[chosen])


def _edges(
    space: Space, clearance: float, spacing: float, places: Floats, chain: Indices, strays: Indices
) -> csr_array:
    """Join near nodes. The `strays` may lie within the margin, so they look further."""
    tree = KDTree(places)
    near = tree.query_pairs(_LONGEST_EDGE * spacing, output_type="ndarray")
    reach = _LONGEST_EDGE * spacing + 2 * (clearance - space.clearance)
    far = [
        (stray, other) for stray in strays for other in tree.query_ball_point(places[stray], reach)
    ]
    pairs = np.sort(np.vstack([chain, near, far]).astype(np.int64), axis=1)
    _, unique = np.unique(pairs[:, 0] * len(places) + pairs[:, 1], return_index=True)
    unique = unique[pairs[unique, 0] != pairs[unique, 1]]
    pairs = pairs[unique]
    # Tight nodes share what room they have, and a link of the chain may squeeze through a door.
    rooms = _rooms(space.map.barriers, places, 2 * clearance)[pairs].min(axis=1)
    least = np.where(rooms < clearance, np.maximum(0.95 * rooms, space.clearance), clearance)
    least[unique < len(chain)] = space.clearance
    costs = np.empty(len(pairs))
    _price(space.map.barriers, places, pairs, least, clearance, costs)
    (tails, heads), costs = pairs[np.isfinite(costs)].T, costs[np.isfinite(costs)]
    both_ways = (
        np.r_[costs, costs],
        (np.r_[tails, heads].astype("i4"), np.r_[heads, tails].astype("i4")),
    )
    return coo_array(both_ways, shape=(len(places),) * 2).tocsr()


def _rooms(barriers: Walls, points: Floats, limit: float) -> Floats:
    rooms = np.empty(len(points))
    _measure(barriers, as_points(points), limit, rooms)
    return rooms


@kernel
def _measure(barriers: Walls, points: Floats, limit: float, rooms: Floats) -> None:
    for index in range(len(points)):
        rooms[index] = room_at(barriers, point_at(points, index), limit)


@kernel
def _price(
    barriers: Walls,
    places: Floats,
    pairs: LongIndices,
    least: Floats,
    clearance: float,
    costs: Floats,
) -> None:
    for index in range(len(pairs)):
        a, b = point_at(places, pairs[index, 0]), point_at(places, pairs[index, 1])
        # Sparse matrices would take a cost of zero for no edge.
        costs[index] = max(math.sqrt(squared_distance(a, b)), 1e-9)
        if not leg_is_clear(barriers, a, b, clearance):
            fits = least[index] < clearance and leg_is_clear(barriers, a, b, least[index])
            costs[index] *= _TIGHT_COST if fits else math.inf
