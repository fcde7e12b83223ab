"""The one place where a single value is read: a number with either decimal mark, or a truth."""

import math
import re
from collections.abc import Iterable
from typing import Any

from mgsp_base.errors import InputError

_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+(e[-+]?\d+)?", re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def decimal_mark(words: Iterable[str], *, expect_commas: bool = False) -> str:
    """Return the mark that `words` use. `1,250` settles it only with `expect_commas`."""
    commas = (word for word in words if "," in word and _DECIMAL_COMMA.fullmatch(word))
    return (
        ","
        if any(expect_commas or not _MAYBE_THOUSANDS.fullmatch(cell) for cell in commas)
        else "."
    )


def parse_decimal(text: str, mark: str = ".") -> float:
    """Return the number in a file whose usual `mark` is given, or raise a `ValueError` with advice.

    It may be infinite or NaN.
    """
    plain = text.replace("\N{MINUS SIGN}", "-")
    if mark not in plain and _MAYBE_THOUSANDS.fullmatch(plain):
        raise ValueError("it may have a thousands separator; write it like 1250 or 1.25")
    try:
        if "_" not in plain:
            return float(plain.replace(",", ".") if _DECIMAL_COMMA.fullmatch(plain) else plain)
    except ValueError:
        pass
    raise ValueError("give a plain number")


def parse_number(name: str, value: Any) -> float:
    """Return a value of YAML, JSON or ROS that may be text, where `inf` and `.inf` are infinite."""
    advice = "give a number"
    try:
        if isinstance(value, str):
            return parse_decimal(re.sub(r"\.(?=inf|nan)", "", value.strip().lower()))
        if not isinstance(value, bool):
            return float(value)
    except ValueError as error:
        advice = str(error)
    except OverflowError:
        return math.inf
    except TypeError:
        pass
    shown = repr(value)[:40] if isinstance(value, str | bool | None) else "not a single value"
    raise InputError(f"{name} is {shown}; {advice}")


def parse_truth(name: str, value: Any) -> bool:
    """Return true or false, which may be given as text."""
    text = str(value).strip().lower() if isinstance(value, str | bool) else ""
    if text not in _TRUTHS:
        raise InputError(f"{name} is {text!r:.40}; give true or false")
    return _TRUTHS[text]
