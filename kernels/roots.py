"""The root finder that every model shares, for one case or for several in lockstep.

It scans for the first change of sign, then shrinks that bracket by inverse quadratic interpolation where
Chandrupatla's test shows it to be safe, and by bisection elsewhere (Chandrupatla, "A new hybrid
quadratic/bisection algorithm for finding the zero of a nonlinear function without using derivatives", 1997).
"""

import math
from collections.abc import Callable
from typing import Any

from kernels._jit import kernel
from kernels.lanes import any_of, copysign, isnan, like, maximum, minimum, negate, where

__all__ = ["FAILED", "FOUND", "NO_ROOT", "root_finder"]

FOUND = 0.0
NO_ROOT = 1.0  # the residual has one sign at every scan point
FAILED = 2.0  # the residual was NaN, or an end of the range was not finite

_ROUNDING = 2.0**-50  # four units in the last place
_SMALLEST = 1e-300

# A bracket wider than its allowance is bisected. The allowance starts at _GRACE times the scan's step, and
# halves every two steps: interpolation can close in from one side for eight steps, but not crawl for ever.
_GRACE = 16.0
_SHRINK = math.sqrt(0.5)


@kernel
def _interpolated_step(
    a: float, fa: float, b: float, fb: float, c: float, fc: float, first: bool
) -> tuple[float, bool]:
    """The step from `a` to the root's estimate, and whether to trust it.

    The root lies between a and b, and c lies beyond a. The parabola x(f) through the three is used if it is
    monotonic between them. Failing that, a bracket's `first` step is along the chord.
    """
    ab, ac, bc = b - a, c - a, abs(c - b)
    fab, fac, fcb = fb - fa, fc - fa, fb - fc
    monotonic = (fab * fab * bc < fcb * fcb * abs(ab)) & (fac * fac * bc < fcb * fcb * abs(ac))
    numerator = where(monotonic, ab * fc * fac - ac * fb * fab, -ab)
    denominator = where(monotonic, fab * fcb * fac, fab)
    step = fa * numerator / denominator
    return step, (monotonic | first) & (abs(step) <= abs(ab))  # overflow gives NaN, which fails this


def root_finder(residual: Callable[[float, Any], float]) -> Callable[..., tuple[float, float]]:
    """Make `find(parameters, start, end, intervals, tolerance) -> (root, outcome)` for a kernel.

    `find` evaluates `residual(x, parameters)` from `start` towards `end`, in `intervals` equal steps, and
    returns the first zero or change of sign that it meets. Two roots within one step can hide each other.
    A residual that jumps across zero has its root at the jump. It is never evaluated outside the range.

    `outcome` is FOUND, NO_ROOT or FAILED, and `root` is NaN unless FOUND. The residual is then zero at
    `root`, or changes sign within `tolerance` of it (plus four units in the last place). Closing in takes
    about six evaluations if the residual is smooth, and never more than 2·log2(step / tolerance) + 12.

    With lanes, give `start` as lanes. One whose `start` is NaN costs nothing, and is FAILED.
    """

    @kernel
    def find(
        parameters: Any, start: float, end: float, intervals: float, tolerance: float
    ) -> tuple[float, float]:
        span = end - start
        x = like(span, start)
        intervals = maximum(1.0, intervals)
        tolerance = maximum(_SMALLEST, tolerance)
        stride = span * (1.0 / intervals)
        allowance = _GRACE * abs(stride)
        scanned = 0.0
        active = abs(span) + intervals < math.inf

        # b stays NaN while a lane scans, so that one loop and one call of the residual serve both phases.
        a = fa = b = fb = c = fc = like(x, math.nan)
        while any_of(active):
            f = residual(x, parameters)
            crossed = active & (f * copysign(1.0, fa) < 0.0) & negate(isnan(fa))
            first = crossed & isnan(b)
            swapped = crossed ^ first
            advanced = active ^ first
            c, fc = where(swapped, b, where(advanced, a, c)), where(swapped, fb, where(advanced, fa, fc))
            b, fb = where(swapped, a, where(first, x, b)), where(swapped, fa, where(first, f, fb))
            a, fa = where(advanced, x, a), where(advanced, f, fa)

            scanning = isnan(b)
            width = abs(b - a)
            enough = tolerance + _ROUNDING * abs(a)
            active &= (abs(f) > 0.0) & ((width > enough) | (scanning & (scanned < intervals)))
            scanned += 1.0
            following = where(scanned < intervals, start + scanned * stride, end)

            if any_of(active & negate(scanning)):
                step, trusted = _interpolated_step(a, fa, b, fb, c, fc, first)
                size = where(trusted & (width <= allowance), abs(step), 0.5 * width)
                # Staying clear of both ends steps over a root that is nearly reached, closing the bracket.
                size = minimum(maximum(size, 0.5 * enough), width - 0.5 * enough)
                following = where(scanning, following, a + copysign(size, b - a))
                allowance = where(scanning, allowance, _SHRINK * allowance)
            x = where(active, following, x)

        outcome = where(isnan(fa), FAILED, where(isnan(b) & (fa != 0.0), NO_ROOT, FOUND))
        share = fa / (fa - fb)
        root = where(fa == 0.0, a, a + where(isnan(share), 0.5, share) * (b - a))
        return where(outcome == FOUND, root, math.nan), outcome

    return find
