"""The columns that are not inputs, as labels: words, numbers or times."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._errors import InputError
from sweep._files.tables.cells import Formatted, numeric, tidy
from sweep._files.tables.columns import ColumnReader
from sweep._files.tables.contents import REGISTER_NUMBER, Contents
from sweep._files.tables.faults import Faults
from sweep._files.tables.headings import MARKED_LABEL, Match, Rank
from sweep._model.declare import Input
from sweep._values.times import is_date, read_times, zone_in
from sweep._wording import clipped, plain

_log = logging.getLogger("sweep")
_NAME = re.compile("(?i)name|^ship$|^vessel$|название|наименование|судно")
_NAMING = re.compile(
    r"(?i)|#|№.*|n|(.*[ _])?(name|id|no\.?|nr|number|code|imo|mmsi|№)|ship|vessel|case|section|station|"
    r"variant|project|index|судно|название.*|наименование.*|номер.*|код.*|имо|участок|вариант|проект"
)


@dataclass(frozen=True)
class Label:
    values: NDArray[Any]  # str objects, numbers or datetime64
    attrs: dict[str, str] = field(default_factory=dict)


def read_labels(contents: Contents, reserved: Iterable[str]) -> dict[str, Label]:
    """Each column that is not an input, under a name that netCDF accepts and that is not `reserved`."""
    table, labels, doubtful = contents.table, {}, []
    used = {name.lower() for name in reserved}
    for column in _name_first(contents):
        heading = table.headings[column]
        if column in contents.matches or not (heading or any(contents.texts[column])):
            continue
        name = label_name(heading or column + 1, used)
        used.add(name)
        label = labels[name] = read_label(contents, column)
        label.attrs["long_name"] = plain(clipped(_unmarked(heading), 80)) or name
        measured = label.values.dtype.kind in "if" or re.search(r"[\[(,]", heading)
        if measured and column not in contents.labels and not MARKED_LABEL.fullmatch(heading):
            doubtful.append(table.cell(None, column))
    if doubtful:
        _log.warning(
            "%s: kept as a label only, and not an input: %s.", table.name, clipped(", ".join(doubtful), 600)
        )
    if labels:
        _log.info("%s: labels, not inputs: %s.", table.name, clipped(", ".join(labels), 600))
    return labels


def _name_first(contents: Contents) -> list[int]:
    """The columns in order, but with a name ahead of a register number. The first label names a case."""
    headings, columns = contents.table.headings, list(contents.texts)
    names = [column for column in columns if _NAME.search(headings[column]) and all(contents.texts[column])]
    if names and REGISTER_NUMBER.fullmatch(headings[columns[0]]):
        return [names[0], *(column for column in columns if column != names[0])]
    return columns


def read_label(contents: Contents, column: int) -> Label:
    texts, heading = contents.texts[column], contents.table.headings[column]
    first = next(filter(None, texts), "")
    if is_date(first):
        try:
            times = read_times(texts, contents.request.dates)
        except InputError as error:
            _log.info("%s is kept as text: %s", contents.table.where(None, column), error)
        else:
            zone = times.zone or zone_in(heading)
            return Label(times.values, {"time_zone": zone} if zone else {})
    measures = numeric(first) and not (names_things(heading) or MARKED_LABEL.fullmatch(heading))
    if measures and (numbers := _numbers(contents, column)) is not None:
        return Label(numbers)
    return Label(np.array(texts, dtype=object))


def names_things(heading: str) -> bool:
    """Whether numbers under `heading` name things, and do not measure them."""
    return bool(_NAMING.fullmatch(heading))


def _numbers(contents: Contents, column: int) -> NDArray[Any] | None:
    """The column as numbers, unless that would lose something of a cell, such as a unit or a leading 0."""
    texts, cells = contents.texts[column], contents.cells[column]
    if re.search(r"\n(0[0-9]|\+|[0-9]{16})", "\n" + "\n".join(texts)) or Formatted in set(map(type, cells)):
        return None
    trial = replace(contents.table, faults=Faults())
    reader = ColumnReader(trial, column, Match(Input("label"), Rank.OWN_NAME))
    reader.add(contents.rows, cells)
    values = reader.finish({mark for each in contents.readers.values() for mark in each.marks})
    if trial.faults.rows(column) or reader.unit or any("%" in text for text in texts):
        return None
    whole = np.isfinite(values).all() and (values == np.round(values)).all() and np.abs(values).max() < 2**53
    return values.astype(np.int64) if whole else values


def _unmarked(heading: object) -> str:
    marked = MARKED_LABEL.fullmatch(text := tidy(heading))
    return marked[1] if marked else text


def label_name(heading: object, used: set[str]) -> str:
    stem = re.sub(r"[\W_]+", "_", _unmarked(heading).lower().replace("№", "no")).strip("_")[:60]
    if not stem[:1].isalpha():
        stem = f"column_{stem}".rstrip("_")
    for name in (stem, f"{stem}_label"):
        if name not in used:
            return name
    return next(name for number in range(2, len(used) + 3) if (name := f"{stem}_{number}") not in used)
