"""Raising a wreck on pontoons.

After Salikhov and Kramorenko, "Automated method of equilibrium calculation for pontoon-based ship salvaging"
(2025), whose equation numbers the modules quote. In the wreck's axes x runs towards the rising end and z up
from the base plane.
"""

from kernels.salvage._codes import (
    BEYOND_LOSS_TABLE,
    HULL_BREAKS_SURFACE,
    NO_EQUILIBRIUM,
    NO_LIFTOFF,
    NO_STABLE_EQUILIBRIUM,
    OK,
    OTHER_END_LIFTS,
    OTHER_END_MAY_LIFT,
    PIVOT_LIFTS,
    PIVOT_LIFTS_ON_THE_WAY,
    PONTOON_GOING_SLACK,
    SEARCH_FAILED,
    TOO_LITTLE_LIFT,
    TRIM_OVER_LIMIT,
    WEIGHT_BEHIND_PIVOT,
)
from kernels.salvage._direct import (
    Afloat,
    Bottom,
    Group,
    RaisedEnd,
    Wreck,
    afloat,
    lift_shortfall,
    pontoon_table,
    raise_end,
)

__all__ = [
    "BEYOND_LOSS_TABLE",
    "HULL_BREAKS_SURFACE",
    "NO_EQUILIBRIUM",
    "NO_LIFTOFF",
    "NO_STABLE_EQUILIBRIUM",
    "OK",
    "OTHER_END_LIFTS",
    "OTHER_END_MAY_LIFT",
    "PIVOT_LIFTS",
    "PIVOT_LIFTS_ON_THE_WAY",
    "PONTOON_GOING_SLACK",
    "SEARCH_FAILED",
    "TOO_LITTLE_LIFT",
    "TRIM_OVER_LIMIT",
    "WEIGHT_BEHIND_PIVOT",
    "Afloat",
    "Bottom",
    "Group",
    "RaisedEnd",
    "Wreck",
    "afloat",
    "lift_shortfall",
    "pontoon_table",
    "raise_end",
]
