"""The direct calls, which compose the same formulas as the model's steps."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from kernels._jit import kernel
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
_LEFT_OUT = math.nan

_ARGUMENTS = """

    The arguments are the inputs of the model `channel`, in SI units and degrees. Their bounds are not
    checked. A coefficient that is left out, or is NaN, is estimated.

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

    Examples:
        >>> from kernels.channel import SHIP_TYPES, passage, tug_force
        >>> ship = (230, 32.2, 10.8, 0.651, SHIP_TYPES.container, 5500, 1100, 45.3, 9.9, 7.9)
        >>> water = {"speed": 8 * 1852 / 3600, "depth": 16.2, "port_edge": -100, "starboard_edge": 100}
"""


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
def _or(given: float | None, default: float) -> float:
    # Defaults are None in the signature since, with several values, numba takes 20 times as long to dispatch.
    if given is None:
        return default
    return 1.0 * given


def _steady_run(
    name: str, summary: str, example: str, answer: Callable[[Passage, float], Any], returns: type
) -> Callable[..., Any]:
    """A direct call that solves a steady run, and returns `answer(the passage, the tug's force)`."""

    def call(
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
    ) -> Any:
        hull = float(length), float(beam), float(draft), float(block_coefficient)
        edges = float(port_edge), float(starboard_edge)
        speed_, depth_ = float(speed), float(depth)
        overall, limit = _or(length_overall, hull[0]), _or(helm_limit, HELM_LIMIT)
        is_apparent = _or(wind_is_apparent, 0.0)

        safe_width, midway = fairway(*edges)
        walls = _or(port_walled, _or(walled, 1.0)), _or(starboard_walled, _or(walled, 1.0))
        water = (speed_, depth_, *edges, _or(track, midway), *walls)
        flow_speed, room, choked, water_status, water_flags = confinement(hull[1], hull[2], *water)
        crab_angle, ground_speed, current_status = crabbing(
            speed_, _or(current_speed, 0.0), _or(current_angle, 0.0)
        )
        banks = norrbin(*hull, *water, _or(bank_force, _LEFT_OUT), _or(bank_moment, _LEFT_OUT))

        measured = (
            _or(force_linear, _LEFT_OUT),
            _or(force_quadratic, _LEFT_OUT),
            _or(force_cubic, _LEFT_OUT),
            _or(moment_linear, _LEFT_OUT),
            _or(moment_quadratic, _LEFT_OUT),
            _or(moment_cubic, _LEFT_OUT),
        )
        loads = hull_loads(
            *hull,
            depth_,
            flow_speed,
            _or(hull_law, implied_hull_law(*measured)),
            *measured,
            _or(force_linear_factor, _LEFT_OUT),
            _or(force_quadratic_factor, _LEFT_OUT),
            _or(moment_linear_factor, _LEFT_OUT),
        )
        exposure = windage(
            float(ship_type),
            float(side_area),
            float(front_area),
            _or(side_drag, _LEFT_OUT),
            _or(head_drag, _LEFT_OUT),
            _or(stern_drag, _LEFT_OUT),
            _or(cross_force, _LEFT_OUT),
        )
        hull_share = _or(rudder_hull_share, hull_share_estimate(hull[3]))
        drift, side_force, drift_status = balanced_drift(
            overall,
            _or(side_centroid, 0.0),
            _or(steering_centre, steering_centre_estimate(hull[0], hull_share)),
            *exposure,
            *apparent_wind(float(wind_speed), float(wind_angle), is_apparent, ground_speed, crab_angle),
            is_apparent,
            *banks[:2],
            *loads[:6],
        )

        rudder = mmg_rudder(
            drift,
            hull[0],
            hull[1],
            hull[3],
            speed_,
            _or(thrust, ittc_thrust(*hull, speed_)),
            float(propeller_diameter),
            float(rudder_area),
            float(rudder_height),
            hull_share,
            _or(wake_fraction, _LEFT_OUT),
            _or(wake_ratio, _LEFT_OUT),
            _or(race_factor, _LEFT_OUT),
            _or(flow_straightening, _LEFT_OUT),
            _or(rudder_lift_slope, _LEFT_OUT),
        )
        helm, lacking, helm_status, helm_flags = holding_helm(side_force, *rudder, limit)
        swept_width, margin, path_flags = swept_path(drift, crab_angle, overall, hull[1], room)
        safe, _ = verdict(helm, limit, swept_width, room, choked)

        status = int(water_status) or int(current_status) or int(drift_status) or int(helm_status)
        if status == OK and not math.isfinite(helm + margin):
            drift = helm = swept_width = margin = lacking = math.nan
            status, safe = UNRESOLVED, 0.0
        flags = int(water_flags) | int(banks[2]) | int(loads[6]) | int(helm_flags) | int(path_flags)
        run = Passage(drift, helm, swept_width, safe_width, margin, safe == 1.0, status, flags)
        return answer(run, lacking)

    call.__name__ = call.__qualname__ = name
    call.__doc__ = summary + _ARGUMENTS + example
    call.__annotations__["return"] = returns
    return kernel(call)


@kernel
def _the_passage(run: Passage, lacking: float) -> Passage:
    return run


@kernel
def _the_tug_force(run: Passage, lacking: float) -> float:
    return lacking


passage = _steady_run(
    "passage",
    "The drift, helm and swept width of a ship on a steady straight run, and whether that run is safe.",
    """\
        >>> run = passage(*ship, wind_speed=15, wind_angle=90, **water)
        >>> round(run.drift, 2), round(run.helm, 2), run.safe
        (2.35, -18.2, False)
    """,
    _the_passage,
    Passage,
)

tug_force = _steady_run(
    "tug_force",
    "The side force in newtons that the rudder lacks: 0 if it holds her, and NaN if she has no steady drift.",
    """\
        >>> round(tug_force(*ship, wind_speed=25, wind_angle=120, **water) / 1000)
        359
    """,
    _the_tug_force,
    float,
)
