"""A flat of three rooms in cells of 5 cm, to be spoilt in the ways that users' maps are."""

import numpy as np
from PIL import Image

CELL = 0.05
FREE, WALL, UNKNOWN = 254, 0, 205
# Each room is 3.9 by 5.8 m, and each of the two doors 0.1 by 1 m.
ROOM, DOOR = 3.9 * 5.8, 0.1
AREA = 3 * ROOM + 2 * DOOR
EAST_DOOR = np.s_[80:100, 160:162]


def flat():
    """Return the greys, with the bottom row first."""
    greys = np.full((120, 242), WALL, dtype=np.uint8)
    for left in (2, 82, 162):
        greys[2:-2, left : left + 78] = FREE
    greys[20:40, 80:82] = greys[EAST_DOOR] = FREE
    return greys


def write_map(folder, greys, origin=(0, 0), name="flat"):
    Image.fromarray(greys[::-1]).save(folder / f"{name}.png")
    file = folder / f"{name}.yaml"
    file.write_text(
        f"image: {name}.png\nresolution: {CELL}\norigin: [{origin[0]}, {origin[1]}, 0]\n"
        "negate: 0\nfree_thresh: 0.196\noccupied_thresh: 0.65\n"
    )
    return file
