"""The search for the levelling tank's wall, in a berth of unit height. Its weights are areas of water.

A `loading` is (hull, permeability, fill ratio, the hull's weight, its moment in x). Every function takes
floats or lanes.
"""

import math

from kernels._jit import kernel
from kernels.berth._codes import CANNOT_BE_LEVELLED, INVALID, OK, SINKS
from kernels.berth._hull import Hull, draft_for, section_aft_of, section_below, waterline_at
from kernels.lanes import any_of, like, maximum, minimum, negate, where
from kernels.roots import FAILED, FOUND, root_finder

Loading = tuple[Hull, float, float, float, float]

_TOLERANCE = 1e-10
_SETTLED = 1e-4  # a step of Halley's method this short leaves an error of about its cube


@kernel
def _afloat(wall: float, loading: Loading) -> tuple[float, float, float]:
    """With the wall at `wall`: the moment that trims by the bow, the draft, and the waterline's middle."""
    hull, permeability, fill_ratio, hull_weight, hull_moment = loading
    water, water_moment, _ = section_aft_of(hull, fill_ratio, wall)
    draft = draft_for(hull, hull_weight + permeability * water)
    trimming = hull_moment + permeability * water_moment - section_below(hull, draft)[1]
    return trimming, draft, waterline_at(hull, draft)[1]


@kernel
def _imbalance(wall: float, parameters: tuple[Loading, bool]) -> float:
    """The trimming moment, with any second change of sign folded away.

    The moment falls while the wall is aft of the waterline's middle and rises from there on, and the wall
    passes the middle only once. So a bow-heavy berth's first balance lies aft of the middle, and holding the
    residual negative forward of it leaves one change of sign, however close the two balances are.
    """
    loading, bow_heavy = parameters
    trimming, _, middle = _afloat(wall, loading)
    return where(bow_heavy & (wall > middle), -abs(trimming), trimming)


_find_wall = root_finder(_imbalance)


@kernel
def _estimate(loading: Loading, empty: float, full: float) -> float:
    """A wall that is usually within the tolerance, by Halley's method from the origin. It proves nothing.

    With d the water's depth at the wall a, and m the waterline's middle, the moment's slope is K₁·d·(a − m).
    """
    hull, permeability, fill_ratio, _, _ = loading
    c, t, k = hull
    wall = like(c, 0.0)
    moving = wall == 0.0
    for _ in range(6):
        trimming, draft, middle = _afloat(wall, loading)
        length = waterline_at(hull, draft)[0]
        deepening = permeability * where(wall < 0.0, 1.0 / t, -(1.0 / c))
        depth, arm = permeability * fill_ratio + deepening * wall, wall - middle
        drift = 0.5 * where(draft < k, c - t, -t)  # of the middle, with the draft
        slope = depth * arm
        bend = (deepening * arm + depth) * length - drift * depth * depth  # times the length
        step = trimming * slope * length / (0.5 * trimming * bend - slope * slope * length)
        wall = where(moving, minimum(maximum(wall + step, empty), full), wall)
        moving &= abs(step) > _SETTLED
        if not any_of(moving):
            break
    return wall


@kernel
def _search(loading: Loading, empty: float, full: float) -> tuple[float, float, float]:
    """The first balance between the `empty` tank and the `full` one, the draft there, and a status."""
    hull, _, _, hull_weight, _ = loading
    trimming = _afloat(empty, loading)[0]
    level = abs(trimming) <= 1e-14 * hull_weight * (hull[0] + hull[1])
    bow_heavy = negate(level) & (trimming > 0.0)
    root, outcome = _find_wall((loading, bow_heavy), where(level, math.nan, empty), full, 1.0, _TOLERANCE)
    wall = where(level, empty, root)
    _, draft, middle = _afloat(wall, loading)
    only_the_fold = bow_heavy & (middle - wall < 4.0 * _TOLERANCE + 1e-14 * middle)
    found = level | ((outcome == FOUND) & negate(only_the_fold))
    return wall, draft, where(found, OK, where(outcome == FAILED, INVALID, CANNOT_BE_LEVELLED))


@kernel
def levelling_wall(
    bottom_run: float,
    stern_run: float,
    bow_ratio: float,
    hull_density: float,
    water_density: float,
    permeability: float,
    fill_ratio: float,
) -> tuple[float, float, float]:
    """The aftmost wall that puts the centres of gravity and buoyancy on one vertical; the draft; a status."""
    hull = (bottom_run, stern_run, bow_ratio)
    density = hull_density / water_density
    area, moment, _ = section_below(hull, 1.0)
    loading = (hull, permeability, fill_ratio, density * area, density * moment)
    empty, full = -stern_run * fill_ratio, bottom_run * minimum(fill_ratio, bow_ratio)

    # Any balance aft of the middle is the first, so a change of sign across the estimate settles most cases.
    wall = _estimate(loading, empty, full)
    start, end = maximum(wall - 0.5 * _TOLERANCE, empty), minimum(wall + 0.5 * _TOLERANCE, full)
    (before, shallower, _), (after, deeper, middle) = _afloat(start, loading), _afloat(end, loading)
    draft, status = 0.5 * (shallower + deeper), like(wall, OK)
    missed = negate((before > 0.0) & (after < 0.0) & (end < middle)) & (density < 1.0)
    if any_of(missed):
        searched, sunk, verdict = _search(loading, where(missed, empty, math.nan), full)
        wall, draft = where(missed, searched, wall), where(missed, sunk, draft)
        status = where(missed, verdict, status)
    return wall, draft, where((density >= 1.0) | ((status == OK) & (draft > 1.0)), SINKS, status)
