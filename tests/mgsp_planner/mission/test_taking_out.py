"""The operator takes a robot out of a search, and puts it back."""

import pytest

import mgsp
from mgsp_planner.mission.inputs import PutBack, TakeOut
from search_sim.embedded.simulation import Simulation
from tests.support.floor_plans import room
from tests.support.missions import restart


@pytest.fixture(scope="module")
def plan():
    robots = [mgsp.Robot(name=name, start=(x, 2)) for name, x in (("ant", 9), ("bee", 11))]
    return mgsp.plan_search(room(20, 4), robots, mgsp.Settings(iterations=1))


def test_the_others_take_over_and_the_robot_stays_where_it_was(plan):
    simulation = Simulation.of_plan(plan)
    simulation.tell(TakeOut("ant"))
    run = simulation.finish()
    assert run.outcome.value == "exhausted"
    assert abs(run.tracks["ant"][:, 1] - 9).max() < 0.1


def test_nothing_counts_as_seen_by_it_until_it_is_put_back(plan):
    simulation = Simulation.of_plan(plan)
    mission = simulation.mission
    for name in ("ant", "bee"):
        simulation.tell(TakeOut(name))
    for _ in range(10):
        simulation.step()
    before = mission.belief.tally.coverage
    simulation.world.robots["ant"].follow([(2.0, 2.0)])
    for _ in range(200):
        simulation.step()
    assert (simulation.world.robots["ant"].position[0] < 3, mission.belief.tally.coverage) == (
        True,
        before,
    )
    simulation.tell(PutBack("ant"))
    assert simulation.finish().outcome.value == "exhausted"


def test_it_stays_out_after_a_restart_and_refusals_name_their_cause(plan, tmp_path):
    simulation = Simulation.of_plan(plan)
    simulation.tell(TakeOut("bee"))
    restart(simulation, tmp_path)
    for order, cause in (
        (TakeOut("bee"), "out already"),
        (PutBack("ant"), "was not taken out"),
        (TakeOut("cat"), "give one of ant, bee"),
    ):
        with pytest.raises(mgsp.InputError, match=cause):
            simulation.tell(order)
