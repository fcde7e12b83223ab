"""Whether a robot has rounded a corner that its goal lies beyond."""

import math

from mgsp_base.polyline import Polyline
from mgsp_base.protocol import RouteCommand
from robot_executor.driving.lookahead import Lookahead


def heading_past_the_corners(points, position):
    lookahead = Lookahead(RouteCommand(1, points), Polyline(points), 2.5, 0.3)
    assert lookahead.waypoint(1, position, position[0], math.inf) == len(points) - 1
    return lookahead


def test_a_short_spur_that_the_robot_has_driven_by_is_behind_it():
    lookahead = heading_past_the_corners([(0, 0), (2, 0), (1.8, -0.05), (5, 0)], (0.2, 0))
    assert not lookahead.is_past(1, (1.5, 0.2))
    assert lookahead.is_past(1, (2.8, 0.2))


def test_a_hairpin_far_ahead_is_not_behind_it_on_either_side():
    lookahead = heading_past_the_corners([(0, 0), (2, 0), (1.8, -0.05)], (0.1, 0))
    assert not any(lookahead.is_past(1, (0.3, y)) for y in (-0.4, 0.4))
