"""The one place that imports numba.

Numba extends the `coverage` package if it finds one, and fails to load beside one older than 7.6.1.
Ubuntu 24.04 installs 7.4.4 along with colcon, so the package is hidden while numba loads.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, cast

__all__ = ["numba"]


@contextmanager
def _hidden(package: str) -> Iterator[None]:
    modules = cast(dict[str, Any], sys.modules)
    loaded = {package: modules[package]} if package in modules else {}
    modules[package] = None
    try:
        yield
    finally:
        del modules[package]
        modules.update(loaded)


# Numba only uses the package when this variable asks it to.
with _hidden("coverage") if os.environ.get("NUMBA_JIT_COVERAGE", "0") == "0" else nullcontext():
    import numba
    import numba.core.caching
    import numba.core.cgutils
    import numba.core.codegen
    import numba.core.compiler
    import numba.core.event
    import numba.core.registry
    import numba.core.typing.templates
    import numba.extending
