"""Tables of cases and of records, from CSV, TSV, XLSX or a DataFrame."""

from __future__ import annotations

import dataclasses
import logging
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._errors import InputError
from sweep._files.tables.columns import ColumnReader, label_text, word_value
from sweep._files.tables.headings import Match, Vocabulary, label_name
from sweep._files.tables.sources import open_table
from sweep._files.tables.table import Table
from sweep._model.declare import REQUIRED, Input, Records, Step
from sweep._values.numbers import read_number
from sweep._values.units import convert, split

_log = logging.getLogger("sweep")
_TOTAL = re.compile(r"(?i)((grand )?totals?|sum|итог|итого|всего|сумма) ?:?")
_RESULT_NAMES = ("case", "status", "flags", "sample", "outcome", "share", "answers", "failures")


@dataclass(frozen=True)
class Column:
    values: NDArray[np.float64]  # SI; a choice's index; 0 or 1; NaN where an optional or derived one is empty
    unit: str  # as typed, or ""


@dataclass(frozen=True)
class Cases:
    size: int
    columns: dict[str, Column]
    labels: dict[str, NDArray[Any]]  # of str objects
    _table: Table
    _rows: NDArray[np.int64]
    _positions: Mapping[str, int]

    def where(self, row: int, name: str) -> str:
        """The file, row and column of the input `name` in the case at index `row`."""
        return self._table.where(int(self._rows[row]), self._positions[name])


def read_cases(source: object, inputs: Sequence[Input], reserved: Iterable[str] = ()) -> Cases:
    """Read a table whose columns are `inputs` and labels. No label gets a `reserved` name."""
    vocabulary = Vocabulary(inputs)
    table = open_table(source, vocabulary, "cases")
    readers, others = _assign(table, vocabulary)
    texts: dict[int, list[str]] = {column: [] for column in others}
    numbers = []
    for rows, cells in table.batches:
        numbers.append(rows)
        for reader in readers:
            reader.add(rows, cells[reader.column])
        for column, gathered in texts.items():
            gathered += _texts(cells[column])
    if not numbers:
        raise InputError(f"{table.name} has a header but no rows. Add a row for each case.")
    rows = np.concatenate(numbers)
    _refuse_totals(table, rows, {column: cells[-1] for column, cells in texts.items()})
    marks = {mark for reader in readers for mark in reader.marks}
    columns = {
        reader.input.name: Column(_fill(reader, reader.finish(marks), rows), reader.unit)
        for reader in readers
    }
    labels = _labels(table, texts, rows, [*vocabulary.inputs, *reserved, *_RESULT_NAMES])
    positions = {reader.input.name: reader.column for reader in readers}
    return Cases(len(rows), columns, labels, dataclasses.replace(table, batches=()), rows, positions)


def read_records(source: object, records: Records) -> list[dict[str, Any]]:
    """Read a table of named records as the dicts that a user would type. Empty cells are left out."""
    words = ["name", *(option.name for option in records.options)]
    vocabulary = Vocabulary([*records.fields, *map(Input, words)])
    table = open_table(source, vocabulary, records.name)
    readers, others = _assign(table, vocabulary)
    batches = list(table.batches)
    if not batches:
        raise InputError(f"{table.name} has a header but no rows. Add a row for each of {records.name}.")
    rows = np.concatenate([numbers for numbers, _ in batches])
    cells = [
        [cell for _, columns in batches for cell in _listed(columns[column])]
        for column in range(len(table.headings))
    ]
    _refuse_totals(table, rows, {column: label_text(each[-1]) for column, each in enumerate(cells)})
    fields = [reader for reader in readers if reader.input.name not in words]
    for reader in fields:
        reader.add(rows, cells[reader.column])
    marks = {mark for reader in fields for mark in reader.marks}

    positions = {reader.input.name: reader.column for reader in readers if reader.input.name in words}
    others = [column for column in others if any(map(label_text, cells[column]))]
    if "name" not in positions:
        if not others:
            raise InputError(f"{table.name} has no column 'name'. Add one that names each row.")
        positions["name"] = others.pop(0)
        _log.info("%s: taking the names from it.", table.where(None, positions["name"]))
    for column in others:
        _log.warning("%s is not a field of %s, and is not used.", table.where(None, column), records.name)
    result: list[dict[str, Any]] = [{} for _ in rows]
    for name, column in sorted(positions.items(), key=lambda item: item[0] != "name"):
        for record, row, cell in zip(result, rows, cells[column], strict=True):
            if text := label_text(cell):
                record[name] = text if name == "name" or isinstance(cell, str) else cell
            elif name == "name":
                raise InputError(f"{table.where(int(row), column)}: the cell is empty. Give the row a name.")
    for reader in fields:
        for record, cell, value in zip(result, cells[reader.column], reader.finish(marks), strict=True):
            if not np.isnan(value):
                record[reader.input.name] = _as_typed(reader, cell, float(value))
    return result


def _assign(table: Table, vocabulary: Vocabulary) -> tuple[list[ColumnReader], list[int]]:
    """A reader for each column that names an input, and the positions of the other columns."""
    matches: dict[str, tuple[int, Match]] = {}
    others = []
    for column, heading in enumerate(table.headings):
        match = vocabulary.match(heading)
        if match is None:
            others.append(column)
        elif match.input.name in matches:
            raise InputError(
                f"{table.where(table.header_row, column)}: '{match.input.name}' already has the column "
                f"'{table.headings[matches[match.input.name][0]]}'. "
                "Remove one, or end its heading with [label]."
            )
        else:
            matches[match.input.name] = column, match
    for column in others:
        near = vocabulary.near(table.headings[column])
        if near and near[0] not in matches and near[0] != "name":
            raise InputError(
                f"{table.where(table.header_row, column)}: this is not an input. Did you mean '{near[0]}'? "
                "To keep the column as a label, end its heading with [label]."
            )
        if near and near[0] != "name":
            _log.warning("%s is like '%s' but is not used as an input.", table.where(None, column), near[0])
    return [ColumnReader(table, column, match) for column, match in matches.values()], others


def _refuse_totals(table: Table, rows: NDArray[np.int64], last: Mapping[int, str]) -> None:
    """Refuse a table whose `last` row is named like a row of sums, which would pass for a case."""
    column, text = next(((column, text) for column, text in last.items() if text[:1].isalpha()), (0, ""))
    if len(rows) > 2 and table.header_row and _TOTAL.fullmatch(text):
        raise InputError(
            f"{table.where(int(rows[-1]), column)}: '{text}' looks like a row of totals. "
            "Remove the row, or give it another name."
        )


def _fill(reader: ColumnReader, values: NDArray[np.float64], rows: NDArray[np.int64]) -> NDArray[np.float64]:
    """`values` with the input's default in the empty cells."""
    wanted, empty = reader.input, np.flatnonzero(np.isnan(values))
    default = wanted.default
    if not empty.size or default is None or isinstance(default, Step):
        return values
    if default is REQUIRED:
        more = f" So are {empty.size - 1:,} more in this column." if empty.size > 1 else ""
        raise InputError(
            f"{reader.table.where(int(rows[empty[0]]), reader.column)}: the cell is empty, and "
            f"'{wanted.name}' has no default.{more} Fill it in, or remove the row."
        )
    if wanted.choices:
        values[empty] = word_value(default, wanted.choices)
    else:
        values[empty] = convert(*split(default), wanted.units) if isinstance(default, str) else default
    return values


def _labels(
    table: Table, texts: Mapping[int, list[str]], rows: NDArray[np.int64], taken: list[str]
) -> dict[str, NDArray[Any]]:
    labels: dict[str, NDArray[Any]] = {}
    for column, cells in texts.items():
        heading = table.headings[column]
        filled = next((index for index, cell in enumerate(cells) if cell), None)
        if not heading and filled is None:
            continue
        if not heading and filled is not None and any(table.headings[:column]):
            raise InputError(
                f"{table.where(int(rows[filled]), column)}: '{cells[filled][:60]}' has no heading above it. "
                "Give the column one, or clear it."
            )
        labels[label_name(heading or column + 1, [*taken, *labels])] = np.array(cells, dtype=object)
        measured = filled is not None and re.fullmatch(r"[+\-−]?[0-9 ]*[.,][0-9]+", cells[filled])
        if (measured or re.search(r"[\[(,]", heading)) and "label" not in heading.lower():
            _log.warning("%s is not an input: it is kept as a label only.", table.where(None, column))
    if labels:
        _log.info("%s: labels, not inputs: %s.", table.name, ", ".join(labels))
    return labels


def _listed(cells: Any) -> Sequence[Any]:
    return cells.tolist() if isinstance(cells, np.ndarray) else cells


def _texts(cells: Any) -> list[str]:
    try:
        texts = list(map(str.strip, cells))
    except TypeError:
        return list(map(label_text, _listed(cells)))
    return texts if unicodedata.is_normalized("NFC", "".join(texts)) else list(map(label_text, texts))


def _as_typed(reader: ColumnReader, cell: Any, value: float) -> float | str | bool:
    """A cell that has been read, as an unambiguous value that keeps its unit."""
    if reader.input.choices:
        return reader.input.choices[int(value)]
    if reader.input.boolean:
        return bool(value)
    number, unit, _ = read_number(cell) if isinstance(cell, str) else (float(cell), "", "")
    unit = unit or reader.heading_unit
    return f"{repr(number).removesuffix('.0')} {unit}" if unit else number
