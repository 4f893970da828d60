"""The direct calls for a wreck with a hull. They follow the models' steps."""

import math
from typing import NamedTuple

import numpy as np

from kernels._direct import direct
from kernels._jit import inner_kernel
from kernels.constants import DEGREE
from kernels.salvage._calls import (
    Bottom,
    Wreck,
    acting_height,
    group_shares,
    is_usable,
    is_usable_bottom,
    keeps_margin,
    placed,
    pontoon_length,
)
from kernels.salvage._codes import OK, SEARCH_FAILED, TOO_LITTLE_LIFT
from kernels.salvage._forces import direction
from kernels.salvage._grounded import pivot_draft
from kernels.salvage._hull import build_hull, inner_level
from kernels.salvage._hull_table import shape_in, slings_in, weights_in
from kernels.salvage._stability import sling_load
from kernels.salvage._steps import float_hull, ground_load_with_hull, hull_strength, settle_hull
from kernels.salvage._strength import load_curves


class RaisedHull(NamedTuple):
    """The outputs of the model `salvage` with a hull, with one entry a group in the three arrays."""

    trim: float
    ground_reaction: float
    lift: float
    liftoff_margin: float
    hull_lift: float
    weight_in_air: float
    gm_transverse: float
    shear: float
    sagging: float
    hogging: float
    group_lift: np.ndarray
    group_submergence: np.ndarray
    group_sling_load: np.ndarray
    status: int
    flags: int


class HullAfloat(NamedTuple):
    """The outputs of the model `salvage_afloat` with a hull, with one entry a group in the three arrays."""

    draft: float
    trim: float
    metacentric_height: float
    lift_shortfall: float
    hull_lift: float
    weight_in_air: float
    gm_transverse: float
    shear: float
    sagging: float
    hogging: float
    group_lift: np.ndarray
    group_submergence: np.ndarray
    group_sling_load: np.ndarray
    status: int
    flags: int


class HullCurves(NamedTuple):
    """The shear in N and the sagging moment in N·m at rising `x`, which repeats where a curve may jump.

    `water_level` has the height above the sea of the water in each compartment. It is 0 in an open one.
    """

    x: np.ndarray
    shear: np.ndarray
    bending: np.ndarray
    water_level: np.ndarray


class _Loads(NamedTuple):
    peaks: tuple[float, float, float]
    groups: tuple[np.ndarray, np.ndarray, np.ndarray]
    status: int
    flags: int


@inner_kernel
def _loads(
    wreck: Wreck,
    pontoons: np.ndarray,
    hull: np.ndarray,
    origin: float,
    turn: float,
    draft: float,
    aground: float,
    status: float,
    flags: float,
) -> _Loads:
    """What follows either search: the peaks along the hull, the groups' loads, and the final status."""
    density = wreck.water_density
    table, slings = placed(pontoons, origin, density), slings_in(hull, len(pontoons))
    weight = (wreck.weight, wreck.weight_x, wreck.weight_z)
    rest = (turn if status == OK else math.nan, draft, aground)
    shear, sagging, hogging, fault, cautions = hull_strength(
        *shape_in(hull), weights_in(hull), table, *weight, origin, density, *rest
    )
    status = status or fault
    lifts, shares = group_shares(table, turn, draft, density, status)
    loads = np.full(len(table), math.nan)
    for row in range(len(table) if status == OK else 0):
        sizes = (pontoon_length(pontoons, row), slings[1, row], slings[2, row])
        loads[row] = sling_load(table[row : row + 1], turn, draft, density, *sizes)
    flags = flags + cautions if status == OK else 0.0
    return _Loads((shear, sagging, hogging), (lifts, shares, loads), int(status), int(flags))


@direct(dim="group")
def raise_hull(
    wreck: Wreck, pontoons: np.ndarray, hull: np.ndarray, bottom: Bottom, end_raised: bool = False
) -> RaisedHull:
    """Where a wreck with a hull comes to rest with one end lifted, and its stability and loads there.

    Args:
        wreck: The wreck. Its `hull_length` and `hull_height` are not used.
        pontoons: A `pontoon_table`. For a wreck without pontoons, give one group whose number is 0.
        hull: A `hull_table`.
        bottom: What the wreck lies on.
        end_raised: Whether the end was already up when the last pontoons were blown.

    Returns:
        The rest. Unless the status is OK its numbers are NaN, but for the lift-off margin and the weight in
        air where those exist.

    Examples:
        >>> from kernels.salvage import Bottom, Group, Particulars, Slings, Wreck
        >>> from kernels.salvage import hull_table, pontoon_table, raise_hull
        >>> pair = Group("side", 2, 46, 3, 5, 13.5, 1.5, 3.6, weight=490e3)
        >>> pontoons = pontoon_table([pair, pair._replace(x=61)])
        >>> hull = hull_table(Particulars(70, 12, 7), slings=[Slings(y=8.5), Slings(y=8.5)])
        >>> rest = raise_hull(Wreck(10e6, 36, 4), pontoons, hull, Bottom(20))
        >>> round(rest.trim, 1), round(rest.gm_transverse, 1)
        (14.4, 0.0)
    """
    weight, pivot, density = wreck.weight, wreck.pivot_x, wreck.water_density
    draft = pivot_draft(bottom.depth, bottom.pivot_embedment)
    groups = (placed(pontoons, pivot, density), slings_in(hull, len(pontoons))[0])
    centre = (wreck.weight_x, wreck.weight_z, acting_height(wreck))
    ground = (pivot, draft, density, bottom.breakout, end_raised)
    turn, trim, margin, hull_lift, in_air, gm, status, flags = settle_hull(
        *shape_in(hull), *groups, weight, *centre, *ground, wreck.trim_limit
    )
    if not (is_usable(wreck) and is_usable_bottom(bottom)):
        status = float(SEARCH_FAILED)
    loads: _Loads = _loads(wreck, pontoons, hull, pivot, turn, draft, 1.0, status, flags)
    if loads.status != OK:
        trim = hull_lift = gm = math.nan
    reaction, lift = ground_load_with_hull(weight, loads.groups[0], hull_lift)
    rest = (trim, reaction, lift, margin if keeps_margin(loads.status) else math.nan)
    return RaisedHull(*rest, hull_lift, in_air, gm, *loads.peaks, *loads.groups, loads.status, loads.flags)


@direct(dim="group")
def hull_afloat(wreck: Wreck, pontoons: np.ndarray, hull: np.ndarray) -> HullAfloat:
    """How a wreck with a hull floats, and its stability and loads there.

    Args:
        wreck: The wreck. Its `hull_length` and `hull_height` are not used.
        pontoons: A `pontoon_table`. For a wreck without pontoons, give one group whose number is 0.
        hull: A `hull_table`.

    Returns:
        The rest. Unless the status is OK its numbers are NaN, but for the shortfall of lift and the weight in
        air where those exist.

    Examples:
        >>> from kernels.salvage import Compartment, Group, Particulars, Wreck
        >>> from kernels.salvage import hull_afloat, hull_table, pontoon_table
        >>> none = pontoon_table([Group("side", 0, 30, 3, 5, 13.5, 1.5, 3.6, weight=0)])
        >>> barge = hull_table(Particulars(60, 12, 6), [Compartment(0, 60, "sealed", fill=0)])
        >>> rest = hull_afloat(Wreck(1224 * 1025 * 9.81, 30, 3), none, barge)
        >>> round(rest.draft, 3), round(rest.gm_transverse, 3)
        (2.0, 4.0)
    """
    origin, density = wreck.weight_x, wreck.water_density
    groups = (placed(pontoons, origin, density), slings_in(hull, len(pontoons))[0])
    weight = (wreck.weight, wreck.weight_x, wreck.weight_z, acting_height(wreck))
    turn, origin_draft, draft, trim, gm_trim, lacking, hull_lift, in_air, gm, status, flags = float_hull(
        *shape_in(hull), *groups, *weight, wreck.pivot_x, density, wreck.trim_limit
    )
    if not is_usable(wreck):
        status = float(SEARCH_FAILED)
    loads: _Loads = _loads(wreck, pontoons, hull, origin, turn, origin_draft, 0.0, status, flags)
    if loads.status != OK:
        draft = trim = gm_trim = hull_lift = gm = math.nan
        lacking = lacking if loads.status == TOO_LITTLE_LIFT else math.nan
    rest = (draft, trim, gm_trim, lacking)
    return HullAfloat(*rest, hull_lift, in_air, gm, *loads.peaks, *loads.groups, loads.status, loads.flags)


@inner_kernel
def _sorted_columns(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The three columns by rising x. The rows are nearly in order, and those of equal x keep theirs."""
    columns = np.empty((3, len(rows)))
    for row in range(len(rows)):
        place = row
        while place > 0 and columns[0, place - 1] > rows[row, 0]:
            for column in range(3):
                columns[column, place] = columns[column, place - 1]
            place -= 1
        for column in range(3):
            columns[column, place] = rows[row, column]
    return columns[0], columns[1], columns[2]


@direct
def hull_curves(
    wreck: Wreck, pontoons: np.ndarray, hull: np.ndarray, trim: float, draft: float, aground: bool
) -> HullCurves:
    """The shear and the bending along a hull, and the water in its compartments, for one case at rest.

    Args:
        wreck: The wreck.
        pontoons: A `pontoon_table`.
        hull: A `hull_table`.
        trim: The trim in degrees, as `raise_hull` or `hull_afloat` gives it.
        draft: The depth of the base plane at `pivot_x`. On the bottom, it is the depth plus the embedment.
        aground: Whether the bottom carries the rest of the weight.

    Examples:
        >>> from kernels.salvage import Compartment, Group, Particulars, Wreck
        >>> from kernels.salvage import hull_curves, hull_table, pontoon_table
        >>> none = pontoon_table([Group("side", 0, 30, 3, 5, 13.5, 1.5, 3.6, weight=0)])
        >>> barge = hull_table(Particulars(60, 12, 6), [Compartment(0, 60, "sealed", fill=0)])
        >>> on_a_rock = Wreck(1224 * 1025 * 9.81, 30, 3, pivot_x=30)
        >>> curves = hull_curves(on_a_rock, none, barge, trim=0, draft=1.5, aground=True)
        >>> round(float(curves.bending.min()) / 1e6, 2)
        -27.15
    """
    origin, turn = wreck.pivot_x, math.tan(0.5 * DEGREE * trim)
    built, possible = build_hull(*shape_in(hull), origin, wreck.water_density)
    table = placed(pontoons, origin, wreck.water_density)
    weight = (wreck.weight, wreck.weight_x, wreck.weight_z)
    sine, cosine = direction(turn)
    levels = np.full(len(built.spaces) - 1, math.nan)
    rows = np.empty((0, 3))
    if possible:
        rows, _ = load_curves(built, table, weights_in(hull), *weight, turn, draft, aground != 0.0)
        for space in range(len(levels)):
            level = inner_level(built, space + 1, sine, cosine)
            levels[space] = 0.0 if math.isnan(level) else level - origin * sine - draft
    x, shear, bending = _sorted_columns(rows)
    return HullCurves(x, shear, bending, levels)
