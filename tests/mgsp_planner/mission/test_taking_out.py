"""The operator takes a robot out of a search, and puts it back."""

import pytest

import mgsp
from mgsp_planner.mission import operator
from mgsp_planner.mission.saved_mission import SavedMission
from search_sim.embedded.simulation import Simulation
from tests.support.floor_plans import room


@pytest.fixture(scope="module")
def plan():
    robots = [mgsp.Robot(name=name, start=(x, 2)) for name, x in (("ant", 9), ("bee", 11))]
    return mgsp.plan_search(room(20, 4), robots, mgsp.Settings(iterations=1))


def test_the_others_take_over_and_the_robot_stays_where_it_was(plan):
    simulation = Simulation.of_plan(plan)
    operator.take_out(simulation.mission, "ant")
    run = simulation.finish()
    assert run.outcome.value == "exhausted"
    assert abs(run.tracks["ant"][:, 1] - 9).max() < 0.1


def test_nothing_counts_as_seen_by_it_until_it_is_put_back(plan):
    simulation = Simulation.of_plan(plan)
    mission = simulation.mission
    for name in ("ant", "bee"):
        operator.take_out(mission, name)
    for _ in range(10):
        simulation.step()
    before = mission.belief.coverage
    simulation.world.robots["ant"].follow([(2.0, 2.0)])
    for _ in range(200):
        simulation.step()
    assert (simulation.world.robots["ant"].position[0] < 3, mission.belief.coverage) == (
        True,
        before,
    )
    operator.put_back(mission, "ant")
    assert simulation.finish().outcome.value == "exhausted"


def test_it_stays_out_after_a_restart_and_refusals_name_their_cause(plan, tmp_path):
    mission = Simulation.of_plan(plan).mission
    operator.take_out(mission, "bee")
    SavedMission.of(mission).save(tmp_path / "state.json")
    saved = SavedMission.load(tmp_path / "state.json")
    mission = saved.restore(mission.problem, mission.roadmap.team_roadmap)
    for command, name, cause in (
        (operator.take_out, "bee", "out already"),
        (operator.put_back, "ant", "was not taken out"),
        (operator.take_out, "cat", "give one of ant, bee"),
    ):
        with pytest.raises(mgsp.InputError, match=cause):
            command(mission, name)
