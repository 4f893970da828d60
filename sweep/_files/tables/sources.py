"""Opening a table: delimited text, a workbook or a DataFrame."""

from __future__ import annotations

import csv
import io
import itertools
import logging
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sweep._errors import InputError
from sweep._files.tables import table as tables
from sweep._files.tables.cells import Row, tidy
from sweep._files.tables.header import HEADER_WITHIN, MAX_COLUMNS, Header, find_header, rejoin_units
from sweep._files.tables.headings import Vocabulary
from sweep._files.tables.table import Table
from sweep._files.text import decode, read_bytes

_DELIMITERS = ";\t,|"  # a comma yields in a tie, as it may be decimal or come before a unit
_WORKBOOK = b"PK\x03\x04"
_TOP = 2**18  # characters in which the header is sought
_MAX_LINE = 2**20


def open_table(source: object, vocabulary: Vocabulary, name: str) -> Table:
    """The table in `source`. `name` stands for it in messages if it is not a file."""
    if not isinstance(source, str | os.PathLike):
        return _from_frame(source, vocabulary, name)
    path, sheet, data = _contents(source)
    if data.startswith(_WORKBOOK):
        from sweep._files.tables.workbook import open_workbook

        return open_workbook(data, str(path), sheet, vocabulary)
    return _from_text(decode(data, path), str(path), vocabulary)


def all_rows(source: Any, name: str) -> tuple[str, list[Row], str]:
    """A table's name for messages, all of its rows, and its delimiter. No header is looked for."""
    if not isinstance(source, str | os.PathLike):
        frame = _frame(source, name)
        counting = frame.index.tolist() == list(range(len(frame))) and frame.index.name is None
        frame = frame if counting else frame.reset_index(names=frame.index.name or "", allow_duplicates=True)
        cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
        return name, [frame.columns.tolist(), *cells], ""
    path, sheet, data = _contents(source)
    if data.startswith(_WORKBOOK):
        from sweep._files.tables.workbook import sheet_rows

        place, _, rows = sheet_rows(data, str(path), sheet, Vocabulary([]))
        return place, list(rows), ""
    text = decode(data, path)
    lines = [line for line in text[:_TOP].split("\n") if line.strip()]
    used = (each for each in _DELIMITERS if 2 * sum(each in line for line in lines) > len(lines))
    delimiter = next(used, " ")
    return str(path), list(_rows(text, delimiter, str(path))), delimiter


def _contents(source: str | os.PathLike[str]) -> tuple[Path, str, bytes]:
    path, sheet = split_sheet(source)
    data = read_bytes(path, tables.MAX_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old .xls workbook, or has a password. Save it as .xlsx or CSV.")
    if sheet and not data.startswith(_WORKBOOK):
        raise InputError(f"{path} is not an XLSX workbook, so it has no sheet '{sheet}'. Remove '#{sheet}'.")
    return path, sheet, data


def split_sheet(source: str | os.PathLike[str]) -> tuple[Path, str]:
    """The file and the sheet of a name such as fleet.xlsx#Tankers."""
    text = os.path.expanduser(source)
    file, mark, sheet = text.rpartition("#")
    if mark and not os.path.exists(text) and file.lower().endswith((".xlsx", ".xlsm")):
        return Path(file), sheet
    return Path(text), ""


def _from_text(text: str, name: str, vocabulary: Vocabulary) -> Table:
    if text.count("\n") > tables.MAX_ROWS + HEADER_WITHIN:
        raise tables.too_many_rows(name)
    head = text[:_TOP].split("\n", HEADER_WITHIN)[:HEADER_WITHIN]

    def merit(delimiter: str) -> tuple[int, int]:
        try:
            top = list(csv.reader(head, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return 0, 0
        score, index = find_header(top, vocabulary)
        if not score:
            return 0, sum(map(len, top))
        header = top[index][:MAX_COLUMNS]
        return score, len(rejoin_units(header, vocabulary) if delimiter == "," else header)

    present = [each for each in _DELIMITERS if each == ";" or any(each in line for line in head)]
    delimiter = max(present, key=merit)
    rows = _rows(text, delimiter, name)
    top = list(itertools.islice(rows, HEADER_WITHIN))
    return tables.from_rows(name, top, rows, vocabulary, delimiter)


def _rows(text: str, delimiter: str, name: str) -> Iterator[Row]:
    def stretches() -> Iterator[io.StringIO]:
        start = 0
        while start < len(text):
            stop = text.find("\n", start + 2**16) + 1 or len(text)
            if stop - start > _MAX_LINE + 2**16:
                raise InputError(f"{name} has a line of over {_MAX_LINE:,} characters. Check the file.")
            yield io.StringIO(text[start:stop])
            start = stop
        yield io.StringIO("\0")  # stays a row of its own unless a quote is still open

    lines = itertools.chain.from_iterable(stretches())
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        row = next(reader)
        for following in reader:
            if reader.line_num > number + 1:
                number = _check_quotes(following, delimiter, name, number + 1, reader.line_num)
            else:
                number += 1
            yield row
            row = following
    except csv.Error:
        raise _open_quote(name, number + 1) from None
    if row != ["\0"]:
        raise _open_quote(name, 1)


def _check_quotes(row: Row, delimiter: str, name: str, first: int, last: int) -> int:
    """Refuse a row over lines `first` to `last` if a stray quote has made it swallow others."""
    for cell in row:
        swallowed = cell.split("\n")[1:]
        if "\0" in cell or any(line.count(delimiter) >= max(len(row) - 1, 2) for line in swallowed[:-1]):
            raise _open_quote(name, first)
        if swallowed and len(row) > 1 and cell.count(delimiter) >= max(len(row) - 1, 2):
            raise _open_quote(name, first)
    return last


def _open_quote(name: str, line: int) -> InputError:
    return InputError(
        f"{name}, line {line}: a quote opens a cell and is not closed where the cell ends, or the cell is "
        f'over {csv.field_size_limit():,} characters long. Close the quote, or double it ("") inside quotes.'
    )


def _frame(source: Any, name: str) -> Any:
    import pandas as pd

    frame = source
    if isinstance(source, Mapping | list):
        try:
            frame = pd.DataFrame(source)
        except (TypeError, ValueError) as error:
            raise InputError(f"{name}: the columns do not make a table ({error}).") from None
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"{name}: a {type(source).__name__} is not a table. "
            "Give a DataFrame, or the path of a CSV, TSV or XLSX file."
        )
    if len(frame) > tables.MAX_ROWS:
        raise tables.too_many_rows(name)
    if frame.shape[1] > MAX_COLUMNS:
        raise InputError(f"{name} has more than the limit of {MAX_COLUMNS} columns. Remove some.")
    return frame


def _from_frame(source: Any, vocabulary: Vocabulary, name: str) -> Table:
    frame = _frame(source, name)
    index = frame.index
    named = [level for level in index.names if level is not None]
    if (named or index.dtype.kind not in "iu") and not set(named) & set(frame.columns):
        frame = frame.reset_index(allow_duplicates=True)
    headings = [
        tidy(f"{heading[0]} [{heading[1]}]" if isinstance(heading, tuple) else str(heading))
        for heading in frame.columns
    ]
    if not vocabulary.chosen and not vocabulary.score(headings) and not any(map(vocabulary.near, headings)):
        raise InputError(f"{name}: no column names an input. Use some of: {', '.join(vocabulary.inputs)}.")
    rows = np.flatnonzero(frame.notna().any(axis=1).to_numpy())
    if empty := len(frame) - len(rows):  # the cases no longer line up with the frame's rows
        logging.getLogger("sweep").warning(
            "%s: empty rows are left out (%d of %d), so later cases move up.", name, empty, len(frame)
        )
    columns = []
    for _, series in frame.iloc[rows].items():
        if series.dtype.kind in "iuf":
            columns.append(series.to_numpy(na_value=np.nan) if series.hasnans else series.to_numpy())
        else:
            columns.append(series.astype(object).where(series.notna(), "").tolist())
    batches = [(rows, columns)] if len(rows) else []
    sample = [list(row) for row in zip(*(cells[:HEADER_WITHIN] for cells in columns), strict=True)]

    def row_name(row: int) -> str:
        return f"index {index[row : row + 1].tolist()[0]!r}"

    return Table(name, Header(headings), batches, sample, row_name=row_name)
