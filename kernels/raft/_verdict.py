"""Whether a raft stops, and what to be careful of."""

import math

from kernels._jit import kernel
from kernels.raft import _codes as codes


@kernel
def status(
    draft: float,
    depth: float,
    resistance: float,
    current: float,
    drop_speed: float,
    speed_1: float,
    speed_2: float,
    speed_2_full: float,
    driving_force: float,
    braking_force: float,
    holding_force: float,
) -> int:
    """The status. The raft must stop both with the paper's added mass and with the full one."""
    if draft >= depth:
        return codes.AGROUND
    if speed_1 <= 0.0:
        return codes.NO_HEADWAY
    lag = current - drop_speed
    too_fast = max(speed_2, speed_2_full) > drop_speed
    if too_fast and braking_force - driving_force <= resistance * lag * abs(lag):
        return codes.NEVER_SLOWS
    if holding_force < abs(resistance * current * current + driving_force):
        return codes.CANNOT_HOLD
    return codes.OK


@kernel
def stop_flags(
    current: float,
    drop_speed: float,
    speed_2: float,
    fast_share: float,
    slow_share: float,
    holding_force: float,
    rigging_strength: float,
    brake_anchors: float,
    hold_anchors: float,
    brakes_needed: float,
    holds_needed: float,
) -> int:
    """The cautions about the stop and the anchors."""
    flags = 0
    if speed_2 <= 0.0:
        flags |= codes.STOPS_EARLY
    if fast_share < 0.0 or (slow_share < 0.0 and min(speed_2, current) > drop_speed):
        flags |= codes.ADDED_MASS_CLIPPED
    if holding_force > rigging_strength:
        flags |= codes.RIGGING_OVERLOADED
    if brake_anchors < brakes_needed or hold_anchors < holds_needed:
        flags |= codes.FEW_ANCHORS
    return flags


@kernel
def input_flags(
    raft_mass: float,
    length: float,
    width: float,
    draft: float,
    timber_density: float,
    water_density: float,
    slope_force: float,
    slope: float,
    current: float,
) -> int:
    """The cautions about the inputs. A river that flows has a slope, and leaving it out shortens the stop."""
    flags = 0
    if math.isnan(slope_force) and math.isnan(slope) and current > 0.0:
        flags |= codes.NO_SLOPE
    if raft_mass > water_density * length * width * draft or timber_density > water_density:
        flags |= codes.CANNOT_FLOAT
    return flags
