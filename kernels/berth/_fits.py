"""Least-squares fits to the sinking tank's walls, in the paper's two forms, with coordinates from O₁.

Each is made on 33 equally spaced levels. Every function takes floats or lanes.
"""

import math

from kernels._direct import direct
from kernels._jit import kernel
from kernels.berth._hull import waterline_at
from kernels.berth._sinking import State, Tank, fill, lowest_point, surface
from kernels.lanes import like, minimum, sqrt, where

_POINTS = 33
_MEAN = 1 / _POINTS
_LEVEL_VARIANCE = (_POINTS + 1) / (12 * (_POINTS - 1))  # of levels that run from 0 to 1


@kernel
def _trace(tank: Tank, state: State, low: float, high: float, side: float) -> tuple[float, ...]:
    """Statistics of the left (`side` = −1) or right (+1) wall between two heights.

    With u the wall's distance out from where it starts and v the level, scaled to run from 0 to 1: the
    wall's first x, the means of u and u², and the covariances (u, u), (u, u²), (u², u²), (u, v), (u², v).
    """
    first = u1 = u2 = u3 = u4 = uv = u2v = like(low, 0.0)
    for point in range(_POINTS):
        v = point / (_POINTS - 1)
        state, _ = fill(tank, state, low + v * (high - low))
        x = waterline_at(tank[0], state[1])[1] + 0.5 * side * surface(tank, state[0], state[1])
        first = where(point == 0, x, first)
        u = side * (x - first)
        square = u * u
        u1, u2, u3, u4 = u1 + u, u2 + square, u3 + square * u, u4 + square * square
        uv, u2v = uv + u * (v - 0.5), u2v + square * (v - 0.5)
    u1, u2, u3, u4 = u1 * _MEAN, u2 * _MEAN, u3 * _MEAN, u4 * _MEAN
    return first, u1, u2, u2 - u1 * u1, u3 - u1 * u2, u4 - u2 * u2, uv * _MEAN, u2v * _MEAN


@kernel
def wall_fits(
    bottom_run: float,
    stern_run: float,
    bow_ratio: float,
    permeability: float,
    unit_wall: float,
    unit_draft: float,
    unit_junction: float,
    unit_top: float,
) -> tuple[float, float, float, float, float, float, float]:
    """p, q, r and R² of the curved left wall, y = p·s² + q·s + r; m, b and R² of the right, y = m·x + b.

    The right wall is nearly upright, so its line is the one with the least error in x. If it is exactly
    upright, or if there is no junction, it has no such line.
    """
    tank = ((bottom_run, stern_run, bow_ratio), unit_wall, permeability)
    x, y = lowest_point(tank, unit_draft)
    empty = (y, unit_draft, like(y, 0.0))

    rise = minimum(unit_top, unit_junction)
    _, u1, u2, c11, c12, c22, c1v, c2v = _trace(tank, empty, y, y + rise, -1.0)
    determinant = c11 * c22 - c12 * c12
    p, q = (c11 * c2v - c12 * c1v) / determinant, (c22 * c1v - c12 * c2v) / determinant
    left = p * rise, q * rise, (0.5 - p * u2 - q * u1) * rise, (p * c2v + q * c1v) / _LEVEL_VARIANCE

    rise = unit_top - unit_junction
    first, u1, _, c11, _, _, c1v, _ = _trace(tank, empty, y + unit_junction, y + unit_top, 1.0)
    c1v = where((rise > 0.0) & (c11 > 1e-24 * x * x), c1v, math.nan)
    slope = rise * _LEVEL_VARIANCE / c1v
    intercept = unit_junction + 0.5 * rise - slope * (first + u1 - x)
    return left[0], left[1], left[2], left[3], slope, intercept, c1v * c1v / (c11 * _LEVEL_VARIANCE)


@kernel
def scaled_fits(
    unit_quadratic: float, unit_constant: float, unit_intercept: float, height: float
) -> tuple[float, float, float]:
    return unit_quadratic / height, unit_constant * height, unit_intercept * height


@direct
def fitted_walls(
    level: float,
    level_junction: float,
    left_fit_quadratic: float,
    left_fit_linear: float,
    left_fit_constant: float,
    right_fit_slope: float,
    right_fit_intercept: float,
) -> tuple[float, float]:
    """The left and right walls at `level` by their fits. Each is NaN on the other's side of the junction.

    Args:
        level: Level above the sinking tank's lowest point, m.
        level_junction: Level at which the two tanks meet, as `berth` gives it, m.
        left_fit_quadratic: p of the left wall's fit y = p·s² + q·s + r, as `berth_fits` gives it, 1/m.
        left_fit_linear: q of that fit.
        left_fit_constant: r of that fit, m.
        right_fit_slope: m of the right wall's fit y = m·x + b.
        right_fit_intercept: b of that fit, m.

    Examples:
        >>> from kernels.berth import fitted_walls
        >>> left, right = fitted_walls(0.2, 0.43, 0.292, 0.203, 0.004, -5.937, 9.287)
        >>> round(left, 2), right
        (-0.54, nan)
    """
    p, q, rise = left_fit_quadratic, left_fit_linear, level - left_fit_constant
    left = -2.0 * rise / (q + sqrt(q * q + 4.0 * p * rise))
    right = (level - right_fit_intercept) / right_fit_slope
    return where(level > level_junction, math.nan, left), where(level >= level_junction, right, math.nan)
