"""The error that bad input raises, and the checks that several packages share."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real
from pathlib import Path

file_being_read: ContextVar[str] = ContextVar("file_being_read", default="")


class InputError(ValueError):
    """Input that cannot be used. The message names the value, the cause and the mend."""


@contextmanager
def naming_file(file: str | Path) -> Iterator[None]:
    """Put the name of `file` before the message of any `InputError` that lacks it.

    Notices get that name too.
    """
    token = file_being_read.set(str(file))
    try:
        yield
    except InputError as error:
        if str(error).startswith((f"{file}:", f"{Path(file)}:")):
            raise
        raise InputError(f"{file}: {error}") from None
    finally:
        file_being_read.reset(token)


def require_positive(name: str, value: float, *, infinite: bool = False) -> None:
    """Refuse anything but a number above zero, which may be `infinite` on request."""
    if not (isinstance(value, Real) and value > 0 and (infinite or math.isfinite(value))):
        kind = "number" if infinite else "finite number"
        raise InputError(f"{name} is {_shown(value)}; give a {kind} above 0")


def require_not_negative(name: str, value: float) -> None:
    """Refuse anything but a finite number from zero up."""
    if not (isinstance(value, Real) and 0 <= value < math.inf):
        raise InputError(f"{name} is {_shown(value)}; give a finite number of 0 or more")


def require_count(name: str, value: int, *, least: int = 1) -> None:
    """Refuse anything but a whole number from `least` up."""
    if not (isinstance(value, Integral) and value >= least):
        raise InputError(f"{name} is {_shown(value)}; give a whole number of {least} or more")


def _shown(value: object) -> str:
    return f"the text {value!r:.40}" if isinstance(value, str) else f"{value!s:.40}"
