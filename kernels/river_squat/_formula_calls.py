"""The direct call of each formula. It gives the squat at the stern in metres, or NaN without an answer."""

import math

from kernels._direct import direct
from kernels._jit import kernel, or_else
from kernels.constants import GRAVITY
from kernels.river_squat import _convoy as convoys
from kernels.river_squat import _formulas as formulas
from kernels.squat._codes import OK


@kernel
def _in_open_water(squat: float, draft: float, depth: float, speed: float) -> float:
    """`squat`, unless the ship is aground or at the critical speed."""
    return squat if 0 < draft < depth and 0 <= speed < math.sqrt(GRAVITY * depth) else math.nan


@direct
def polunin(
    draft: float, depth: float, speed: float, a: float | None = None, b: float | None = None
) -> float:
    """Polunin, for cargo ships in open water: (a + b·T/h)·V²/g. Recalled; it matches the paper's tables.

    Args:
        draft: Draft at rest, m.
        depth: Water depth, m.
        speed: Speed through the water, m/s.
        a: Polunin's a. None means 0.04.
        b: Polunin's b. None means 0.35.

    Examples:
        >>> from kernels.river_squat import polunin
        >>> round(polunin(draft=2.5, depth=5, speed=4.275), 3)
        0.401
    """
    coefficients = or_else(a, formulas.POLUNIN_A), or_else(b, formulas.POLUNIN_B)
    squat, _ = formulas.polunin(draft, depth, speed, *coefficients)
    return _in_open_water(squat, draft, depth, speed)


@direct
def sukhomel(
    length: float, beam: float, draft: float, depth: float, speed: float, stern_factor: float | None = None
) -> float:
    """Sukhomel, in open water: α·(k² − 1)·V²/2g, times √(T/h) if h/T > 1.4. The form is recalled and fitted.

    Args:
        length: Total length of the ship or the convoy, m.
        beam: Beam, m.
        draft: Draft at rest, m.
        depth: Water depth, m.
        speed: Speed through the water, m/s.
        stern_factor: α, the stern squat over the mean squat. None means 1.2.

    Examples:
        >>> from kernels.river_squat import sukhomel
        >>> round(sukhomel(98, 14, draft=2.5, depth=5, speed=4.275, stern_factor=1), 3)
        0.274
    """
    k = formulas.sukhomel_k(length, 0.0, beam) if length > 0 and beam > 0 else math.nan
    squat, _ = formulas.sukhomel(
        draft, length / beam, depth, speed, k, or_else(stern_factor, formulas.STERN_FACTOR)
    )
    return _in_open_water(squat, draft, depth, speed)


@direct
def shanchurov(draft: float, depth: float, ground_speed: float, c: float | None = None) -> float:
    """Shanchurov: c·√(T/h)·(speed over ground in km/h)², times 1.2 if h/T ≤ 1.6. Fitted.

    The speed through the water is not known here, so the critical speed is not checked.

    Args:
        draft: Draft at rest, m.
        depth: Water depth, m.
        ground_speed: Speed over ground, m/s.
        c: The coefficient. None means 0.00101, which holds for the paper's convoy only.

    Examples:
        >>> from kernels.river_squat import shanchurov
        >>> round(shanchurov(draft=2.5, depth=5, ground_speed=4.275), 3)
        0.169
    """
    squat, _ = formulas.shanchurov(draft, math.nan, depth, ground_speed, or_else(c, formulas.SHANCHUROV_C))
    return squat if 0 < draft < depth and ground_speed >= 0 else math.nan


@direct
def vgavt(
    draft: float, depth: float, speed: float, rake_gap: bool | None = None, c: float | None = None
) -> float:
    """VGAVT, in open water: c·√(T/h)·V²/g, times 1.15 with the rake gap. Fitted.

    Args:
        draft: Draft at rest, m.
        depth: Water depth, m.
        speed: Speed through the water, m/s.
        rake_gap: Whether the bottom rises where the pusher meets the barge. None means that it does not.
        c: The coefficient. None means 0.158, which holds for the paper's convoy only.

    Examples:
        >>> from kernels.river_squat import vgavt
        >>> round(vgavt(draft=2.5, depth=5, speed=4.275, rake_gap=True), 3)
        0.239
    """
    squat, _ = formulas.vgavt(draft, depth, speed, or_else(rake_gap, 0.0), or_else(c, formulas.VGAVT_C))
    return _in_open_water(squat, draft, depth, speed)


@direct
def pavlenko(draft: float, depth: float, speed: float, c: float | None = None) -> float:
    """Pavlenko, in open water: c·√(T/h)·V²/g. Fitted, poorly, to figures that are ten times too low.

    Args:
        draft: Draft at rest, m.
        depth: Water depth, m.
        speed: Speed through the water, m/s.
        c: The coefficient. None means 0.016.

    Examples:
        >>> from kernels.river_squat import pavlenko
        >>> round(pavlenko(draft=2.5, depth=5, speed=4.275), 3)
        0.021
    """
    squat, _ = formulas.pavlenko(draft, depth, speed, or_else(c, formulas.PAVLENKO_C))
    return _in_open_water(squat, draft, depth, speed)


@direct
def barrass_open(block_coefficient: float, speed: float) -> float:
    """Barrass in open water: C_b·V_k²/100, with V_k the speed in knots. Printed; no depth is checked.

    Args:
        block_coefficient: Block coefficient.
        speed: Speed through the water, m/s.

    Examples:
        >>> from kernels.river_squat import barrass_open
        >>> round(barrass_open(0.85, speed=3), 3)
        0.289
    """
    squat, _ = formulas.barrass_open(math.nan, block_coefficient, math.nan, speed)
    return squat if 0 < block_coefficient <= 1 and speed >= 0 else math.nan


@direct
def barrass_confined(block_coefficient: float, speed: float) -> float:
    """Barrass in a canal: 2·C_b·V_k²/100, with V_k the speed in knots. Printed; no depth is checked.

    Args:
        block_coefficient: Block coefficient.
        speed: Speed through the water, m/s.

    Examples:
        >>> from kernels.river_squat import barrass_confined
        >>> round(barrass_confined(0.85, speed=3), 3)
        0.578
    """
    squat, _ = formulas.barrass_confined(math.nan, block_coefficient, math.nan, speed)
    return squat if 0 < block_coefficient <= 1 and speed >= 0 else math.nan


@direct
def barrass_river(
    beam: float, draft: float, block_coefficient: float, depth: float, speed: float, width: float
) -> float:
    """Barrass in a river: (6·BT/Wh + 0.4)·C_b·V_k²/100, with V_k the speed in knots. Printed.

    Args:
        beam: Beam, m.
        draft: Draft at rest, m.
        block_coefficient: Block coefficient.
        depth: Water depth, m.
        speed: Speed through the water, m/s.
        width: Width of the river, m.

    Examples:
        >>> from kernels.river_squat import barrass_river
        >>> round(barrass_river(14, 2.5, 0.85, depth=3.5, speed=3, width=100), 3)
        0.289
    """
    status = convoys.status(
        beam, draft, depth, speed, width, convoys.critical_speed(beam, draft, depth, width)
    )
    valid = beam > 0 and draft > 0 and 0 < block_coefficient <= 1 and speed >= 0 and depth < math.inf
    squat, _ = formulas.barrass_river(beam, draft, block_coefficient, depth, speed, width)
    return squat if valid and status == OK else math.nan
