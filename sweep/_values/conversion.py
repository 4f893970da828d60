"""Single values and plain arrays as the user gave them, into the floats that steps receive."""

from __future__ import annotations

import logging
import math
import numbers
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._errors import InputError, suggestion
from sweep._model.declare import Input
from sweep._native.compiled import compiled
from sweep._values import times, units

Floats = NDArray[np.float64]

_MANY = 2**18
_TRUTH = {"false": 0.0, "no": 0.0, "0": 0.0, "true": 1.0, "yes": 1.0, "1": 1.0}


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put `name` in front of the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def is_quantity(value: object) -> bool:
    """Whether `value` is pint's, without importing it."""
    return hasattr(type(value), "magnitude") and hasattr(type(value), "units")


def unit_of(quantity: Any) -> str:
    return format(quantity.units, "~C")


def as_typed(value: Any) -> tuple[float, str]:
    """One number and its unit, which is empty if it has none."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, str):
        return units.split(value)
    if is_quantity(value):
        return as_typed(value.magnitude)[0], unit_of(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise InputError(f'{value!r:.60} is not a number. Give one, or text with a unit such as "8 kn".')
    try:
        return float(value), ""
    except OverflowError:
        raise InputError(f"{value!r:.30}… is too large to compute with.") from None


def to_si(value: Any, target: str, name: str = "value") -> float:
    """Convert a value as a person types it.

    Args:
        value: A number, which is in the unit `target` already, text with a unit, or a pint quantity.
        target: The unit wanted, such as "m/s" or "degree".
        name: What the value is called in an error.

    Returns:
        The number in the unit `target`.

    Examples:
        >>> sweep.to_si("35 ft", "m")
        10.668
    """
    with naming(name):
        return units.convert(*as_typed(value), target)


def read_one(value: Any, each: Input) -> tuple[float, str]:
    """The value as steps receive it, and its unit as typed."""
    if each.choices:
        word = str(value).strip()
        for same in (str, str.casefold):
            if same(word) in (known := [same(choice) for choice in each.choices]):
                return float(known.index(same(word))), ""
        raise InputError(f"{word!r:.60} is not one of its choices. {suggestion(word, each.choices)}")
    if each.boolean:
        if (truth := _TRUTH.get(str(value).strip().lower().removesuffix(".0"))) is None:
            raise InputError(f"{value!r:.60} is neither true nor false. Give one of the two.")
        return truth, ""
    number, unit = as_typed(value)
    try:
        return units.convert(number, unit, each.units), unit
    except InputError as error:
        raise InputError(f"in '{value}', {error}") from None


def read_many(values: Any, each: Input, unit: str = "") -> tuple[Floats, str]:
    """An array or a list of values, and the unit to show them in. `unit` is that of the bare numbers."""
    if is_quantity(values):
        values, unit = values.magnitude, unit_of(values)
    words = bool(each.choices) or each.boolean
    if isinstance(values, list | tuple):
        items = values
        plain = not words and set(map(type, items)) <= {int, float, np.float64}
        values = np.array(items) if plain else np.fromiter(items, object, len(items))
    elif isinstance(values, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(values), np.nan, values.data)
    values = np.asarray(values)
    if values.dtype.kind in "iuf" and not words:
        return units.convert(np.asarray(values, np.float64), unit, each.units), unit
    if values.dtype.kind in "mM":
        raise InputError(f"values of type {values.dtype} are not numbers. Give numbers in {each.units}.")
    if values.dtype.hasobject:
        distinct, places = values.ravel(), np.arange(values.size)
    else:
        distinct, places = np.unique(values.ravel(), return_inverse=True)
    read = [read_one(value, each) for value in distinct.tolist()]
    found = np.array([number if own else units.convert(number, unit, each.units) for number, own in read])
    typed = {own or unit for number, own in read if own or number}
    note_bare_numbers(each, typed)
    return found[places].reshape(values.shape), typed.pop() if len(typed) == 1 else ""


def seconds_of(values: Any, each: Input) -> Floats:
    """Times as the steps of the input `each` receive them. One in another zone is brought to the input's."""
    array = np.asarray(values) if hasattr(values, "dtype") else np.array(list(values), object)
    shift = 0.0
    if array.dtype.kind != "M":
        texts = [_dated(times.time_text(value), each) for value in array.tolist()]
        read = times.read_times(texts)
        array = read.values
        if read.zone:
            shift = times.zone_shift(read.zone, each.time_zone or "")
    if array.ndim != 1 or np.isnat(array).any():
        raise InputError("a time is missing, or the times are not one flat list.")
    return (array - np.datetime64(0, "s")) / np.timedelta64(1, "s") + shift


def _dated(text: str, each: Input) -> str:
    """A time of day with its date, if all the input's default times lie in one day."""
    if isinstance(each.default, np.ndarray) and times.has_clock(text) and not times.is_date(text):
        first, last = each.default[0], each.default[-1] - np.timedelta64(1, "s")
        if (day := first.astype("datetime64[D]")) == last.astype("datetime64[D]"):
            return f"{day} {text}"
    return text


def as_times(seconds: Any) -> Any:
    """Undo `seconds_of`."""
    return np.round(np.asarray(seconds) * 1000).astype("datetime64[ms]").astype("datetime64[ns]")


def note_bare_numbers(each: Input, typed: set[str]) -> None:
    """In [4, "8 kn"] the 4 is in m/s, which may well be a slip."""
    if "" in typed and any(units.convert(1.0, unit, each.units) != 1 for unit in typed):
        logging.getLogger("sweep").warning(
            "%s: some values have a unit, and those without one are taken in %s.", each.name, each.units
        )


def shown(value: float, each: Input, unit: str = "") -> str:
    """A value in the unit that the user typed."""
    if math.isnan(value):
        return "NaN"
    if each.choices or each.boolean or each.time_zone is not None:
        return str(plain_value(value, each))
    return f"{units.from_si(value, each.units, unit):.12g} {units.label(unit or each.units)}".strip()


def plain_value(value: float, each: Input) -> float | str | bool | None:
    """One value as a result records it: a word, a truth value, a number in SI, or None if left out."""
    if math.isnan(value):
        return None
    if each.time_zone is not None:
        return str(as_times(value).astype("datetime64[s]")).replace("T", " ").removesuffix(":00")
    return each.choices[int(value)] if each.choices else bool(value) if each.boolean else float(value)


def allowed(each: Input) -> str:
    """The bounds of an input in words, such as "above 0 and at most 1"; empty if it has none."""
    ends = {"above": each.above, "at least": each.at_least, "below": each.below, "at most": each.at_most}
    bounds = " and ".join(f"{words} {end:g}" for words, end in ends.items() if end is not None)
    return ", ".join(filter(None, ["a whole number" * each.integer, bounds]))


@compiled
def _outside(values: Floats, low: float, high: float) -> int:
    count = 0
    for place in range(len(values)):
        count += 0 if (values[place] >= low) & (values[place] <= high) else 1
    return count


def _within(values: float | Floats, low: float, high: float) -> bool:
    if isinstance(values, float):
        return low <= values <= high
    if values.size > _MANY and values.flags.c_contiguous:  # one pass through memory in place of two
        return not _outside(values.reshape(-1), float(low), float(high))
    return bool(low <= values.min() and values.max() <= high)


def is_ordinary(values: Floats, each: Input) -> bool:
    """Whether all are within the input's bounds, and none is so large as to be a mark for something else."""
    low, high = each._range
    return not each.integer and _within(values, max(low, -1e20), min(high, 1e20))


def check_bounds(
    values: float | Floats,
    each: Input,
    unit: str = "",
    gaps: bool = False,
    where: Callable[[int], str] | None = None,
) -> bool:
    """Refuse the first value that the input cannot take. Return whether any is NaN, which `gaps` allows.

    `where` names the place of a value from its flat index.
    """
    low, high = each._range
    if not each.integer and _within(values, low, high):
        return False
    flat = np.ravel(values)
    absent = np.isnan(flat)
    wrong = (flat < low) | (flat > high) | (absent & (not gaps))
    if each.integer:
        wrong |= (flat != np.floor(flat)) & ~absent
    if not wrong.any():
        return bool(absent.any())
    place = int(wrong.argmax())
    value = float(flat[place])
    start = f"{where(place) if where else each.name}: {shown(value, each, unit)}"
    if math.isnan(value):
        raise InputError(f"{start} is not a number. Give a number, or leave the value out.")
    if math.isinf(value) and not each.infinite:
        raise InputError(f"{start} is not finite. Give a finite number.")
    bounded = (each.above, each.at_least, each.below, each.at_most) != (None,) * 4
    ending = f" {units.label(each.units)}".rstrip() * bounded
    raise InputError(f"{start} is not possible. Give a value that is {allowed(each)}{ending}.")
