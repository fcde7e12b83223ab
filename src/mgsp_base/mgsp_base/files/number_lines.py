"""Lines of numbers, as an editor or a spreadsheet saves them: weights, TSPLIB and polygon text."""

import math
import re
from typing import NamedTuple

from mgsp_base.errors import InputError
from mgsp_base.files.values import decimal_mark, parse_decimal
from mgsp_base.notices import notify, quoted

# A comma parts two numbers only if a space or a quote says that it is no decimal one.
_SEPARATOR = re.compile(r""",(?=[\s,"']|$)|(?<=["']),|[;"']""", re.MULTILINE)
_WORD_WITH_COMMA = re.compile(r"(?<!\S)[^\s,]*,\S+")


class Line(NamedTuple):
    """A line of a file, its `number` counted from 1, and the file's decimal `mark`."""

    number: int
    text: str
    mark: str

    def values(self) -> list[float]:
        """Return the finite numbers that the line holds."""
        return [self._value(word) for word in self.text.split()]

    def error(self, mend: str) -> InputError:
        """Return an error that quotes the line."""
        quoted = self.text if len(self.text) <= 60 else self.text[:57] + "..."
        return InputError(f"line {self.number} is {quoted!r}; {mend}")

    def _value(self, word: str) -> float:
        try:
            value = parse_decimal(word, self.mark)
            if math.isfinite(value):
                return value
            raise ValueError("give a finite number")
        except ValueError as error:
            raise InputError(f"line {self.number} has {word[:30]!r}; {error}") from None


def filled_lines(text: str) -> list[Line]:
    """Return the lines of `text` that are neither blank nor a comment after `#`.

    Semicolons and quotes become spaces.
    """
    plain = re.sub(r"#.*", "", text)
    if any(mark in plain for mark in ",;\"'"):
        plain = _SEPARATOR.sub(" ", plain)
    words = _WORD_WITH_COMMA.finditer(plain) if "," in plain else ()
    mark = decimal_mark((word[0] for word in words), expect_commas=";" in text)
    lines = enumerate(map(str.strip, plain.split("\n")), start=1)
    return [Line(number, line, mark) for number, line in lines if line]


def without_titles(lines: list[Line], beginning: str) -> list[Line]:
    """Return `lines` from the first that matches the pattern of a `beginning`, if one soon does."""
    starts = (n for n, line in enumerate(lines[:20]) if re.match(beginning, line.text, re.I))
    if first := next(starts, 0):
        notify(f"passing over {quoted(line.text for line in lines[:first])} as a title")
    return lines[first:]
