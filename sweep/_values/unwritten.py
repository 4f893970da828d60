"""The cells that a netCDF file never held, which xarray passes on as data."""

import numpy as np
from numpy.typing import NDArray

_UNWRITTEN = 9.969209968386869e36  # what netCDF leaves in a float that has no fill value of its own


def without_unwritten(values: NDArray[np.float64], scale: float = 1.0) -> NDArray[np.float64]:
    """With NaN for the cells never written, even if since negated, added to, or multiplied by `scale`."""
    size, marker = np.abs(values), _UNWRITTEN * scale
    unwritten = (size > marker * (1 - 1e-6)) & (size < marker * (1 + 1e-6))
    return np.where(unwritten, np.nan, values) if unwritten.any() else values
