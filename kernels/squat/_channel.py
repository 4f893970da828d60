"""A ship in her channel: the blockage, the critical speed and the return flow.

The channel has a flat bottom of width W, and banks of slope n that rise by h_T. It is a canal if they reach
the surface, and a dredged trench if they do not. The bank share h_T/h is 1 in a canal and 0 with no banks.
"""

import math

from kernels._jit import kernel
from kernels.constants import GRAVITY, MIDSHIP_COEFFICIENT
from kernels.squat._codes import AGROUND, CRITICAL_SPEED, DOES_NOT_FIT, OK


@kernel
def by_bank_share(open_water: float, canal: float, bank_share: float) -> float:
    """A trench's value, on a straight line from that of open water to that of a canal."""
    return open_water * (1 - bank_share) + canal * bank_share


@kernel
def midship_area(beam: float, draft: float) -> float:
    return MIDSHIP_COEFFICIENT * beam * draft


@kernel
def section(
    beam: float, draft: float, depth: float, width: float, bank_slope: float, bank_height: float
) -> tuple[float, float, float]:
    """The blockage S = A_s/A_c and the mean depth, with the banks extended to the surface; the bank share."""
    mean_width = width + bank_slope * depth
    blockage = midship_area(beam, draft) / (depth * mean_width)
    mean_depth = depth * (1 - bank_slope * depth / (mean_width + bank_slope * depth))  # holds for W = ∞ too
    return blockage, mean_depth, min(bank_height / depth, 1.0)


@kernel
def fits(
    beam: float, draft: float, depth: float, width: float, bank_slope: float, bank_height: float
) -> bool:
    """Whether the channel is wider than the ship at her keel, or at the banks' top if that is lower."""
    return width + 2 * bank_slope * min(depth - draft, bank_height) > beam


@kernel
def _trisect(sine: float) -> float:
    """2 sin(asin(sine)/3), the smallest root of x³ − 3x + 2·sine that is not negative."""
    return 2 * math.sin(math.asin(sine) * (1 / 3))


@kernel
def schijf_froude(blockage: float) -> float:
    """Schijf's limit K_C = (2·sin(asin(1 − S)/3))^1.5, at which a canal's return flow becomes critical.

    It is a Froude number of the mean depth. Transcribed from open implementations.
    """
    return math.sqrt(min(_trisect(1 - blockage), 1.0) ** 3)


@kernel
def critical_speed(
    length: float,
    beam: float,
    draft: float,
    depth: float,
    blockage: float,
    mean_depth: float,
    bank_share: float,
) -> float:
    """Römisch's critical speed, with Schijf's limit K_C, the mean depth h_m and the bank share s = h_T/h.

        K_U = 0.58·(hL/TB)^0.125
        V_cr = (K_U·(1 − s) + K_C·s)·√(g·(h − s·(h − h_m)))

    Transcribed from open implementations. Holding K_U to 1, and V_cr to that of open water, is our choice:
    it joins canal, trench and open water without a jump.
    """
    unrestricted = min(0.58 * (depth * length / (draft * beam)) ** 0.125, 1.0)
    froude = by_bank_share(unrestricted, schijf_froude(blockage), bank_share)
    between_banks = froude**2 * by_bank_share(depth, mean_depth, bank_share)
    return math.sqrt(GRAVITY * min(between_banks, unrestricted**2 * depth))


@kernel
def status(
    beam: float,
    draft: float,
    depth: float,
    speed: float,
    width: float,
    bank_slope: float,
    bank_height: float,
    critical_speed: float,
) -> int:
    if depth <= draft:
        return AGROUND
    if not fits(beam, draft, depth, width, bank_slope, bank_height):
        return DOES_NOT_FIT
    return CRITICAL_SPEED if speed >= critical_speed else OK


@kernel
def depth_froude(depth: float, speed: float) -> float:
    return speed / math.sqrt(GRAVITY * depth)


@kernel
def speed_past_hull(speed: float, blockage: float, mean_depth: float) -> float:
    """Schijf's V + U in a canal, where U is the return current. NaN above his limiting speed.

    With u = V + U and c² = g·h_m, continuity and Bernoulli give u³ − 3m²·u + 2V·c² = 0, where
    3m² = 2c²(1 − S) + V². Its smaller positive root is 2m·sin(asin(V·c²/m³)/3).
    """
    c_squared = GRAVITY * mean_depth
    m = math.sqrt((2 * c_squared * (1 - blockage) + speed**2) * (1 / 3))
    sine = speed * c_squared / m**3
    return m * _trisect(min(sine, 1.0)) if sine < 1 + 1e-12 else math.nan


@kernel
def return_flow(
    depth: float, speed: float, blockage: float, mean_depth: float, bank_share: float
) -> tuple[float, float]:
    """Schijf's drawdown z = ((V + U)² − V²)/2g and return current U.

    His theory is for a canal. We take a trench as the canal whose limiting Froude number is between those of
    open water and of the whole canal, as in Römisch's critical speed.
    """
    if bank_share < 1 and blockage > 0:
        froude = by_bank_share(1.0, schijf_froude(blockage), bank_share)
        blockage = 1 - 1.5 * froude ** (2 / 3) + 0.5 * froude**2
        mean_depth = by_bank_share(depth, mean_depth, bank_share)
    current = max(speed_past_hull(speed, blockage, mean_depth) - speed, 0.0) if blockage > 0 else 0.0
    return current * (current + 2 * speed) / (2 * GRAVITY), current
