"""The one place where a CSV file is read, however a spreadsheet saved it."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from mgsp_base.errors import InputError, naming_file
from mgsp_base.files.text import read_text
from mgsp_base.files.values import decimal_mark, parse_decimal
from mgsp_base.notices import notify, quoted

_DELIMITERS = ",;\t"
_MOST_TITLE_LINES = 20
_TOTALS = re.compile(r"(grand )?(total|sum)s?:?", re.IGNORECASE)
_UNIT = re.compile(r"\s*[(\[](.*)[)\]]$")


class Row(NamedTuple):
    """The `cells` of one `line` of a `file`, by column. `mark` is the file's decimal mark.

    `units` has what the header says in brackets after each column's name, which may be nothing.
    """

    file: Path
    line: int
    cells: dict[str, str]
    mark: str
    units: Mapping[str, str]

    def number(self, column: str) -> float:
        """Return the number in a cell. It may be infinite or NaN, which the caller must check."""
        cell = self.cells[column]
        try:
            return parse_decimal(cell, self.mark)
        except ValueError as error:
            raise self.error(f"{column} is {cell!r:.40}; {error}") from None

    def quantity(self, column: str, worths: Mapping[str, float]) -> float:
        """Return the number in a cell, times what the header's unit is worth, if it gives one."""
        unit = self.units[column]
        if unit and unit not in worths:
            raise InputError(
                f"{self.file}: the column {column} has the unit {unit!r:.40}; give one of "
                f"{', '.join(worths)}"
            )
        return self.number(column) * worths.get(unit, 1.0)

    def error(self, cause: str) -> InputError:
        """Return an error that names the file and this line."""
        return InputError(f"{self.file}: line {self.line}: {cause}")


def read_table(file: Path, required: Sequence[str], optional: Sequence[str] = ()) -> list[Row]:
    """Return the rows under the header that names the `required` columns, in any letter case.

    Titles above it, blank rows and other columns are skipped, and all but the rows with a notice.
    Rows have an `optional` column only if the header has it.
    """
    lines = read_text(file).split("\n")
    with naming_file(file):
        first, delimiter, header = _find_header(lines, required)
        names = [_name_of(cell) for cell in header]
        columns = {name: names.index(name) for name in (*required, *optional) if name in names}
        if repeated := [name for name in columns if names.count(name) > 1]:
            raise InputError(f"it has the column {repeated[0]} twice; keep only one")
        found = {
            line: _cells(cells, names, columns, line)
            for line, cells in _filled_rows(lines, first + 1, delimiter)
        }
        if not found:
            raise InputError(f"it has no rows under {', '.join(required)}; give at least one")
        _notify_of_skipped(lines[:first], [name for name in names if name not in columns], optional)
    words = (cell for row in found.values() for cell in row.values())
    mark = decimal_mark(words, expect_commas=delimiter == ";")
    units = {name: _unit_of(header[at]) for name, at in columns.items()}
    return [Row(file, line, cells, mark, units) for line, cells in found.items()]


def _notify_of_skipped(above: list[str], others: list[str], optional: Sequence[str]) -> None:
    if titles := [line.strip() for line in above if line.strip(f' "{_DELIMITERS}')]:
        notify(f"passing over {quoted(titles)}, above the names of the columns")
    if any(others):
        known = f"; the optional ones are {', '.join(optional)}" if optional else ""
        names = [name or "(unnamed)" for name in others[: _count_named(others)]]
        notify(f"passing over {'the column' + 's' * (len(names) > 1)} {quoted(names)}{known}")


def _count_named(names: list[str]) -> int:
    """Return how many columns there are, without the empty ones that a spreadsheet adds."""
    return max(number for number, name in enumerate(names) if name) + 1


def _name_of(heading: str) -> str:
    return _UNIT.sub("", heading.strip()).lower().replace(" ", "_")


def _unit_of(heading: str) -> str:
    unit = _UNIT.search(heading.strip())
    return unit[1].strip().casefold() if unit else ""


def _find_header(lines: list[str], required: Sequence[str]) -> tuple[int, str, list[str]]:
    filled = [number for number, line in enumerate(lines) if line.strip(f' "{_DELIMITERS}')]
    for number in filled[:_MOST_TITLE_LINES]:
        for delimiter in _DELIMITERS:
            (cells,) = csv.reader(
                [lines[number][:10_000]], delimiter=delimiter, skipinitialspace=True
            )
            if set(required) <= set(map(_name_of, cells)):
                return number, delimiter, cells
    wanted = " and ".join(filter(None, (", ".join(required[:-1]), required[-1])))
    raise InputError(
        f"its first row is {lines[filled[0]] if filled else ''!r:.60}; give the columns "
        f"{wanted}, with their names in a row above them"
    )


def _filled_rows(lines: list[str], skipped: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line on which each row begins, and its cells, which may hold line breaks."""
    # Only a quote that is never closed makes a row run on into the blank line added here.
    body = (f"{line}\n" for line in (*lines[skipped:], ""))
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    line = skipped + 1
    try:
        for cells in reader:
            if cells and skipped + reader.line_num > len(lines):
                raise InputError(f"line {line} opens a quote that never ends; close or delete it")
            if any(map(str.strip, cells)):
                yield line, [cell.strip() for cell in cells]
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line} is not CSV: {error}") from None


def _cells(
    cells: list[str], names: list[str], columns: dict[str, int], line: int
) -> dict[str, str]:
    if label := next(filter(_TOTALS.fullmatch, cells), None):
        raise InputError(
            f"line {line} looks like a spreadsheet's totals; delete it, or reword {label!r}"
        )
    if any(cells[_count_named(names) :]):
        raise InputError(
            f"line {line} has more cells than there are columns; put a number with a decimal "
            "comma in quotes"
        )
    return {name: cells[at] if at < len(cells) else "" for name, at in columns.items()}
