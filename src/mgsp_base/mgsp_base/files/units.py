"""The units that a column's name may give, each with its worth in the unit that mgsp uses."""

import math

SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "\N{GREEK SMALL LETTER MU}s", "usec", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nsec", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minutes"), 60.0),
}
METRES = {
    **dict.fromkeys(("m", "metres", "meters"), 1.0),
    "cm": 0.01,
    "mm": 0.001,
    **dict.fromkeys(("ft", "feet"), 0.3048),
    **dict.fromkeys(("in", "inches"), 0.0254),
}
RADIANS = {
    **dict.fromkeys(("rad", "radians"), 1.0),
    **dict.fromkeys(("deg", "degrees", "°"), math.pi / 180),
}
SHARES = {"0-1": 1.0, **dict.fromkeys(("%", "percent", "per cent"), 0.01)}
