"""One case at a time, from Python or from numba code."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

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
_TAIL = 2 + len(_NUMBERS)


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
    if body(float(SHAPES.index(shape)), *map(float, sizes))[-1] != OK:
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
    """Check the groups, raising ValueError, and pack them for `raise_end` and `afloat`. Python only."""
    if shape not in SHAPES:
        raise ValueError(f"The shape {shape!r} is unknown. Use one of {', '.join(SHAPES)}.")
    if not groups:
        raise ValueError("Give at least one group of pontoons.")
    rows = [_row(group, shape) for group in groups]
    losses = loss_columns([list(group.trim_loss) for group in groups])
    return np.array([row + tail for row, tail in zip(rows, losses, strict=True)], dtype=np.float64)


@kernel
def _placed(pontoons: np.ndarray, origin: float, water_density: float) -> np.ndarray:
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
def _shares(
    table: np.ndarray, turn: float, draft: float, water_density: float, status: float
) -> tuple[np.ndarray, np.ndarray]:
    lifts, shares = np.empty(len(table)), np.empty(len(table))
    for row in range(len(table)):
        share = group_share(table[row : row + 1], turn, draft, water_density)
        lifts[row], shares[row] = share if status == OK else (math.nan, math.nan)
    return lifts, shares


@kernel
def _in_floats(w: Wreck) -> tuple[tuple[float, ...], bool]:
    """The wreck in floats, so that the search is compiled once, and whether it is usable."""
    weight, x, pivot, density = float(w.weight), float(w.weight_x), float(w.pivot_x), float(w.water_density)
    z = raised_centre(weight, float(w.weight_z), float(w.free_surface), density)
    limits = float(w.trim_limit), float(w.hull_length), float(w.hull_height)
    usable = math.isfinite(weight + x + z + pivot + density) and weight > 0 and density > 0
    return (weight, x, z, pivot, density, *limits), usable and w.free_surface >= 0


@kernel
def raise_end(wreck: Wreck, pontoons: np.ndarray, bottom: Bottom, end_raised: bool = False) -> RaisedEnd:
    """Where a wreck comes to rest with one end lifted. `pontoons` is a `pontoon_table`.

    Unless the status is OK the outputs are NaN, but for the lift-off margin where that exists.
    """
    (weight, x, z, pivot, density, limit, length, height), usable = _in_floats(wreck)
    table = _placed(pontoons, pivot, density)
    draft = pivot_draft(float(bottom.depth), float(bottom.pivot_embedment))
    breakout, raised = float(bottom.breakout), 1.0 if end_raised else 0.0
    turn, trim, margin, status, flags = settle(
        table, weight, x, z, pivot, draft, density, breakout, raised, limit, length, height
    )
    if not (usable and 0.0 < draft < math.inf and breakout >= 0.0):
        status, flags = float(SEARCH_FAILED), 0.0
    lifts, shares = _shares(table, turn, draft, density, status)
    reaction, lift = ground_load(weight, lifts)
    if status != OK:
        trim = math.nan
        if status != NO_EQUILIBRIUM and status != PIVOT_LIFTS and status != OTHER_END_LIFTS:
            margin = math.nan
    return RaisedEnd(trim, reaction, lift, margin, lifts, shares, int(status), int(flags))


@kernel
def _afloat(wreck: Wreck, pontoons: np.ndarray) -> tuple[Afloat, float]:
    (weight, x, z, pivot, density, limit, length, height), usable = _in_floats(wreck)
    table = _placed(pontoons, x, density)
    turn, origin_draft, draft, trim, metacentric_height, lacking, status, flags = float_free(
        table, weight, x, z, pivot, density, limit, length, height
    )
    if not usable:
        status, flags = float(SEARCH_FAILED), 0.0
    lifts, shares = _shares(table, turn, origin_draft, density, status)
    if status != OK:
        draft = trim = metacentric_height = math.nan
        if status != TOO_LITTLE_LIFT:
            lacking = math.nan
    return Afloat(draft, trim, metacentric_height, lifts, shares, int(status), int(flags)), lacking


@kernel
def afloat(wreck: Wreck, pontoons: np.ndarray) -> Afloat:
    """How a wreck floats on its pontoons. `pontoons` is a `pontoon_table`. NaN unless the status is OK."""
    return _afloat(wreck, pontoons)[0]


@kernel
def lift_shortfall(wreck: Wreck, pontoons: np.ndarray) -> float:
    """The weight in newtons that the pontoons cannot carry: 0 if the wreck floats."""
    return _afloat(wreck, pontoons)[1]
