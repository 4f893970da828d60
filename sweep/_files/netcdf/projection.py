"""A survey's coordinate system, which a result keeps so that it can be laid on a map."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from sweep._engine.schema import MAPPED_DIMS
from sweep._files.netcdf.packing import PACKING_KEYS

# GeoTransform places the first cell of the whole grid, which a selection may have left out.
_DROPPED = ("GeoTransform", "coordinates", "dtype", *PACKING_KEYS)


def with_projection(array: xr.DataArray, name: str, attrs: Mapping[Any, Any]) -> xr.DataArray:
    """`array` with CF's grid mapping `name` as a coordinate without dimensions."""
    dims = [str(dim) for dim in array.dims if array[dim].dtype.kind != "M"][-2:]
    if not dims:
        return array
    kept = {
        key: value
        for key, value in attrs.items()
        if key not in _DROPPED and not key.startswith("_") and np.asarray(value).dtype.kind in "iufU"
    }
    return array.assign_coords({name: ((), np.int32(0), kept | {MAPPED_DIMS: " ".join(dims)})})
