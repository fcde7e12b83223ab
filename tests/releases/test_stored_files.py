"""Files as the releases stored them. A sample in `stored/` is never changed, only added."""

import json
from pathlib import Path

import numpy as np
import pytest

import mgsp
from mgsp_planner.mission.observations.records import Hinted, Look
from mgsp_planner.mission.saved_mission import SavedMission
from mgsp_planner.model.search_description import SearchDescription

FIRST, SECOND = (Path(__file__).parent / "stored" / name for name in ("d97b013", "6ae7973"))
PACKED_LOOKS = "looks_by_robot", "rows", "limits", "timings"
each_release = pytest.mark.parametrize("folder", [FIRST, SECOND], ids=lambda folder: folder.name)


@each_release
@pytest.mark.parametrize(
    ("kind", "load"),
    [("plan", mgsp.Plan.load), ("run", mgsp.Run.load), ("mission", SavedMission.load)],
)
def test_a_file_of_version_1_opens_whole(folder, kind, load, tmp_path):
    load(folder / f"{kind}-1.json").save(tmp_path / "again.json")
    before, after = (
        json.loads(file.read_text(), parse_float=lambda text: round(float(text), 6))
        for file in (folder / f"{kind}-1.json", tmp_path / "again.json")
    )
    if kind == "run":
        before |= {f"claimed_{key}": before.pop(key) for key in ("coverage", "unseen")}
    assert stored_keys_of(after, before) == stored_keys_of(before, before)


def test_an_older_plan_gets_its_probability_of_detection():
    """Its prior weighs 4 on the 6 m² of a closed room, and 1 on the 24 m² that robots see."""
    plan = mgsp.Plan.load(SECOND / "plan-1.json")
    assert plan.out_of_reach_probability == pytest.approx(0.5, abs=0.002)
    assert plan.probability_of_detection == pytest.approx(plan.coverage / 2, abs=0.002)


@each_release
def test_an_older_plan_and_run_score_as_they_said(folder, command):
    for kind in ("plan", "run"):
        stated = json.loads((folder / f"{kind}-1.json").read_text())["coverage"]
        assert command("evaluate", folder / f"{kind}-1.json", "--output", "score.json")[0] == 0
        scored = json.loads(Path("score.json").read_text())["coverage"]
        # The second's detectors miss, and it took each repetition of a view for a new chance.
        assert stated - (0.01 if folder == FIRST else 0.06) < scored < stated + 0.01


def test_a_plan_of_version_1_still_takes_any_gap_that_its_robots_fit():
    plan = mgsp.Plan.load(FIRST / "plan-1.json")
    assert [route.robot.min_passage for route in plan.routes] == [0, 0]
    assert (plan.out_of_reach_area, plan.narrow_area) == (0, 0)


@pytest.mark.parametrize(("folder", "area"), [(FIRST, 17.5), (SECOND, 30)])
def test_a_search_description_of_version_1_opens_whole(folder, area):
    file = folder / "briefing-1.json"
    description = SearchDescription.from_text(file.read_text(), file)
    before, after = json.loads(file.read_text()), json.loads(description.to_text())
    assert stored_keys_of(after, before) == stored_keys_of(before, before)
    assert description.map.free.area == area


def test_a_scenario_of_version_1_opens_whole():
    scenario = mgsp.read_scenario(FIRST / "scenario-1.yaml")
    ant = {"start": (1, 1, 0.5), "radius": 0.12, "field_of_view": 1.5, "checkpoints": ((3, 1),)}
    bee = {"start": (2, 1), "speed": 1, "turn_rate": 2, "range_limit": 60, "return_to_start": True}
    assert list(scenario.robots) == [
        mgsp.Robot(name="ant", sensor_range=2, **ant),
        mgsp.Robot(name="bee", sensor_range=2, **bee),
    ]
    assert scenario.settings == mgsp.Settings(margin=0.05, coverage=0.9)
    assert scenario.map.free.area == 18


def test_the_later_keys_of_a_scenario_open_too():
    scenario = mgsp.read_scenario(SECOND / "scenario-1.yaml")
    ant, bee = scenario.robots
    assert (ant.detection, ant.min_passage) == (((1, 0.6), (3, 0.1)), 0.7)
    assert (bee.detection, bee.min_passage) == (((1, 0.9), (2, 0.5)), None)
    assert (scenario.settings.scans_hide, scenario.map.boundary.area) == (False, 18)


@each_release
def test_a_stored_mission_keeps_each_look_with_its_robot(folder, tmp_path):
    SavedMission.load(folder / "mission-1.json").save(tmp_path / "again.json")
    before, after = (
        [record for record in SavedMission.load(file).records if isinstance(record, Look)]
        for file in (folder / "mission-1.json", tmp_path / "again.json")
    )
    assert [look.stamp.source for look in after] == [look.stamp.source for look in before] != []
    assert np.allclose([look.pose for look in after], [look.pose for look in before], atol=1e-3)


def stored_keys_of(document, stored):
    """Leave out the keys that have been added since, the version and the maps.

    A ring may come back from another corner, and packed arrays from another zlib.
    """
    if isinstance(stored, list):
        return [stored_keys_of(*pair) for pair in zip(document, stored, strict=True)]
    if not isinstance(stored, dict):
        return document
    keys = stored.keys() - {"version", "map", "corrected_map", "looks", "cells", *PACKED_LOOKS}
    return {key: stored_keys_of(document[key], stored[key]) for key in keys}


def test_the_stored_map_and_memory_mean_what_they_did():
    map = mgsp.Plan.load(FIRST / "plan-1.json").map
    assert (map.free.area, map.keep_out.bounds) == (17.5, (5, 2, 6, 3))
    assert map.prior.weights_at(np.array([(1.0, 1), (4, 1)])).tolist() == [1, 2]
    looks = SavedMission.load(FIRST / "mission-1.json").records
    assert {(1, 1), (2, 1)} <= {look.pose[:2] for look in looks}
    records = SavedMission.load(SECOND / "mission-1.json").records
    assert {look.stamp.source for look in records if isinstance(look, Look)} == {"", "ant", "bee"}
    hints = [record.hint for record in records if isinstance(record, Hinted)]
    assert [(hint.area.bounds, hint.weight) for hint in hints] == [((0, 2, 1, 3), 0)]
