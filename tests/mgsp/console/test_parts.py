"""What the console makes of painted areas and of the belief."""

import base64
import io
from dataclasses import replace

import numpy as np
import pytest
import shapely
from PIL import Image

import mgsp
from graph_builder.maps.grid import Grid
from mgsp.console.arguments import corners_of
from mgsp.console.draft import Draft
from mgsp.console.grids import belief_image
from mgsp.web.sheet import Sheet
from mgsp_planner.model.hints import area_within
from mgsp_planner.model.scenario_file import read_builder

PRIORS = [
    mgsp.Prior.from_polygons([(shapely.box(0, 0, 8, 8), 3)]),
    mgsp.Prior.from_grid(np.repeat([[3, 1]] * 8, 8, axis=1), 1, (0, 0, 0)),
]


@pytest.fixture
def draft(scenario_file):
    scenario = (builder := read_builder(scenario_file)).load()
    return Draft(builder, scenario.map, tuple(scenario.robots))


@pytest.mark.parametrize("prior", PRIORS)
def test_painting_keeps_the_scenarios_own_prior(draft, prior, tmp_path):
    draft = replace(draft, map=replace(draft.map, prior=prior))
    painted = draft.with_likely(shapely.box(10, 0, 12, 2), 10).scenario(tmp_path).map.prior
    assert painted.weights_at(np.array([(2, 2), (11, 1), (11, 5)])).tolist() == [3, 30, 1]


def test_every_trait_survives_the_scenario_file(draft, tmp_path):
    robot = mgsp.Robot(
        name="no",
        start=(2, 3, 0.1234567891),
        field_of_view=1.234,
        detection=((1, 0.6), (2.5, 0.1)),
        range_limit=1250.5,
        return_to_start=True,
        min_passage=0.0,
        checkpoints=((4, 4),),
    )
    robots = [robot, mgsp.Robot(name="1e3", start=(1, 1), turn_rate=np.inf)]
    assert replace(draft, robots=tuple(robots)).scenario(tmp_path).robots == robots


def test_a_robot_that_is_put_against_a_wall_moves_to_where_it_fits(draft):
    assert draft.with_new_robot((6.85, 1)).robots[-1].start[:2] == pytest.approx(
        (6.66, 1), abs=0.03
    )


def test_a_hint_painted_in_a_loop_leaves_out_its_inside():
    ring = shapely.box(0, 0, 4, 4).exterior.buffer(0.5)
    assert (area_within(corners_of(ring)) ^ ring).area == pytest.approx(0, abs=1e-9)


def test_an_unlikely_place_that_is_unseen_never_looks_searched():
    heat, missed = (Grid(np.array([row]), 1, (0, 0, 0)) for row in ([98, 0, 0], [100, 100, 0]))
    image = belief_image(heat, missed, Sheet((0, 3, 0, 1)))["href"].partition(",")[2]
    blues = np.array(Image.open(io.BytesIO(base64.b64decode(image))).convert("RGBA"))[0, :, 2]
    assert (blues < 200).tolist() == [True, True, False]
