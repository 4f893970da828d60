"""A wreck that hangs from its pontoons, clear of the bottom.

At each trim an inner search finds the draft at which the lift equals the weight. The wreck is let go level
and turns the way its moment takes it, so the first trim at which that moment vanishes is a stable one. Both
searches work about the base plane under the weight, and only the result is referred to `pivot_x`.
"""

import math
from typing import Any

from kernels._jit import reading_kernel
from kernels.constants import GRAVITY
from kernels.lanes import any_of, like, maximum, minimum, negate, where
from kernels.roots import FOUND, NO_ROOT, root_finder
from kernels.salvage._codes import NO_STABLE_EQUILIBRIUM, OK, SEARCH_FAILED, TOO_LITTLE_LIFT
from kernels.salvage._forces import cautions, direction, draft_range, loss_stride, shortfall, submerged_totals
from kernels.salvage._hull import Hull, air_load, emerged_load, hull_drafts, hull_stride
from kernels.salvage._search import trim_search

_DRAFT_TOLERANCE = 1e-10  # m
_NEUTRAL = 1e-6  # m: a metacentric height below this is not stability
_FIRST_STRIDE = 1e-4  # rad: short, to tell whether a wreck that balances when level would stay so
_NUDGE = 1e-6  # of turn, over which the metacentric height is taken


@reading_kernel
def _spare_lift(draft: float, parameters: Any) -> float:
    table, hull, turn, reserve, water = parameters
    return reserve - shortfall(table, turn, draft, water)[0] + emerged_load(hull, turn, draft)[0]


_find_draft = root_finder(_spare_lift)


@reading_kernel
def _draft_range(table: Any, hull: Hull | None, turn: float) -> tuple[float, float]:
    """A draft at which the pontoons and the hull are dry, and one at which they are well under water."""
    of_pontoons, of_hull = draft_range(table, turn), hull_drafts(hull, turn)
    return minimum(of_pontoons[0], of_hull[0]), maximum(of_pontoons[1], of_hull[1])


@reading_kernel
def _float_at(turn: float, wreck: Any) -> tuple[float, float, float, float, float]:
    """The turning moment, the draft under the weight, that search's outcome, the stride and the slack."""
    table, hull, reserve, along, up, water = wreck
    dry, under = _draft_range(table, hull, turn)
    air_lift, air_moment = air_load(hull, turn)
    parameters = (table, hull, turn, reserve + air_lift, water)
    draft, outcome = _find_draft(parameters, dry, under, 1.0, _DRAFT_TOLERANCE)
    _, lost_moment, stride, slack, _ = shortfall(table, turn, draft, water)
    sine, cosine = direction(turn)
    moment = along * cosine - up * sine - lost_moment + (air_moment + emerged_load(hull, turn, draft)[1])
    outcome = where(draft == under, NO_ROOT, outcome)  # with no lift to spare, it hangs at any depth
    stride = minimum(stride, hull_stride(hull, turn, draft))
    return where(outcome == FOUND, moment, math.nan), draft, outcome, stride, slack


@reading_kernel
def _lacking(turn: float, wreck: Any, outcome: float) -> float:
    """The weight that is not carried with everything under water, or −1 if a draft was found."""
    lacking = like(turn, -1.0)
    if any_of(outcome == NO_ROOT):
        table, hull, reserve, _, _, water = wreck
        parameters = (table, hull, turn, reserve + air_load(hull, turn)[0], water)
        spare = _spare_lift(_draft_range(table, hull, turn)[1], parameters)
        lacking = where(outcome == NO_ROOT, maximum(-spare, 0.0), lacking)
    return lacking


@reading_kernel
def _balance(turn: float, parameters: Any) -> tuple[float, float, float, float]:
    """The moment that turns the wreck further, the lift that is lacking, the stride and the slack."""
    wreck, way = parameters
    moment, _, outcome, stride, slack = _float_at(way * turn, wreck)
    stride = loss_stride(wreck[0], turn, 0.5 * stride)  # halved, since the draft moves too
    return way * moment, _lacking(way * turn, wreck, outcome), stride, slack


_search = trim_search(_balance)


@reading_kernel
def float_free(
    pontoons: Any,
    hull: Hull | None,
    weight: float,
    weight_x: float,
    acting_z: float,
    pivot_x: float,
    water_density: float,
    trim_limit: float,
    hull_length: float,
    hull_height: float,
) -> tuple[float, float, float, float, float, float, float, float]:
    """Turn, draft at the origin and at the pivot, trim, metacentric height, lift lacking, status and flags.

    The origin of `pontoons` is at `weight_x`.
    """
    full_lift, along, up = submerged_totals(pontoons)
    wreck = (pontoons, hull, full_lift - weight, along, up - weight * acting_z, water_density * GRAVITY)
    moment, _, level_outcome, _, slack = _float_at(like(weight, 0.0), wreck)
    way = where(moment < 0.0, -1.0, 1.0)
    turn, outcome, lacking, stiffness, _ = _search(
        (wreck, way), abs(moment), like(weight, _FIRST_STRIDE), slack
    )
    turn *= way
    unbalanced, draft, _, _, _ = _float_at(turn, wreck)
    righting = way * (_float_at(turn - way * _NUDGE, wreck)[0] - unbalanced)
    metacentric_height = righting * (1.0 + turn * turn) / (2.0 * _NUDGE * weight)

    stable = where(0.5 * stiffness > _NEUTRAL * weight, OK, NO_STABLE_EQUILIBRIUM)
    status = where(outcome == FOUND, stable, where(outcome == NO_ROOT, NO_STABLE_EQUILIBRIUM, SEARCH_FAILED))
    lacking = maximum(lacking, _lacking(like(weight, 0.0), wreck, level_outcome))
    status = where(lacking >= 0.0, TOO_LITTLE_LIFT, status)
    status = where((status == OK) & negate(abs(metacentric_height) < math.inf), SEARCH_FAILED, status)
    trim, flags = cautions(
        pontoons, turn, draft, weight_x, unbalanced / weight, trim_limit, hull_length, hull_height
    )
    at_pivot = draft + (weight_x - pivot_x) * direction(turn)[0]
    flags = where(status == OK, flags, 0.0)
    return turn, draft, at_pivot, trim, metacentric_height, maximum(lacking, 0.0), status, flags
