"""What a formula can compute: each operation on one point, for a step, and on arrays, for a stored result.

A value that does not exist is NaN, and every operation passes it on, so that no `min`, `max`, power or
comparison can hide it. True is 1 and false is 0. Angles are in degrees.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

_RADIANS = math.pi / 180
_DEGREES = 180 / math.pi
_LARGEST_EXPONENT = 709.78  # past this, exp overflows


def same(a: float) -> float:
    return a


def add(a: float, b: float) -> float:
    return a + b


def subtract(a: float, b: float) -> float:
    return a - b


def multiply(a: float, b: float) -> float:
    return a * b


def divide(a: float, b: float) -> float:
    return a / b if b != 0 else math.nan


def negate(a: float) -> float:
    return -a


def size(a: float) -> float:
    return abs(a)


def square(a: float) -> float:
    return a * a


def cube(a: float) -> float:
    return a * a * a


def power(a: float, b: float) -> float:
    exists = (a > 0) | ((a == 0) & (b >= 0)) | ((a < 0) & (np.floor(b) == b))
    return a**b if exists & (abs(a) < math.inf) & (abs(b) < math.inf) else math.nan


def square_root(a: float) -> float:
    return math.sqrt(a) if a >= 0 else math.nan


def cube_root(a: float) -> float:
    return math.copysign(abs(a) ** (1 / 3), a)


def exponential(a: float) -> float:
    return math.exp(a) if a < _LARGEST_EXPONENT else math.nan


def logarithm(a: float) -> float:
    return math.log(a) if a > 0 else math.nan


def decimal_logarithm(a: float) -> float:
    return math.log10(a) if a > 0 else math.nan


def sine(a: float) -> float:
    return math.sin(a * _RADIANS) if abs(a) < math.inf else math.nan


def cosine(a: float) -> float:
    return math.cos(a * _RADIANS) if abs(a) < math.inf else math.nan


def tangent(a: float) -> float:
    return math.tan(a * _RADIANS) if abs(a) < math.inf else math.nan


def arc_sine(a: float) -> float:
    return math.asin(a) * _DEGREES if abs(a) <= 1 else math.nan


def arc_cosine(a: float) -> float:
    return math.acos(a) * _DEGREES if abs(a) <= 1 else math.nan


def arc_tangent(a: float) -> float:
    return math.atan(a) * _DEGREES


def direction(a: float, b: float) -> float:
    return math.atan2(a, b) * _DEGREES


def hyperbolic_sine(a: float) -> float:
    return math.sinh(a) if abs(a) < _LARGEST_EXPONENT else math.nan


def hyperbolic_cosine(a: float) -> float:
    return math.cosh(a) if abs(a) < _LARGEST_EXPONENT else math.nan


def hyperbolic_tangent(a: float) -> float:
    return math.tanh(a)


def sign(a: float) -> float:
    return 1.0 if a > 0 else -1.0 if a < 0 else a


def hypotenuse(a: float, b: float) -> float:
    return math.sqrt(a * a + b * b)


def floor(a: float) -> float:
    return float(np.floor(a))


def ceiling(a: float) -> float:
    return float(np.ceil(a))


def nearest(a: float) -> float:
    """A half goes away from zero, as in a spreadsheet."""
    return math.copysign(np.floor(abs(a) + 0.5), a)


def remainder(a: float, b: float) -> float:
    return a - b * float(np.floor(a / b)) if b != 0 else math.nan


def least(a: float, b: float) -> float:
    return a if a < b else b if a >= b else math.nan


def greatest(a: float, b: float) -> float:
    return a if a > b else b if a <= b else math.nan


def choose(a: float, b: float, c: float) -> float:
    return b if a == 1 else c if a == 0 else math.nan


def less(a: float, b: float) -> float:
    return 1.0 if a < b else 0.0 if a >= b else math.nan


def at_most(a: float, b: float) -> float:
    return 1.0 if a <= b else 0.0 if a > b else math.nan


def equal(a: float, b: float) -> float:
    return 1.0 if a == b else 0.0 if (a < b) | (a > b) else math.nan


def unequal(a: float, b: float) -> float:
    return 0.0 if a == b else 1.0 if (a < b) | (a > b) else math.nan


def both(a: float, b: float) -> float:
    return 0.0 if (a == 0) | (b == 0) else a * b


def either(a: float, b: float) -> float:
    return 1.0 if (a == 1) | (b == 1) else a + b


def has_status(a: float, b: float) -> float:
    """Whether the status `a` is `b`. Unknown at a point that has failed for another reason."""
    return 1.0 if a == b else 0.0 if a == 0 else math.nan


def has_flag(a: float, b: float, c: float) -> float:
    """Whether the flags `a` hold the bit `b`. Unknown at a point whose status `c` is not 0."""
    shifted = a * (0.5 / b)
    return math.nan if c != 0 else 1.0 if shifted - np.floor(shifted) >= 0.5 else 0.0


def _where_defined(function: Callable[..., Any], exists: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: np.where(exists(*values), function(*values), np.nan)


def _truth(true: Any, false: Any) -> Any:
    return np.where(true, 1.0, np.where(false, 0.0, np.nan))


def _has_power(a: Any, b: Any) -> Any:
    return np.isfinite(a) & np.isfinite(b) & ((a != 0) | (b >= 0)) & np.isfinite(np.power(a, b))


class Forms(NamedTuple):
    on_point: Callable[..., float]
    on_arrays: Callable[..., Any]


OPERATIONS = {
    "+": Forms(add, np.add),
    "-": Forms(subtract, np.subtract),
    "*": Forms(multiply, np.multiply),
    "/": Forms(divide, _where_defined(np.divide, lambda a, b: b != 0)),
    "^": Forms(power, _where_defined(np.power, _has_power)),
    "negate": Forms(negate, np.negative),
    "square": Forms(square, square),
    "cube": Forms(cube, cube),
    "abs": Forms(size, np.abs),
    "sqrt": Forms(square_root, np.sqrt),
    "cbrt": Forms(cube_root, lambda a: np.copysign(np.abs(a) ** (1 / 3), a)),
    "exp": Forms(exponential, _where_defined(np.exp, lambda a: a < _LARGEST_EXPONENT)),
    "ln": Forms(logarithm, _where_defined(np.log, lambda a: a > 0)),
    "log10": Forms(decimal_logarithm, _where_defined(np.log10, lambda a: a > 0)),
    "sin": Forms(sine, lambda a: np.sin(a * _RADIANS)),
    "cos": Forms(cosine, lambda a: np.cos(a * _RADIANS)),
    "tan": Forms(tangent, lambda a: np.tan(a * _RADIANS)),
    "asin": Forms(arc_sine, lambda a: np.arcsin(a) * _DEGREES),
    "acos": Forms(arc_cosine, lambda a: np.arccos(a) * _DEGREES),
    "atan": Forms(arc_tangent, lambda a: np.arctan(a) * _DEGREES),
    "atan2": Forms(direction, lambda a, b: np.arctan2(a, b) * _DEGREES),
    "sinh": Forms(hyperbolic_sine, _where_defined(np.sinh, lambda a: np.abs(a) < _LARGEST_EXPONENT)),
    "cosh": Forms(hyperbolic_cosine, _where_defined(np.cosh, lambda a: np.abs(a) < _LARGEST_EXPONENT)),
    "tanh": Forms(hyperbolic_tangent, np.tanh),
    "sign": Forms(sign, np.sign),
    "hypot": Forms(hypotenuse, lambda a, b: np.sqrt(a * a + b * b)),
    "floor": Forms(floor, np.floor),
    "ceil": Forms(ceiling, np.ceil),
    "round": Forms(nearest, lambda a: np.copysign(np.floor(np.abs(a) + 0.5), a)),
    "mod": Forms(remainder, lambda a, b: a - b * np.floor(np.divide(a, b))),
    "min": Forms(least, np.minimum),
    "max": Forms(greatest, np.maximum),
    "if": Forms(choose, lambda a, b, c: np.where(a == 1, b, np.where(a == 0, c, np.nan))),
    "<": Forms(less, lambda a, b: _truth(a < b, a >= b)),
    "<=": Forms(at_most, lambda a, b: _truth(a <= b, a > b)),
    "==": Forms(equal, lambda a, b: _truth(a == b, (a < b) | (a > b))),
    "!=": Forms(unequal, lambda a, b: _truth((a < b) | (a > b), a == b)),
    "and": Forms(both, lambda a, b: np.where((a == 0) | (b == 0), 0.0, a * b)),
    "or": Forms(either, lambda a, b: np.where((a == 1) | (b == 1), 1.0, a + b)),
    "status": Forms(has_status, lambda a, b: _truth(a == b, a == 0)),
    "flag": Forms(has_flag, lambda a, b, c: np.where(c == 0, np.floor(a / b) % 2, np.nan)),
}
