"""Checked inputs: a configured model, and every input as a labelled array in SI units."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sweep._engine.blocks import Region, extent
from sweep._engine.schema import Coordinate
from sweep._model.declare import Model, Output

if TYPE_CHECKING:
    from sweep._engine.evaluator import Evaluator
    from sweep._engine.interpreter.evaluator import Interpreter


@dataclass(frozen=True)
class Labelled:
    """One input's values in SI. `data` is a float64 array, or a lazy `xarray.Variable` of such values."""

    dims: tuple[str, ...]
    data: Any
    unit: str = ""  # as the user typed it; empty for SI
    unchecked: bool = False  # may hold gaps or values out of bounds, which become statuses
    blanks: bool = False  # NaN asks for the input's derived default
    files: tuple[str, ...] = ()  # that it was read from


@dataclass(frozen=True)
class Distribution:
    """`quantile` maps shares between 0 and 1, both excluded, to values as the steps receive them."""

    quantile: Callable[[NDArray[np.float64]], NDArray[np.float64]]
    unit: str  # as typed; empty for SI
    record: Mapping[str, Any]  # plain data, which `read_distribution` reads back
    choices: tuple[float, ...] = ()  # the values of a choice
    flat: bool = False  # uniform, and the input may take both ends


@dataclass(frozen=True)
class UserCode:
    """What is known of a model that runs a user's own functions."""

    fitted: Model  # before options and formulas, and with its engine settled
    outputs: Mapping[str, Output]  # all that it declares
    casts: Mapping[str, str]  # "int" or "bool", for each input that was given so
    searched: Mapping[str, tuple[float, float]]  # the ends of the input whose limit is sought
    random: bool = False  # whether its code shows that it draws random numbers
    loops: bool = False
    own_dims: tuple[str, ...] = ()  # of its array outputs; they are the last of the problem's
    dims_of_outputs: Mapping[str, frozenset[str]] = field(default_factory=dict)
    dims_of_condition: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Problem:
    model: Model
    sizes: Mapping[str, int]  # the grid, in the order given
    arrays: Mapping[str, Labelled]  # every input that is not derived, uncertain or free
    uncertain: Mapping[str, Distribution]
    free: tuple[str, ...]  # the inputs whose values the analysis supplies, the uncertain ones among them
    outputs: tuple[str, ...]
    coords: Mapping[str, Coordinate]
    record: Mapping[str, Any]  # each input and setting as typed and as used, for provenance
    derived: Mapping[str, str] = field(default_factory=dict)  # the formula of each derived output
    user_code: UserCode | None = None

    @property
    def is_interpreted(self) -> bool:
        return self.model.engine in ("python", "numpy")

    @property
    def own_dims(self) -> tuple[str, ...]:
        return self.user_code.own_dims if self.user_code else ()

    @cached_property
    def evaluator(self) -> Evaluator | Interpreter:
        if self.is_interpreted:
            from sweep._engine.interpreter.evaluator import Interpreter

            return Interpreter(self, self.outputs)
        if self.user_code is not None:
            from sweep._engine.interpreter.explaining import Explaining

            return Explaining(self, self.outputs)
        from sweep._engine.evaluator import Evaluator

        return Evaluator(self, self.outputs)

    def take(self, region: Region, extra: int = 0) -> dict[str, NDArray[np.float64]]:
        """Each of `arrays` over `region`, with one axis a dimension of `region` and `extra` more after them.

        An axis that an input does not span has length 1. Fixed inputs are left out: the evaluator has them.
        """
        values = {}
        for name, array in self.arrays.items():
            if not array.dims:
                continue
            data = array.data
            for axis, dim in enumerate(array.dims):
                data = data[(slice(None),) * axis + (region[dim],)]
            if not isinstance(data, np.ndarray):
                data = np.asarray(data.compute(scheduler="synchronous").values, np.float64)
            order = [array.dims.index(dim) for dim in region if dim in array.dims]
            shape = [extent(part) if dim in array.dims else 1 for dim, part in region.items()]
            values[name] = np.ascontiguousarray(data.transpose(order)).reshape(shape + [1] * extra)
        return values
