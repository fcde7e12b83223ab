"""The one place for compile flags, and the array types that kernels take.

Kernels release the GIL and are cached on disk. None uses fast-math, since infinity is an
ordinary value here.
"""

import logging
import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from graph_builder.kernels.cache import KernelCache
from graph_builder.kernels.dispatch import CalleeCompiler, Kernel, call_in_helper
from graph_builder.kernels.numba_import import numba

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
LongIndices = NDArray[np.int64]
Flags = NDArray[np.bool_]

# A kernel is compiled once more if it is called with a 32-bit number, which `int` leaves as it is
# there. This does not.
wide = cast(Callable[[Any], int], np.int64)

_Function = TypeVar("_Function", bound=Callable[..., Any])
_FLAGS: Any = {"nogil": True, "error_model": "numpy", "_nrt": False}
_log = logging.getLogger("mgsp.kernels")
_COMPILING_ONCE = "Compiling kernels. This may take half a minute, once."
_COMPILING_EACH_TIME = (
    "Compiling kernels. This may take a minute at every start, since no folder can keep them; "
    "set NUMBA_CACHE_DIR to one that can be written to."
)


def kernel(function: _Function) -> _Function:
    """Compile a function that only works on the arrays it is given.

    It keeps no reference counts, which would often cost more than the work itself.
    """
    # Unless it is told, numba inlines whatever an inlined kernel calls.
    return _compile(function, forceinline=False)


def inline_kernel(function: _Function) -> _Function:
    """Compile a small `kernel` of an inner loop into each of its callers."""
    return _compile(function, forceinline=True)


def by_class(
    kind: type, then: Callable[..., Any], otherwise: Callable[..., Any]
) -> Callable[..., Any]:
    """Return what is the kernel `then` for a named tuple of this `kind` as its first argument.

    For any other it is `otherwise`. A kernel that calls it compiles only the one that it needs.
    """

    def chosen(*values: Any) -> Any:
        return (then if isinstance(values[0], kind) else otherwise)(*values)

    options = _FLAGS | {"pipeline_class": CalleeCompiler, "forceinline": False}

    @numba.extending.overload(chosen, jit_options=options, strict=False)
    def _(*types: Any) -> Any:
        callee = then if getattr(types[0], "instance_class", None) is kind else otherwise
        return cast(Any, callee).py_func

    return chosen


def _compile(function: _Function, **flags: Any) -> _Function:
    if cast(Any, numba.config).DISABLE_JIT:
        return function
    return cast(_Function, Kernel(function, _FLAGS | flags))


def compile_ahead(function: Callable[..., Any], *arguments: Any) -> None:
    """Have a spare core compile a kernel for such `arguments`, while this one does other work."""
    if isinstance(function, Kernel) and core_count() > 1:
        function.compile_in_helper(arguments)


def load_ahead(load_kernels: Callable[[], object], one_of_them: Callable[..., Any]) -> None:
    """Have a spare core compile what a module's function uses, if `one_of_them` has never been."""
    if isinstance(one_of_them, Kernel) and core_count() > 1 and one_of_them.is_never_compiled():
        call_in_helper(load_kernels.__module__, load_kernels.__name__)


def core_count() -> int:
    """Return how many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _CompileNotice(numba.core.event.Listener):
    """Says why the first run is slow, the first time that one of our kernels is compiled."""

    said = False

    def on_start(self, started: numba.core.event.Event) -> None:
        cache = getattr(started.data["dispatcher"], "_cache", None)
        if not self.said and isinstance(cache, KernelCache):
            self.said = True
            _log.warning(_COMPILING_ONCE if cache.cache_path else _COMPILING_EACH_TIME)

    def on_end(self, ended: numba.core.event.Event) -> None:
        """Stay silent: the work that was waiting shows its own progress."""


numba.core.event.register("numba:compile", _CompileNotice())
