"""The hull's profile and the water in the levelling tank, for a berth of unit height and width.

The origin is the hull's lowest point, with x towards the bow and y up. A `hull` is (c, t, k): the bottom
runs forward by c = cot α and the stern aft by t = tan β for each unit of rise, and the bow starts at y = k.
A moment is ∫x dA or ∫y dA. Every function takes floats or lanes.
"""

from kernels._jit import kernel
from kernels.constants import DEGREE
from kernels.elementary import tan
from kernels.lanes import any_of, maximum, minimum, sqrt, where

Hull = tuple[float, float, float]

_THIRD = 1 / 3
_SIXTH = 1 / 6


@kernel
def bottom_run(bottom_angle: float) -> float:
    return 1.0 / tan(bottom_angle * DEGREE)


@kernel
def stern_run(stern_angle: float) -> float:
    return tan(stern_angle * DEGREE)


@kernel
def section_below(hull: Hull, y: float) -> tuple[float, float, float]:
    """The area of the profile below height `y`, and its moments in x and y."""
    c, t, k = hull
    rise = minimum(y, k)
    fore, aft = c * rise, t * y
    return (
        fore * (y - 0.5 * rise) + 0.5 * aft * y,
        fore * fore * (0.5 * y - _THIRD * rise) - aft * aft * (_SIXTH * y),
        fore * (0.5 * y * y - _SIXTH * rise * rise) + _THIRD * aft * y * y,
    )


@kernel
def waterline_at(hull: Hull, draft: float) -> tuple[float, float]:
    """The waterline's length, and the x of its middle."""
    c, t, k = hull
    fore, aft = c * minimum(draft, k), t * draft
    return fore + aft, 0.5 * (fore - aft)


@kernel
def draft_for(hull: Hull, area: float) -> float:
    """The level-keel draft that displaces `area`. Above the deck, the bow and the stern are continued."""
    c, t, k = hull
    knuckle = (c + t) * k  # the waterline's length at the foot of the bow
    excess = 2.0 * area - knuckle * k
    deep = excess > 0.0
    root = sqrt(where(deep, knuckle * knuckle + t * excess, area * (2.0 / (c + t))))
    if any_of(deep):
        root = where(deep, k + excess / (knuckle + root), root)
    return root


@kernel
def section_aft_of(hull: Hull, fill: float, wall: float) -> tuple[float, float, float]:
    """The area and moments of the profile below `fill` and aft of `wall`, which must touch that water."""
    c, t, _ = hull
    fore, aft = maximum(wall, 0.0), minimum(wall, 0.0)
    rise = fore * (1.0 / c)
    length = t * fill + aft  # of the triangle against the stern
    depth = where(wall < 0.0, length * (1.0 / t), fill)
    triangle = 0.5 * length * depth
    return (
        triangle + fore * (fill - 0.5 * rise),
        triangle * (aft - _THIRD * length) + fore * fore * (0.5 * fill - _THIRD * rise),
        triangle * (fill - _THIRD * depth) + fore * (0.5 * fill * fill - _SIXTH * rise * rise),
    )


@kernel
def metacentric_heights(
    hull: Hull, width: float, draft: float, moment: float, permeability: float, first: float, second: float
) -> tuple[float, float]:
    """GM in trim and in heel, with free surfaces of lengths `first` and `second`.

    GM = (L³ − K₁Σs³)/12A − BG and (L − K₁Σs)·B²/12A − BG. `moment` is the weights' moment in y.
    """
    area, _, buoyancy_moment = section_below(hull, draft)
    length = waterline_at(hull, draft)[0]
    trim = length * length * length - permeability * (first * first * first + second * second * second)
    heel = (length - permeability * (first + second)) * width * width
    lever = 12.0 * (moment - buoyancy_moment)
    share = 1.0 / (12.0 * area)
    return (trim - lever) * share, (heel - lever) * share
