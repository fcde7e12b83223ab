"""Seeded floor plans and routing instances, for whoever lacks the public data."""

from itertools import product
from pathlib import Path

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

_FOLDER = Path(__file__).parent.parent / "out" / "generated"
_ROOM, _WALL, _DOOR = 5.0, 0.2, 1.0
_EXTRA_DOOR_CHANCE = 0.2
_PILLAR_SPACING = 5.0


def rooms(columns: int, rows: int) -> Path:
    """Write a floor of square rooms, joined by a random tree of doors and a few more doors."""
    rng = np.random.default_rng([columns, rows])
    corners = _ROOM * np.array(list(product(range(columns), range(rows))))
    apart = np.abs(corners[:, None] - corners).sum(axis=2)
    first, second = np.nonzero(np.triu(apart == _ROOM))
    walls = coo_array((1 + rng.random(len(first)), (first, second)), shape=apart.shape)
    tree = minimum_spanning_tree(walls).toarray()
    free = [shapely.box(*corner, *(corner + _ROOM - _WALL)) for corner in corners]
    for one, other in zip(first, second, strict=True):
        if tree[one, other] or rng.random() < _EXTRA_DOOR_CHANCE:
            along_wall = (corners[other] - corners[one])[::-1] / _ROOM
            middle = (corners[one] + corners[other] + _ROOM - _WALL) / 2
            centre = middle + rng.uniform(-1.5, 1.5) * along_wall
            free.append(shapely.box(*(centre - _DOOR / 2), *(centre + _DOOR / 2)))
    return _written(f"rooms-{columns}x{rows}.wkt", shapely.union_all(free).wkt)


def pillars(columns: int, rows: int) -> Path:
    """Write a hall with one turned, square pillar of random size in each cell of a grid."""
    rng = np.random.default_rng([columns, rows])
    obstacles = []
    for cell in product(range(columns), range(rows)):
        centre = _PILLAR_SPACING * (np.add(cell, 0.5) + rng.uniform(-0.1, 0.1, 2))
        square = shapely.Point(centre).buffer(rng.uniform(0.4, 1.4), quad_segs=1)
        obstacles.append(shapely.affinity.rotate(square, rng.uniform(0, 90)))
    hall = shapely.box(0, 0, _PILLAR_SPACING * columns, _PILLAR_SPACING * rows)
    free = hall.difference(shapely.union_all(obstacles))
    return _written(f"pillars-{columns}x{rows}.wkt", free.wkt)


def uniform_instance(size: int) -> Path:
    """Write a TSPLIB file of this many vertices, spread evenly at random over a square."""
    points = np.random.default_rng(size).integers(0, 10_000, (size, 2))
    lines = [f"DIMENSION : {size}", "EDGE_WEIGHT_TYPE : EUC_2D", "NODE_COORD_SECTION"]
    lines += [f"{number} {x} {y}" for number, (x, y) in enumerate(points, 1)]
    return _written(f"uniform{size}.tsp", "\n".join(lines))


def _written(name: str, text: str) -> Path:
    """Leave a file alone if it has this text, since another process may be reading it."""
    file = _FOLDER / name
    if not file.exists() or file.read_text() != text:
        _FOLDER.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    return file
