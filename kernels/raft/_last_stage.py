"""Stage 5 of the full stop, integrated where the paper takes the holding anchors' dig length.

    M_d·dv/dt = P − r·u|u| − n_b·F_b − n_h·F_h·min(s/l_h, 1)

Here s is the distance into the stage and u = v − v_c. While the anchors dig in, this has no closed form.
"""

import math

from kernels._jit import kernel
from kernels.lanes import any_of, like, maximum, minimum, negate, sqrt, where
from kernels.raft._stages import slowing

# A light raft in a strong current creeps up to its resting place without end, so rest needs a speed.
AT_REST = 1e-7  # m/s

_TOLERANCE = 1e-6  # of one step's error in speed, over the speed
_MOST_STEPS = 100_000

# (P − n_b·F_b)/M_d, r/M_d, n_h·F_h/(l_h·M_d), and the current.
_Motion = tuple[float, float, float, float]


@kernel
def start_of_stage(
    moving_mass_fast: float, moving_mass_slow: float, speed_2: float, drop_speed: float, current: float
) -> tuple[float, float]:
    """The moving mass in stage 5, and the speed at its start.

    The raft keeps the mass of stage 4. If it is still faster than the river, it has the greater of the two.
    """
    speed = min(speed_2, drop_speed)
    if math.isnan(moving_mass_slow) or (speed > current and moving_mass_fast > moving_mass_slow):
        return moving_mass_fast, speed
    return moving_mass_slow, speed


@kernel
def _acceleration(motion: _Motion, distance: float, speed: float) -> float:
    push, drag, stiffness, current = motion
    return push - drag * (speed - current) * abs(speed - current) - stiffness * distance


@kernel
def _runge_kutta(motion: _Motion, distance: float, speed: float, step: float) -> tuple[float, float]:
    """The distance and the speed after one step of the classical method of the fourth order."""
    half = 0.5 * step
    a1 = _acceleration(motion, distance, speed)
    a2 = _acceleration(motion, distance + half * speed, speed + half * a1)
    a3 = _acceleration(motion, distance + half * (speed + half * a1), speed + half * a2)
    a4 = _acceleration(motion, distance + step * (speed + half * a2), speed + step * a3)
    sixth = step * (1 / 6)
    return distance + step * (speed + sixth * (a1 + a2 + a3)), speed + sixth * (a1 + 2.0 * (a2 + a3) + a4)


@kernel
def digging_in(
    last_mass: float,
    last_speed: float,
    current: float,
    resistance: float,
    driving_force: float,
    braking_force: float,
    holding_force: float,
    hold_dig_length: float,
) -> tuple[float, float, float]:
    """The distance and time until the holding anchors have dug in or the raft is at rest, and its speed then.

    Each step is taken whole and in two halves, and their difference sets the next. No step goes further
    than a straight line to the stage's end, so the last steps are those of Newton's method. The results are
    NaN if the integration fails. It takes floats or lanes.
    """
    stiffness = (holding_force - braking_force) / (hold_dig_length * last_mass)
    motion = ((driving_force - braking_force) / last_mass, resistance / last_mass, stiffness, current)
    distance = time = like(last_speed, 0.0)
    held_at_rest = (last_speed <= AT_REST) & (_acceleration(motion, distance, distance) <= 0.0)
    moving = (hold_dig_length > 0.0) & negate(held_at_rest)
    speed = where(moving, maximum(last_speed, 2.0 * AT_REST), last_speed)
    allowed = 0.25 / (sqrt(stiffness) + 2.0 * motion[1] * (speed + current))

    for _ in range(_MOST_STEPS):
        acceleration = _acceleration(motion, distance, speed)
        to_rest = where(acceleration < 0.0, (AT_REST - speed) / acceleration, math.inf)
        to_end = minimum(to_rest, where(speed > 0.0, (hold_dig_length - distance) / speed, math.inf))
        moving &= (abs(to_end) > 1e-9 * time) & (allowed > 0.0)
        if not any_of(moving):
            break
        step = maximum(minimum(to_end, allowed), -allowed)

        rough_distance, rough_speed = _runge_kutta(motion, distance, speed, step)
        half_distance, half_speed = _runge_kutta(motion, distance, speed, 0.5 * step)
        new_distance, new_speed = _runge_kutta(motion, half_distance, half_speed, 0.5 * step)
        error = abs(new_speed - rough_speed) / (15.0 * _TOLERANCE * (abs(speed) + abs(new_speed) + AT_REST))
        accepted = moving & (error <= 1.0)
        distance = where(accepted, new_distance + (new_distance - rough_distance) * (1 / 15), distance)
        speed = where(accepted, new_speed + (new_speed - rough_speed) * (1 / 15), speed)
        time = where(accepted, time + step, time)
        growth = minimum(2.0, maximum(0.2, 0.8 / sqrt(sqrt(error))))
        allowed = where(accepted & (abs(step) < allowed), allowed, abs(step) * growth)

    failed = moving | ((hold_dig_length > 0.0) & negate(abs(acceleration) < math.inf))
    speed = where(speed < 2.0 * AT_REST, 0.0, speed)
    return where(failed, math.nan, distance), where(failed, math.nan, time), where(failed, math.nan, speed)


@kernel
def last_stage(
    digging_distance: float,
    digging_time: float,
    dug_in_speed: float,
    last_mass: float,
    current: float,
    resistance: float,
    driving_force: float,
    holding_force: float,
) -> tuple[float, float]:
    """The distance and time of stage 5. A raft that still moves once the anchors have dug in drags them."""
    force, river = holding_force - driving_force, max(current, AT_REST)
    faster = slowing(last_mass, resistance, force, current, dug_in_speed, river)
    slower = slowing(last_mass, resistance, force, current, min(dug_in_speed, river), AT_REST)
    return digging_distance + faster[0] + slower[0], digging_time + faster[1] + slower[1]


@kernel
def longer(distance: float, distance_full: float) -> float:
    """The longer of the two stops, or NaN if the full one is unknown."""
    return distance if distance > distance_full else distance_full
