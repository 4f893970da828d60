"""The drift angle: the root nearest zero of the moment about the point where the rudder's force acts.

That moment can have seven roots within ±45°, and two of them can lie as close together as one likes, so a
scan in equal steps is never sure of the nearest. A bound on the moment's curvature is: it proves stretches
empty, and hands the root finder a bracket that holds exactly one root.
"""

import math
from typing import NamedTuple

from kernels._jit import kernel
from kernels.channel._codes import NO_BALANCE, OK, UNRESOLVED
from kernels.channel._wind import Exposure, wind_curvature, wind_load
from kernels.constants import DEGREE
from kernels.lanes import all_of, any_of, copysign, isnan, like, maximum, minimum, negate, sqrt, where
from kernels.roots import FOUND, root_finder

TOLERANCE = 1e-10  # rad
_REACH = 45 * DEGREE
_FINEST = 1e-7  # rad; two roots closer than this are a touch, lost in the moment's rounding
_MOST_STRIDES = 20_000  # a near touch takes some hundreds, and most cases one


class _Water(NamedTuple):
    """A force or a moment from the hull and the banks: constant + linear·β + quadratic·β|β|."""

    constant: float
    linear: float
    quadratic: float


_Balance = tuple[_Water, Exposure, float]
_Bracket = tuple[float, float, float, float]  # the near end, its moment, the far end, its moment


@kernel
def _water_load(drift: float, water: _Water) -> float:
    return water.constant + drift * (water.linear + water.quadratic * abs(drift))


@kernel
def _moment(drift: float, balance: _Balance) -> float:
    """N − x_e·Y."""
    water, wind, pivot = balance
    force, centre = wind_load(drift, wind)
    return _water_load(drift, water) + force * (centre - pivot)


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
    halved, and one that proves empty is doubled.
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
        sag = where(taken < 1.5 * _FINEST, -1.0, 0.5 * curvature * taken * taken)
        empty = active & (f_far > 0.0) & (f_near + f_far + 2.0 * sqrt(f_near * f_far) > sag)
        found |= active & (f_far <= 0.0) & (f_near - f_far > sag)
        near, f_near = where(empty, far, near), where(empty, f_far, f_near)
        stride = where(empty, 2.0, 0.5) * taken
        active &= negate(found) & (near < reach)
    return (where(found, side * near, math.nan), sign * f_near, side * far, sign * f_far), active


@kernel
def _nearest_root(balance: _Balance) -> tuple[float, float]:
    """The drift in radians, or NaN, and a status."""
    water, wind, pivot = balance
    at_zero = _moment(like(pivot, 0.0), balance)
    curvature = 2.0 * abs(water.quadratic) + wind_curvature(wind, pivot)
    failed = negate(abs(at_zero) + abs(water.linear) + curvature < math.inf)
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
    length: float,
    length_overall: float,
    side_centroid: float,
    steering_centre: float,
    drag_area: float,
    head_peaking: float,
    stern_peaking: float,
    wind_pressure: float,
    apparent_angle: float,
    wind_is_apparent: float,
    hull_scale: float,
    force_linear: float,
    force_quadratic: float,
    moment_linear: float,
    moment_quadratic: float,
    force_linear_factor: float,
    force_quadratic_factor: float,
    moment_linear_factor: float,
    bank_scale: float,
    bank_force: float,
    bank_moment: float,
) -> tuple[float, float, float]:
    """The drift in degrees, the side force that is left for the rudder, and a status."""
    force = _Water(
        bank_scale * bank_force,
        hull_scale * force_linear * force_linear_factor,
        hull_scale * force_quadratic * force_quadratic_factor,
    )
    moment = _Water(
        -bank_scale * length * bank_moment - steering_centre * force.constant,
        hull_scale * length * moment_linear * moment_linear_factor - steering_centre * force.linear,
        hull_scale * length * moment_quadratic - steering_centre * force.quadratic,
    )
    wind = Exposure(
        wind_pressure * drag_area,
        apparent_angle,
        wind_is_apparent,
        head_peaking,
        stern_peaking,
        side_centroid,
        length_overall,
    )
    drift, status = _nearest_root((moment, wind, steering_centre))
    return drift * (1.0 / DEGREE), _water_load(drift, force) + wind_load(drift, wind)[0], status
