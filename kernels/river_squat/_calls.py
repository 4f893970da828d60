"""The direct call of the whole model, which follows its steps for one case."""

import math
from typing import NamedTuple

from kernels._direct import direct
from kernels._jit import or_else
from kernels.river_squat import _convoy as convoys
from kernels.river_squat import _formulas as formulas
from kernels.squat._channel import depth_froude
from kernels.squat._codes import CRITICAL_SPEED, INVALID, OK
from kernels.squat._method import by_name, chosen_bits, default_bits, envelope

BITS = {method.name.upper(): method.flag for method in formulas.FORMULAS}
DEFAULT_METHODS = default_bits(formulas.FORMULAS)

_BITS, _KNOWN = tuple(BITS.values()), sum(BITS.values())
_SHANCHUROV, _VGAVT, _PAVLENKO = BITS["SHANCHUROV"], BITS["VGAVT"], BITS["PAVLENKO"]
_every_formula = by_name(formulas.FORMULAS)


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


class _Case(NamedTuple):
    """All that a formula may take."""

    length: float
    pusher_length: float
    beam: float
    draft: float
    pusher_draft: float
    deepest_draft: float
    slenderness: float
    depth: float
    speed: float
    width: float
    block_coefficient: float
    ground_speed: float
    trim: float
    rake_gap: float
    stern_factor: float
    sukhomel_k: float
    polunin_a: float
    polunin_b: float
    shanchurov_c: float
    vgavt_c: float
    pavlenko_c: float


@direct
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
    """The squat at the stern and the clearance by the chosen methods, and each formula's own squat.

    Args:
        length: Length of the ship, or of the barges, m.
        beam: Beam of the ship, or of the barges, m.
        draft: Draft of the ship, or of the barges, m.
        depth: Water depth, m.
        speed: Speed through the water, m/s.
        width: Width of the river, m. None means open water.
        pusher_length: Length of the pusher, m. None means no pusher.
        pusher_draft: Draft of the pusher, m. None means `draft`.
        block_coefficient: Block coefficient. None means 0.85.
        ground_speed: Speed over ground, for Shanchurov's method, m/s. None means `speed`.
        rake_gap: Whether the bottom rises where the pusher meets the barge. None means so with a pusher.
        trim: Trim at rest, positive by the stern, m. It decides `sinking_end` only. None means 0.
        stern_factor: Sukhomel's stern squat over his mean squat. None means 1.2.
        sukhomel_k: Sukhomel's k. None means by the printed table.
        polunin_a: Polunin's a. None means 0.04.
        polunin_b: Polunin's b. None means 0.35.
        shanchurov_c: Shanchurov's coefficient. None means 0.00101, which is fitted.
        vgavt_c: VGAVT's coefficient. None means 0.158, which is fitted.
        pavlenko_c: Pavlenko's coefficient. None means 0.016, which is fitted.
        methods: The methods' bits, as in `POLUNIN | VGAVT`. None means `DEFAULT_METHODS`.

    Returns:
        The outputs of the model `river_squat`. The status is INVALID if an argument is out of its bounds.

    Examples:
        >>> from kernels.river_squat import river_squat
        >>> round(river_squat(80, 14, 2.5, depth=3.5, speed=4, pusher_length=18).squat, 3)
        0.473
    """
    pusher = or_else(pusher_length, 0.0)
    sizes = (length, pusher, beam, draft, or_else(pusher_draft, draft))
    deepest, slenderness, pusher_share = convoys.convoy(*sizes)
    coefficients = (
        or_else(rake_gap, convoys.has_pusher(pusher)),
        or_else(stern_factor, formulas.STERN_FACTOR),
        or_else(sukhomel_k, formulas.sukhomel_k(length, pusher, beam)),
        or_else(polunin_a, formulas.POLUNIN_A),
        or_else(polunin_b, formulas.POLUNIN_B),
        or_else(shanchurov_c, formulas.SHANCHUROV_C),
        or_else(vgavt_c, formulas.VGAVT_C),
        or_else(pavlenko_c, formulas.PAVLENKO_C),
    )
    case = _Case(
        *sizes,
        deepest,
        slenderness,
        depth,
        speed,
        or_else(width, math.inf),
        or_else(block_coefficient, convoys.BLOCK_COEFFICIENT),
        or_else(ground_speed, speed),
        or_else(trim, 0.0),
        *coefficients,
    )
    critical = convoys.critical_speed(beam, deepest, depth, case.width)
    status = convoys.status(beam, deepest, depth, speed, case.width, critical)
    chosen = chosen_bits(or_else(methods, DEFAULT_METHODS), _KNOWN)

    valid = (
        math.isfinite(sum(case[:9]) + sum(case[10:]))
        and min(length, beam, draft, case.pusher_draft, depth) > 0
        and case.width > 0
        and min(speed, case.ground_speed, pusher, *coefficients) >= 0
        and min(case.stern_factor, case.sukhomel_k) >= 1
        and 0 < case.block_coefficient <= 1
    )
    if not (valid and chosen):
        status = INVALID
    regime = (depth_froude(depth, speed), convoys.shallow_depth(deepest, speed), critical)
    if status != OK:
        no = math.nan
        kept = regime if status == CRITICAL_SPEED else (no, no, no)
        return RiverSquat(no, no, no, no, no, no, no, no, no, no, no, no, no, no, *kept, status, 0)

    each = _every_formula(case)
    largest, mean, flags = envelope(each, _BITS, chosen)
    if chosen & _SHANCHUROV and case.shanchurov_c == formulas.SHANCHUROV_C:
        flags |= formulas.SHANCHUROV_FITTED
    if chosen & _VGAVT and case.vgavt_c == formulas.VGAVT_C:
        flags |= formulas.VGAVT_FITTED
    if chosen & _PAVLENKO and case.pavlenko_c == formulas.PAVLENKO_C:
        flags |= formulas.PAVLENKO_FITTED
    keel = convoys.keel(largest, pusher_share, draft, case.pusher_draft, depth)
    named = (each[0][0], each[1][0], each[2][0], each[3][0], each[4][0], each[5][0], each[6][0], each[7][0])
    end = convoys.sinking_end(case.block_coefficient, case.trim)
    return RiverSquat(*keel[:4], mean, *named, end, *regime, OK, flags | keel[4])
