"""Files as earlier versions stored them. A sample in `stored/` is never changed, only added."""

import json
from pathlib import Path

import numpy as np
import pytest

import mgsp
from mgsp_planner.mission.saved_mission import SavedMission
from mgsp_planner.mission.search_description import SearchDescription

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize(
    ("kind", "load"),
    [("plan", mgsp.Plan.load), ("run", mgsp.Run.load), ("mission", SavedMission.load)],
)
def test_a_file_of_version_1_opens_whole(kind, load, tmp_path):
    load(STORED / f"{kind}-1.json").save(tmp_path / "again.json")
    before, after = (
        json.loads(file.read_text(), parse_float=lambda text: round(float(text), 6))
        for file in (STORED / f"{kind}-1.json", tmp_path / "again.json")
    )
    assert stored_keys_of(after, before) == stored_keys_of(before, before)


def test_a_plan_of_version_1_still_takes_any_gap_that_its_robots_fit():
    plan = mgsp.Plan.load(STORED / "plan-1.json")
    assert [route.robot.min_passage for route in plan.routes] == [0, 0]
    assert (plan.out_of_reach_area, plan.narrow_area) == (0, 0)


def test_a_search_description_of_version_1_opens_whole():
    file = STORED / "briefing-1.json"
    description = SearchDescription.from_text(file.read_text(), file)
    before, after = json.loads(file.read_text()), json.loads(description.to_text())
    assert stored_keys_of(after, before) == stored_keys_of(before, before)
    assert description.map.free.area == 17.5


def test_a_scenario_of_version_1_opens_whole():
    scenario = mgsp.read_scenario(STORED / "scenario-1.yaml")
    ant = {"start": (1, 1, 0.5), "radius": 0.12, "field_of_view": 1.5, "checkpoints": ((3, 1),)}
    bee = {"start": (2, 1), "speed": 1, "turn_rate": 2, "range_limit": 60, "return_to_start": True}
    assert list(scenario.robots) == [
        mgsp.Robot(name="ant", sensor_range=2, **ant),
        mgsp.Robot(name="bee", sensor_range=2, **bee),
    ]
    assert scenario.settings == mgsp.Settings(margin=0.05, coverage=0.9)
    assert scenario.map.free.area == 18


def stored_keys_of(document, stored):
    """Leave out the keys that have been added since, and the maps.

    A ring may come back from another corner, and packed arrays from another zlib.
    """
    if isinstance(stored, list):
        return [stored_keys_of(*pair) for pair in zip(document, stored, strict=True)]
    if not isinstance(stored, dict):
        return document
    keys = stored.keys() - {"map", "looks", "cells"}
    return {key: stored_keys_of(document[key], stored[key]) for key in keys}


def test_the_stored_map_and_memory_mean_what_they_did():
    map = mgsp.Plan.load(STORED / "plan-1.json").map
    assert (map.free.area, map.keep_out.bounds) == (17.5, (5, 2, 6, 3))
    assert map.prior.weights_at(np.array([(1.0, 1), (4, 1)])).tolist() == [1, 2]
    looks = SavedMission.load(STORED / "mission-1.json").history.looks
    assert {(1, 1), (2, 1)} <= {(x, y) for x, y, *_ in looks}
