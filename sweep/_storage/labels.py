"""All of a result but its computed variables: coordinates, names and attributes."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
import xarray as xr

from sweep._engine.schema import Schema
from sweep._errors import InputError

PIECE = 1 << 22  # values that are read at a time

# What netCDF allows, less what cannot name a Zarr folder.
_NAME = re.compile(r"(?!__|zarr\.json$)[\w\x80-\U0010ffff][^\x00-\x1f\x7f/\\]*(?<! )")
# Readers act on these, so that the values would not come back as they were.
_RESERVED = {"_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned", "coordinates", "dtype"}


def one_thread() -> AbstractContextManager[Any]:
    """Keep dask's work in this thread, whatever client the user has open."""
    import dask

    return dask.config.set(scheduler="synchronous")


def pieces(sizes: Mapping[Any, int], unit: Mapping[Any, int]) -> dict[Any, int]:
    """Steps that cut a grid into runs of about PIECE values, in whole multiples of `unit`."""
    steps = {dim: max(1, min(size, unit.get(dim, 1))) for dim, size in sizes.items()}
    for dim in reversed(list(sizes)):
        room = max(1, PIECE // int(np.prod(list(steps.values()), dtype=float)))
        steps[dim] = max(1, min(sizes[dim], steps[dim] * room))
    return steps


def coordinates(schema: Schema) -> dict[str, xr.Variable]:
    return {
        name: xr.Variable(c.dims, getattr(c.data, "_data", c.data), dict(c.attrs))
        for name, c in schema.coords.items()
    }


def labels_of(schema: Schema) -> xr.Dataset:
    """The coordinates, the lazy ones cut so that they are copied a piece at a time."""
    coords = coordinates(schema)
    for name, variable in coords.items():
        if not variable._in_memory and variable.dims != (name,) and variable.dtype.kind in "iufb":
            coords[name] = variable.chunk(pieces(variable.sizes, {}))
        else:  # Words and dates are encoded from all their values.
            coords[name] = variable.compute(scheduler="synchronous")
    return xr.Dataset(coords=coords, attrs=schema.attrs)


def check_labels(schema: Schema, others: Mapping[str, xr.Variable]) -> None:
    """Refuse now what either format would refuse, or change, once the work is done."""
    _check_attrs("the result", schema.attrs)
    for name in [*schema.sizes, *schema.variables, *others]:
        _check_name(name, "The name")
    for name, variable in schema.variables.items():
        _check_attrs(f"'{name}'", variable.attrs)
    for name, other in others.items():
        _check_attrs(f"'{name}'", other.attrs)
        _check_values(name, other)


def _check_name(name: object, what: str) -> None:
    if not (
        isinstance(name, str)
        and _NAME.fullmatch(name)
        and unicodedata.is_normalized("NFC", name)
        and len(name.encode(errors="replace")) < 256
    ):
        raise InputError(
            f"{what} {name!r} cannot be stored. Rename it: a name is text of under 256 bytes that starts "
            "with a letter or a digit, has no slash or line break, and does not end in a space."
        )


def _storable(value: Any) -> bool:
    if isinstance(value, str):
        return "\0" not in value and not re.search("[\ud800-\udfff]", value)
    if isinstance(value, list | tuple) and not all(isinstance(v, int | float | np.number) for v in value):
        return len(value) > 1 and all(isinstance(v, str) and _storable(v) for v in value)
    array = np.asarray(value)
    return array.dtype.kind in "iuf" and array.dtype != np.float16 and array.ndim <= 1


def _check_attrs(owner: str, attrs: Mapping[Any, Any]) -> None:
    for key, value in attrs.items():
        _check_name(key, f"On {owner}, the attribute name")
        if key in _RESERVED or key.lower().startswith("_nc"):
            raise InputError(
                f"The attribute '{key}' of {owner} has a meaning of its own in files. Remove it."
            )
        if not _storable(value):
            raise InputError(
                f"The attribute '{key}' of {owner} is {value!r:.60}, which a file cannot hold. "
                "Give text, a number or a list of numbers."
            )


def _check_values(name: str, variable: xr.Variable) -> None:
    head = variable[(slice(0, 2),) * variable.ndim].to_base_variable().compute(scheduler="synchronous")
    try:
        encoded = xr.conventions.encode_cf_variable(head, name=name)
    except (ValueError, TypeError) as error:
        raise InputError(f"The values of '{name}' cannot be stored: {error}") from None
    if encoded.dtype.kind in "OUT":
        words = np.asarray(variable.values).ravel().tolist()
        if odd := [word for word in words if not (isinstance(word, str) and _storable(word))]:
            raise InputError(
                f"'{name}' holds {odd[0]!r:.60}, which cannot be stored. Make it all plain text."
            )
    elif encoded.dtype.kind not in "iuf" or encoded.dtype == np.float16:
        raise InputError(
            f"'{name}' is of type {variable.dtype}, which cannot be stored. Give numbers or text."
        )
