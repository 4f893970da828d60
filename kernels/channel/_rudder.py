"""The rudder behind its propeller, by the MMG standard method and its usual estimates."""

import math

from kernels._jit import kernel
from kernels.channel._codes import CANNOT_HOLD, HELM_OVER_LIMIT, OK
from kernels.channel._water import WATER_DENSITY
from kernels.constants import DEGREE
from kernels.elementary import asin, atan2, cos, log
from kernels.lanes import sqrt

_VISCOSITY = 1.19e-6  # m²/s, of sea water at 15 °C
_FORM_FACTOR = 1.25
_USEFUL_THRUST = 0.8  # one less the thrust deduction
_PER_DECADE = 1 / math.log(10)


@kernel
def rudder_estimates(
    length: float, beam: float, block_coefficient: float, rudder_area: float, rudder_height: float
) -> tuple[float, float, float, float]:
    """The wake fraction w, the hull's share a_H, the flow straightening γ, and the lift slope."""
    aspect = rudder_height * rudder_height / rudder_area
    return (
        0.5 * block_coefficient - 0.05,
        0.627 * block_coefficient - 0.153,
        2.06 * block_coefficient * beam / length + 0.14,
        6.13 * aspect / (aspect + 2.25),
    )


@kernel
def wake_ratio_estimate(wake_fraction: float) -> float:
    """ε, the inflow at the rudder over that at the propeller."""
    return 2.26 - 1.82 * (1.0 - wake_fraction)


@kernel
def race_factor_estimate(wake_ratio: float) -> float:
    """κ, how far the propeller's race has developed at the rudder."""
    return 0.55 / wake_ratio


@kernel
def steering_centre_estimate(length: float, rudder_hull_share: float) -> float:
    """x_e, where the rudder's force at −0.5L and the hull's share of it at −0.4L act together."""
    return -length * (0.5 + 0.4 * rudder_hull_share) / (1.0 + rudder_hull_share)


@kernel
def thrust_estimate(
    length: float, beam: float, draft: float, block_coefficient: float, speed: float
) -> float:
    """The thrust that holds the speed against viscous resistance, by the ITTC 1957 friction line."""
    decades = _PER_DECADE * log(speed * length / _VISCOSITY) - 2.0
    wetted_area = length * (1.7 * draft + block_coefficient * beam)
    resistance = _FORM_FACTOR * 0.075 / (decades * decades) * 0.5 * WATER_DENSITY * wetted_area
    return resistance * speed * speed / _USEFUL_THRUST


@kernel
def holding_helm(
    drift: float,
    side_force: float,
    speed: float,
    thrust: float,
    propeller_diameter: float,
    rudder_area: float,
    rudder_height: float,
    rudder_lift_slope: float,
    rudder_hull_share: float,
    wake_fraction: float,
    wake_ratio: float,
    race_factor: float,
    flow_straightening: float,
    helm_limit: float,
) -> tuple[float, float, float]:
    """The helm, in degrees, whose force cancels `side_force`, then a status and flags.

    The rudder gives −K·sin(δ − φ)·cos δ = −½K[sin(2δ − φ) − sin φ], with φ the angle of its inflow.
    So z = sin(2δ − φ) = 2Y/K + sin φ, and no helm serves if |z| > 1.
    """
    beta = DEGREE * drift
    inflow = (1.0 - wake_fraction) * speed * cos(beta)
    disc = 0.25 * math.pi * propeller_diameter * propeller_diameter
    far_race = sqrt(inflow * inflow + thrust / (0.5 * WATER_DENSITY * disc))  # u_P·√(1 + C_T)
    race = inflow + race_factor * (far_race - inflow)
    washed = min(1.0, propeller_diameter / rudder_height)
    along = wake_ratio * sqrt(washed * race * race + (1.0 - washed) * inflow * inflow)
    across = speed * flow_straightening * beta
    flow_squared = along * along + across * across
    power = (1.0 + rudder_hull_share) * 0.5 * WATER_DENSITY * rudder_area * rudder_lift_slope * flow_squared
    z = 2.0 * side_force / power + across / sqrt(flow_squared)

    lost = abs(z) > 1.0
    helm = math.nan if lost else 0.5 / DEGREE * (atan2(across, along) + asin(z))
    return helm, float(CANNOT_HOLD if lost else OK), float(HELM_OVER_LIMIT if abs(helm) > helm_limit else 0)
