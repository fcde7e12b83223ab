"""A lidar's ranges on an occupancy grid."""

import numpy as np
from numpy.typing import NDArray

# Rays are followed this many half cells at a time, so those that end early cost little.
_STRIDE = 128


def cast_rays(
    solid: NDArray[np.bool_],
    viewpoint: tuple[float, float],
    angles: NDArray[np.float64],
    reach: float,
) -> NDArray[np.float64]:
    """Return how far each ray gets before a `solid` cell, or infinity. Lengths are in cells."""
    ranges, going = np.full(len(angles), np.inf), np.arange(len(angles))
    distances, (height, width) = np.arange(0.0, reach, 0.5), solid.shape
    for first in range(0, len(distances), _STRIDE):
        along = distances[first : first + _STRIDE]
        columns = np.floor(viewpoint[0] + np.outer(np.cos(angles[going]), along)).astype(int)
        rows = np.floor(viewpoint[1] + np.outer(np.sin(angles[going]), along)).astype(int)
        inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
        hits = inside & solid[rows * inside, columns * inside]
        ended = hits.any(axis=1)
        ranges[going[ended]] = along[hits[ended].argmax(axis=1)]
        going = going[~ended & inside[:, -1]]
        if not len(going):
            break
    return ranges
