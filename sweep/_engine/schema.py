"""The form of a result, known before any point is computed."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from sweep._engine import conventions

if TYPE_CHECKING:
    import xarray as xr

FORMAT = 1  # of stored results; docs/format.md describes it
# The attribute of a map projection that names the dimensions which it places. It marks such a coordinate.
MAPPED_DIMS = "mapped_dimensions"


@dataclass(frozen=True)
class Coordinate:
    """Values that label a result. `data` is a NumPy array, or an `xarray.Variable` that is read lazily."""

    dims: tuple[str, ...]
    data: Any
    attrs: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Variable:
    """A variable that a job computes."""

    dims: tuple[str, ...]
    dtype: type[np.generic]
    attrs: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Schema:
    sizes: Mapping[str, int]
    coords: Mapping[str, Coordinate]
    variables: Mapping[str, Variable]
    attrs: dict[str, Any]

    def __post_init__(self) -> None:
        """Add what the CF conventions ask for, and claim to follow them only if that is so."""
        variables = dict(self.variables)
        coords = {
            name: replace(each, attrs=conventions.described(name, each.dims, each.data, each.attrs))
            for name, each in self.coords.items()
        }
        for projection, coordinate in self.coords.items():
            if MAPPED_DIMS in coordinate.attrs:
                dims = set(coordinate.attrs[MAPPED_DIMS].split())
                mapped = {name: v for name, v in variables.items() if dims <= set(v.dims)}
                for name, variable in mapped.items():
                    variables[name] = replace(variable, attrs={**variable.attrs, "grid_mapping": projection})
                if not mapped:
                    del coords[projection]
        object.__setattr__(self, "coords", coords)
        object.__setattr__(self, "variables", variables)
        if not conventions.follows_cf(self.sizes, coords, variables):
            self.attrs["Conventions"] = conventions.NOT_CF

    def shape(self, name: str) -> tuple[int, ...]:
        return tuple(self.sizes[dim] for dim in self.variables[name].dims)

    @property
    def nbytes(self) -> int:
        """The size of the computed variables."""
        return sum(
            math.prod(self.shape(name)) * np.dtype(v.dtype).itemsize for name, v in self.variables.items()
        )

    def dataset(self, arrays: Mapping[str, Any]) -> xr.Dataset:
        import xarray as xr

        return xr.Dataset(
            {name: (v.dims, arrays[name], dict(v.attrs)) for name, v in self.variables.items()},
            {
                name: (c.dims, getattr(c.data, "_data", c.data), dict(c.attrs))
                for name, c in self.coords.items()
            },
            self.attrs,
        )
