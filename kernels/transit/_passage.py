"""The ship on her way: her draft, her time in each section, and her least clearance."""

import math

from kernels._direct import direct
from kernels._jit import kernel
from kernels.squat._codes import NEGATIVE_CLEARANCE

NO_HEADWAY = 12
SEA_WATER = 1025.0  # kg/m³
REQUIRED_SHARE = 0.1  # of the draft, a common port rule for the clearance


@direct
def draft_in_water(
    draft: float, water_density: float, block_coefficient: float, waterplane_coefficient: float
) -> float:
    """The draft in lighter or heavier water: T' = T [1 + (1025/ρ - 1) Cb/Cwp].

    Derived from equal displaced mass, for a hull with upright sides at the waterline.

    Args:
        draft: The draft in sea water of 1025 kg/m³, in m.
        water_density: The density of the water that she is in, in kg/m³.
        block_coefficient: Her block coefficient.
        waterplane_coefficient: Her waterplane coefficient.

    Returns:
        The draft in m.

    Examples:
        >>> round(draft_in_water(10.8, 1000, 0.651, 0.83), 3)
        11.012
    """
    return draft * (1 + (SEA_WATER / water_density - 1) * block_coefficient / waterplane_coefficient)


@kernel
def usual_waterplane(block_coefficient: float) -> float:
    return 0.55 + 0.43 * block_coefficient


@kernel
def usual_clearance(draft: float) -> float:
    return REQUIRED_SHARE * draft


@kernel
def allowance(beam: float, heel: float, wave_allowance: float) -> float:
    """How much deeper than her keel she may reach, by heeling and by moving in waves."""
    return beam / 2 * abs(math.sin(math.radians(heel))) + wave_allowance


@kernel
def leg(
    entry: float, speed: float, speed_limit: float, current: float, distance: float
) -> tuple[float, float, int]:
    """Her speed through the water in a section, and the time since departure at which she leaves it."""
    through_water = min(speed, speed_limit)
    over_ground = through_water + current
    if over_ground <= 0:
        return through_water, math.nan, NO_HEADWAY
    return through_water, entry + distance / over_ground, 0


@kernel
def at_gauge(departure: float, entry: float, leaving: float, tide_lag: float) -> tuple[float, float]:
    """The times at which the gauge has the levels that she meets on entering and on leaving a section."""
    return departure + (entry - tide_lag), departure + (leaving - tide_lag)


@kernel
def depth_on_tide(depth: float, level: float, tide_error: float) -> float:
    return depth + level + tide_error


@kernel
def first_status(first: float, second: float) -> float:
    return first if first != 0 else second


@kernel
def section_clearance(under_keel: float, allowance: float, outcome: float) -> tuple[float, float, int]:
    """The clearance in a section, or NaN if `outcome` says that it has none; then a status and a flag."""
    clearance = under_keel - allowance if outcome == 0 else math.nan
    return clearance, outcome, NEGATIVE_CLEARANCE if clearance < 0 else 0


@kernel
def worse_section(least: float, limiting: float, clearance: float, section: float) -> tuple[float, float]:
    """The least clearance so far and its section. The first section without an answer is the worst."""
    if math.isnan(least) or clearance >= least:
        return least, limiting
    return clearance, section


@kernel
def verdict(least: float, limiting: float, required_clearance: float) -> tuple[float, float, float, float]:
    """The clearance, its section, the margin, and whether she is safe."""
    margin = least - required_clearance
    return least, limiting, margin, 1.0 if margin >= 0 else 0.0


@kernel
def transit_time(leaving: float) -> float:
    return leaving
