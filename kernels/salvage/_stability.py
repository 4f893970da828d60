"""Initial stability in heel, and the load on a pontoon's slings."""

import math

import numpy as np

from kernels._jit import reading_kernel
from kernels.constants import DEGREE, GRAVITY
from kernels.salvage._forces import direction, group_load, group_waterplane
from kernels.salvage._hull import Hull, emerged, held_air
from kernels.salvage._volumes import added


@reading_kernel
def heel_stiffness(
    hull: Hull,
    pontoons: np.ndarray,
    spreads: np.ndarray,
    weight: float,
    weight_x: float,
    weight_z: float,
    turn: float,
    draft: float,
) -> tuple[float, float]:
    """K, the righting moment a radian of heel about a level axis through the origin; and the hull's ΔB.

        K = Σ F·(its height above the origin) + ρg·Σ I + ρg·Σ count·A_w·y²

    F is every vertical force, upwards positive. I is the second moment of each surface that ΔB has. A_w is
    the waterplane of a pontoon that lifts, and y is its entry in `spreads`. The ground's reaction acts at the
    origin, which gives the usual virtual rise of G. Derived.
    """
    sine, cosine = direction(turn)
    gained = added(held_air(hull, sine, cosine), 1.0, emerged(hull, draft, -math.inf, math.inf, sine, cosine))
    along = gained.along - hull.origin * gained.volume
    stiffness = hull.water * (along * sine + gained.up * cosine + gained.inertia)
    stiffness -= weight * ((weight_x - hull.origin) * sine + weight_z * cosine)
    for row in range(len(spreads)):
        group = pontoons[row : row + 1]
        count, lift, arm, z, shift = group_load(group, turn, draft, hull.water)
        stiffness += count * lift * ((arm + shift) * sine + z * cosine)
        if lift > 0.0 and spreads[row] != 0.0:
            stiffness += hull.water * count * group_waterplane(group, turn, draft) * spreads[row] ** 2
    return stiffness, hull.water * gained.volume


@reading_kernel
def sling_load(
    pontoons: np.ndarray,
    turn: float,
    origin_draft: float,
    water_density: float,
    length: float,
    sling_spacing: float,
    sling_angle: float,
) -> float:
    """The load Q·(½ + |e|/spacing)/cos(angle) on the more loaded of one pontoon's two slings. Derived.

    `pontoons` is a table of one group. A spacing that is NaN is half of the pontoon's `length`.
    """
    _, lift, _, _, shift = group_load(pontoons, turn, origin_draft, water_density * GRAVITY)
    spacing = 0.5 * length if math.isnan(sling_spacing) else sling_spacing
    return lift * (0.5 + abs(shift) / spacing) / math.cos(DEGREE * sling_angle)
