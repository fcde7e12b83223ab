"""Compiles a kernel in full only where Python calls it.

Numba gives every function wrappers for Python and C, optimises it with all that it calls, and makes
machine code of that. In a deep tree of kernels, nearly all of this is done several times and never
run. So a kernel that another calls is only translated here, and is optimised once, as a part of the
kernel that Python has called.
"""

import atexit
import gc
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from graph_builder.kernels.cache import KernelCache
from graph_builder.kernels.numba_import import numba

_Dispatcher = numba.core.registry.CPUDispatcher
_OBJECTS_A_COLLECTION = 200_000
# Numba compiles one function at a time in each process, so a second core takes a second process.
_HELPER = """
import gc, importlib, operator, os, pickle, sys
gc.disable()
sys.path[:] = pickle.load(sys.stdin.buffer)
module, name, arguments = pickle.load(sys.stdin.buffer)
operator.attrgetter(name)(importlib.import_module(module))(*arguments)
os._exit(0)
"""


class _Fragment(numba.core.codegen.JITCodeLibrary):
    """LLVM code that only ever gets linked into other code."""

    def _optimize_final_module(self) -> None:
        """Leave that to the caller."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class CalleeCompiler(numba.core.compiler.Compiler):
    """Translates a function that only kernels call."""

    def compile_extra(self, function: Any) -> Any:
        state, flags = self.state, self.state.flags
        flags.no_compile = flags.no_cpython_wrapper = True
        state.library = _Fragment(state.targetctx.codegen(), function.__qualname__)
        # Numba finds a callee by its entry point, which must be a built-in function of its own.
        compiled = super().compile_extra(function)._replace(entry_point=[].count)
        state.targetctx.insert_user_function(compiled.entry_point, compiled.fndesc, [state.library])
        return compiled


class _Callee(_Dispatcher):
    def get_call_template(self, types: Any, keywords: Any) -> Any:
        """Take a constant for any number of its type, or each would get a variant of its own."""
        return super().get_call_template(tuple(map(numba.types.unliteral, types)), keywords)


class Kernel(_Dispatcher):
    """A `function` as Python calls it, which is kept on disk. Other kernels get it as a callee."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function, {}, {"nopython": True, "no_cfunc_wrapper": True, **options})
        self._cache = KernelCache(self)
        self._helper: subprocess.Popen[bytes] | None = None

    @cached_property
    def _numba_type_(self) -> Any:
        callee = _Callee(self.py_func, {}, self.targetoptions, pipeline_class=CalleeCompiler)
        # A type refers to its dispatcher only weakly.
        self._callee = callee
        return callee._numba_type_

    def compile(self, signature: Any) -> Any:
        if self._helper is not None:
            self._helper.wait()
        with _rare_collections():
            return super().compile(signature)

    def compile_in_helper(self, arguments: Sequence[Any]) -> None:
        """Have another process compile it for such `arguments`, unless that is done already."""
        signature = tuple(map(self.typeof_pyval, arguments))
        is_busy = self._helper is not None and self._helper.poll() is None
        if is_busy or signature in self.overloads or not self._cache.could_take(signature):
            return
        self._helper = call_in_helper(
            self.__module__, f"{self.py_func.__name__}.compile", signature
        )

    def is_never_compiled(self) -> bool:
        """Tell whether it is neither loaded nor stored for any arguments, and could be stored."""
        return not self.overloads and self._cache.is_empty()


def call_in_helper(module: str, name: str, *arguments: Any) -> subprocess.Popen[bytes] | None:
    """Start a process that calls a function. If none can be had, kernels are compiled as usual."""
    try:
        with tempfile.TemporaryFile() as order:
            pickle.dump(list(map(str, sys.path)), order)
            pickle.dump((module, name, arguments), order)
            order.seek(0)
            command, nowhere = [sys.executable, "-c", _HELPER], subprocess.DEVNULL
            helper = subprocess.Popen(command, stdin=order, stdout=nowhere, stderr=nowhere)
    except OSError:
        return None
    atexit.register(helper.kill)
    return helper


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Spare the compiler's many objects from being searched for garbage again and again."""
    usual = gc.get_threshold()
    gc.set_threshold(max(usual[0], _OBJECTS_A_COLLECTION) if usual[0] else 0)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
