"""Raw memory for the engine's compiled helpers. These are stubs; `lowering` compiles them."""

from typing import Any

_COMPILED_ONLY = "This primitive exists only in compiled code."


def pointer(address: int, dtype: Any) -> Any:
    """An unchecked pointer to numbers of a NumPy type."""
    raise NotImplementedError(_COMPILED_ONLY)


def call_loop(loop: int, count: int, operands: int, shapes: int) -> None:
    """Call a step's compiled loop. All but `count` are addresses."""
    raise NotImplementedError(_COMPILED_ONLY)


def choose(condition: bool, a: float, b: float) -> float:
    """`a if condition else b`, but never a branch, which would vectorise as a slow masked store."""
    raise NotImplementedError(_COMPILED_ONLY)


def store_eight(address: int, value: float) -> None:
    """Write `value` eight times, as one vector."""
    raise NotImplementedError(_COMPILED_ONLY)
