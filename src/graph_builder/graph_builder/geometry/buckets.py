"""A uniform grid of buckets, through which kernels find the walls or points near a place."""

from typing import NamedTuple

import numpy as np

from graph_builder.kernels import Floats, Indices, inline_kernel
from graph_builder.kernels.references import by_reference

_MOST_A_SIDE = 2048


@by_reference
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
    # Column by column is ten times as fast as along the first axis.
    origin = np.array([values.min() if len(values) else 0.0 for values in low.T])
    extent = np.array([values.max() if len(values) else 0.0 for values in high.T]) - origin
    size = max(float(size), float(extent.max()) / _MOST_A_SIDE)
    columns, rows = (int(side / size) + 1 for side in extent)
    corner = ((low - origin) / size).astype(np.int64)
    box, bucket = np.arange(len(low)), corner[:, 1] * columns + corner[:, 0]
    if high is not low:
        spans = ((high - origin) / size).astype(np.int64) - corner + 1
        counts = spans.prod(axis=1)
        box = np.repeat(box, counts)
        up, across = np.divmod(np.arange(len(box)) - (counts.cumsum() - counts)[box], spans[box, 0])
        bucket = bucket[box] + up * columns + across
    first = np.r_[0, np.bincount(bucket, minlength=columns * rows).cumsum()].astype(np.int32)
    # NumPy sorts numbers of up to 16 bits in linear time.
    order = np.argsort(bucket.astype(np.min_scalar_type(columns * rows)), kind="stable")
    items = box[order].astype(np.int32)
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
