"""The steps of the `river_squat` model. Every method is a coefficient times the square of a speed.

Symbols: L the total length, B beam, T the larger draft, C_b block coefficient, h depth, W width, V speed
through the water. Each formula gives the squat at the stern.
"""

import math

from kernels._jit import kernel
from kernels.constants import GRAVITY
from kernels.lanes import maximum, minimum, sqrt, where
from kernels.squat._steps import SLACK, barrass_open, outside, schijf_speed_squared, section

# A method's bit both chooses it and flags that it is outside its range.
POLUNIN, SUKHOMEL, SHANCHUROV, VGAVT, PAVLENKO = 1, 2, 4, 8, 16
BARRASS_OPEN, BARRASS_CONFINED, BARRASS_RIVER = 32, 64, 128
NEGATIVE_CLEARANCE = 256
SHANCHUROV_FITTED, VGAVT_FITTED, PAVLENKO_FITTED = 512, 1024, 2048
LONG_PUSHER = 4096
DEFAULT_METHODS = POLUNIN | SUKHOMEL | SHANCHUROV | VGAVT

STERN, LEVEL, BOW = 0, 1, 2  # the end that sinks most

BLOCK_COEFFICIENT = 0.85
STERN_FACTOR = 1.2
CONFINED_FACTOR = 2.0
POLUNIN_A, POLUNIN_B = 0.04, 0.35  # recalled
SHANCHUROV_C, VGAVT_C, PAVLENKO_C = 0.00101, 0.158, 0.016  # fitted to the paper's first two tables

_KM_PER_HOUR = 3.6  # in 1 m/s


@kernel
def flags_of(methods: int) -> int:
    """The flags that `methods` can raise: their own bits, and those for their fitted coefficients."""
    return methods | (methods & (SHANCHUROV | VGAVT | PAVLENKO)) * (SHANCHUROV_FITTED // SHANCHUROV)


@kernel
def same(value: float) -> float:
    return value


@kernel
def has_pusher(pusher_length: float) -> float:
    return where(pusher_length > 0, 1.0, 0.0)


@kernel
def convoy(
    length: float, pusher_length: float, beam: float, draft: float, pusher_draft: float
) -> tuple[float, float, float]:
    """T, L/B, and the pusher's share of L."""
    total = length + pusher_length
    return maximum(draft, pusher_draft), total / beam, pusher_length / total


@kernel
def _ramp(x: float, start: float, end: float) -> float:
    return minimum(maximum((x - start) * (1 / (end - start)), 0.0), 1.0)


@kernel
def sukhomel_k(length: float, pusher_length: float, beam: float) -> float:
    """The printed table of k against L/B, interpolated, and held at its ends."""
    ratio = (length + pusher_length) / beam
    return (
        1.32
        + (1.27 - 1.32) * _ramp(ratio, 4.0, 5.0)
        + (1.23 - 1.27) * _ramp(ratio, 5.0, 6.0)
        + (1.19 - 1.23) * _ramp(ratio, 6.0, 7.0)
        + (1.17 - 1.19) * _ramp(ratio, 7.0, 8.0)
        + (1.15 - 1.17) * _ramp(ratio, 8.0, 9.0)
        + (1.10 - 1.15) * _ramp(ratio, 9.0, 12.0)
    )


@kernel
def polunin(draft_ratio: float, a: float, b: float) -> float:
    return (a + b * draft_ratio) / GRAVITY


@kernel
def sukhomel(draft_ratio: float, k: float, stern_factor: float) -> float:
    deep = 1.4 * draft_ratio < 1 - SLACK
    return stern_factor * (k * k - 1) / (2 * GRAVITY) * where(deep, sqrt(draft_ratio), 1.0)


@kernel
def shanchurov(draft_ratio: float, c: float) -> float:
    deep = 1.6 * draft_ratio < 1 - SLACK
    return c * sqrt(draft_ratio) * _KM_PER_HOUR**2 * where(deep, 1.0, 1.2)


@kernel
def vgavt(draft_ratio: float, rake_gap: float, c: float) -> float:
    return c * sqrt(draft_ratio) / GRAVITY * where(rake_gap != 0, 1.15, 1.0)


@kernel
def pavlenko(draft_ratio: float, c: float) -> float:
    return c * sqrt(draft_ratio) / GRAVITY


@kernel
def river_methods(
    deepest_draft: float,
    depth: float,
    slenderness: float,
    rake_gap: float,
    stern_factor: float,
    sukhomel_k: float,
    polunin_a: float,
    polunin_b: float,
    shanchurov_c: float,
    vgavt_c: float,
    pavlenko_c: float,
) -> tuple[float, float, float, float, float, float]:
    """The coefficients of the five river methods, and their flags."""
    ratio = deepest_draft / depth
    beyond_tables = outside(ratio, 0.5, 0.9)
    cautions = (
        where(outside(ratio, 0.4, 0.9), POLUNIN, 0)
        + where(outside(slenderness, 4.0, 12.0), SUKHOMEL, 0)
        + where(beyond_tables | outside(slenderness, 5.0, 9.0), SHANCHUROV, 0)
        + where(beyond_tables, VGAVT | PAVLENKO, 0)
        + where(shanchurov_c == SHANCHUROV_C, SHANCHUROV_FITTED, 0)
        + where(vgavt_c == VGAVT_C, VGAVT_FITTED, 0)
        + where(pavlenko_c == PAVLENKO_C, PAVLENKO_FITTED, 0)
    )
    return (
        polunin(ratio, polunin_a, polunin_b),
        sukhomel(ratio, sukhomel_k, stern_factor),
        shanchurov(ratio, shanchurov_c),
        vgavt(ratio, rake_gap, vgavt_c),
        pavlenko(ratio, pavlenko_c),
        cautions,
    )


@kernel
def barrass_methods(
    beam: float, deepest_draft: float, block_coefficient: float, depth: float, width: float
) -> tuple[float, float, float, float]:
    """Barrass's coefficients for open water, a canal and a river, and their flags.

    The river factor uses B·T, as the paper prints it, and not the midship area.
    """
    coefficient = barrass_open(block_coefficient)
    factor = 6 * beam * deepest_draft / (width * depth) + 0.4
    beyond = outside(depth / deepest_draft, 1.1, 1.4) | outside(block_coefficient, 0.5, 0.9)
    cautions = where(beyond, BARRASS_OPEN | BARRASS_CONFINED, 0)
    cautions += where(beyond | outside(factor, 1.0, math.inf), BARRASS_RIVER, 0)
    return coefficient, CONFINED_FACTOR * coefficient, factor * coefficient, cautions


@kernel
def channel(beam: float, deepest_draft: float, depth: float, width: float) -> tuple[float, float, float]:
    """Schijf's limiting speed, which is √(gh) in open water; its inverse; and h − T."""
    critical = sqrt(schijf_speed_squared(*section(beam, deepest_draft, depth, width, 0.0)))
    return critical, 1 / critical, depth - deepest_draft


@kernel
def envelope(a: float, b: float, c: float, d: float, e: float, f: float, g: float, h: float) -> float:
    """The largest of the chosen methods' squats; the others are given as 0."""
    return maximum(maximum(maximum(a, b), maximum(c, d)), maximum(maximum(e, f), maximum(g, h)))


@kernel
def keel(
    largest: float, pusher_share: float, draft: float, pusher_draft: float, depth: float
) -> tuple[float, float, float, float, float]:
    """The squat; the barge's by the paper and by a straight keel; the least clearance; and flags."""
    linear = largest * (1 - pusher_share * (1 / 3))
    clearance = minimum(depth - draft - linear, depth - pusher_draft - largest)
    flags = where(clearance < 0, NEGATIVE_CLEARANCE, 0) + where(pusher_share > 0.5, LONG_PUSHER, 0)
    return largest, largest * (1 - 2 * pusher_share), linear, clearance, flags


@kernel
def regime(speed: float, depth: float, deepest_draft: float) -> tuple[float, float]:
    """The depth Froude number, and the depth 4T + 3V²/g below which shallow water matters."""
    return speed / sqrt(GRAVITY * depth), 4 * deepest_draft + 3 * speed * speed / GRAVITY


@kernel
def sinking_end(block_coefficient: float, trim: float) -> float:
    """Barrass's rule: the end already down; on even keel a full hull's bow or a fine hull's stern."""
    even_keel = where(block_coefficient > 0.7, BOW, where(block_coefficient < 0.7, STERN, LEVEL))
    return where(trim > 0, STERN, where(trim < 0, BOW, even_keel))
