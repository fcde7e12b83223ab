import math
import re

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse.csgraph import connected_components

from mgsp_base.errors import InputError
from mgsp_planner.routing.files import read_problem

TRIANGLE = """NAME : triangle
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 1
"""
EXPLICIT = (
    "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\nEOF"
)


@pytest.fixture
def write(tmp_path):
    def write(text, name="instance.tsp", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding)
        return tmp_path / name

    return write


def shortest_tour(matrix):
    """Solve the assignment problem, forbidding sub-tours until one tour is left."""
    size = len(matrix)
    identity, ones = np.eye(size), np.ones(size)
    degrees = np.vstack([np.kron(identity, ones), np.kron(ones, identity)])
    rules = [LinearConstraint(degrees, 1, 1), LinearConstraint(identity.ravel(), 0, 0)]
    while True:
        found = milp(matrix.ravel(), constraints=rules, integrality=1, options={"mip_rel_gap": 0})
        count, tours = connected_components(found.x.reshape(size, size) > 0.5)
        if count == 1:
            return round(found.fun)
        for inside in tours == np.arange(count)[:, None]:
            rules.append(LinearConstraint(np.outer(inside, ~inside).ravel(), lb=1))


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("berlin52.tsp", 7542),
        ("att48.tsp", 10628),
        ("ulysses22.tsp", 7013),
        ("bays29.tsp", 2020),
        ("gr17.tsp", 2085),
        ("br17.atsp", 39),
    ],
)
def test_distances_give_the_optimal_tour_that_tsplib_publishes(data, name, published):
    assert shortest_tour(read_problem(data / "tsplib" / name).travel.matrix) == published


def test_every_public_instance_has_the_size_it_states(data):
    files = [*data.glob("tsplib/*"), *data.glob("cvrplib/*")]
    assert files
    for file in files:
        stated = re.search(r"DIMENSION\s*:\s*(\d+)", file.read_text())[1]
        assert read_problem(file).size == int(stated)


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "99 1 2 3 1 99\n4 5 2 4 99 6 3 5 6 99"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_every_explicit_format(write, layout, numbers):
    matrix = read_problem(write(EXPLICIT.format(layout, numbers))).travel.matrix
    assert matrix.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


@pytest.mark.parametrize(
    ("kind", "rounded", "real"),
    [
        ("EUC_2D", 1, math.sqrt(2)),
        ("CEIL_2D", 2, math.sqrt(2)),
        ("ATT", 1, math.sqrt(0.2)),
        ("GEO", 158, 6378.388 * math.acos(math.cos(math.radians(1)) ** 2)),
    ],
)
def test_distances_are_rounded_unless_real(write, kind, rounded, real):
    file = write(TRIANGLE.replace("EUC_2D", kind))
    assert read_problem(file).cost([[0, 2]]) == rounded
    assert read_problem(file, distances="real").cost([[0, 2]]) == pytest.approx(real)


def test_vertices_are_placed_by_id_not_by_line(write):
    file = write(TRIANGLE.replace("2 3 4\n3 1 1", "3 1 1\n2 3 4"))
    assert read_problem(file).cost([[0, 1]]) == 5


def test_robots_start_at_the_depot_unless_told_otherwise(write):
    assert read_problem(write(TRIANGLE), robots=2).starts == (0, 0)
    file = write(TRIANGLE + "DEPOT_SECTION\n2\n-1\n")
    assert read_problem(file, robots=2).starts == (1, 1)
    assert read_problem(file, robots=2, start_ids=[3, 1]).starts == (2, 0)


def test_a_capacity_is_said_to_be_ignored(write, caplog):
    read_problem(write("CAPACITY : 10\n" + TRIANGLE))
    assert "ignoring its capacity" in caplog.text


def test_an_ignored_distance_points_to_the_option_unless_that_is_given(write, caplog):
    file = write("DISTANCE : 200\n" + TRIANGLE)
    read_problem(file, max_length=50)
    assert not caplog.text
    assert not read_problem(file).is_limited
    assert "DISTANCE of 200; to limit routes, give --max-length" in caplog.text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_weights_are_kept_as_given(write, encoding):
    weights = write("# prior\r\n0\r\n 2.5 \r\n1e1\r\n\r\n", "weights.txt", encoding)
    assert read_problem(write(TRIANGLE), weights_file=weights).weights.tolist() == [0, 2.5, 10]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no DIMENSION"),
        ("x,y\n1,2", "line 1 is 'x,y'"),
        (TRIANGLE.replace(": 3", ": many"), "DIMENSION is 'MANY'"),
        (TRIANGLE.replace("3 1 1\n", ""), "2 lines where DIMENSION 3 needs 3"),
        (TRIANGLE.replace("3 1 1", "3 1"), "line 7 is '3 1'; give an id, x and y"),
        (TRIANGLE.replace("3 1 1", "2 1 1"), "line 7 .* each id from 1 to 3 once"),
        (TRIANGLE.replace("3 1 1", "3 nan 1"), "line 7 has 'nan'"),
        (TRIANGLE.replace("EUC_2D", "XRAY1"), "'XRAY1'; give one of EUC_2D"),
        (TRIANGLE + "DEPOT_SECTION\n4\n-1", "no vertex 4"),
        (EXPLICIT.format("UPPER_ROW", "1 2 3"), "3 numbers where DIMENSION 4 needs 6"),
        (EXPLICIT.format("FUNCTION", "1"), "'FUNCTION'; give one of FULL_MATRIX"),
    ],
)
def test_bad_instances_are_refused_by_name(write, text, message):
    with pytest.raises(InputError, match=f"instance.tsp: .*{message}"):
        read_problem(write(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n2", "number of weights is 2; .* 3 vertices"),
        ("1\n-2\n3", "line 2 is '-2'"),
        ("1\nNaN\n3", "line 2 has 'NaN'"),
        ("1\n2,5,1\n3", "line 2 has '2,5,1'"),
        ("1 2\n3\n4", "one weight .* on each line"),
    ],
)
def test_bad_weights_are_refused_by_name(write, text, message):
    with pytest.raises(InputError, match=f"weights.txt: .*{message}"):
        read_problem(write(TRIANGLE), weights_file=write(text, "weights.txt"))
