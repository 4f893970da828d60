"""The grid that labelled inputs span together: its dimensions and its coordinates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from sweep._engine.describe import input_attrs
from sweep._engine.problem import Labelled
from sweep._engine.schema import Coordinate
from sweep._errors import InputError
from sweep._inputs.given import Labels
from sweep._model.declare import Input, Model
from sweep._values.conversion import as_times
from sweep._values.scales import same_scale

_MOST_POINTS = 2**56
_MOST_DIMS = 30  # NumPy and netCDF allow 32, and analyses add their own


def sizes_of(arrays: Mapping[str, Labelled], sizes: Mapping[str, int]) -> dict[str, int]:
    """The dimensions in the order of their first use, after those already in `sizes`."""
    sizes, users, points = dict(sizes), dict.fromkeys(sizes, "the cases"), 1
    for name, array in arrays.items():
        for dim, size in zip(array.dims, np.shape(array.data), strict=True):
            users.setdefault(dim, name)
            if sizes.setdefault(dim, size) != size:
                raise InputError(
                    f"{name} has {size:,} values along '{dim}', and {users[dim]} {sizes[dim]:,}. Inputs that "
                    "share a dimension move together: give them one length, or name the dimensions apart."
                )
    for size in sizes.values():
        points *= size
    if points > _MOST_POINTS or len(sizes) > _MOST_DIMS:
        raise InputError(
            f"The grid of {points:.3g} points on {len(sizes)} axes is too large for any machine. "
            "Use fewer values, or sample it with distributions."
        )
    return sizes


def coordinates(
    model: Model, arrays: Mapping[str, Labelled], labels: Mapping[str, Labels], sizes: Mapping[str, int]
) -> dict[str, Coordinate]:
    """Each varying input's values, and the coordinates that came with it in `labels`."""
    inputs = {each.name: each for each in model.inputs}
    results = {"status", "flags", *(each.name for each in model.outputs)}
    coords = {name: _own(array, inputs[name]) for name, array in arrays.items() if array.dims}
    for dim in sizes:
        if (dim in inputs or dim in results) and (dim not in coords or coords[dim].dims != (dim,)):
            raise InputError(
                f"The dimension '{dim}' has the name of an {'input' if dim in inputs else 'output'} of "
                f"{model.name}, but is not its axis. Rename the dimension"
                + (f", or give its values as the input {dim}." if dim in inputs else ".")
            )
    sources = {name: name for name in coords}
    for source, own in labels.items():
        for name, label in own.items():
            if label.dims != (name,):  # not an index, so nothing is aligned by it
                if not (name in inputs or name in results or name in sizes):
                    coords.setdefault(name, label)
            elif name not in coords:
                coords[name], sources[name] = label, source
            elif not _same(coords[name], label):
                raise InputError(
                    f"{source} and {sources[name]} have different coordinates along '{name}'. Align them "
                    "first, with xarray's interp or sel, or name the dimensions apart."
                )
    return coords


def _same(first: Coordinate, second: Coordinate) -> bool:
    if not same_scale(first.attrs, second.attrs):
        return False
    ours, theirs = np.asarray(first.data), np.asarray(second.data)
    if ours.dtype.kind in "iuf" and theirs.dtype.kind in "iuf":
        return bool(np.allclose(ours, theirs, rtol=1e-14, atol=0, equal_nan=True))
    return bool(np.array_equal(ours, theirs))


def _own(array: Labelled, each: Input) -> Coordinate:
    data: Any = array.data
    if not isinstance(data, np.ndarray):
        return Coordinate(array.dims, data, input_attrs(each, array.unit))
    if each.time_zone is not None:
        data = as_times(data)
    elif each.choices:
        data = np.array([*each.choices, ""])[np.nan_to_num(data, nan=-1).astype(np.intp)]
    elif each.boolean and not np.isnan(data).any():
        data = data.astype(bool)
    return Coordinate(array.dims, data, input_attrs(each, array.unit))
