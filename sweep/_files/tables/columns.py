"""Turning one column's cells into numbers, and deciding what its points and commas mean."""

from __future__ import annotations

import datetime
import math
import numbers
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._errors import InputError, suggestion
from sweep._files.tables.cells import DASHES, Formatted, Unreadable, blank, label_text, numeric, tidy, unknown
from sweep._files.tables.headings import Match
from sweep._files.tables.table import Table
from sweep._files.tables.unit_words import AnyUnit, is_unit
from sweep._values.conversion import seconds_of
from sweep._values.numbers import ambiguous, read_number
from sweep._values.times import read_duration
from sweep._values.units import convert

_TRUTH = dict.fromkeys(["true", "yes", "y", "on", "1", "1.0", "да", "истина"], 1.0) | dict.fromkeys(
    ["false", "no", "n", "off", "0", "0.0", "нет", "ложь"], 0.0
)
# These search a batch's cells, each between two line ends.
_DOUBTFUL = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}\n"
_EVIDENCE = {
    ".": re.compile(rf"\n(?!{_DOUBTFUL})[^\n.]*+\."),
    ",": re.compile(rf"\n(?!{_DOUBTFUL})[^\n,]*+,"),
    ".?": re.compile(rf"\n{_DOUBTFUL}"),
    ",?": re.compile(rf"\n{_DOUBTFUL}"),
}
_WELL_GROUPED = re.compile(r"(?:\n(?:[+-]?[0-9]{1,3}(?: [0-9]{3})++(?:[.,][0-9]++)?|[^\n ]*+))*+")


class ColumnReader:
    """Gathers the column of one input, batch by batch, in SI units and with NaN where there is no number.

    It adds its faults to the table's. `unknown` holds the rows whose cells say that there is no value.
    """

    def __init__(self, table: Table, column: int, match: Match) -> None:
        self.table, self.column, self.input = table, column, match.input
        self.unit = self.heading_unit = match.unit
        if isinstance(self.input, AnyUnit):
            first = next(
                (row[column] for row in table.sample if column < len(row) and numeric(row[column])), 0
            )
            with suppress(InputError):
                self.input = replace(self.input, units=match.unit or number_in(first)[1] or "1")
        self.marks: dict[str, tuple[int, str]] = {}  # the first cell with each mark that `read_number` gives
        self.unknown: dict[int, str] = {}
        self.bare: tuple[int, str] | None = None  # the first number without a unit
        self._parts: list[NDArray[np.float64]] = []

    def add(self, rows: NDArray[np.int64], cells: Any) -> None:
        values = None
        if not (self.input.choices or self.input.boolean) and self.input.time_zone is None:
            values = (
                cells.astype(np.float64) if isinstance(cells, np.ndarray) else self._all_plain(rows, cells)
            )
        if values is None:
            values = self._one_by_one(rows, cells.tolist() if isinstance(cells, np.ndarray) else cells)
        else:
            if self.bare is None and (found := np.flatnonzero(np.abs(values) > 0)).size:
                self.bare = int(rows[found[0]]), str(cells[found[0]])
            values = convert(values, self.heading_unit, self.input.units)
        self._parts.append(values)

    def finish(self, marks: set[str]) -> NDArray[np.float64]:
        """The values, once the `marks` of the whole table are known to leave none in doubt."""
        own = {".", ","} & self.marks.keys()
        shown = own or {".", ","} & marks
        decimal_comma = shown == {","} and (bool(own) or self.table.delimiter != ",")
        if ",?" in self.marks and not decimal_comma:
            self._refuse(self.marks[",?"][0], ambiguous(self.marks[",?"][1], ","))
        # Semicolons come from locales in which a point may set off thousands.
        semicolons = self.table.delimiter == ";" and len(self.table.headings) > 1
        if ".?" in self.marks and (shown == {","} or (semicolons and not shown)):
            self._refuse(self.marks[".?"][0], ambiguous(self.marks[".?"][1], "."))
        if self.bare and not self.heading_unit and convert(1.0, self.unit, self.input.units) != 1:
            self._refuse(
                self.bare[0],
                f"'{self.bare[1]}' has no unit, while other cells are in {self.unit}. "
                f"Put the unit in the heading: {self.input.name} [{self.unit}].",
            )
        return np.concatenate(self._parts)

    def _all_plain(self, rows: NDArray[np.int64], cells: Sequence[Any]) -> NDArray[np.float64] | None:
        """The batch in a few passes of C, if each cell is a bare number or empty."""
        try:
            text = "\n" + "\n".join(cells) + "\n"
        except TypeError:
            return None
        rewritten = not text.isascii() or " " in text
        if rewritten:
            text = "\n".join(map(str.strip, text.split("\n")))
            text = text.replace("\u00a0", " ").replace("\u202f", " ").replace("\u2212", "-")
            if not text.isascii() or not _WELL_GROUPED.fullmatch(text):
                return None
        if text.encode().translate(None, b"0123456789.,+-eE \n") or ("." in text and "," in text):
            return None
        mark = "," if "," in text else "."
        digits: Sequence[str] = cells
        if rewritten or mark == "," or "\n\n" in text:
            pointed = text.replace(" ", "").replace(",", ".")
            digits = pointed.replace("\n\n", "\nnan\n").replace("\n\n", "\nnan\n")[1:-1].split("\n")
        try:
            values = np.fromiter(map(float, digits), np.float64, len(digits))
        except ValueError:
            return None
        if len(values) != len(cells) or np.isinf(values).any():
            return None
        for kind in (mark, mark + "?"):
            settled = kind in self.marks or (kind == ".?" and "." in self.marks)
            if not settled and mark in text and (found := _EVIDENCE[kind].search(text)):
                index = text.count("\n", 0, found.start())
                self.marks[kind] = int(rows[index]), cells[index]
        return values

    def _one_by_one(self, rows: NDArray[np.int64], cells: Sequence[Any]) -> NDArray[np.float64]:
        known: dict[str, float] = {}
        values = []
        for row, cell in zip(rows.tolist(), cells, strict=True):
            value = known.get(cell) if isinstance(cell, str) else None
            if value is None:
                value = math.nan
                if isinstance(cell, str) and self._says_unknown(cell):
                    self.unknown[row] = cell.strip()
                else:
                    try:
                        value = self._value(row, cell)
                    except InputError as error:
                        self._refuse(row, error)
                    else:
                        if isinstance(cell, str):
                            known[cell] = value
            values.append(value)
        return np.array(values, np.float64)

    def _says_unknown(self, text: str) -> bool:
        text = text.strip()
        return (text in DASHES or unknown(text)) and text.lower() not in map(str.lower, self.input.choices)

    def _value(self, row: int, cell: Any) -> float:
        if isinstance(cell, Unreadable):
            raise InputError(f"the cell holds {cell.reason}")
        if blank(cell) or (isinstance(cell, float) and math.isnan(cell)):
            return math.nan
        if self.input.choices or self.input.boolean:
            return word_value(cell, self.input.choices)
        if self.input.time_zone is not None:
            return float(seconds_of([cell], self.input)[0])
        if self.input.units == "s" and (seconds := read_duration(cell)) is not None:
            return seconds
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            raise InputError(
                f"the cell holds the date or time {cell}, which a spreadsheet may have made of a number. "
                "Format it as a number and type it again."
            )
        value, unit, mark = number_in(cell)
        if isinstance(cell, Formatted) and self.input.units == "1" and not is_unit(unit):
            unit = ""  # such as a currency
        self.marks.setdefault(mark, (row, cell))
        if not unit and value and math.isfinite(value):
            self.bare = self.bare or (row, str(cell))
        value = convert(value, unit or self.heading_unit, self.input.units)
        if unit != "%":  # beside a percentage, a bare number is plainly a fraction
            self.unit = self.unit or unit
        return value

    def _refuse(self, row: int, fault: object) -> None:
        self.table.faults.add(row, self.column, str(fault))


def number_in(cell: Any) -> tuple[float, str, str]:
    """A cell's number, its unit and its decimal mark, as `read_number` gives them for text."""
    if isinstance(cell, Formatted):
        return cell.value, cell.unit, ""
    if isinstance(cell, numbers.Real | Decimal) and not isinstance(cell, bool):
        return float(cell) if abs(cell) < 1e308 else math.inf * (1 if cell > 0 else -1), "", ""  # type: ignore[operator]
    return read_number(str(cell))


def word_value(cell: object, choices: Sequence[str]) -> float:
    """The index of a word among `choices`, or with none, 1 or 0 for yes or no."""
    word = tidy(label_text(cell))
    if not choices:
        if word.lower() not in _TRUTH:
            raise InputError(f"'{word[:60]}' is neither true nor false. Write true, false, yes or no.")
        return _TRUTH[word.lower()]
    if word in choices:
        return float(choices.index(word))
    for index, choice in enumerate(choices):
        if re.sub("[ -]", "_", choice.casefold()) == re.sub("[ -]", "_", word.casefold()):
            return float(index)
    raise InputError(f"'{word[:60]}' is not one of the choices. {suggestion(word[:60], choices)}")
