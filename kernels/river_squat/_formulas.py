"""The squat formulas for river ships and pushed convoys, each whole, and their table.

Each gives the squat at the stern. Symbols: L the total length, B beam, T the larger draft, C_b block
coefficient, h depth, W width, V speed through the water, and V_k the same in knots. "The paper" is that of
Klementyev, Churin and Zubkova on the dynamic squat of pushed convoys.

A formula may take any of the model's inputs, and `deepest_draft` (T) and `slenderness` (L/B). The speed
comes last in each product, so that the engine computes the rest once for all speeds.
"""

import math

from kernels._jit import kernel
from kernels.constants import GRAVITY, KNOT
from kernels.squat._method import SLACK, Method, within

POLUNIN_A, POLUNIN_B = 0.04, 0.35
STERN_FACTOR = 1.2
SHANCHUROV_C, VGAVT_C, PAVLENKO_C = 0.00101, 0.158, 0.016

_SUKHOMEL_K = ((4.0, 1.32), (5.0, 1.27), (6.0, 1.23), (7.0, 1.19), (8.0, 1.17), (9.0, 1.15), (12.0, 1.10))


@kernel
def polunin(
    deepest_draft: float, depth: float, speed: float, polunin_a: float, polunin_b: float
) -> tuple[float, bool]:
    """(a + b·T/h)·V²/g, with a = 0.04 and b = 0.35 for cargo ships.

    Range: T/h 0.4–0.9.

    Source: Polunin; recalled, and it matches the paper's tables.
    """
    ratio = deepest_draft / depth
    return (polunin_a + polunin_b * ratio) / GRAVITY * speed**2, within(ratio, 0.4, 0.9)


@kernel
def sukhomel_k(length: float, pusher_length: float, beam: float) -> float:
    """The paper's table of k against L/B, interpolated, and held at its ends."""
    ratio, k = (length + pusher_length) / beam, _SUKHOMEL_K[0][1]
    for row in range(len(_SUKHOMEL_K) - 1):
        (start, first), (end, last) = _SUKHOMEL_K[row], _SUKHOMEL_K[row + 1]
        k += (last - first) / (end - start) * (min(max(ratio, start), end) - start)
    return k


@kernel
def sukhomel(
    deepest_draft: float,
    slenderness: float,
    depth: float,
    speed: float,
    sukhomel_k: float,
    stern_factor: float,
) -> tuple[float, bool]:
    """α·(k² − 1)·V²/2g, times √(T/h) if h/T > 1.4.

    Range: L/B 4–12.

    Source: Sukhomel; k and α are printed in the paper, and the form is recalled and fitted to its tables.
    """
    ratio = deepest_draft / depth
    deep = math.sqrt(ratio) if 1.4 * ratio < 1 - SLACK else 1.0
    return stern_factor * (sukhomel_k**2 - 1) / (2 * GRAVITY) * deep * speed**2, within(
        slenderness, 4.0, 12.0
    )


@kernel
def shanchurov(
    deepest_draft: float, slenderness: float, depth: float, ground_speed: float, shanchurov_c: float
) -> tuple[float, bool]:
    """c·√(T/h)·(speed over ground in km/h)², times 1.2 if h/T ≤ 1.6.

    Range: T/h 0.5–0.9, L/B 5–9.

    Source: Shanchurov; fitted to the paper's tables. c is 0.00101 in the second, and 0.00084 in the third.
    """
    ratio = deepest_draft / depth
    shallow = 1.0 if 1.6 * ratio < 1 - SLACK else 1.2
    squat = shanchurov_c * math.sqrt(ratio) * shallow * (3.6 * ground_speed) ** 2
    return squat, within(ratio, 0.5, 0.9) & within(slenderness, 5.0, 9.0)


@kernel
def vgavt(
    deepest_draft: float, depth: float, speed: float, rake_gap: float, vgavt_c: float
) -> tuple[float, bool]:
    """c·√(T/h)·V²/g, times 1.15 with the rake gap. The mean squat is this over 1.2.

    Range: T/h 0.5–0.9.

    Source: VGAVT; fitted to the paper's tables, with c = 0.158 for the second and 0.164 for the third.
    """
    ratio = deepest_draft / depth
    gap = 1.15 if rake_gap else 1.0
    return vgavt_c * math.sqrt(ratio) * gap / GRAVITY * speed**2, within(ratio, 0.5, 0.9)


@kernel
def pavlenko(deepest_draft: float, depth: float, speed: float, pavlenko_c: float) -> tuple[float, bool]:
    """c·√(T/h)·V²/g.

    Range: T/h 0.5–0.9.

    Source: Pavlenko; fitted, poorly, to figures that the paper itself finds ten times too low.
    """
    ratio = deepest_draft / depth
    return pavlenko_c * math.sqrt(ratio) / GRAVITY * speed**2, within(ratio, 0.5, 0.9)


@kernel
def barrass_open(
    deepest_draft: float, block_coefficient: float, depth: float, speed: float
) -> tuple[float, bool]:
    """C_b·V_k²/100, in open water.

    Range: h/T 1.1–1.4, Cb 0.5–0.9.

    Source: Barrass; printed in the paper.
    """
    squat = block_coefficient / 100 * (speed / KNOT) ** 2
    return squat, within(depth / deepest_draft, 1.1, 1.4) & within(block_coefficient, 0.5, 0.9)


@kernel
def barrass_confined(
    deepest_draft: float, block_coefficient: float, depth: float, speed: float
) -> tuple[float, bool]:
    """2·C_b·V_k²/100, in a canal.

    Range: h/T 1.1–1.4, Cb 0.5–0.9.

    Source: Barrass; printed in the paper.
    """
    squat, in_range = barrass_open(deepest_draft, block_coefficient, depth, speed)
    return 2 * squat, in_range


@kernel
def barrass_river(
    beam: float, deepest_draft: float, block_coefficient: float, depth: float, speed: float, width: float
) -> tuple[float, bool]:
    """(6·BT/Wh + 0.4)·C_b·V_k²/100, in a river.

    Range: h/T 1.1–1.4, Cb 0.5–0.9, BT/Wh ≥ 0.1.

    Source: Barrass; printed in the paper, with B·T where the international methods have the midship area.
    """
    factor = 6 * beam * deepest_draft / (width * depth) + 0.4
    squat, in_range = barrass_open(deepest_draft, block_coefficient, depth, speed)
    return factor * squat, in_range & within(factor, 1.0, math.inf)


# A new row takes a new power of two. Those from 256 to 4096 are other flags of the model.
FORMULAS = (
    Method(polunin, 1, "Polunin (recalled)", default=True),
    Method(sukhomel, 2, "Sukhomel (form recalled and fitted)", default=True),
    Method(shanchurov, 4, "Shanchurov (fitted)", default=True),
    Method(vgavt, 8, "VGAVT (fitted)", default=True),
    Method(pavlenko, 16, "Pavlenko (fitted; ten times too low)"),
    Method(barrass_open, 32, "Barrass in open water"),
    Method(barrass_confined, 64, "Barrass in a canal"),
    Method(barrass_river, 128, "Barrass in a river"),
)

# These flags are set while a method's coefficient is at its fitted default.
SHANCHUROV_FITTED, VGAVT_FITTED, PAVLENKO_FITTED = 512, 1024, 2048
