"""The water's side force and yaw moment on a hull at a drift angle β.

Coefficients are on q = ½ρLT·U² for the force and on qL for the moment, with β in radians.
"""

import math
from typing import NamedTuple

from kernels._jit import kernel
from kernels.channel._codes import UNUSED_COEFFICIENT, UNUSUAL_HULL
from kernels.channel._fairway import ROUNDING, WATER_DENSITY
from kernels.channel._measured import either_given, measured_or


class _HullLaws(NamedTuple):
    """How the hull's loads grow with drift beyond their linear terms: as β³, or as Kijima's β|β|."""

    cubic: int = 0
    kijima: int = 1


HULL_LAWS = _HullLaws()


@kernel
def kijima(
    length: float, beam: float, draft: float, block_coefficient: float
) -> tuple[float, float, float, float]:
    """The coefficients of the force on β and on β|β|, then those of the moment, in deep water.

        Y′ = (πk/2 + 1.4·C_b·B/L)·β + (2.5e + 0.5)·β|β|        k = 2T/L
        N′ = k·β + (0.066 − 0.96e)·β|β|                        e = T(1 − C_b)/B

    Range: L/B 4.5–6.9, T/B 0.16–0.42, C_b 0.49–0.835.
    Source: Kijima and others (1990), transcribed from open implementations.
    """
    k = 2.0 * draft / length
    e = draft * (1.0 - block_coefficient) / beam
    return 0.5 * math.pi * k + 1.4 * block_coefficient * beam / length, 2.5 * e + 0.5, k, 0.066 - 0.96 * e


@kernel
def wagner_smitt(length: float, draft: float) -> tuple[float, float]:
    """The coefficients of the force and of the moment on β, in deep water.

        Y′ = 1.59π(T/L)·β        N′ = 0.62π(T/L)·β

    Range: none is known to us, so Kijima's is flagged.
    Source: Wagner Smitt, recalled.
    """
    slenderness = math.pi * draft / length
    return 1.59 * slenderness, 0.62 * slenderness


@kernel
def yoshimura_masumoto(length: float, beam: float, block_coefficient: float) -> tuple[float, float]:
    """The coefficients of the force and of the moment on β³, in deep water.

        Y′ = (0.185·L/B + 0.48)·β³        N′ = (0.66 − 0.69·C_b)·β³

    Range: none is known to us, so Kijima's is flagged.
    Source: Yoshimura and Masumoto, recalled. Open code has −0.48, which fits measured values far worse.
    """
    return 0.185 * length / beam + 0.48, 0.66 - 0.69 * block_coefficient


@kernel
def kijima_depth_factors(
    beam: float, draft: float, block_coefficient: float, depth: float
) -> tuple[float, float, float]:
    """What shallow water multiplies: the force's linear term, its other term, and the moment's linear term.

        f₁ = f(0.4c)        f₂ = f(1.74 − 0.26c)        f₃ = f(0.425c)
        f(n) = (1 − h)^−n − h        h = T/depth        c = C_b·B/T

    Range: 1.2 drafts of water or more. Their use with the cubic law is our choice, and is untested.
    Source: Kijima and others (1990), transcribed from open implementations.
    """
    h = draft / depth
    c = block_coefficient * beam / draft
    gap = 1.0 - h
    return gap ** -(0.4 * c) - h, gap ** -(1.74 - 0.26 * c) - h, gap ** -(0.425 * c) - h


@kernel
def implied_hull_law(
    force_linear: float,
    force_quadratic: float,
    force_cubic: float,
    moment_linear: float,
    moment_quadratic: float,
    moment_cubic: float,
) -> float:
    """The law where none is named: the one that the measured coefficients belong to, or else the cubic."""
    if either_given(force_quadratic, moment_quadratic):
        return float(HULL_LAWS.kijima)
    if either_given(force_linear, moment_linear) and not either_given(force_cubic, moment_cubic):
        return float(HULL_LAWS.kijima)
    return float(HULL_LAWS.cubic)


@kernel
def _within(value: float, low: float, high: float) -> bool:
    return low - ROUNDING <= value <= high + ROUNDING


@kernel
def hull_loads(
    length: float,
    beam: float,
    draft: float,
    block_coefficient: float,
    depth: float,
    flow_speed: float,
    hull_law: float,
    force_linear: float,
    force_quadratic: float,
    force_cubic: float,
    moment_linear: float,
    moment_quadratic: float,
    moment_cubic: float,
    force_linear_factor: float,
    force_quadratic_factor: float,
    moment_linear_factor: float,
) -> tuple[float, float, float, float, float, float, float]:
    """The hull's force in N on β, β|β| and β³, then its moment in N·m on the same three, then flags."""
    if hull_law == HULL_LAWS.kijima:
        y1, y2, n1, n2 = kijima(length, beam, draft, block_coefficient)
        y2, n2 = measured_or(force_quadratic, y2), measured_or(moment_quadratic, n2)
        y3 = n3 = 0.0
        unused = either_given(force_cubic, moment_cubic)
    else:
        y1, n1 = wagner_smitt(length, draft)
        y3, n3 = yoshimura_masumoto(length, beam, block_coefficient)
        y3, n3 = measured_or(force_cubic, y3), measured_or(moment_cubic, n3)
        y2 = n2 = 0.0
        unused = either_given(force_quadratic, moment_quadratic)

    f1, f2, f3 = kijima_depth_factors(beam, draft, block_coefficient, depth)
    y1 = measured_or(force_linear, y1) * measured_or(force_linear_factor, f1)
    n1 = measured_or(moment_linear, n1) * measured_or(moment_linear_factor, f3)
    f2 = measured_or(force_quadratic_factor, f2)

    flags = UNUSED_COEFFICIENT if unused else 0
    proportions = _within(length / beam, 4.5, 6.9) and _within(draft / beam, 0.16, 0.42)
    if not (proportions and _within(block_coefficient, 0.49, 0.835)):
        flags |= UNUSUAL_HULL

    q = 0.5 * WATER_DENSITY * length * draft * flow_speed**2
    return y1 * q, y2 * f2 * q, y3 * f2 * q, n1 * length * q, n2 * length * q, n3 * length * q, float(flags)
