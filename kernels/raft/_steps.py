"""The steps of a raft's stop. Equation numbers are the paper's, and an input that is left out is NaN."""

from kernels._jit import kernel
from kernels.constants import GRAVITY
from kernels.elementary import atan, cbrt, log
from kernels.lanes import copysign, floor, isnan, maximum, minimum, sqrt

OK = 0
NEVER_SLOWS = 1
CANNOT_HOLD = 2
AGROUND = 3
NO_HEADWAY = 4
INVALID = 5

STOPS_EARLY = 1
ADDED_MASS_CLIPPED = 2
RIGGING_OVERLOADED = 4
FEW_ANCHORS = 8
NO_SLOPE = 16
CANNOT_FLOAT = 32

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
    """The raft's mass M (14), and the force P of the wind and the river's slope (24)."""
    whole = _BARK * timber_density * timber_volume if isnan(mass) else mass
    downhill = 0.0 if isnan(slope) else whole * GRAVITY * slope
    return whole, wind_force + (downhill if isnan(slope_force) else slope_force)


@kernel
def slope_flag(slope_force: float, slope: float, current: float) -> float:
    """A river that flows has a slope, and leaving it out shortens the stop."""
    return float(NO_SLOPE * (isnan(slope_force) & isnan(slope) & (current > 0.0)))


@kernel
def buoyancy_flag(
    raft_mass: float, length: float, width: float, draft: float, timber_density: float, water_density: float
) -> float:
    heavy = (raft_mass > water_density * length * width * draft) | (timber_density > water_density)
    return float(CANNOT_FLOAT * heavy)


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
    pull = tow_force + driving_force
    through_water = sqrt(abs(pull) / (resistance * shallow_water_factor * towline_factor * wave_factor))
    return current + copysign(through_water, pull) if isnan(tow_speed) else tow_speed


@kernel
def cable_length(depth: float) -> float:
    return _CABLE_DEPTHS * depth


@kernel
def anchor_force(mass: float, grip: float) -> float:
    """What one anchor holds (4, 7)."""
    return grip * mass * GRAVITY


@kernel
def _count(anchors: float) -> float:
    """The next whole number, and at least 1. Rounding error alone does not add an anchor."""
    return maximum(-floor(-anchors * (1.0 - 1e-12)), 1.0)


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
    """The counts of brake anchors (3) and of holding anchors (5).

    Both equations count P. Under a head wind that takes it off twice, and can leave too few anchors to hold
    the raft at rest. The holding anchors then make up the difference.
    """
    lag = maximum(current - drop_speed, 0.0)
    drag, at_rest = resistance * lag * lag, resistance * current * current + driving_force
    brakes = _count(safety_factor * (drag + driving_force) / brake_force)
    left = maximum(safety_factor * (at_rest - drag), safety_factor * abs(at_rest) - brakes * brake_force)
    return brakes, _count(left / hold_force)


@kernel
def as_needed(needed: float) -> float:
    return needed


@kernel
def anchor_forces(
    brake_anchors: float, brake_force: float, hold_anchors: float, hold_force: float
) -> tuple[float, float]:
    """What the brake anchors hold together (28), and what all the anchors hold."""
    return brake_anchors * brake_force, brake_anchors * brake_force + hold_anchors * hold_force


@kernel
def relative_width(
    length: float, width: float, draft: float, timber_density: float, water_density: float
) -> float:
    """C = B/∛(LBT·ρ_timber/ρ_water) (16)."""
    return width / cbrt(length * width * draft * timber_density / water_density)


@kernel
def added_masses(
    relative_width: float,
    added_mass_fast: float,
    added_mass_slow: float,
    current: float,
    drop_speed: float,
    resistance: float,
    braking_force: float,
    driving_force: float,
) -> tuple[float, float]:
    """n while faster than the river (15) and while slower (39), unless given. Either can be negative."""
    c, w = relative_width, sqrt((braking_force - driving_force) / resistance)
    slow = 1.0 + (0.469 * c - 0.369) + (0.564 * c - 0.648) * (current + drop_speed) / (2.0 * w)
    return (
        0.443 * c - 0.137 if isnan(added_mass_fast) else added_mass_fast,
        slow if isnan(added_mass_slow) else added_mass_slow,
    )


@kernel
def moving_mass(raft_mass: float, added_mass: float) -> float:
    """M(1 + n) (13)."""
    return raft_mass * (1.0 + maximum(added_mass, 0.0))


@kernel
def speed_after_digging(
    moving_mass_fast: float,
    speed_1: float,
    current: float,
    resistance: float,
    braking_force: float,
    driving_force: float,
    brake_dig_length: float,
) -> float:
    """v₂ from M_d(v₂² − v₁²)/2l = P − n_b·F_b/2 − r·ū|ū| (18), or 0 if the raft stops within l.

    The equation is a quadratic in ū = (v₁ + v₂)/2 − v_c on each side of ū = 0, and rises with v₂.
    """
    inertia, force = 2.0 * moving_mass_fast / brake_dig_length, driving_force - 0.5 * braking_force
    b, c = inertia * (2.0 * current - speed_1), inertia * current * (current - speed_1) - force
    a = inertia + (-resistance if (b > 0.0) & (c > 0.0) else resistance)
    root = sqrt(b * b - 4.0 * a * c)
    mean = -2.0 * c / (b + root) if b > 0.0 else (root - b) / (2.0 * a)
    least = 0.5 * speed_1 - current
    stops = resistance * least * abs(least) - 0.25 * inertia * speed_1 * speed_1 >= force
    return 0.0 if stops else maximum(2.0 * (mean + current) - speed_1, 0.0)


@kernel
def slowing(
    mass: float, resistance: float, net_force: float, current: float, start: float, end: float
) -> tuple[float, float]:
    """The distance and time to slow from `start` to `end`, both on one side of the current (29-38).

    With u = v − v_c and q = ±F/r, signed as u: t = ±(M_d/r)·∫du/(q + u²). The integral is z·atan(√x)/√x with
    z = (u_a − u_b)/(q + u_a·u_b) and x = qz², which turns into atanh for x < 0. So one form serves both
    stages, and also anchors that are weaker than the wind and slope, when drag does the braking.
    """
    a, b = start - current, end - current
    side = copysign(1.0, a + b)
    q = side * net_force / resistance
    z = (a - b) / (q + a * b)
    x = q * z * z
    root = sqrt(abs(x))
    ratio = (atan(root) if x > 0.0 else 0.5 * log((1.0 + root) / (1.0 - root))) / root
    ratio = 1.0 - x * (1 / 3 - x * (1 / 5 - x * (1 / 7))) if abs(x) < 1e-4 else ratio
    scale = side * mass / resistance
    time = scale * z * ratio
    distance = current * time + 0.5 * scale * log((q + a * a) / (q + b * b))
    return (0.0, 0.0) if start <= end else (distance, time)


@kernel
def stage_3(
    moving_mass_fast: float,
    resistance: float,
    braking_force: float,
    driving_force: float,
    current: float,
    speed_2: float,
    drop_speed: float,
) -> tuple[float, float]:
    """Faster than the river."""
    force = braking_force - driving_force
    return slowing(moving_mass_fast, resistance, force, current, speed_2, maximum(current, drop_speed))


@kernel
def stage_4(
    moving_mass_slow: float,
    resistance: float,
    braking_force: float,
    driving_force: float,
    current: float,
    speed_2: float,
    drop_speed: float,
) -> tuple[float, float]:
    """Slower than the river."""
    force = braking_force - driving_force
    return slowing(moving_mass_slow, resistance, force, current, minimum(speed_2, current), drop_speed)


@kernel
def set_stages(
    speed_1: float,
    speed_2: float,
    drop_speed: float,
    brake_cable_length: float,
    brake_dig_length: float,
    hold_dig_length: float,
) -> tuple[float, float, float, float, float, float]:
    """The distance and time of stages 1 (10, 11), 2 (17, 20) and 5 (41, 42), whose lengths are given."""
    stopped = speed_2 <= 0.0
    return (
        brake_cable_length,
        brake_cable_length / speed_1,
        brake_dig_length,
        2.0 * brake_dig_length / (speed_1 + speed_2),
        0.0 if stopped else hold_dig_length,
        0.0 if stopped else 2.0 * hold_dig_length / minimum(speed_2, drop_speed),
    )


@kernel
def total(first: float, second: float, third: float, fourth: float, last: float) -> float:
    return first + second + third + fourth + last


@kernel
def drop_distance(distance: float, distance_5: float, hold_cable_length: float) -> float:
    """Where to let go the holding anchors, so that their cables come taut at the end of stage 4."""
    return distance - distance_5 - hold_cable_length


@kernel
def verdict(
    draft: float,
    depth: float,
    resistance: float,
    current: float,
    drop_speed: float,
    speed_1: float,
    speed_2: float,
    driving_force: float,
    braking_force: float,
    holding_force: float,
) -> float:
    """The status."""
    lag = current - drop_speed
    if draft >= depth:
        return float(AGROUND)
    if speed_1 <= 0.0:
        return float(NO_HEADWAY)
    if (speed_2 > drop_speed) & (braking_force - driving_force <= resistance * lag * abs(lag)):
        return float(NEVER_SLOWS)
    return float(CANNOT_HOLD if holding_force < abs(resistance * current * current + driving_force) else OK)


@kernel
def cautions(
    current: float,
    drop_speed: float,
    speed_2: float,
    fast_share: float,
    slow_share: float,
    braking_force: float,
    rigging_strength: float,
    brake_anchors: float,
    hold_anchors: float,
    brakes_needed: float,
    holds_needed: float,
) -> float:
    """The flags."""
    clipped = (fast_share < 0.0) | ((slow_share < 0.0) & (minimum(speed_2, current) > drop_speed))
    few = (brake_anchors < brakes_needed) | (hold_anchors < holds_needed)
    return float(
        STOPS_EARLY * (speed_2 <= 0.0)
        + ADDED_MASS_CLIPPED * clipped
        + RIGGING_OVERLOADED * (braking_force > rigging_strength)
        + FEW_ANCHORS * few
    )
