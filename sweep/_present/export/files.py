"""Writing a result as CSV or XLSX, for people who do not run Python."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sweep._errors import InputError
from sweep._present.export.tables import Table, label, tables
from sweep._present.writing import replacing, target
from sweep._result.scanning import pieces
from sweep._result.selection import picks
from sweep._storage.chunks import sync
from sweep._storage.output_path import OVERWRITE
from sweep._storage.source import opened
from sweep._wording import listed

if TYPE_CHECKING:
    from sweep._storage.source import Source

EXCEL_ROWS = 1_048_576  # of a sheet, with its header

_FORMULA = re.compile(r"\s*(?![+-]?[0-9.]*$)[=+\-@]")


def export(
    result: Source,
    path: str | os.PathLike[str],
    *,
    select: Mapping[str, Any] | None = None,
    outputs: str | Sequence[str] | None = None,
    overwrite: bool = False,
) -> Path:
    """Write a result, or the stored one at that path, as a tidy .csv or .xlsx file, and return its path.

    Each point is a row, with units in the headings and the status in words. `select` keeps, for each
    coordinate that it names, a value, a list of values, or a range given as a slice. `outputs` keeps only
    some variables. The result is read a piece at a time, and the file appears whole or not at all.
    """
    found = target(path, (".csv", ".xlsx"))
    if found.exists() and not overwrite:
        raise InputError(f"'{path}' already exists. {OVERWRITE}")
    with opened(result) as source:
        made = tables(source, picks(source, {} if select is None else select), outputs)
        if found.suffix.lower() == ".csv":
            with replacing(found) as draft:
                _write_csv(made[0], draft)
                sync(draft)
            if rest := [name for table in made for name in table.variables if name not in made[0].variables]:
                logging.getLogger("sweep").warning(
                    "%s leaves out %s, along other dimensions. Name them in outputs, or export to .xlsx.",
                    *(path, listed(dict.fromkeys(rest))),
                )
            return found
        if (rows := max(table.rows for table in made)) >= EXCEL_ROWS:
            raise InputError(
                f"'{path}' would have {rows:,} rows, and an Excel sheet holds {EXCEL_ROWS - 1:,} below its "
                "header. Export to .csv, or keep fewer points with --select (select=)."
            )
        from sweep._present.export.workbook import write_workbook

        with replacing(found) as draft:
            write_workbook(made, draft, select or {})
            sync(draft)
        return found


def _write_csv(table: Table, path: Path) -> None:
    # Excel reads a file as UTF-8 only if it has a byte-order mark, which other programs stumble over.
    with path.open("x", encoding="utf-8" if _ascii(table) else "utf-8-sig", newline="") as file:
        file.write(",".join(map(_quoted, table.headings)) + "\n")
        for rows in table.batches(_cells):
            file.write("\n".join(map(",".join, rows)) + "\n")


def _ascii(table: Table) -> bool:
    result, words = table.result, table.headings
    for name in filter(result.__contains__, table.names):
        words += [code.name for code in result.codes(name)]
        if result[name].dtype.kind in "OUST":
            words += ["".join(map(label, set(piece.tolist()))) for piece in pieces(result[name])]
    return all(map(str.isascii, words))


def _cells(values: NDArray[Any]) -> list[str]:
    if values.dtype.kind == "M":
        texts = [text.replace("T", " ") for text in np.datetime_as_string(values, "us").tolist()]
        return ["" if text == "Na " else text.removesuffix(".000000") for text in texts]
    if values.dtype.kind not in "iuf":
        return [_quoted(label(value)) for value in values.tolist()]
    cells = list(map(repr, values.tolist()))
    for place in np.flatnonzero(np.isnan(values)).tolist():
        cells[place] = ""
    return cells


def _quoted(text: str) -> str:
    """Text as a cell that no spreadsheet takes for a formula."""
    if _FORMULA.match(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if re.search('[",;\t\n]', text) else text
