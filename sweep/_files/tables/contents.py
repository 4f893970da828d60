"""Reading a whole table: the values of its inputs, its other columns, and all of its faults."""

from __future__ import annotations

import logging
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._errors import InputError
from sweep._files.tables.assignment import Assignment
from sweep._files.tables.cells import DASHES, label_texts
from sweep._files.tables.columns import ColumnReader, word_value
from sweep._files.tables.header import UnitNote
from sweep._files.tables.headings import Match, Vocabulary, Words
from sweep._files.tables.request import Request
from sweep._files.tables.sources import open_table
from sweep._files.tables.summary_rows import numbering_row, summary_rows
from sweep._files.tables.table import Table
from sweep._files.tables.unit_words import AnyUnit, changes_size, fits, is_unit, units_mentioned
from sweep._model.declare import REQUIRED, Input, Step
from sweep._values.conversion import check_bounds
from sweep._values.unit_table import AMBIGUOUS
from sweep._values.units import convert, is_si, label, split
from sweep._wording import counted

Floats = NDArray[np.float64]

_log = logging.getLogger("sweep")
_UNIT_HEADING = re.compile(r"(?i)(.*[ _])?(units?|uom)([ _].*)?|ед(\.|иниц\w+) ?изм.*|ед\.?|размерность")
_REMARKS_HEADING = re.compile(r"(?i)(remark|note|comment)s?|прим(\.|ечани[ея])|комментари[ий]")
REGISTER_NUMBER = re.compile(r"(?i)(mmsi|imo|имо)([ _]?(no\.?|number|№))?")
_MOST_OUT_OF_BOUNDS = 1000  # that are put into words in one column


@dataclass
class Contents:
    """A table's rows, less those that are left out."""

    table: Table
    request: Request
    rows: NDArray[np.int64]  # as the file numbers them
    matches: dict[int, Match]
    readers: dict[int, ColumnReader]
    values: dict[int, Floats]  # SI; a choice's index; 0 or 1; NaN where there is no number
    cells: dict[int, list[Any]]  # of the columns that have no reader, and of the others if asked for
    texts: dict[int, list[str]]  # of the columns that have no reader
    labels: set[int]  # the columns that the user has called labels

    def leave_out(self, indices: Collection[int]) -> None:
        if not len(indices):
            return
        kept = np.ones(len(self.rows), bool)
        kept[list(indices)] = False
        self.table.faults.forgive(set(self.rows[~kept].tolist()))
        self.rows = self.rows[kept]
        self.values = {column: values[kept] for column, values in self.values.items()}
        places = np.flatnonzero(kept).tolist()
        for lists in (self.cells, self.texts):
            lists.update({column: [cells[place] for place in places] for column, cells in lists.items()})

    def row_name(self, index: int) -> str:
        """A row's number, with the first of its labels that is a word."""
        words = [texts[index] for texts in self.texts.values() if texts[index][:1].isalpha()]
        return self.table.row_name(int(self.rows[index])) + (f" ({words[0][:60]})" if words else "")

    def fault(self, index: int, column: int, fault: str) -> None:
        self.table.faults.add(int(self.rows[index]), column, fault)


def read_contents(
    request: Request, inputs: Sequence[Input], given: Collection[str] = (), keep_cells: bool = False
) -> Contents:
    """Read the table, and gather its faults without raising them. `given` have values elsewhere."""
    vocabulary = Vocabulary(inputs, request.columns, request.labels)
    table = open_table(request.source, vocabulary, request.name)
    assignment = Assignment(table, vocabulary, request, given)
    matches = assignment.matches
    readers = {
        column: ColumnReader(table, column, match)
        for column, match in matches.items()
        if not isinstance(match.input, Words) and _unit_is_usable(table, request, column, match)
    }
    if numbering := numbering_row(table, matches):
        table.header.rows.append(numbering)
    cells: dict[int, list[Any]] = {
        column: [] for column in range(len(table.headings)) if keep_cells or column not in readers
    }
    numbers = []
    for rows, batch in table.batches:
        numbers.append(rows)
        for column, reader in readers.items():
            reader.add(rows, batch[column])
        for column, gathered in cells.items():
            gathered += batch[column].tolist() if isinstance(batch[column], np.ndarray) else batch[column]
    if not numbers:
        table.refuse_faults()
        raise InputError(f"{table.name} has a header but no rows. Add some below it.")
    marks = {mark for reader in readers.values() for mark in reader.marks}
    values = {column: reader.finish(marks) for column, reader in readers.items()}
    texts = {column: label_texts(each) for column, each in cells.items() if column not in readers}
    rows = np.concatenate(numbers)
    table.batches = table.sample = ()
    contents = Contents(table, request, rows, matches, readers, values, cells, texts, assignment.labels)
    measures = [values[column] for column, reader in readers.items() if not reader.input.choices]
    contents.leave_out(summary_rows(table, rows, measures, texts))
    _check_bare_numbers(contents)
    return contents


def complete(contents: Contents, required: bool = True) -> None:
    """Deal with incomplete and repeated rows, check the bounds, and raise all of the table's faults.

    Without `required`, an empty cell is no fault, since its value may be given elsewhere.
    """
    lacking = {column: _lacking(contents, column, required) for column in contents.readers}
    incomplete = np.zeros(len(contents.rows), bool)
    for marks in lacking.values():
        incomplete |= marks
    repeats = (
        np.zeros_like(incomplete)
        if contents.request.keep_repeats
        else _repeats(contents, lacking, incomplete)
    )
    incomplete &= ~repeats
    for column, marks in lacking.items():
        _check_bounds(contents, column, marks)
        if not contents.request.skip_incomplete:
            for index in np.flatnonzero(marks & incomplete).tolist():
                contents.fault(index, column, _why_incomplete(contents, column, index))
    count, table = int(incomplete.sum()), contents.table
    if count and contents.request.skip_incomplete:
        if count == (~repeats).sum():
            raise InputError(f"{table.name}: every row is incomplete, so none is left. Fill some in.")
        rows = ", ".join(map(contents.row_name, np.flatnonzero(incomplete)[:20].tolist()))
        more = " and others" if count > 20 else ""
        table.caution(f"Left out as incomplete: {rows}{more}.")
        repeats |= incomplete
    elif required and 0 < count < (~repeats).sum():  # A route without one of its sections would look safer.
        line = contents.request.line(skip_incomplete=True)
        table.faults.offer = f"To go on without the {counted(count, 'incomplete row')}, write\n    {line}"
    contents.leave_out(np.flatnonzero(repeats).tolist())
    for column, texts in contents.texts.items():
        filled = next((index for index, text in enumerate(texts) if text), None)
        if filled is not None and not table.headings[column] and any(table.headings[:column]):
            fault = f"'{texts[filled][:60]}' has no heading above it. Give the column one, or clear it."
            contents.fault(filled, column, fault)
    table.refuse_faults()
    if not len(contents.rows):
        raise InputError(f"{table.name} has only totals. Add the rows that they sum up.")


def with_defaults(values: Floats, wanted: Input) -> Floats:
    """`values` with the input's default in the empty cells."""
    default = wanted.default
    if default is None or default is REQUIRED or isinstance(default, Step | np.ndarray):
        return values
    if wanted.choices:
        default = word_value(default, wanted.choices)
    elif isinstance(default, str):
        default = convert(*split(default), wanted.units)
    return np.where(np.isnan(values), default, values)


def _unit_is_usable(table: Table, request: Request, column: int, match: Match) -> bool:
    try:
        if isinstance(match.input, AnyUnit):
            is_si(match.unit)
        else:
            convert(1.0, match.unit, match.input.units)
    except InputError as error:
        remedy = f"If the column is not an input, write\n    {request.line(labels=[table.headings[column]])}"
        if request.one_column:
            remedy = f"Or state its unit:\n    {request.line(units='…')}"
        table.faults.add(table.header.row, column, f"{error} {remedy}")
        return False
    return True


def _check_bare_numbers(contents: Contents) -> None:
    """Refuse to take numbers as SI while something else in the table may be giving them another unit."""
    table = contents.table
    notes = [*table.header.units, *_units_in_labels(contents)]
    for column, reader in contents.readers.items():
        wanted = reader.input
        if reader.unit or not reader.bare or wanted.choices or wanted.boolean or wanted.integer:
            continue
        doubts = [note for note in notes if column in note.perhaps and note.unit != "%"]
        doubt = next((n for n in doubts if fits(n.unit, wanted) and changes_size(n.unit, wanted)), None)
        heading, si = table.headings[column], label(wanted.units)
        if doubt and (wanted.units != "1" or isinstance(wanted, AnyUnit)):
            remedy = f"Write its unit in the heading: {heading} [{doubt.unit}]" + (
                f" or {heading} [{si}]." if si else "."
            )
            if contents.request.one_column:
                remedy = f"State its unit:\n    {contents.request.line(units=doubt.unit)}"
            place = doubt.place or table.cell(doubt.row, doubt.column).partition(" '")[0]
            table.faults.add(
                table.header.row,
                column,
                f"the column has no unit, and '{doubt.text[:60]}' ({place}) may be meant for it. {remedy}",
            )
            continue
        alike = (each for each in contents.readers.values() if each.input.units == wanted.units != "1")
        if other := next(
            (each for each in alike if each.unit.lower() in ("ft", "feet", "фут", "футы")), None
        ):
            _log.warning(
                "%s has no unit, so it is taken in %s, although '%s' is in %s.",
                *(table.where(None, column), si, other.input.name, other.unit),
            )


def _units_in_labels(contents: Contents) -> Iterator[UnitNote]:
    """The units in a column of units or of remarks, and in a note that stands beside the headings."""
    table = contents.table
    everywhere = range(len(table.headings))
    for column, texts in contents.texts.items():
        heading = table.headings[column]
        of_units = _UNIT_HEADING.fullmatch(heading)
        if column in contents.labels:
            continue
        if of_units or _REMARKS_HEADING.fullmatch(heading):
            cells = dict(zip(reversed(texts), reversed(contents.rows.tolist()), strict=True))
        elif not any(texts) and len(heading.split()) > 3:
            cells = {heading: table.header.row or 0}
        else:
            continue
        for text, row in cells.items():
            units = (
                [text]
                if of_units
                else [each for each in units_mentioned(text) if each.lower() not in AMBIGUOUS]
            )
            yield from (
                UnitNote(unit, row, column, text, perhaps=everywhere) for unit in units if is_unit(unit)
            )


def _lacking(contents: Contents, column: int, required: bool) -> NDArray[np.bool_]:
    """Which cells say that they have no value: empty ones, "n/a", and a 0 that the input cannot take."""
    reader, values = contents.readers[column], contents.values[column]
    needed = reader.input.default is REQUIRED or reader.input.time_zone is not None
    lacking = np.isnan(values) if needed and required else np.zeros(len(values), bool)
    if lacking.any():
        lacking &= ~np.isin(contents.rows, contents.table.faults.rows(column))
    # A dash is how a table says "none", so it takes a default as an empty cell does.
    unknown = [row for row, text in reader.unknown.items() if needed or text not in DASHES]
    if unknown:
        lacking |= np.isin(contents.rows, unknown)
    if len(unknown) < len(reader.unknown):
        _log.info("%s: a dash is taken as an empty cell.", contents.table.where(None, column))
    if reader.input.above == 0:
        lacking |= values == 0
    return lacking


def _why_incomplete(contents: Contents, column: int, index: int) -> str:
    reader = contents.readers[column]
    if text := reader.unknown.get(int(contents.rows[index])):
        return (
            f"'{text}' is not a number. Give one, or clear the cell if '{reader.input.name}' has a default."
        )
    if contents.values[column][index] == 0:
        return "0 is not possible, and may stand for unknown. Give a value that is above 0."
    return f"the cell is empty, and '{reader.input.name}' has no default. Fill it in, or remove the row."


def _check_bounds(contents: Contents, column: int, lacking: NDArray[np.bool_]) -> None:
    reader, values = contents.readers[column], contents.values[column]
    low, high = reader.input._range
    wrong = (values < low) | (values > high)
    if reader.input.integer:
        wrong |= values > np.floor(values)
    for index in np.flatnonzero(wrong & ~lacking)[:_MOST_OUT_OF_BOUNDS].tolist():
        try:
            check_bounds(float(values[index]), reader.input, reader.unit)
        except InputError as error:
            contents.fault(index, column, str(error).removeprefix(f"{reader.input.name}: "))


def _repeats(
    contents: Contents, lacking: dict[int, NDArray[np.bool_]], incomplete: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """The rows that add nothing to another row with the same register number, as a log of positions has."""
    repeats = np.zeros(len(contents.rows), bool)
    headings = contents.table.headings
    numbers = [
        texts for column, texts in contents.texts.items() if REGISTER_NUMBER.fullmatch(headings[column])
    ]
    if not numbers or not lacking:
        return repeats
    # Two rows that both take a default agree in that column, which NaN would not.
    known = [
        np.where(lacking[column], np.nan, np.nan_to_num(contents.values[column], nan=-np.inf))
        for column in lacking
    ]
    rows = np.column_stack(known).tolist()
    seen: dict[str, set[tuple[float | None, ...]]] = {}
    for index in np.argsort(incomplete, kind="stable").tolist():  # complete rows first
        number = next((each[index] for each in numbers if re.search("[1-9]", each[index])), None)
        if number is None:
            continue
        row = tuple(None if value != value else value for value in rows[index])
        earlier = seen.setdefault(number, set())
        repeats[index] = row in earlier or (
            incomplete[index]
            and any(all(a is None or a == b for a, b in zip(row, each, strict=True)) for each in earlier)
        )
        earlier.add(row)
    if repeats.any():
        _log.info(
            "%s: leaving out %s with the number and the values of another. keep_repeats = true keeps them.",
            *(contents.table.name, counted(int(repeats.sum()), "row")),
        )
    return repeats
