import re
import shlex

import pytest

import mgsp
from mgsp.cli.main import main
from tests.conftest import ROOT


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_maps(tmp_path, monkeypatch):
    for folder in ("maps", "examples"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/planning.md", "docs/missions.md", "docs/scenario.md"]
)
def test_the_commands_of_a_page_run_in_order(page, capsys):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    for command in (shlex.split(line, comments=True) for line in lines if line.startswith("mgsp")):
        with pytest.raises(SystemExit) as ending:
            main(command[1:])
        assert not ending.value.code, command
    assert "found" in capsys.readouterr().out


@pytest.mark.parametrize("sample", blocks("docs/python.md", "python"), ids=lambda _: "sample")
def test_the_python_samples_run_and_leave_a_file(sample, tmp_path):
    exec(sample, {})
    assert list(tmp_path.glob("*.json"))


def test_every_public_name_is_in_the_manual():
    page = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in mgsp.__all__ if not re.search(rf"`(mgsp\.)?{name}\b", page)] == []
