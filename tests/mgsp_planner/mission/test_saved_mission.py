import json
import subprocess
import sys

import pytest

from mgsp_base.errors import InputError
from mgsp_planner.mission.saved_mission import SavedMission
from mgsp_planner.model.ending import Outcome
from search_sim.embedded.faults import Faults
from search_sim.embedded.simulation import Setup, Simulation
from tests.conftest import ROOT
from tests.mgsp_planner.mission.test_faults import NEAR_DOOR, plan


def interrupt(folder):
    simulation = Simulation.of_plan(plan(), Setup(faults=Faults(obstacles=[NEAR_DOOR])))
    while simulation.world.time < 40:
        simulation.step()
    SavedMission.of(simulation.mission).save(folder / "state.json")
    return simulation, folder / "state.json"


@pytest.fixture
def interrupted(tmp_path):
    return interrupt(tmp_path)


@pytest.fixture(scope="module")
def state_text(tmp_path_factory):
    return interrupt(tmp_path_factory.mktemp("state"))[1].read_text()


def test_mission_goes_on_from_its_file(interrupted):
    simulation, file = interrupted
    old = simulation.mission
    simulation.mission = new = SavedMission.load(file).restore(
        old.belief.problem, old.belief.roadmap
    )
    assert (new.time, new.belief.tally.coverage) == pytest.approx(
        (old.time, old.belief.tally.coverage), abs=0.001
    )
    assert new.belief.blockages == old.belief.blockages
    assert new.belief.blockages.zones
    while new.outcome is None:
        simulation.step()
    assert new.outcome is Outcome.EXHAUSTED
    assert not any("cannot" in event.text for event in new.events.latest)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 3}, "upgrade mgsp"),
        ({"looks": "AAAA"}, "damaged"),
        ({"robots": []}, "number of robots"),
        ({"time": float("nan")}, "time is nan"),
        ({"blockages": 3}, "damaged"),
        ({"phase": "dancing"}, "damaged"),
    ],
)
def test_damaged_state_is_refused_by_name(state_text, tmp_path, change, cause):
    file = tmp_path / "state.json"
    file.write_text(json.dumps(json.loads(state_text) | change))
    with pytest.raises(InputError, match=f"state.json: .*{cause}"):
        SavedMission.load(file)


def test_warm_up_leaves_no_kernel_to_compile():
    script = """
import sys
from mgsp_planner.mission.warm_up import warm_up
from tests.mgsp_planner.mission.test_faults import NEAR_DOOR, TWO_DOORS, mgsp, searched
from search_sim.embedded.world import World

def compiled():
    modules = [it for name, it in sys.modules.items() if name.startswith("mgsp_planner")]
    kernels = {it for module in modules for it in vars(module).values() if hasattr(it, "py_func")}
    return {(it.__name__, str(types)) for it in kernels for types in it.signatures}

warm_up()
World(TWO_DOORS, [mgsp.Robot(name="a", start=(1, 1))])
before = compiled()
searched(fail={"a": 15}, obstacles=[NEAR_DOOR])
assert before and compiled() == before, compiled() - before
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
