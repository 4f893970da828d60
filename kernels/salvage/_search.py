"""The first trim, from level, at which the moment that turns the wreck falls to zero.

The moment falls steeply while a pontoon passes through the surface, jumps when that pontoon's lift reaches
zero, and may then recover. A scan in equal steps walks over such a dip. This search takes long steps while no
pontoon is near the surface, short ones while any is, and slows down as the moment nears zero. If a step
crosses a jump, it goes back and halves its way up to the jump. The shared root finder closes the bracket.
A moment that starts below zero is followed until it has risen above zero and fallen again.
This is no proof: a dip that goes below zero by under about 0.1% of the weight's moment can be missed.
"""

import math
from collections.abc import Callable
from typing import Any

from kernels._jit import reading_kernel
from kernels.lanes import all_of, any_of, isnan, like, maximum, minimum, negate, where
from kernels.roots import NO_ROOT, root_finder

# The search runs on the turn, tan(ψ/2), which grows at least half as fast as the trim ψ.
_TOLERANCE = 0.5e-10
_LEAST_STEP = 0.5e-4
_UPRIGHT = 1.0
_CLIMBING = 0.125  # of a stride, while the moment is negative: its peak is where a pontoon starts to surface
_APPROACH = 1.2  # how far one step may go, in distances to the extrapolated root


def trim_search(
    balance: Callable[[float, Any], tuple[float, float, float, float]],
) -> Callable[..., tuple[float, float, float, float, bool]]:
    """Make `search(parameters, moment, stride, slack) -> (turn, outcome, peak, stiffness, jumps)`.

    `balance(turn, parameters)` returns the turning moment, a value to watch, the stride in radians and the
    slack. `search` starts from their values when level; a lane whose `moment` is NaN costs nothing. `outcome`
    is the root finder's, `peak` the greatest watched value on the way, and `stiffness` the moment's fall.
    `jumps` tells that the root may be at a jump.
    """

    @reading_kernel
    def residual(turn: float, known: Any) -> float:
        parameters, low, low_moment, high, high_moment = known
        if all_of((turn == low) | (turn == high) | isnan(turn)):
            return where(turn == low, low_moment, high_moment)
        return balance(turn, parameters)[0]

    close_in = root_finder(residual)

    @reading_kernel
    def search(
        parameters: Any, moment: float, stride: float, slack: float
    ) -> tuple[float, float, float, float, bool]:
        low = high = stiffness = like(moment, 0.0)
        low_moment = high_moment = moment
        low_slack = slack
        peak, fence = like(moment, -math.inf), like(moment, math.inf)  # a jump lies short of the fence
        walking, step = negate(isnan(moment)), where(moment < 0.0, 0.5 * _CLIMBING, 0.5) * stride
        while any_of(walking):
            high = where(walking, minimum(low + step, _UPRIGHT), high)
            moment, watched, stride, slack = balance(high, parameters)
            too_far = (slack != low_slack) & (step > 2.0 * _LEAST_STEP)
            taken = walking & negate(too_far)
            fence = where(too_far, high, where(high < fence, fence, math.inf))

            high_moment = where(taken, moment, high_moment)
            stiffness = where(taken, (low_moment - moment) / (high - low), stiffness)
            peak = where(taken & negate(moment <= 0.0) & (watched > peak), watched, peak)
            climbing = (low_moment < 0.0) & (moment <= 0.0)
            onward = taken & ((moment > 0.0) | climbing) & (high < _UPRIGHT)
            walking &= onward | too_far
            low, low_moment = where(onward, high, low), where(onward, moment, low_moment)
            low_slack = where(onward, slack, low_slack)

            ahead = where(moment * stiffness > 0.0, _APPROACH * moment / stiffness, math.inf)
            longest = where(climbing, 0.5 * _CLIMBING, 0.5) * stride * (1.0 + low * low)
            step = where(too_far, step, minimum(longest, ahead + _LEAST_STEP))
            step = minimum(step, maximum(0.5 * (fence - low), _LEAST_STEP))

        known = (parameters, low, low_moment, high, high_moment)
        no_root = (high_moment > 0.0) | (low_moment < 0.0)
        start = where(no_root | isnan(high_moment), math.nan, low)
        turn, outcome = close_in(known, start, high, 1.0, _TOLERANCE)
        return turn, where(no_root, NO_ROOT, outcome), peak, stiffness, slack != low_slack

    return search
