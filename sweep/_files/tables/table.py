"""A user's table, from any source, as a header and batches of cells by column."""

from __future__ import annotations

import itertools
import logging
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._errors import InputError
from sweep._files.tables.cells import Merged, Row, blank, column_letters, filled, numeric
from sweep._files.tables.faults import Faults
from sweep._files.tables.header import HEADER_WITHIN, Header, read_header, remarked_units
from sweep._files.tables.headings import Vocabulary

MAX_BYTES = 2**29
MAX_ROWS = 10_000_000

_BATCH = 512  # rows: few enough that their cells stay in the processor's cache
_RULING = " -–—=_"
_FOOTNOTE = re.compile(
    r"(?i)\s*(\*|```|(notes?|sources?|nb|remarks?|прим(ечани[ея]|\.)|источник)\b ?[0-9]*[:. ]|"
    r"(prepared|checked|approved) by|составил|проверил|исполнитель|(all|все) .* (in|в) )"
)

Batch = tuple[NDArray[np.int64], Sequence[Any]]  # the rows' numbers, and each column's cells


@dataclass
class Table:
    name: str  # for messages
    header: Header
    batches: Iterable[Batch] = ()
    sample: Sequence[Row] = ()  # its first rows
    delimiter: str = ""
    row_name: Callable[[int], str] = "row {}".format
    faults: Faults = field(default_factory=Faults)
    cautions: list[str] = field(default_factory=list)  # that the reader of a report must know of too

    @property
    def headings(self) -> Sequence[str]:
        return self.header.headings

    def where(self, row: int | None, column: int) -> str:
        """A cell's place, as a spreadsheet shows it."""
        return f"{self.name}, {self.cell(row, column)}"

    def cell(self, row: int | None, column: int) -> str:
        start = "" if row is None else f"{self.row_name(row)}, "
        letters = "" if self.header.row is None else f" {column_letters(column)}"
        heading = self.headings[column] if column < len(self.headings) else ""
        return f"{start}column{letters}" + (f" '{heading[:60]}'" if heading else "")

    def caution(self, sentence: str) -> None:
        logging.getLogger("sweep").warning("%s: %s", self.name, sentence)
        self.cautions.append(sentence)

    def refuse_faults(self) -> None:
        if message := self.faults.message(self.name, self.cell):
            raise InputError(message)


def from_rows(
    name: str, top: list[Row], rest: Iterator[Row], vocabulary: Vocabulary, delimiter: str = ""
) -> Table:
    """The table in the rows `top` and `rest`, without its title, its remarks and its empty rows."""
    header = read_header(name, top, vocabulary, delimiter)
    if any(filled(row) and row not in header.rows for row in top[: header.end]):
        logging.getLogger("sweep").info("%s: the header is in row %d, under a title.", name, header.row)
    table = Table(name, header, sample=top[header.end :], delimiter=delimiter)
    table.batches = _batches(table, itertools.chain(table.sample, rest), header.end + 1)
    return table


def _batches(table: Table, rows: Iterator[Row], first: int) -> Iterator[Batch]:
    width, short = len(table.headings), []
    repeated = {tuple(_trimmed(row)) for row in table.header.rows}
    probe = next(column for column, heading in enumerate(table.headings) if heading)
    starts = {row[probe] for row in table.header.rows if len(row) > probe and not blank(row[probe])}
    while batch := list(itertools.islice(rows, _BATCH)):
        numbers = np.arange(first, first + len(batch))
        first += len(batch)
        if first > MAX_ROWS + HEADER_WITHIN:
            raise too_many_rows(table.name)
        if set(map(len, batch)) == {width}:
            columns = list(zip(*batch, strict=True))
            if _all_values(columns, probe, starts):
                yield numbers, columns
                continue
        kept = []
        for index, row in enumerate(batch):
            cells, is_remark = tuple(_trimmed(row)), _is_remark(row, width)
            if is_remark or len(cells) == 1 < width:  # A subheading may be left out later, as incomplete.
                table.header.units += remarked_units(row, int(numbers[index]))
            if cells and not is_remark and cells not in repeated and not _is_rule(cells):
                kept.append(index)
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
        if not blank(row[column]) and not isinstance(row[column], Merged):
            remedy = "Give the column a heading, or clear it."
            if table.delimiter == ",":
                remedy = "If a value holds a comma, put it in quotes or save with semicolons between columns."
            fault = f"'{str(row[column])[:60]}' lies beyond the header's {width} column(s). {remedy}"
            table.faults.add(number, column, fault)
            break
    row[width:] = []
    row += [""] * (width - len(row))


def _all_hold_values(cells: Sequence[Any]) -> bool:
    """Whether none of `cells` is empty or a piece of a ruled line."""
    try:
        return all(map(str.strip, map(str.strip, cells), itertools.repeat(_RULING)))
    except TypeError:
        return not any(blank(cell) or _is_rule([cell]) for cell in cells)


def _all_values(columns: Sequence[Sequence[Any]], probe: int, starts: set[Any]) -> bool:
    """Whether no row of a batch can be empty, a rule, a remark or the header. This spares a look at each."""
    others = [columns[-1], *columns[probe + 1 : probe + 2]]
    full = any(_all_hold_values(cells) and Merged not in set(map(type, cells)) for cells in others)
    return full and starts.isdisjoint(columns[probe])


def _trimmed(row: Row) -> Row:
    stop = len(row)
    while stop and blank(row[stop - 1]):
        stop -= 1
    return row[:stop]


def _is_rule(cells: Sequence[Any]) -> bool:
    """Whether a row has only dashes, as a line under the header has."""
    return all(isinstance(cell, str) and not cell.strip(_RULING) for cell in cells)


def _is_remark(row: Row, width: int) -> bool:
    """Whether `row` is one text that is a comment, a footnote, or a subheading merged across the table."""
    if width == 1 or (len(row) > 1 and not any(blank(cell) or isinstance(cell, Merged) for cell in row[:3])):
        return False
    if filled(row) != 1:
        return False
    text = next(cell for cell in row if not blank(cell))
    if not isinstance(text, str):
        return False
    across = sum(isinstance(cell, Merged) for cell in row) >= max(width - 2, 1) and not numeric(text)
    return (
        across
        or bool(_FOOTNOTE.match(text))
        or (text.startswith("#") and (len(row) == 1 or text[1:2] == " "))
    )
