import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent

# The first example of a test may compile kernels, so no example has a deadline.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def run_on_table(tmp_path, monkeypatch):
    """Runs a click command on a CSV file of some name and text, in a new folder."""
    monkeypatch.chdir(tmp_path)

    def run(command, name, text, options=""):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return CliRunner().invoke(command, f"{name} {options}", catch_exceptions=False)

    return run


@pytest.fixture(scope="session")
def data():
    """The folder of public maps and instances, which is not part of the project."""
    folder = Path(os.environ.get("MGSP_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public data is absent; point MGSP_DATA at its folder")
    return folder


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs `mgsp` in a new folder with the maps and examples, and returns its status and output."""
    from mgsp.cli.main import main

    for folder in ("maps", "examples"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(list(map(str, arguments)))
        return ending.value.code or 0, "".join(capsys.readouterr())

    return command
