"""Numbers on the lines of a text file, refused with their line when they are not numbers."""

import math
from typing import NamedTuple

from graph_builder.errors import InputError


class Line(NamedTuple):
    """A line of a file, and its `number` counted from 1."""

    number: int
    text: str

    def values(self) -> list[float]:
        """Return the finite numbers that the line holds between spaces."""
        return [self._value(word) for word in self.text.split()]

    def error(self, mend: str) -> InputError:
        """Return an error that quotes the line."""
        quoted = self.text if len(self.text) <= 60 else self.text[:57] + "..."
        return InputError(f"line {self.number} is {quoted!r}; {mend}")

    def _value(self, word: str) -> float:
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(
                f"line {self.number} has {word[:30]!r}; give a finite number, written like 1250.5"
            )
        return value


def filled_lines(text: str) -> list[Line]:
    """Return the lines of `text` that are neither blank nor a comment after `#`."""
    lines = (
        Line(number, line.partition("#")[0].strip())
        for number, line in enumerate(text.split("\n"), start=1)
    )
    return [line for line in lines if line.text]
