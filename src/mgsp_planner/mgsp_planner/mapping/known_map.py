"""The map as far as it is known, without what is only assumed free. Results are about this one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy import ndimage

from graph_builder.geometry.walls import rooms_at
from graph_builder.graphs.areas import is_searchable
from graph_builder.graphs.mending import left_out_parts, space_on
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from graph_builder.maps.polygons import polygons_of
from mgsp_base.pose import Point
from mgsp_planner.mapping.corrections import only_presumed_solid, outline
from mgsp_planner.mapping.evidence import CELL, FLOOR, FREE, OCCUPIED, VOID
from mgsp_planner.mapping.live_map import LiveMap

# An enclosure with more than this fraction of new walls, and no more m² than this, is the inside of
# a piece of furniture.
_MOST_NEW_WALL, _LARGEST_FURNITURE = 1 / 3, 8.0
# Metres across which scans may show somebody who stands still.
_WIDEST_PERSON = 0.9
# Rooms that are shut off are worth an `incomplete` if they hide so many m², or this share of all.
_LEAST_ROOM, _LEAST_SHARE = 2.0, 0.005
# Metres by which scans may make an obstacle larger than it is.
_EXCESS = 0.8 * CELL


def known_space(live: LiveMap, planned: TeamSpace, positions: Sequence[Point | None]) -> TeamSpace:
    """Return the team on the `planned` map, with all that nobody has observed as unknown."""
    map, given = planned.map, live.first_map if live.given else None
    parts = shapely.get_parts(map.free)
    is_reached = shapely.intersects(
        shapely.multipoints([geometry.start for geometry in planned.geometries]), parts
    )
    free = reached = shapely.MultiPolygon(list(parts[is_reached]))
    unknown = [shapely.MultiPolygon()]
    if live.assumes_free_space:
        cells = live.evidence.cells
        # Far from the robots, single cells lie between two rays.
        observed = ndimage.binary_closing(cells.state == FREE, np.ones((3, 3))) | (
            cells.given != VOID
        )
        near = outline(ndimage.binary_dilation(observed), cells[:2])
        free = polygons_of(reached & (near if given is None else near | given.free))
        unknown.append(polygons_of(reached - free))
    if given is not None:
        for part in parts[~is_reached & shapely.intersects(given.free, parts)]:
            if (old := polygons_of(part & given.free)).area:
                is_hollow = _is_furniture(given, old, 0.0)
                unknown += [old] * is_hollow
                free = free if is_hollow else shapely.MultiPolygon([*free.geoms, *old.geoms])
        unknown.append(given.unknown - free)
    return space_on(
        replace(map, free=free, unknown=shapely.union_all(unknown)), planned.geometries, positions
    )


def shut_off_rooms(
    live: LiveMap, planned: TeamSpace, samples: Floats, hidden: Floats
) -> list[shapely.Geometry]:
    """Return the rooms of the given map in which new obstacles keep many `samples` `hidden`."""
    if live.given is None:
        return []
    rooms, weights = [], []
    for before, space in planned.spaces_since(live.given):
        for part in left_out_parts(space):
            room = part.buffer(space.passing_clearance)
            if room.area < _LEAST_ROOM or not before.passable.intersects(part):
                continue
            inside = shapely.contains_xy(room, *hidden.T).sum()
            share = inside / max(shapely.contains_xy(room, *samples.T).sum(), 1)
            is_room = not _is_furniture(live.first_map, part, space.passing_clearance)
            if is_room and inside:
                rooms.append(room)
                weights.append(
                    max(share * room.area / _LEAST_ROOM, inside / len(samples) / _LEAST_SHARE)
                )
    return sorted(rooms, key=lambda room: -room.area) if sum(weights) >= 1 else []


def doubtful_samples(live: LiveMap, planned: TeamSpace, hidden: Floats) -> Floats:
    """Return the `hidden` samples that robots would get to see if scans overstate obstacles."""
    if not len(hidden):
        return hidden
    slimmer = [
        geometry._replace(
            radius=max(geometry.radius - _EXCESS, 0),
            min_passage=max(geometry.min_passage - 2 * _EXCESS, 0),
        )
        for geometry in planned.geometries
    ]
    cells, map = live.evidence.cells, planned.map
    if live.hides:
        presumed = outline(only_presumed_solid(cells.given, cells.state), cells[:2])
        presumed = presumed if map.boundary.is_empty else presumed & map.boundary
        map = replace(map, free=map.free | polygons_of(presumed))
    hidden = hidden[shapely.contains_xy(map.free, *hidden.T)]
    hidden = hidden[is_searchable(TeamSpace(map, slimmer, forgiving=True), hidden)]
    # What no ray has reached and only a place between two nodes sees, lies behind a mere slit.
    in_slit = live.evidence.values_at(cells.state, hidden) != FREE
    in_slit &= shapely.contains_xy(planned.map.free, *hidden.T)
    in_slit[in_slit] = is_searchable(planned, hidden[in_slit])
    return hidden[~in_slit]


def possible_people(live: LiveMap, area: shapely.Geometry) -> list[shapely.Geometry]:
    """Return a box round each new obstacle at an `area` that is small enough to be a person."""
    cells, boxes = live.evidence.cells, []
    is_new = (cells.state == OCCUPIED) & (cells.given == FLOOR)
    pieces = ndimage.label(ndimage.binary_dilation(is_new), np.ones((3, 3)))[0]
    for window in ndimage.find_objects(pieces):
        ends = np.transpose([(axis.start, axis.stop) for axis in window[::-1]])
        low, high = (ends + cells[:2]) * CELL
        if (high - low).max() <= _WIDEST_PERSON:
            boxes.append(shapely.box(*low, *high))
    return [box for box in boxes if area.intersects(box)]


def _is_furniture(given: Map, area: shapely.Geometry, clearance: float) -> bool:
    """Tell whether an `area` is small, and much of its edge is not `clearance` from a wall."""
    if area.buffer(clearance).area > _LARGEST_FURNITURE:
        return False
    edge = area.boundary
    points = shapely.get_coordinates(edge.interpolate(np.linspace(0, 1, 100), normalized=True))
    limit = 1.1 * clearance + 2 * CELL
    return bool(np.mean(rooms_at(given.barriers, points, 2 * limit) > limit) > _MOST_NEW_WALL)
