"""The colours of every picture and page."""

# Okabe and Ito's palette, which stays distinct for the colour-blind.
ROBOT_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
WALL, CUT_OFF, SEEN, UNSEEN, EARLIER = "#565b63", "#d9dce1", "#fcefb4", "#c1121f", "#a0a4ab"
UNKNOWN, BLOCKED, OPENED = "#b39ddb", "#8c510a", "#01665e"
# A heat map has these, from the likeliest places down. Each is for more than one of these fractions
# of the highest probability at the start, and the last for the rest.
HEAT = ("#f4918a", "#fcae8a", "#fec98a", "#ffdf94", "#fff0b3", "#fffbe0", "#ffffff")
HEAT_LEVELS = (0.5, 0.25, 0.1, 0.05, 0.02, 0.005)
_DASHES = ("-", "--", ":")


def colour_of(robot: int) -> str:
    """Return the colour of the robot with this number, counted from 0."""
    return ROBOT_COLOURS[robot % len(ROBOT_COLOURS)]


def dashes_of(robot: int) -> str:
    """Return the line style that tells apart robots of one colour."""
    return _DASHES[robot // len(ROBOT_COLOURS) % len(_DASHES)]
