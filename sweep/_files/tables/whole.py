"""A table whose columns no model declares, as a dataset along the dimension `row`."""

from __future__ import annotations

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sweep._errors import InputError
from sweep._files.tables.cells import DASHES, column_letters, filled, label_text, numeric, unknown
from sweep._files.tables.contents import read_contents
from sweep._files.tables.headings import MARKED_LABEL, Vocabulary
from sweep._files.tables.labels import names_things
from sweep._files.tables.request import Request, read_request
from sweep._files.tables.sources import open_table
from sweep._files.tables.unit_words import AnyUnit, unit_in
from sweep._values import units
from sweep._values.formulas.dimensions import si_text
from sweep._values.times import is_date

ROW = "row"


class _AnyHeadings(Vocabulary):
    """Takes the fullest row without a number for the header."""

    def score(self, row: Sequence[Any]) -> int:
        return 0 if any(map(numeric, row)) else filled(list(row))


def read_whole(source: Any) -> xr.Dataset:
    """Numbers are in SI, with NaN where a cell has none. The columns that name the rows are coordinates."""
    request = read_request(source, "table")
    frame = request.source
    is_plain = isinstance(frame, pd.DataFrame) and not isinstance(frame.columns, pd.MultiIndex)
    if is_plain and not request.given and all(dtype.kind in "biuf" for dtype in frame.dtypes):
        headings = [str(heading) for heading in frame.columns]
        columns = [(_numbers(series), unit_in(str(heading))[1]) for heading, series in frame.items()]
    else:
        headings, columns = _read(request)
    names = _names(headings, request)
    variables = {name: _variable(*column) for name, column in zip(names, columns, strict=True)}
    labels = [
        name
        for name, heading in zip(names, headings, strict=True)
        if _is_label(heading, request, variables[name].values)
    ]
    return xr.Dataset(variables).set_coords(labels)


def _numbers(series: pd.Series) -> Any:
    return series.to_numpy() if series.dtype == bool else series.to_numpy(np.float64, na_value=np.nan)


def _read(request: Request) -> tuple[list[str], list[tuple[Any, str]]]:
    """The headings, and each column's values with their unit. A column of words or times is text."""
    table = open_table(request.source, _AnyHeadings([]), request.name)
    headings = list(table.headings)
    measures = {
        f"column {column}": heading if headings.count(heading) == 1 else column_letters(column)
        for column, heading in enumerate(headings)
        if heading and _holds_numbers([row[column] for row in table.sample if column < len(row)])
    }
    if not measures:
        raise InputError(f"{table.name} has no column of numbers under a header. Check the file.")
    wanted = [AnyUnit(name, default=None, infinite=True) for name in measures]
    contents = read_contents(replace(request, columns=measures, labels=()), wanted)
    contents.table.refuse_faults()
    columns: dict[int, tuple[Any, str]] = {
        column: (contents.values[column], "" if reader.input.units == "1" else reader.input.units)
        for column, reader in contents.readers.items()
    }
    columns |= {column: (_words(texts), "") for column, texts in contents.texts.items() if any(texts)}
    order = sorted(columns)
    return [contents.table.headings[column] for column in order], [columns[column] for column in order]


def _words(texts: Sequence[str]) -> Any:
    """A column that is all true or false can serve as a condition, or as an output."""
    words = np.array(texts)
    is_truth = {word.lower() for word in set(texts)} <= {"true", "false"}
    return np.char.lower(words) == "true" if is_truth else words


def _holds_numbers(cells: Sequence[Any]) -> bool:
    """Whether most of its first cells are numbers. A slip in another cell is then a fault, and not a word."""
    texts = [text for text in map(label_text, cells) if text and text not in DASHES and not unknown(text)]
    return 2 * sum(numeric(text) and not is_date(text) for text in texts) >= len(texts)


def _names(headings: Sequence[str], request: Request) -> list[str]:
    """Each heading without its unit, as a name that a condition can use. `columns` gives other names."""
    chosen = {heading: name for name, heading in request.columns.items()}
    names: list[str] = []
    for column, heading in enumerate(headings):
        bare = unit_in(marked[1] if (marked := MARKED_LABEL.fullmatch(heading)) else heading)[0]
        name = chosen.pop(heading, "") or chosen.pop(bare, "") or re.sub(r"\W+", "_", bare).strip("_")
        if not name or name[0].isdigit() or name == ROW:
            name = f"column_{name or column + 1}"
        if name in names:
            raise InputError(f"Two columns of the table are both '{name}'. Rename one.")
        names.append(name)
    if chosen:
        raise InputError(f"The table has no column '{min(chosen)}', which columns names.")
    return names


def _variable(values: Any, unit: str) -> xr.Variable:
    if not unit:
        return xr.Variable(ROW, values)
    try:
        si = si_text(units.parse(unit))
    except InputError as error:
        logging.getLogger("sweep").warning("A column in '%s' is not converted to SI: %s", unit, error)
        return xr.Variable(ROW, values, {"units": unit})
    return xr.Variable(ROW, units.convert(values, unit, si), {"units": si, "display_units": unit})


def _is_label(heading: str, request: Request, values: Any) -> bool:
    """A column such as "No." names the rows only if no two of them share a value."""
    if MARKED_LABEL.fullmatch(heading) or heading in request.labels:
        return True
    is_whole = values.dtype.kind == "f" and bool((values[:100] % 1 == 0).all())
    return names_things(heading) and is_whole and len(np.unique(values)) == len(values)
