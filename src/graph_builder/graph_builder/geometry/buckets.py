"""A uniform grid of buckets, through which kernels find the walls or points near a place."""

from typing import NamedTuple

import numpy as np

from graph_builder.kernels import Floats, Indices, inline_kernel

_MOST_A_SIDE = 2048


class Buckets(NamedTuple):
    """Bucket `row * columns + column` holds `items[first[bucket]:first[bucket + 1]]`."""

    left: float
    bottom: float
    size: float
    columns: int
    rows: int
    first: Indices
    items: Indices


def bucket_boxes(low: Floats, high: Floats, size: float) -> Buckets:
    """File each box, given by its `low` and `high` corners, in every bucket that it overlaps."""
    origin = low.min(axis=0) if len(low) else np.zeros(2)
    extent = high.max(axis=0) - origin if len(low) else np.zeros(2)
    size = max(float(size), float(extent.max()) / _MOST_A_SIDE)
    columns, rows = (int(side / size) + 1 for side in extent)
    corner = ((low - origin) / size).astype(np.int64)
    spans = ((high - origin) / size).astype(np.int64) - corner + 1
    counts = spans.prod(axis=1)
    box = np.repeat(np.arange(len(low)), counts)
    up, across = np.divmod(np.arange(len(box)) - (counts.cumsum() - counts)[box], spans[box, 0])
    bucket = (corner[box, 1] + up) * columns + corner[box, 0] + across
    first = np.r_[0, np.bincount(bucket, minlength=columns * rows).cumsum()].astype(np.int32)
    items = box[np.argsort(bucket, kind="stable")].astype(np.int32)
    return Buckets(float(origin[0]), float(origin[1]), size, columns, rows, first, items)


@inline_kernel
def column_of(buckets: Buckets, x: float) -> int:
    """Return the column that holds `x`, or the nearest one."""
    return int(min(max((x - buckets.left) / buckets.size, 0.0), buckets.columns - 1.0))


@inline_kernel
def row_of(buckets: Buckets, y: float) -> int:
    """Return the row that holds `y`, or the nearest one."""
    return int(min(max((y - buckets.bottom) / buckets.size, 0.0), buckets.rows - 1.0))


@inline_kernel
def slots_between(buckets: Buckets, row: int, left: float, right: float) -> tuple[int, int]:
    """Return the range of `items` in the buckets of `row` from x = `left` to `right`."""
    start = row * buckets.columns
    return (
        buckets.first[start + column_of(buckets, left)],
        buckets.first[start + column_of(buckets, right) + 1],
    )
