import json
import math

import pytest
import shapely

import mgsp
from graph_builder.maps.parameters import MAP_PARAMETERS
from mgsp.cli.main import main
from mgsp_planner.model.scenario_arguments import launch_arguments
from search_sim.launch_scenario import LaunchScenario

SCENARIO = """\
map: hall.geojson
keep_out: pit.geojson
coverage: 9e-1
defaults:
  speed: "0.8"
  start: 1,1
robots:
  - name: no
    radius: 0.1
    field_of_view: 90deg
    checkpoints: [[5, 1], "9,3"]
  - name: "007"
    start: [3, 3, 1.5]
    range_limit: 12
    return_to_start: yes
"""
TEAM = [
    mgsp.Robot(
        name="no",
        start=(1, 1),
        speed=0.8,
        radius=0.1,
        field_of_view=math.pi / 2,
        checkpoints=[(5, 1), (9, 3)],
    ),
    mgsp.Robot(name="007", start=(3, 3, 1.5), speed=0.8, range_limit=12, return_to_start=True),
]


@pytest.fixture
def file(tmp_path):
    for name, box in (("hall", (0, 0, 10, 4)), ("pit", (6, 0, 7, 1))):
        (tmp_path / f"{name}.geojson").write_text(json.dumps(shapely.box(*box).__geo_interface__))
    (tmp_path / "mission.yaml").write_text(SCENARIO)
    return tmp_path / "mission.yaml"


def planned(file, *flags):
    output = file.with_name("plan.json")
    with pytest.raises(SystemExit) as ending:
        main(["plan", str(file), "--method", "greedy", "--output", str(output), *flags])
    assert not ending.value.code
    return mgsp.Plan.load(output)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_scenario_gives_its_map_and_team(file, encoding):
    file.write_text(SCENARIO.replace("radius", "Radius"), encoding, newline="\r\n")
    scenario = mgsp.read_scenario(file)
    assert scenario.robots == TEAM
    assert (scenario.map.floor.area, scenario.settings.coverage) == (39, 0.9)


def test_the_command_plans_it_as_it_is_and_draws_it(file):
    plan = planned(file, "--picture", str(file.with_name("plan.png")))
    assert [route.robot for route in plan.routes] == TEAM
    assert plan.asked_coverage == 0.9


def test_flags_override_it_even_with_their_default_values(file):
    flags = "--speed 0.5 --robots 3 --no-return-to-start --checkpoint robot3@2,2 --coverage 0.8"
    plan = planned(file, *flags.split())
    robots = [route.robot for route in plan.routes]
    assert [
        (robot.name, robot.speed, robot.radius, len(robot.checkpoints)) for robot in robots
    ] == [
        ("no", 0.5, 0.1, 2),
        ("007", 0.5, 0.22, 0),
        ("robot3", 0.5, 0.22, 1),
    ]
    assert (plan.asked_coverage, robots[1].return_to_start) == (0.8, False)


def test_a_launch_stages_the_same_team_unless_its_arguments_say_otherwise(file):
    def staged(**given):
        given["scenario"] = str(file)
        others = {"margin": "0.1", "object": "", **MAP_PARAMETERS}
        return LaunchScenario.from_arguments(others | launch_arguments(given) | given).robots

    file.write_text(SCENARIO.replace('"007"', "bee"))
    assert staged()[0] == TEAM[0]
    (bee,) = staged(robots="[bee]", speed="0.3")
    assert (bee.start, bee.speed, bee.range_limit) == ((3, 3, 1.5), 0.3, 12)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("radius", "raduis", "robot 1 has the unknown key 'raduis'; did you mean radius?"),
        ("keep_out", "keepouts", "did you mean keep_out?"),
        ("field_of_view", "fov", "did you mean field_of_view?"),
        ("robots:", "robot:", "did you mean robots?"),
        ("coverage", "speed", "it belongs under a robot"),
        ("radius: 0.1", "radius: 0.1\n    radius: 0.2", "line 10 gives 'radius' again"),
        ("radius: 0.1", "radius: small", "no: radius is 'small'; give a plain number"),
        ("90deg", "90", "no: the field of view is 90, which looks like degrees"),
        ('[[5, 1], "9,3"]', "[5, 1]", "not a list of points"),
        ('"007"', "no", "several robots are named 'no'"),
        ("map: hall.geojson", "", "names no map"),
        ("map: hall.geojson", "version: 2\nplanet: Mars", "upgrade mgsp"),
        ("map: hall.geojson", "map: [", "not valid YAML"),
        ("0.1", "!!python/object/apply:os.getpid []", "give a number"),
    ],
)
def test_a_mistake_is_named(file, old, new, cause):
    file.write_text(SCENARIO.replace(old, new))
    with pytest.raises(mgsp.InputError) as refusal:
        mgsp.read_scenario(file)
    assert str(refusal.value).startswith(str(file))
    assert cause in str(refusal.value)
