"""How far a viewpoint surely sees in each of many sectors. That spares tracing sight lines."""

from graph_builder.geometry.buckets import row_of, slots_between
from graph_builder.geometry.walls import Walls, side, squared_gap
from graph_builder.kernels import Floats, inline_kernel, kernel
from mgsp_base.pose import Point

SECTORS = 128


@inline_kernel
def sector_of(viewpoint: Point, place: Point) -> int:
    """Return the sector of a `place`. They are numbered anticlockwise, and differ in width."""
    across, up = place[0] - viewpoint[0], place[1] - viewpoint[1]
    quarters = 1 - across / (abs(across) + abs(up) + 1e-300)
    return int((quarters if up >= 0 else 4 - quarters) * (SECTORS / 4)) % SECTORS


@kernel
def find_horizon(walls: Walls, viewpoint: Point, reach: float, horizon: Floats) -> None:
    """Write for each sector a squared distance within which it has no wall, up to `reach`."""
    buckets, segments, (x, y) = walls.buckets, walls.segments, viewpoint
    horizon[:] = reach**2
    for row in range(row_of(buckets, y - reach), row_of(buckets, y + reach) + 1):
        begin, end = slots_between(buckets, row, x - reach, x + reach)
        for wall in buckets.items[begin:end]:
            tail, head = (
                (segments[wall, 0], segments[wall, 1]),
                (segments[wall, 2], segments[wall, 3]),
            )
            gap = 0.999 * squared_gap(viewpoint, tail, head)
            if gap >= reach**2:
                continue
            if side(viewpoint, tail, head) < 0:
                tail, head = head, tail
            # A sector more to each side allows for rounding.
            first = sector_of(viewpoint, tail) - 1
            count = (sector_of(viewpoint, head) - first) % SECTORS + 2 if gap > 1e-12 else SECTORS
            for sector in range(first, first + count):
                horizon[sector % SECTORS] = min(horizon[sector % SECTORS], gap)
