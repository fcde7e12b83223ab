"""The manual's commands and samples run, or say what they need, and its links lead somewhere."""

import re
import shlex
import subprocess
from pathlib import Path

import pytest

import mgsp
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def samples(page, language):
    """Return the page's blocks in this language, less those that need more than the tests have."""
    blocks = re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)
    return [block for block in blocks if not block.startswith("# Needs ")]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings]


@pytest.mark.parametrize("page", [it for it in PAGES if samples(it, "sh")], ids=lambda it: it.name)
def test_the_commands_of_a_page_run_in_order(page, command):
    printed = ""
    for line in "".join(samples(page, "sh")).replace("\\\n", "").splitlines():
        program, *words = shlex.split(line, comments=True)
        if program == "mgsp":
            status, said = command(*words)
            assert status == 0, said
            printed += said
        elif program == "make":
            subprocess.run(["make", "--dry-run", *words], cwd=ROOT, check=True, capture_output=True)
        else:
            assert line == "pip install ."
    for shown in re.findall(r"```sh\nmgsp[^`]*```\n\n```\n(.*?)```", page.read_text(), re.DOTALL):
        assert shown in printed


@pytest.mark.parametrize(
    "sample", [it for page in PAGES for it in samples(page, "python")], ids=lambda _: "sample"
)
@pytest.mark.usefixtures("command")
def test_the_python_samples_run_and_leave_a_file(sample):
    exec(sample, {})
    assert list(Path().glob("*.json"))


def test_the_scenario_in_the_manual_is_the_example():
    example = (ROOT / "examples" / "mixed_team.yaml").read_text()
    assert samples(ROOT / "docs" / "scenario.md", "yaml") == [example]


@pytest.mark.parametrize("page", PAGES, ids=lambda it: it.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), (file, anchor)


def test_every_public_name_is_in_the_manual():
    page = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in mgsp.__all__ if not re.search(rf"`(mgsp\.)?{name}\b", page)] == []
