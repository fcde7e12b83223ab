"""The one place for compile flags, and the array types that kernels take.

Kernels release the GIL and are cached on disk. None uses fast-math, since infinity is an
ordinary value here. Numba renews a cached kernel only when its own file changes: after editing a
kernel that another file calls, run `make clean-kernels`.
"""

import logging
import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
LongIndices = NDArray[np.int64]
Flags = NDArray[np.bool_]

# A kernel is compiled once more for each constant or 32-bit number that it is called with, and
# there `int` changes neither. This does.
wide = cast(Callable[[Any], int], np.int64)

_Function = TypeVar("_Function", bound=Callable[..., Any])
_log = logging.getLogger("mgsp")


def kernel(function: _Function) -> _Function:
    """Compile a function that only works on the arrays it is given.

    It keeps no reference counts, which would otherwise cost more than the work itself whenever a
    named tuple of arrays is passed on.
    """
    return _compile(function)


def inline_kernel(function: _Function) -> _Function:
    """Compile a small `kernel` of an inner loop into each of its callers."""
    return _compile(function, forceinline=True)


def _compile(function: _Function, **flags: Any) -> _Function:
    flags |= {"cache": True, "nogil": True, "error_model": "numpy", "_nrt": False}
    compiler = numba.njit(**flags)
    return cast(_Function, compiler(function))


def core_count() -> int:
    """Return how many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _CompileNotice(event.Listener):
    """Says why the first run is slow, the first time that one of our kernels is compiled."""

    said = False

    def on_start(self, started: event.Event) -> None:
        package = started.data["dispatcher"].py_func.__module__.partition(".")[0]
        if not self.said and package in ("graph_builder", "mgsp_planner", "search_sim"):
            self.said = True
            _log.warning("Compiling kernels. This may take a minute, once.")

    def on_end(self, ended: event.Event) -> None:
        """Stay silent: the work that was waiting shows its own progress."""


event.register("numba:compile", _CompileNotice())
