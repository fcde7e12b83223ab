import json
import subprocess
import sys

import pytest
from PIL import Image

from graph_builder.maps.reading import read_map
from mgsp.cli.main import main
from tests.conftest import ROOT
from tests.support.floor_plans import clearance

ARENA = ROOT / "maps" / "arena.yaml"


def mgsp(*arguments):
    with pytest.raises(SystemExit) as ending:
        main([str(argument) for argument in arguments])
    return ending.value.code or 0


@pytest.mark.parametrize("name", ["arena.yaml", "office.yaml", "warehouse.yaml", "gallery.geojson"])
def test_every_bundled_map_is_searched(name, tmp_path, capsys):
    map_file, output, picture = ROOT / "maps" / name, tmp_path / "plan.json", tmp_path / "plan.png"
    flags = "--robots", 2, "--iterations", 2, "--output", output, "--picture", picture
    assert mgsp("plan", map_file, *flags) == 0
    plan = json.loads(output.read_text())
    assert plan["coverage"] > 0.98
    assert min(clearance(read_map(map_file), robot["path"]) for robot in plan["robots"]) >= 0.22
    assert f"{plan['expected_time']:.1f} s" in capsys.readouterr().out
    with Image.open(picture) as image:
        assert (0x00, 0x72, 0xB2) in {colour for _, colour in image.convert("RGB").getcolors(2**24)}


@pytest.mark.parametrize(
    "starts", [("--start", "-2,-2", "--start", "2,-2,1.5"), ("--start", "-2,-2", "2,-2,1.5")]
)
def test_each_robot_takes_its_own_start(starts, tmp_path):
    output = tmp_path / "plan.json"
    gallery = ROOT / "maps" / "gallery.geojson"
    assert mgsp("plan", gallery, *starts, "--iterations", 1, "--output", output) == 0
    robots = json.loads(output.read_text())["robots"]
    assert [robot["start"] for robot in robots] == [[-2, -2, 0], [2, -2, 1.5]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.yaml"], "missing.yaml: No such file"),
        ([ARENA, "--start", "1.5,1"], "1.5,1 is inside a wall"),
        ([ARENA, "--start", "-5,1"], "-5,1 is off the map"),
        ([ARENA, "--start", "1"], "give X,Y"),
        ([ARENA, "--start", "1,1", "1,2", "--robots", 3], "2 starts for 3 robots"),
        ([ARENA, "--robots", 0], "robots is 0"),
        ([ARENA, "--robots", "many"], "'many'"),
        ([ARENA, "--sensor-range", -1], "sensor range is -1"),
        ([ARENA, "--speed", "nan"], "speed is nan"),
        ([ARENA, "--radius", 5], "fits nowhere"),
        ([ARENA, "--time-limit", 0], "time limit is 0"),
        ([ARENA, "--output", "nowhere/plan.json"], "nowhere does not exist"),
        ([ARENA, "--picture", "plan.doc"], "plan.doc"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(arguments, cause, capsys):
    assert mgsp("plan", *arguments) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message


def test_the_help_lists_each_command_without_loading_a_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "mgsp", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Plan a search of MAP." in done.stdout
    assert ("click" in done.stderr, "numpy" in done.stderr, "numba" in done.stderr) == (
        True,
        False,
        False,
    )
