"""One column of a table as an array along the table's labels or times."""

from __future__ import annotations

import logging
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from sweep._errors import InputError
from sweep._files.netcdf.doubts import unstated_code
from sweep._files.tables.cells import numeric
from sweep._files.tables.contents import Contents, read_contents, with_defaults
from sweep._files.tables.header import MissingColumn
from sweep._files.tables.headings import same_heading
from sweep._files.tables.labels import Label, label_name, names_things, read_label
from sweep._files.tables.request import COLUMN_KEYS, Request, read_request, scale_and_codes
from sweep._files.tables.soundings import holds_soundings, read_soundings
from sweep._files.tables.sources import split_sheet
from sweep._files.tables.time_columns import find_times
from sweep._files.tables.unit_words import AnyUnit
from sweep._model.declare import Input
from sweep._values.units import from_si

_log = logging.getLogger("sweep")


def read_array(spec: Mapping[str, Any], name: str, wanted: Input | None) -> xr.DataArray:
    """The soundings or the column that an input's `file` holds."""
    source = spec["file"]
    plain = isinstance(source, str | os.PathLike) and not ("column" in spec or "columns" in spec)
    if plain and holds_soundings(path := split_sheet(source)[0]):
        array = read_soundings(spec, name)
        array.encoding["sources"] = (str(path.resolve()),)
        return array
    return read_column(spec, name, wanted or AnyUnit(name))


def read_column(value: Any, name: str, wanted: Input) -> xr.DataArray:
    """The column that `value` names, or else the one for `wanted`, in the table's unit and with its gaps.

    `name` is the key that the table is given under.
    """
    request = read_request(value, name, COLUMN_KEYS)
    factor, codes = scale_and_codes(request.given, name)
    contents = _contents(request, wanted)
    ((column, reader),) = contents.readers.items()
    dim, labels = _axis(contents, column)
    contents.table.refuse_faults()
    values = from_si(contents.values[column], reader.input.units, reader.unit)
    timed = labels.values.dtype.kind == "M"
    if timed and (code := unstated_code(values[np.isfinite(values)])) is not None:
        _log.warning("%s: %g is taken to mean no value.", contents.table.where(None, column), code)
        codes.append(code)
    unknown = np.isin(contents.rows, list(reader.unknown)) | np.isclose(values[:, None], codes, 1e-12, 0).any(
        1
    )
    if not timed:  # A gap in time is no reason to take a default.
        unknown |= (values == 0) & (wanted.above == 0)
        defaults = from_si(with_defaults(np.full(1, np.nan), wanted), reader.input.units, reader.unit)
        values = np.where(np.isnan(values), defaults / (factor or 1), values)
    values = np.where(unknown, np.nan, values * factor)
    if np.isnan(values).all():
        raise InputError(f"{contents.table.where(None, column)} holds no number. Choose another column.")
    dim = request.given.get("dim", dim)
    if not (isinstance(dim, str) and dim):
        raise InputError(f'{name}: dim is the name of a dimension, as in dim = "ship".')
    data: Any = values
    if wanted.choices:
        data = np.array([*wanted.choices, ""])[np.nan_to_num(values, nan=-1).astype(int)]
    array = xr.DataArray(
        data,
        {dim: (dim, labels.values, labels.attrs)},
        dim,
        contents.table.headings[column],
        {"units": reader.unit},
    )
    if isinstance(request.source, str | os.PathLike):
        array.encoding["sources"] = (str(split_sheet(request.source)[0].resolve()),)
    return array


def _contents(request: Request, wanted: Input) -> Contents:
    heading = request.given.get("column")
    if not isinstance(heading, str | None) or not isinstance(request.given.get("units", ""), str):
        raise InputError(f'{request.name}: column and units are text, as in column = "Depth", units = "ft".')
    request = replace(request, one_column=wanted.name)
    if heading:
        try:
            return _only_column(replace(request, columns={wanted.name: heading}), wanted)
        except MissingColumn:
            if not any(same_heading(heading, each) for each in (wanted.name, *wanted.other_names)):
                raise
    return _only_column(request, wanted)


def _only_column(request: Request, wanted: Input) -> Contents:
    contents = read_contents(request, [wanted])
    if not contents.readers:
        contents.table.refuse_faults()
        line = request.line(columns={wanted.name: "…"})
        raise InputError(f"{contents.table.name} has no column for '{wanted.name}'. Name it:\n    {line}")
    return contents


def _axis(contents: Contents, own: int) -> tuple[str, Label]:
    """The name and the values of the first other column that tells the rows apart."""
    headings = contents.table.headings
    times = find_times(contents)
    named = {column: texts for column, texts in contents.texts.items() if all(texts)}
    worded = [column for column, texts in named.items() if not all(map(numeric, texts))]
    numbered = [column for column in named if names_things(headings[column]) or column < own]
    distinct = [column for column in (*worded, *numbered) if len(set(named[column])) == len(named[column])]
    if times and not (distinct and distinct[0] in worded and distinct[0] < times.column):
        return "time", times.read()
    for column in (*distinct, *worded, *numbered):
        label = read_label(contents, column)
        values = label.values.astype(str) if label.values.dtype.hasobject else label.values
        return label_name(headings[column] or "row", set()), replace(label, values=values)
    return "row", Label(np.arange(len(contents.rows)), {"long_name": "row of the table, from 0"})
