"""The rudder behind its propeller, and the helm that holds the ship."""

import math

from kernels._jit import kernel
from kernels.channel._codes import CANNOT_HOLD, HELM_OVER_LIMIT, OK
from kernels.channel._fairway import WATER_DENSITY
from kernels.channel._measured import measured_or
from kernels.constants import DEGREE

_VISCOSITY = 1.19e-6  # m²/s, of sea water at 15 °C
_FORM_FACTOR = 1.25
_USEFUL_THRUST = 0.8  # one less the thrust deduction


@kernel
def ittc_thrust(length: float, beam: float, draft: float, block_coefficient: float, speed: float) -> float:
    """The thrust that holds the speed against viscous resistance.

        thrust = 1.25·C_F·½ρU²·L(1.7T + C_b·B)/0.8        C_F = 0.075/(log₁₀(UL/ν) − 2)²

    Range: calm, deep water.
    Source: the ITTC 1957 friction line, with a usual form factor, wetted area and thrust deduction.
    """
    friction = 0.075 / (math.log10(length / _VISCOSITY * speed) - 2.0) ** 2
    wetted_area = length * (1.7 * draft + block_coefficient * beam)
    return _FORM_FACTOR / _USEFUL_THRUST * 0.5 * WATER_DENSITY * wetted_area * friction * speed**2


@kernel
def hull_share_estimate(block_coefficient: float) -> float:
    """a_H, the side force that the rudder induces on the hull for each unit of its own."""
    return 0.627 * block_coefficient - 0.153


@kernel
def steering_centre_estimate(length: float, rudder_hull_share: float) -> float:
    """x_e, where the rudder's force at −0.5L and the hull's share of it at −0.4L act together."""
    return -length * (0.5 + 0.4 * rudder_hull_share) / (1.0 + rudder_hull_share)


@kernel
def mmg_rudder(
    drift: float,
    length: float,
    beam: float,
    block_coefficient: float,
    speed: float,
    thrust: float,
    propeller_diameter: float,
    rudder_area: float,
    rudder_height: float,
    rudder_hull_share: float,
    wake_fraction: float,
    wake_ratio: float,
    race_factor: float,
    flow_straightening: float,
    rudder_lift_slope: float,
) -> tuple[float, float, float]:
    """K, u_R and v_R in the rudder's side force Y_R = −K·sin(δ − φ)·cos δ, where φ = atan(v_R/u_R).

        u_P = (1 − w)·U·cos β        C_T = thrust/(½ρ·u_P²·πD²/4)
        u_R = ε·u_P·√(η[1 + κ(√(1 + C_T) − 1)]² + 1 − η)        v_R = Uγβ
        K = (1 + a_H)·½ρ·A_R·f_α·(u_R² + v_R²)

    Range: one rudder behind one propeller, going ahead, and short of stall.
    Source: the MMG standard method and its usual estimates, transcribed from open implementations.
    """
    aspect = rudder_height**2 / rudder_area
    w = measured_or(wake_fraction, 0.5 * block_coefficient - 0.05)
    epsilon = measured_or(wake_ratio, 2.26 - 1.82 * (1.0 - w))
    kappa = measured_or(race_factor, 0.55 / epsilon)
    gamma = measured_or(flow_straightening, 2.06 * block_coefficient * beam / length + 0.14)
    f_alpha = measured_or(rudder_lift_slope, 6.13 * aspect / (aspect + 2.25))
    eta = min(1.0, propeller_diameter / rudder_height)

    beta = DEGREE * drift
    u_p = (1.0 - w) * speed * math.cos(beta)
    disc = 0.25 * math.pi * propeller_diameter**2
    far_race = math.sqrt(u_p**2 + thrust / (0.5 * WATER_DENSITY * disc))  # u_P·√(1 + C_T)
    race = u_p + kappa * (far_race - u_p)
    u_r = epsilon * math.sqrt(eta * race**2 + (1.0 - eta) * u_p**2)
    v_r = gamma * speed * beta
    power = (1.0 + rudder_hull_share) * 0.5 * WATER_DENSITY * rudder_area * f_alpha * (u_r**2 + v_r**2)
    return power, u_r, v_r


@kernel
def holding_helm(
    side_force: float, rudder_power: float, inflow_along: float, inflow_across: float, helm_limit: float
) -> tuple[float, float, float, float]:
    """The helm in degrees whose force cancels `side_force`, the force that is lacking, a status and flags.

    The rudder gives −K·sin(δ − φ)·cos δ = −½K[sin(2δ − φ) − sin φ]. So z = sin(2δ − φ) = 2Y/K + sin φ.
    If |z| > 1 no helm serves, and the best one falls short by ½K(|z| − 1).
    """
    z = 2.0 * side_force / rudder_power + inflow_across / math.sqrt(inflow_along**2 + inflow_across**2)
    if abs(z) > 1.0:
        return math.nan, 0.5 * rudder_power * (abs(z) - 1.0), float(CANNOT_HOLD), 0.0
    helm = 0.5 / DEGREE * (math.atan2(inflow_across, inflow_along) + math.asin(z))
    lacking = math.nan if math.isnan(z) else 0.0
    return helm, lacking, float(OK), float(HELM_OVER_LIMIT if abs(helm) > helm_limit else 0)
