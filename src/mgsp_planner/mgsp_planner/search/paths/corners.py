"""Fits the corners of a path to the way in which Nav2 takes them."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import shapely

from graph_builder.geometry.walls import leg_is_clear, rooms_at
from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.roadmap import Roadmap
from graph_builder.kernels import Floats
from mgsp_base.pose import Point

# Metres beyond the margin within which a corner hugs a wall.
_HUGGING = 0.15
# Metres round an obstacle. Sent past a smaller one, such as a chair's leg, Nav2 may choose its
# other side, however narrow the gap there is.
_POST = 5.5
# Radians. A corner that turns by more is there for the view from it.
_SHARP = 1.0


def bends(roadmap: Roadmap, path: Sequence[Point]) -> tuple[int, ...]:
    """Return the numbers of the corners of `path` that only lead round a wall."""
    if len(path) < 3:
        return ()
    space, points = roadmap.space, np.array(path)
    inward = _unit(np.diff(_unit(np.diff(points, axis=0)), axis=0))
    hugging = space.clearance + roadmap.margin + _HUGGING
    rooms, inner = (
        rooms_at(space.map.barriers, points[1:-1] + metres * inward, 2 * hugging)
        for metres in (0.0, space.clearance)
    )
    is_bend = (rooms < hugging) & (inner < rooms - space.clearance / 2)
    is_bend &= ~shapely.dwithin(_posts(space), shapely.points(points[1:-1]), hugging)
    return tuple((1 + np.flatnonzero(is_bend)).tolist())


def drawn_out(roadmap: Roadmap, path: Sequence[Point], metres: float) -> list[Point]:
    """Return `path` with its sharp corners and its end up to so many `metres` further out.

    A robot that turns that much too early then gets to where the plan has it look.
    """
    points = list(path)
    if len(points) < 2 or metres <= 0:
        return points
    legs = _unit(np.diff(points, axis=0))
    outward, hugs = np.vstack([-np.diff(legs, axis=0), 2 * legs[-1]]), bends(roadmap, path)
    barriers, roomy = roadmap.space.map.barriers, roadmap.space.clearance + roadmap.margin
    is_sharp = np.hypot(*outward.T) > 2 * math.sin(_SHARP / 2)
    for number in set((1 + np.flatnonzero(is_sharp)).tolist()) - set(hugs):
        for fraction in (1.0, 0.5):
            x, y = (points[number] + fraction * metres * _unit(outward[number - 1])).tolist()
            ends = points[number - 1 : number + 2]
            if all(leg_is_clear(barriers, end, (x, y), 0.9 * roomy) for end in ends):
                points[number] = x, y
                break
    return points


@lru_cache(maxsize=8)
def _posts(space: ConfigurationSpace) -> shapely.Geometry:
    """Return the outlines of the small obstacles that a robot fits all the way round."""
    holes = [ring for part in shapely.get_parts(space.drivable) for ring in part.interiors]
    robots = shapely.MultiLineString([ring.coords for ring in holes if ring.length < _POST])
    shapely.prepare(robots)
    return robots


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(1e-9)
