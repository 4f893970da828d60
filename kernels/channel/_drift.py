"""The drift angle: the root nearest zero of the moment about the point where the rudder's force acts.

That moment can have seven roots within ±45°, and two of them can lie as close together as one likes, so a
scan in equal steps is never sure of the nearest. A bound on the moment's curvature is: it proves stretches
empty, and hands the root finder a bracket that holds exactly one root.
"""

import math
from typing import NamedTuple

from kernels._jit import kernel
from kernels.channel._codes import NO_BALANCE, OK, UNRESOLVED
from kernels.channel._wind import Exposure, blendermann, wind_curvature
from kernels.constants import DEGREE
from kernels.lanes import all_of, any_of, copysign, isnan, like, maximum, minimum, negate, sqrt, where
from kernels.roots import FOUND, root_finder

TOLERANCE = 1e-10  # rad
_REACH = 45 * DEGREE
_FINEST = 1e-7  # rad; two roots closer than this are a touch, lost in the moment's rounding
_MOST_STRIDES = 20_000  # a near touch takes some hundreds, and most cases one


class _Water(NamedTuple):
    """A force or a moment from the banks and the hull: constant + linear·β + quadratic·β|β| + cubic·β³."""

    constant: float
    linear: float
    quadratic: float
    cubic: float


class _Balance(NamedTuple):
    """The loads whose moment about the steering centre must vanish."""

    water: _Water  # its moment about that centre
    wind: Exposure
    wind_angle: float  # off the bow at no drift
    wind_turn: float  # how much of the drift comes off that angle: 1 for a true wind, 0 for an apparent one
    centre: float


_Bracket = tuple[float, float, float, float]  # the near end, its moment, the far end, its moment


@kernel
def _water_load(drift: float, water: _Water) -> float:
    size = abs(drift)
    return water.constant + drift * (water.linear + size * (water.quadratic + size * water.cubic))


@kernel
def _wind_load(drift: float, balance: _Balance) -> tuple[float, float]:
    return blendermann(balance.wind_angle - balance.wind_turn * drift, balance.wind)


@kernel
def _moment(drift: float, balance: _Balance) -> float:
    """N − x_e·Y."""
    force, acts_at = _wind_load(drift, balance)
    return _water_load(drift, balance.water) + force * (acts_at - balance.centre)


@kernel
def _in_bracket(drift: float, known: tuple[_Balance, _Bracket]) -> float:
    """The moment, without working it out again at the bracket's ends."""
    balance, (near, at_near, far, at_far) = known
    if all_of((drift == near) | (drift == far) | isnan(drift)):
        return where(drift == near, at_near, at_far)
    return _moment(drift, balance)


_find = root_finder(_in_bracket)


@kernel
def _first_bracket(
    balance: _Balance, at_zero: float, curvature: float, side: float, reach: float, stride: float
) -> tuple[_Bracket, bool]:
    """Walk from 0 to `side`·`reach`; give a bracket round the first root, and whether it failed.

    The near end is NaN if there is no root. Over a stride h, a function with |f″| ≤ M stays above zero if
    (√f_near + √f_far)² > ½Mh², and is monotonic if |f_near − f_far| > ½Mh². A stride that proves neither is
    halved, and one that proves empty is doubled. M is `curvature` plus that of the cubic at the far end.
    """
    sign = copysign(1.0, at_zero)
    near = far = like(at_zero, 0.0)
    f_near = f_far = abs(at_zero)
    active = reach > 0.0
    found = active ^ active
    for _ in range(_MOST_STRIDES):
        if not any_of(active):
            break
        far = where(active, minimum(near + maximum(stride, _FINEST), reach), far)
        f_far = sign * _moment(side * far, balance)
        taken = far - near
        bound = curvature + 6.0 * abs(balance.water.cubic) * far
        sag = where(taken < 1.5 * _FINEST, -1.0, 0.5 * bound * taken * taken)
        empty = active & (f_far > 0.0) & (f_near + f_far + 2.0 * sqrt(f_near * f_far) > sag)
        found |= active & (f_far <= 0.0) & (f_near - f_far > sag)
        near, f_near = where(empty, far, near), where(empty, f_far, f_near)
        stride = where(empty, 2.0, 0.5) * taken
        active &= negate(found) & (near < reach)
    return (where(found, side * near, math.nan), sign * f_near, side * far, sign * f_far), active


@kernel
def _nearest_root(balance: _Balance) -> tuple[float, float]:
    """The drift in radians, or NaN, and a status."""
    water = balance.water
    at_zero = _moment(like(balance.centre, 0.0), balance)
    curvature = 2.0 * abs(water.quadratic) + balance.wind_turn * wind_curvature(balance.wind, balance.centre)
    failed = negate(abs(at_zero) + abs(water.linear) + abs(water.cubic) + curvature < math.inf)
    root = where(at_zero == 0.0, 0.0, math.nan)

    # First the side on which the hull resists; then the other, but only as far out as the root in hand.
    side = -copysign(1.0, at_zero)
    stride = minimum(_REACH, 1.25 * abs(at_zero / water.linear))
    for _side in range(2):
        reach = where(failed, 0.0, minimum(_REACH, abs(root)))
        bracket, lost = _first_bracket(balance, at_zero, curvature, side, reach, stride)
        near, _, far, _ = bracket
        nearer, outcome = _find((balance, bracket), near, far, 1.0, TOLERANCE)
        failed |= lost | (negate(isnan(near)) & (outcome != FOUND))
        root = where(outcome == FOUND, nearer, root)
        side, stride = -side, like(stride, _REACH)
    return where(failed, math.nan, root), where(failed, UNRESOLVED, where(isnan(root), NO_BALANCE, OK))


@kernel
def balanced_drift(
    length_overall: float,
    side_centroid: float,
    steering_centre: float,
    side_windage: float,
    head_windage: float,
    stern_windage: float,
    wind_peaking: float,
    wind_pressure: float,
    apparent_angle: float,
    wind_is_apparent: float,
    suction_force: float,
    suction_moment: float,
    hull_force_1: float,
    hull_force_2: float,
    hull_force_3: float,
    hull_moment_1: float,
    hull_moment_2: float,
    hull_moment_3: float,
) -> tuple[float, float, float]:
    """The drift in degrees, the side force that is left for the rudder, and a status.

    The hull's loads are numbered by their power of the drift.
    """
    force = _Water(suction_force, hull_force_1, hull_force_2, hull_force_3)
    moment = _Water(
        suction_moment - steering_centre * force.constant,
        hull_moment_1 - steering_centre * force.linear,
        hull_moment_2 - steering_centre * force.quadratic,
        hull_moment_3 - steering_centre * force.cubic,
    )
    wind = Exposure(
        wind_pressure, side_windage, head_windage, stern_windage, wind_peaking, side_centroid, length_overall
    )
    balance = _Balance(moment, wind, apparent_angle, 1.0 - wind_is_apparent, steering_centre)
    drift, status = _nearest_root(balance)
    return drift * (1.0 / DEGREE), _water_load(drift, force) + _wind_load(drift, balance)[0], status
