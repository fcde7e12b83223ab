"""No result replaces a file that was read, or another result."""

import json
import os
from pathlib import Path

import click
import numpy as np
import pytest
from PIL import Image

import mgsp
from mgsp.cli.main import mgsp as commands
from mgsp.cli.terminal import FileCommand
from tests.support.bags import write_bag

DESCRIPTION = "image: {}\nresolution: 0.1\norigin: [0, 0, 0]\nnegate: 0\n"
DESCRIPTION += "free_thresh: 0.2\noccupied_thresh: 0.65\n"


@pytest.fixture
def files(command, plan, tmp_path):
    """Makes inputs of every kind, and returns a function that reads all files in the folder."""
    room = Image.fromarray(np.pad(np.full((30, 40), 254, np.uint8), 1))
    for name, image in (("room", "room.png"), ("grid", "grid.pgm")):
        room.save(image)
        Path(f"{name}.yaml").write_text(DESCRIPTION.format(image))
    Path("team.yaml").write_text("map: room.yaml\nworld: grid.yaml\n")
    Path("fleet.csv").write_text("capacity,consumption\n10,1\n12,2\n")
    for name in ("plan.json", "plan.pgm"):
        plan.save(name)
    Path("link.png").symlink_to("room.png")
    Path("plan.html").symlink_to("plan.json")
    Path("dangling.png").symlink_to("new.json")
    os.link("room.yaml", "hard.json")
    Path("sub").mkdir()
    write_bag(
        tmp_path / "bag", {"/map": [np.pad(np.zeros((6, 9), np.int8), 1, constant_values=100)]}
    )
    return lambda: {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}


@pytest.mark.parametrize(
    "line",
    [
        "plan room.yaml --output room.yaml",
        "plan room.yaml --output sub/../room.yaml",
        "plan room.yaml --output hard.json",
        "plan room.yaml --picture room.png",
        "plan room.yaml --picture link.png",
        "plan team.yaml --output team.yaml",
        "plan team.yaml --picture room.png",
        "plan team.yaml --output grid.yaml",
        "plan room.yaml --keep-out grid.yaml --output grid.pgm",
        "plan room.yaml --seen plan.json --output plan.json",
        "plan bag --output bag/metadata.yaml",
        "inspect room.yaml --picture room.png",
        "team-size room.yaml --picture room.png",
        "explore room.yaml --output room.png",
        "simulate plan.json --output plan.json",
        "simulate plan.json --world room.yaml --output room.png",
        "evaluate plan.json --output plan.json",
        "report plan.json",
        "export plan.pgm --map plan.yaml",
        "calibrate fleet.csv --object 1,1 --map room.yaml --picture room.png",
        "convoy fleet.csv --output fleet.csv",
    ],
)
def test_a_command_refuses_to_replace_its_input_before_any_work(line, command, files):
    before = files()
    status, said = command(*line.split())
    assert (status, said.count("\n")) == (2, 1)
    assert "is an input" in said
    assert files() == before


@pytest.mark.parametrize(
    "line",
    [
        "plan room.yaml --output both.png --picture ./both.png",
        "plan room.yaml --output new.json --picture dangling.png",
        "export plan.json --output both.yaml --map both.yaml",
        "export plan.json --output both.pgm --map both.yaml",
    ],
)
def test_two_results_do_not_go_to_one_file(line, command, files):
    before = files()
    status, said = command(*line.split())
    assert (status, "two results" in said, files()) == (2, True, before)


def test_every_command_that_writes_is_guarded():
    context = click.Context(commands)
    for name in set(commands.list_commands(context)) - {"doctor"}:
        assert isinstance(commands.get_command(context, name), FileCommand), name


@pytest.mark.parametrize(
    "write",
    [
        lambda plan: plan.save("room.yaml"),
        lambda plan: mgsp.draw_plan(plan, "link.png"),
        lambda plan: mgsp.export(plan, "room.yaml"),
        lambda plan: mgsp.write_report(plan, "theirs.json"),
        lambda plan: mgsp.save_map(plan.map, "grid.yml"),
        lambda _: mgsp.plan_convoy(mgsp.read_fleet("fleet.csv")).save("fleet.csv"),
    ],
)
def test_a_function_refuses_to_replace_what_the_program_has_read(write, files):
    Path("theirs.json").write_bytes(Path("plan.json").read_bytes())
    before, plan = files(), mgsp.Plan.load("theirs.json")
    for name in ("room.yaml", "grid.yaml"):
        mgsp.read_map(name)
    with pytest.raises(mgsp.InputError, match="is an input"):
        write(plan)
    assert files() == before


@pytest.mark.usefixtures("files")
def test_a_program_may_save_a_plan_again_and_replace_what_it_made_itself(plan):
    Path("theirs.json").write_text(json.dumps(json.loads(Path("plan.json").read_text())))
    mgsp.Plan.load("theirs.json").save("theirs.json")
    assert Path("theirs.json").read_text().count("\n") > 10
    for map in (plan.map, mgsp.read_map("room.yaml")):
        mgsp.save_map(map, "made.yaml")
        assert mgsp.read_map("made.yaml").free.area == pytest.approx(map.free.area, rel=0.02)
