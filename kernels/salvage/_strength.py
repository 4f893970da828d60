"""The shear force and the bending moment along the hull, at rest.

At a cut, the shear is cos ψ times the sum of the forces aft of it, upwards positive. The bending moment is
their moment about the cut at the height of the weight's centre, and is positive when it sags the hull.
Pontoons and the ground are point loads. A pontoon's load enters the hull at its x, with its couple.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels._jit import inner_kernel, reading_kernel
from kernels.salvage._forces import direction, group_load
from kernels.salvage._hull import FIT, Hull, air_in, emerged, held_air, inner_level
from kernels.salvage._lines import Lines
from kernels.salvage._volumes import NOTHING, Part, added, whole_area

WEIGHT = ("aft", "fore", "weight")

_PIECES = 40  # the hull is cut into at least this many
_ROWS_A_PIECE = 5  # its two ends, its middle, and a turning point of each curve


class _Weights(NamedTuple):
    """The `listed` weights, one `WEIGHT` after another, and the rest as (section area)·(even + tilt·x)."""

    listed: np.ndarray
    even: float
    tilt: float
    z: float


class _Loading(NamedTuple):
    """All that loads the hull along its length. Here a `Part` holds a force and its first moments."""

    hull: Hull
    weights: _Weights
    held: float  # the weight and the bottom's suction, over the weight
    levels: np.ndarray  # inside each space
    draft: float
    sine: float
    cosine: float


@reading_kernel
def _area_moments(lines: Lines, i: int, aft: float, fore: float) -> tuple[float, float, float]:
    """∫A dx, ∫x·A dx and ∫x²·A dx of the whole sections, within the gap `i` between stations."""
    growth = (whole_area(lines, i + 1) - whole_area(lines, i)) / (lines.stations[i + 1] - lines.stations[i])
    run, middle = fore - aft, 0.5 * (aft + fore)
    volume = run * (whole_area(lines, i) + growth * (middle - lines.stations[i]))
    spread = run * run * (1 / 12)
    skew = growth * run * spread
    return volume, volume * middle + skew, volume * (middle * middle + spread) + 2.0 * middle * skew


@reading_kernel
def weights_fit(lines: Lines, listed: np.ndarray) -> bool:
    """Whether each listed weight lies along some length of the hull."""
    for at in range(0, len(listed), len(WEIGHT)):
        if not lines.stations[0] - FIT <= listed[at] < listed[at + 1] <= lines.stations[-1] + FIT:
            return False
    return True


@inner_kernel
def _spread_weight(
    lines: Lines, listed: np.ndarray, weight: float, weight_x: float, weight_z: float
) -> tuple[_Weights, bool]:
    """The weights that have the wreck's total and centre, and whether the unlisted one turns negative."""
    rest, moment = weight, weight * weight_x
    for at in range(0, len(listed), len(WEIGHT)):
        rest -= listed[at + 2]
        moment -= listed[at + 2] * 0.5 * (listed[at] + listed[at + 1])
    volume = first = second = 0.0
    for i in range(len(lines.stations) - 1):
        moments = _area_moments(lines, i, lines.stations[i], lines.stations[i + 1])
        volume, first, second = volume + moments[0], first + moments[1], second + moments[2]
    centre = first / volume
    tilt = (moment - rest * centre) / (second - first * centre)
    even = rest / volume - tilt * centre
    least = even + min(tilt * lines.stations[0], tilt * lines.stations[-1])
    return _Weights(listed, even, tilt, weight_z), least * volume < -1e-9 * weight


@reading_kernel
def _load_between(loading: _Loading, i: int, aft: float, fore: float) -> Part:
    """The buoyancy and the weight between two cuts in the gap `i` between stations."""
    hull, weights, sine, cosine = loading.hull, loading.weights, loading.sine, loading.cosine
    gained = emerged(hull, loading.draft, aft, fore, sine, cosine)
    for space in range(1, len(hull.spaces)):
        gained = added(gained, 1.0, air_in(hull, space, loading.levels[space], aft, fore, sine, cosine))

    volume, first, second = _area_moments(hull.lines, i, aft, fore)
    weight, along = weights.even * volume + weights.tilt * first, weights.even * first + weights.tilt * second
    for at in range(0, len(weights.listed), len(WEIGHT)):
        start, end = max(aft, weights.listed[at]), min(fore, weights.listed[at + 1])
        if start < end:
            part = weights.listed[at + 2] * (end - start) / (weights.listed[at + 1] - weights.listed[at])
            weight, along = weight + part, along + part * 0.5 * (start + end)
    return added(
        added(NOTHING, hull.water, gained), -loading.held, Part(weight, along, weight * weights.z, 0.0)
    )


@inner_kernel
def _point_loads(
    hull: Hull, pontoons: np.ndarray, weight: float, weight_x: float, turn: float, draft: float, aground: bool
) -> tuple[np.ndarray, float]:
    """Rows of x, z, force and shift e, for the groups and the ground; and the suction over the weight.

    With the end down, the ground's reaction acts where it balances the moment. If that would be behind the
    pivot, suction is what holds the end, and it is spread as the weight is.
    """
    loads = np.zeros((len(pontoons) + 1, 4))
    sine, cosine = direction(turn)
    gained = added(held_air(hull, sine, cosine), 1.0, emerged(hull, draft, -math.inf, math.inf, sine, cosine))
    force = hull.water * gained.volume - weight
    level_moment = hull.water * gained.along - weight * weight_x - force * hull.origin
    for row in range(len(pontoons)):
        count, lift, arm, z, shift = group_load(pontoons[row : row + 1], turn, draft, hull.water)
        loads[row, 0], loads[row, 1], loads[row, 2], loads[row, 3] = hull.origin + arm, z, count * lift, shift
        force += count * lift
        level_moment += count * lift * (arm + shift)

    suction, place = 0.0, hull.origin
    if aground and turn == 0.0:
        if level_moment > 0.0 and weight_x > hull.origin:
            suction = level_moment / (weight * (weight_x - hull.origin))
        elif force < 0.0:
            place += level_moment / force
    loads[-1, 0], loads[-1, 2] = place, suction * weight - force if aground else 0.0
    return loads, suction


@reading_kernel
def _next_cut(loading: _Loading, loads: np.ndarray, x: float, limit: float) -> float:
    """The first bulkhead, end of a listed weight or point load ahead of `x`, or else `limit`."""
    spaces, listed = loading.hull.spaces, loading.weights.listed
    for end in range(2):
        for space in range(len(spaces)):
            limit = spaces[space, end] if x < spaces[space, end] < limit else limit
        for at in range(end, len(listed), len(WEIGHT)):
            limit = listed[at] if x < listed[at] < limit else limit
    for row in range(len(loads)):
        limit = loads[row, 0] if x < loads[row, 0] < limit else limit
    return limit


@reading_kernel
def _write_cut(rows: np.ndarray, row: int, loading: _Loading, x: float, aft_of_it: Part) -> None:
    force, along, up, _ = aft_of_it
    rows[row, 0], rows[row, 1] = x, force * loading.cosine
    rows[row, 2] = (x * force - along) * loading.cosine - (loading.weights.z * force - up) * loading.sine


@inner_kernel
def _turning_point(start: float, middle: float, end: float) -> float:
    """Where the parabola through three evenly spaced values turns, as a share of the way along them."""
    return 0.5 + 0.25 * (start - end) / (start - 2.0 * middle + end)


@reading_kernel
def _cut_along(loading: _Loading, loads: np.ndarray, rows: np.ndarray) -> int:
    """Fill `rows` with x, shear and bending, at both sides of each break and at each turning point.

    Return how many were filled.
    """
    stations = loading.hull.lines.stations
    longest = (1.0 + 1e-9) * (stations[-1] - stations[0]) / _PIECES
    row, i, x, passed, total = 0, 0, stations[0], -math.inf, NOTHING
    while row + _ROWS_A_PIECE <= len(rows):
        for load in range(len(loads)):
            place, z, force = loads[load, 0], loads[load, 1], loads[load, 2]
            if passed < place <= x:
                total = added(total, force, Part(1.0, place + loads[load, 3], z, 0.0))
        end = _next_cut(loading, loads, x, min(x + longest, stations[i + 1]))
        middle, first = 0.5 * (x + end), row
        halfway = added(total, 1.0, _load_between(loading, i, x, middle))
        whole = added(halfway, 1.0, _load_between(loading, i, middle, end))
        _write_cut(rows, row, loading, x, total)
        _write_cut(rows, row + 1, loading, middle, halfway)
        _write_cut(rows, row + 2, loading, end, whole)
        row += 3
        for curve in (1, 2):
            share = _turning_point(rows[first, curve], rows[first + 1, curve], rows[first + 2, curve])
            if 0.0 < share < 1.0:
                peak = x + share * (end - x)
                _write_cut(rows, row, loading, peak, added(total, 1.0, _load_between(loading, i, x, peak)))
                row += 1
        passed, x, total = x, end, whole
        if x >= stations[-1]:
            break
        if x >= stations[i + 1]:
            i += 1
    return row


@inner_kernel
def load_curves(
    hull: Hull,
    pontoons: np.ndarray,
    listed: np.ndarray,
    weight: float,
    weight_x: float,
    weight_z: float,
    turn: float,
    draft: float,
    aground: bool,
) -> tuple[np.ndarray, bool]:
    """Rows of x, shear and bending moment, and whether the unlisted weight turns negative.

    The rows hold each curve's peaks. A stable sort by x puts them in order.
    """
    sine, cosine = direction(turn)
    weights, negative = _spread_weight(hull.lines, listed, weight, weight_x, weight_z)
    loads, suction = _point_loads(hull, pontoons, weight, weight_x, turn, draft, aground)
    levels = np.empty(len(hull.spaces))
    for space in range(len(levels)):
        levels[space] = inner_level(hull, space, sine, cosine)
    most_pieces = _PIECES + len(hull.lines.stations) + 2 * len(levels) + len(listed) + len(loads)
    rows = np.empty((_ROWS_A_PIECE * most_pieces, 3))
    loading = _Loading(hull, weights, 1.0 + suction, levels, draft, sine, cosine)
    return rows[: _cut_along(loading, loads, rows)], negative


@reading_kernel
def peaks(rows: np.ndarray) -> tuple[float, float, float]:
    """The greatest shear, sagging and hogging among the `load_curves`, each as a size."""
    shear = sagging = hogging = check = 0.0
    for row in range(len(rows)):
        shear = max(shear, abs(rows[row, 1]))
        sagging, hogging = max(sagging, rows[row, 2]), max(hogging, -rows[row, 2])
        check += rows[row, 1] + rows[row, 2]
    if not math.isfinite(check):
        return math.nan, math.nan, math.nan
    return shear, sagging, hogging
