"""A table of named records, such as the sections of a route."""

from __future__ import annotations

import logging
import re
from typing import Any

import numpy as np

from sweep._errors import InputError
from sweep._files.tables.cells import Formatted, numeric
from sweep._files.tables.columns import ColumnReader, number_in
from sweep._files.tables.contents import Contents, complete, read_contents
from sweep._files.tables.headings import Words
from sweep._files.tables.request import read_request
from sweep._model.declare import Records
from sweep._values.times import read_duration

_log = logging.getLogger("sweep")
_NAME = Words("name", other_names=("название", "наименование"))


def read_records(source: object, records: Records) -> list[dict[str, Any]]:
    """Read a table of named records as the dicts that a user would type. Empty cells are left out."""
    words = [_NAME, *(Words(option.name, default=None) for option in records.options)]
    contents = read_contents(read_request(source, records.name), [*records.fields, *words], keep_cells=True)
    table = contents.table
    others = [
        column for column, texts in contents.texts.items() if column not in contents.matches and any(texts)
    ]
    names = _names_column(contents, others)
    for index, text in enumerate(contents.texts[names]):
        if not text:
            contents.fault(index, names, "the cell is empty. Give the row a name.")
    complete(contents, required=contents.request.skip_incomplete)
    for column in others:
        if column != names and column not in contents.labels:
            _log.warning("%s is not a field of %s, and is not used.", table.where(None, column), records.name)

    result: list[dict[str, Any]] = [{"name": text} for text in contents.texts[names]]
    for column, match in contents.matches.items():
        for index, (record, cell) in enumerate(zip(result, contents.cells[column], strict=True)):
            if column in contents.readers:
                if not np.isnan(value := float(contents.values[column][index])):
                    record[match.input.name] = _as_typed(contents.readers[column], cell, value)
            elif column != names and (text := contents.texts[column][index]):
                as_text = isinstance(cell, str | Formatted) or match.unit
                record[match.input.name] = _with_unit(text, match.unit) if as_text else cell
    return result


def _names_column(contents: Contents, others: list[int]) -> int:
    """The column `name`, or else the first other column of words, or else the first other column."""
    for column, match in contents.matches.items():
        if match.input is _NAME:
            return column
    if not others:
        contents.table.refuse_faults()
        raise InputError(f"{contents.table.name} has no column 'name'. Add one that names each row.")
    first = contents.table.headings[others[0]]
    counting = re.fullmatch(r"(?i)№.*|#|no\.?|n", first)
    worded = [each for each in others if not all(map(numeric, contents.texts[each]))] if counting else []
    column = (worded or others)[0]
    _log.info("%s: taking the names from it.", contents.table.where(None, column))
    return column


def _with_unit(text: str, unit: str) -> str:
    """An option's text, with the heading's unit after each item that ends in a bare number."""
    if not unit:
        return text
    return re.sub(r"(?<=[0-9])(?=\s*(?:;|\n|$))", lambda _: f" {unit}", text)


def _as_typed(reader: ColumnReader, cell: Any, value: float) -> float | str | bool:
    """A cell that has been read, as an unambiguous value that keeps its unit."""
    if reader.input.choices:
        return reader.input.choices[int(value)]
    if reader.input.boolean:
        return bool(value)
    if (reader.input.units == "1" and isinstance(cell, Formatted)) or read_duration(cell) is not None:
        return value
    number, unit, _ = number_in(cell)
    unit = unit or reader.heading_unit
    return f"{repr(number).removesuffix('.0')} {unit}" if unit else number
