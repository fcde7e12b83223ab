"""A dense roadmap of short edges, with the object positions that each of its nodes sees."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array

from graph_builder.geometry.bitsets import WORD, Views, joined, seen_by_any, views_from
from graph_builder.geometry.sampling import lattice_blocks, order_by_place
from graph_builder.geometry.visibility import add_viewpoints, as_points, visibility
from graph_builder.geometry.walls import rooms_at
from graph_builder.graphs.boundary_nodes import boundary_nodes
from graph_builder.graphs.configuration_space import (
    ConfigurationSpace,
    SensorSpaces,
    sample_searchable,
)
from graph_builder.graphs.edges import Nodes, both_ways, is_roomy, join
from graph_builder.kernels import Floats, Indices
from mgsp_base.errors import InputError, require_not_negative, require_positive
from mgsp_base.progress_callback import OnProgress, Progress, ignore_progress

# Nodes are this many to a sensor range, and samples this many to a squared one, within limits.
NODES_PER_RANGE = 15
SAMPLES_PER_SQUARE = 300
_FEWEST_NODES, _MOST_NODES = 4000, 400_000
_FEWEST_SAMPLES, _MOST_SAMPLES = 16_000, 1_000_000
# A gap is tight until it has this fraction of the margin on each side, beyond the least passage.
_TIGHT_FRACTION = 0.5


@dataclass(frozen=True, eq=False)
class Roadmap:
    """Nodes at `places`, about `spacing` apart. The first are the starts of the `space`, in order.

    `edges` holds costs in metres. `views` says which `samples`, equally likely places of the
    object, each node sees.
    """

    space: ConfigurationSpace
    sensor_range: float
    margin: float
    spacing: float
    places: Floats
    edges: csr_array
    samples: Floats
    views: Views

    def roomy_edges(self) -> coo_array:
        """Return the edges that keep the margin."""
        edges = self.edges.tocoo()
        lengths = np.hypot(*(self.places[edges.row] - self.places[edges.col]).T)
        roomy = is_roomy(edges.data, lengths)
        return coo_array((edges.data[roomy], (edges.row[roomy], edges.col[roomy])), edges.shape)


def draw_samples(sensor_spaces: SensorSpaces) -> Floats:
    """Return enough places of the object for the roadmaps of all robots, ordered by place."""
    for space, sensor_range in sensor_spaces:
        _spacing(space, sensor_range)
    count = SAMPLES_PER_SQUARE * max(
        space.drivable.area / reach**2 for space, reach in sensor_spaces
    )
    samples = sample_searchable(sensor_spaces, int(np.clip(count, _FEWEST_SAMPLES, _MOST_SAMPLES)))
    return samples[order_by_place(samples, WORD)]


def build_roadmap(
    space: ConfigurationSpace,
    sensor_range: float,
    margin: float,
    on_progress: OnProgress = ignore_progress,
    samples: Floats | None = None,
    spacing: float | None = None,
) -> Roadmap:
    """Return a roadmap of `space` that keeps `margin` beyond the radius where there is room.

    It keeps more if that is what sets a tight gap apart. Unless it is given `samples` and a
    `spacing`, it chooses its own.
    """
    require_not_negative("the margin", margin)
    on_progress(Progress("Building the roadmap", 0.0))
    walls, barriers, least = space.map.walls, space.map.barriers, space.passing_clearance
    if space.avoids_narrow_gaps:
        margin = max(margin, space.min_passage / 2 - space.clearance + _TIGHT_FRACTION * margin)
    clearance, spacing = space.clearance + margin, spacing or _spacing(space, sensor_range)
    entry_paths, links = _entry_paths(space)
    boundary, chain = boundary_nodes(barriers, space.passable.boundary, least, clearance, spacing)
    places = np.vstack([entry_paths, boundary, lattice(space, space.passable, clearance, spacing)])

    samples = draw_samples([(space, sensor_range)]) if samples is None else samples
    on_progress(Progress("Building the roadmap", 0.3))
    views = views_from(walls, places, samples, sensor_range)
    missed = ~seen_by_any(views, np.ones(len(places), dtype=bool), len(samples))
    viewpoints = _extra_viewpoints(space, samples[missed], sensor_range)

    on_progress(Progress("Building the roadmap", 0.8))
    known, chain = len(places), np.vstack([links, chain + len(entry_paths)])
    strays = np.r_[: len(entry_paths), known : known + len(viewpoints)]
    places = np.vstack([places, viewpoints])
    nodes = Nodes(places, chain, strays, len(entry_paths))
    places, pairs, costs = join(space, clearance, spacing, nodes)
    views = joined(views, views_from(walls, places[known:], samples, sensor_range))
    edges = both_ways(pairs, costs, len(places))
    return Roadmap(
        space, float(sensor_range), float(margin), spacing, places, edges, samples, views
    )


def _entry_paths(space: ConfigurationSpace) -> tuple[Floats, Indices]:
    """Return the starts and then the corners of their ways in, and the pairs that follow on."""
    places, links = list(space.starts), list[tuple[int, int]]()
    for start, way in enumerate(space.entry_paths):
        links += pairwise([start, *range(len(places), len(places) + len(way) - 1)])
        places += list(way[1:])
    return as_points(places), np.array(links, dtype=np.int32).reshape(-1, 2)


def _spacing(space: ConfigurationSpace, sensor_range: float) -> float:
    """Return how far apart the nodes are to be, or refuse a range that would take too many."""
    require_positive("the sensor range", sensor_range)
    area = space.drivable.area
    # A sliver of an area may still have a long boundary.
    finest = max(math.sqrt(area / _MOST_NODES), space.drivable.length / _MOST_NODES)
    if finest > sensor_range / 3:
        raise InputError(
            f"a sensor range of {sensor_range:g} m is too short to search {area:.0f} m²; give one "
            f"of {3 * finest:.2g} m or more, or a smaller map"
        )
    enough = max(math.sqrt(area / _FEWEST_NODES), space.drivable.length / _FEWEST_NODES / 4)
    return max(min(sensor_range / NODES_PER_RANGE, enough), finest)


def lattice(
    space: ConfigurationSpace, region: shapely.Geometry, clearance: float, spacing: float
) -> Floats:
    """Return the points of a lattice in a `region` of `space` that have the `clearance`."""
    blocks = lattice_blocks(region, spacing)
    points = np.vstack([block[shapely.contains_xy(region, *block.T)] for block in blocks])
    points = points[rooms_at(space.map.barriers, points, 2 * clearance) > clearance]
    return points[order_by_place(points, 256)]


def _extra_viewpoints(space: ConfigurationSpace, missed: Floats, sensor_range: float) -> Floats:
    """Return a few places on the very boundary that see what the other nodes have `missed`."""
    boundary = space.boundary(sensor_range) if len(missed) else np.empty((0, 2))
    chosen = np.zeros(len(boundary), dtype=bool)
    if len(missed):
        add_viewpoints(chosen, visibility(space.map.walls, missed, boundary, sensor_range), 1.0)
    return as_points(boundary[chosen])
