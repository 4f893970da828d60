"""Measured coefficients, which replace the estimates. One that is left out is NaN."""

import math

from kernels._jit import kernel


@kernel
def measured_or(measured: float, estimate: float) -> float:
    return estimate if math.isnan(measured) else measured


@kernel
def either_given(first: float, second: float) -> bool:
    return not (math.isnan(first) and math.isnan(second))
