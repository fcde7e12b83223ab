"""Tries imports in a child process, since a broken extension may crash instead of raising."""

import json
import subprocess
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple

# In place of a module's name: compile a kernel and run it, or load the console's web server.
KERNELS, CONSOLE = "kernels", "console"

# Seconds. Only an import that hangs takes this long.
_TIMEOUT = 120
# A library may print as it loads.
_MARK = "mgsp doctor: "
_CHILD = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]);"
    "from mgsp.doctor.imports import report_on; report_on(sys.argv[2:])"
)


class Attempt(NamedTuple):
    """How an import went. The `place` of the kernels is their cache, or None if none compile."""

    error: str = ""
    is_absent: bool = False
    version: str = ""
    place: str | None = None


def try_imports(names: Sequence[str]) -> dict[str, Attempt]:
    """Return how each of these modules imports, with this process's Python and path."""
    attempts: dict[str, Attempt] = {}
    while untried := [name for name in names if name not in attempts]:
        command = [sys.executable, "-c", _CHILD, json.dumps(list(map(str, sys.path))), *untried]
        try:
            child = subprocess.run(command, capture_output=True, timeout=_TIMEOUT)
            last_words = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            output, ending = child.stdout, f"Python ends with status {child.returncode}"
            ending += f" ({last_words})" if last_words else ""
        except subprocess.TimeoutExpired as expiry:
            output, ending = expiry.stdout or b"", f"it hangs for over {_TIMEOUT} s"
        lines = output.decode(errors="replace").splitlines()
        reports = [
            Attempt(*json.loads(line[len(_MARK) :])) for line in lines if line.startswith(_MARK)
        ]
        # If there are too few reports, the next module is the one that ended the child.
        attempts.update(zip(untried, [*reports, Attempt(ending)], strict=False))
    return attempts


def report_on(names: Sequence[str]) -> None:
    """Print an `Attempt` for each name. This is the child's part."""
    trials = {KERNELS: _try_kernel, CONSOLE: _try_console}
    for name in names:
        try:
            attempt = trials[name]() if name in trials else _try_module(name)
        except Exception as error:
            is_absent = isinstance(error, ModuleNotFoundError) and error.name == name.split(".")[0]
            attempt = Attempt(f"{type(error).__name__}: {' '.join(str(error).split())}", is_absent)
        print(f"\n{_MARK}{json.dumps(attempt)}", flush=True)


def _try_module(name: str) -> Attempt:
    if name == "numba":
        # The nodes import it by this way, which steps round an old coverage.
        import_module("graph_builder.kernels.numba_import")
    module = import_module(name)
    return Attempt(version=str(getattr(module, "__version__", "")), place=module.__file__)


def _try_kernel() -> Attempt:
    from mgsp.doctor.trial_kernel import quadruple

    quadruple(1.0)
    stats = getattr(quadruple, "stats", None)
    return Attempt(place=None if stats is None else stats.cache_path or "")


def _try_console() -> Attempt:
    import uvicorn
    from starlette.applications import Starlette

    # Only this imports the parts of websockets that uvicorn uses. It opens no socket.
    uvicorn.Config(Starlette(), log_config=None).load()
    return Attempt()
