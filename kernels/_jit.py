"""The one place that sets how kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on its first call.

    Division by zero gives inf or NaN, since Python's check costs 4-8x and stops vectorisation. There is
    no fastmath, so a point's result is the same in any position of any tile. There is no numba disk
    cache, which goes stale when a callee in another file changes; the engine keeps a cache that does not.
    """
    return numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
