"""The paper's search graph: triangle centres, their weights, and the distances between them.

After M. Kulich and L. Přeučil, "Multi-robot search for a stationary object placed in a known
environment", section 4.2.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array

from graph_builder.geometry.visibility import add_viewpoints, visibility
from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.triangulation import triangulate
from graph_builder.kernels import Flags, Floats
from graph_builder.maps.map import Map
from mgsp_base.errors import InputError, require_positive
from mgsp_base.progress_callback import OnProgress, Progress, ignore_progress

_SAMPLES = 20_000
# The fraction of the searchable area that the vertices aim to see, and the fraction that will do.
_AIM, _ENOUGH = 0.99, 0.98
# Triangle areas to try in turn, in squared sensor ranges.
_MESH_SIZES = (0.8, 0.4, 0.2, 0.1)
# A triangle under this fraction of the largest allowed area is small.
_SMALL = 0.25
# The distance matrix of this many vertices takes 200 MB.
_MOST_VERTICES = 5000


@dataclass(frozen=True, eq=False)
class MeshGraph:
    """A complete graph whose first vertices are the starts of its `space`, in order.

    `weights` are probabilities; they sum to the fraction of the searchable area that the vertices
    see. `distances` are in metres, and infinite between parts that no path joins.
    """

    space: ConfigurationSpace
    vertices: Floats
    weights: Floats
    distances: Floats

    @property
    def map(self) -> Map:
        """The map that it was built on."""
        return self.space.map


class Mesh(NamedTuple):
    """The `vertices` and `weights` of a search graph, and all `triangles`.

    The vertices after the starts are the centres of the `kept` triangles.
    """

    vertices: Floats
    weights: Floats
    triangles: Floats
    kept: Flags


def build_mesh_graph(
    space: ConfigurationSpace,
    sensor_range: float,
    triangle_area: float | None = None,
    on_progress: OnProgress = ignore_progress,
) -> MeshGraph:
    """Return the search graph of `space`, on the mesh of `build_mesh`."""
    on_progress(Progress("Building the search graph", 0.0))
    vertices, weights, *_ = build_mesh(space, sensor_range, triangle_area)
    on_progress(Progress("Building the search graph", 0.4))
    return MeshGraph(space, vertices, weights, space.distances(vertices))


def build_mesh(
    space: ConfigurationSpace, sensor_range: float, triangle_area: float | None = None
) -> Mesh:
    """Return a mesh of triangles up to `triangle_area` m².

    With no area given, it is the coarsest tried whose vertices see nearly everything.
    """
    samples = space.sample_searchable(sensor_range, _SAMPLES)
    areas = [size * sensor_range**2 for size in _MESH_SIZES]
    for area in areas if triangle_area is None else [triangle_area]:
        mesh = _mesh(space, samples, sensor_range, area)
        if mesh.weights.sum() >= _ENOUGH or 2 * len(mesh.vertices) > _MOST_VERTICES:
            break
    return mesh


def shared_weights(sees: csr_array) -> Floats:
    """Return each vertex's weight. A sample that K vertices see gives each of them 1/K."""
    viewpoint_counts = np.bincount(sees.indices, minlength=sees.shape[1])
    return sees @ (1 / np.maximum(viewpoint_counts, 1)) / sees.shape[1]


def _mesh(space: ConfigurationSpace, samples: Floats, sensor_range: float, area: float) -> Mesh:
    require_positive("the triangle area", area)
    _require_small_graph(space.drivable.area / area, sensor_range)
    # Every kink of a noisy wall would breed tiny triangles, so the mesh follows a simpler outline.
    outline = shapely.simplify(space.drivable, math.sqrt(area) / 20)
    triangles = triangulate(outline, area)
    triangles = triangles[shapely.contains_xy(space.drivable, *triangles.mean(axis=1).T)]
    areas = shapely.area(shapely.polygons(triangles)) if len(triangles) else np.empty(0)
    order = np.argsort(-areas, kind="stable")
    candidates = np.vstack([space.starts, triangles[order].mean(axis=1)])
    keep = np.r_[np.ones(len(space.starts), dtype=bool), areas[order] >= _SMALL * area]
    # The paper drops all small triangles, which in a cluttered map leaves whole rooms unseen.
    add_viewpoints(keep, visibility(space.map.walls, samples, candidates, sensor_range), _AIM)
    _require_small_graph(keep.sum(), sensor_range)
    weights = shared_weights(visibility(space.map.walls, samples, candidates[keep], sensor_range))
    return Mesh(candidates[keep], weights, triangles[order], keep[len(space.starts) :])


def _require_small_graph(vertices: float, sensor_range: float) -> None:
    if vertices > _MOST_VERTICES:
        raise InputError(
            f"with a sensor range of {sensor_range:g} m the mesh needs over {_MOST_VERTICES} "
            "vertices; give a longer range, larger triangles or a smaller map"
        )
