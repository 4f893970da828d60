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
