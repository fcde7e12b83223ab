"""Polygons in each format and however they were drawn, against Matplotlib's point test."""

import json

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path as Outline

from graph_builder.maps.reading import read_map
from mgsp_base.errors import InputError
from tests.support.floor_plans import seeds


def as_wkt(rings):
    return (
        f"polygon({','.join('(' + ', '.join(f'{x} {y}' for x, y in ring) + ')' for ring in rings)})"
    )


def as_text(rings):
    return "[BORDER]\n" + "[OBSTACLE]\n".join(
        "".join(f"{x} {y}\n" for x, y in ring) for ring in rings
    )


WRITERS = {
    "map.geojson": lambda rings: json.dumps({"type": "Polygon", "coordinates": rings}),
    "map.wkt": as_wkt,
    "wkt.txt": lambda rings: f"SRID=32633;{as_wkt(rings)};\n",
    "map.txt": as_text,
}


@given(seeds, st.sampled_from(list(WRITERS)))
def test_free_space_is_inside_the_border_and_outside_every_obstacle(tmp_path_factory, seed, name):
    random, rings = np.random.default_rng(seed), [np.array([(0, 0), (12, 0), (12, 9), (0, 9)])]
    # On whole numbers, obstacles often touch each other and the border.
    rings += [random.integers(-1, 10, 2) + random.integers(0, 5, (3, 2)) for _ in range(6)]
    drawn = []
    for ring in rings:
        ring = np.repeat(ring, random.integers(1, 3, len(ring)), axis=0)[:: random.choice([1, -1])]
        drawn.append(ring.tolist() + ring[: random.integers(2)].tolist())
    file = tmp_path_factory.mktemp("polygons") / name
    file.write_text(WRITERS[name](drawn))
    points = random.uniform(-1, 13, (500, 2))
    inside, *blocked = (Outline(ring).contains_points(points) for ring in rings)
    free = shapely.contains_xy(read_map(file).free, *points.T)
    assert (free == inside & ~np.any(blocked, axis=0)).all()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.wkt", "POLYGON Z ((0 0 1, 2.5 0 1, 2.5 2 1, 0 2 1))"),
        ("a.wkt", "POINT (9 9)\nMULTIPOLYGON (((0 0, 25e-1 0, 2.5 2)), ((0 0, 2.5 2, 0 2, 0 0)))"),
        ("a.txt", "Our hall\n[border];\n0;0\n2,5;0\n;\n2,5;2\n0;2\n"),
        ("a.txt", '[BORDER] # hall\n0, 0\n"2.5","0"\n2.5\t2\n0 2\n'),
        ("a.JSON", '{"Type": "POLYGON", "Coordinates": [[[0, 0], ["2.5", 0], [2.5, 2], [0, 2]]]}'),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le"])
def test_spellings_of_one_room_read_alike(tmp_path, name, text, encoding):
    (tmp_path / name).write_bytes(text.encode(encoding))
    assert read_map(tmp_path / name).free.equals(shapely.box(0, 0, 2.5, 2))


def test_a_layer_in_degrees_is_refused_and_a_small_one_on_the_map_is_not(tmp_path):
    for name, corner, side in (("map", 0, 9), ("small", 1, 0.1), ("degrees", 50.08, 0.001)):
        (tmp_path / f"{name}.wkt").write_text(shapely.box(*[corner] * 2, *[corner + side] * 2).wkt)
    map = read_map(tmp_path / "map.wkt", keep_out=tmp_path / "small.wkt")
    assert map.keep_out.area == pytest.approx(0.01)
    with pytest.raises(InputError, match=r"degrees\.wkt: .*looks like degrees"):
        read_map(tmp_path / "map.wkt", keep_out=tmp_path / "degrees.wkt")
