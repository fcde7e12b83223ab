"""Exports, `mgsp inspect`, `mgsp team-size`, and what an interruption or a full disk leaves."""

import csv
import errno
import json
import math
import os
import signal
import subprocess
import sys
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import Image

import mgsp
from mgsp.pictures.palette import CUT_OFF, SEEN
from tests.mgsp.conftest import FORMULA, MARKUP
from tests.support.plans import CORRIDOR, plan_of


def share_of(picture, colour):
    pixels = np.asarray(picture.convert("RGB"), dtype=int)
    return (np.abs(pixels - list(bytes.fromhex(colour[1:]))).max(axis=2) < 8).mean()


def test_csv_has_every_waypoint_and_no_formula(plan, command):
    plan.save("plan.json")
    assert command("export", "plan.json", "--output", "goals.csv")[0] == 0
    with Path("goals.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    for route, name in zip(plan.routes, (MARKUP, f"'{FORMULA}"), strict=True):
        points = [(float(row["x"]), float(row["y"])) for row in rows if row["robot"] == name]
        assert points == pytest.approx(route.waypoints, abs=1e-4)


def test_yaml_poses_face_the_way_they_came_and_then_turn(tmp_path):
    plain = plan_of(CORRIDOR, {"no": [(5, 0.5), (5, 1.5), (1, 1.5)]})
    route = replace(plain.routes[0], turns=((0, 1.0), (1, -2.0)), waits=(0, 0))
    mgsp.export(mgsp.Plan(**vars(plain) | {"routes": (route,)}), tmp_path / "a.yaml", frame="1/map")
    (robot,) = yaml.safe_load((tmp_path / "a.yaml").read_text())["robots"]
    assert (robot["name"], robot["poses"][0]["header"]) == ("no", {"frame_id": "1/map"})
    poses = [
        (
            pose["position"]["x"],
            pose["position"]["y"],
            2 * math.atan2(*(pose["orientation"][k] for k in "zw")),
        )
        for pose in (stamped["pose"] for stamped in robot["poses"])
    ]
    expected = [(5, 0.5, 1), (5, 1.5, math.pi / 2), (5, 1.5, -2), (1, 1.5, math.pi)]
    assert poses == pytest.approx(np.array(expected), abs=1e-4)


def test_the_seen_area_grows_in_a_runs_gif(run, command):
    run.save("run.json")
    assert command("export", "run.json", "--output", "run.gif")[0] == 0
    with Image.open("run.gif") as gif:
        shares = []
        for frame in (0, gif.n_frames // 2, gif.n_frames - 1):
            gif.seek(frame)
            shares.append(share_of(gif, SEEN))
    assert 0 < 3 * shares[0] < shares[1] < shares[2]


def test_a_run_survives_its_file(run, tmp_path):
    run.save(tmp_path / "a.json")
    loaded = mgsp.Run.load(tmp_path / "a.json")
    for name in {field.name for field in fields(run)} - {"tracks", "plan", "stated_coverage"} | {
        "coverage",
        "unseen",
    }:
        assert getattr(loaded, name) == getattr(run, name)
    for name, trajectory in run.tracks.items():
        assert loaded.tracks[name] == pytest.approx(trajectory)


def test_inspection_measures_and_shows_a_closed_room(command):
    Path("rooms.wkt").write_text(
        "POLYGON ((0 0, 10 0, 10 4, 0 4)) POLYGON ((11 0, 16 0, 16 4, 11 4))"
    )
    status, said = command("inspect", "rooms.wkt", "--radius", "0.5", "--start", "2,2")
    figures = {line.split()[0]: line.split()[1] for line in said.splitlines()}
    assert (status, figures["Free"], figures["Searchable"]) == (0, "60.0", "40.0")
    assert float(figures["Reachable"]) == pytest.approx(8.8 * 2.8, abs=0.3)
    assert int(figures["Mesh"]) > 3
    with Image.open("inspection.png") as picture:
        assert share_of(picture, CUT_OFF) / share_of(picture, SEEN) == pytest.approx(
            20 / 13, rel=0.15
        )


def test_team_sizes_in_a_corridor_have_their_closed_forms(command):
    Path("corridor.wkt").write_text("POLYGON ((0 0, 40 0, 40 0.8, 0 0.8))")
    options = "--robots 3 --start 20,0.4 --turn-rate inf --sensor-range 2 --iterations 3"
    status, said = command("team-size", "corridor.wkt", *options.split(), "--output", "sizes.json")
    times = [team["expected_time"] for team in json.loads(Path("sizes.json").read_text())["teams"]]
    # One robot does one arm of 18 m and then the other, and a third robot is of no use.
    assert times == pytest.approx([0.45 * (9 + 45) / 0.5, *[0.9 * 9 / 0.5] * 2], rel=0.03)
    assert (status, Path("team-size.png").exists()) == (0, True)
    assert f"{times[1]:.1f}" in said


@pytest.mark.parametrize(
    ("arguments", "stage"),
    [
        ("plan maps/arena.yaml --robots 2", "Planning"),
        ("plan maps/arena.yaml --method paper --iterations 1000000000", "Building"),
        ("solve examples/rooms.tsp --robots 2", "Routing"),
    ],
)
def test_ctrl_c_keeps_the_best_so_far(arguments, stage, command):
    words = [
        sys.executable,
        "-m",
        "mgsp",
        *arguments.split(),
        "--time-limit=900",
        "--output=a.json",
    ]
    with subprocess.Popen(
        words,
        stderr=subprocess.PIPE,
        text=True,
        # A shell leaves the signal ignored in what it starts in the background.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            next(line for line in process.stderr if line.startswith(stage))
            process.send_signal(signal.SIGINT)
            assert process.wait(300) == 130
        finally:
            process.kill()
    stored = json.loads(Path("a.json").read_text())
    if stage == "Routing":
        assert sum(map(len, stored["routes"])) == 25
    else:
        assert stored["coverage"] > 0.97


@pytest.mark.parametrize(
    "arguments",
    [
        "plan maps/arena.yaml --method greedy --output old.json",
        "plan maps/arena.yaml --method greedy --picture old.png",
        "report plan.json --output old.html",
        "export plan.json --output old.csv",
    ],
)
def test_a_full_disk_leaves_the_old_file_whole(arguments, plan, command, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    plan.save("plan.json")
    old = Path(arguments.split()[-1])
    old.write_text("precious")
    files = set(Path().iterdir())
    monkeypatch.setattr(os, "fsync", fail)
    status, said = command(*arguments.split())
    assert (status, old.read_text(), set(Path().iterdir())) == (2, "precious", files)
    assert "No space left" in said
