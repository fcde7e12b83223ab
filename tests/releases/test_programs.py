"""Programs that were written against a release still work.

Each release has a folder here, which is never changed. `samples.md` has the samples of its manual,
`surface.txt` and `nodes.yaml` what it offered, and `written.txt` the keys of the files that those
samples wrote.
"""

import json
import shlex
from pathlib import Path

import pytest
import yaml

from tests.releases.surface import file_keys, surface
from tests.support.pages import listed, samples, section

RELEASES = sorted(it.parent for it in Path(__file__).parent.glob("*/samples.md"))

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda it: it.name)


def lines_of(file):
    return set(file.read_text().splitlines())


def test_all_that_it_offered_is_still_there(release):
    assert lines_of(release / "surface.txt") - surface() == set()


def test_its_parameters_and_topics_are_still_in_the_reference(release):
    """tests/docs/ros holds the running nodes to that page."""
    for node, names in yaml.safe_load((release / "nodes.yaml").read_text()).items():
        text = section("reference/nodes.md", node)
        assert set(names) - listed(text, "Parameter") - listed(text, "Name") == set()


def test_its_commands_run_and_print_and_write_what_they_did(release, command):
    printed = ""
    for line in "".join(samples(release / "samples.md", "sh")).splitlines():
        status, said = command(*shlex.split(line)[1:])
        assert status == 0, said
        printed += said
    assert [it for it in samples(release / "samples.md", "text") if it not in printed] == []
    documents = {it.name: json.loads(it.read_text()) for it in Path().glob("*.json")}
    documents["waypoints.yaml"] = yaml.safe_load(Path("waypoints.yaml").read_text())
    written = {key for name, it in documents.items() for key in file_keys(it, name)}
    assert lines_of(release / "written.txt") - written == set()


@pytest.mark.usefixtures("command")
def test_its_python_samples_run(release):
    for sample in samples(release / "samples.md", "python"):
        exec(sample, {})
    written = {it.name for it in Path().glob("*.json")}
    assert written >= {"plan.json", "routes.json", "order.json", "tours.json", "convoy.json"}
