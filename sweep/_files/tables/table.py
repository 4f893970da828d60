"""A user's table, from any source, as a header and batches of cells by column."""

from __future__ import annotations

import itertools
import logging
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._errors import InputError
from sweep._files.tables.headings import Vocabulary, fits, respell, tidy

MAX_BYTES = 2**29
MAX_ROWS = 10_000_000
MAX_COLUMNS = 1000
HEADER_WITHIN = 100  # rows from the top

_BATCH = 512  # rows: few enough that their cells stay in the processor's cache

Row = list[Any]  # text, numbers, booleans and dates; "" for an empty cell
Batch = tuple[NDArray[np.int64], Sequence[Any]]  # the rows' numbers, and each column's cells


@dataclass(frozen=True)
class Table:
    name: str  # for messages
    headings: Sequence[str]
    batches: Iterable[Batch]
    header_row: int | None = None
    delimiter: str = ""
    row_name: Callable[[int], str] = "row {}".format

    def where(self, row: int | None, column: int) -> str:
        """A cell's place, as a spreadsheet shows it."""
        place = self.name if row is None else f"{self.name}, {self.row_name(row)}"
        letters = "" if self.header_row is None else f" {column_letters(column)}"
        heading = self.headings[column] if column < len(self.headings) else ""
        return f"{place}, column{letters}" + (f" '{heading[:60]}'" if heading else "")


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


def find_header(top: Sequence[Row], vocabulary: Vocabulary) -> tuple[int, int]:
    """The score and the index of the header among a table's `top` rows.

    It is the row that names the most inputs, unless an earlier one that names some has numbers under it.
    """
    scores = [vocabulary.score(row[:MAX_COLUMNS]) for row in top]
    if not any(scores):
        return 0, 0
    best = max(range(len(top)), key=lambda index: (scores[index], _filled(top[index])))
    for index in range(best):
        if scores[index] > 1 and _filled(top[index]) > 1:
            below = next(row for row in top[index + 1 :] if _filled(row))
            if any(vocabulary.match(a) and _numeric(b) for a, b in zip(top[index], below, strict=False)):
                return scores[best], index
    return scores[best], best


def no_header(name: str, top: Sequence[Row], vocabulary: Vocabulary) -> InputError:
    """The error for a table in which no row names an input."""
    if not any(map(_filled, top)):
        return InputError(f"{name} is empty. It needs a header that names inputs, and a row for each case.")
    for number, row in enumerate(top[:10], 1):
        for cell in row[:50]:
            if _filled(row) > 1 and isinstance(cell, str) and (near := vocabulary.near(cell)):
                return InputError(
                    f"{name}, row {number}: '{tidy(cell)[:60]}' is not an input. Did you mean '{near[0]}'?"
                )
    return InputError(
        f"{name}: none of the first {HEADER_WITHIN} rows names an input. Add a header, with commas, "
        f"semicolons or tabs between the columns, that uses some of: {', '.join(vocabulary.inputs)}."
    )


def from_rows(
    name: str, top: list[Row], rest: Iterator[Row], vocabulary: Vocabulary, delimiter: str = ""
) -> Table:
    """The table in the rows `top` and `rest`, without its title and its empty rows."""
    score, index = find_header(top, vocabulary)
    if not score:
        raise no_header(name, top, vocabulary)
    headings = [tidy(str(cell)) for cell in top[index]]
    if delimiter == ",":
        headings = rejoin_units(headings, vocabulary)
    while not headings[-1]:
        headings.pop()
    if len(headings) > MAX_COLUMNS:
        raise InputError(f"{name} has {len(headings)} columns, over the limit of {MAX_COLUMNS}. Remove some.")
    start = index + 1
    if start < len(top) and (with_units := _add_units(headings, top[start], vocabulary)):
        headings, start = with_units, start + 1
    if any(map(_filled, top[:index])):
        logging.getLogger("sweep").info(
            "%s: the header is in row %d; what is above is skipped.", name, index + 1
        )
    layout = Table(name, headings, (), index + 1, delimiter)
    batches = _batches(layout, itertools.chain(top[start:], rest), start + 1)
    return Table(name, headings, batches, index + 1, delimiter)


def rejoin_units(headings: Sequence[str], vocabulary: Vocabulary) -> list[str]:
    """Put together again a heading such as `draft, m` that was split at its comma for want of quotes."""
    joined: list[str] = []
    for heading in headings:
        match = vocabulary.match(joined[-1]) if joined else None
        both = f"{joined[-1]}, {heading.strip()}" if match else ""
        unit = match and not match.unit and respell(heading, match.input, both)
        if match and unit and fits(unit, match.input) and not vocabulary.match(heading):
            joined[-1] = both
        else:
            joined.append(heading)
    return joined


def _add_units(headings: Sequence[str], row: Row, vocabulary: Vocabulary) -> list[str] | None:
    """The headings with the units that `row` holds, if it is a row of units."""
    result, found = list(headings), False
    for column, (heading, cell) in enumerate(zip(headings, row, strict=False)):
        match, unit = vocabulary.match(heading), tidy(str(cell)).strip("[]()")
        if match is None or unit in ("", "-", "–", "—", heading) or unit == match.input.units == "1":
            continue
        unit = respell(unit, match.input, heading + unit)
        if not fits(unit, match.input) or match.unit not in ("", unit):
            return None
        result[column], found = heading if match.unit else f"{heading} [{unit}]", True
    return result if found else None


def _batches(table: Table, rows: Iterator[Row], first: int) -> Iterator[Batch]:
    width, short = len(table.headings), []
    while batch := list(itertools.islice(rows, _BATCH)):
        numbers = np.arange(first, first + len(batch))
        first += len(batch)
        if first > MAX_ROWS + HEADER_WITHIN:
            raise too_many_rows(table.name)
        if set(map(len, batch)) == {width}:
            columns = list(zip(*batch, strict=True))
            if _never_blank(columns[0]) or _never_blank(columns[-1]):
                yield numbers, columns
                continue
        kept = [index for index, row in enumerate(batch) if not _skipped(row, width)]
        for index in kept:
            row = batch[index]
            if len(row) < width and table.delimiter:
                short.append(numbers[index])
            _fit(table, row, int(numbers[index]))
        if kept:
            yield numbers[kept], list(zip(*(batch[index] for index in kept), strict=True))
    if short:
        logging.getLogger("sweep").warning(
            "%s: %d row(s), first row %d, are shorter than the header. The last cells are taken as empty.",
            *(table.name, len(short), short[0]),
        )


def too_many_rows(name: str) -> InputError:
    return InputError(f"{name} has more than the limit of {MAX_ROWS:,} rows. Split it, or sweep over axes.")


def _fit(table: Table, row: Row, number: int) -> None:
    """Make `row` as long as the header."""
    width = len(table.headings)
    for column in range(width, len(row)):
        if not blank(row[column]):
            remedy = "Give the column a heading, or clear it."
            if table.delimiter == ",":
                remedy = "If a value holds a comma, put it in quotes or save with semicolons between columns."
            raise InputError(
                f"{table.where(number, column)}: '{str(row[column])[:60]}' lies beyond the header's "
                f"{width} column(s). {remedy}"
            )
    row[width:] = []
    row += [""] * (width - len(row))


def _never_blank(cells: Sequence[Any]) -> bool:
    try:
        return all(map(str.strip, cells))
    except TypeError:
        return not any(map(blank, cells))


def _skipped(row: Row, width: int) -> bool:
    """Whether `row` is empty, or is a remark."""
    return all(map(blank, row)) or (len(row) == 1 < width and str(row[0]).startswith("#"))


def _filled(row: Row) -> int:
    return sum(not blank(cell) for cell in row)


def _numeric(cell: object) -> bool:
    return bool(re.match(r"\s*[+\-−]?[.,]?[0-9]", str(cell)))
