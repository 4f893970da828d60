"""A hull as the direct calls take it: described in named tuples, and packed into one array."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kernels._jit import inner_kernel
from kernels.salvage._codes import STATES
from kernels.salvage._hull import COMPARTMENT, PERMEABILITY
from kernels.salvage._lines import offset_table

_PARTS = 6  # a table starts with the place at which each of its parts ends


class Particulars(NamedTuple):
    """A hull by its main sizes, in metres from x = 0 and z = 0. The two coefficients hold at `draft`.

    By default `waterplane` is (1 + 2·`block`)/3, and `draft` is the height.
    """

    length: float
    beam: float
    height: float
    block: float = 1.0
    waterplane: float = math.nan
    draft: float = math.nan


class Offsets(NamedTuple):
    """A hull by its half-breadths in metres, with a row for each station. The deck is the top waterline."""

    stations: ArrayLike
    waterlines: ArrayLike
    half_breadths: ArrayLike


class Compartment(NamedTuple):
    """A space across the whole breadth, by default from keel to deck and with the hull's permeability.

    `state` is "open", "blown" with the place of its opening, or "sealed" with the share that water fills.
    """

    aft: float
    fore: float
    state: str
    bottom: float = math.nan
    top: float = math.nan
    permeability: float = math.nan
    opening_x: float = math.nan
    opening_z: float = math.nan
    fill: float = math.nan


class Weight(NamedTuple):
    """A known part of the wreck's weight in water, in newtons, spread evenly along its length."""

    aft: float
    fore: float
    weight: float


class Slings(NamedTuple):
    """How one group of pontoons is held: the model's `y`, `sling_spacing` and `sling_angle`."""

    y: float = 0.0
    spacing: float = math.nan
    angle: float = 0.0


def _numbers(compartment: Compartment) -> list[float]:
    if compartment.state not in STATES:
        raise ValueError(f"The state {compartment.state!r} is unknown. Use one of {', '.join(STATES)}.")
    fields = compartment._asdict() | {"state": STATES.index(compartment.state)}
    return [fields[name] for name in COMPARTMENT]


def hull_table(
    form: Particulars | Offsets,
    compartments: Sequence[Compartment] = (),
    weights: Sequence[Weight] = (),
    slings: Sequence[Slings] = (),
    permeability: float = PERMEABILITY,
) -> np.ndarray:
    """Pack a hull for `raise_hull`, `hull_afloat` and `hull_curves`. Python only.

    Offsets that cannot be a hull raise ValueError. Any other hull that cannot exist gets the status
    IMPOSSIBLE_HULL from those calls.

    Args:
        form: The hull's shape.
        compartments: Its spaces that are open, blown or sealed. All other space is open.
        weights: Known parts of the wreck's weight.
        slings: One for each group of pontoons, in their order. Any that are left out take the defaults.
        permeability: The share of the hull that water can fill.

    Examples:
        >>> from kernels.salvage import Compartment, Particulars, hull_table
        >>> hull = hull_table(Particulars(60, 12, 6), [Compartment(20, 40, "sealed", fill=0.5)])
        >>> hull.ndim
        1
    """
    if not all(each.y >= 0 and not each.spacing <= 0 and 0 <= each.angle < 90 for each in slings):
        raise ValueError("Slings need a y of 0 or more, a spacing above 0, and an angle from 0 to under 90.")
    parts = [
        offset_table(*form) if isinstance(form, Offsets) else [],
        [] if isinstance(form, Offsets) else form,
        [permeability],
        [_numbers(compartment) for compartment in compartments],
        weights,
        slings,
    ]
    numbers = [np.ravel(np.asarray(part, dtype=float)) for part in parts]
    return np.concatenate([_PARTS + np.cumsum([len(part) for part in numbers]), *numbers])


@inner_kernel
def _part(table: np.ndarray, place: int) -> np.ndarray:
    return table[int(table[place - 1]) if place else _PARTS : int(table[place])]


@inner_kernel
def shape_in(table: np.ndarray) -> tuple[np.ndarray, np.ndarray, float, np.ndarray]:
    """The first four arguments of `build_hull`."""
    return _part(table, 0), _part(table, 1), _part(table, 2)[0], _part(table, 3)


@inner_kernel
def weights_in(table: np.ndarray) -> np.ndarray:
    return _part(table, 4)


@inner_kernel
def slings_in(table: np.ndarray, groups: int) -> np.ndarray:
    """Three rows, of the `Slings`' y, spacing and angle, with a column for each group."""
    slings, given = np.zeros((3, groups)), _part(table, 5)
    for group in range(groups):
        slings[1, group] = math.nan
    for place in range(min(len(given), slings.size)):
        slings[place % 3, place // 3] = given[place]
    return slings
