"""Raw memory for the engine's compiled helpers. These are stubs; `lowering` compiles them."""

from typing import Any

_COMPILED_ONLY = "This primitive exists only in compiled code."


def pointer(address: int, dtype: Any) -> Any:
    """An unchecked pointer to numbers of a NumPy type."""
    raise NotImplementedError(_COMPILED_ONLY)


def call_address(address: int, first: int, second: int, third: int) -> None:
    """Call the machine code at `address` with three words."""
    raise NotImplementedError(_COMPILED_ONLY)


def choose(condition: bool, a: float, b: float) -> float:
    """`a if condition else b`, but never a branch, which would vectorise as a slow masked store."""
    raise NotImplementedError(_COMPILED_ONLY)


def add_in_any_order(total: float, value: float) -> float:
    """`total + value`, in a sum that the compiler may split among the lanes of a vector."""
    raise NotImplementedError(_COMPILED_ONLY)


def greater_in_any_order(most: float, value: float) -> float:
    """`max(most, value)` in the same way. Neither may be NaN."""
    raise NotImplementedError(_COMPILED_ONLY)
