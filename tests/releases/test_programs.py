"""Programs that follow the manual of the latest release still work.

That release has a folder here. `samples.md` has the samples of its manual, `surface.txt` and
`nodes.yaml` what it offered, and `written.txt` the keys of the files that those samples wrote.
`changed.txt` has the lines of its surface that have changed since, each by the changelog.
"""

import json
import shlex
from pathlib import Path

import pytest
import yaml

from tests.releases.surface import file_keys, surface
from tests.support.pages import listed, samples, section

RELEASE = Path(__file__).parent / "6ae7973"


def lines_of(file):
    return set(file.read_text().splitlines())


def test_all_that_it_offered_is_still_there():
    assert lines_of(RELEASE / "surface.txt") - surface() == lines_of(RELEASE / "changed.txt")


def test_its_parameters_and_topics_are_still_in_the_reference():
    """tests/docs/ros holds the running nodes to that page."""
    for node, names in yaml.safe_load((RELEASE / "nodes.yaml").read_text()).items():
        text = section("reference/nodes.md", node)
        assert set(names) - listed(text, "Parameter") - listed(text, "Name") == set()


def test_its_commands_run_and_print_and_write_what_they_did(command):
    printed = ""
    for line in "".join(samples(RELEASE / "samples.md", "sh")).splitlines():
        status, said = command(*shlex.split(line)[1:])
        assert status == 0, said
        printed += said
    assert [
        sample for sample in samples(RELEASE / "samples.md", "text") if sample not in printed
    ] == []
    documents = {file.name: json.loads(file.read_text()) for file in Path().glob("*.json")}
    documents["waypoints.yaml"] = yaml.safe_load(Path("waypoints.yaml").read_text())
    written = {key for name, document in documents.items() for key in file_keys(document, name)}
    assert lines_of(RELEASE / "written.txt") - written == set()


@pytest.mark.usefixtures("command")
def test_its_python_samples_run():
    for sample in samples(RELEASE / "samples.md", "python"):
        exec(sample, {})
    written = {file.name for file in Path().glob("*.json")}
    assert written >= {"plan.json", "routes.json", "order.json", "tours.json", "convoy.json"}
