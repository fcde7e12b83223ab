"""Weights and instances as editors and spreadsheets save them."""

import pytest

from mgsp import InputError, read_problem

CLEAN = "DIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1.5 0\n3 1.5 20\n"


@pytest.fixture
def cost(tmp_path):
    def cost(instance=CLEAN, weights="0\n0.05\n2\n", encoding="utf-8"):
        for name, text in (("a.tsp", instance), ("weights.csv", weights)):
            (tmp_path / name).write_bytes(text.encode(encoding))
        files = {"file": tmp_path / "a.tsp", "weights_file": tmp_path / "weights.csv"}
        return read_problem(**files, distances="real").cost([[0, 1, 2]])

    return cost


@pytest.mark.parametrize(
    "spelling",
    [
        {"weights": "Poids estimés\r\n0\r\n\r\n0,05\r\n2", "encoding": "cp1252"},
        {"weights": "2024 survey;\n0;\n;\n5E-2;\n2,000;\n", "encoding": "utf-16"},
        {"weights": '"weight"\n"0"\n"0,05"\n"2"\n', "encoding": "utf-8-sig"},
        {"weights": "0,,\n.05,,\n2,,\n"},
        {"instance": f"Three places\n\n{CLEAN.lower()}"},
        {"instance": CLEAN.replace(" ", ";").replace(".", ",")},
        {"instance": CLEAN.replace("1.5", '"1.5"').replace(" 20", ", 2e1")},
    ],
)
def test_spellings_give_the_same_cost(cost, spelling):
    assert cost(**spelling) == pytest.approx(0.05 * 1.5 + 2 * 21.5)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ("0\n1,250\n2\n", "line 2 .* thousands"),
        ("0,5\n1.250\n2\n", "line 2 .* thousands"),
        ("1;0\n1;1\n3;2\n", "one weight"),
        ("O\n1\n2\n", "line 1 has 'O'"),
    ],
)
def test_what_is_ambiguous_is_refused(cost, weights, cause):
    with pytest.raises(InputError, match=cause):
        cost(weights=weights)
