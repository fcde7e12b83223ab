import math

import pytest

from graph_builder.space import Space
from mgsp_planner.mission import SILENCE, Mission, Outcome
from tests.simulator.plans import CORRIDOR, plan_of

ENDS = {"west": [(1, 1), (9, 1)], "east": [(19, 1), (11, 1)]}


@pytest.fixture
def mission():
    plan = plan_of(CORRIDOR, ENDS)
    return Mission(plan, Space(CORRIDOR, 0.22, [(1, 1)]), first_revision=7)


def walk(mission, robot, xs):
    for x in xs:
        mission.report(robot, 1.0, (x, 1.0), revision=7, remaining=0 if x == xs[-1] else 1)


def test_orders_are_the_plans_waypoints(mission):
    assert mission.orders == {"west": (7, [(9, 1)]), "east": (7, [(11, 1)])}


def test_coverage_is_what_the_reported_position_sees(mission):
    walk(mission, "west", [10])
    # A disc of radius 3 within a strip of half-width 1.
    seen = 2 * (math.sqrt(8) + 9 * math.asin(1 / 3))
    assert mission.coverage == pytest.approx(seen / CORRIDOR.free.area, abs=0.005)


def test_search_is_exhausted_once_every_robot_has_driven_its_route(mission):
    walk(mission, "west", range(1, 10))
    mission.update(1.0)
    assert mission.outcome is None
    walk(mission, "east", range(19, 10, -1))
    mission.update(1.0)
    assert mission.outcome is Outcome.EXHAUSTED


def test_robots_that_finish_without_moving_leave_it_incomplete(mission):
    walk(mission, "west", [1])
    walk(mission, "east", [19])
    mission.update(1.0)
    assert mission.outcome is Outcome.INCOMPLETE


def test_robot_that_never_takes_its_order_is_not_waited_for_long(mission):
    walk(mission, "west", range(1, 10))
    mission.report("east", SILENCE, (19, 1), revision=6, remaining=0)
    mission.update(SILENCE)
    assert mission.outcome is None
    mission.update(SILENCE + 1)
    assert mission.outcome is Outcome.INCOMPLETE


def test_finding_stops_every_robot_and_stands(mission):
    mission.end(Outcome.FOUND)
    mission.update(2 * SILENCE)
    assert mission.outcome is Outcome.FOUND
    assert mission.orders == {"west": (8, []), "east": (8, [])}
