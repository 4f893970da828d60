"""Squat at bow and stern by slender-body theory: a best estimate, and no bound.

The theory is that of Tuck (1966, 1967), Beck, Newman and Tuck (1975) and Gourlay (2008). Those papers were
not at hand, so it is derived anew. Symbols are those of `_formulas`, with e = V²/g, β = √(1 − F²), h_T the
banks' height, n their slope and y the ship's offset from the channel's axis.
"""

import math

from kernels._jit import kernel
from kernels.constants import GRAVITY
from kernels.squat._channel import fits, midship_area, schijf_froude, speed_past_hull
from kernels.squat._codes import CRITICAL_SPEED, DOES_NOT_FIT, OK
from kernels.squat._method import Method, within

STERN_TERM = 0.23  # the only constant that is fitted to squat; 0.20–0.29 with any one of four hulls left out

_FAINT = 1e-17  # Rounding hides an echo this weak. Holding it here avoids slow subnormal numbers.


@kernel
def bank_echoes(
    length: float,
    depth: float,
    speed: float,
    width: float,
    bank_slope: float,
    bank_height: float,
    offset: float,
) -> tuple[float, float, float, float]:
    """For one bank and then the other: its echo at the first wavenumber, and its fall to the second.

    Each bank acts as an upright wall at the distance w, which lets the share ρ of the flow pass (derived):

        w± = W/2 ± y + n·h_T·(h − h_T/2 − e)/(h − e),    ρ = √(h₁·max(h₁ − e, 0))/(h·β),    h₁ = h − h_T
        E± = (1 − ρ)/(1 + ρ)·exp(−2β·k_j·w±/L)

    The `max` treats a bank whose own flow is supercritical as a wall, which is our simplification.
    """
    head, bank = speed**2 / GRAVITY, min(bank_height, depth)
    beta = math.sqrt(1 - head / depth)
    wall = width / 2 + bank_slope * bank * (depth - bank / 2 - head) / (depth - head)
    passing = math.sqrt((depth - bank) * max(depth - bank - head, 0.0)) / (depth * beta)
    reflected = (1 - passing) / (1 + passing)
    one = max(math.exp(-2 / 64 * beta / length * (wall + offset)), _FAINT)
    other = max(math.exp(-2 / 64 * beta / length * (wall - offset)), _FAINT)
    return reflected * one, one**8, reflected * other, other**8


@kernel
def next_echo(echo: float, fall: float, first_fall: float) -> tuple[float, float]:
    """A bank's echo and its fall at the next wavenumber, since k_j = (2j + 1)²/64 grows by (j + 1)/8."""
    return max(echo * fall, _FAINT), max(fall * first_fall, _FAINT)


@kernel
def add_wavenumber(
    sinkage: float,
    bow_down: float,
    open_sinkage: float,
    sinkage_weight: float,
    trim_weight: float,
    one_echo: float,
    other_echo: float,
) -> tuple[float, float, float]:
    """One more term of σ = Σ σ_j·K_j, of τ = Σ τ_j·K_j, and of σ₀ = Σ σ_j (derived).

        K_j = 2/(Y₊ + Y₋),    Y± = (ρ + t±)/(1 + ρ·t±),    t± = tanh(β·k_j·w±/L)

    In terms of the banks' echoes, that is (1 + E₊)(1 + E₋)/(1 − E₊·E₋).
    """
    k = (1 + one_echo) * (1 + other_echo) / (1 - one_echo * other_echo)
    return sinkage + sinkage_weight * k, bow_down + trim_weight * k, open_sinkage + sinkage_weight


@kernel
def slender(
    sinkage: float,
    bow_down: float,
    open_sinkage: float,
    length: float,
    beam: float,
    draft: float,
    block_coefficient: float,
    depth: float,
    speed: float,
    width: float,
    bank_slope: float,
    bank_height: float,
    offset: float,
    stern_term: float,
    blockage: float,
    mean_depth: float,
) -> tuple[float, bool, float, float, float, int]:
    """The deeper end's squat, whether it is in range, the squat at bow, midship and stern, and a status.

        Z = N·(C_b·B·T/L)·F²/β
        bow = Z·(σ + τ/2),    stern = Z·(σ − τ/2 + 0.23·(T/h)²·σ),    midship = (bow + stern)/2

    N is Schijf's drawdown over its linear limit (derived). It is taken for the banks' share of the blockage,
    m = max(1 − (σ₀/σ)², 0)·0.98·BT/A, where A is the section between the banks' tops. That share is our
    heuristic. The stern term is fitted, and lumps the boundary layer and the propeller at model scale.

    Range: a canal of mean width 1.2–1.8 L, blockage 0.04–0.09, Cb 0.64–0.81, L/B 5.5–7.7, h/T 1.1–2.2,
    F ≤ 0.52, and at most 0.75 of Schijf's speed, above which real ships trim by the stern.
    """
    bank, head = min(bank_height, depth), speed**2 / GRAVITY
    area = width * depth + 2 * bank_slope * bank * (depth - bank / 2)
    between_depth = depth - bank_slope * bank**2 / (
        width + 2 * bank_slope * bank
    )  # A over the surface's width
    m = max(1 - (open_sinkage / sinkage) ** 2, 0.0) * (midship_area(beam, draft) / area)
    f = head / between_depth
    if m < 1e-6 or f < 1e-12:
        nonlinear = (1 - m / 2) / (1 - m) ** 2
    else:
        nonlinear = (speed_past_hull(speed, m, between_depth) ** 2 * (1 / speed**2) - 1) * (1 - f) / (2 * m)

    f_squared = head / depth
    scale = nonlinear * (block_coefficient * beam * draft / length) * (f_squared / math.sqrt(1 - f_squared))
    bow = scale * (sinkage + bow_down / 2)
    stern = scale * (sinkage - bow_down / 2 + stern_term * (draft / depth) ** 2 * sinkage)

    usual_hull = within(block_coefficient, 0.64, 0.81) & within(length / beam, 5.5, 7.7)
    usual_canal = within((width + bank_slope * depth) / length, 1.2, 1.8) & within(blockage, 0.04, 0.09)
    usual_depth = within(depth / draft, 1.1, 2.2) & (bank_height >= depth)
    fastest = min(0.52**2 * depth, (0.75 * schijf_froude(blockage)) ** 2 * mean_depth)
    in_range = usual_hull & usual_canal & usual_depth & within(head, 0.0, fastest)

    nearer_wall = (width / 2 - abs(offset)) * (depth - head) + bank_slope * bank * (depth - bank / 2 - head)
    if not fits(beam + 2 * abs(offset), draft, depth, width, bank_slope, bank_height):
        status = DOES_NOT_FIT
    elif f >= 1 or nearer_wall <= 0 or math.isnan(nonlinear):
        status = CRITICAL_SPEED
    else:
        status = OK
    return max(bow, stern), in_range, bow, (bow + stern) / 2, stern, status


SLENDER = Method(slender, 512, "slender-body theory: a best estimate, at the end that sinks more")
