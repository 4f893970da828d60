"""A hull's lines: its half-breadths by station and waterline, from offsets or from particulars.

The half-breadth is linear between stations and between waterlines, and the deck is the top waterline.
"""

import inspect
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kernels._jit import inner_kernel, reading_kernel

PARTICULARS = ("hull_length", "hull_beam", "hull_height", "hull_block", "hull_waterplane", "hull_draft")
BREADTH, AREA, MOMENT = range(3)

_STATION_GAPS, _WATERLINE_GAPS = 40, 20


class Lines(NamedTuple):
    """The section at a station is its `scale` times its row of `sections`, or times the only row.

    At each waterline a row has the whole `BREADTH`, the `AREA` below, and that area's `MOMENT` about z = 0.
    """

    stations: np.ndarray
    scale: np.ndarray
    waterlines: np.ndarray
    sections: np.ndarray


@inner_kernel
def within_layer(breadth: float, flare: float, floor: float, rise: float) -> tuple[float, float]:
    """The area and moment of a trapezoid, `breadth` wide at z = `floor` and wider by `flare` a metre up."""
    area = rise * (breadth + 0.5 * flare * rise)
    return area, floor * area + rise * rise * (0.5 * breadth + (1 / 3) * flare * rise)


@reading_kernel
def _sum_layers(waterlines: np.ndarray, section: np.ndarray) -> None:
    """Fill in a section's areas and moments from its breadths."""
    section[0, AREA] = section[0, MOMENT] = 0.0
    for j in range(len(waterlines) - 1):
        rise = waterlines[j + 1] - waterlines[j]
        flare = (section[j + 1, BREADTH] - section[j, BREADTH]) / rise
        area, moment = within_layer(section[j, BREADTH], flare, waterlines[j], rise)
        section[j + 1, AREA] = section[j, AREA] + area
        section[j + 1, MOMENT] = section[j, MOMENT] + moment


@inner_kernel
def from_particulars(particulars: np.ndarray) -> tuple[Lines, bool]:
    """The lines of a hull with the given `PARTICULARS`, and whether such a hull can exist.

        half-breadth = ½B·(1 − |2x/L − 1|ⁿ)·min(z/T, 1)ᵐ        n = C_w/(1 − C_w)        m = C_w/C_b − 1

    It is tabulated at 41 equal stations and at z = T·(k/20)². A box needs only its corners.
    """
    length, beam, height = particulars[0], particulars[1], particulars[2]
    block = 1.0 if math.isnan(particulars[3]) else particulars[3]
    waterplane = (1.0 + 2.0 * block) / 3.0 if math.isnan(particulars[4]) else particulars[4]
    draft = height if math.isnan(particulars[5]) else particulars[5]
    possible = 0.0 < block <= waterplane <= 1.0 and 0.0 < draft <= height and length > 0.0 and beam > 0.0

    gaps = 1 if waterplane == 1.0 else _STATION_GAPS
    stations, scale = np.empty(gaps + 1), np.ones(gaps + 1)
    for i in range(gaps + 1):
        stations[i] = length * i / gaps
    if waterplane < 1.0:
        for i in range(gaps // 2):
            scale[i] = scale[gaps - i] = 1.0 - (1.0 - 2.0 * i / gaps) ** (waterplane / (1.0 - waterplane))

    gaps = 1 if waterplane == block else _WATERLINE_GAPS
    count = gaps + 2 if height > draft else gaps + 1
    waterlines, sections = np.empty(count), np.empty((1, count, 3))
    for j in range(count):
        share = min(j / gaps, 1.0) ** 2
        waterlines[j] = draft * share if j <= gaps else height
        sections[0, j, BREADTH] = beam * share ** (waterplane / block - 1.0)
    _sum_layers(waterlines, sections[0])
    return Lines(stations, scale, waterlines, sections), possible and math.isfinite(length + beam + height)


def _rising(name: str, values: ArrayLike) -> np.ndarray:
    places = np.asarray(values, dtype=float)
    if places.ndim != 1 or len(places) < 2 or not np.isfinite(places).all():
        raise ValueError(f"A hull needs two or more {name}, each a finite number.")
    if len(wrong := np.flatnonzero(np.diff(places) <= 0)):
        before, after = places[wrong[0] : wrong[0] + 2]
        raise ValueError(f"The {name} are out of order: {after:g} m follows {before:g} m.")
    return places


def offset_table(stations: ArrayLike, waterlines: ArrayLike, half_breadths: ArrayLike) -> np.ndarray:
    """Check a table of offsets, raising ValueError, and pack it for `from_offsets`. Python only.

    `half_breadths` has a row for each station. NaN in it means that there is no hull.
    """
    x, z = _rising("stations", stations), _rising("waterlines", waterlines)
    y = np.asarray(half_breadths, dtype=float)
    if y.shape != (len(x), len(z)):
        raise ValueError(
            f"The half-breadths have the shape {y.shape}. They need a row for each of the {len(x)} stations, "
            f"and a column for each of the {len(z)} waterlines."
        )
    if len(wrong := np.argwhere((y < 0) | np.isinf(y))):
        i, j = wrong[0]
        raise ValueError(
            f"The half-breadth at station {x[i]:g} m, waterline {z[j]:g} m cannot be {y[i, j]:g}."
        )
    if not (y > 0).any():
        raise ValueError("No half-breadth is above 0, so there is no hull.")

    breadths, rise = 2 * np.nan_to_num(y), np.diff(z)
    layers = inspect.unwrap(within_layer)(breadths[:, :-1], np.diff(breadths) / rise, z[:-1], rise)
    sums = [np.pad(np.cumsum(layer, axis=1), ((0, 0), (1, 0))) for layer in layers]
    sections = np.stack([breadths, *sums], axis=-1)
    return np.concatenate([y.shape, x, np.ones(len(x)), z, sections.ravel()])


@inner_kernel
def from_offsets(table: np.ndarray) -> Lines:
    """The lines that an `offset_table` holds."""
    rows, columns = int(table[0]), int(table[1])
    scale, waterlines, sections = 2 + rows, 2 + 2 * rows, 2 + 2 * rows + columns
    return Lines(
        table[2:scale],
        table[scale:waterlines],
        table[waterlines:sections],
        table[sections:].reshape((rows, columns, 3)),
    )
