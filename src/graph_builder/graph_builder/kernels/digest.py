"""Digests of all that goes into a compiled kernel, whichever files it comes from.

Numba builds into a kernel the kernels that it calls, the values of the constants that it reads, and
the order of the fields of its named tuples. The digests are taken from the loaded objects, so a
comment, a moved line or a change to other code leaves them as they are.
"""

import hashlib
import sys
from collections.abc import Iterable, Iterator
from enum import Enum
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from graph_builder.kernels import references
from graph_builder.kernels.numba_import import numba

# Their versions stand for their code.
_LIBRARIES = {"llvmlite", "numba", "numpy", *sys.stdlib_module_names}


def code_digest(kernel: Any) -> str:
    """Return a digest of `kernel` and of everything that it uses, directly or not."""
    reached: list[Any] = [references._unbox, references._field]
    parts = [_describe(kernel, reached)]
    visited = set()
    while reached:
        if (function := reached.pop()) not in visited:
            visited.add(function)
            description, used = _describe_function(function)
            parts.append(description)
            reached += used
    return _digest(parts)


def variant_digest(argument_types: Iterable[Any], processor: object) -> str:
    """Return a digest of what tells the compiled forms of one kernel apart."""
    versions = [numba.__version__, np.__version__]
    return _digest([*versions, repr(processor), *map(_describe_type, argument_types)])


def _digest(parts: list[str]) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@cache
def _describe_function(function: FunctionType) -> tuple[str, list[FunctionType]]:
    """Return a digest of the function's own code and constants, and the functions that it uses."""
    used: list[FunctionType] = []
    values = [
        function.__code__,
        function.__defaults__,
        *(function.__kwdefaults__ or {}).items(),
        *(cell.cell_contents for cell in function.__closure__ or ()),
        *_globals_read(function.__code__, function.__globals__),
    ]
    return _digest([_describe(value, used) for value in values]), used


def _globals_read(code: CodeType, namespace: dict[str, Any]) -> Iterator[Any]:
    """Yield the globals that `code` reads, and the attributes that it reads of modules."""
    # Attributes are among these names too, and taking one for a global does no harm.
    values, modules = [namespace[name] for name in code.co_names if name in namespace], set()
    for value in values:
        yield value
        if isinstance(value, ModuleType) and value not in modules and not _is_library(value):
            modules.add(value)
            values += [vars(value)[name] for name in code.co_names if name in vars(value)]
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals_read(constant, namespace)


def _describe(value: Any, used: list[FunctionType]) -> str:
    """Return a text that is the same in every process. Functions are named, and added to `used`."""

    def each(*values: Any) -> str:
        return repr([_describe(value, used) for value in values])

    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, CodeType):
        return each(value.co_code, value.co_consts, value.co_names, value.co_varnames)
    if isinstance(value, np.ndarray):
        return each(value.dtype, value.shape, value.tobytes())
    if isinstance(value, tuple):
        return each(type(value), *value)
    if isinstance(value, frozenset):
        return repr(sorted(map(each, value)))
    if isinstance(value, Enum):
        return each(type(value), value.name)
    if isinstance(value, type):
        members = [(field.name, field.value) for field in value] if issubclass(value, Enum) else []
        defaults = getattr(value, "_field_defaults", {}).items()
        return each(_name_of(value), *getattr(value, "_fields", ()), *defaults, *members)
    if numba.extending.is_jitted(value):
        return each(value.py_func, *sorted(value.targetoptions.items()))
    # An intrinsic wraps the function that generates its code.
    function = getattr(value, "__wrapped__", value)
    if isinstance(function, FunctionType):
        if function.__module__.partition(".")[0] not in _LIBRARIES:
            used.append(function)
        return _name_of(function)
    return repr(value)


@cache
def _describe_type(kind: Any) -> str:
    """Numba's own name of a named tuple's type leaves out the names of the fields."""
    parts = map(_describe_type, getattr(kind, "types", ()))
    return repr([str(kind), _describe(getattr(kind, "instance_class", None), []), *parts])


def _is_library(module: ModuleType) -> bool:
    return module.__name__.partition(".")[0] in _LIBRARIES


def _name_of(value: Any) -> str:
    return f"{value.__module__}.{value.__qualname__}"
