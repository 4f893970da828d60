"""The part of a hull that lies above an inclined level. The integrals are exact for its `Lines`.

At trim ψ the point (x, z) has the height x·sin ψ + z·cos ψ, and a level is one such height.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels._jit import inner_kernel, reading_kernel
from kernels.salvage._lines import AREA, BREADTH, MOMENT, Lines, within_layer

# Between two stations and two waterlines, no integrand is of a degree above 6. Four points are exact up to 7.
_NODES, _WEIGHTS = (tuple(each.tolist()) for each in np.polynomial.legendre.leggauss(4))
_LEAST_COSINE = 1e-9  # for a wreck that stands on end


class Part(NamedTuple):
    """A volume, its first moments ∫x dV and ∫z dV, and its cut's second moment about the centreline."""

    volume: float
    along: float
    up: float
    inertia: float


class Region(NamedTuple):
    """The hull between two bulkheads and two decks."""

    aft: float
    fore: float
    bottom: float
    top: float


NOTHING = Part(0.0, 0.0, 0.0, 0.0)


@inner_kernel
def added(total: Part, share: float, part: Part) -> Part:
    """`total` + `share` × `part`."""
    return Part(
        total.volume + share * part.volume,
        total.along + share * part.along,
        total.up + share * part.up,
        total.inertia + share * part.inertia,
    )


@reading_kernel
def gap_at(places: np.ndarray, place: float) -> int:
    """The number of the gap between rising `places` that holds `place`, or else of the nearest."""
    low, high = 0, len(places) - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if places[middle] <= place:
            low = middle
        else:
            high = middle
    return low


@reading_kernel
def _layer(lines: Lines, i: int, j: int, per_rise: float) -> tuple[float, float, float, float]:
    """At station `i` and waterline `j`: the breadth, its growth a metre upwards, the area and the moment."""
    row, scale = min(i, len(lines.sections) - 1), lines.scale[i]
    breadth = lines.sections[row, j, BREADTH]
    flare = (lines.sections[row, j + 1, BREADTH] - breadth) * per_rise
    return (
        scale * breadth,
        scale * flare,
        scale * lines.sections[row, j, AREA],
        scale * lines.sections[row, j, MOMENT],
    )


@reading_kernel
def whole_area(lines: Lines, i: int) -> float:
    """The area of the section at station `i`, up to the deck."""
    return lines.scale[i] * lines.sections[min(i, len(lines.sections) - 1), len(lines.waterlines) - 1, AREA]


@reading_kernel
def _under_deck(lines: Lines, aft: float, fore: float, z: float) -> Part:
    """The hull under the plane at height `z` in its own axes. The sections' areas are then linear in x."""
    if not (aft < fore and z > lines.waterlines[0]):
        return NOTHING
    j, first = gap_at(lines.waterlines, z), gap_at(lines.stations, aft)
    floor = lines.waterlines[j]
    per_rise = 1.0 / (lines.waterlines[j + 1] - floor)
    volume = along = up = area = moment = 0.0
    for i in range(first, len(lines.stations)):
        area_before, moment_before = area, moment
        breadth, flare, area_below, moment_below = _layer(lines, i, j, per_rise)
        area, moment = within_layer(breadth, flare, floor, z - floor)
        area, moment = area + area_below, moment + moment_below
        if i == first:
            continue
        before, station = lines.stations[i - 1], lines.stations[i]
        start, end = max(aft, before), min(fore, station)
        run, middle, per_gap = end - start, 0.5 * (start + end), 1.0 / (station - before)
        growth = (area - area_before) * per_gap
        piece = run * (area_before + growth * (middle - before))
        volume += piece
        along += piece * middle + growth * run**3 * (1 / 12)
        up += run * (moment_before + (moment - moment_before) * per_gap * (middle - before))
        if station >= fore:
            break
    return Part(volume, along, up, 0.0)


@reading_kernel
def _under_cell(
    lines: Lines, i: int, j: int, aft: float, fore: float, level: float, sine: float, per_cosine: float
) -> Part:
    """The hull under a level that stays in the gaps `i` between stations and `j` between waterlines."""
    station, floor = lines.stations[i], lines.waterlines[j]
    per_gap, per_rise = 1.0 / (lines.stations[i + 1] - station), 1.0 / (lines.waterlines[j + 1] - floor)
    near, far = _layer(lines, i, j, per_rise), _layer(lines, i + 1, j, per_rise)
    middle, half = 0.5 * (aft + fore), 0.5 * (fore - aft)
    volume = along = up = cubes = 0.0
    for node in range(len(_NODES)):
        x, weight = middle + half * _NODES[node], half * _WEIGHTS[node]
        share, rise = (x - station) * per_gap, (level - x * sine) * per_cosine - floor
        breadth, flare = near[0] + share * (far[0] - near[0]), near[1] + share * (far[1] - near[1])
        area, moment = within_layer(breadth, flare, floor, rise)
        area += near[2] + share * (far[2] - near[2])
        moment += near[3] + share * (far[3] - near[3])
        volume += weight * area
        along += weight * area * x
        up += weight * moment
        cubes += weight * (breadth + flare * rise) ** 3
    return Part(volume, along, up, cubes * per_cosine * (1 / 12))


@reading_kernel
def _under_level(lines: Lines, aft: float, fore: float, level: float, sine: float, cosine: float) -> Part:
    """The hull under a level that lies between the keel and the deck, followed from cell to cell."""
    total = NOTHING
    if not aft < fore:
        return total
    per_cosine, per_sine = 1.0 / cosine, 1.0 / sine
    i, j = gap_at(lines.stations, aft), gap_at(lines.waterlines, (level - aft * sine) * per_cosine)
    x = aft
    while x < fore:
        at_station = lines.stations[i + 1] if i + 2 < len(lines.stations) else math.inf
        at_waterline = math.inf
        if sine > 0.0 and j > 0:
            at_waterline = (level - lines.waterlines[j] * cosine) * per_sine
        elif sine < 0.0 and j + 2 < len(lines.waterlines):
            at_waterline = (level - lines.waterlines[j + 1] * cosine) * per_sine
        end = min(fore, at_station, at_waterline)
        if end > x:
            total = added(total, 1.0, _under_cell(lines, i, j, x, end, level, sine, per_cosine))
            x = end
        if at_station <= at_waterline:
            i += 1
        else:
            j += -1 if sine > 0.0 else 1
    return total


@inner_kernel
def _out_of_water(region: Region, z: float, level: float, sine: float, cosine: float) -> tuple[float, float]:
    """The stretch of the region's length along which the height `z` lies above `level`."""
    aft, fore = region.aft, region.fore
    if sine == 0.0:
        return (aft, fore) if z * cosine > level else (fore, fore)
    crossing = min(max((level - z * cosine) / sine, aft), fore)
    return (crossing, fore) if sine > 0.0 else (aft, crossing)


@reading_kernel
def above(lines: Lines, region: Region, level: float, sine: float, cosine: float) -> Part:
    """The part of `region` above `level`. Its `inertia` is negative, since the cut is its lower face."""
    cosine = max(cosine, _LEAST_COSINE)
    start, end = _out_of_water(region, region.top, level, sine, cosine)
    if not start < end:
        return NOTHING
    clear_from, clear_to = _out_of_water(region, region.bottom, level, sine, cosine)
    cut_from, cut_to = (clear_to, end) if sine < 0.0 else (start, clear_from)
    part = added(
        _under_deck(lines, start, end, region.top),
        -1.0,
        _under_deck(lines, clear_from, clear_to, region.bottom),
    )
    return added(part, -1.0, _under_level(lines, cut_from, cut_to, level, sine, cosine))


@reading_kernel
def whole_volume(lines: Lines, region: Region) -> float:
    under_top = _under_deck(lines, region.aft, region.fore, region.top)
    return under_top.volume - _under_deck(lines, region.aft, region.fore, region.bottom).volume


@inner_kernel
def height_range(region: Region, sine: float, cosine: float) -> tuple[float, float]:
    """The heights of the lowest and of the highest corner of `region`."""
    ends = region.aft * sine, region.fore * sine
    return min(ends[0], ends[1]) + region.bottom * cosine, max(ends[0], ends[1]) + region.top * cosine
