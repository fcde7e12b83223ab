"""Keeps results from replacing the files that they were made from, or each other."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from mgsp_base.errors import InputError

# A file's device, inode and time of change. All its names and links share them, and a later file
# that is given the same inode does not.
_Identity = tuple[int, int, int]


class FileLedger:
    """The files that a job has read and written, and those that it is going to write."""

    def __init__(self) -> None:
        self._inputs: dict[_Identity, Path] = {}
        self._formats: dict[_Identity, str] = {}
        self._outputs: dict[_Identity | str, Path] = {}
        self._written: dict[str, _Identity | None] = {}

    def note_input(self, file: Path) -> None:
        """Note that `file`, or all in that folder, is read. Refuse one that is to be written."""
        for member in file.iterdir() if os.path.isdir(file) else [file]:  # noqa: PTH112
            if (identity := _identity(member)) in self._outputs:
                raise _replaces(self._outputs[identity], member)
            if identity:
                self._inputs[identity] = member

    def reserve(self, file: Path) -> None:
        """Note that a result will go to `file`. Refuse an input, or the file of another result."""
        self.require_no_input(file)
        identity = _identity(file)
        if identity is None and os.path.exists(file):  # noqa: PTH110
            return  # A device or a pipe takes any number of results.
        key = identity or os.path.realpath(file)
        if key in self._outputs:
            raise InputError(
                f"two results would go to one file, {self._outputs[key]}; give each its own name"
            )
        self._outputs[key] = file

    def note_format(self, file: Path, kind: str) -> None:
        """Note that an input is one of mgsp's own files, which a program may save again."""
        if identity := _identity(file):
            self._formats[identity] = kind

    def require_no_input(self, file: Path, kind: str = "") -> None:
        """Refuse to write to a `file` that has been read, unless it stays of its own `kind`."""
        identity = _identity(file)
        if identity not in self._inputs or self._formats.get(identity) == kind:
            return
        if identity != self._written.get(os.path.realpath(file)):
            raise _replaces(file, self._inputs[identity])

    def note_written(self, file: Path) -> None:
        """Note that the job has made `file` itself, and so may make it again."""
        self._written[os.path.realpath(file)] = _identity(file)


# Outside a command, the job is the whole program.
_ledger = ContextVar("ledger", default=FileLedger())  # noqa: B039


def ledger() -> FileLedger:
    """Return the ledger of the job under way."""
    return _ledger.get()


@contextmanager
def separate_files(inputs: Iterable[Path], outputs: Iterable[Path]) -> Iterator[None]:
    """Run a job whose `outputs` are none of its `inputs`, nor any file that those lead it to."""
    token = _ledger.set(FileLedger())
    try:
        for file in inputs:
            ledger().note_input(file)
        for file in outputs:
            ledger().reserve(file)
        yield
    finally:
        _ledger.reset(token)


def _identity(file: Path) -> _Identity | None:
    """Return that of a regular file. Whoever opens anything else will say what is wrong with it."""
    try:
        status = file.stat()
    except (OSError, ValueError):
        return None
    is_regular = stat.S_ISREG(status.st_mode)
    return (status.st_dev, status.st_ino, status.st_mtime_ns) if is_regular else None


def _replaces(output: Path, source: Path) -> InputError:
    alias = "" if output == source else f", read as {source}"
    return InputError(f"{output} is an input{alias}, and would be lost; write to another file")
