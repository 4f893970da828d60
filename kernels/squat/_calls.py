"""The direct calls, which follow the model's steps for one case."""

import inspect
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kernels._direct import direct
from kernels._jit import kernel, or_else
from kernels.squat import _channel as channel
from kernels.squat import _hull as hulls
from kernels.squat import _slender as theory
from kernels.squat._codes import CRITICAL_SPEED, IMPOSSIBLE_HULL, INVALID, NEGATIVE_CLEARANCE, OK
from kernels.squat._formulas import FORMULAS
from kernels.squat._method import Method, by_name, chosen_bits, default_bits, envelope

METHODS = (*FORMULAS, theory.SLENDER)
DEFAULT_METHODS = default_bits(METHODS)

_BITS = tuple(method.flag for method in METHODS)
_KNOWN, _SLENDER = sum(_BITS), theory.SLENDER.flag
_every_formula = by_name(FORMULAS)


class Squat(NamedTuple):
    """The outputs of the `squat` model. `flags` holds the bits of the chosen methods only."""

    squat: float
    squat_mean: float
    clearance: float
    barrass: float
    barrass_1981: float
    icorels: float
    tuck: float
    huuska: float
    eryuzlu: float
    romisch: float
    yoshimura: float
    drawdown: float
    return_current: float
    critical_speed: float
    depth_froude: float
    blockage: float
    status: int
    flags: int


class SlenderSquat(NamedTuple):
    """Squat by slender-body theory. `slender` is the larger of bow and stern. NaN unless `status` is OK."""

    slender: float
    bow_squat: float
    midship_squat: float
    stern_squat: float
    status: int
    flags: int


class _Case(NamedTuple):
    """All that a formula may take, and the status."""

    length: float
    beam: float
    draft: float
    block_coefficient: float
    depth: float
    speed: float
    width: float
    bank_slope: float
    bank_height: float
    blockage: float
    mean_depth: float
    bank_share: float
    critical_speed: float
    status: int


@kernel
def _case(
    length: float,
    beam: float,
    draft: float,
    block_coefficient: float,
    depth: float,
    speed: float,
    width: float | None = None,
    bank_slope: float | None = None,
    bank_height: float | None = None,
) -> _Case:
    """A ship in her channel.

    Args:
        length: Length between perpendiculars, m.
        beam: Beam, m.
        draft: Draft at rest, m.
        block_coefficient: Block coefficient.
        depth: Water depth, m.
        speed: Speed through the water, m/s.
        width: Width of the channel at its bottom, m. None means open water.
        bank_slope: Slope of the banks, run over rise. None means upright banks.
        bank_height: Height of the banks over the bottom, m. None means that they reach the surface.
    """
    banks = or_else(width, math.inf), or_else(bank_slope, 0.0), or_else(bank_height, math.inf)
    section = channel.section(beam, draft, depth, *banks)
    critical = channel.critical_speed(length, beam, draft, depth, *section)
    status = channel.status(beam, draft, depth, speed, *banks, critical)
    positive = length > 0 and beam > 0 and draft > 0 and depth > 0 and banks[0] > 0
    finite = math.isfinite(length + beam + draft + depth + speed + banks[1])
    if not (positive and finite and 0 < block_coefficient <= 1 and speed >= 0 and banks[1] >= 0 <= banks[2]):
        status = INVALID
    return _Case(length, beam, draft, block_coefficient, depth, speed, *banks, *section, critical, status)


def _one_formula(method: Method) -> Callable[..., float]:
    """The direct call of one row of the table."""
    results = by_name([method])

    def call(case: _Case) -> float:
        return results(case)[0][0] if case.status == OK else math.nan

    returns = "Returns:\n    The squat in metres, or NaN where `squat` has no answer.\n\n"
    text, *examples = (inspect.getdoc(method.formula) or "").partition("Examples:")
    call.__name__, call.__module__ = method.name, "kernels.squat"
    call.__doc__ = "".join([text.strip(), "\n\n", returns, *examples])
    return direct(arguments=_case)(call)


FORMULA_CALLS = {method.name: _one_formula(method) for method in FORMULAS}


@kernel
def _no_slender_squat(status: int) -> SlenderSquat:
    return SlenderSquat(math.nan, math.nan, math.nan, math.nan, status, 0)


@kernel
def _slender_squat(
    case: _Case, form: tuple[float, float, float], offset: float, stern_term: float, hull: np.ndarray | None
) -> SlenderSquat:
    """`form` is the waterplane coefficient and the two centres, each NaN if it is left out."""
    if case.status == INVALID or not (math.isfinite(offset + stern_term) and stern_term >= 0):
        return _no_slender_squat(INVALID)
    if hull is None:
        shape = hulls.hull_form(case.block_coefficient, *form)
        if not shape[4]:
            return _no_slender_squat(case.status or IMPOSSIBLE_HULL)
        weights = hulls.form_weights(*shape[:4])
    else:
        if not (math.isnan(form[0]) and math.isnan(form[1]) and math.isnan(form[2])):
            return _no_slender_squat(INVALID)
        if not hulls.is_hull_table(hull):
            return _no_slender_squat(case.status or IMPOSSIBLE_HULL)
        weights = hulls.table_weights(hull)

    one, one_first, other, other_first = theory.bank_echoes(case.length, *case[4:9], offset)
    linear, one_fall, other_fall = (0.0, 0.0, 0.0), one_first, other_first
    for j in range(hulls.NODES):
        linear = theory.add_wavenumber(*linear, weights[j], weights[hulls.NODES + j], one, other)
        one, one_fall = theory.next_echo(one, one_fall, one_first)
        other, other_fall = theory.next_echo(other, other_fall, other_first)
    deeper, in_range, bow, midship, stern, status = theory.slender(
        *linear, *case[:9], offset, stern_term, case.blockage, case.mean_depth
    )
    if case.status != OK or status != OK:
        return _no_slender_squat(case.status or status)
    return SlenderSquat(deeper, bow, midship, stern, OK, 0 if in_range else _SLENDER)


@kernel
def _slender_case(
    length: float,
    beam: float,
    draft: float,
    block_coefficient: float,
    depth: float,
    speed: float,
    width: float | None = None,
    bank_slope: float | None = None,
    bank_height: float | None = None,
    waterplane_coefficient: float = math.nan,
    lcb: float = math.nan,
    lcf: float = math.nan,
    offset: float = 0.0,
    stern_term: float = theory.STERN_TERM,
    hull: np.ndarray | None = None,
) -> SlenderSquat:
    """A ship in her channel, by slender-body theory.

    Args:
        length: Length between perpendiculars, m.
        beam: Beam, m.
        draft: Draft at rest, m.
        block_coefficient: Block coefficient.
        depth: Water depth, m.
        speed: Speed through the water, m/s.
        width: Width of the channel at its bottom, m. None means open water.
        bank_slope: Slope of the banks, run over rise. None means upright banks.
        bank_height: Height of the banks over the bottom, m. None means that they reach the surface.
        waterplane_coefficient: Waterplane area over length × beam. NaN means an estimate.
        lcb: Centre of buoyancy, in lengths forward of midship. Give both this and `lcf`, or neither.
        lcf: Centre of the waterplane, in lengths forward of midship.
        offset: Distance of the ship from the channel's axis, m.
        stern_term: The fitted constant for the boundary layer and the propeller.
        hull: Rows of x (in lengths forward of midship, rising), section area and waterline breadth, in
            place of `waterplane_coefficient`, `lcb` and `lcf`.
    """
    case = _case(length, beam, draft, block_coefficient, depth, speed, width, bank_slope, bank_height)
    return _slender_squat(case, (waterplane_coefficient, lcb, lcf), offset, stern_term, hull)


@direct(arguments=_slender_case)
def slender_squat(found: SlenderSquat) -> SlenderSquat:
    """Squat at bow, midship and stern by slender-body theory. It is a best estimate, and no bound.

    Returns:
        The squats in metres, a status, and the flag SLENDER outside the range that was compared with tests.

    Examples:
        >>> from kernels.squat import slender_squat
        >>> found = slender_squat(230, 32.2, 10.8, 0.651, depth=14, speed=5.1444, width=200, bank_slope=3)
        >>> round(found.bow_squat, 3), round(found.stern_squat, 3)
        (0.525, 0.411)
    """
    return found


@direct(arguments=_slender_case)
def slender(found: SlenderSquat) -> float:
    """The squat of the end that sinks more, by slender-body theory. It is a best estimate, and no bound.

    Returns:
        The squat in metres, or NaN where `slender_squat` has no answer.

    Examples:
        >>> from kernels.squat import slender
        >>> round(slender(230, 32.2, 10.8, 0.651, depth=14, speed=5.1444), 3)
        0.343
    """
    return found.slender


@direct
def squat(
    length: float,
    beam: float,
    draft: float,
    block_coefficient: float,
    depth: float,
    speed: float,
    width: float | None = None,
    bank_slope: float | None = None,
    methods: int | None = None,
    bank_height: float | None = None,
    waterplane_coefficient: float = math.nan,
    lcb: float = math.nan,
    lcf: float = math.nan,
    offset: float = 0.0,
    stern_term: float = theory.STERN_TERM,
    hull: np.ndarray | None = None,
) -> Squat:
    """The squat and the under-keel clearance by the chosen methods, and each formula's own squat.

    Args:
        length: Length between perpendiculars, m.
        beam: Beam, m.
        draft: Draft at rest, m.
        block_coefficient: Block coefficient.
        depth: Water depth, m.
        speed: Speed through the water, m/s.
        width: Width of the channel at its bottom, m. None means open water.
        bank_slope: Slope of the banks, run over rise. None means upright banks.
        methods: The methods' bits, as in `BARRASS | HUUSKA`. None means `DEFAULT_METHODS`.
        bank_height: Height of the banks over the bottom, m. None means that they reach the surface.
        waterplane_coefficient: As in `slender`. This and the rest matter only if SLENDER is chosen.
        lcb: As in `slender`.
        lcf: As in `slender`.
        offset: As in `slender`.
        stern_term: As in `slender`.
        hull: As in `slender`.

    Returns:
        The outputs of the model `squat`. The status is INVALID if an argument is out of its bounds.

    Examples:
        >>> from kernels.squat import squat
        >>> squat(230, 32.2, 10.8, 0.651, depth=[12, 14], speed=5.1444).clearance.round(2)
        array([0.55, 2.55])
    """
    case = _case(length, beam, draft, block_coefficient, depth, speed, width, bank_slope, bank_height)
    chosen = chosen_bits(or_else(methods, DEFAULT_METHODS), _KNOWN)
    by_theory = _no_slender_squat(case.status)
    if chosen & _SLENDER:
        by_theory = _slender_squat(case, (waterplane_coefficient, lcb, lcf), offset, stern_term, hull)
    status = by_theory.status if chosen else INVALID

    regime = (case.critical_speed, channel.depth_froude(depth, speed), case.blockage)
    if status != OK:
        no = math.nan
        kept = regime if status == CRITICAL_SPEED else (no, no, no)
        return Squat(no, no, no, no, no, no, no, no, no, no, no, no, no, *kept, status, 0)

    each = (*_every_formula(case), (by_theory.slender, by_theory.flags == 0))
    largest, mean, flags = envelope(each, _BITS, chosen)
    clearance = depth - draft - largest
    if clearance < 0:
        flags |= NEGATIVE_CLEARANCE
    named = (each[0][0], each[1][0], each[2][0], each[3][0], each[4][0], each[5][0], each[6][0], each[7][0])
    flow = channel.return_flow(depth, speed, case.blockage, case.mean_depth, case.bank_share)
    return Squat(largest, mean, clearance, *named, *flow, *regime, OK, flags)
