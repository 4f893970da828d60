"""One case at a time, from Python or from numba code."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kernels._jit import kernel
from kernels.salvage import forces
from kernels.salvage.codes import NO_EQUILIBRIUM, OK, PIVOT_LIFTS, RIGS, SEARCH_FAILED, SHAPES
from kernels.salvage.floating import float_free
from kernels.salvage.grounded import pivot_draft, settle
from kernels.salvage.pontoon import body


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
    group_lift: np.ndarray
    group_submergence: np.ndarray
    status: int
    flags: int


def _row(group: Group, shape: str) -> list[float]:
    if group.rig not in RIGS:
        raise ValueError(f"The rig {group.rig!r} is unknown. Use one of {', '.join(RIGS)}.")
    fields = {**group._asdict(), "rig": RIGS.index(group.rig), "count": group.number}
    for name in (*forces.GIVEN, "length"):
        if not math.isfinite(fields[name]) or (fields[name] < 0 and name not in ("x", "z")):
            raise ValueError(f"A pontoon's {name} cannot be {fields[name]}.")
    sizes = (group.diameter, group.length, group.cone_length, group.end_diameter)
    *derived, status = body(float(SHAPES.index(shape)), *map(float, sizes))
    if status != OK:
        raise ValueError(
            f"{group} is impossible: cone_length can be at most half the length, end_diameter at most the "
            "diameter, and the length and diameter must be above 0."
        )
    trims = [trim for trim, _ in group.trim_loss]
    usable = all(0 <= trim <= 90 and 0 <= loss < math.inf for trim, loss in group.trim_loss)
    if not usable or any(a >= b for a, b in pairwise(trims)):
        raise ValueError(f"trim_loss needs rising trims from 0 to 90 and losses of 0 or more, in {group}.")
    return [SHAPES.index(shape), *(fields[name] for name in forces.GIVEN), *derived]


def pontoon_table(groups: Sequence[Group], shape: str = "cylinder") -> np.ndarray:
    """Check the groups, raising ValueError, and pack them for `raise_end` and `afloat`. Python only."""
    if shape not in SHAPES:
        raise ValueError(f"The shape {shape!r} is unknown. Use one of {', '.join(SHAPES)}.")
    if not groups:
        raise ValueError("Give at least one group of pontoons.")
    rows = [_row(group, shape) for group in groups]
    losses = forces.loss_columns([list(group.trim_loss) for group in groups])
    return np.array([row + tail for row, tail in zip(rows, losses, strict=True)], dtype=np.float64)


@kernel
def _shares(
    pontoons: np.ndarray, trim: float, draft: float, pivot_x: float, water_density: float, status: float
) -> tuple[np.ndarray, np.ndarray]:
    lifts, shares = np.full(len(pontoons), math.nan), np.full(len(pontoons), math.nan)
    if status == OK:
        for row in range(len(pontoons)):
            lifts[row], shares[row] = forces.group_share(pontoons[row:], trim, draft, pivot_x, water_density)
    return lifts, shares


@kernel
def _in_floats(w: Wreck) -> tuple[Wreck, bool]:
    """The wreck in floats, so that the search is compiled once, and whether it is usable."""
    wreck = Wreck(
        float(w[0]), float(w[1]), float(w[2]), float(w[3]), float(w[4]), float(w[5]), float(w[6]), float(w[7])
    )
    finite = math.isfinite(w.weight + w.weight_x + w.weight_z + w.pivot_x + w.water_density)
    return wreck, finite and w.weight > 0 and w.water_density > 0


@kernel
def raise_end(wreck: Wreck, pontoons: np.ndarray, bottom: Bottom, end_raised: bool = False) -> RaisedEnd:
    """Where a wreck comes to rest with one end lifted. `pontoons` is a `pontoon_table`.

    Unless the status is OK the outputs are NaN, but for the lift-off margin where that exists.
    """
    (weight, x, z, pivot, density, limit, length, height), usable = _in_floats(wreck)
    draft = pivot_draft(float(bottom.depth), float(bottom.pivot_embedment))
    breakout, raised = float(bottom.breakout), 1.0 if end_raised else 0.0
    trim, reaction, lift, margin, status, flags = settle(
        pontoons, weight, x, z, pivot, draft, density, breakout, raised, limit, length, height
    )
    if not (usable and 0.0 < draft < math.inf and breakout >= 0.0):
        status, flags = float(SEARCH_FAILED), 0.0
    lifts, shares = _shares(pontoons, trim, draft, pivot, density, status)
    if status != OK:
        trim = reaction = lift = math.nan
        if status != NO_EQUILIBRIUM and status != PIVOT_LIFTS:
            margin = math.nan
    return RaisedEnd(trim, reaction, lift, margin, lifts, shares, int(status), int(flags))


@kernel
def afloat(wreck: Wreck, pontoons: np.ndarray) -> Afloat:
    """How a wreck floats on its pontoons. `pontoons` is a `pontoon_table`. NaN unless the status is OK."""
    (weight, x, z, pivot, density, limit, length, height), usable = _in_floats(wreck)
    draft, trim, status, flags = float_free(pontoons, weight, x, z, pivot, density, limit, length, height)
    if not usable:
        status, flags = float(SEARCH_FAILED), 0.0
    lifts, shares = _shares(pontoons, trim, draft, pivot, density, status)
    if status != OK:
        draft = trim = math.nan
    return Afloat(draft, trim, lifts, shares, int(status), int(flags))
