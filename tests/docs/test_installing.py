"""The manual's pip lines and the packages' manifests against what the code needs."""

import ast
import os
import re
import shlex
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from packaging.requirements import Requirement

from tests.conftest import ROOT
from tests.support.requirements import REQUIREMENTS

PAGE = (ROOT / "docs" / "how-to" / "install.md").read_text().replace("\\\n", "")
MANIFESTS = {file.parent.name: file for file in ROOT.glob("src/*/package.xml")}
PYTHONS = {"22.04": "3.10", "24.04": "3.12", "26.04": "3.14"}
# Pip's name for a library, where its module has another.
NAMES = {
    "PIL": "pillow",
    "bs4": "beautifulsoup4",
    "yaml": "pyyaml",
}
BROUGHT_BY = {
    "contourpy": "matplotlib",
    "llvmlite": "numba",
    "pydantic_core": "pydantic",
    "zstandard": "mcap",
}


def pip_line(ubuntu):
    line = re.search(rf"# Needs Ubuntu {ubuntu}\n(?:.*\n)*?pip install (.*)", PAGE)[1]
    asked = [Requirement(word) for word in shlex.split(line) if not word.startswith("-")]
    return {requirement.name: requirement.specifier for requirement in asked}


def declared_by(package):
    return {key.text for key in ElementTree.parse(MANIFESTS[package]).iter("exec_depend")}


def libraries_from_apt():
    skipped = re.search(r'--skip-keys "(.*)"', PAGE)[1].split()
    keys = set().union(*map(declared_by, MANIFESTS)).difference(skipped)
    modules = [key.removeprefix("python3-").replace("pil", "PIL") for key in keys]
    return {NAMES.get(module, module) for module in modules}


def imported_by(package):
    modules = set()
    for file in (ROOT / "src" / package / package).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                modules.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module)
    return {module.partition(".")[0] for module in modules} - sys.stdlib_module_names - {package}


@pytest.mark.parametrize("ubuntu", PYTHONS)
def test_the_steps_bring_every_library_within_the_packages_bounds(ubuntu):
    """Pip leaves any installed version in place, unless it is given the bounds."""
    computer = {
        "python_version": PYTHONS[ubuntu],
        "sys_platform": "linux",
        "platform_machine": "x86_64",
    }
    needed = {
        name: requirement.specifier
        for name, requirement in REQUIREMENTS.items()
        if not requirement.marker or requirement.marker.evaluate(computer)
    }
    asked = pip_line(ubuntu)
    # Ubuntu 22.04 has each library in a version below our floor, or not at all.
    present = {*asked, *(() if ubuntu == "22.04" else libraries_from_apt())}
    assert {name for name in needed if not {name, BROUGHT_BY.get(name)} & present} == set()
    # Ubuntu has no triangle, and the next test is about NumPy.
    for name in asked.keys() - {"numpy", "triangle"}:
        assert asked[name] == needed[name], name
    assert asked.keys() <= needed.keys()


@pytest.mark.parametrize(
    ("ubuntu", "kept", "refused"),
    [("22.04", "1.26.4", ["1.21.5", "2.0"]), ("24.04", "1.26.4", ["2.0"]), ("26.04", "2.3.4", [])],
)
def test_numpy_stays_at_the_major_version_that_ros_is_built_for(ubuntu, kept, refused):
    versions = pip_line(ubuntu).get("numpy", REQUIREMENTS["numpy"].specifier)
    assert list(versions.filter([kept, *refused])) == [kept]


def test_the_versions_that_stand_for_ubuntus_are_on_the_right_side_of_the_floors():
    for file, suits in (("ubuntu_libraries.txt", True), ("ubuntu_outdated.txt", False)):
        text = (ROOT / "ros2_ws" / "environment" / file).read_text()
        for name, version in re.findall(r"^(\S+)==(\S+)", text, re.MULTILINE):
            if name in REQUIREMENTS:
                assert (version in REQUIREMENTS[name].specifier) == suits, name


@pytest.mark.parametrize("package", sorted(MANIFESTS))
def test_whatever_a_package_imports_is_declared_to_rosdep_or_to_pip(package):
    libraries = {*REQUIREMENTS, *BROUGHT_BY}
    of_ros = {name for name in imported_by(package) if NAMES.get(name, name) not in libraries}
    assert of_ros - declared_by(package) == set()


@pytest.mark.parametrize(
    ("chosen", "used"), [("rmw_zenoh_cpp", ""), ("rmw_cyclonedds_cpp", "rmw_cyclonedds_cpp")]
)
def test_make_keeps_its_demo_and_tests_off_zenoh(chosen, used):
    command = ["make", "--silent", "--eval", "show: ; @echo $$RMW_IMPLEMENTATION", "show"]
    environment = {"PATH": os.environ["PATH"], "RMW_IMPLEMENTATION": chosen}
    assert subprocess.check_output(command, cwd=ROOT, env=environment, text=True).strip() == used
