"""The international squat formulas, each whole, and their table.

Symbols: L length, B beam, T draft, C_b block coefficient, ∇ = C_b·LBT, h depth, W bottom width, S blockage,
V speed through the water, V_k the same in knots, and F = V/√(gh).

A formula may take any of the model's inputs, and `blockage`, `mean_depth`, `bank_share` and
`critical_speed`. The engine computes each operation over only the axes that it depends on, and never
reorders a product. So the speed comes last. A division is slow, so the speed is multiplied by a reciprocal.

Huuska and Römisch give rules for a trench. For the others, we let the banks' effect grow with their share.
"""

import math

from kernels._jit import kernel
from kernels.constants import GRAVITY, KNOT, MIDSHIP_COEFFICIENT
from kernels.squat._channel import by_bank_share
from kernels.squat._method import SLACK, Method, within

# The coefficients of Huuska's K₁ as a cubic in S, for bank shares of 0.2, 0.4, 0.6 and 0.8.
_TRENCH_CURVES = (
    (0.46, 15.85, 124.06, -380.04),
    (0.21, 28.2, -53.17, 87.97),
    (1.1, -5.55, 167.76, -417.72),
    (0.82, 6.11, 16.9, -70.86),
)


@kernel
def _is_open_water(beam: float, width: float, blockage: float, bank_share: float) -> bool:
    """Whether there are no banks, or they are too far for Huuska's and Eryuzlu's corrections."""
    return (bank_share == 0) | ((blockage <= 0.03) & (width >= 9.61 * beam))


@kernel
def _barrass_blockage(
    draft: float, block_coefficient: float, depth: float, blockage: float, bank_share: float
) -> float:
    """S′: the blockage with the mean width held to Barrass's width of influence, 7.04·B/C_b^0.85."""
    in_open_water = MIDSHIP_COEFFICIENT / 7.04 * block_coefficient**0.85 * (draft / depth)
    return by_bank_share(in_open_water, max(blockage, in_open_water), bank_share)


@kernel
def barrass(
    draft: float, block_coefficient: float, depth: float, speed: float, blockage: float, bank_share: float
) -> tuple[float, bool]:
    """Barrass's greatest squat.

    K·C_b·V_k²/100, where K = 5.74·S′^0.76 is held between 1 and 2. S′ is the blockage with the channel's
    mean width held to 7.04·B/C_b^0.85.

    Range: h/T 1.1–1.4, Cb 0.5–0.9.

    Source: Barrass; transcribed from open implementations, not from the PIANC report.

    Examples:
        >>> from kernels.squat import barrass
        >>> round(barrass(118, 17.1, 7.76, 0.667, depth=10, speed=4.1156, width=123), 3)
        0.444
    """
    s = _barrass_blockage(draft, block_coefficient, depth, blockage, bank_share)
    k = min(max(5.74 * s**0.76, 1.0), 2.0)
    squat = 0.01 * k * block_coefficient * (speed * (1 / KNOT)) ** 2
    return squat, within(depth / draft, 1.1, 1.4) & within(block_coefficient, 0.5, 0.9)


@kernel
def barrass_1981(
    draft: float, block_coefficient: float, depth: float, speed: float, blockage: float, bank_share: float
) -> tuple[float, bool]:
    """Barrass's earlier formula for the greatest squat.

    C_b/30·(S′/(1 − S′))^(2/3)·V_k^2.08, with S′ as in `barrass`.

    Range: h/T 1.1–1.5, Cb 0.5–0.9.

    Source: Barrass (1981); transcribed from open implementations, not from the PIANC report.

    Examples:
        >>> from kernels.squat import barrass_1981
        >>> round(barrass_1981(118, 17.1, 7.76, 0.667, depth=10, speed=4.1156, width=123), 3)
        0.405
    """
    s = _barrass_blockage(draft, block_coefficient, depth, blockage, bank_share)
    squat = block_coefficient / 30 * (s / (1 - s)) ** (2 / 3) * (speed * (1 / KNOT)) ** 2.08
    return squat, within(depth / draft, 1.1, 1.5) & within(block_coefficient, 0.5, 0.9)


@kernel
def icorels(
    length: float,
    beam: float,
    draft: float,
    block_coefficient: float,
    depth: float,
    speed: float,
    width: float,
    blockage: float,
    bank_share: float,
) -> tuple[float, bool]:
    """The squat at the bow in open water, by ICORELS.

    2.4·∇/L²·F²/√(1 − F²).

    Range: F < 0.7, open water.

    Source: ICORELS; transcribed from open implementations, not from the PIANC report.

    Examples:
        >>> from kernels.squat import icorels
        >>> round(icorels(118, 17.1, 7.76, 0.667, depth=10, speed=4.1156), 3)
        0.342
    """
    f_squared = 1 / (GRAVITY * depth) * speed**2
    squat = 2.4 * (block_coefficient * beam / length) * draft * (f_squared / math.sqrt(1 - f_squared))
    return squat, _is_open_water(beam, width, blockage, bank_share) & (f_squared < 0.7**2 * (1 - SLACK))


@kernel
def tuck(
    length: float,
    beam: float,
    draft: float,
    block_coefficient: float,
    depth: float,
    speed: float,
    width: float,
    blockage: float,
    bank_share: float,
) -> tuple[float, bool]:
    """Tuck's mean sinkage in open water.

    1.46·∇/L²·F²/√(1 − F²).

    Range: open water.

    Source: Tuck; transcribed from open implementations, not from the PIANC report.

    Examples:
        >>> from kernels.squat import tuck
        >>> round(tuck(118, 17.1, 7.76, 0.667, depth=10, speed=4.1156), 3)
        0.208
    """
    f_squared = 1 / (GRAVITY * depth) * speed**2
    squat = 1.46 * (block_coefficient * beam / length) * draft * (f_squared / math.sqrt(1 - f_squared))
    return squat, _is_open_water(beam, width, blockage, bank_share)


@kernel
def trench_blockage(blockage: float, bank_share: float) -> float:
    """Huuska's s₁ = S/K₁, from the curves of the Finnish Transport Infrastructure Agency's calculator.

    That calculator steps from curve to curve. We take them to be for bank shares of 0.2 to 0.8 (recalled),
    and interpolate, with K₁ = 1 in a canal. Below the first curve, s₁ falls to 0 with the banks. S is held to
    0.03–0.25 in the cubics, since two of them turn negative by 0.45.
    """
    s, curve = min(max(blockage, 0.03), 0.25), 5 * bank_share
    k = max(curve - 4, 0.0)
    for row in range(4):
        a0, a1, a2, a3 = _TRENCH_CURVES[row]
        k += max(1 - abs(max(curve, 1.0) - (row + 1)), 0.0) * (a0 + s * (a1 + s * (a2 + s * a3)))
    return min(curve, 1.0) * blockage / k


@kernel
def huuska(
    length: float,
    beam: float,
    draft: float,
    block_coefficient: float,
    depth: float,
    speed: float,
    blockage: float,
    bank_share: float,
) -> tuple[float, bool]:
    """Huuska's squat at the bow.

    2.4·K_s·∇/L²·F²/√(1 − F²). In a canal K_s = 7.45·S + 0.76 if S > 0.03, and otherwise 1. In a trench it is
    7.45·S/K₁ + 0.76, and at least 1, where K₁ grows as the banks get lower.

    Range: h/T 1.1–2, Cb 0.6–0.8, L/B 5.5–8.5, B/T 2.19–3.5, F ≤ 0.7.

    Source: Huuska; transcribed from open implementations, not from the PIANC report.

    Examples:
        >>> from kernels.squat import huuska
        >>> round(huuska(118, 17.1, 7.76, 0.667, depth=10, speed=4.1156, width=123), 3)
        0.529
    """
    if bank_share < 1:
        k = max(7.45 * trench_blockage(blockage, bank_share) + 0.76, 1.0)
    else:
        k = 7.45 * blockage + 0.76 if blockage > 0.03 else 1.0
    f_squared = 1 / (GRAVITY * depth) * speed**2
    squat = 2.4 * k * (block_coefficient * beam / length) * draft * (f_squared / math.sqrt(1 - f_squared))
    usual_hull = (
        within(block_coefficient, 0.6, 0.8)
        & within(length, 5.5 * beam, 8.5 * beam)
        & within(beam, 2.19 * draft, 3.5 * draft)
    )
    return squat, usual_hull & within(depth / draft, 1.1, 2.0) & (f_squared <= 0.7**2 * (1 + SLACK))


@kernel
def eryuzlu(
    beam: float,
    draft: float,
    block_coefficient: float,
    depth: float,
    speed: float,
    width: float,
    blockage: float,
    bank_share: float,
) -> tuple[float, bool]:
    """Eryuzlu's squat at the bow.

    0.298·h²/T·(V/√(gT))^2.289·(h/T)^−2.972·K_b, where K_b = 3.1/√(W/B) if W/B < 9.61, and otherwise 1.

    Range: Cb ≥ 0.8, h/T 1.1–2.5, no canals.

    Source: Eryuzlu; transcribed from open implementations, not from the PIANC report.

    Examples:
        >>> from kernels.squat import eryuzlu
        >>> round(eryuzlu(118, 17.1, 7.76, 0.667, depth=10, speed=4.1156, width=123), 3)
        0.374
    """
    k = by_bank_share(1.0, max(3.1 * math.sqrt(beam / width), 1.0), bank_share)
    per_speed = (GRAVITY * draft) ** (-2.289 / 2)
    squat = 0.298 * depth * (depth / draft) * (depth / draft) ** -2.972 * per_speed * k * speed**2.289
    usual_ship = within(block_coefficient, 0.8, math.inf) & within(depth / draft, 1.1, 2.5)
    return squat, usual_ship & _is_open_water(beam, width, blockage, bank_share)


@kernel
def romisch(
    length: float,
    beam: float,
    draft: float,
    block_coefficient: float,
    depth: float,
    speed: float,
    critical_speed: float,
) -> tuple[float, bool]:
    """Römisch's squat, at the end that sinks more.

    8r²·((r − 0.5)⁴ + 0.0625)·C_f·0.155·√(hT), where r = V/V_cr. C_f is (10·C_b·B/L)² at the bow, and 1 at
    the stern.

    Range: h/T 1.19–2.25.

    Source: Römisch; transcribed from open implementations, not from the PIANC report.

    Examples:
        >>> from kernels.squat import romisch
        >>> round(romisch(118, 17.1, 7.76, 0.667, depth=10, speed=4.1156, width=123), 3)
        0.319
    """
    r = 1 / critical_speed * speed
    shape = max((10 * (block_coefficient * beam / length)) ** 2, 1.0)
    squat = 8 * shape * 0.155 * math.sqrt(depth * draft) * r**2 * ((r - 0.5) ** 4 + 0.0625)
    return squat, within(depth / draft, 1.19, 2.25)


@kernel
def yoshimura(
    length: float,
    beam: float,
    draft: float,
    block_coefficient: float,
    depth: float,
    speed: float,
    blockage: float,
    bank_share: float,
) -> tuple[float, bool]:
    """Yoshimura's squat at the bow.

    ((0.7 + 1.5·T/h)·c + 15·(T/h)·c³)·(V/(1 − S))²/g, where c = C_b·B/L.

    Range: h/T ≥ 1.2, Cb 0.55–0.8.

    Source: Yoshimura; transcribed from open implementations, not from the PIANC report.

    Examples:
        >>> from kernels.squat import yoshimura
        >>> round(yoshimura(118, 17.1, 7.76, 0.667, depth=10, speed=4.1156, width=123), 3)
        0.412
    """
    c, ratio, s = block_coefficient * beam / length, draft / depth, bank_share * blockage
    squat = ((0.7 + 1.5 * ratio) * c + 15 * ratio * c**3) / (GRAVITY * (1 - s) ** 2) * speed**2
    return squat, within(depth / draft, 1.2, math.inf) & within(block_coefficient, 0.55, 0.8)


# A new row takes a new power of two. 256 is the flag for a negative clearance, and 512 is that of `slender`.
FORMULAS = (
    Method(barrass, 1, "Barrass", default=True),
    Method(barrass_1981, 2, "Barrass (1981)"),
    Method(icorels, 4, "ICORELS"),
    Method(tuck, 8, "Tuck (mean sinkage)"),
    Method(huuska, 16, "Huuska", default=True),
    Method(eryuzlu, 32, "Eryuzlu", default=True),
    Method(romisch, 64, "Römisch", default=True),
    Method(yoshimura, 128, "Yoshimura", default=True),
)
