"""A hull's shape, and the weights that it gives to each wavenumber in slender-body theory.

x runs forward from midship, in lengths between perpendiculars. a(x) is the section area and b(x) the
waterline breadth, each to any scale. The weights do not depend on the ship's size, her speed or the channel.
"""

import math

import numpy as np

from kernels._jit import kernel
from kernels.constants import MIDSHIP_COEFFICIENT

NODES = 32  # the wavenumbers are k_j = 64t², with t = (j + ½)/32
FURTHEST = 0.75  # from midship, that a table may reach
_STRIPS = 100  # in one length


@kernel
def hull_form(
    block_coefficient: float, waterplane_coefficient: float, lcb: float, lcf: float
) -> tuple[float, float, float, float, bool]:
    """The lengths of entrance and run, the waterplane's fullness forward and aft, and whether they can exist.

    What is NaN is estimated, with C_p = C_b/0.98. Give both centres or neither.

        C_wp = 0.55 + 0.43·C_b                        fitted to the lines of four hulls
        LCB = min(0.194·C_p − 0.135, 0.2·(1 − C_p))   recalled from Schneekluth; the cap is ours
        LCF = LCB − min(0.033, 0.4·(1 − C_p))         fitted to the same lines; the cap is ours

    The area curve is a trapezoid, and each half of the waterline a power curve. Their parameters are derived
    so that they have these areas and centroids.
    """
    prismatic, waterplane = block_coefficient / MIDSHIP_COEFFICIENT, waterplane_coefficient
    if math.isnan(waterplane):
        waterplane = usual_waterplane(block_coefficient)
    if math.isnan(lcb) and math.isnan(lcf):
        lcb = min(0.194 * prismatic - 0.135, 0.2 * (1 - prismatic))
        lcf = lcb - min(0.033, 0.4 * (1 - prismatic))

    r = 2 * (1 - prismatic)
    d = prismatic * lcb / (1 / 4 - r / 6)
    p = 4 * waterplane * lcf * (2 - waterplane)
    delta = (2 - waterplane) * p / (1 + math.sqrt(1 + p**2))
    possible = 0.5 <= prismatic < 1 and abs(d) < r and abs(delta) < min(waterplane, 1 - waterplane)
    return (r - d) / 2, (r + d) / 2, waterplane + delta, waterplane - delta, possible


@kernel
def usual_waterplane(block_coefficient: float) -> float:
    return 0.55 + 0.43 * block_coefficient


@kernel
def _weights(strips: np.ndarray) -> np.ndarray:
    """σ_j, the midship sinkage, and then τ_j, bow less stern. `strips` has x, a and b for equal strips.

        P_j = k_j·Δ_j/2π·Re[(Σ a·e^(ik_j·x)/Σ a)·Σ b·e^(−ik_j·x)],    Δ_j = 4t;    Q_j has b·x for b
        [m₀ m₁; m₁ m₂]·[σ_j; τ_j] = [P_j; Q_j],    m_n = Σ b·xⁿ

    This is derived from the theory of Tuck (1966, 1967).
    """
    # For each node: the phase e^(ikx), its turn from strip to strip, and the sums of a, b and b·x times it.
    sums = np.zeros((10, NODES))
    for j in range(NODES):
        turn = 64 * ((j + 0.5) / NODES) ** 2 * (strips[1, 0] - strips[0, 0])
        sums[0, j], sums[2, j], sums[3, j] = 1.0, math.cos(turn), math.sin(turn)
    volume = m0 = m1 = m2 = 0.0
    for i in range(len(strips)):
        x, a, b = strips[i, 0], strips[i, 1], strips[i, 2]
        volume, m0, m1, m2 = volume + a, m0 + b, m1 + b * x, m2 + b * x * x
        for j in range(NODES):
            cos, sin = sums[0, j], sums[1, j]
            sums[4, j], sums[5, j] = sums[4, j] + a * cos, sums[5, j] + a * sin
            sums[6, j], sums[7, j] = sums[6, j] + b * cos, sums[7, j] + b * sin
            sums[8, j], sums[9, j] = sums[8, j] + b * x * cos, sums[9, j] + b * x * sin
            sums[0, j], sums[1, j] = cos * sums[2, j] - sin * sums[3, j], sin * sums[2, j] + cos * sums[3, j]

    weights, determinant = np.empty(2 * NODES), m0 * m2 - m1 * m1
    for j in range(NODES):
        t = (j + 0.5) / NODES
        scale = 64 * t**2 * 4 * t / (2 * math.pi * volume)
        p = scale * (sums[4, j] * sums[6, j] + sums[5, j] * sums[7, j])
        q = scale * (sums[4, j] * sums[8, j] + sums[5, j] * sums[9, j])
        weights[j], weights[NODES + j] = (m2 * p - m1 * q) / determinant, (m0 * q - m1 * p) / determinant
    return weights


@kernel
def form_weights(entrance: float, run: float, fullness_forward: float, fullness_aft: float) -> np.ndarray:
    """The weights of the hull that `hull_form` describes."""
    strips = np.empty((_STRIPS, 3))
    for i in range(_STRIPS):
        x = (i + 0.5) / _STRIPS - 0.5
        fullness = fullness_forward if x > 0 else fullness_aft
        strips[i, 0] = x
        strips[i, 1] = min(1.0, (0.5 - x) / entrance, (0.5 + x) / run)
        strips[i, 2] = 1 - abs(2 * x) ** (fullness / (1 - fullness))
    return _weights(strips)


@kernel
def is_hull_table(table: np.ndarray) -> bool:
    """Whether `table` has rows of x, a and b, by rising x, that span most of one length."""
    if table.shape[0] < 3 or table.shape[1] != 3:
        return False
    area = breadth = 0.0
    for row in range(len(table)):
        if not (
            table[row, 1] >= 0 and table[row, 2] >= 0 and (row == 0 or table[row, 0] > table[row - 1, 0])
        ):
            return False
        area, breadth = area + table[row, 1], breadth + table[row, 2]
    ends = FURTHEST >= -table[0, 0] >= 1 - FURTHEST and FURTHEST >= table[-1, 0] >= 1 - FURTHEST
    return ends and 0 < area < math.inf and 0 < breadth < math.inf


@kernel
def table_weights(table: np.ndarray) -> np.ndarray:
    """The weights of a hull from a table that passes `is_hull_table`. It is linear between rows."""
    start, span = table[0, 0], table[-1, 0] - table[0, 0]
    count = math.ceil(_STRIPS * span - 1e-9)
    strips, row = np.empty((count, 3)), 0
    for i in range(count):
        x = start + (i + 0.5) * span / count
        while table[row + 1, 0] < x:
            row += 1
        share = (x - table[row, 0]) / (table[row + 1, 0] - table[row, 0])
        for column in range(3):
            strips[i, column] = table[row, column] + share * (table[row + 1, column] - table[row, column])
    return _weights(strips)
