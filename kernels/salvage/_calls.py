"""The direct calls for a wreck without a hull, and what they take."""

import inspect
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kernels._direct import direct
from kernels._jit import kernel
from kernels.salvage._codes import (
    NO_EQUILIBRIUM,
    OK,
    OTHER_END_LIFTS,
    PIVOT_LIFTS,
    RIGS,
    SEARCH_FAILED,
    SHAPES,
    TOO_LITTLE_LIFT,
)
from kernels.salvage._floating import float_free
from kernels.salvage._forces import LOSSES, group_share, loss_columns, raised_centre, rigging
from kernels.salvage._grounded import ground_load, pivot_draft, settle
from kernels.salvage._pontoon import body

# A row of a `pontoon_table` has the shape, the rig, these, and then the table of losses.
_NUMBERS = (
    "number",
    "x",
    "z",
    "sling",
    "diameter",
    "length",
    "cone_length",
    "end_diameter",
    "weight",
    "lift_loss",
)
_LENGTH, _TAIL = 2 + _NUMBERS.index("length"), 2 + len(_NUMBERS)


class Wreck(NamedTuple):
    """The inputs that both models share, in metres, newtons and degrees."""

    weight: float
    weight_x: float
    weight_z: float
    pivot_x: float = 0.0
    water_density: float = 1025.0
    trim_limit: float = 20.0
    hull_length: float = math.nan
    hull_height: float = math.nan
    free_surface: float = 0.0


class Bottom(NamedTuple):
    """What the wreck lies on."""

    depth: float
    pivot_embedment: float = 0.0
    breakout: float = 0.0


class Group(NamedTuple):
    """Pontoons that share a size, a rig and a position. Metres and newtons; forces are for one pontoon."""

    rig: str
    number: int  # the model's `count`, which is a method of every tuple
    x: float
    z: float
    diameter: float
    length: float
    cone_length: float
    end_diameter: float
    weight: float
    sling: float = 0.0
    lift_loss: float = 0.0
    trim_loss: Sequence[Sequence[float]] = ()  # pairs of (trim in degrees, further loss), by rising trim


class RaisedEnd(NamedTuple):
    """The outputs of the model `salvage`, with one entry a group in the two arrays."""

    trim: float
    ground_reaction: float
    lift: float
    liftoff_margin: float
    group_lift: np.ndarray
    group_submergence: np.ndarray
    status: int
    flags: int


class Afloat(NamedTuple):
    """The outputs of the model `salvage_afloat`, with one entry a group in the two arrays."""

    draft: float
    trim: float
    metacentric_height: float
    group_lift: np.ndarray
    group_submergence: np.ndarray
    status: int
    flags: int


def _row(group: Group, shape: str) -> list[float]:
    if group.rig not in RIGS:
        raise ValueError(f"The rig {group.rig!r} is unknown. Use one of {', '.join(RIGS)}.")
    numbers = {name: getattr(group, name) for name in _NUMBERS}
    for name, value in numbers.items():
        if not math.isfinite(value) or (value < 0 and name not in ("x", "z")):
            raise ValueError(f"A pontoon's {name} cannot be {value}.")
    sizes = (group.diameter, group.length, group.cone_length, group.end_diameter)
    if min(sizes[:2]) == 0 or inspect.unwrap(body)(SHAPES.index(shape), *sizes)[-1] != OK:  # not compiled
        raise ValueError(
            f"{group} is impossible: cone_length can be at most half the length, end_diameter at most the "
            "diameter, and the length and diameter must be above 0."
        )
    trims = [trim for trim, _ in group.trim_loss]
    usable = all(0 <= trim <= 90 and 0 <= loss < math.inf for trim, loss in group.trim_loss)
    if not usable or any(a >= b for a, b in pairwise(trims)):
        raise ValueError(f"trim_loss needs rising trims from 0 to 90 and losses of 0 or more, in {group}.")
    return [SHAPES.index(shape), RIGS.index(group.rig), *numbers.values()]


def pontoon_table(groups: Sequence[Group], shape: str = "cylinder") -> np.ndarray:
    """Check the groups, raising ValueError, and pack them for the direct calls. Python only.

    Args:
        groups: One `Group` or more.
        shape: "cylinder", "box" or "box_low".

    Examples:
        >>> from kernels.salvage import Group, pontoon_table
        >>> pair = Group("side", 2, 46, 3, 5, 13.5, 1.5, 3.6, weight=490e3)
        >>> len(pontoon_table([pair, pair._replace(x=61)]))
        2
    """
    if shape not in SHAPES:
        raise ValueError(f"The shape {shape!r} is unknown. Use one of {', '.join(SHAPES)}.")
    if not groups:
        raise ValueError("Give at least one group of pontoons.")
    rows = [_row(group, shape) for group in groups]
    losses = loss_columns([list(group.trim_loss) for group in groups])
    return np.array([row + tail for row, tail in zip(rows, losses, strict=True)], dtype=np.float64)


@kernel
def placed(pontoons: np.ndarray, origin: float, water_density: float) -> np.ndarray:
    """The table that the searches take."""
    table = np.empty((len(pontoons), LOSSES + pontoons.shape[1] - _TAIL))
    for row in range(len(pontoons)):
        shape, rig, count, x, z, sling, diameter, length, cone, end, weight, loss = pontoons[row, :_TAIL]
        volume, a, b, seat, _ = body(shape, diameter, length, cone, end)
        rigged = rigging(rig, count, x, z, sling, weight, loss, volume, a, b, seat, origin, water_density)
        for column, value in enumerate((shape, count, z, diameter, cone, end, volume, a, b, *rigged)):
            table[row, column] = value
        for column in range(_TAIL, pontoons.shape[1]):
            table[row, LOSSES - _TAIL + column] = pontoons[row, column]
    return table


@kernel
def pontoon_length(pontoons: np.ndarray, row: int) -> float:
    return pontoons[row, _LENGTH]


@kernel
def group_shares(
    table: np.ndarray, turn: float, draft: float, water_density: float, status: float
) -> tuple[np.ndarray, np.ndarray]:
    lifts, shares = np.empty(len(table)), np.empty(len(table))
    for row in range(len(table)):
        share = group_share(table[row : row + 1], turn, draft, water_density)
        lifts[row], shares[row] = share if status == OK else (math.nan, math.nan)
    return lifts, shares


@kernel
def is_usable(wreck: Wreck) -> bool:
    place = wreck.weight_x + wreck.weight_z + wreck.pivot_x
    finite = math.isfinite(wreck.weight + place + wreck.water_density + wreck.free_surface)
    return finite and wreck.weight > 0 and wreck.water_density > 0 and wreck.free_surface >= 0


@kernel
def is_usable_bottom(bottom: Bottom) -> bool:
    return 0.0 < bottom.depth + bottom.pivot_embedment < math.inf and bottom.breakout >= 0.0


@kernel
def acting_height(wreck: Wreck) -> float:
    return raised_centre(wreck.weight, wreck.weight_z, wreck.free_surface, wreck.water_density)


@kernel
def keeps_margin(status: float) -> bool:
    """Whether the lift-off margin exists under this status."""
    return status in (OK, NO_EQUILIBRIUM, PIVOT_LIFTS, OTHER_END_LIFTS)


@direct(dim="group")
def raise_end(wreck: Wreck, pontoons: np.ndarray, bottom: Bottom, end_raised: bool = False) -> RaisedEnd:
    """Where a wreck comes to rest with one end lifted.

    Args:
        wreck: The wreck.
        pontoons: A `pontoon_table`.
        bottom: What the wreck lies on.
        end_raised: Whether the end was already up when the last pontoons were blown.

    Returns:
        The rest. Unless the status is OK its numbers are NaN, but for the lift-off margin where that exists.

    Examples:
        >>> from kernels.salvage import Bottom, Group, Wreck, pontoon_table, raise_end
        >>> pair = Group("side", 2, 46, 3, 5, 13.5, 1.5, 3.6, weight=490e3)
        >>> pontoons = pontoon_table([pair, pair._replace(x=61)])
        >>> round(raise_end(Wreck(10e6, 36, 4), pontoons, Bottom(20)).trim, 1)
        15.0
    """
    weight, pivot, density = wreck.weight, wreck.pivot_x, wreck.water_density
    table = placed(pontoons, pivot, density)
    draft = pivot_draft(bottom.depth, bottom.pivot_embedment)
    loads = (weight, wreck.weight_x, acting_height(wreck), pivot, draft, density, bottom.breakout, end_raised)
    limits = (wreck.trim_limit, wreck.hull_length, wreck.hull_height)
    turn, trim, margin, status, flags = settle(table, None, *loads, *limits)
    if not (is_usable(wreck) and is_usable_bottom(bottom)):
        status, flags = float(SEARCH_FAILED), 0.0
    lifts, shares = group_shares(table, turn, draft, density, status)
    reaction, lift = ground_load(weight, lifts)
    trim, margin = trim if status == OK else math.nan, margin if keeps_margin(status) else math.nan
    return RaisedEnd(trim, reaction, lift, margin, lifts, shares, int(status), int(flags))


@kernel
def _float_on(wreck: Wreck, pontoons: np.ndarray) -> tuple[Afloat, float]:
    """How the wreck floats, and the lift that is lacking.

    Args:
        wreck: The wreck.
        pontoons: A `pontoon_table`.
    """
    density = wreck.water_density
    table = placed(pontoons, wreck.weight_x, density)
    loads = (wreck.weight, wreck.weight_x, acting_height(wreck), wreck.pivot_x, density)
    turn, origin_draft, draft, trim, metacentric_height, lacking, status, flags = float_free(
        table, None, *loads, wreck.trim_limit, wreck.hull_length, wreck.hull_height
    )
    if not is_usable(wreck):
        status, flags = float(SEARCH_FAILED), 0.0
    lifts, shares = group_shares(table, turn, origin_draft, density, status)
    if status != OK:
        draft = trim = metacentric_height = math.nan
        if status != TOO_LITTLE_LIFT:
            lacking = math.nan
    return Afloat(draft, trim, metacentric_height, lifts, shares, int(status), int(flags)), lacking


@direct(arguments=_float_on, dim="group")
def afloat(floating: tuple[Afloat, float]) -> Afloat:
    """How a wreck floats on its pontoons.

    Returns:
        The rest. Unless the status is OK its numbers are NaN.

    Examples:
        >>> from kernels.salvage import Group, Wreck, afloat, pontoon_table
        >>> pair = Group("side", 2, 20, 6, 5, 13.5, 1.5, 3.6, weight=490e3)
        >>> pontoons = pontoon_table([pair, pair._replace(x=52)])
        >>> round(afloat(Wreck(6e6, 36, 4), pontoons).draft, 2)
        7.17
    """
    return floating[0]


@direct(arguments=_float_on)
def lift_shortfall(floating: tuple[Afloat, float]) -> float:
    """The weight in newtons that the pontoons cannot carry: 0 if the wreck floats.

    Examples:
        >>> from kernels.salvage import Group, Wreck, lift_shortfall, pontoon_table
        >>> pair = Group("side", 2, 36, 6, 5, 13.5, 1.5, 3.6, weight=490e3)
        >>> round(lift_shortfall(Wreck(6e6, 36, 4), pontoon_table([pair])) / 1000)
        1950
    """
    return floating[1]
