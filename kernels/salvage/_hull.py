"""The buoyancy that a hull gains or loses from the state of its `weight`: wholly flooded and wholly under.

With D(h) a region's volume above the level h, s the sea's level and w the level inside a compartment:

    ΔB/ρg = −(1 − μ₀)·D(s) of the hull + Σ [μ·D(w) − μ₀·D(s)] of each compartment

In an open compartment w = s. The functions that the searches call take None for a wreck without a hull, and
then cost nothing.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from kernels._jit import inner_kernel, reading_kernel
from kernels.constants import GRAVITY
from kernels.roots import root_finder
from kernels.salvage._codes import BLOWN, OPEN, SEALED
from kernels.salvage._forces import direction
from kernels.salvage._lines import Lines, from_offsets, from_particulars
from kernels.salvage._volumes import NOTHING, Part, Region, above, added, height_range, whole_volume

COMPARTMENT = ("aft", "fore", "bottom", "top", "permeability", "state", "opening_x", "opening_z", "fill")
PERMEABILITY = 0.95
FIT = 0.01  # m by which a bulkhead or a deck may lie outside the hull, as rounded figures do
TOUCHING = 1e-9  # m by which compartments may overlap

# A row of `Hull.spaces` is a `COMPARTMENT` with its defaults filled in, and then these.
_PERMEABILITY, _STATE, _OPENING_X, _OPENING_Z, _FILL, _VOLUME, _SEA_SHARE = range(4, 11)

_LEVEL_TOLERANCE = 1e-10  # m
_PASSAGE = 0.25  # of the hull's height
_LONGEST_STRIDE = 0.1  # rad, where water moves inside a compartment


class Hull(NamedTuple):
    """The first of the `spaces` is the whole hull. Drafts and moments refer to the base plane at `origin`."""

    lines: Lines
    spaces: np.ndarray
    origin: float
    water: float  # the weight of a cubic metre


@reading_kernel
def region_of(hull: Hull, space: int) -> Region:
    return Region(hull.spaces[space, 0], hull.spaces[space, 1], hull.spaces[space, 2], hull.spaces[space, 3])


@inner_kernel
def _fitted(low: float, high: float, least: float, most: float) -> tuple[float, float, bool]:
    """A compartment's two bounds within the hull's, which are their defaults, and whether they fit."""
    low, high = least if math.isnan(low) else low, most if math.isnan(high) else high
    fits = least - FIT <= low and high <= most + FIT
    low, high = max(low, least), min(high, most)
    return low, high, fits and low < high


@inner_kernel
def _overlap(one: Region, other: Region) -> bool:
    along = min(one.fore, other.fore) - max(one.aft, other.aft)
    return along > TOUCHING and min(one.top, other.top) - max(one.bottom, other.bottom) > TOUCHING


@inner_kernel
def build_hull(
    offsets: np.ndarray,
    particulars: np.ndarray,
    permeability: float,
    compartments: np.ndarray,
    origin: float,
    water_density: float,
) -> tuple[Hull, bool]:
    """The hull, and whether it can exist. `particulars` are used if the `offset_table` is empty.

    `compartments` has the numbers of one `COMPARTMENT` after another, with NaN for a default.
    """
    lines, possible = (from_offsets(offsets), True) if len(offsets) else from_particulars(particulars)
    usual = PERMEABILITY if math.isnan(permeability) else permeability
    spaces = np.full((1 + len(compartments) // len(COMPARTMENT), _SEA_SHARE + 1), math.nan)
    hull = Hull(lines, spaces, origin, water_density * GRAVITY)
    spaces[0, _STATE] = OPEN
    for place in range(len(compartments)):
        spaces[1 + place // len(COMPARTMENT), place % len(COMPARTMENT)] = compartments[place]

    for space in range(len(spaces)):
        row = spaces[space]
        row[0], row[1], fits_along = _fitted(row[0], row[1], lines.stations[0], lines.stations[-1])
        row[2], row[3], fits_up = _fitted(row[2], row[3], lines.waterlines[0], lines.waterlines[-1])
        if math.isnan(row[_PERMEABILITY]):
            row[_PERMEABILITY] = usual
        possible &= fits_along and fits_up and 0.0 <= row[_PERMEABILITY] <= 1.0
        possible &= row[_STATE] != BLOWN or math.isfinite(row[_OPENING_X] + row[_OPENING_Z])
        possible &= row[_STATE] != SEALED or 0.0 <= row[_FILL] <= 1.0
        for other in range(1, space):
            possible &= not _overlap(region_of(hull, space), region_of(hull, other))
        row[_VOLUME] = whole_volume(lines, region_of(hull, space))
        if space == 0:
            row[_SEA_SHARE] = 1.0 - usual
        else:
            row[_SEA_SHARE] = usual - row[_PERMEABILITY] if row[_STATE] == OPEN else usual
    return hull, possible


@reading_kernel
def unfillable_weight(hull: Hull) -> float:
    """The weight of the water that the wreck displaces when it is wholly flooded and wholly under."""
    usual = hull.spaces[0, _PERMEABILITY]
    volume = (1.0 - usual) * hull.spaces[0, _VOLUME]
    for space in range(1, len(hull.spaces)):
        volume += (usual - hull.spaces[space, _PERMEABILITY]) * hull.spaces[space, _VOLUME]
    return hull.water * volume


@reading_kernel
def has_stray_opening(hull: Hull) -> bool:
    """Whether the opening of a blown compartment lies outside that compartment's bulkheads or decks."""
    for space in range(1, len(hull.spaces)):
        aft, fore, bottom, top = region_of(hull, space)
        x, z = hull.spaces[space, _OPENING_X], hull.spaces[space, _OPENING_Z]
        inside = aft - FIT <= x <= fore + FIT and bottom - FIT <= z <= top + FIT
        if hull.spaces[space, _STATE] == BLOWN and not inside:
            return True
    return False


@reading_kernel
def _spare_air(level: float, parameters: Any) -> float:
    lines, region, sine, cosine, air = parameters
    return above(lines, region, level, sine, cosine).volume - air


_find_level = root_finder(_spare_air)


@reading_kernel
def inner_level(hull: Hull, space: int, sine: float, cosine: float) -> float:
    """The level of the water in a blown or a sealed compartment, and NaN in an open one."""
    state, fill = hull.spaces[space, _STATE], hull.spaces[space, _FILL]
    if state == BLOWN:
        return hull.spaces[space, _OPENING_X] * sine + hull.spaces[space, _OPENING_Z] * cosine
    if state != SEALED:
        return math.nan
    region = region_of(hull, space)
    lowest, highest = height_range(region, sine, cosine)
    # A compartment that is empty or full, up to rounding, has no surface in it.
    if fill < 1e-12:
        return lowest - 1.0
    if fill > 1.0 - 1e-12:
        return highest + 1.0
    parameters = (hull.lines, region, sine, cosine, (1.0 - fill) * hull.spaces[space, _VOLUME])
    return _find_level(parameters, lowest, highest, 1.0, _LEVEL_TOLERANCE)[0]


@inner_kernel
def _between(region: Region, aft: float, fore: float) -> Region:
    return Region(max(region.aft, aft), min(region.fore, fore), region.bottom, region.top)


@reading_kernel
def air_in(hull: Hull, space: int, level: float, aft: float, fore: float, sine: float, cosine: float) -> Part:
    """μ·D(w) of a compartment whose `inner_level` is `level`, between the cuts `aft` and `fore`."""
    region = _between(region_of(hull, space), aft, fore)
    if hull.spaces[space, _STATE] == OPEN or not region.aft < region.fore:
        return NOTHING
    return added(NOTHING, hull.spaces[space, _PERMEABILITY], above(hull.lines, region, level, sine, cosine))


@reading_kernel
def held_air(hull: Hull, sine: float, cosine: float) -> Part:
    """The terms of ΔB/ρg in D(w), which do not depend on the draft."""
    total = NOTHING
    for space in range(1, len(hull.spaces)):
        level = inner_level(hull, space, sine, cosine)
        total = added(total, 1.0, air_in(hull, space, level, -math.inf, math.inf, sine, cosine))
    return total


@reading_kernel
def emerged(hull: Hull, draft: float, aft: float, fore: float, sine: float, cosine: float) -> Part:
    """The terms of ΔB/ρg in D(s), between the cuts `aft` and `fore`."""
    total, sea = NOTHING, draft + hull.origin * sine
    for space in range(len(hull.spaces)):
        region, share = _between(region_of(hull, space), aft, fore), hull.spaces[space, _SEA_SHARE]
        if share != 0.0 and region.aft < region.fore:
            total = added(total, -share, above(hull.lines, region, sea, sine, cosine))
    return total


@reading_kernel
def _as_load(hull: Hull, part: Part, sine: float, cosine: float) -> tuple[float, float]:
    along = part.along - hull.origin * part.volume
    return hull.water * part.volume, hull.water * (along * cosine - part.up * sine)


@reading_kernel
def air_load(hull: Hull | None, turn: float) -> tuple[float, float]:
    """The lift and the moment of the `held_air`."""
    if hull is None:
        return 0.0, 0.0
    sine, cosine = direction(turn)
    return _as_load(hull, held_air(hull, sine, cosine), sine, cosine)


@reading_kernel
def emerged_load(hull: Hull | None, turn: float, draft: float) -> tuple[float, float]:
    """The lift and the moment of what has `emerged`. That lift is negative."""
    if hull is None:
        return 0.0, 0.0
    sine, cosine = direction(turn)
    return _as_load(hull, emerged(hull, draft, -math.inf, math.inf, sine, cosine), sine, cosine)


@reading_kernel
def hull_drafts(hull: Hull | None, turn: float) -> tuple[float, float]:
    """A draft at which the hull is dry, and one at which it is well under water."""
    if hull is None:
        return math.inf, -math.inf
    sine, cosine = direction(turn)
    lowest, highest = height_range(region_of(hull, 0), sine, cosine)
    return lowest - hull.origin * sine - FIT, highest - hull.origin * sine + FIT


@reading_kernel
def hull_stride(hull: Hull | None, turn: float, draft: float) -> float:
    """The change of trim, in radians, that moves the hull through the surface by a quarter of its height."""
    if hull is None:
        return math.inf
    aft, fore, bottom, top = region_of(hull, 0)
    reach = math.hypot(max(fore - hull.origin, hull.origin - aft), max(top, -bottom))
    clearance = max(draft - hull_drafts(hull, turn)[1], 0.0)
    stride = (_PASSAGE * (top - bottom) + clearance) / reach
    return min(stride, _LONGEST_STRIDE) if len(hull.spaces) > 1 else stride
