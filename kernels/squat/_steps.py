"""The steps of the `squat` model, split by the inputs that they depend on.

Every method is a coefficient, which depends on the ship and the channel, times a term in the speed. So a
grid computes powers and roots on few points, and only `envelope` runs on all of them.

Symbols: L length, B beam, T draft, C_b block coefficient, h depth, W bottom width, n bank slope, S blockage,
V speed through the water, V_k the same in knots, F = V/√(gh).
"""

import math

import numpy as np

from kernels._jit import kernel
from kernels.constants import GRAVITY, KNOT, MIDSHIP_COEFFICIENT
from kernels.elementary import asin, exp, log, sin
from kernels.lanes import isnan, maximum, minimum, muladd, sqrt, where

OK, AGROUND, DOES_NOT_FIT, CRITICAL_SPEED = 0, 1, 2, 3
INVALID = 4  # direct calls only: the engine refuses such input

# A method's bit both chooses it and flags that it is outside its range.
BARRASS, BARRASS_1981, ICORELS, TUCK, HUUSKA, ERYUZLU, ROMISCH, YOSHIMURA = (1 << bit for bit in range(8))
NEGATIVE_CLEARANCE = 256
DEFAULT_METHODS = BARRASS | HUUSKA | ERYUZLU | ROMISCH | YOSHIMURA

SLACK = 1e-12  # a ratio that is on a bound in decimals stays on it after rounding
_CRITICAL_RATIO = 1 - 1e-15  # V_cr · (1/V_cr) may round to just under 1
_WAVE_TERM_LIMIT = 0.7**2 / math.sqrt(1 - 0.7**2)  # at F = 0.7
_OPEN_BLOCKAGE = 0.03  # Huuska's correction for banks begins above this
_OPEN_WIDTH = 9.61  # and Eryuzlu's below this many beams


@kernel
def or_else(given: float | None, default: float) -> float:
    """An optional argument of a direct call. Defaults other than None can slow numba's dispatch 30-fold."""
    if given is None:
        return float(default)
    return 1.0 * given


@kernel
def outside(value: float, low: float, high: float) -> bool:
    return (value < low * (1 - SLACK)) | (value > high * (1 + SLACK))


@kernel
def either(flags: float, others: float) -> float:
    """The bits set in either; steps pass flags as floats."""
    return float(np.int32(np.int32(flags) | np.int32(others)))


@kernel
def both(flags: float, others: float) -> float:
    return float(np.int32(np.int32(flags) & np.int32(others)))


@kernel
def hull(length: float, beam: float, block_coefficient: float) -> tuple[float, float, float]:
    """L/B, the fullness C_b·B/L, and Barrass's width of influence 7.04·B/C_b^0.85."""
    slenderness = length / beam
    return slenderness, block_coefficient / slenderness, 7.04 * beam * exp(-0.85 * log(block_coefficient))


@kernel
def eryuzlu_term(speed: float) -> float:
    return exp(2.289 * log(speed))


@kernel
def barrass_1981_term(speed: float) -> float:
    return exp(2.08 * log(speed / KNOT))


@kernel
def square_term(speed: float) -> float:
    return speed * speed


@kernel
def wave_term(speed: float, depth: float) -> float:
    """Tuck's F²/√(1 − F²)."""
    wave_speed_squared = GRAVITY * depth
    return speed * speed / sqrt(wave_speed_squared * (wave_speed_squared - speed * speed))


@kernel
def romisch_term(speed: float, critical_pace: float) -> float:
    """8r²((r − 0.5)⁴ + 0.0625), where r = V/V_cr."""
    r = speed * critical_pace
    offset_squared = (r - 0.5) * (r - 0.5)
    return r * r * muladd(8 * offset_squared, offset_squared, 8 * 0.0625)


@kernel
def open_water(
    beam: float, draft: float, block_coefficient: float, depth: float, slenderness: float, fullness: float
) -> tuple[float, float, float, float, float, float, float, float]:
    """What does not depend on the banks.

    That is h − T, the coefficients of four methods, Römisch's critical speed squared, and the methods
    that the ship and the depth put outside their range.
    """
    draft_ratio = draft / depth
    depth_ratio = depth / draft
    log_ratio = log(depth_ratio)
    slender_body = fullness * draft  # ∇/L²
    # 0.298·h²/T·(gT)^(−2.289/2)·(h/T)^−2.972, with h²/T = T·(h/T)².
    eryuzlu = 0.298 * draft * exp(-2.289 / 2 * log(GRAVITY * draft) + (2 - 2.972) * log_ratio)
    romisch = 0.155 * sqrt(depth * draft) * maximum(1.0, (10 * fullness) ** 2)
    yoshimura = ((0.7 + 1.5 * draft_ratio) * fullness + 15 * draft_ratio * fullness**3) * (1 / GRAVITY)
    critical_squared = 0.58**2 * sqrt(sqrt(depth_ratio * slenderness)) * GRAVITY * depth

    unlike_barrass = outside(block_coefficient, 0.5, 0.9)
    unlike_huuska = (
        outside(block_coefficient, 0.6, 0.8)
        | outside(slenderness, 5.5, 8.5)
        | outside(beam, 2.19 * draft, 3.5 * draft)
    )
    cautions = (
        where(outside(depth_ratio, 1.1, 1.4) | unlike_barrass, BARRASS, 0)
        + where(outside(depth_ratio, 1.1, 1.5) | unlike_barrass, BARRASS_1981, 0)
        + where(outside(depth_ratio, 1.1, 2.0) | unlike_huuska, HUUSKA, 0)
        + where(outside(depth_ratio, 1.1, 2.5) | outside(block_coefficient, 0.8, math.inf), ERYUZLU, 0)
        + where(outside(depth_ratio, 1.19, 2.25), ROMISCH, 0)
        + where(outside(depth_ratio, 1.2, math.inf) | outside(block_coefficient, 0.55, 0.8), YOSHIMURA, 0)
    )
    icorels, tuck = 2.4 * slender_body, 1.46 * slender_body
    return depth - draft, icorels, tuck, eryuzlu, romisch, yoshimura, critical_squared, cautions


@kernel
def midship_area(beam: float, draft: float) -> float:
    return MIDSHIP_COEFFICIENT * beam * draft


@kernel
def section(beam: float, draft: float, depth: float, width: float, bank_slope: float) -> tuple[float, float]:
    """The blockage S, NaN unless the channel is wider than the ship at her keel, and the mean depth."""
    mean_width = width + bank_slope * depth
    blockage = midship_area(beam, draft) / (depth * mean_width)
    mean_depth = depth * (1 - bank_slope * depth / (mean_width + bank_slope * depth))  # holds for W = ∞ too
    fits = width + 2 * bank_slope * (depth - draft) > beam
    return where(fits, blockage, math.nan), mean_depth


@kernel
def _trisect(sine: float) -> float:
    """2 sin(asin(sine)/3), the smallest root of x³ − 3x + 2·sine that is not negative."""
    return 2 * sin(asin(sine) * (1 / 3))


@kernel
def schijf_speed_squared(blockage: float, mean_depth: float) -> float:
    """The square of the speed at which the return flow becomes critical."""
    return minimum(_trisect(1 - blockage), 1.0) ** 3 * GRAVITY * mean_depth


@kernel
def critical_pace(section_blockage: float, mean_depth: float, open_critical_squared: float) -> float:
    """1/V_cr, from the smaller of Schijf's and Römisch's speeds; NaN if the ship does not fit."""
    return 1 / sqrt(minimum(schijf_speed_squared(section_blockage, mean_depth), open_critical_squared))


@kernel
def barrass_open(block_coefficient: float) -> float:
    """The coefficient of V² in C_b·V_k²/100."""
    return block_coefficient * (1 / (100 * KNOT**2))


@kernel
def banks(
    beam: float,
    draft: float,
    block_coefficient: float,
    depth: float,
    width: float,
    section_blockage: float,
    influence_width: float,
    icorels_coefficient: float,
    open_eryuzlu: float,
    open_yoshimura: float,
    open_cautions: float,
) -> tuple[float, float, float, float, float, float]:
    """Barrass's blockage S′, four methods' coefficients between banks, and the range flags."""
    s = section_blockage
    barrass_blockage = maximum(s, midship_area(beam, draft) / (depth * influence_width))
    k = minimum(maximum(5.74 * exp(0.76 * log(barrass_blockage)), 1.0), 2.0)
    blocked, narrow = s > _OPEN_BLOCKAGE, width < _OPEN_WIDTH * beam
    barrass = k * barrass_open(block_coefficient)
    huuska = icorels_coefficient * where(blocked, 7.45 * s + 0.76, 1.0)
    eryuzlu = open_eryuzlu * where(narrow, 3.1 * sqrt(beam / width), 1.0)
    yoshimura = open_yoshimura / (1 - s) ** 2
    cautions = either(open_cautions, where(blocked | narrow, ICORELS | TUCK | ERYUZLU, 0))
    return barrass_blockage, barrass, huuska, eryuzlu, yoshimura, cautions


@kernel
def barrass_1981(block_coefficient: float, barrass_blockage: float) -> float:
    """The coefficient C_b/30·(S′/(1 − S′))^(2/3)."""
    return block_coefficient / 30 * exp(2 / 3 * log(barrass_blockage / (1 - barrass_blockage)))


@kernel
def check(
    speed: float, wave_term: float, critical_pace: float, static_clearance: float, geometry_cautions: float
) -> tuple[float, float]:
    """All the methods that are outside their range, and the status."""
    fast = where(wave_term >= _WAVE_TERM_LIMIT * (1 - SLACK), ICORELS, 0)
    fast = where(wave_term > _WAVE_TERM_LIMIT * (1 + SLACK), ICORELS | HUUSKA, fast)
    return either(geometry_cautions, fast), status(speed, critical_pace, static_clearance)


@kernel
def status(speed: float, critical_pace: float, static_clearance: float) -> float:
    code = where(speed * critical_pace >= _CRITICAL_RATIO, CRITICAL_SPEED, OK)
    return where(static_clearance <= 0, AGROUND, where(isnan(critical_pace), DOES_NOT_FIT, code))


@kernel
def one_method(coefficient: float, term: float, cautions: float, own_flags: float) -> tuple[float, float]:
    """A method's squat and its flags."""
    return coefficient * term, both(cautions, own_flags)


@kernel
def strongest(
    barrass: float, yoshimura: float, icorels: float, tuck: float, huuska: float
) -> tuple[float, float]:
    """Of methods that share a speed term, only the largest coefficient can reach the envelope."""
    return maximum(barrass, yoshimura), maximum(maximum(icorels, tuck), huuska)


@kernel
def envelope(
    speed: float,
    wave_term: float,
    eryuzlu_term: float,
    barrass_1981_term: float,
    square_coefficient: float,
    wave_coefficient: float,
    eryuzlu_coefficient: float,
    barrass_1981_coefficient: float,
    romisch_coefficient: float,
    critical_pace: float,
    static_clearance: float,
    geometry_cautions: float,
    methods: float,
) -> tuple[float, float, float, float]:
    """The largest squat, the clearance, the status and the flags. Methods not chosen have coefficient 0."""
    squat = maximum(square_coefficient * square_term(speed), wave_coefficient * wave_term)
    squat = maximum(squat, eryuzlu_coefficient * eryuzlu_term)
    squat = maximum(squat, barrass_1981_coefficient * barrass_1981_term)
    squat = maximum(squat, romisch_coefficient * romisch_term(speed, critical_pace))
    clearance = static_clearance - squat
    cautions, code = check(speed, wave_term, critical_pace, static_clearance, geometry_cautions)
    return squat, clearance, code, both(cautions, methods) + where(clearance < 0, NEGATIVE_CLEARANCE, 0)


@kernel
def default_envelope(
    speed: float,
    wave_term: float,
    eryuzlu_term: float,
    square_coefficient: float,
    wave_coefficient: float,
    eryuzlu_coefficient: float,
    romisch_coefficient: float,
    critical_pace: float,
    static_clearance: float,
    geometry_cautions: float,
) -> tuple[float, float, float, float]:
    """`envelope` with the default methods compiled in, which saves three arrays at every point."""
    terms = (speed, wave_term, eryuzlu_term, 0.0)
    coefficients = (square_coefficient, wave_coefficient, eryuzlu_coefficient, 0.0, romisch_coefficient)
    geometry = (critical_pace, static_clearance, geometry_cautions)
    return envelope(*(terms + coefficients + geometry + (float(DEFAULT_METHODS),)))


@kernel
def mean(
    a: float, b: float, c: float, d: float, e: float, f: float, g: float, h: float, count: float
) -> float:
    """The mean of `count` methods' squats; the others are given as 0."""
    return (a + b + c + d + e + f + g + h) / count


@kernel
def mean_of(squats: tuple[float, ...], methods: int) -> float:
    """`mean` for a direct call, which has every method's squat in the order of their bits."""
    total = count = 0.0
    for bit, squat in enumerate(squats):
        if methods >> bit & 1:
            total, count = total + squat, count + 1
    return total / count


@kernel
def regime(
    speed: float, depth: float, section_blockage: float, critical_pace: float, static_clearance: float
) -> tuple[float, float, float, float]:
    """The critical speed, the depth Froude number, the blockage and the status."""
    code = status(speed, critical_pace, static_clearance)
    return 1 / critical_pace, speed / sqrt(GRAVITY * depth), section_blockage, code


@kernel
def return_flow(
    speed: float, section_blockage: float, mean_depth: float, critical_pace: float, static_clearance: float
) -> tuple[float, float, float]:
    """Schijf's drawdown z and return current U, and the status.

    With u = V + U and c² = g·h_m, continuity and Bernoulli give u³ − 3m²·u + 2V·c² = 0, where
    3m² = 2c²(1 − S) + V². Its smaller positive root is 2m·sin(asin(V·c²/m³)/3).
    """
    c_squared = GRAVITY * mean_depth
    m = sqrt((2 * c_squared * (1 - section_blockage) + speed * speed) / 3)
    past_hull = m * _trisect(minimum(speed * c_squared / m**3, 1.0))
    current = where(section_blockage == 0, 0.0, maximum(past_hull - speed, 0.0))
    drawdown = current * (current + 2 * speed) / (2 * GRAVITY)
    return drawdown, current, status(speed, critical_pace, static_clearance)
