"""The direct calls, which follow the model's steps for one case."""

from math import isfinite, isnan, nan
from typing import NamedTuple

from kernels._direct import direct
from kernels._jit import kernel
from kernels.raft import _forces as forces
from kernels.raft import _masses as masses
from kernels.raft import _verdict as verdict
from kernels.raft._codes import INVALID, OK
from kernels.raft._last_stage import digging_in, last_stage, longer, start_of_stage
from kernels.raft._stages import drop_distance, speed_after_digging, stages, total


class Raft(NamedTuple):
    """The anchors and the paper's stop. Where `status` is not OK, the speeds, distances and times are NaN."""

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


class FullStop(NamedTuple):
    """The stop without the paper's shortcuts. Where `status` is not OK, the distances and time are NaN."""

    stopping_distance: float
    distance_full: float
    time_full: float
    drop_distance_full: float
    holding_force: float
    status: int
    flags: int


class _Stop(NamedTuple):
    """The paper's stop, and the full one up to the start of stage 5."""

    paper: Raft
    distance: float
    time: float
    hold_cable_length: float
    last_mass: float
    last_speed: float
    current: float
    resistance: float
    driving_force: float
    braking_force: float
    holding_force: float
    hold_dig_length: float


@kernel
def _given(value: float, otherwise: float) -> float:
    return otherwise if isnan(value) else value


@kernel
def _no_stop(brakes: float, holds: float, holding: float, status: int) -> _Stop:
    x = nan
    paper = Raft(brakes, holds, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, status, 0)
    return _Stop(paper, x, x, x, x, x, x, x, x, x, holding, x)


@kernel
def _stop(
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
) -> _Stop:
    """Count the anchors and follow the raft.

    Args:
        length: Length of the raft, m.
        width: Width of the raft, m.
        draft: Draft of the raft, m.
        depth: Depth of the river, m.
        resistance: Drag of the raft at 1 m/s through the water, N·s²/m².
        current: Speed of the river, m/s.
        mass: Mass of the raft, kg. Give this or `timber_volume`.
        timber_volume: Volume of the logs without bark, m³.
        tow_speed: Speed over ground under tow, m/s. Give this or `tow_force`.
        tow_force: Pull on the tug's hook, N.
        slope_force: Downstream force of the river's slope, N. Give at most one of this and `slope`.
        slope: Fall of the river's surface for each metre of its length.
        wind_force: Force of the wind, positive downstream, N.
        shallow_water_factor: Factor on the drag under `tow_force`, for shallow water.
        towline_factor: The same for the towline's length.
        wave_factor: The same for waves.
        timber_density: Density of the logs, kg/m³.
        water_density: Density of the water, kg/m³.
        brake_anchor_mass: Mass of one brake anchor, kg.
        brake_anchor_grip: A ploughing brake anchor's hold over its weight.
        hold_anchor_mass: Mass of one holding anchor, kg.
        hold_anchor_grip: A holding anchor's hold over its weight.
        drop_speed: Speed over ground at which the holding anchors bite, m/s.
        brake_dig_length: Distance in which a brake anchor digs in, m.
        hold_dig_length: Distance in which a holding anchor digs in, m.
        brake_cable_length: Length of a brake anchor's cable, m. NaN means ten times the depth.
        hold_cable_length: The same for a holding anchor.
        safety_factor: Margin on the forces that the anchors must hold.
        brake_anchors: Number of brake anchors. NaN means as many as are needed.
        hold_anchors: The same for holding anchors.
        added_mass_fast: Added mass over mass in stages 2 and 3. NaN means by the paper's formula.
        added_mass_slow: The same in stage 4.
        rigging_strength: Greatest force that the rigging can take, N. NaN means no limit.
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
        return _no_stop(nan, nan, nan, INVALID)

    whole, push = forces.loads(mass, timber_volume, timber_density, wind_force, slope_force, slope)
    brake = forces.anchor_force(brake_anchor_mass, brake_anchor_grip)
    hold = forces.anchor_force(hold_anchor_mass, hold_anchor_grip)
    needed = forces.anchors_needed(resistance, current, drop_speed, push, safety_factor, brake, hold)
    brakes, holds = _given(brake_anchors, needed[0]), _given(hold_anchors, needed[1])
    braking, holding = forces.anchor_forces(brakes, brake, holds, hold)
    brake_cable = _given(brake_cable_length, forces.cable_length(depth))
    hold_cable = _given(hold_cable_length, forces.cable_length(depth))

    shape = masses.relative_width(length, width, draft, timber_density, water_density)
    fast_share, full_share = masses.fast_share(shape, added_mass_fast)
    slow_share = masses.slow_share(shape, added_mass_slow, current, drop_speed, resistance, braking, push)
    fast, fast_full = masses.moving_mass(whole, fast_share), masses.moving_mass(whole, full_share)
    slow = masses.moving_mass(whole, slow_share)

    v1 = forces.starting_speed(tow_speed, tow_force, push, current, resistance, *factors)
    v2 = speed_after_digging(fast, v1, current, resistance, braking, push, brake_dig_length)
    v2_full = speed_after_digging(fast_full, v1, current, resistance, braking, push, brake_dig_length)
    river = (resistance, current, drop_speed)
    status = verdict.status(draft, depth, *river, v1, v2, v2_full, push, braking, holding)
    if status != OK:
        return _no_stop(brakes, holds, holding, status)

    common = (slow, resistance, braking, push, brake_cable, brake_dig_length, hold_dig_length)
    each = stages(v1, v2, current, drop_speed, fast, *common)
    distance, time = total(*each[:5]), total(*each[5:])
    drop = drop_distance(distance, each[4], hold_cable)
    if not isfinite(drop + time + brakes + holds):
        return _no_stop(nan, nan, nan, INVALID)
    flags = verdict.stop_flags(
        current, drop_speed, v2, fast_share, slow_share, holding, rigging_strength, brakes, holds, *needed
    ) | verdict.input_flags(
        whole, length, width, draft, timber_density, water_density, slope_force, slope, current
    )
    paper = Raft(brakes, holds, v1, v2, *each, distance, time, drop, status, flags)

    full = stages(v1, v2_full, current, drop_speed, fast_full, *common)
    start = start_of_stage(fast_full, slow, v2_full, drop_speed, current)
    loads = (current, resistance, push, braking, holding, hold_dig_length)
    return _Stop(paper, sum(full[:4]), sum(full[5:9]), hold_cable, *start, *loads)


@direct(arguments=_stop)
def raft(stop: _Stop) -> Raft:
    """Count the anchors, and follow the raft to rest as the paper does.

    The paper's shortcuts can understate the distance, so plan on `full_stop`.

    Returns:
        The counts, speeds, distances and times. The status is INVALID if an argument is out of its bounds.

    Examples:
        >>> from kernels.raft import raft
        >>> stop = raft(415, 80, 1.5, 5, 260e3, 1.0, mass=16.1e6, tow_speed=1.55, slope_force=28e3)
        >>> stop.brake_anchors, stop.hold_anchors, round(stop.distance)
        (5.0, 4.0, 483)
    """
    return stop.paper


@direct(arguments=_stop)
def full_stop(stop: _Stop) -> FullStop:
    """Follow the raft to rest with all of its added mass, and with the last stage integrated.

    Returns:
        The full stop, and `stopping_distance`, which is the longer of that and the paper's. The status is
        INVALID if an argument is out of its bounds.

    Examples:
        >>> from kernels.raft import full_stop
        >>> stop = full_stop(415, 80, 1.5, 5, 260e3, 1.0, mass=16.1e6, tow_speed=1.55, slope_force=28e3)
        >>> round(stop.stopping_distance), round(stop.holding_force)
        (485, 367875)
    """
    paper, mass, holding = stop.paper, stop.last_mass, stop.holding_force
    if paper.status != OK:
        return FullStop(nan, nan, nan, nan, holding, paper.status, 0)
    river = (stop.current, stop.resistance, stop.driving_force)
    digging = digging_in(mass, stop.last_speed, *river, stop.braking_force, holding, stop.hold_dig_length)
    distance_5, time_5 = last_stage(*digging, mass, *river, holding)
    distance, time = stop.distance + distance_5, stop.time + time_5
    if not isfinite(distance + time):
        return FullStop(nan, nan, nan, nan, nan, INVALID, 0)
    drop = drop_distance(distance, distance_5, stop.hold_cable_length)
    return FullStop(longer(paper.distance, distance), distance, time, drop, holding, OK, paper.flags)
