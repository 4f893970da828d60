"""Reading every variable of a result at some scattered points."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.pareto.question import DESIGN
from sweep._engine.blocks import Blocks
from sweep._result import scanning

if TYPE_CHECKING:
    import xarray as xr


def gather(result: xr.Dataset, blocks: Blocks, places: NDArray[np.int64]) -> xr.Dataset:
    """Every variable that the competing dimensions span, at the winners."""
    import xarray as xr

    dims = list(blocks.sizes)
    number = np.zeros(len(places), np.int64)
    for axis, dim in enumerate(dims):
        number = (
            number * math.ceil(blocks.sizes[dim] / blocks.steps[dim]) + places[:, axis] // blocks.steps[dim]
        )
    order = np.argsort(number, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(number[order])) + 1) if len(order) else []

    def pick(variable: xr.Variable) -> xr.Variable:
        at = places[:, [dims.index(str(dim)) for dim in variable.dims]]
        values = np.empty(len(at), object if variable.dtype.kind in "OUT" else variable.dtype)
        for rows in groups:
            # File formats read one box far faster than scattered points.
            low, high = at[rows].min(axis=0), at[rows].max(axis=0) + 1
            box = scanning.read(
                variable, dict(zip(map(str, variable.dims), map(slice, low, high), strict=True))
            )
            values[rows] = box[tuple((at[rows] - low).T)]
        return xr.Variable(
            DESIGN, values.astype(str) if variable.dtype.kind in "OUT" else values, variable.attrs
        )

    picked = {name: pick(each) for name, each in result.variables.items() if set(each.dims) <= set(dims)}
    coords = {name: picked.pop(name) for name in result.coords if name in picked}
    for axis, dim in enumerate(dims):
        if dim not in result.variables and dim != DESIGN:
            coords[dim] = xr.Variable(DESIGN, places[:, axis], {"long_name": f"index along {dim}"})
    return xr.Dataset(picked, coords)
