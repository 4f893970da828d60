"""One input, in any of the forms that a user may give, as a labelled array."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from sweep._engine.problem import Labelled
from sweep._engine.schema import MAPPED_DIMS, Coordinate
from sweep._errors import InputError, suggestion
from sweep._inputs import ranges
from sweep._inputs.times import read_time_input
from sweep._model.declare import Input
from sweep._values import units
from sweep._values.conversion import check_bounds, is_ordinary, is_quantity, naming, read_many, read_one
from sweep._values.unwritten import without_unwritten

if TYPE_CHECKING:
    import xarray as xr

Labels = dict[str, Coordinate]

_AXIS_KEYS = ("dim", "units")


def opened(value: Any, name: str, wanted: Input | None = None) -> Any:
    """The array that a value such as {"file": ...} names, with its unit in `attrs`. Else the value."""
    if not (isinstance(value, Mapping) and ("file" in value or "sum" in value)):
        return value
    from sweep._files.netcdf.variable import read_variable

    with naming(name):
        return read_variable(value, name, wanted)


def read_given(value: Any, each: Input) -> tuple[Labelled, Labels]:
    """The input's checked values, and the coordinates that came with them."""
    if each.time_zone is not None:
        with naming(each.name):
            return read_time_input(value, each), {}
    value = opened(value, each.name, each)
    xarray = sys.modules.get("xarray")
    if xarray and isinstance(value, xarray.DataArray | xarray.Variable):
        array, labels = _from_xarray(value if hasattr(value, "coords") else xarray.DataArray(value), each)
        return replace(array, files=value.encoding.get("sources", ())), labels
    with naming(each.name):
        if isinstance(value, Mapping):
            array = _from_table(value, each)
        elif _is_single(value):
            array = Labelled((), *read_one(value, each))
        else:
            array = _axis(value, each, each.name, "")
    check_bounds(array.data, each, array.unit)
    return array, {}


def _is_single(value: Any) -> bool:
    if is_quantity(value):
        value = value.magnitude
    if isinstance(value, set | frozenset):
        raise InputError("a set has no order. Give a list.")
    several = isinstance(value, Sequence) or getattr(value, "ndim", 0) > 0
    return isinstance(value, str | bytes) or not several


def _axis(values: Any, each: Input, dim: str, unit: str) -> Labelled:
    nested = isinstance(values, list | tuple) and values and isinstance(values[0], list | tuple | np.ndarray)
    if nested or getattr(values, "ndim", 1) > 1:
        raise InputError(
            "an axis is one flat list. For more dimensions, give an xarray.DataArray that names them."
        )
    if not len(values):
        raise InputError("the axis is empty. Give it at least one value.")
    data, unit = read_many(values, each, unit)
    return Labelled((dim,), data.copy(), unit)  # the result must not change with the user's array


def _from_table(given: Mapping[str, Any], each: Input) -> Labelled:
    known = ("values", *_AXIS_KEYS) if "values" in given else (*ranges.KEYS, *_AXIS_KEYS)
    for key in given:
        if key not in known:
            others = () if "values" in given else ("values", "dist", "file")
            raise InputError(f"{key!r} is not a key that it takes. {suggestion(key, [*known, *others])}")
    dim, unit = given.get("dim", each.name), given.get("units", "")
    if not (isinstance(dim, str) and dim and isinstance(unit, str)):
        raise InputError('dim and units are text, as in dim = "ship", units = "ft".')
    if "values" not in given:
        return Labelled((dim,), *ranges.read_range(given, each, unit))
    if _is_single(given["values"]):
        raise InputError(f"values = {given['values']!r:.60} is not a list. Put it in brackets.")
    return _axis(given["values"], each, dim, unit)


def _from_xarray(array: xr.DataArray, each: Input) -> tuple[Labelled, Labels]:
    from sweep._files.netcdf.arrays import computed
    from sweep._files.netcdf.from_xarray import mended

    with naming(each.name):
        array = mended(array, each.name)
    dims, variable = tuple(map(str, array.dims)), array.variable
    unit = str(array.attrs.get("units", ""))
    unit = "" if unit == each.units else unit
    labels = {
        str(name): Coordinate(tuple(map(str, c.dims)), c.values if c._in_memory else c, c.attrs)
        for name, c in array.coords.variables.items()
        if c.dims or MAPPED_DIMS in c.attrs
    }
    with naming(each.name):
        if not array.size:
            raise InputError(f"the array of shape {array.shape} is empty. Give it at least one value.")
        if len(set(dims)) < len(dims):
            raise InputError(f"the array has one dimension twice: {dims}. Rename one.")
        lazy = not (variable._in_memory or is_quantity(variable._data))
        plain = variable.dtype.kind in "iuf" and not (each.choices or each.boolean or each.integer)
        if lazy and plain and dims not in ((), (each.name,)):
            units.convert(1.0, unit, each.units)
            if unit:
                variable = computed(partial(units.convert, source=unit, target=each.units), variable)
            return Labelled(dims, variable, unit, unchecked=True), labels
        data, unit = read_many(variable.data if is_quantity(variable._data) else variable.values, each, unit)
        if not (ordinary := is_ordinary(data, each)):
            scale = units.convert(1.0, unit, each.units) - units.convert(0.0, unit, each.units)
            data = without_unwritten(data, scale)
        unit = unit or str(array.attrs.get("display_units", ""))
        units.convert(1.0, unit, each.units)
    if not dims:
        check_bounds(float(data), each, unit)
        return Labelled((), float(data), unit), {}
    if each.name in labels and np.array_equal(labels[each.name].data, variable.values):
        del labels[each.name]  # it is the input itself, perhaps in another unit

    def where(place: int) -> str:
        index = np.unravel_index(place, data.shape)
        return f"{each.name}[{', '.join(f'{dim}={at}' for dim, at in zip(dims, index, strict=True))}]"

    gaps = not ordinary and check_bounds(data, each, unit, gaps=True, where=where)
    return Labelled(dims, data, unit, unchecked=gaps), labels
