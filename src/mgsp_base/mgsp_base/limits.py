"""The most that mgsp takes. Each is checked before the work or the memory that it bounds."""

from mgsp_base.errors import InputError

MEGABYTE = 10**6
# Bytes of a file. Bags are streamed, so they have no limit.
MOST_YAML, MOST_TEXT, MOST_JSON, MOST_IMAGE = 50_000, 32 * MEGABYTE, 128 * MEGABYTE, 256 * MEGABYTE
# What a few bytes can grow into: JSON's lists and objects, its values, and packed arrays.
MOST_LISTS, MOST_VALUES, MOST_UNPACKED = 2_000_000, 6_000_000, 256 * MEGABYTE
MOST_NESTING = 32
MOST_PIXELS = 64_000_000
MOST_VERTICES = 500_000
# Points at which the sides of a file's polygons cross each other.
MOST_CROSSINGS = 20_000
# Pairs of those sides whose bounding boxes overlap, each of which must be tested for a crossing.
MOST_OVERLAPS = 50_000_000
# Metres from one end of a map to the other, and from its frame's origin, which admits UTM.
MOST_SPAN, MOST_COORDINATE = 20_000, 10**8
MOST_ROBOTS, MOST_ROUTES = 256, 10_000
# Metres. A robot that is further from any drivable place is not on a bad cell, but off the map.
FURTHEST_START_MOVE = 1.0
# Metres that a pose may move beyond what the robot drove, and seconds that a longer jump must last.
LARGEST_CORRECTION, JUMP_MUST_LAST = 0.3, 3.0


def require_at_most(what: str, amount: float, most: int, mend: str) -> None:
    """Refuse an `amount` of `what` that is over the limit."""
    if amount > most:
        shown = f"{amount:,.0f}" if amount < 10**15 else "countless"
        raise InputError(f"{shown} {what} are over the limit of {most:,}; {mend}")
