"""Each run is a new process on a small program, which says its answer and whether it compiled."""

import os
import re
import subprocess
import sys

import pytest

from tests.conftest import ROOT

PROGRAM = {
    "settings.py": "BASE = 3\nOFFSET = 100\nUNUSED = 1\n",
    "pieces.py": """
from typing import NamedTuple
import numpy as np
import settings
from graph_builder.kernels import inline_kernel
from graph_builder.kernels.numba_import import numba

FACTOR = 2 * settings.BASE
TABLE = np.array([10, 20])

class Span(NamedTuple):
    low: int
    high: int

@numba.extending.intrinsic
def combine(context, left, right):
    return left(left, right), lambda _, builder, __, values: builder.add(*values)

@inline_kernel
def scale(value, extra=0):
    return combine(value * FACTOR, TABLE[1]) + settings.OFFSET + extra
""",
    "program.py": """
from graph_builder.kernels import kernel
from pieces import Span, scale

@kernel
def answer(span):
    return scale(width(span))

@kernel
def width(span):
    return span.high - span.low

print(answer(Span(1, 3)), bool(answer.stats.cache_misses))
""",
}


@pytest.fixture
def folder(tmp_path):
    for name, text in PROGRAM.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def run(folder, **variables):
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")
    }
    command = [sys.executable, "-B", folder / "program.py"]
    done = subprocess.run(command, env=environment | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    answer, compiled = done.stdout.split()
    return int(answer), compiled == "True", done.stderr


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def test_every_change_in_another_file_reaches_a_cached_kernel(folder):
    assert run(folder)[:2] == (2 * 6 + 20 + 100, True)
    for file, old, new, expected in [
        ("settings.py", "BASE = 3", "BASE = 4", 2 * 8 + 20 + 100),
        ("settings.py", "OFFSET = 100", "OFFSET = 200", 2 * 8 + 20 + 200),
        ("pieces.py", "[10, 20]", "[10, 30]", 2 * 8 + 30 + 200),
        ("pieces.py", "low: int\n    high: int", "high: int\n    low: int", -2 * 8 + 30 + 200),
        ("pieces.py", "value * FACTOR", "value + FACTOR", -2 + 8 + 30 + 200),
        ("pieces.py", "builder.add", "builder.sub", -2 + 8 - 30 + 200),
        ("pieces.py", "extra=0", "extra=5", -2 + 8 - 30 + 200 + 5),
    ]:
        edit(folder / file, old, new)
        assert run(folder)[0] == expected, new
    assert len(list(folder.glob("__pycache__/*.answer.*.nbc"))) == 1


def test_edits_that_no_kernel_depends_on_cost_no_compilation(folder):
    run(folder)
    edit(folder / "settings.py", "UNUSED = 1", "UNUSED = 2")
    edit(folder / "pieces.py", "class Span", "def other():\n    return 1\n\nclass Span")
    edit(folder / "program.py", "@kernel", "# A remark.\n@kernel")
    assert run(folder) == (132, False, "")


def test_damaged_cache_is_replaced(folder):
    run(folder)
    for file in folder.glob("__pycache__/*.nb[ic]"):
        file.write_bytes(b"")
    assert [run(folder)[:2], run(folder)[:2]] == [(132, True), (132, False)]


def test_kernels_run_where_nothing_can_be_written(folder):
    # Permissions do not stop root, but nobody can make a folder where a file is.
    blocked = folder / "__pycache__"
    blocked.touch()
    home = {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked)}
    answer, _, said = run(folder, **home)
    assert (answer, said.count("set NUMBA_CACHE_DIR")) == (132, 1)
    run(folder, **home, NUMBA_CACHE_DIR=str(folder / "cache"))
    assert run(folder, **home, NUMBA_CACHE_DIR=str(folder / "cache")) == (132, False, "")


def test_every_kernel_has_the_same_digest_in_each_process():
    """One that differed would be compiled at every start."""
    sources = [file for file in ROOT.glob("src/*/*/**/*.py") if "kernel\ndef " in file.read_text()]
    modules = [".".join(file.relative_to(ROOT).with_suffix("").parts[2:]) for file in sources]
    script = f"""
from importlib import import_module
from graph_builder.kernels.digest import code_digest
for module in {modules}:
    for name, value in vars(import_module(module)).items():
        if hasattr(value, "py_func"):
            print(module, name, code_digest(value))
"""
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}, text=True
        ).splitlines()
        for seed in "12"
    )
    assert len(first) > len(modules) > 0
    assert first == second


def test_numba_is_imported_in_one_place_only():
    """Imported anywhere else first, it would fail beside Ubuntu 24.04's `coverage`."""
    statement = re.compile(r"^\s*(from|import) numba\b", re.MULTILINE)
    sources = [
        file.name for file in ROOT.glob("src/*/*/**/*.py") if statement.search(file.read_text())
    ]
    assert sources == ["numba_import.py"]


def test_a_helper_compiles_a_kernel_with_references_for_its_caller(folder):
    (folder / "sums.py").write_text(
        """
from typing import NamedTuple
from graph_builder.kernels import kernel
from graph_builder.kernels.references import by_reference

@by_reference
class Bundle(NamedTuple):
    numbers: object
    inner: object

@kernel
def bump(bundle):
    bundle.numbers[0] += 1
    return bundle.numbers[0]

@kernel
def answer(bundle):
    return 100 * bump(bundle) + 10 * bump(bundle.inner) + bundle.numbers[0] + bundle.inner.inner
"""
    )
    (folder / "program.py").write_text(
        """
import numpy as np
from sums import Bundle, answer

numbers = np.array([1])
bundle = Bundle(numbers, Bundle(numbers, 5))
answer.compile_in_helper([bundle])
print(answer(bundle), bool(answer.stats.cache_misses))
"""
    )
    assert run(folder)[:2] == (200 + 30 + 3 + 5, False)
