"""The one place that sets how kernels are compiled.

Division by zero gives inf or NaN, since Python's check costs 4-8x and stops vectorisation. There is no
fastmath, so a point's result is the same in any position of any tile. There is no numba disk cache, which
goes stale when a callee in another file changes. Models and direct calls share a cache that does not.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import lower_builtin, type_callable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
INNER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile `function` on its first call."""
    return numba.njit(function, **_OPTIONS)


def inner_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that only compiled code may call, which makes it quicker to compile."""
    return numba.njit(function, **INNER_OPTIONS)


def reading_kernel(function: Callable[..., Any]) -> Any:
    """An `inner_kernel` that uses arrays, but neither makes nor returns one, and calls nothing that does.

    It keeps no count of references to them. That counting can take most of the time of a small function.
    """
    return numba.njit(function, _nrt=False, **INNER_OPTIONS)


def as_float(given: Any) -> Any:
    """Any real number as a 64-bit float. None, and lanes in compiled code, stay as they are."""
    return None if given is None else float(given)


@type_callable(as_float)
def _type_as_float(context: Any) -> Any:
    def signature(given: Any) -> Any:
        is_number = isinstance(given, numba.types.Integer | numba.types.Boolean | numba.types.Float)
        kind = numba.float64 if is_number else given
        return kind(kind)  # numba converts the argument to this

    return signature


@lower_builtin(as_float, numba.types.Any)
def _lower_as_float(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return values[0]


@kernel
def or_else(given: float | None, default: float) -> float:
    """An optional argument of a direct call, or its default."""
    if given is None:
        return float(default)
    return 1.0 * given
