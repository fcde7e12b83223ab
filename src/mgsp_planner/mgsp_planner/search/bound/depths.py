"""How far each place lies from the starts at least, and how the map branches with that depth."""

import math
from typing import NamedTuple

import numpy as np

from graph_builder.geometry.walls import Walls, room_at
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Floats, Indices, LongIndices, inline_kernel, kernel, wide
from graph_builder.kernels.references import by_reference

NO_BRANCH = -1
# The sixteen steps, by length. They follow a line in no more than its length over `_STRAIGHTNESS`.
_STEPS = np.array(
    sorted(
        ((x, y) for x in range(-2, 3) for y in range(-2, 3) if math.gcd(x, y) == 1),
        key=lambda step: math.hypot(*step),
    )
)
_STRAIGHTNESS = math.cos(math.atan(0.5) / 2)
_KINDS = np.repeat([0, 1, 2], [4, 4, 8])
# In radii: the widest spacing at which no step leads through a wall.
_WIDEST = 0.39
_FEWEST_NODES, _MOST_NODES, _MOST_IN_BOX, _MOST_IN_RANGE = 20_000, 250_000, 2_000_000, 120
_BORDER, _CLOSED = 4, -1.0


@by_reference
class Lattice(NamedTuple):
    """Points `spacing` apart, row by row from `left` and `bottom`, with their `depths` in metres.

    Each that a robot may get near lies on one of the `branches`: a part of the map that is deeper
    than some depth, and in one piece. A branch leaves one of the `parents` at one of the `forks`.
    A parent has a higher number than its branches, and the last is the trunk, which forks at 0.
    """

    left: float
    bottom: float
    spacing: float
    columns: int
    depths: Floats
    branches: Indices
    parents: Indices
    forks: Floats


def lattice_of(team_space: TeamSpace) -> Lattice:
    """Return a lattice on which the smallest robot could drive from any of the starts."""
    geometries, floor = team_space.geometries, team_space.map.floor
    radius, (low, high) = (
        min(geometry.radius for geometry in geometries),
        np.reshape(floor.bounds, (2, 2)),
    )
    reach = min(max(geometry.sensor_range for geometry in geometries), math.dist(low, high))
    spacing = max(
        min(_WIDEST * radius, math.sqrt(floor.area / _FEWEST_NODES)),
        math.sqrt(max(floor.area / _MOST_NODES, (high - low).prod() / _MOST_IN_BOX)),
        (high - low).max() * 4 * _BORDER / _MOST_IN_BOX,
        reach / _MOST_IN_RANGE,
    )
    low = low - _BORDER * spacing
    left, bottom = low.tolist()
    columns, rows = (np.ceil((high - low) / spacing).astype(int) + _BORDER).tolist()
    depths = np.pad(np.full((rows - 4, columns - 4), np.inf), 2, constant_values=_CLOSED).ravel()
    count = len(depths)
    branches, parents = np.full((2, count + 1), NO_BRANCH, np.int32)
    lattice = Lattice(
        left, bottom, spacing, columns, depths, branches, parents, np.zeros(count + 1)
    )
    starts = np.round((np.array([geometry.start for geometry in geometries]) - low) / spacing) @ (
        1,
        columns,
    )
    # A cell that holds a robot's centre has all its corners at least this far from the walls.
    room, order = max(radius - math.sqrt(2) * spacing, 0.0), np.empty(count, np.int32)
    queues = np.empty((3, count), np.int32), np.empty((3, count)), np.zeros((3, 2), np.int64)
    starts = np.unique(starts).astype(np.int64)
    reached = _descend(lattice, team_space.map.barriers, room, starts, *queues, order)
    trunk = _branch(lattice, order[:reached], np.arange(count + 1, dtype=np.int32))
    parents[:trunk][parents[:trunk] == NO_BRANCH] = trunk
    return lattice._replace(parents=parents[: trunk + 1], forks=lattice.forks[: trunk + 1])


@inline_kernel
def place_of(lattice: Lattice, node: int) -> tuple[float, float]:
    """Return where a node is."""
    row = node // lattice.columns
    column = node - row * lattice.columns
    return lattice.left + column * lattice.spacing, lattice.bottom + row * lattice.spacing


@kernel
def _descend(
    lattice: Lattice,
    barriers: Walls,
    room: float,
    starts: LongIndices,
    queued: Indices,
    keys: Floats,
    ends: LongIndices,
    order: Indices,
) -> int:
    """Find the depths and their `order` by Dijkstra's method, and return how many are finite.

    Each length of step has a queue of its own, which is in order by itself. So no heap is needed.
    """
    depths, count = lattice.depths, 0
    for start in starts:
        depths[start], queued[0, ends[0, 1]], keys[0, ends[0, 1]] = 0.0, start, 0.0
        ends[0, 1] += 1
    while True:
        first, depth = 0, math.inf
        for kind in range(3):
            if ends[kind, 0] < ends[kind, 1] and keys[kind, ends[kind, 0]] < depth:
                first, depth = kind, keys[kind, ends[kind, 0]]
        if depth == math.inf:
            return count
        node = queued[first, ends[first, 0]]
        ends[first, 0] += 1
        if depth > depths[node]:
            continue
        order[count] = node
        count += 1
        for step in range(len(_STEPS)):
            across, up, kind = _STEPS[step, 0], _STEPS[step, 1], _KINDS[step]
            other = node + across + up * lattice.columns
            deeper = depth + _STRAIGHTNESS * lattice.spacing * math.sqrt(across**2 + up**2)
            if deeper >= depths[other]:
                continue
            if depths[other] == math.inf and (
                room_at(barriers, place_of(lattice, other), 2 * room) < room
            ):
                depths[other] = _CLOSED
                continue
            depths[other], queued[kind, ends[kind, 1]] = deeper, other
            keys[kind, ends[kind, 1]] = deeper
            ends[kind, 1] += 1


@kernel
def _branch(lattice: Lattice, order: Indices, joined: Indices) -> int:
    """Add the nodes from the deepest up, and return the number that is left for the trunk.

    `joined` leads from a branch toward the one that it has become a part of by now.
    """
    count = 0
    for rank in range(len(order) - 1, -1, -1):
        node, own, last = order[rank], NO_BRANCH, NO_BRANCH
        for step in range(len(_STEPS)):
            other = wide(
                lattice.branches[node + _STEPS[step, 0] + _STEPS[step, 1] * lattice.columns]
            )
            if other == NO_BRANCH or other == last:  # noqa: SIM109
                continue
            last = other
            while joined[other] != other:
                joined[other] = joined[joined[other]]
                other = wide(joined[other])
            if own != NO_BRANCH and own != other:
                for branch in (own, other):
                    if branch != count:
                        joined[branch] = lattice.parents[branch] = count
                        lattice.forks[branch] = lattice.depths[node]
                other = count
            own = other
        own = count if own == NO_BRANCH else own
        lattice.branches[node] = own
        count += own == count
    return count
