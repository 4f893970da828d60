"""The sum of variables and quantities, such as a survey and a tide."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sweep._errors import InputError
from sweep._files.netcdf.arrays import computed
from sweep._values import units
from sweep._values.conversion import naming
from sweep._values.scales import same_scale


def total(terms: Sequence[xr.DataArray]) -> xr.DataArray:
    """The lazy sum over the union of the terms' dimensions, in the first unit that one of them has."""
    unit = next(filter(None, (term.attrs["units"] for term in terms)), "")
    factors = []
    coords: dict[Any, xr.Variable] = {}
    sizes: dict[Any, int] = {}
    for number, term in enumerate(terms, 1):
        own = term.attrs["units"]
        with naming(f"sum, term {number}"):
            if not own and not units.is_si(unit):
                raise InputError(f"it has no unit, while the sum is in {unit}. Give it one.")
            # Each term after the first is a difference, which matters for temperatures.
            factors.append(units.convert(1.0, own, unit) - units.convert(0.0, own, unit))
            differing = [dim for dim, size in term.sizes.items() if sizes.setdefault(dim, size) != size]
            for name, coordinate in term.coords.variables.items():
                earlier = coords.setdefault(name, coordinate)
                if earlier is not coordinate and not (
                    same_scale(earlier.attrs, coordinate.attrs) and earlier.equals(coordinate)
                ):
                    differing.append(name)
            if differing:
                raise InputError(
                    f"its '{differing[0]}' differs from an earlier term's, and nothing is interpolated. "
                    "Use one grid, select the points that they share, or rename one to cross them."
                )
    values = computed(partial(_add, factors), *(term.variable for term in terms))
    return xr.DataArray(values, coords, attrs={"units": unit})


def _add(factors: Sequence[float], *terms: NDArray[Any]) -> NDArray[Any]:
    return sum((term * factor for term, factor in zip(terms, factors, strict=True)), np.zeros(()))
