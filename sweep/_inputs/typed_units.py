"""What a value that no model declares is, as far as the way it was given shows."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sweep._errors import InputError
from sweep._model.declare import Input, Model
from sweep._values import units
from sweep._values.conversion import is_quantity, unit_of
from sweep._values.formulas.dimensions import declared_unit, is_foreign, si_text, typed_unit
from sweep._values.formulas.scope import UNKNOWN_UNITS

_WITHOUT_UNITS = ("dim", "dist", "num", "shape", "sigma", "weights")  # keys of ranges and distributions
_LOOKED_AT = 1000  # items of a list


def implied_input(name: str, value: Any, model: Model) -> Input:
    """An input of the kind of the first unit in `value`. Reading the value later finds its faults.

    It is in SI, unless the model has all values of that kind in one other unit.
    """
    declared = {each.units for each in model.inputs} | {each.units for each in model.outputs}
    items = list(_items(value))
    if items and all(isinstance(item, str) and item[:1].isalpha() for item in items):
        words = dict.fromkeys(item.strip() for item in items)
        if {word.lower() for word in words} <= {"true", "false", "yes", "no"}:
            return Input(name, boolean=True)
        return Input(name, choices=list(words))
    for item in items:
        if isinstance(item, bool | np.bool_):
            return Input(name, boolean=True)
        with contextlib.suppress(InputError):
            if text := _unit(item):
                unit = declared_unit(text) if text in declared else typed_unit(text)
                if is_foreign(unit):
                    return Input(name, text)
                alike = [each for each in declared if each and declared_unit(each).powers == unit.powers]
                return Input(name, alike[0] if unit.powers and len(alike) == 1 else si_text(unit))
    return Input(name, UNKNOWN_UNITS)


def _items(value: Any) -> Iterator[Any]:
    if isinstance(value, Mapping):
        for key, each in value.items():
            if key not in _WITHOUT_UNITS:
                yield from [f"1 {each}"] if key == "units" else _items(each)
    elif isinstance(value, list | tuple):
        yield from value[:_LOOKED_AT]
    elif isinstance(value, np.ndarray) and value.dtype.kind in "bOU":
        yield from value.flat[:_LOOKED_AT]
    else:
        yield value


def _unit(item: Any) -> str:
    if isinstance(item, str):
        return units.split(item)[1]
    if hasattr(item, "attrs") and hasattr(item, "dims"):  # a DataArray, which may hold a pint quantity
        data = getattr(item, "variable", item)._data
        return unit_of(data) if is_quantity(data) else str(item.attrs.get("units", ""))
    return unit_of(item) if is_quantity(item) else ""
