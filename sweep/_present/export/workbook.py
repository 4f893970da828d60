"""Tidy tables as the sheets of a workbook, with a last sheet that says what they hold."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
from numpy.typing import NDArray
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from sweep._model.changes import model_change
from sweep._present.export.tables import Table, label
from sweep._present.summary import TITLE_BLOCK
from sweep._result.result import Result
from sweep._wording import sentence

_BOLD = Font(bold=True)


def write_workbook(tables: Sequence[Table], path: Path, select: Mapping[str, Any]) -> None:
    book = openpyxl.Workbook(write_only=True)
    try:
        for number, table in enumerate(tables):
            title = re.sub(r"\W", "_", table.variables[0])[:28] if number else "Results"
            _fill(book.create_sheet(title), table)
        sheet = book.create_sheet("About")
        for letter, width in zip("ABC", (24, 40, 70), strict=True):
            sheet.column_dimensions[letter].width = width
        for heading, rows in _about(tables, select):
            if rows:
                sheet.append([_text(sheet, each, bold=True) for each in heading])
                for row in rows:
                    sheet.append([_text(sheet, label(each)) for each in row])
                sheet.append([])
        book.save(path)
    except BaseException:
        for sheet in book.worksheets:  # each has a temporary file, and complains if it is dropped open
            with contextlib.suppress(Exception):
                sheet.close()
            with contextlib.suppress(Exception):
                sheet._writer.cleanup()
        raise


def _fill(sheet: Any, table: Table) -> None:
    headings = table.headings
    for column, (name, heading) in enumerate(zip(table.names, headings, strict=True), 1):
        wide = name in table.result and (table.result[name].dtype.kind in "OUSTM" or table.result.codes(name))
        sheet.column_dimensions[get_column_letter(column)].width = min(
            max(len(heading) + 4, 22 if wide else 10), 50
        )
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(headings))}{table.rows + 1}"
    sheet.append([_text(sheet, heading, bold=True) for heading in headings])
    for rows in table.batches(cells):
        for row in rows:
            # openpyxl takes plain text for a formula or an error if it starts like one.
            sheet.append([_text(sheet, c) if type(c) is str and c[0] in "=#" else c for c in row])


def cells(values: NDArray[Any]) -> list[Any]:
    if values.dtype.kind == "M":
        return values.astype("datetime64[us]").tolist()
    if values.dtype.kind not in "iuf":
        return [label(value) or None for value in values.tolist()]
    found = values.tolist()
    for place in np.flatnonzero(~np.isfinite(values)).tolist():
        found[place] = None if np.isnan(values[place]) else repr(found[place])
    return found


def _text(sheet: Any, text: str, bold: bool = False) -> Any:
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    if bold:
        cell.font = _BOLD
    else:
        cell.quotePrefix = text.startswith("=")  # so that it is still text after someone edits the cell
    return cell


def _about(tables: Sequence[Table], select: Mapping[str, Any]) -> Iterator[tuple[Sequence[str], list[Any]]]:
    """The sections of the last sheet: each a heading and its rows."""
    result = tables[0].result
    keys = ("title", *TITLE_BLOCK, "description", "model", "kind", "seed", "command", "hydrosweep_version")
    made = [(key, result.data.attrs[key]) for key in keys if result.data.attrs.get(key, "") != ""]
    if warning := model_change(result.data.attrs):
        made.append(("warning", warning))
    made += [(key, _written(value)) for key, value in result.arguments.items() if value is not None]
    yield ["Study"], made + [(f"selected {name}", wanted) for name, wanted in select.items()]
    inputs = [(name, *_input(record)) for name, record in result.inputs.items()]
    yield ["Input", "Value", "Unit of bare numbers"], inputs
    columns = {name: table.unit(name) for table in tables for name in table.names if name in result}
    described = [(name, unit, _meaning(result, name)) for name, unit in columns.items()]
    yield ["Column", "Unit", "Meaning"], described
    yield ["Column", "Word", "Meaning"], list(_words(result, list(columns)))


def _meaning(result: Result, name: str) -> str:
    text = str(result[name].attrs.get("long_name", ""))
    remarks = result.reader.remarks(name)
    return " ".join([sentence(text), *remarks]) if remarks else text


def _words(result: Result, names: Sequence[str]) -> Iterator[tuple[str, str, str]]:
    return ((n, code.name, code.description) for n in names for code in result.codes(n) if code.description)


def _input(record: Mapping[str, Any]) -> tuple[str, str]:
    """An input as the user gave it, and the unit of any bare numbers in that."""
    unit = "" if record.get("units") == "1" else record.get("units", "")
    for key in ("typed", "distribution", "value", "formula"):
        if record.get(key) is not None:
            return _written(record[key]) + (" (default)" if record.get("default") else ""), unit
    if record.get("dims"):
        return f"varies along {', '.join(record['dims'])}", ""
    return "derived" if record.get("derived") else "searched" if record.get("free") else "left out", ""


def _written(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
