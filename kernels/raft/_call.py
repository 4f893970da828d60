"""The direct call, which composes the model's steps for one case.

Python runs this glue uncompiled, since numba's dispatch takes far longer over omitted arguments than the
steps take to run. Numba code compiles it as usual.
"""

from math import isfinite, isnan, nan
from typing import NamedTuple

from numba.extending import register_jitable

from kernels.raft import _steps as steps
from kernels.raft._steps import INVALID, OK


class Raft(NamedTuple):
    """The anchors and the stop. Where `status` is not OK, the speeds, distances and times are NaN."""

    brake_anchors: float
    hold_anchors: float
    speed_1: float
    speed_2: float
    distance_1: float
    distance_2: float
    distance_3: float
    distance_4: float
    distance_5: float
    time_1: float
    time_2: float
    time_3: float
    time_4: float
    time_5: float
    distance: float
    time: float
    drop_distance: float
    status: int
    flags: int


@register_jitable
def _given(value: float, otherwise: float) -> float:
    return otherwise if isnan(value) else value


@register_jitable
def _no_stop(brakes: float, holds: float, status: int) -> Raft:
    x = nan
    return Raft(brakes, holds, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, status, 0)


@register_jitable
def raft(
    length: float,
    width: float,
    draft: float,
    depth: float,
    resistance: float,
    current: float,
    mass: float = nan,
    timber_volume: float = nan,
    tow_speed: float = nan,
    tow_force: float = nan,
    slope_force: float = nan,
    slope: float = nan,
    wind_force: float = 0.0,
    shallow_water_factor: float = 1.0,
    towline_factor: float = 1.0,
    wave_factor: float = 1.0,
    timber_density: float = 800.0,
    water_density: float = 1000.0,
    brake_anchor_mass: float = 100.0,
    brake_anchor_grip: float = 35.0,
    hold_anchor_mass: float = 100.0,
    hold_anchor_grip: float = 50.0,
    drop_speed: float = 0.3,
    brake_dig_length: float = 50.0,
    hold_dig_length: float = 25.0,
    brake_cable_length: float = nan,
    hold_cable_length: float = nan,
    safety_factor: float = 1.1,
    brake_anchors: float = nan,
    hold_anchors: float = nan,
    added_mass_fast: float = nan,
    added_mass_slow: float = nan,
    rigging_strength: float = nan,
) -> Raft:
    """Count the anchors and follow the raft to rest. The arguments are the inputs of the model `raft`.

    Give `mass` or `timber_volume`, `tow_speed` or `tow_force`, and at most one of `slope_force` and `slope`.
    Otherwise, or if an argument is out of its bounds, the status is INVALID.
    """
    factors = (shallow_water_factor, towline_factor, wave_factor)
    valid = (
        isnan(mass) != isnan(timber_volume)
        and isnan(tow_speed) != isnan(tow_force)
        and (isnan(slope_force) or isnan(slope))
        and min(length, width, draft, resistance, timber_density, water_density, drop_speed, *factors) > 0
        and min(brake_anchor_mass, brake_anchor_grip, hold_anchor_mass, hold_anchor_grip) > 0
        and min(brake_dig_length, _given(mass, timber_volume), _given(tow_speed, 1.0)) > 0
        and min(current, hold_dig_length, _given(tow_force, 0.0)) >= 0
        and not (brake_cable_length < 0 or hold_cable_length < 0 or brake_anchors < 0 or hold_anchors < 0)
        and not (added_mass_fast < 0 or added_mass_slow < 0 or slope_force < 0 or slope < 0)
        and safety_factor >= 1
        and depth > 0
    )
    if not valid:
        return _no_stop(nan, nan, INVALID)

    whole, push = steps.loads(mass, timber_volume, timber_density, wind_force, slope_force, slope)
    brake = steps.anchor_force(brake_anchor_mass, brake_anchor_grip)
    hold = steps.anchor_force(hold_anchor_mass, hold_anchor_grip)
    needed = steps.anchors_needed(resistance, current, drop_speed, push, safety_factor, brake, hold)
    brakes, holds = _given(brake_anchors, needed[0]), _given(hold_anchors, needed[1])
    braking, holding = steps.anchor_forces(brakes, brake, holds, hold)

    shape = steps.relative_width(length, width, draft, timber_density, water_density)
    shares = steps.added_masses(
        shape, added_mass_fast, added_mass_slow, current, drop_speed, resistance, braking, push
    )
    fast, slow = steps.moving_mass(whole, shares[0]), steps.moving_mass(whole, shares[1])
    v1 = steps.starting_speed(tow_speed, tow_force, push, current, resistance, *factors)
    v2 = steps.speed_after_digging(fast, v1, current, resistance, braking, push, brake_dig_length)
    status = int(steps.verdict(draft, depth, resistance, current, drop_speed, v1, v2, push, braking, holding))
    if status != OK:
        return _no_stop(brakes, holds, status)

    cable = steps.cable_length(depth)
    s1, t1, s2, t2, s5, t5 = steps.set_stages(
        v1, v2, drop_speed, _given(brake_cable_length, cable), brake_dig_length, hold_dig_length
    )
    s3, t3 = steps.stage_3(fast, resistance, braking, push, current, v2, drop_speed)
    s4, t4 = steps.stage_4(slow, resistance, braking, push, current, v2, drop_speed)
    distance, time = steps.total(s1, s2, s3, s4, s5), steps.total(t1, t2, t3, t4, t5)
    drop = steps.drop_distance(distance, s5, _given(hold_cable_length, cable))
    if not isfinite(drop + time + brakes + holds):
        return _no_stop(nan, nan, INVALID)
    flags = steps.cautions(
        current, drop_speed, v2, *shares, braking, rigging_strength, brakes, holds, *needed
    )
    flags += steps.slope_flag(slope_force, slope, current)
    flags += steps.buoyancy_flag(whole, length, width, draft, timber_density, water_density)
    return Raft(
        brakes,
        holds,
        v1,
        v2,
        s1,
        float(s2),
        s3,
        s4,
        s5,
        t1,
        t2,
        t3,
        t4,
        t5,
        distance,
        time,
        drop,
        OK,
        int(flags),
    )
