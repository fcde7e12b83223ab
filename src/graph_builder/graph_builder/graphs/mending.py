"""Mends a team's roadmaps where the map has changed, and keeps the rest as it is."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from graph_builder.geometry.bitsets import Views, joined, selected, views_from
from graph_builder.geometry.walls import rooms_at
from graph_builder.graphs.boundary_nodes import boundary_nodes
from graph_builder.graphs.configuration_space import (
    ConfigurationSpace,
    clearances_for,
    nearest_within,
)
from graph_builder.graphs.edges import LONGEST_EDGE, Nodes, both_ways, join
from graph_builder.graphs.inflation import inflate_walls, mend_inflation
from graph_builder.graphs.roadmap import Roadmap, build_roadmap, lattice
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.graphs.team_space import RobotGeometry, TeamSpace
from graph_builder.kernels import Flags, Floats
from graph_builder.maps.map import Map
from graph_builder.maps.patches import widened
from graph_builder.maps.polygons import polygons_of
from mgsp_base.limits import FURTHEST_START_MOVE
from mgsp_base.pose import Point

# On a map that grows, nodes are this many to a sensor range, and at most so many metres apart.
_NODES_PER_RANGE, _WIDEST_SPACING = 10, 0.5


def spacing_of_live_map(sensor_range: float) -> float:
    """Return how far apart nodes are to be on a map whose size is not known yet."""
    return min(sensor_range / _NODES_PER_RANGE, _WIDEST_SPACING)


def mend_space(
    old: TeamSpace, map: Map, changed: shapely.Geometry, positions: Sequence[Point | None]
) -> tuple[TeamSpace, shapely.Geometry]:
    """Return the space on a `map` that differs where it has `changed`, and where roadmaps must.

    That includes any part that robots get into only now. They are at the `positions`, where known.
    """
    for space, _ in old.sensor_spaces:
        for clearance in clearances_for(space.radius, space.min_passage):
            mend_inflation(old.map, map, changed, clearance)
    new = space_on(map, old.geometries, positions, old.layers)
    gained = [
        part
        for before, now in new.spaces_since(old)
        for part in left_out_parts(before)
        if now.passable.intersects(part) and now.passable.intersects(part - changed)
    ]
    return new, shapely.union_all([changed, *shapely.envelope(gained)])


def space_on(
    map: Map,
    geometries: Sequence[RobotGeometry],
    positions: Sequence[Point | None],
    layers: Sequence[int] | None = None,
) -> TeamSpace:
    """Return the space of robots on a `map`, from their `positions` and in their `layers` so far.

    One whose place is not known, or not on that map, is taken to be with another of its kind.
    """
    footholds = [
        at and _foothold(map, geometry, at)
        for geometry, at in zip(geometries, positions, strict=True)
    ]
    placed, kinds = [], [geometry[1:] for geometry in geometries] if layers is None else layers
    for geometry, kind, foothold in zip(geometries, kinds, footholds, strict=True):
        alike = (at for other, at in zip(kinds, footholds, strict=True) if at and other == kind)
        start = foothold or next(alike, None) or _foothold(map, geometry, geometry.start, np.inf)
        placed.append(geometry._replace(start=start or geometry.start))
    return TeamSpace(map, placed, forgiving=True, earlier_layers=layers)


def mend_roadmaps(
    old: TeamRoadmap, team_space: TeamSpace, changed: shapely.Geometry, samples: Floats
) -> TeamRoadmap:
    """Return the roadmaps of a mended space. New `samples` follow the old, and lie in `changed`."""
    roadmaps, layers = [], team_space.layers
    for layer, (space, reach) in enumerate(team_space.sensor_spaces):
        before = old.roadmaps[old.team_space.layers[layers.index(layer)]]
        if space.passing_clearance == before.space.passing_clearance:
            roadmaps.append(_mended(before, space, changed, samples))
        else:
            # Nodes and edges that were made for another clearance are of no use.
            roadmaps.append(
                build_roadmap(space, reach, before.margin, samples=samples, spacing=before.spacing)
            )
    return TeamRoadmap(team_space, tuple(roadmaps))


def _foothold(
    map: Map, geometry: RobotGeometry, position: Point, within: float = FURTHEST_START_MOVE
) -> Point | None:
    """Return the nearest place that a robot can pass or, failing that, where it at least fits."""
    least, wanted = clearances_for(geometry.radius, geometry.min_passage)
    for clearance in (wanted, least):
        roomy = inflate_walls(map, clearance)
        if not roomy.is_empty:
            x, y = nearest_within(roomy, np.array(position)).tolist()
            way = shapely.LineString([position, (x, y)])
            is_last = clearance == least
            if way.length <= within and (is_last or not way.length or map.free.contains(way)):
                return x, y
    return None


def left_out_parts(space: ConfigurationSpace) -> np.ndarray:
    """Return the parts in which the robots would have room, and which they do not get into."""
    parts = shapely.get_parts(inflate_walls(space.map, space.passing_clearance))
    return parts[~shapely.contains(space.passable, shapely.point_on_surface(parts))]


def _mended(
    old: Roadmap, space: ConfigurationSpace, changed: shapely.Geometry, samples: Floats
) -> Roadmap:
    clearance, spacing = space.clearance + old.margin, old.spacing
    # No edge between two nodes outside this comes within the clearance of a change.
    window = widened(changed, 1.1 * clearance + spacing)
    lost = shapely.MultiPolygon(list(left_out_parts(space)))
    shapely.prepare(lost)
    is_kept = ~(_within(window, old.places) | _within(lost, old.places))
    is_at_seam = is_kept & _within(widened(window, LONGEST_EDGE * spacing), old.places)
    kept = np.r_[np.flatnonzero(is_kept & ~is_at_seam), np.flatnonzero(is_at_seam)]
    seam, far = old.places[is_at_seam], len(kept) - np.count_nonzero(is_at_seam)

    nodes = _nodes_in(window, space, clearance, spacing, seam)
    near, pairs, costs = join(space, clearance, spacing, nodes)
    is_new = pairs.max(axis=1) >= len(seam)
    places, before = np.vstack([old.places[kept[:far]], near]), old.edges[kept][:, kept].tocoo()
    once = before.row < before.col
    edges = both_ways(
        np.vstack([np.column_stack([before.row, before.col])[once], far + pairs[is_new]]),
        np.r_[before.data[once], costs[is_new]],
        len(places),
    )
    new = replace(old, space=space, places=places, edges=edges, samples=samples)
    return replace(new, views=_views(new, selected(old.views, kept), changed))


def _nodes_in(
    window: shapely.Geometry,
    space: ConfigurationSpace,
    clearance: float,
    spacing: float,
    seam: Floats,
) -> Nodes:
    """Return the nodes at the `seam`, and then new ones in the `window`."""
    barriers, region = space.map.barriers, polygons_of(space.passable & window)
    lines = shapely.line_merge(space.passable.boundary & window)
    boundary, chain = boundary_nodes(barriers, lines, space.passing_clearance, clearance, spacing)
    inner = np.empty((0, 2)) if region.is_empty else lattice(space, region, clearance, spacing)
    # The old lattice and the new one may each end a whole spacing short of the window's edge.
    edge = shapely.get_coordinates(shapely.segmentize(widened(window, -spacing / 100), spacing))
    edge = np.unique(edge[_within(space.passable, edge)], axis=0)
    inner = np.vstack([inner, edge[rooms_at(barriers, edge, 2 * clearance) > clearance]])
    # Where a chain along a wall ends at the seam, it goes on with whichever old nodes are near.
    ends = np.flatnonzero(np.bincount(chain.ravel(), minlength=len(boundary)) < 2)
    beside = KDTree(seam).query_ball_point(boundary[ends], LONGEST_EDGE * spacing)
    links = [
        (node, len(seam) + end) for end, near in zip(ends, beside, strict=True) for node in near
    ]
    chain = np.vstack([len(seam) + chain, np.reshape(links, (-1, 2))]).astype(np.int32)
    return Nodes(np.vstack([seam, boundary, inner]), chain, np.empty(0, np.int32))


def _views(roadmap: Roadmap, kept: Views, changed: shapely.Geometry) -> Views:
    """Return the `kept` views of the first nodes, but new ones of all in range of a change."""
    places, count = roadmap.places, len(kept.first) - 1
    in_range = changed.buffer(1.01 * roadmap.sensor_range)
    shapely.prepare(in_range)
    is_stale = _within(in_range, places) | (np.arange(len(places)) >= count)
    walls, reach = roadmap.space.map.walls, roadmap.sensor_range
    fresh = views_from(walls, places[is_stale], roadmap.samples, reach)
    rows = np.where(is_stale, count + is_stale.cumsum() - 1, np.arange(len(places)))
    return selected(joined(kept, fresh), rows)


def _within(region: shapely.Geometry, points: Floats) -> Flags:
    return shapely.intersects_xy(region, *points.T)
