"""What the pontoons lift at a given trim and draft.

The groups arrive as a table with one row each, in the order of `COLUMNS`. A row may go on with pairs of
(inclination in radians, further loss of lift). The origin is a point of the base plane. `draft` is how far it
lies under the surface, and moments are about it, positive when they raise the end towards which x runs.

A trim ψ is held as its `turn`, tan(ψ/2), from which the sine and the cosine cost one division.
"""

import math
from collections.abc import Sequence
from typing import Any

from kernels._jit import kernel, reading_kernel
from kernels.constants import DEGREE, GRAVITY
from kernels.elementary import atan
from kernels.lanes import all_of, any_of, like, maximum, minimum, muladd, sqrt, where
from kernels.salvage._codes import (
    BEYOND_LOSS_TABLE,
    CYLINDER,
    HULL_BREAKS_SURFACE,
    KEEL_SLINGS,
    POINT,
    PONTOON_GOING_SLACK,
    SIDE,
    TRIM_OVER_LIMIT,
)
from kernels.salvage._pontoon import clip_box, clip_cylinder

GIVEN = ("count", "z", "diameter", "cone_length", "end_diameter")
BODY = ("volume", "half_length", "half_height")  # the first that `body` returns
RIGGING = ("arm", "centre_z", "centre_rise", "tilts", "alongside", "full_lift", "pace")
COLUMNS = ("shape", *GIVEN, *BODY, *RIGGING)

_SHAPE, _COUNT, _Z, _DIAMETER, _CONE_LENGTH, _END_DIAMETER, _VOLUME, _HALF_LENGTH, _HALF_HEIGHT = range(9)
_ARM, _CENTRE_Z, _CENTRE_RISE, _TILTS, _ALONGSIDE, _FULL_LIFT, _PACE, LOSSES = range(9, 17)

# The searches need a row. This one, of no pontoons, stands for a wreck that has none.
NO_GROUP = tuple({"diameter": 1.0, "volume": 1.0, "pace": math.inf}.get(column, 0.0) for column in COLUMNS)

_PASSAGE = 0.4  # diameters
_LEAST_STRIDE = 1e-3  # rad
_LOSS_STRIDE = DEGREE
_AT_KNOT = 1e-4  # rad
_WATERPLANE_STEP = 1e-5  # diameters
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
def rigging(
    rig: float,
    count: float,
    x: float,
    z: float,
    sling: float,
    weight: float,
    lift_loss: float,
    volume: float,
    half_length: float,
    half_height: float,
    seat: float,
    origin: float,
    water_density: float,
) -> tuple[float, float, float, float, float, float, float]:
    """A group's `RIGGING` columns, which are all that the three rigs differ in.

    Its centre stands arm·sin ψ + centre_z·cos ψ + centre_rise above the origin. No point of a pontoon rises
    by a metre in less than `pace` radians of trim. `full_lift` is that of one pontoon under water (5).
    """
    arm = x - origin
    centre_z = z + (seat if rig == KEEL_SLINGS else 0.0)
    centre_rise = (0.0 if rig == SIDE else sling) + (seat if rig == POINT else 0.0)
    along, up = abs(arm) + half_length, abs(centre_z) + half_height
    pace = 1.0 / sqrt(along * along + up * up) if count > 0.0 else math.inf
    tilts, alongside = 0.0 if rig == POINT else 1.0, 1.0 if rig == SIDE else 0.0
    full_lift = maximum(water_density * GRAVITY * volume - weight - lift_loss, 0.0)
    return arm, centre_z, centre_rise, tilts, alongside, full_lift, pace


@kernel
def raised_centre(weight: float, weight_z: float, free_surface: float, water_density: float) -> float:
    """The height at which the weight acts, with the usual correction for free surfaces: ρg·i/weight."""
    return weight_z + water_density * GRAVITY * free_surface / weight


@kernel
def direction(turn: float) -> tuple[float, float]:
    """The sine and the cosine of the trim."""
    scale = 2.0 / muladd(turn, turn, 1.0)
    return scale * turn, scale - 1.0


@kernel
def angle_of(turn: float) -> float:
    """The trim in radians."""
    return 2.0 * atan(turn)


@kernel
def _trim_loss(table: Any, row: int, inclination: float) -> float:
    """The loss against trim, linear between the table's pairs and constant after the last."""
    loss = table[row, LOSSES + 1]
    for column in range(LOSSES + 2, table.shape[1], 2):
        start, end = table[row, column - 2], table[row, column]
        share = where(inclination >= end, 1.0, maximum(inclination - start, 0.0) / (end - start))
        loss += share * (table[row, column + 1] - table[row, column - 1])
    return loss


@kernel
def loss_stride(table: Any, turn: float, stride: float) -> float:
    """`stride`, shortened to where a table of losses needs another look."""
    if table.shape[1] > LOSSES:
        angle = angle_of(turn)
        for row in range(table.shape[0]):
            for column in range(LOSSES, table.shape[1], 2):
                gap = table[row, column] - angle
                stride = minimum(stride, where(gap > _AT_KNOT, minimum(gap, _LOSS_STRIDE), math.inf))
    return stride


@kernel
def _extent(table: Any, row: int, sine: float, cosine: float) -> tuple[float, float]:
    """The height of a group's centre, and a bound on how far a pontoon reaches above or below it."""
    height = muladd(table[row, _ARM], sine, muladd(table[row, _CENTRE_Z], cosine, table[row, _CENTRE_RISE]))
    return height, muladd(table[row, _HALF_LENGTH], abs(sine), table[row, _HALF_HEIGHT])


@kernel
def submerged_totals(table: Any) -> tuple[float, float, float]:
    """The lift of all the groups under water, and its first moments along and up the wreck."""
    lift = along = up = like(table[0, _ARM], 0.0)
    for row in range(table.shape[0]):
        full = table[row, _COUNT] * table[row, _FULL_LIFT]
        lift, along, up = lift + full, along + full * table[row, _ARM], up + full * table[row, _Z]
    return lift, along, up


@kernel
def farthest_arm(table: Any) -> float:
    """How far along the wreck from the origin the farthest group lies."""
    farthest = like(table[0, _ARM], -math.inf)
    for row in range(table.shape[0]):
        farthest = where(table[row, _COUNT] > 0.0, maximum(farthest, table[row, _ARM]), farthest)
    return farthest


@kernel
def shortfall(
    table: Any, turn: float, draft: float, water: float
) -> tuple[float, float, float, float, float]:
    """The lift (1) and the moment (49) that are lost from the submerged totals, the stride and the slack.

    Last comes the volume that a pontoon has out of the water, for a table of one group. `water` is the weight
    of a cubic metre. The stride and the slack guide the search. Over one stride of trim, no pontoon moves
    through the surface by more than 0.4 diameters. The slack changes whenever a group's lift reaches zero,
    where the couple of its buoyancy and weight vanishes and the moment jumps.
    """
    sine, cosine = direction(turn)
    lift = moment = slack = dry = like(turn, 0.0)
    stride = like(turn, math.pi)
    has_losses = table.shape[1] > LOSSES
    inclination = abs(angle_of(turn)) if has_losses else like(turn, 0.0)
    for row in range(table.shape[0]):
        height, reach = _extent(table, row, sine, cosine)
        immersion, diameter = draft - height, table[row, _DIAMETER]
        clearance = maximum(abs(immersion) - reach, 0.0)
        stride = minimum(stride, muladd(_PASSAGE, diameter, clearance) * table[row, _PACE])
        if all_of(immersion >= reach) and not has_losses:
            continue

        a, b, tilts = table[row, _HALF_LENGTH], table[row, _HALF_HEIGHT], table[row, _TILTS]
        own_sine, own_cosine = tilts * sine, muladd(tilts, cosine, 1.0 - tilts)
        wet, along, up = clip_box(immersion, own_sine, own_cosine, a, b, diameter)
        if any_of(table[row, _SHAPE] == CYLINDER):
            cone_length, end_radius = table[row, _CONE_LENGTH], 0.5 * table[row, _END_DIAMETER]
            real = clip_cylinder(immersion, own_sine, own_cosine, a, b, cone_length, end_radius)
            is_real = table[row, _SHAPE] == CYLINDER
            wet = where(is_real, real[0], wet)
            along, up = where(is_real, real[1], along), where(is_real, real[2], up)
        shift = muladd(along, cosine, -up * sine * table[row, _ALONGSIDE])
        # Exact zeros for a pontoon under water, as if its lane had skipped all this.
        dry = where(immersion >= reach, 0.0, table[row, _VOLUME] - wet)
        couple = where(immersion >= reach, 0.0, water * shift)

        full, count, loss = table[row, _FULL_LIFT], table[row, _COUNT], water * dry
        if has_losses:
            loss += _trim_loss(table, row, tilts * inclination)
        lever = muladd(table[row, _ARM], cosine, -table[row, _Z] * sine)
        lost = minimum(loss, full)
        lift = muladd(count, lost, lift)
        moment = muladd(count, muladd(lost, lever, -where(loss < full, couple, 0.0)), moment)
        slack += where((loss >= full) & (count * full > 0.0), row + 1.0, 0.0)
    return lift, moment, maximum(stride, _LEAST_STRIDE), slack, dry


@kernel
def draft_range(table: Any, turn: float) -> tuple[float, float]:
    """A draft at which every pontoon is dry, and one at which every pontoon is well under water."""
    sine, cosine = direction(turn)
    dry, under = like(turn, math.inf), like(turn, -math.inf)
    for row in range(table.shape[0]):
        height, reach = _extent(table, row, sine, cosine)
        dry, under = minimum(dry, height - 1.01 * reach), maximum(under, height + 1.01 * reach)
    return dry, under


@kernel
def group_share(pontoons: Any, turn: float, origin_draft: float, water_density: float) -> tuple[float, float]:
    """The lift of a table of one group, and the share of its pontoons' volume that is under water."""
    lost, _, _, _, dry = shortfall(pontoons, turn, origin_draft, water_density * GRAVITY)
    return submerged_totals(pontoons)[0] - lost, minimum(maximum(1.0 - dry / pontoons[0, _VOLUME], 0.0), 1.0)


@reading_kernel
def group_load(
    table: Any, turn: float, draft: float, water: float
) -> tuple[float, float, float, float, float]:
    """Of a table of one group: its count, one pontoon's lift Q, its arm, its z, and the lift's shift e.

    Q acts at (arm + e, z), so that Q·e·cos ψ is the couple of the pontoon's buoyancy and weight.
    """
    count, arm, z = table[0, _COUNT], table[0, _ARM], table[0, _Z]
    lost, lost_moment, _, _, _ = shortfall(table, turn, draft, water)
    lift = count * table[0, _FULL_LIFT] - lost
    if not lift > 0.0:
        return count, 0.0, arm, z, 0.0
    sine, cosine = direction(turn)
    couple = lost * (arm * cosine - z * sine) - lost_moment
    return count, lift / count, arm, z, couple / (lift * cosine)


@reading_kernel
def group_waterplane(table: Any, turn: float, draft: float) -> float:
    """The waterplane of one pontoon of a table of one group: the volume that a metre more of draft wets."""
    step = _WATERPLANE_STEP * table[0, _DIAMETER]
    shallower, deeper = (
        shortfall(table, turn, draft - step, 1.0)[4],
        shortfall(table, turn, draft + step, 1.0)[4],
    )
    return (shallower - deeper) / (2.0 * step)


@kernel
def cautions(
    table: Any,
    turn: float,
    draft: float,
    origin: float,
    unbalanced: float,
    trim_limit: float,
    hull_length: float,
    hull_height: float,
) -> tuple[float, float]:
    """The trim in degrees, and its flags. `unbalanced` is the moment left over, over the wreck's weight."""
    sine, cosine = direction(turn)
    angle = angle_of(turn)
    trim = angle * (1.0 / DEGREE)
    deck = hull_length * maximum(sine, 0.0) - origin * sine + hull_height * cosine
    beyond = like(turn, 0.0)
    if table.shape[1] > LOSSES:
        for row in range(table.shape[0]):
            last = table[row, table.shape[1] - 2]
            uses_table = last * table[row, _TILTS] * table[row, _COUNT] > 0.0
            beyond = where(uses_table & (abs(angle) > last), BEYOND_LOSS_TABLE, beyond)
    return trim, (
        where(abs(trim) > trim_limit, TRIM_OVER_LIMIT, 0.0)
        + where(deck > draft, HULL_BREAKS_SURFACE, 0.0)
        + where(abs(unbalanced) > _BALANCED, PONTOON_GOING_SLACK, 0.0)
        + beyond
    )
