"""Values in time that a model reads for itself, such as a tide, from a table, a netCDF file or an array."""

from __future__ import annotations

import logging
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from sweep._errors import InputError
from sweep._files.tables.request import is_table, names_a_file
from sweep._model.declare import Input
from sweep._values.conversion import naming
from sweep._values.units import convert

if TYPE_CHECKING:
    import xarray as xr


def read_series(source: object, column: Input, *, name: str = "series") -> xr.DataArray:
    """Read one quantity in time, as a model's option may need to.

    Args:
        source: A table with dates and times, a netCDF file, a DataFrame, a Series or a DataArray. A dict
            with ``file`` may have the keys that such an input takes, such as ``column`` and ``time_zone``.
        column: The quantity, with its unit and the other names of its column.
        name: What the series is called in messages.

    Returns:
        The values in SI along ``time``, from the earliest on and without their gaps. The times are in the
        source's own zone, which their attribute ``time_zone`` names if the source does.

    Examples:
        >>> table = {"Time (UTC)": ["01.06.2025 06:00", "01.06.2025 07:00"], "Height, cm": [120, "-"]}
        >>> series = sweep.read_series(table, sweep.Input("height", "m"))
        >>> series.values.tolist(), series.time.attrs["time_zone"]
        ([1.2], 'UTC')
    """
    import xarray as xr

    array = _opened(source, column, name)
    array = array.squeeze([dim for dim in array.dims if array.sizes[dim] == 1 and array.ndim > 1], drop=True)
    along = [
        each for each in array.coords.variables.values() if each.dtype.kind == "M" and each.dims == array.dims
    ]
    if array.ndim != 1 or not along:
        dims = ", ".join(map(str, array.dims)) or "nothing"
        raise InputError(
            f"{name}: the values lie along {dims}, not along dates and times alone. A table needs times "
            "such as 2025-06-01 06:00. Of a netCDF variable, select one place."
        )
    with naming(name):
        values = convert(np.asarray(array.values, float), str(array.attrs.get("units", "")), column.units)
    times = along[0].values
    known = np.isfinite(values) & ~np.isnat(times)
    times, values = _in_order(times[known], values[known], name)
    attrs = {key: value for key, value in along[0].attrs.items() if key == "time_zone"}
    return xr.DataArray(values, {"time": ("time", times, attrs)}, "time", attrs={"units": column.units})


def _opened(source: Any, column: Input, name: str) -> xr.DataArray:
    import pandas as pd
    import xarray as xr

    from sweep._files.netcdf.from_xarray import mended
    from sweep._files.netcdf.variable import read_variable
    from sweep._files.tables.series import read_column

    if isinstance(source, xr.DataArray):
        return mended(source, name)
    if isinstance(source, pd.Series):
        source = source.to_frame(column.name if source.name is None else source.name)
    if isinstance(source, str | os.PathLike):
        source = {"file": source}
    in_netcdf = isinstance(source, Mapping) and (
        "sum" in source or (names_a_file(source) and not is_table(source))
    )
    if not in_netcdf:
        array = read_column(source, name, column)
        if array.encoding.get("sources") and not array.attrs["units"]:
            logging.getLogger("sweep").warning(
                "%s: '%s' states no unit, and is taken in %s. To say which, add units.",
                name,
                array.name,
                column.units,
            )
        return array
    with naming(name):
        return read_variable(source, name)


def _in_order(times: np.ndarray, values: np.ndarray, name: str) -> tuple[np.ndarray, np.ndarray]:
    """From the earliest on. A row that is repeated, as where two downloads are joined, counts once."""
    if len(times) and times[0] > times[-1]:
        times, values = times[::-1], values[::-1]
    _, first, place = np.unique(times, return_index=True, return_inverse=True)
    repeated = (np.arange(len(times)) != first[place]) & (values == values[first[place]])
    times, values = times[~repeated], values[~repeated]
    if (wrong := np.flatnonzero(np.diff(times) <= np.timedelta64(0, "s"))).size:
        before, after = (
            str(times[wrong[0] + step].astype("datetime64[m]")).replace("T", " ") for step in (0, 1)
        )
        raise InputError(
            f"{name}: {after} follows {before}. Give each time once and in order, for one place, "
            "and in a zone without summer time."
        )
    return times, values
