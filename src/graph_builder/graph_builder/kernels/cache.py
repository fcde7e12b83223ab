"""Keeps compiled kernels on disk, under names that change with anything that went into them.

Numba's own cache looks only at the file in which a kernel stands, and refuses to work where it
cannot write.
"""

import sys
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from graph_builder.kernels.digest import code_digest, variant_digest
from graph_builder.kernels.numba_import import numba

_caching = numba.core.caching


class KernelCache(_caching.NullCache):
    """What a numba dispatcher asks before it compiles, and tells afterwards."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel
        function = kernel.py_func
        module = function.__module__.rpartition(".")[2]
        self._name = f"{module}.{function.__qualname__}.{sys.implementation.cache_tag}"

    @property
    def cache_path(self) -> str | None:
        """The first of numba's usual folders that can be written to, if there is one."""
        return self._storage and self._storage.locator.get_cache_path()

    def could_take(self, signature: Any) -> bool:
        """Tell whether the kernel can be stored, and is not yet for these argument types."""
        name = self._name_for(signature, self._kernel.targetctx.codegen())
        return self.cache_path is not None and not Path(self.cache_path, f"{name}.nbi").exists()

    def is_empty(self) -> bool:
        """Tell whether the kernel can be stored, and is not yet for any types."""
        pattern = f"{self._name}-{self._digest}-*.nbi"
        return self.cache_path is not None and not any(Path(self.cache_path).glob(pattern))

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the kernel as it was compiled for these argument types, or None."""
        if self._storage is None:
            return None
        try:
            stored = self._file(signature, context.codegen()).load(None)
        except Exception:  # A file that a power cut has damaged can fail to unpickle in any way.
            self._remove(keep=None)
            return None
        return stored and self._storage.rebuild(context, stored)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store the `compiled` kernel in place of its outdated forms, if the disk allows."""
        if self._storage is not None and self._storage.check_cachable(compiled):
            self._remove(keep=self._digest)
            with suppress(OSError):
                self._storage.locator.ensure_cache_path()
                self._file(signature, compiled.codegen).save(None, self._storage.reduce(compiled))

    @cached_property
    def _storage(self) -> Any:
        try:
            return _caching.CompileResultCacheImpl(self._kernel.py_func)
        except RuntimeError:
            return None

    @cached_property
    def _digest(self) -> str:
        # This waits for the first call, since a kernel may use what is defined below it.
        return code_digest(self._kernel)

    def _file(self, signature: Any, generator: Any) -> Any:
        name = self._name_for(signature, generator)
        return _caching.IndexDataCacheFile(self.cache_path, name, self._digest)

    def _name_for(self, signature: Any, generator: Any) -> str:
        # With a file for each variant, nodes that compile at the same time cannot mix them up.
        variant = variant_digest(signature, generator.magic_tuple())
        return f"{self._name}-{self._digest}-{variant}"

    def _remove(self, keep: str | None) -> None:
        with suppress(OSError):
            for file in Path(str(self.cache_path)).glob(f"{self._name}-*.nb[ic]"):
                if f"-{keep}-" not in file.name:
                    file.unlink(missing_ok=True)
