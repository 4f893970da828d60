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


class Ship(NamedTuple):
    """A ship's particulars, in m, m² and degrees. `length_overall` is `length` if left out."""

    length: float
    beam: float
    draft: float
    block_coefficient: float
    ship_type: int  # such as SHIP_TYPES.container
    side_area: float
    front_area: float
    rudder_area: float
    rudder_height: float
    propeller_diameter: float
    length_overall: float = math.nan
    side_centroid: float = 0.0
    helm_limit: float = HELM_LIMIT


class Channel(NamedTuple):
    """The edges and the track are offsets to starboard of the axis, in m. The track is midway if left out."""

    depth: float
    port_edge: float
    starboard_edge: float
    track: float = math.nan
    walled: bool = True


class Wind(NamedTuple):
    """In m/s and degrees: true and off the channel's axis, or apparent and off the bow."""

    speed: float
    angle: float
    is_apparent: bool = False


class Measured(NamedTuple):
    """Values that replace the estimates, named as the model's inputs. Those left NaN are estimated."""

    side_drag: float = math.nan
    head_drag: float = math.nan
    stern_drag: float = math.nan
    cross_force: float = math.nan
    force_linear: float = math.nan
    force_quadratic: float = math.nan
    moment_linear: float = math.nan
    moment_quadratic: float = math.nan
    force_linear_factor: float = math.nan
    force_quadratic_factor: float = math.nan
    moment_linear_factor: float = math.nan
    bank_force: float = math.nan
    bank_moment: float = math.nan
    wake_fraction: float = math.nan
    wake_ratio: float = math.nan
    race_factor: float = math.nan
    flow_straightening: float = math.nan
    rudder_lift_slope: float = math.nan
    rudder_hull_share: float = math.nan
    steering_centre: float = math.nan
    thrust: float = math.nan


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


_NOTHING_MEASURED = Measured()


@kernel
def _or(given: float, estimate: float) -> float:
    return estimate if math.isnan(given) else float(given)


@kernel
def passage(
    ship: Ship, channel: Channel, wind: Wind, speed: float, measured: Measured = _NOTHING_MEASURED
) -> Passage:
    """A steady run at `speed`, in m/s, through still water."""
    # Whole numbers become floats here, so that the steps compile once however they were typed.
    length, beam, draft = float(ship.length), float(ship.beam), float(ship.draft)
    block, area, height = float(ship.block_coefficient), float(ship.rudder_area), float(ship.rudder_height)
    through_water, depth, limit = float(speed), float(channel.depth), float(ship.helm_limit)
    port, starboard = float(channel.port_edge), float(channel.starboard_edge)
    apparent, walls = 1.0 if wind.is_apparent else 0.0, 1.0 if channel.walled else 0.0
    overall = _or(ship.length_overall, length)

    safe_width, midway = fairway(port, starboard)
    hull_scale, bank_scale, room, fit_status, fit_flags = confinement(
        length, beam, draft, block, through_water, depth, port, starboard, _or(channel.track, midway), walls
    )
    drags = wind_estimates(float(ship.ship_type))
    drag_area, head_peaking, stern_peaking = windage(
        float(ship.side_area),
        float(ship.front_area),
        _or(measured.side_drag, drags[0]),
        _or(measured.head_drag, drags[1]),
        _or(measured.stern_drag, drags[2]),
        _or(measured.cross_force, drags[3]),
    )
    pressure, angle = apparent_wind(float(wind.speed), float(wind.angle), apparent, through_water)
    hull = hull_estimates(length, beam, draft, block)
    shallow = depth_estimates(beam, draft, block, depth)
    rudder = rudder_estimates(length, beam, block, area, height)
    wake_fraction = _or(measured.wake_fraction, rudder[0])
    hull_share = _or(measured.rudder_hull_share, rudder[1])
    wake_ratio = _or(measured.wake_ratio, wake_ratio_estimate(wake_fraction))

    drift, side_force, drift_status = balanced_drift(
        length,
        overall,
        float(ship.side_centroid),
        _or(measured.steering_centre, steering_centre_estimate(length, hull_share)),
        drag_area,
        head_peaking,
        stern_peaking,
        pressure,
        angle,
        apparent,
        hull_scale,
        _or(measured.force_linear, hull[0]),
        _or(measured.force_quadratic, hull[1]),
        _or(measured.moment_linear, hull[2]),
        _or(measured.moment_quadratic, hull[3]),
        _or(measured.force_linear_factor, shallow[0]),
        _or(measured.force_quadratic_factor, shallow[1]),
        _or(measured.moment_linear_factor, shallow[2]),
        bank_scale,
        _or(measured.bank_force, shallow[3]),
        _or(measured.bank_moment, shallow[4]),
    )
    helm, helm_status, helm_flags = holding_helm(
        drift,
        side_force,
        through_water,
        _or(measured.thrust, thrust_estimate(length, beam, draft, block, through_water)),
        float(ship.propeller_diameter),
        area,
        height,
        _or(measured.rudder_lift_slope, rudder[3]),
        hull_share,
        wake_fraction,
        wake_ratio,
        _or(measured.race_factor, race_factor_estimate(wake_ratio)),
        _or(measured.flow_straightening, rudder[2]),
        limit,
    )
    swept_width, margin, path_flags = swept_path(drift, overall, beam, room)
    safe, _ = verdict(helm, limit, swept_width, room)

    status = int(fit_status) or int(drift_status) or int(helm_status)
    if status == OK and math.isnan(helm):
        status = UNRESOLVED
    flags = int(fit_flags) | int(helm_flags) | int(path_flags)
    return Passage(drift, helm, swept_width, safe_width, margin, safe == 1.0, status, flags)
