"""Squat at the stern of river ships and pushed convoys, one case a call, in SI.

`river_squat` gives everything, with a status and flags. The others give one formula in open water, or NaN
where the ship is aground or at the critical speed. The coefficients of `shanchurov`, `vgavt` and `pavlenko`
are fitted to the tables of Klementyev, Churin and Zubkova, and hold for their convoys only: see
docs/models/squat.md.
"""

import math
from typing import NamedTuple

from kernels._jit import kernel
from kernels.river_squat import _steps as steps
from kernels.river_squat._steps import (
    BARRASS_CONFINED,
    BARRASS_OPEN,
    BARRASS_RIVER,
    BOW,
    DEFAULT_METHODS,
    LEVEL,
    LONG_PUSHER,
    NEGATIVE_CLEARANCE,
    PAVLENKO,
    PAVLENKO_FITTED,
    POLUNIN,
    SHANCHUROV,
    SHANCHUROV_FITTED,
    STERN,
    SUKHOMEL,
    VGAVT,
    VGAVT_FITTED,
)
from kernels.squat import _steps as shared
from kernels.squat._steps import AGROUND, CRITICAL_SPEED, DOES_NOT_FIT, INVALID, OK, or_else

__all__ = [
    "AGROUND",
    "BARRASS_CONFINED",
    "BARRASS_OPEN",
    "BARRASS_RIVER",
    "BOW",
    "CRITICAL_SPEED",
    "DEFAULT_METHODS",
    "DOES_NOT_FIT",
    "INVALID",
    "LEVEL",
    "LONG_PUSHER",
    "NEGATIVE_CLEARANCE",
    "OK",
    "PAVLENKO",
    "PAVLENKO_FITTED",
    "POLUNIN",
    "SHANCHUROV",
    "SHANCHUROV_FITTED",
    "STERN",
    "SUKHOMEL",
    "VGAVT",
    "VGAVT_FITTED",
    "RiverSquat",
    "barrass_confined",
    "barrass_open",
    "barrass_river",
    "pavlenko",
    "polunin",
    "river_squat",
    "shanchurov",
    "sukhomel",
    "vgavt",
]


class RiverSquat(NamedTuple):
    """The outputs of the `river_squat` model. `flags` holds the bits of the chosen methods only."""

    squat: float
    barge_stern: float
    barge_stern_linear: float
    clearance: float
    squat_mean: float
    polunin: float
    sukhomel: float
    shanchurov: float
    vgavt: float
    pavlenko: float
    barrass_open: float
    barrass_confined: float
    barrass_river: float
    sinking_end: float
    depth_froude: float
    shallow_depth: float
    critical_speed: float
    status: int
    flags: int


@kernel
def river_squat(
    length: float,
    beam: float,
    draft: float,
    depth: float,
    speed: float,
    width: float | None = None,
    pusher_length: float | None = None,
    pusher_draft: float | None = None,
    block_coefficient: float | None = None,
    ground_speed: float | None = None,
    rake_gap: bool | None = None,
    trim: float | None = None,
    stern_factor: float | None = None,
    sukhomel_k: float | None = None,
    polunin_a: float | None = None,
    polunin_b: float | None = None,
    shanchurov_c: float | None = None,
    vgavt_c: float | None = None,
    pavlenko_c: float | None = None,
    methods: int | None = None,
) -> RiverSquat:
    """One case. `methods` combines method bits. An argument left out has the model's default."""
    pusher = or_else(pusher_length, 0.0)
    coefficients = (
        or_else(rake_gap, steps.has_pusher(pusher)),
        or_else(stern_factor, steps.STERN_FACTOR),
        or_else(sukhomel_k, steps.sukhomel_k(float(length), pusher, float(beam))),
        or_else(polunin_a, steps.POLUNIN_A),
        or_else(polunin_b, steps.POLUNIN_B),
        or_else(shanchurov_c, steps.SHANCHUROV_C),
        or_else(vgavt_c, steps.VGAVT_C),
        or_else(pavlenko_c, steps.PAVLENKO_C),
    )
    convoy = float(length), pusher, float(beam), float(draft), or_else(pusher_draft, draft)
    hull = or_else(block_coefficient, steps.BLOCK_COEFFICIENT), or_else(trim, 0.0)
    passage = float(depth), or_else(width, math.inf), float(speed), or_else(ground_speed, speed)
    return _solve(convoy, hull, passage, coefficients, int(or_else(methods, DEFAULT_METHODS)))


@kernel
def _solve(
    convoy: tuple[float, ...],
    hull: tuple[float, ...],
    passage: tuple[float, ...],
    coefficients: tuple[float, ...],
    methods: int,
) -> RiverSquat:
    length, pusher_length, beam, draft, pusher_draft = convoy
    block_coefficient, trim = hull
    depth, width, speed, ground_speed = passage
    stern_factor, k = coefficients[1:3]
    deepest, slenderness, share = steps.convoy(*convoy)
    river = steps.river_methods(deepest, depth, slenderness, *coefficients)
    barrass = steps.barrass_methods(beam, deepest, block_coefficient, depth, width)
    square = shared.square_term(speed)
    each = (
        river[0] * square,
        river[1] * square,
        river[2] * shared.square_term(ground_speed),
        river[3] * square,
        river[4] * square,
        barrass[0] * square,
        barrass[1] * square,
        barrass[2] * square,
    )
    largest = 0.0
    for bit, squat in enumerate(each):
        if methods >> bit & 1:
            largest = max(largest, squat)
    keel = steps.keel(largest, share, draft, pusher_draft, depth)
    critical, pace, static = steps.channel(beam, deepest, depth, width)
    status = shared.status(speed, pace, static)
    froude, shallow = steps.regime(speed, depth, deepest)

    valid = length > 0 and beam > 0 and draft > 0 and pusher_draft > 0 and depth > 0 and width > 0
    valid = valid and speed >= 0 and ground_speed >= 0 and pusher_length >= 0 and 0 < block_coefficient <= 1
    valid = valid and min(stern_factor, k) >= 1 and min(coefficients) >= 0 and 0 < methods < 2 * BARRASS_RIVER
    if not (valid and math.isfinite(sum(each) + length + pusher_length + beam + depth + trim)):
        status = INVALID
    if status != OK:
        no = math.nan
        kept = (froude, shallow, critical) if status == CRITICAL_SPEED else (no, no, no)
        return RiverSquat(no, no, no, no, no, no, no, no, no, no, no, no, no, no, *kept, int(status), 0)
    flags = int(river[5] + barrass[3]) & steps.flags_of(methods) | int(keel[4])
    mean, end = shared.mean_of(each, methods), steps.sinking_end(block_coefficient, trim)
    return RiverSquat(*keel[:4], mean, *each, end, froude, shallow, critical, OK, flags)


@kernel
def _in_open_water(coefficient: float, draft: float, depth: float, speed: float) -> float:
    _, pace, static = steps.channel(1.0, float(draft), float(depth), math.inf)
    answered = draft > 0 and speed >= 0 and shared.status(float(speed), pace, static) == OK
    return coefficient * shared.square_term(float(speed)) if answered else math.nan


@kernel
def polunin(
    draft: float, depth: float, speed: float, a: float | None = None, b: float | None = None
) -> float:
    """Polunin, for cargo ships: (a + b·T/h)·V²/g. Recalled; it matches the paper's tables."""
    coefficient = steps.polunin(draft / depth, or_else(a, steps.POLUNIN_A), or_else(b, steps.POLUNIN_B))
    return _in_open_water(coefficient, draft, depth, speed)


@kernel
def sukhomel(
    length: float,
    beam: float,
    draft: float,
    depth: float,
    speed: float,
    stern_factor: float | None = None,
) -> float:
    """Sukhomel: α(k² − 1)V²/2g, times √(T/h) where h/T > 1.4. The form is recalled and fitted."""
    k = steps.sukhomel_k(length, 0.0, beam) if length > 0 and beam > 0 else math.nan
    coefficient = steps.sukhomel(draft / depth, k, or_else(stern_factor, steps.STERN_FACTOR))
    return _in_open_water(coefficient, draft, depth, speed)


@kernel
def shanchurov(draft: float, depth: float, ground_speed: float, c: float | None = None) -> float:
    """Shanchurov: c·√(T/h)·(ground speed in km/h)², times 1.2 where h/T ≤ 1.6. Fitted.

    The speed through the water is not known here, so the critical speed is not checked.
    """
    coefficient = steps.shanchurov(draft / depth, or_else(c, steps.SHANCHUROV_C))
    answered = 0 < draft < depth and ground_speed >= 0
    return coefficient * shared.square_term(float(ground_speed)) if answered else math.nan


@kernel
def vgavt(
    draft: float, depth: float, speed: float, rake_gap: bool | None = None, c: float | None = None
) -> float:
    """VGAVT: c·√(T/h)·V²/g, times 1.15 with the rake gap. Fitted. The mean squat is this over 1.2."""
    coefficient = steps.vgavt(draft / depth, or_else(rake_gap, 0.0), or_else(c, steps.VGAVT_C))
    return _in_open_water(coefficient, draft, depth, speed)


@kernel
def pavlenko(draft: float, depth: float, speed: float, c: float | None = None) -> float:
    """Pavlenko: c·√(T/h)·V²/g. Fitted, poorly, to figures that are ten times too low."""
    return _in_open_water(steps.pavlenko(draft / depth, or_else(c, steps.PAVLENKO_C)), draft, depth, speed)


@kernel
def barrass_open(block_coefficient: float, speed: float) -> float:
    """Barrass in open water: C_b·V_k²/100, with V_k the speed in knots. Printed; no depth is checked."""
    valid = 0 < block_coefficient <= 1 and speed >= 0
    return shared.barrass_open(block_coefficient) * shared.square_term(float(speed)) if valid else math.nan


@kernel
def barrass_confined(block_coefficient: float, speed: float) -> float:
    """Barrass in a canal: twice `barrass_open`. Printed."""
    return steps.CONFINED_FACTOR * barrass_open(block_coefficient, speed)


@kernel
def barrass_river(
    beam: float, draft: float, block_coefficient: float, depth: float, speed: float, width: float
) -> float:
    """Barrass in a river: `barrass_open` times 6BT/(Wh) + 0.4. Printed. NaN where there is no answer."""
    # The length enters neither this formula nor the status.
    case = river_squat(1.0, beam, draft, depth, speed, width, block_coefficient=block_coefficient)
    return case.barrass_river
