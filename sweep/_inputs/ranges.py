"""Ranges, as the decimals that a person would type: 0.3 and not 0.30000000000000004."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from sweep._errors import InputError, suggestion
from sweep._model.declare import Input
from sweep._values import units
from sweep._values.conversion import Floats, as_typed, naming, note_bare_numbers

KEYS = ("start", "stop", "num", "step", "scale")
MOST_VALUES = 2**27  # a gibibyte, since an axis is held in memory

_SCALES = ("linear", "log")


def read_range(given: Mapping[str, Any], each: Input, unit: str = "") -> tuple[Floats, str]:
    """The values in SI, both ends included, and the unit to show them in. `unit` is that of bare numbers."""
    if each.choices or each.boolean:
        raise InputError("a range needs numbers, and this input takes words. Give a list of them.")
    if not ("start" in given and "stop" in given) or ("num" in given) == ("step" in given):
        raise InputError("a range needs start, stop, and either num or step.")
    if (scale := str(given.get("scale", "linear")).lower()) not in _SCALES:
        raise InputError(f"there is no scale {given['scale']!r}. {suggestion(scale, _SCALES)}")
    numbers_, unit = _in_one_unit(given, each, unit)
    start, stop = numbers_["start"], numbers_["stop"]
    if scale == "log":
        if "step" in given or start * stop <= 0:
            raise InputError("a log range needs num, and ends of one sign that are not 0.")
        values = _logarithmic(start, stop, _count(given["num"]))
    else:
        first, span = _exact(start), _exact(stop) - _exact(start)
        if "num" in given:
            count = _count(given["num"])
            step = span / max(1, count - 1)
        else:
            step = _exact(numbers_["step"])
            if not step or span / step < 0:
                raise InputError(
                    f"step = {given['step']!r} does not lead from start to stop, so the axis is empty. "
                    "Give a step with the sign of stop - start."
                )
            # A step such as 1/3, which no decimal holds, still reaches the end.
            count = _count(math.floor(span / step + Fraction(1, 10**9)) + 1)
        values = _linear(first, step, count)
        np.clip(values, min(start, stop), max(start, stop), out=values)
    return units.convert(values, unit, each.units), unit


def _in_one_unit(given: Mapping[str, Any], each: Input, bare: str) -> tuple[dict[str, float], str]:
    read = {}
    for key in ("start", "stop", "step"):
        if key in given:
            with naming(key):
                number, unit = as_typed(given[key])
                units.convert(number, unit, each.units)
            if not math.isfinite(number):
                raise InputError(f"{key} = {given[key]!r} is not finite. Give a finite number.")
            read[key] = number, unit or bare
    # A bare 0 is the same in any unit, but for a scale of temperature.
    offset = any(units.convert(0.0, unit, each.units) for _, unit in read.values())
    typed = {unit for number, unit in read.values() if number or unit or offset}
    if len(typed) <= 1:
        return {key: number for key, (number, _) in read.items()}, "".join(typed)
    note_bare_numbers(each, typed)
    si = {key: units.convert(number, unit, each.units) for key, (number, unit) in read.items()}
    if "step" in si:
        si["step"] -= units.convert(0.0, read["step"][1], each.units)
    return si, ""


def _count(num: Any) -> int:
    if isinstance(num, bool) or not isinstance(num, numbers.Real) or num % 1 != 0:
        raise InputError(f"num = {num!r} is not a whole number. Give the number of values.")
    count = int(num)  # type: ignore[call-overload]
    if count < 1:
        raise InputError(f"num = {num!r} leaves the axis empty. Give at least 1.")
    if count > MOST_VALUES:
        raise InputError(
            f"{count:,} values are too many for one axis, which is held in memory. "
            f"Give at most {MOST_VALUES:,}."
        )
    return int(count)


def _exact(number: float) -> Fraction:
    return Fraction(repr(number))


def _linear(first: Fraction, step: Fraction, count: int) -> Floats:
    """Each value is the float nearest to the exact one, so a finer range holds a coarser one's values."""
    scale = math.lcm(first.denominator, step.denominator)
    start, stride = int(first * scale), int(step * scale)
    if max(scale, abs(start) + abs(stride) * count) < 2**53:
        return (start + stride * np.arange(count, dtype=np.float64)) / scale
    return np.fromiter(((start + stride * place) / scale for place in range(count)), np.float64, count)


def _logarithmic(start: float, stop: float, count: int) -> Floats:
    values = np.fromiter((float(f"{value:.13g}") for value in np.geomspace(start, stop, count)), np.float64)
    values[-1], values[0] = stop, start
    return values
