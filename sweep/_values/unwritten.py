"""What xarray can leave undecoded in an array from a netCDF file, and would otherwise pass for data."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import xarray as xr

_UNWRITTEN = 9.969209968386869e36  # what netCDF leaves in a float that has no fill value of its own
_PACKING = ("_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned")
_VALID = ("valid_range", "valid_min", "valid_max")


def unpacked(variable: xr.Variable, name: str) -> xr.Variable:
    """`variable` with the packing and the fill values of its attributes applied, lazily if it is lazy."""
    # Arithmetic keeps attributes, so a range may no longer be that of the values, nor in their scale.
    if stated := [key for key in _VALID if key in variable.attrs]:
        logging.getLogger("sweep").warning(
            "%s: its %s is not applied, so values outside it count as data. Make them NaN, or give "
            '{"file": ...} to have the file read with its range.',
            name,
            stated[0],
        )
    if variable.dtype.kind not in "iuf" or not any(key in variable.attrs for key in _PACKING):
        return variable
    import xarray as xr

    packed = xr.Dataset({"packed values": variable.to_base_variable().drop_encoding()})
    return xr.decode_cf(packed, decode_times=False, decode_timedelta=False).variables["packed values"]


def without_unwritten(values: NDArray[np.float64], scale: float = 1.0) -> NDArray[np.float64]:
    """With NaN for the cells never written, even if since negated, added to, or multiplied by `scale`."""
    size, marker = np.abs(values), _UNWRITTEN * scale
    unwritten = (size > marker * (1 - 1e-6)) & (size < marker * (1 + 1e-6))
    return np.where(unwritten, np.nan, values) if unwritten.any() else values
