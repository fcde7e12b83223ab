"""The manual's commands and samples run, or say what they need, and its links lead somewhere."""

import re
import shlex
import subprocess
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import mgsp
from tests.conftest import ROOT
from tests.support.pages import DOCS, PAGES, code_in, samples


def name_of(page):
    return str(page.relative_to(ROOT))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def outputs_shown(page):
    """Return the blocks that follow a block of `mgsp` commands, each with its language."""
    blocks = re.findall(r"```(\w*)\n(.*?)```", page.read_text(), re.DOTALL)
    return [
        after
        for (_, commands), after in pairwise(blocks)
        if commands.startswith("mgsp") and after[0] in ("", "text")
    ]


def without_numbers(text):
    return re.sub(r" *\d[\d.]*", "#", text)


@pytest.mark.parametrize(
    "page",
    [
        # The releases' samples run the slow commands of that page too.
        pytest.param(page, marks=[pytest.mark.long] * (page.name in ("results.md", "teams.md")))
        for page in PAGES
        if samples(page, "sh")
    ],
    ids=name_of,
)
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
    for language, shown in outputs_shown(page):
        if not language:
            assert shown in printed
        elif page.name == "tutorial.md":
            # The figures of a search may differ with the processor's rounding.
            assert without_numbers(shown) in without_numbers(printed)


@pytest.mark.parametrize(
    "sample",
    [sample for page in PAGES for sample in samples(page, "python")],
    ids=lambda _: "sample",
)
@pytest.mark.usefixtures("command")
def test_the_python_samples_run_and_leave_a_file(sample):
    exec(sample, {})
    assert [*Path().glob("*.json"), *Path().glob("waypoints.csv")]


def test_the_scenario_in_the_manual_is_the_example():
    example = (ROOT / "examples" / "mixed_team.yaml").read_text()
    assert samples(DOCS / "how-to" / "teams.md", "yaml") == [example]


def test_the_prior_in_the_manual_weighs_as_the_text_says(tmp_path):
    (prior,) = samples(DOCS / "how-to" / "maps.md", "json")
    (tmp_path / "prior.geojson").write_text(prior)
    office = mgsp.read_map(ROOT / "maps" / "office.yaml", prior=tmp_path / "prior.geojson")
    assert office.prior.weights_at(np.array([(20.0, 12), (1, 1)])).tolist() == [10, 1]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), (file, anchor)


def test_every_path_in_the_manual_exists():
    folders = {
        folder.name: ROOT for folder in ROOT.iterdir() if folder.is_dir() and folder.name != "out"
    }
    folders |= {folder.name: folder for folder in (ROOT / "src").iterdir()}
    samples_or_data = r"```.*?```|\n## The public data.*"
    prose = (re.sub(samples_or_data, "", page.read_text(), flags=re.DOTALL) for page in PAGES)
    paths = {
        code for text in prose for code in code_in(text) if re.fullmatch(r"\w+/[a-z_0-9./]*", code)
    }
    homes = {path: folders.get(path.partition("/")[0]) for path in paths}
    checked = {path: (home / path).exists() for path, home in homes.items() if home}
    assert len(checked) > 30
    assert [path for path, exists in checked.items() if not exists] == []
