"""What a squat method is, and how the chosen methods make an envelope."""

import inspect
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from kernels._jit import kernel

SLACK = 1e-12  # a ratio that is on a bound in decimals stays on it after rounding


class Method(NamedTuple):
    """One row of a table of methods.

    `formula` is a kernel that returns the squat, and whether the case is within the formula's range. Its
    parameters are found by name. Its docstring states the range on a line that starts with "Range:". The bit
    `flag` chooses the method in a direct call, and marks a case outside the range.
    """

    formula: Callable[..., tuple[Any, ...]]
    flag: int
    author: str
    default: bool = False

    @property
    def name(self) -> str:
        return self.formula.__name__

    @property
    def range(self) -> str:
        found = re.search(r"Range: (.*?)\.$", inspect.getdoc(self.formula) or "", re.DOTALL | re.MULTILINE)
        return " ".join(found[1].split()) if found else "see the manual"


def default_bits(methods: Sequence[Method]) -> int:
    return sum(method.flag for method in methods if method.default)


def by_name(methods: Sequence[Method]) -> Any:
    """A kernel that takes a named tuple, and gives each formula's result for the fields that it names."""
    formulas = {method.name: method.formula for method in methods}
    calls = ""
    for name, formula in formulas.items():
        calls += f"{name}({', '.join(f'case.{each}' for each in inspect.signature(formula).parameters)}), "
    scope: dict[str, Any] = {"__name__": __name__, **formulas}
    exec(f"def results(case): return ({calls})", scope)
    return kernel(scope["results"])


@kernel
def within(value: float, low: float, high: float) -> bool:
    return (value >= low * (1 - SLACK)) & (value <= high * (1 + SLACK))


@kernel
def larger(squat: float, other: float) -> float:
    """The larger of two squats. It is NaN if either is, since the unknown one could be the larger."""
    return squat if (squat > other) | (squat != squat) else other


@kernel
def envelope(
    results: tuple[tuple[float, bool], ...], bits: tuple[int, ...], chosen: int
) -> tuple[float, float, int]:
    """The largest and the mean squat of the `chosen` methods, and the bits of those outside their range."""
    largest, total, count, flags = 0.0, 0.0, 0, 0
    for row in range(len(bits)):
        squat, in_range = results[row]
        if chosen & bits[row]:
            largest, total, count = larger(largest, squat), total + squat, count + 1
            flags |= 0 if in_range else bits[row]
    return largest, total / count, flags


@kernel
def chosen_bits(methods: float, known: int) -> int:
    """`methods` as an int, or 0 unless it is made of `known` bits."""
    bits = int(methods) if 0 < methods <= known else 0
    return bits if bits == methods and bits & ~known == 0 else 0
