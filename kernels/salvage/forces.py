"""What the pontoons lift at a given trim and draft.

The groups arrive as a table with one row each, in the order of `COLUMNS`. A row may go on with pairs of
(inclination in radians, further loss of lift). `draft` is how far the base plane at `origin` lies under the
surface, and moments are about that point, positive when they raise the end towards which x runs.
"""

import math
from collections.abc import Sequence
from typing import Any

from kernels._jit import kernel
from kernels.constants import DEGREE, GRAVITY
from kernels.elementary import sincos
from kernels.lanes import any_of, like, maximum, minimum, muladd, where
from kernels.salvage.codes import (
    BEYOND_LOSS_TABLE,
    CYLINDER,
    HULL_BREAKS_SURFACE,
    POINT,
    PONTOON_GOING_SLACK,
    SIDE,
    TRIM_OVER_LIMIT,
)
from kernels.salvage.pontoon import clip_box, clip_cylinder

GIVEN = ("rig", "count", "x", "z", "sling", "diameter", "cone_length", "end_diameter", "weight", "lift_loss")
DERIVED = ("volume", "half_length", "half_height", "seat")  # as `pontoon.body` returns them
COLUMNS = ("shape", *GIVEN, *DERIVED)

_SHAPE, _RIG, _COUNT, _X, _Z, _SLING, _DIAMETER, _CONE_LENGTH, _END_DIAMETER, _WEIGHT, _LIFT_LOSS = range(11)
_VOLUME, _HALF_LENGTH, _HALF_HEIGHT, _SEAT, _LOSSES = range(11, 16)

_PASSAGE = 0.5  # diameters
_LEAST_STRIDE = 1e-3  # rad
_LOSS_STRIDE = DEGREE
_BALANCED = 1e-7  # m: the moment left over at a true root, per unit of the wreck's weight, is far below this


def loss_columns(tables: Sequence[Sequence[Sequence[float]]]) -> list[list[float]]:
    """Each group's pairs of (trim in degrees, loss), as the ends of rows of one length.

    A table starts from no loss when level unless it says otherwise, and is padded with its last pair.
    """
    if not any(tables):
        return [[] for _ in tables]
    whole = [[*table] if table and table[0][0] == 0 else [(0.0, 0.0), *table] for table in tables]
    longest = max(map(len, whole))
    padded = (table + table[-1:] * (longest - len(table)) for table in whole)
    return [[float(cell) for trim, loss in table for cell in (trim * DEGREE, loss)] for table in padded]


@kernel
def _trim_loss(table: Any, row: int, inclination: float) -> float:
    """The loss against trim, linear between the table's pairs and constant after the last."""
    loss = table[row, _LOSSES + 1]
    for column in range(_LOSSES + 2, table.shape[1], 2):
        start, end = table[row, column - 2], table[row, column]
        share = where(inclination >= end, 1.0, maximum(inclination - start, 0.0) / (end - start))
        loss += share * (table[row, column + 1] - table[row, column - 1])
    return loss


@kernel
def loss_stride(table: Any, angle: float) -> float:
    """How far the trim may grow before a table of losses needs another look."""
    stride = like(angle, math.inf)
    for row in range(table.shape[0]):
        for column in range(_LOSSES, table.shape[1], 2):
            gap = table[row, column] - angle
            stride = minimum(stride, where(gap > 1e-9, minimum(gap, _LOSS_STRIDE), math.inf))
    return stride


@kernel
def centre_height(table: Any, row: int, sine: float, cosine: float, origin: float) -> float:
    """The height of a group's centre above the base plane at `origin`."""
    rig = table[row, _RIG]
    slung = muladd(table[row, _SEAT], where(rig == POINT, 1.0, cosine), table[row, _SLING])
    return muladd(
        table[row, _X] - origin, sine, muladd(table[row, _Z], cosine, where(rig == SIDE, 0.0, slung))
    )


@kernel
def _group(
    table: Any, row: int, angle: float, sine: float, cosine: float, draft: float, origin: float, water: float
) -> tuple[float, float, float, float, float]:
    """A group's lift and moment, its stride and slack (see `totals`), and one pontoon's submerged volume.

    `water` is the weight of a cubic metre. The paper's (1) and (49).
    """
    rig, count, diameter = table[row, _RIG], table[row, _COUNT], table[row, _DIAMETER]
    half_length, half_height = table[row, _HALF_LENGTH], table[row, _HALF_HEIGHT]
    level = rig == POINT
    own_sine, own_cosine = where(level, 0.0, sine), where(level, 1.0, cosine)
    immersion = draft - centre_height(table, row, sine, cosine, origin)
    clearance = abs(immersion) - muladd(half_length, abs(own_sine), half_height * own_cosine)

    volume = where(immersion > 0.0, table[row, _VOLUME], 0.0)
    along = up = like(volume, 0.0)
    cut = (clearance < 0.0) & (table[row, _SHAPE] != CYLINDER)
    if any_of(cut):
        wet = clip_box(immersion, own_sine, own_cosine, half_length, half_height, diameter)
        volume, along, up = where(cut, wet[0], volume), where(cut, wet[1], along), where(cut, wet[2], up)
    cut = (clearance < 0.0) & (table[row, _SHAPE] == CYLINDER)
    if any_of(cut):
        cone_length, end_radius = table[row, _CONE_LENGTH], 0.5 * table[row, _END_DIAMETER]
        wet = clip_cylinder(
            immersion, own_sine, own_cosine, half_length, half_height, cone_length, end_radius
        )
        volume, along, up = where(cut, wet[0], volume), where(cut, wet[1], along), where(cut, wet[2], up)

    lift = muladd(water, volume, -(table[row, _WEIGHT] + table[row, _LIFT_LOSS]))
    if table.shape[1] > _LOSSES:
        lift -= _trim_loss(table, row, where(level, 0.0, abs(angle)))
    x, z = table[row, _X] - origin, table[row, _Z]
    couple = water * muladd(along, cosine, where(rig == SIDE, -up * sine, 0.0))
    moment = muladd(lift, muladd(x, cosine, -z * sine), couple)
    working = where(lift > 0.0, count, 0.0)

    speed = abs(x) + abs(z) + half_length + diameter  # no point of the pontoon rises faster, in m/rad
    stride = where(count > 0.0, muladd(_PASSAGE, diameter, maximum(clearance, 0.0)) / speed, math.inf)
    slack = (count - working) * table[row, _VOLUME] * (half_length + half_height)
    return working * maximum(lift, 0.0), working * moment, stride, slack, volume


@kernel
def totals(
    table: Any, angle: float, sine: float, cosine: float, draft: float, origin: float, water: float
) -> tuple[float, float, float, float]:
    """The lift of all the groups, its moment, and two guides for the search: the stride and the slack.

    Over one stride of trim about `origin`, no pontoon moves through the surface by over half its diameter.
    As a group's lift reaches zero, the couple of its buoyancy and weight vanishes and the moment jumps. The
    slack sums a bound on that couple over the groups without lift, so it changes by more than any jump.
    """
    lift = moment = slack = like(angle, 0.0)
    stride = like(angle, math.pi)
    for row in range(table.shape[0]):
        group = _group(table, row, angle, sine, cosine, draft, origin, water)
        lift, moment = lift + group[0], moment + group[1]
        stride, slack = minimum(stride, group[2]), slack + group[3]
    return lift, moment, maximum(stride, _LEAST_STRIDE), slack * water * (1 / 3)


@kernel
def draft_range(table: Any, sine: float, cosine: float, origin: float) -> tuple[float, float]:
    """A draft at which every pontoon is dry, and one at which every pontoon is under water."""
    dry, under = like(sine, math.inf), like(sine, -math.inf)
    for row in range(table.shape[0]):
        height = centre_height(table, row, sine, cosine, origin)
        reach = table[row, _HALF_LENGTH] * abs(sine) + table[row, _DIAMETER]
        dry, under = minimum(dry, height - reach), maximum(under, height + reach)
    return dry, under


@kernel
def group_share(
    pontoons: Any, trim: float, draft: float, pivot_x: float, water_density: float
) -> tuple[float, float]:
    """The lift of the table's first group, and the share of its pontoons' volume that is under water."""
    angle = trim * DEGREE
    sine, cosine = sincos(angle)
    for row in range(1):  # a plain 0 would compile `_group` a second time, for that literal
        lift, _, _, _, volume = _group(
            pontoons, row, angle, sine, cosine, draft, pivot_x, water_density * GRAVITY
        )
    return lift, minimum(maximum(volume / pontoons[0, _VOLUME], 0.0), 1.0)


@kernel
def cautions(
    table: Any,
    angle: float,
    draft: float,
    pivot_x: float,
    unbalanced: float,
    trim_limit: float,
    hull_length: float,
    hull_height: float,
) -> float:
    """The flags of an equilibrium. `unbalanced` is the moment left over, per unit of the wreck's weight."""
    sine, cosine = sincos(angle)
    deck = hull_length * maximum(sine, 0.0) - pivot_x * sine + hull_height * cosine
    beyond = like(angle, 0.0)
    if table.shape[1] > _LOSSES:
        for row in range(table.shape[0]):
            last = table[row, table.shape[1] - 2]
            uses_table = (last > 0.0) & (table[row, _RIG] != POINT) & (table[row, _COUNT] > 0.0)
            beyond = where(uses_table & (abs(angle) > last), BEYOND_LOSS_TABLE, beyond)
    return (
        where(abs(angle) / DEGREE > trim_limit, TRIM_OVER_LIMIT, 0.0)
        + where(deck > draft, HULL_BREAKS_SURFACE, 0.0)
        + where(abs(unbalanced) > _BALANCED, PONTOON_GOING_SLACK, 0.0)
        + beyond
    )
