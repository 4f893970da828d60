"""Wind load, after Blendermann (1994)."""

import math
from typing import NamedTuple

import numpy as np

from kernels._jit import kernel
from kernels.constants import DEGREE
from kernels.elementary import atan2, sincos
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
    """What the wind's load depends on besides the drift."""

    force: float  # N, if the apparent wind were abeam
    angle: float  # rad, of the apparent wind at no drift, within ±π
    is_apparent: float  # 1 if that angle is off the bow, and so does not change with drift
    head_peaking: float
    stern_peaking: float
    centroid: float
    length_overall: float


@kernel
def wind_estimates(ship_type: float) -> tuple[float, float, float, float]:
    """C_t, C_l for a head and for a stern wind, and d; NaN for an unknown type."""
    if not 0.0 <= ship_type < len(_ROWS):
        return math.nan, math.nan, math.nan, math.nan
    row = int(ship_type)
    return _ROWS[row, 0], _ROWS[row, 1], _ROWS[row, 2], _ROWS[row, 3]


@kernel
def windage(
    side_area: float,
    front_area: float,
    side_drag: float,
    head_drag: float,
    stern_drag: float,
    cross_force: float,
) -> tuple[float, float, float]:
    """The drag area A_L·C_t, and m = ½d(1 − C_l·A_F/(C_t·A_L)) for a head and for a stern wind."""
    drag_area = side_area * side_drag
    ratio = front_area / drag_area
    half = 0.5 * cross_force
    return drag_area, half * (1.0 - head_drag * ratio), half * (1.0 - stern_drag * ratio)


@kernel
def apparent_wind(
    wind_speed: float, wind_angle: float, wind_is_apparent: float, speed: float
) -> tuple[float, float]:
    """The pressure and the angle, in radians, of the wind with components (V cos ψ + U, V sin ψ)."""
    sine, cosine = sincos(DEGREE * (wind_angle - 360.0 * floor(wind_angle / 360.0 + 0.5)))
    along = wind_speed * cosine + (1.0 - wind_is_apparent) * speed
    across = wind_speed * sine
    return 0.5 * AIR_DENSITY * (along * along + across * across), atan2(across, along)


@kernel
def _acute_sine(angle: float) -> float:
    """The sine up to π/2. The search's innermost loop cannot afford to reduce a general angle."""
    z, c = angle * angle, _SINE
    z2 = z * z
    odd = muladd(muladd(muladd(muladd(c[9], z2, c[7]), z2, c[5]), z2, c[3]), z2, c[1])
    even = muladd(muladd(muladd(muladd(muladd(c[10], z2, c[8]), z2, c[6]), z2, c[4]), z2, c[2]), z2, c[0])
    return angle * muladd(odd, z, even)


@kernel
def wind_load(drift: float, wind: Exposure) -> tuple[float, float]:
    """The side force Y = −F·sin θ/(1 − m·sin²2θ), and where it acts: s_L − 0.18·L_oa(|θ| − π/2)."""
    angle = wind.angle - (1.0 - wind.is_apparent) * drift
    off_bow = minimum(abs(angle), 2.0 * math.pi - abs(angle))
    peaking = where(off_bow <= 0.5 * math.pi, wind.head_peaking, wind.stern_peaking)
    sine = copysign(_acute_sine(minimum(off_bow, math.pi - off_bow)), angle * (math.pi - abs(angle)))
    square = sine * sine
    force = -wind.force * sine / (1.0 - 4.0 * peaking * square * (1.0 - square))
    return force, wind.centroid - _CENTRE_TRAVEL * wind.length_overall * (off_bow - 0.5 * math.pi)


@kernel
def wind_curvature(wind: Exposure, pivot: float) -> float:
    """A bound, at any drift, on the second derivative of the wind's moment about x = `pivot`.

    It is the product rule on sin θ, u = 1/(1 − m·s) and the lever, where s = sin²2θ has |s′| ≤ 2 and
    |s″| ≤ 8. The moment's slope is continuous: m jumps only where s = s′ = 0, and the lever turns only
    where sin θ = 0.
    """
    m = maximum(abs(wind.head_peaking), abs(wind.stern_peaking))
    u = 1.0 / (1.0 - maximum(0.0, maximum(wind.head_peaking, wind.stern_peaking)))
    slope = 2.0 * m * u * u
    bend = 4.0 * slope * (1.0 + m * u)
    travel = _CENTRE_TRAVEL * wind.length_overall
    lever = abs(wind.centroid - pivot) + 0.5 * math.pi * travel
    bound = (u + 2.0 * slope + bend) * lever + 2.0 * (u + slope) * travel
    return (1.0 - wind.is_apparent) * wind.force * bound
