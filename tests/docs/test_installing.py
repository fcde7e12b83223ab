import re
from importlib import metadata

from tests.conftest import ROOT


def test_the_pip_line_for_humble_has_every_floor_of_the_package():
    """Ubuntu 22.04 has each of these libraries in a version below our floor, or not at all."""
    page = (ROOT / "docs" / "how-to" / "install.md").read_text()
    (line,) = re.findall(r"# Needs Ubuntu 22.04\n(.*?)```", page, re.DOTALL)
    always_needed = {it for it in metadata.requires("mgsp") if ";" not in it}
    assert set(re.findall(r'"([^",]+)[^"]*"', line)) == always_needed
