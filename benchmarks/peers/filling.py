"""The limit on any sweep: the time to fill fresh arrays like its results, on the same cores."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import xarray as xr

_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_POOL = ThreadPoolExecutor(_CORES)


def fill_like(result: xr.Dataset, names: list[str]) -> None:
    arrays = [np.empty(result[name].size, result[name].dtype) for name in names]

    def fill(share: int) -> None:
        for array in arrays:
            array[share * len(array) // _CORES : (share + 1) * len(array) // _CORES] = 1

    list(_POOL.map(fill, range(_CORES)))
