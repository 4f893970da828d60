"""A table's cells as they stand, for a model that reads a layout of its own, such as a matrix."""

from __future__ import annotations

import math
from typing import Any

from sweep._errors import InputError
from sweep._files.tables.cells import DASHES, Merged, Unreadable, column_letters, label_text, numeric
from sweep._files.tables.columns import number_in
from sweep._files.tables.sources import all_rows
from sweep._values.numbers import ambiguous


def read_cells(source: object, *, name: str = "table") -> list[list[float | str | None]]:
    """Read a small table's cells without looking for a header.

    Args:
        source: The path of a CSV, TSV or XLSX file, or a DataFrame, whose headings become the first row
            and whose index, unless it only counts the rows, the first column.
        name: What the table is called in messages, if it is not a file.

    Returns:
        Rows of one length, the file's empty rows among them. A bare number is a float. A number with a
        unit, in its cell or in its number format, is text that ``to_si`` reads. An empty cell or a dash
        is None.

    Examples:
        >>> sweep.read_cells({"x": ["0,5", "-"], "y": ["2 ft", 3]})
        [['x', 'y'], [0.5, '2 ft'], [None, 3.0]]
    """
    place, rows, delimiter = all_rows(source, name)
    width = max(map(len, rows), default=0)
    cells: list[list[float | str | None]] = [[None] * width for _ in rows]
    marks: dict[str, tuple[str, str]] = {}
    for row, line in enumerate(rows):
        for column, cell in enumerate(line):
            where = f"{place}, row {row + 1}, column {column_letters(column)}"
            if isinstance(cell, Unreadable):
                raise InputError(f"{where}: the cell holds {cell.reason}")
            cells[row][column], mark = _cell(cell)
            marks.setdefault(mark, (where, str(cell)))
    shown = marks.keys() & {".", ","}
    in_doubt = {",": shown != {","}, ".": shown == {","} or (delimiter == ";" and not shown)}
    for mark, doubt in in_doubt.items():
        if doubt and f"{mark}?" in marks:
            where, text = marks[f"{mark}?"]
            raise InputError(f"{where}: {ambiguous(text, mark)}")
    return cells


def _cell(cell: Any) -> tuple[float | str | None, str]:
    """The cell's value, and the decimal mark that it shows."""
    text = label_text(cell)
    if not text or text in DASHES or isinstance(cell, Merged):
        return None, ""
    try:
        value, unit, mark = number_in(cell) if numeric(cell) else (math.nan, "", "")
    except InputError:
        return text, ""
    if math.isnan(value):
        return text, ""
    return f"{value:.15g} {unit}" if unit else value, mark
