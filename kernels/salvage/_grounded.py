"""A wreck that rises by one end, turning about a pivot on the bottom."""

import math
from typing import Any

from kernels._jit import kernel
from kernels.constants import GRAVITY
from kernels.lanes import any_of, like, where
from kernels.roots import FOUND, NO_ROOT
from kernels.salvage._codes import (
    NO_EQUILIBRIUM,
    NO_LIFTOFF,
    OK,
    PIVOT_LIFTS,
    SEARCH_FAILED,
    WEIGHT_BEHIND_PIVOT,
)
from kernels.salvage._forces import cautions, direction, loss_stride, shortfall, submerged_totals
from kernels.salvage._search import trim_search


@kernel
def _balance(turn: float, parameters: Any) -> tuple[float, float, float, float]:
    """The lifts' moment less the weight's (47–49), the lift, the stride and the slack."""
    table, full_lift, along, up, draft, water = parameters
    sine, cosine = direction(turn)
    lost, lost_moment, stride, slack, _ = shortfall(table, turn, draft, water)
    return along * cosine - up * sine - lost_moment, full_lift - lost, loss_stride(table, turn, stride), slack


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
    parameters = (pontoons, full_lift, along, up, origin_draft, water_density * GRAVITY)
    moment, level_lift, stride, slack = _balance(like(weight, 0.0), parameters)
    held = weight * (1.0 + breakout)
    margin = (moment + weight * arm) / (held * arm)
    from_bottom = end_raised == 0.0
    rises = (arm > 0.0) & (moment > where(from_bottom, weight * breakout * arm, 0.0))

    turn, outcome, peak, _, jumps = _search(parameters, where(rises, moment, math.nan), stride, slack)
    turn = where(rises, turn, 0.0)
    unbalanced = lift = like(turn, 0.0)
    if any_of(jumps | (full_lift > weight)):  # otherwise these two decide nothing
        unbalanced, lift, _, _ = _balance(turn, parameters)

    lifts_on_the_way = from_bottom & ((level_lift > weight) | (peak > weight))
    lifts_at_last = (lift > weight) | ((outcome == NO_ROOT) & (peak > weight))
    status = where(outcome == FOUND, OK, where(outcome == NO_ROOT, NO_EQUILIBRIUM, SEARCH_FAILED))
    status = where(lifts_on_the_way | lifts_at_last, PIVOT_LIFTS, status)
    resting = where(level_lift > where(from_bottom, held, weight), PIVOT_LIFTS, OK)
    status = where(rises, status, where(abs(margin) < math.inf, resting, SEARCH_FAILED))
    status = where(arm > 0.0, status, WEIGHT_BEHIND_PIVOT)

    unbalanced = where(rises & jumps, unbalanced / weight, 0.0)
    trim, flags = cautions(
        pontoons, turn, origin_draft, pivot_x, unbalanced, trim_limit, hull_length, hull_height
    )
    flags = where(status == OK, flags + where(rises, 0.0, NO_LIFTOFF), 0.0)
    return turn, trim, margin, status, flags


@kernel
def ground_load(weight: float, lifts: Any) -> tuple[float, float]:
    """The ground reaction, and the lift of all the groups."""
    lift = like(weight, 0.0)
    for group in range(len(lifts)):
        lift += lifts[group]
    return weight - lift, lift
