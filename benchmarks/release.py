"""Runs the `mgsp` command of the first release and of today, each with caches of its own."""

import os
import subprocess
import sys
import tarfile
import time
from functools import cache
from io import BytesIO
from pathlib import Path

import click

RELEASE = "d97b013"
_ROOT = Path(__file__).parent.parent


def timed(*arguments: object, release: bool, kernels: Path | None = None) -> float:
    """Return the wall time of a command, whose compiled `kernels` may go to a given folder."""
    sources = (_unpacked() if release else _ROOT).glob("src/*")
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sources))}
    # An installed package has its modules compiled.
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    if kernels is not None:
        variables["NUMBA_CACHE_DIR"] = str(kernels)
    began = time.monotonic()
    command = [sys.executable, "-m", "mgsp", *map(str, arguments)]
    subprocess.run(command, env=variables, check=True, capture_output=True)
    return time.monotonic() - began


@cache
def _unpacked() -> Path:
    folder = _ROOT / "out" / RELEASE
    if not folder.exists():
        found = subprocess.run(["git", "archive", RELEASE, "src"], cwd=_ROOT, capture_output=True)
        if found.returncode:
            raise click.ClickException(f"this needs a clone that has the commit {RELEASE}")
        with tarfile.open(fileobj=BytesIO(found.stdout)) as archive:
            archive.extractall(folder, filter="data")
    return folder
