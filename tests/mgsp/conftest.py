import pytest

import mgsp
from tests.support.floor_plans import room

MARKUP = "<img src=x onerror=alert(1)></script>$a_b$"
FORMULA = '=1+1, "Zoë"'


@pytest.fixture(scope="session")
def plan():
    """Two robots with awkward names search two halls, beside a closed room."""
    map = room(16, 8, (6.9, 0, 7.1, 3), (6.9, 5, 7.1, 8), (13.9, 0, 14.1, 8))
    robots = [mgsp.Robot(name=name, start=(1, 1), sensor_range=2) for name in (MARKUP, FORMULA)]
    return mgsp.plan_search(map, robots, mgsp.Settings(iterations=2, coverage=0.97))


@pytest.fixture(scope="session")
def run(plan):
    return mgsp.simulate(plan, faults=mgsp.Faults(fail={MARKUP: 10}))
