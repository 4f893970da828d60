"""Writing a result as CSV or XLSX, for people who do not run Python."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sweep._errors import InputError
from sweep._present.export.card import Sheet, sheets
from sweep._present.export.tables import Table, axis_values, label, tables
from sweep._present.writing import replacing, target
from sweep._result.axes import Axis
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
    rows: str | None = None,
    columns: str | None = None,
) -> Path:
    """Write a result as a .csv or .xlsx file, in the units that you typed.

    Each point is a row, with its status in words. With ``rows`` or ``columns``, one output is written as a
    matrix instead, and an .xlsx file is a card to print. Either way, a word such as "aground" stands in
    place of a limit or a statistic that has no number. The file appears whole or not at all.

    Args:
        result: A result of any kind, a selection from one, or the path of a stored one.
        path: The file to write.
        select: For each coordinate that it names, the value, list of values or slice to keep.
        outputs: The variables to keep. By default a table has all, and a matrix the one that a chart shows.
        overwrite: Whether to replace the file if it exists.
        rows: The axis that runs down a matrix.
        columns: The axis that runs across it. Each value of a further axis gets a sheet.

    Returns:
        The path of the file.

    Examples:
        >>> ship = {"length": 230, "beam": 32.2, "block_coefficient": 0.651}
        >>> search = {"vary": "speed", "between": ["0 kn", "12 kn"], "until": "clearance < 1"}
        >>> result = sweep.limit("squat", ship | {"draft": [9, 11.5], "depth": [11, 12]}, **search)
        >>> path = sweep.export(result, "card.csv", rows="draft", columns="depth")
        >>> print(path.read_text().splitlines()[-1])
        11.5,aground,no safe speed
    """
    found = target(path, (".csv", ".xlsx"))
    if found.exists() and not overwrite:
        raise InputError(f"'{path}' already exists. {OVERWRITE}")
    with opened(result) as source:
        kept = picks(source, {} if select is None else select)
        if rows is not None or columns is not None:
            _write_matrix(sheets(source, kept, outputs, rows, columns), found)
            return found
        made = tables(source, kept, outputs)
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
        if (longest := max(table.rows for table in made)) >= EXCEL_ROWS:
            raise InputError(
                f"'{path}' would have {longest:,} rows, and an Excel sheet holds {EXCEL_ROWS - 1:,} below "
                "its header. Export to .csv, or keep fewer points with --select (select=)."
            )
        from sweep._present.export.workbook import write_workbook

        with replacing(found) as draft:
            write_workbook(made, draft, select or {})
            sync(draft)
        return found


def _write_matrix(made: list[Sheet], path: Path) -> None:
    with replacing(path) as draft:
        if path.suffix.lower() == ".csv":
            text = "".join(",".join(line) + "\n" for line in _matrix_lines(made))
            draft.write_text(text, "utf-8" if text.isascii() else "utf-8-sig", newline="")
        else:
            from sweep._present.export.card_workbook import write_card

            write_card(made, draft)
        sync(draft)


def _matrix_lines(made: list[Sheet]) -> Iterator[list[str]]:
    """One table, in which a column for each further axis tells the sheets apart."""
    first = made[0]
    if any(sheet.lookup.name != first.lookup.name for sheet in made):
        raise InputError("outputs: a matrix in CSV holds one output. Name one, or export to .xlsx.")
    headings = Table(first.lookup.result, first.picks, []).heading

    def heading(axis: Axis) -> str:
        return headings(axis.name or axis.dim)

    def along(sheet: Sheet, axis: Axis) -> list[str]:
        return _cells(axis_values(axis, sheet.picks[axis.dim]))

    corner, across = heading(first.rows), [_quoted(headings(first.lookup.name))]
    if first.columns:
        corner = f"{headings(first.lookup.name)} by {corner} down and {heading(first.columns)} across"
        across = along(first, first.columns)
    yield [*(_quoted(heading(axis)) for axis in first.further), _quoted(corner), *across]
    for sheet in made:
        held = [along(sheet, axis)[0] for axis in sheet.further]
        for side, row in zip(along(sheet, sheet.rows), sheet.cells().values, strict=True):
            yield [
                *held,
                side,
                *(
                    "" if each is None else _quoted(each) if isinstance(each, str) else repr(each)
                    for each in row
                ),
            ]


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
