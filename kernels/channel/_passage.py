"""The direct calls, which compose the same formulas as the model's steps."""

import math
from typing import NamedTuple

from kernels._direct import direct
from kernels._jit import kernel, or_else
from kernels.channel._banks import norrbin
from kernels.channel._codes import OK, UNRESOLVED
from kernels.channel._drift import balanced_drift
from kernels.channel._fairway import confinement, crabbing, fairway
from kernels.channel._hull import hull_loads, implied_hull_law
from kernels.channel._rudder import (
    holding_helm,
    hull_share_estimate,
    ittc_thrust,
    mmg_rudder,
    steering_centre_estimate,
)
from kernels.channel._verdict import swept_path, verdict
from kernels.channel._wind import apparent_wind, windage

HELM_LIMIT = 15.0  # degrees


class Passage(NamedTuple):
    """Angles in degrees and widths in metres, NaN where `status` says that they do not exist."""

    drift: float
    helm: float
    swept_width: float
    safe_width: float
    margin: float
    safe: bool
    status: int
    flags: int


@kernel
def _measured(coefficient: float | None) -> float:
    """A coefficient as the formulas take it, which is NaN if they are to estimate it."""
    return or_else(coefficient, math.nan)


@kernel
def _steady_run(
    length: float,
    beam: float,
    draft: float,
    block_coefficient: float,
    ship_type: int,
    side_area: float,
    front_area: float,
    rudder_area: float,
    rudder_height: float,
    propeller_diameter: float,
    speed: float,
    depth: float,
    wind_speed: float,
    wind_angle: float,
    port_edge: float,
    starboard_edge: float,
    track: float | None = None,
    walled: bool | None = None,
    wind_is_apparent: bool | None = None,
    helm_limit: float | None = None,
    length_overall: float | None = None,
    side_centroid: float | None = None,
    side_drag: float | None = None,
    head_drag: float | None = None,
    stern_drag: float | None = None,
    cross_force: float | None = None,
    force_linear: float | None = None,
    force_quadratic: float | None = None,
    moment_linear: float | None = None,
    moment_quadratic: float | None = None,
    force_linear_factor: float | None = None,
    force_quadratic_factor: float | None = None,
    moment_linear_factor: float | None = None,
    bank_force: float | None = None,
    bank_moment: float | None = None,
    wake_fraction: float | None = None,
    wake_ratio: float | None = None,
    race_factor: float | None = None,
    flow_straightening: float | None = None,
    rudder_lift_slope: float | None = None,
    rudder_hull_share: float | None = None,
    steering_centre: float | None = None,
    thrust: float | None = None,
    hull_law: int | None = None,
    force_cubic: float | None = None,
    moment_cubic: float | None = None,
    port_walled: bool | None = None,
    starboard_walled: bool | None = None,
    current_speed: float | None = None,
    current_angle: float | None = None,
) -> tuple[Passage, float]:
    """The passage, and the side force that the rudder lacks.

    Args:
        length: Length between perpendiculars.
        beam: Beam.
        draft: Draft.
        block_coefficient: Block coefficient.
        ship_type: The row of wind coefficients, such as `SHIP_TYPES.container`.
        side_area: Side area above water.
        front_area: Front area above water.
        rudder_area: Rudder area.
        rudder_height: Rudder height.
        propeller_diameter: Propeller diameter.
        speed: Speed through the water.
        depth: Water depth.
        wind_speed: Wind speed.
        wind_angle: Where the wind comes from, to starboard of the channel's axis.
        port_edge: The port safe edge, as an offset to starboard of the axis.
        starboard_edge: The starboard safe edge, likewise.
        track: The ship's track, likewise. By default it is midway.
        walled: Whether the edges are quays, banks or moored ships, which is the default.
        wind_is_apparent: Whether the wind is as felt on board, with its angle off the bow.
        helm_limit: The greatest steady helm allowed, by default 15°.
        length_overall: Length overall, by default `length`.
        side_centroid: The centroid of the side area, ahead of amidships.
        side_drag: Wind drag coefficient abeam, on the side area.
        head_drag: Wind drag coefficient ahead, on the front area.
        stern_drag: Wind drag coefficient astern, on the front area.
        cross_force: Blendermann's cross-force parameter.
        force_linear: Hull force coefficient on β, in deep water.
        force_quadratic: Hull force coefficient on β|β|, for Kijima's law.
        moment_linear: Hull moment coefficient on β, in deep water.
        moment_quadratic: Hull moment coefficient on β|β|, for Kijima's law.
        force_linear_factor: What this depth multiplies `force_linear` by.
        force_quadratic_factor: What this depth multiplies `force_quadratic` or `force_cubic` by.
        moment_linear_factor: What this depth multiplies `moment_linear` by.
        bank_force: Bank suction coefficient at this depth.
        bank_moment: Bank bow-out moment coefficient at this depth.
        wake_fraction: Wake fraction at the propeller.
        wake_ratio: Inflow at the rudder over that at the propeller.
        race_factor: The share of the propeller race's full speed-up that the rudder meets.
        flow_straightening: The share of the drift that the rudder feels.
        rudder_lift_slope: Slope of the rudder's normal force, a radian.
        rudder_hull_share: Side force on the hull for each unit on the rudder.
        steering_centre: Where the steering force acts, ahead of amidships.
        thrust: Propeller thrust.
        hull_law: `HULL_LAWS.cubic` or `HULL_LAWS.kijima`. By default it is the cubic law, unless the
            hull coefficients that are given are Kijima's.
        force_cubic: Hull force coefficient on β³, for the cubic law.
        moment_cubic: Hull moment coefficient on β³, for the cubic law.
        port_walled: Whether the port edge is a wall, by default `walled`.
        starboard_walled: Whether the starboard edge is a wall, by default `walled`.
        current_speed: Speed of the current, by default 0.
        current_angle: Where the current comes from, to starboard of the channel's axis.
    """
    hull = (length, beam, draft, block_coefficient)
    overall, limit = or_else(length_overall, length), or_else(helm_limit, HELM_LIMIT)
    is_apparent = or_else(wind_is_apparent, 0.0)

    safe_width, midway = fairway(port_edge, starboard_edge)
    both_walled = or_else(walled, 1.0)
    walls = or_else(port_walled, both_walled), or_else(starboard_walled, both_walled)
    water = (speed, depth, port_edge, starboard_edge, or_else(track, midway), *walls)
    flow_speed, room, choked, water_status, water_flags = confinement(beam, draft, *water)
    current = or_else(current_speed, 0.0), or_else(current_angle, 0.0)
    crab_angle, ground_speed, current_status = crabbing(speed, *current)
    banks = norrbin(*hull, *water, _measured(bank_force), _measured(bank_moment))

    forces = _measured(force_linear), _measured(force_quadratic), _measured(force_cubic)
    moments = _measured(moment_linear), _measured(moment_quadratic), _measured(moment_cubic)
    factors = (
        _measured(force_linear_factor),
        _measured(force_quadratic_factor),
        _measured(moment_linear_factor),
    )
    law = or_else(hull_law, implied_hull_law(*forces, *moments))
    loads = hull_loads(*hull, depth, flow_speed, law, *forces, *moments, *factors)
    drags = _measured(side_drag), _measured(head_drag), _measured(stern_drag), _measured(cross_force)
    hull_share = or_else(rudder_hull_share, hull_share_estimate(block_coefficient))
    drift, side_force, drift_status = balanced_drift(
        overall,
        or_else(side_centroid, 0.0),
        or_else(steering_centre, steering_centre_estimate(length, hull_share)),
        *windage(ship_type, side_area, front_area, *drags),
        *apparent_wind(wind_speed, wind_angle, is_apparent, ground_speed, crab_angle),
        is_apparent,
        *banks[:2],
        *loads[:6],
    )

    propeller = or_else(thrust, ittc_thrust(*hull, speed)), propeller_diameter
    blade = rudder_area, rudder_height, hull_share
    inflow = _measured(wake_fraction), _measured(wake_ratio), _measured(race_factor)
    slopes = _measured(flow_straightening), _measured(rudder_lift_slope)
    rudder = mmg_rudder(drift, length, beam, block_coefficient, speed, *propeller, *blade, *inflow, *slopes)
    helm, lacking, helm_status, helm_flags = holding_helm(side_force, *rudder, limit)
    swept_width, margin, path_flags = swept_path(drift, crab_angle, overall, beam, room)
    safe, _ = verdict(helm, limit, swept_width, room, choked)

    status = int(water_status) or int(current_status) or int(drift_status) or int(helm_status)
    if status == OK and not math.isfinite(helm + margin):
        drift = helm = swept_width = margin = lacking = math.nan
        status, safe = UNRESOLVED, 0.0
    flags = int(water_flags) | int(banks[2]) | int(loads[6]) | int(helm_flags) | int(path_flags)
    return Passage(drift, helm, swept_width, safe_width, margin, safe == 1.0, status, flags), lacking


@direct(arguments=_steady_run)
def passage(run: tuple[Passage, float]) -> Passage:
    """The drift, helm and swept width of a ship on a steady straight run, and whether that run is safe.

    The arguments are the inputs of the model `channel`, in SI units and degrees. Their bounds are not
    checked. A coefficient that is left out, or is NaN, is estimated.

    Examples:
        >>> from kernels.channel import SHIP_TYPES, passage
        >>> ship = (230, 32.2, 10.8, 0.651, SHIP_TYPES.container, 5500, 1100, 45.3, 9.9, 7.9)
        >>> water = {"speed": 8 * 1852 / 3600, "depth": 16.2, "port_edge": -100, "starboard_edge": 100}
        >>> run = passage(*ship, wind_speed=15, wind_angle=90, **water)
        >>> round(run.drift, 2), round(run.helm, 2), run.safe
        (2.35, -18.2, False)
    """
    return run[0]


@direct(arguments=_steady_run)
def tug_force(run: tuple[Passage, float]) -> float:
    """The side force that the rudder lacks at its best helm. It takes the arguments of `passage`.

    Returns:
        The size of that force in newtons: 0 if the rudder holds her, and NaN if she has no steady drift.

    Examples:
        >>> from kernels.channel import SHIP_TYPES, tug_force
        >>> ship = (230, 32.2, 10.8, 0.651, SHIP_TYPES.container, 5500, 1100, 45.3, 9.9, 7.9)
        >>> water = {"speed": 8 * 1852 / 3600, "depth": 16.2, "port_edge": -100, "starboard_edge": 100}
        >>> round(tug_force(*ship, wind_speed=25, wind_angle=120, **water) / 1000)
        359
    """
    return run[1]
