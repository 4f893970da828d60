"""The five stages of a raft's stop, as the paper has them. Numbers in brackets are its equations."""

import math

from kernels._jit import kernel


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
    least = 0.5 * speed_1 - current
    if resistance * least * abs(least) - 0.25 * inertia * speed_1 * speed_1 >= force:
        return 0.0
    b, c = inertia * (2.0 * current - speed_1), inertia * current * (current - speed_1) - force
    a = inertia + (-resistance if b > 0.0 and c > 0.0 else resistance)
    root = math.sqrt(b * b - 4.0 * a * c)
    mean = -2.0 * c / (b + root) if b > 0.0 else (root - b) / (2.0 * a)
    return max(2.0 * (mean + current) - speed_1, 0.0)


@kernel
def slowing(
    mass: float, resistance: float, net_force: float, current: float, start: float, end: float
) -> tuple[float, float]:
    """The distance and time to slow from `start` to `end`, both on one side of the current (29-38).

    With u = v − v_c and q = ±F/r, signed as u: t = ±(M_d/r)·∫du/(q + u²). The integral is z·atan(√x)/√x with
    z = (u_a − u_b)/(q + u_a·u_b) and x = qz², which turns into atanh for x < 0. So one form serves both
    stages, and also anchors that are weaker than the wind and slope, when drag does the braking.
    """
    if start <= end:
        return 0.0, 0.0
    a, b = start - current, end - current
    side = math.copysign(1.0, a + b)
    q = side * net_force / resistance
    z = (a - b) / (q + a * b)
    x = q * z * z
    root = math.sqrt(abs(x))
    if abs(x) < 1e-4:
        ratio = 1.0 - x * (1 / 3 - x * (1 / 5 - x * (1 / 7)))
    elif x > 0.0:
        ratio = math.atan(root) / root
    else:
        ratio = 0.5 * math.log((1.0 + root) / (1.0 - root)) / root
    scale = side * mass / resistance
    time = scale * z * ratio
    return current * time + 0.5 * scale * math.log((q + a * a) / (q + b * b)), time


@kernel
def stages(
    speed_1: float,
    speed_2: float,
    current: float,
    drop_speed: float,
    moving_mass_fast: float,
    moving_mass_slow: float,
    resistance: float,
    braking_force: float,
    driving_force: float,
    brake_cable_length: float,
    brake_dig_length: float,
    hold_dig_length: float,
) -> tuple[float, float, float, float, float, float, float, float, float, float]:
    """The distances of the five stages, and then their times.

    1. The cables run out, at v₁ (10, 11).
    2. The brake anchors dig in over their dig length, in 2l/(v₁ + v₂) (17, 20).
    3. The raft slows from v₂ to the current, or to v_d if that is greater.
    4. It slows on to v_d, with the river overtaking it.
    5. The holding anchors dig in over their dig length, in 2l/v_d (41, 42).
    """
    force = braking_force - driving_force
    s1, t1 = brake_cable_length, brake_cable_length / speed_1
    s2, t2 = brake_dig_length, 2.0 * brake_dig_length / (speed_1 + speed_2)
    s3, t3 = slowing(moving_mass_fast, resistance, force, current, speed_2, max(current, drop_speed))
    s4, t4 = slowing(moving_mass_slow, resistance, force, current, min(speed_2, current), drop_speed)
    if speed_2 <= 0.0:
        s5, t5 = 0.0, 0.0
    else:
        s5, t5 = hold_dig_length, 2.0 * hold_dig_length / min(speed_2, drop_speed)
    return s1, s2, s3, s4, s5, t1, t2, t3, t4, t5


@kernel
def total(first: float, second: float, third: float, fourth: float, last: float) -> float:
    return first + second + third + fourth + last


@kernel
def drop_distance(distance: float, distance_5: float, hold_cable_length: float) -> float:
    """Where to let go the holding anchors, so that their cables come taut at the end of stage 4."""
    return distance - distance_5 - hold_cable_length
