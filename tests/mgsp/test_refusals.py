"""Bad files end a command with one message, whatever is wrong with them."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mgsp
from mgsp.results.reading import read_result
from tests.conftest import ROOT
from tests.support.hostile_files import DESCRIPTION, HOSTILE, SQUARE, geojson, image

ROOM = [[0, 0], [9, 0], [9, 6], [0, 6]]
GREYS = [[254, 254, 0], [254, 205, 254]]
SAMPLES = {
    "map.yaml": (DESCRIPTION.format("sound.png"), mgsp.read_map),
    "map.geojson": (geojson(ROOM, [[1, 1], [2, 1], [2, 2]]), mgsp.read_map),
    "map.wkt": (f"{SQUARE}\nMULTIPOLYGON (((4 4, 8 4, 8 8), (6 5, 7 5, 7 6)))", mgsp.read_map),
    "map.txt": ("[SCALE]\n2\n[BORDER]\n0 0\n9 0\n9 6\n[OBSTACLE]\n5 1\n6 1\n6 2\n", mgsp.read_map),
    **{
        f"map.{suffix}": (image(GREYS, kind), lambda file: mgsp.read_map(file, resolution=1))
        for suffix, kind in (("png", "PNG"), ("pgm", "PPM"), ("bmp", "BMP"), ("gif", "GIF"))
    },
    "scenario.yaml": (
        (ROOT / "examples/mixed_team.yaml").read_text().replace("../maps/office.yaml", "sound.wkt"),
        mgsp.read_scenario,
    ),
    "rooms.tsp": ((ROOT / "examples/rooms.tsp").read_text(), mgsp.read_problem),
    "fleet.csv": ((ROOT / "examples/fleet.csv").read_text(), mgsp.read_fleet),
    "stops.csv": ((ROOT / "examples/stops.csv").read_text(), mgsp.read_stops),
    "roads.csv": ((ROOT / "examples/roads.csv").read_text(), mgsp.read_roads),
}
WORDS = [
    b"",
    b"nan",
    b"-",
    b"1e999",
    b"9" * 400,
    b"null",
    b"\0",
    b"\xff",
    *(bytes([byte]) for byte in b'[]{}(),;:"&*!\n\t 0'),
]
splices = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(WORDS) | st.binary(max_size=4)),
    min_size=1,
    max_size=4,
)
oddities = st.sampled_from(
    [None, "", "x", -1, 0, 1e300, 10**400, True, [], [[]], {}, [1, 2], [[1, 2]]]
)


@pytest.mark.parametrize("hostile", HOSTILE, ids=lambda file: file.name)
def test_a_hostile_file_is_refused_by_its_cause(hostile, command, tmp_path):
    status, said = command(*hostile.arguments(tmp_path))
    assert (status, said.count("\n")) == (2, 1)
    assert hostile.cause in said
    assert len(said) < 600


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("damaged")
    (folder / "sound.png").write_bytes(image(GREYS))
    (folder / "sound.wkt").write_text(SQUARE)
    return folder


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=200)
@given(splices=splices, kept=st.just(1) | st.floats(0, 1))
def test_a_damaged_file_is_read_or_refused_by_name(name, folder, splices, kept):
    sample, read = SAMPLES[name]
    content = bytearray(sample.encode() if isinstance(sample, str) else sample)
    for share, dropped, word in splices:
        at = int(share * len(content))
        content[at : at + dropped] = word
    (folder / name).write_bytes(content[: int(kept * len(content))])
    refusal = name
    try:
        read(folder / name)
    except mgsp.InputError as error:
        refusal = str(error)
    assert name in refusal


@settings(max_examples=300)
@given(data=st.data(), oddity=oddities)
def test_a_run_with_any_value_replaced_is_read_or_refused_by_name(run, folder, data, oddity):
    file = folder / "run.json"
    file.unlink(missing_ok=True)
    run.save(file)
    document = holder = json.loads(file.read_text())
    while True:
        key = data.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else [0, -1]))
        if not (
            isinstance(holder[key], dict | list) and holder[key] and data.draw(st.integers(0, 4))
        ):
            break
        holder = holder[key]
    holder[key] = oddity
    file.write_text(json.dumps(document))
    refusal = "run.json"
    try:
        read_result(file)
    except mgsp.InputError as error:
        refusal = str(error)
    assert "run.json" in refusal


@pytest.mark.parametrize(
    "option",
    [
        "--speed=1e-300", "--speed=1e300", "--turn-rate=1e-300", "--sensor-range=1e300",
        "--sensor-range=1e-300", "--radius=1e300", "--margin=1e300", "--start=1e300,0",
        "--start=1,1,1e300", "--checkpoint=robot1@1e300,0", "--resolution=1", "--time-limit=nan",
    ],
)  # fmt: skip
def test_a_nonsensical_option_is_refused(option, command):
    status, said = command("plan", "maps/arena.yaml", "--method=greedy", option)
    assert status == 2
    assert "mgsp: error: " in said
