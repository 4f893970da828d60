"""Wind load, after Blendermann (1994)."""

import math
from typing import NamedTuple

import numpy as np

from kernels._jit import kernel
from kernels.channel._measured import measured_or
from kernels.constants import DEGREE
from kernels.lanes import copysign, floor, maximum, minimum, muladd, where

AIR_DENSITY = 1.225  # kg/m³
_CENTRE_TRAVEL = 0.18  # how far the centre of pressure moves aft, in overall lengths a radian
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(11))  # Taylor's, to 1e-17 up to π/2


class _ShipTypes(NamedTuple):
    """The kinds of ship whose wind coefficients are tabulated. An enum would add 0.2 ms to each call."""

    car_carrier: int = 0
    cargo: int = 1
    cargo_deck_containers: int = 2
    container: int = 3
    ferry: int = 4
    fishing: int = 5
    lng: int = 6
    offshore_supply: int = 7
    passenger: int = 8
    research: int = 9
    tanker_loaded: int = 10
    tanker_ballast: int = 11


SHIP_TYPES = _ShipTypes()

_TABLE = {  # drag abeam, ahead and astern, and the cross-force parameter
    SHIP_TYPES.car_carrier: (0.95, 0.55, 0.60, 0.80),
    SHIP_TYPES.cargo: (0.85, 0.65, 0.55, 0.40),
    SHIP_TYPES.cargo_deck_containers: (0.85, 0.55, 0.50, 0.40),
    SHIP_TYPES.container: (0.90, 0.55, 0.55, 0.40),
    SHIP_TYPES.ferry: (0.90, 0.45, 0.50, 0.80),
    SHIP_TYPES.fishing: (0.95, 0.70, 0.70, 0.40),
    SHIP_TYPES.lng: (0.70, 0.60, 0.65, 0.50),
    SHIP_TYPES.offshore_supply: (0.90, 0.55, 0.80, 0.55),
    SHIP_TYPES.passenger: (0.90, 0.40, 0.40, 0.80),
    SHIP_TYPES.research: (0.85, 0.55, 0.65, 0.60),
    SHIP_TYPES.tanker_loaded: (0.70, 0.90, 0.55, 0.40),
    SHIP_TYPES.tanker_ballast: (0.70, 0.75, 0.55, 0.40),
}
_ROWS = np.array([_TABLE[kind] for kind in SHIP_TYPES])


class Exposure(NamedTuple):
    """What the wind's load depends on, besides its angle off the bow."""

    pressure: float  # ½ρ_air·V_a²
    side: float  # C_t·A_L
    head: float  # C_l·A_F, for a wind from ahead of the beam
    stern: float  # C_l·A_F, for a wind from abaft the beam
    cross_force: float  # d
    centroid: float  # s_L
    length_overall: float


@kernel
def windage(
    ship_type: float,
    side_area: float,
    front_area: float,
    side_drag: float,
    head_drag: float,
    stern_drag: float,
    cross_force: float,
) -> tuple[float, float, float, float]:
    """The `side`, `head`, `stern` and `cross_force` of an `Exposure`. They are NaN for an unknown type."""
    c_t = c_head = c_stern = d = math.nan
    if 0.0 <= ship_type < len(_ROWS):
        row = int(ship_type)
        c_t, c_head, c_stern, d = _ROWS[row, 0], _ROWS[row, 1], _ROWS[row, 2], _ROWS[row, 3]
    return (
        measured_or(side_drag, c_t) * side_area,
        measured_or(head_drag, c_head) * front_area,
        measured_or(stern_drag, c_stern) * front_area,
        measured_or(cross_force, d),
    )


@kernel
def apparent_wind(
    wind_speed: float, wind_angle: float, wind_is_apparent: float, ground_speed: float, crab_angle: float
) -> tuple[float, float]:
    """The pressure of the wind on board, and its angle in radians off the bow before any drift.

    A true wind has the components (V cos ψ + ground speed, V sin ψ) along and across the channel.
    """
    is_true = 1.0 - wind_is_apparent
    angle = DEGREE * (wind_angle - 360.0 * floor(wind_angle / 360.0 + 0.5))
    along, across = wind_speed * math.cos(angle) + is_true * ground_speed, wind_speed * math.sin(angle)
    return 0.5 * AIR_DENSITY * (along**2 + across**2), math.atan2(across, along) - is_true * crab_angle


@kernel
def _acute_sine(angle: float) -> float:
    """The sine up to π/2. The search's innermost loop cannot afford to reduce a general angle."""
    z, c = angle * angle, _SINE
    z2 = z * z
    odd = muladd(muladd(muladd(muladd(c[9], z2, c[7]), z2, c[5]), z2, c[3]), z2, c[1])
    even = muladd(muladd(muladd(muladd(muladd(c[10], z2, c[8]), z2, c[6]), z2, c[4]), z2, c[2]), z2, c[0])
    return angle * muladd(odd, z, even)


@kernel
def blendermann(angle: float, wind: Exposure) -> tuple[float, float]:
    """The side force of a wind from θ = `angle` off the bow, and how far ahead of amidships it acts.

        Y = −½ρ_air·V_a²·A_L·C_t·sin θ / [1 − ½d·(1 − C_l·A_F/(C_t·A_L))·sin²2θ]
        x = s_L − 0.18·L_oa·(|θ| − π/2)

    Range: any direction, for the tabulated types of ship. `angle` may be given within ±2π.
    Source: Blendermann (1994), transcribed from open implementations.
    """
    off_bow = minimum(abs(angle), 2.0 * math.pi - abs(angle))
    sine = copysign(_acute_sine(minimum(off_bow, math.pi - off_bow)), angle * (math.pi - abs(angle)))
    double_sine_squared = 4.0 * sine * sine * (1.0 - sine * sine)
    side, end = wind.side, where(off_bow <= 0.5 * math.pi, wind.head, wind.stern)
    divisor = side - 0.5 * wind.cross_force * (side - end) * double_sine_squared  # the bracket × C_t·A_L
    force = -wind.pressure * side * side * sine / divisor
    return force, wind.centroid - _CENTRE_TRAVEL * wind.length_overall * (off_bow - 0.5 * math.pi)


@kernel
def wind_curvature(wind: Exposure, pivot: float) -> float:
    """A bound, at any angle, on the second derivative of the wind's moment about x = `pivot`.

    It is the product rule on sin θ, u = 1/(1 − m·s) and the lever, where m = ½d·(1 − C_l·A_F/(C_t·A_L)), and
    s = sin²2θ has |s′| ≤ 2 and |s″| ≤ 8. The moment's slope is continuous: m jumps only where s = s′ = 0,
    and the lever turns only where sin θ = 0.
    """
    scale = 0.5 * wind.cross_force / wind.side
    head, stern = scale * (wind.side - wind.head), scale * (wind.side - wind.stern)
    m = maximum(abs(head), abs(stern))
    u = 1.0 / (1.0 - maximum(0.0, maximum(head, stern)))
    slope = 2.0 * m * u * u
    bend = 4.0 * slope * (1.0 + m * u)
    travel = _CENTRE_TRAVEL * wind.length_overall
    lever = abs(wind.centroid - pivot) + 0.5 * math.pi * travel
    return wind.pressure * wind.side * ((u + 2.0 * slope + bend) * lever + 2.0 * (u + slope) * travel)
