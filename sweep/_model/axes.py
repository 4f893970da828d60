"""The dimensions of an output that is an array."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sweep._errors import InputError

OF_OUTPUTS = "of_outputs"  # in a result, the attribute of such a coordinate that lists its outputs


@dataclass(frozen=True, eq=False)
class Axis:
    name: str
    values: Any  # a NumPy array
    units: str = "1"

    @classmethod
    def of(cls, name: str, values: Any, units: str | None = None) -> Axis:
        import numpy as np

        if isinstance(values, Axis):
            return cls(name, values.values, units or values.units)
        array = np.array(values)
        if array.dtype.kind == "O" and all(isinstance(each, str) for each in array.flat):
            array = array.astype(str)
        if not isinstance(name, str) or array.ndim != 1 or not array.size or array.dtype.kind not in "iufUMm":
            raise InputError(
                f"dims: {name!r} needs a flat list of numbers, words or times, one for each place along it."
            )
        return cls(name, array, units or getattr(values, "attrs", {}).get("units", "1"))

    @staticmethod
    def place(dim: str) -> str:
        """The name of the hidden input that counts the places along `dim`."""
        return f"place along {dim}"


def check_axes(axes: Iterable[Axis]) -> None:
    known: dict[str, Axis] = {}
    for axis in axes:
        first = known.setdefault(axis.name, axis).values
        if first.shape != axis.values.shape or (first != axis.values).any():
            raise InputError(f"Two outputs give the dimension '{axis.name}' other values. Name them apart.")
