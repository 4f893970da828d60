"""A wreck that rises by one end, turning about a pivot on the bottom."""

import math
from typing import Any

from kernels._jit import inner_kernel, reading_kernel
from kernels.constants import GRAVITY
from kernels.lanes import any_of, isnan, like, maximum, minimum, negate, where
from kernels.roots import FOUND, NO_ROOT
from kernels.salvage._codes import (
    NO_EQUILIBRIUM,
    NO_LIFTOFF,
    OK,
    OTHER_END_LIFTS,
    OTHER_END_MAY_LIFT,
    PIVOT_LIFTS,
    PIVOT_LIFTS_ON_THE_WAY,
    SEARCH_FAILED,
    WEIGHT_BEHIND_PIVOT,
)
from kernels.salvage._forces import (
    cautions,
    direction,
    farthest_arm,
    loss_stride,
    shortfall,
    submerged_totals,
)
from kernels.salvage._hull import Hull, air_load, emerged_load, hull_stride
from kernels.salvage._search import trim_search


@reading_kernel
def _balance(turn: float, parameters: Any) -> tuple[float, float, float, float]:
    """The lifts' moment less the weight's (47–49), the lift, the stride and the slack."""
    table, hull, full_lift, along, up, draft, water = parameters
    sine, cosine = direction(turn)
    lost, lost_moment, stride, slack, _ = shortfall(table, turn, draft, water)
    air, emerged = air_load(hull, turn), emerged_load(hull, turn, draft)
    moment = along * cosine - up * sine - lost_moment + (air[1] + emerged[1])
    stride = minimum(loss_stride(table, turn, stride), hull_stride(hull, turn, draft))
    return moment, full_lift - lost + (air[0] + emerged[0]), stride, slack


_search = trim_search(_balance)


@inner_kernel
def pivot_draft(depth: float, pivot_embedment: float) -> float:
    """How far the pivot lies under the surface."""
    return depth + pivot_embedment


@reading_kernel
def settle(
    pontoons: Any,
    hull: Hull | None,
    weight: float,
    weight_x: float,
    acting_z: float,
    pivot_x: float,
    origin_draft: float,
    water_density: float,
    breakout: float,
    end_raised: float,
    trim_limit: float,
    hull_length: float,
    hull_height: float,
) -> tuple[float, float, float, float, float]:
    """Turn, trim in degrees, lift-off margin, status and flags.

    The origin of `pontoons` is the pivot.
    """
    arm = weight_x - pivot_x
    full_lift, along, up = submerged_totals(pontoons)
    along, up = along - weight * arm, up - weight * acting_z
    parameters = (pontoons, hull, full_lift, along, up, origin_draft, water_density * GRAVITY)
    moment, level_lift, stride, slack = _balance(like(weight, 0.0), parameters)
    held = weight * (1.0 + breakout)
    margin = (moment + weight * arm) / (held * arm)
    from_bottom = end_raised == 0.0
    # A hull's buoyancy can balance it on a pivot under its weight, as on a rock amidships.
    ahead = (arm > 0.0) | ((arm == 0.0) & (hull is not None))
    starts = ahead & (moment > where(from_bottom, weight * breakout * arm, 0.0))
    # An end that is already up may stay up, although its pontoons could not have started it.
    searched = starts | (ahead & negate(from_bottom))

    turn, outcome, peak, _, jumps = _search(parameters, where(searched, moment, math.nan), stride, slack)
    rises = starts | (searched & (outcome == FOUND) & (turn > 0.0))
    turn = where(rises, turn, 0.0)
    unbalanced = lift = like(turn, 0.0)
    if hull is not None or any_of(jumps | (full_lift > weight)):  # otherwise these two decide nothing
        unbalanced, lift, _, _ = _balance(turn, parameters)

    passes_weight = (level_lift > weight) | (peak > weight)
    status = where(outcome == FOUND, OK, where(outcome == NO_ROOT, NO_EQUILIBRIUM, SEARCH_FAILED))
    leaves_first = (outcome == NO_ROOT) & ((peak > weight) | (from_bottom & passes_weight))
    status = where((lift > weight) | leaves_first, PIVOT_LIFTS, status)

    # With the end down, the ground's reaction acts at −moment/(weight − lift) from the pivot.
    known_hull = negate(isnan(hull_length))
    far_end = where(known_hull, hull_length - pivot_x, maximum(arm, farthest_arm(pontoons)))
    tips = (level_lift > 0.0) & (-moment > far_end * (weight - level_lift))
    resting = where(tips & known_hull, OTHER_END_LIFTS, OK)
    resting = where(level_lift > where(from_bottom, held, weight), PIVOT_LIFTS, resting)
    status = where(rises, status, where(abs(moment) + held < math.inf, resting, SEARCH_FAILED))
    status = where(ahead, status, WEIGHT_BEHIND_PIVOT)

    unbalanced = where(rises & jumps, unbalanced / weight, 0.0)
    trim, flags = cautions(
        pontoons, turn, origin_draft, pivot_x, unbalanced, trim_limit, hull_length, hull_height
    )
    flags += where(rises & from_bottom & passes_weight, PIVOT_LIFTS_ON_THE_WAY, 0.0)
    flags += where(rises, 0.0, NO_LIFTOFF + where(tips, OTHER_END_MAY_LIFT, 0.0))
    return turn, trim, margin, status, where(status == OK, flags, 0.0)


@reading_kernel
def ground_load(weight: float, lifts: Any) -> tuple[float, float]:
    """The ground reaction, and the lift of all the groups."""
    lift = like(weight, 0.0)
    for group in range(len(lifts)):
        lift += lifts[group]
    return weight - lift, lift
