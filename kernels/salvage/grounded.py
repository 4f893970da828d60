"""A wreck that rises by one end, turning about a pivot on the bottom."""

import math
from typing import Any

from kernels._jit import kernel
from kernels.constants import DEGREE, GRAVITY
from kernels.elementary import sincos
from kernels.lanes import like, minimum, where
from kernels.roots import FOUND, NO_ROOT
from kernels.salvage.codes import (
    NO_EQUILIBRIUM,
    NO_LIFTOFF,
    OK,
    PIVOT_LIFTS,
    SEARCH_FAILED,
    WEIGHT_BEHIND_PIVOT,
)
from kernels.salvage.forces import cautions, loss_stride, totals
from kernels.salvage.search import trim_search


@kernel
def _balance(angle: float, parameters: Any) -> tuple[float, float, float, float]:
    """The lifts' moment less the weight's (47–49), the lift, the stride and the slack."""
    table, weight, arm, weight_z, draft, pivot_x, water = parameters
    sine, cosine = sincos(angle)
    lift, moment, stride, slack = totals(table, angle, sine, cosine, draft, pivot_x, water)
    moment -= weight * (arm * cosine - weight_z * sine)
    return moment, lift, minimum(stride, loss_stride(table, angle)), slack


_search = trim_search(_balance)


@kernel
def pivot_draft(depth: float, pivot_embedment: float) -> float:
    """How far the pivot lies under the surface."""
    return depth + pivot_embedment


@kernel
def settle(
    pontoons: Any,
    weight: float,
    weight_x: float,
    weight_z: float,
    pivot_x: float,
    draft: float,
    water_density: float,
    breakout: float,
    end_raised: float,
    trim_limit: float,
    hull_length: float,
    hull_height: float,
) -> tuple[float, float, float, float, float, float]:
    """Trim in degrees, ground reaction, lift, lift-off margin, status and flags."""
    arm = weight_x - pivot_x
    parameters = (pontoons, weight, arm, weight_z, draft, pivot_x, water_density * GRAVITY)
    moment, level_lift, stride, slack = _balance(like(weight, 0.0), parameters)
    held = weight * (1.0 + breakout)
    margin = (moment + weight * arm) / (held * arm)
    from_bottom = end_raised == 0.0
    rises = (arm > 0.0) & (moment > where(from_bottom, weight * breakout * arm, 0.0))

    angle, outcome, peak, _ = _search(parameters, where(rises, moment, math.nan), stride, slack)
    angle = where(rises, angle, 0.0)
    unbalanced, lift, _, _ = _balance(angle, parameters)

    lifts_on_the_way = from_bottom & ((level_lift > weight) | (peak > weight))
    lifts_at_last = (lift > weight) | ((outcome == NO_ROOT) & (peak > weight))
    status = where(outcome == FOUND, OK, where(outcome == NO_ROOT, NO_EQUILIBRIUM, SEARCH_FAILED))
    status = where(lifts_on_the_way | lifts_at_last, PIVOT_LIFTS, status)
    resting = where(level_lift > where(from_bottom, held, weight), PIVOT_LIFTS, OK)
    status = where(rises, status, where(abs(margin) < math.inf, resting, SEARCH_FAILED))
    status = where(arm > 0.0, status, WEIGHT_BEHIND_PIVOT)

    unbalanced = where(rises, unbalanced / weight, 0.0)
    flags = cautions(pontoons, angle, draft, pivot_x, unbalanced, trim_limit, hull_length, hull_height)
    flags = where(status == OK, flags + where(rises, 0.0, NO_LIFTOFF), 0.0)
    return angle / DEGREE, weight - lift, lift, margin, status, flags
