"""A DataArray that xarray has read from a netCDF file, with what xarray left undone or got wrong.

xarray moves the attributes that it has applied into `encoding`. Arithmetic drops the encoding and keeps the
attributes. So only an array that still has its encoding is known to hold the values of its file.
"""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sweep._errors import InputError
from sweep._files.netcdf import doubts, times
from sweep._files.netcdf.arrays import computed
from sweep._files.netcdf.contents import Contents
from sweep._files.netcdf.file import check_whole, reading
from sweep._files.netcdf.packing import PACKING_KEYS, RANGE_KEYS, Packing, is_code_name
from sweep._files.netcdf.projection import with_projection
from sweep._values.conversion import is_quantity
from sweep._values.unwritten import without_unwritten

log = logging.getLogger("sweep")

_NAME_THE_FILE = 'Give {"file": ...} in its place, to have the file read here.'


def mended(array: xr.DataArray, name: str) -> xr.DataArray:
    """`array` as the input `name`, with its gaps marked and its times right. It stays lazy if it is lazy."""
    read_here = "sources" in array.encoding
    if read_here or array.dtype.kind not in "iuf" or not array.size or is_quantity(array.variable._data):
        return array
    source = Path(str(array.encoding.get("source", "")))
    with contextlib.suppress(OSError):  # It may have been loaded from a file that has since gone.
        check_whole(source)
    values = _unpacked(array.variable, name)
    found = xr.DataArray(values, array.coords, name=array.name, attrs=array.attrs)
    for key, coordinate in array.coords.variables.items():
        if (dates := _dates(coordinate, str(key))) is not coordinate:
            found = found.assign_coords({key: dates})
    if values._in_memory:
        seen = values.values.flat[:: 1 + values.size // 2**14]
        if (code := doubts.unstated_code(seen[np.isfinite(seen)])) is not None:
            log.warning(f"{name} holds {code:g}. If that means no value, make it NaN.")
    if doubts.is_depth(name) and (array.attrs or array.name):
        _check_depth(found, name, from_file="dtype" in array.encoding)
    projection = _projection(array, source)
    return with_projection(found, *projection) if projection else found


def _unpacked(variable: xr.Variable, name: str) -> xr.Variable:
    encoding = variable.encoding
    applied = {key: encoding[key] for key in PACKING_KEYS if encoding.get(key) is not None}
    stored_type = np.dtype(encoding.get("dtype", variable.dtype))
    function: Callable[..., Any]
    if any(key in variable.attrs for key in PACKING_KEYS):
        function = Packing(variable.dtype, variable.attrs).unpack
    elif "dtype" in encoding and stored_type.kind in "iuf":
        packing = Packing(stored_type, variable.attrs | applied)
        as_text = any(isinstance(applied.get(key), str | bytes) for key in ("scale_factor", "add_offset"))
        as_integers = "scale_factor" in applied and variable.dtype.kind != "f"
        if as_text or (as_integers and (packing.packed or stored_type.kind == "f")):
            raise InputError(f"xarray cannot unpack it, as its scale is not a float. {_NAME_THE_FILE}")
        function = packing.finish
    else:
        for key in variable.attrs:
            if key in RANGE_KEYS or is_code_name(key):
                log.warning(
                    f"{name}: its {key} is not applied, since the values may have been changed after they "
                    'were read. Make the gaps NaN, or give {"file": ...} to have the file read here.'
                )
                break
        # Values in memory are searched for unwritten cells later, and only if one of them is huge.
        return variable if variable._in_memory else computed(without_unwritten, variable)
    if variable._in_memory:
        return xr.Variable(variable.dims, function(variable.values))
    return computed(function, variable)


def _dates(coordinate: xr.Variable, name: str) -> xr.Variable:
    """A coordinate, with its times as we would read them if xarray reads them otherwise."""
    decoded = coordinate.dtype.kind == "M"
    where = coordinate.encoding if decoded else coordinate.attrs
    stated = {key: where[key] for key in ("units", "calendar") if key in where}
    if not coordinate.dims or coordinate.dtype.kind not in "Miuf" or not times.counts_time(stated):
        return coordinate
    try:
        clock = times.read_clock(stated, name)
    except InputError as error:
        raise InputError(f"{error} {_NAME_THE_FILE}") from None
    if clock is None or not clock.is_real:
        return coordinate
    if not _xarray_agrees(clock, stated):
        if decoded:
            raise InputError(
                f"xarray misreads the time zone of '{name}' ({stated['units']}). {_NAME_THE_FILE}"
            )
        return times.as_dates(coordinate, stated, name)
    if decoded and coordinate.encoding.get("dtype") == np.float32:
        counts = (coordinate.values.astype("M8[us]") - clock.start_date) / np.timedelta64(1, "s") / clock.unit
        if np.allclose(counts.astype(np.float32), counts, rtol=0, atol=1e-3 / clock.unit):
            return xr.Variable(
                coordinate.dims, clock.dates(counts.astype(np.float32), name), coordinate.attrs
            )
    return coordinate


def _xarray_agrees(clock: times.Clock, stated: dict[Any, Any]) -> bool:
    """Whether xarray gives the right date for a count that falls in our own time."""
    count = round((np.datetime64("2000", "us") - clock.start_date) / np.timedelta64(1, "s") / clock.unit)
    try:
        theirs = xr.coders.CFDatetimeCoder().decode(xr.Variable("time", [count], stated)).values[0]
    except (ValueError, OverflowError):
        return False
    ours = clock.dates(np.array([count]), "")[0]
    return isinstance(theirs, np.datetime64) and bool(abs(theirs - ours) < np.timedelta64(1, "ms"))


def _check_depth(array: xr.DataArray, name: str, from_file: bool) -> None:
    if not doubts.Level.of(name, array, array.attrs, 1, np.empty(0)).rises:
        return
    level = doubts.Level.of(name, array, array.attrs, 1, doubts.glimpse(array.variable))
    if level.mostly_negative or from_file:
        raise InputError(
            "it is positive upward, unlike a depth. Give minus the array, or name its file with factor = -1. "
            'If it is a depth, set attrs["positive"] = "down".'
        )
    if level.surface != "water" and "positive" in array.attrs:
        log.warning(f'{name} is taken as a depth, though it says positive = "up". If it is one, say "down".')


def _projection(array: xr.DataArray, source: Path) -> tuple[str, dict[Any, Any]] | None:
    """The grid mapping among the coordinates, or else in the file, where xarray leaves it by default."""
    for key, coordinate in array.coords.items():
        if not coordinate.dims and {"grid_mapping_name", "crs_wkt", "spatial_ref"} & set(coordinate.attrs):
            return str(key), coordinate.attrs
    if "grid_mapping" in array.attrs:
        with contextlib.suppress(OSError, RuntimeError, InputError), reading(source) as file:
            contents = Contents(source, file)
            return contents.projection(contents.choose(array.name))
    return None
