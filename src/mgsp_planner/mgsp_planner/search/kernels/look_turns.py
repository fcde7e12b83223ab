"""How a robot with a camera may turn to look at the end of a leg.

Look turn 0 is none. The next ones face one of `DIRECTIONS` on the map by the shorter way, and the
last two turn left or right until the robot has seen all round.

A robot whose detector misses may then wait. Its look turn is one of those above, plus `LOOK_TURNS`
times one of the `WAITS`, of which 0 is none.
"""

import math

from graph_builder.kernels import inline_kernel, kernel

DIRECTIONS = 12
SPIN_LEFT, SPIN_RIGHT, LOOK_TURNS = range(DIRECTIONS + 1, DIRECTIONS + 4)
WAITS = 12
# Each wait is so many times as long as the one before.
WAIT_GROWTH = 1.5
# Radians. A longer turn is ordered in steps, since a navigator turns by the shorter way.
_LONGEST_STEP = 2.1
_LEAST_TURN = 0.01


@inline_kernel
def wrapped(angle: float) -> float:
    """Return the same direction, from -pi up to pi."""
    return (angle + math.pi) % math.tau - math.pi


@inline_kernel
def facing(heading: float) -> int:
    """Return the look turn that faces nearest to `heading`."""
    return 1 + math.floor(heading / math.tau * DIRECTIONS + 0.5) % DIRECTIONS


@inline_kernel
def wait_of(look_turn: int, least_wait: float) -> float:
    """Return the seconds for which a robot waits after this look turn."""
    level = look_turn // LOOK_TURNS
    return least_wait * WAIT_GROWTH ** (level - 1) if level else 0.0


@kernel
def angle_of(look_turn: int, heading: float, view: float) -> float:
    """Return how far to the left a robot with this `heading` and field of `view` turns."""
    if look_turn >= SPIN_LEFT:
        return math.tau - view if look_turn == SPIN_LEFT else view - math.tau
    return wrapped((look_turn - 1) * math.tau / DIRECTIONS - heading) if look_turn else 0.0


def yaws_of(look_turn: int, heading: float, view: float) -> list[float]:
    """Return the headings to order one after another, for a robot to make this look turn."""
    angle = angle_of(look_turn, heading, view)
    steps = math.ceil(abs(angle) / _LONGEST_STEP) if abs(angle) >= _LEAST_TURN else 0
    turns = (angle * step / steps for step in range(1, steps + 1))
    return [math.remainder(heading + turn, math.tau) for turn in turns]
