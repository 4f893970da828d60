"""Python's own meaning of `int` and `round`, for compiled code. numba gives each of them another."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload, register_jitable

_COMPILED_ONLY = "This function exists only in compiled code."


def whole(x: Any) -> Any:
    """`int(x)`. numba keeps the type of a small or unsigned integer, whose differences then wrap round."""
    raise NotImplementedError(_COMPILED_ONLY)


@overload(whole, strict=False)
def _whole(x: Any) -> Any:
    return (lambda x: np.int64(x)) if isinstance(x, types.Integer) else (lambda x: int(x))


def rounded(number: Any, ndigits: Any) -> Any:
    """`round(number, ndigits)`. numba rounds the product 0.35 × 10 = 3.5 up, though 0.35 is a little less."""
    raise NotImplementedError(_COMPILED_ONLY)


@overload(rounded, strict=False)
def _rounded(number: Any, ndigits: Any) -> Any:
    if isinstance(number, types.Float) and isinstance(ndigits, types.Integer):
        return lambda number, ndigits: _round_float(np.float64(number), ndigits)
    if isinstance(number, types.Integer) and isinstance(ndigits, types.Integer):
        return lambda number, ndigits: _round_whole(np.int64(number), ndigits)
    return None


@register_jitable
def _round_whole(number: Any, digits: int) -> Any:
    if digits >= 0:
        return number
    if digits < -18:
        raise OverflowError
    unit = 10**-digits
    count, rest = divmod(number, unit)
    if 2 * rest > unit or (2 * rest == unit and count % 2 == 1):
        count += 1
    return count * unit


@register_jitable
def _round_float(number: Any, digits: int) -> Any:
    if abs(digits) > 22:  # Larger powers of ten are not exact.
        raise OverflowError
    power = 10.0 ** abs(digits)
    scaled = number * power if digits >= 0 else number / power
    if not abs(scaled) < 2.0**53:
        return number
    # `excess` has the sign of what rounding took from `scaled`, which decides what looks like a tie.
    if digits >= 0:
        excess = _product_error(number, power)
    else:
        excess = (number - scaled * power) - _product_error(scaled, power)
    nearest = np.rint(scaled)
    if abs(scaled - nearest) == 0.5 and excess != 0:
        nearest = scaled + np.copysign(0.5, excess)
    return nearest / power if digits >= 0 else nearest * power


@register_jitable
def _product_error(a: float, b: float) -> float:
    """The exact product less the rounded one, by Dekker's splitting."""
    a_high, b_high = _high_half(a), _high_half(b)
    a_low, b_low = a - a_high, b - b_high
    return ((a_high * b_high - a * b) + a_high * b_low + a_low * b_high) + a_low * b_low


@register_jitable
def _high_half(x: float) -> float:
    spread = (2.0**27 + 1) * x
    return spread - (spread - x)
