"""The forces on a raft, and the anchors that hold them.

Numbers in brackets are the paper's equations, which are as printed. An input that is left out is NaN.
"""

import math

from kernels._jit import kernel
from kernels.constants import GRAVITY
from kernels.lanes import floor

_BARK = 1.12  # a log's mass with its bark, over its mass without
_CABLE_DEPTHS = 10.0


@kernel
def loads(
    mass: float,
    timber_volume: float,
    timber_density: float,
    wind_force: float,
    slope_force: float,
    slope: float,
) -> tuple[float, float]:
    """The raft's mass M = 1.12·ρ_timber·volume (14), and the force P = wind + M·g·slope (24)."""
    if math.isnan(mass):
        mass = _BARK * timber_density * timber_volume
    if math.isnan(slope_force):
        slope_force = 0.0 if math.isnan(slope) else mass * GRAVITY * slope
    return mass, wind_force + slope_force


@kernel
def starting_speed(
    tow_speed: float,
    tow_force: float,
    driving_force: float,
    current: float,
    resistance: float,
    shallow_water_factor: float,
    towline_factor: float,
    wave_factor: float,
) -> float:
    """v₁ = v_c + √((force + P)/rφ) (8, 9), unless it is given. A head wind can turn the root's sign."""
    if not math.isnan(tow_speed):
        return tow_speed
    pull = tow_force + driving_force
    through_water = math.sqrt(abs(pull) / (resistance * shallow_water_factor * towline_factor * wave_factor))
    return current + math.copysign(through_water, pull)


@kernel
def cable_length(depth: float) -> float:
    return _CABLE_DEPTHS * depth


@kernel
def anchor_force(mass: float, grip: float) -> float:
    """What one anchor holds: F = grip·mass·g (4, 7). The grip comes from trials of that anchor and bed."""
    return grip * mass * GRAVITY


@kernel
def _count(anchors: float) -> float:
    """The next whole number, and at least 1. Rounding error alone does not add an anchor."""
    return max(-floor(-anchors * (1.0 - 1e-12)), 1.0)


@kernel
def anchors_needed(
    resistance: float,
    current: float,
    drop_speed: float,
    driving_force: float,
    safety_factor: float,
    brake_force: float,
    hold_force: float,
) -> tuple[float, float]:
    """The counts of brake anchors and of holding anchors, where R′ = r·(v_c − v_d)² (2).

        n_b = ⌈s·(R′ + P)/F_b⌉ (3),    n_h = ⌈s·(r·v_c² − R′ + P)/F_h⌉ (5)

    Both equations count P. Under a head wind that takes it off twice, and can leave too few anchors to hold
    the raft at rest. The holding anchors then make up the difference.
    """
    lag = max(current - drop_speed, 0.0)
    drag, at_rest = resistance * lag * lag, resistance * current * current + driving_force
    brakes = _count(safety_factor * (drag + driving_force) / brake_force)
    left = max(safety_factor * (at_rest - drag), safety_factor * abs(at_rest) - brakes * brake_force)
    return brakes, _count(left / hold_force)


@kernel
def as_needed(needed: float) -> float:
    return needed


@kernel
def anchor_forces(
    brake_anchors: float, brake_force: float, hold_anchors: float, hold_force: float
) -> tuple[float, float]:
    """What the brake anchors hold together (28), and what all the anchors hold: the rigging's peak load."""
    return brake_anchors * brake_force, brake_anchors * brake_force + hold_anchors * hold_force
