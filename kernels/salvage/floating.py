"""A wreck that hangs from its pontoons, clear of the bottom.

At each trim an inner search finds the draft at which the lift equals the weight. The wreck is let go level
and turns the way its moment takes it, so the first trim at which that moment vanishes is a stable one. Both
searches work about the centre of the weight, and only the result is referred to `pivot_x`.
"""

import math
from typing import Any

from kernels._jit import kernel
from kernels.constants import DEGREE, GRAVITY
from kernels.elementary import sincos
from kernels.lanes import like, minimum, where
from kernels.roots import FOUND, NO_ROOT, root_finder
from kernels.salvage.codes import NO_STABLE_EQUILIBRIUM, OK, SEARCH_FAILED, TOO_LITTLE_LIFT
from kernels.salvage.forces import cautions, draft_range, loss_stride, totals
from kernels.salvage.search import LEAST_STEP, trim_search

_DRAFT_TOLERANCE = 1e-10  # m
_NEUTRAL = 1e-6  # m: a metacentric height below this is not stability


@kernel
def _spare_lift(draft: float, parameters: Any) -> float:
    table, angle, sine, cosine, weight, weight_x, water = parameters
    return totals(table, angle, sine, cosine, draft, weight_x, water)[0] - weight


_find_draft = root_finder(_spare_lift)


@kernel
def _float_at(angle: float, wreck: Any) -> tuple[float, float, float, float, float]:
    """The turning moment, the draft under the weight, that search's outcome, the stride and the slack."""
    table, weight, weight_x, weight_z, water = wreck
    sine, cosine = sincos(angle)
    dry, under = draft_range(table, sine, cosine, weight_x)
    parameters = (table, angle, sine, cosine, weight, weight_x, water)
    draft, outcome = _find_draft(parameters, dry, under, 1.0, _DRAFT_TOLERANCE)
    lift, moment, stride, slack = totals(table, angle, sine, cosine, draft, weight_x, water)
    outcome = where(draft == under, NO_ROOT, outcome)  # with no lift to spare, it hangs at any depth
    moment = where(outcome == FOUND, moment + lift * weight_z * sine, math.nan)
    return moment, draft, outcome, stride, slack


@kernel
def _balance(turn: float, parameters: Any) -> tuple[float, float, float, float]:
    """The moment that turns the wreck further, 1 if it sinks at this trim, the stride and the slack."""
    wreck, direction = parameters
    moment, _, outcome, stride, slack = _float_at(direction * turn, wreck)
    stride = minimum(0.5 * stride, loss_stride(wreck[0], turn))  # halved, since the draft moves too
    return direction * moment, where(outcome == NO_ROOT, 1.0, 0.0), stride, slack


_search = trim_search(_balance)


@kernel
def float_free(
    pontoons: Any,
    weight: float,
    weight_x: float,
    weight_z: float,
    pivot_x: float,
    water_density: float,
    trim_limit: float,
    hull_length: float,
    hull_height: float,
) -> tuple[float, float, float, float]:
    """Draft, trim in degrees, status and flags."""
    wreck = (pontoons, weight, weight_x, weight_z, water_density * GRAVITY)
    moment, _, level_outcome, _, slack = _float_at(like(weight, 0.0), wreck)
    direction = where(moment < 0.0, -1.0, 1.0)
    # A short first step tells whether a wreck that balances when level would stay so.
    turn, outcome, sinks, stiffness = _search(
        (wreck, direction), abs(moment), like(weight, LEAST_STEP), slack
    )
    angle = direction * turn
    unbalanced, draft, _, _, _ = _float_at(angle, wreck)
    draft += (weight_x - pivot_x) * sincos(angle)[0]

    stable = where(stiffness > _NEUTRAL * weight, OK, NO_STABLE_EQUILIBRIUM)
    status = where(outcome == FOUND, stable, where(outcome == NO_ROOT, NO_STABLE_EQUILIBRIUM, SEARCH_FAILED))
    status = where((level_outcome == NO_ROOT) | (sinks > 0.0), TOO_LITTLE_LIFT, status)
    flags = cautions(
        pontoons, angle, draft, pivot_x, unbalanced / weight, trim_limit, hull_length, hull_height
    )
    return draft, angle / DEGREE, status, where(status == OK, flags, 0.0)
