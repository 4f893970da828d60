"""One case, from Python or from numba code: the same steps that a sweep runs."""

import math
from typing import NamedTuple

from kernels._jit import kernel
from kernels.channel._codes import OK, UNRESOLVED
from kernels.channel._drift import balanced_drift
from kernels.channel._rudder import (
    holding_helm,
    race_factor_estimate,
    rudder_estimates,
    steering_centre_estimate,
    thrust_estimate,
    wake_ratio_estimate,
)
from kernels.channel._verdict import swept_path, verdict
from kernels.channel._water import confinement, depth_estimates, fairway, hull_estimates
from kernels.channel._wind import apparent_wind, wind_estimates, windage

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
def _or(given: float | None, default: float) -> float:
    # Defaults are None in the signature since, with several values, numba takes 20 times as long to dispatch.
    if given is None:
        return default
    return 1.0 * given


@kernel
def passage(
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
) -> Passage:
    """A steady run through still water. The arguments are the inputs of the model `channel`.

    Units are SI, with angles in degrees, and `ship_type` is such as `SHIP_TYPES.container`. Left out, the
    track is midway between walls, the wind is true, the helm limit is 15°, and coefficients are estimated.
    """
    # Whole numbers become floats here, so that the steps compile once however they were typed.
    hull = float(length), float(beam), float(draft), float(block_coefficient)
    blade = float(rudder_area), float(rudder_height)
    edges = float(port_edge), float(starboard_edge)
    through_water, water = float(speed), float(depth)
    apparent, limit = _or(wind_is_apparent, 0.0), _or(helm_limit, HELM_LIMIT)
    overall = _or(length_overall, hull[0])

    safe_width, midway = fairway(*edges)
    hull_scale, bank_scale, room, fit_status, fit_flags = confinement(
        *hull, through_water, water, *edges, _or(track, midway), _or(walled, 1.0)
    )
    drags = wind_estimates(float(ship_type))
    exposure = windage(
        float(side_area),
        float(front_area),
        _or(side_drag, drags[0]),
        _or(head_drag, drags[1]),
        _or(stern_drag, drags[2]),
        _or(cross_force, drags[3]),
    )
    deep = hull_estimates(*hull)
    shallow = depth_estimates(hull[1], hull[2], hull[3], water)
    rudder = rudder_estimates(hull[0], hull[1], hull[3], *blade)
    wake = _or(wake_fraction, rudder[0])
    hull_share = _or(rudder_hull_share, rudder[1])
    inflow_ratio = _or(wake_ratio, wake_ratio_estimate(wake))

    drift, side_force, drift_status = balanced_drift(
        hull[0],
        overall,
        _or(side_centroid, 0.0),
        _or(steering_centre, steering_centre_estimate(hull[0], hull_share)),
        *exposure,
        *apparent_wind(float(wind_speed), float(wind_angle), apparent, through_water),
        apparent,
        hull_scale,
        _or(force_linear, deep[0]),
        _or(force_quadratic, deep[1]),
        _or(moment_linear, deep[2]),
        _or(moment_quadratic, deep[3]),
        _or(force_linear_factor, shallow[0]),
        _or(force_quadratic_factor, shallow[1]),
        _or(moment_linear_factor, shallow[2]),
        bank_scale,
        _or(bank_force, shallow[3]),
        _or(bank_moment, shallow[4]),
    )
    helm, helm_status, helm_flags = holding_helm(
        drift,
        side_force,
        through_water,
        _or(thrust, thrust_estimate(*hull, through_water)),
        float(propeller_diameter),
        *blade,
        _or(rudder_lift_slope, rudder[3]),
        hull_share,
        wake,
        inflow_ratio,
        _or(race_factor, race_factor_estimate(inflow_ratio)),
        _or(flow_straightening, rudder[2]),
        limit,
    )
    swept_width, margin, path_flags = swept_path(drift, overall, hull[1], room)
    safe, _ = verdict(helm, limit, swept_width, room)

    status = int(fit_status) or int(drift_status) or int(helm_status)
    if status == OK and not math.isfinite(helm + margin):
        drift = helm = swept_width = margin = math.nan
        status, safe = UNRESOLVED, 0.0
    flags = int(fit_flags) | int(helm_flags) | int(path_flags)
    return Passage(drift, helm, swept_width, safe_width, margin, safe == 1.0, status, flags)
