"""Squat at the stern of river ships and pushed convoys, in SI.

`river_squat` gives everything, with a status and flags. The others give one formula, and each method has a
bit of its name in capitals. The coefficients of `shanchurov`, `vgavt` and `pavlenko` are fitted to the tables
of Klementyev, Churin and Zubkova, and hold for their convoys only.
"""

from typing import TYPE_CHECKING, Any

from kernels.river_squat import _calls
from kernels.river_squat._calls import DEFAULT_METHODS, RiverSquat, river_squat
from kernels.river_squat._convoy import BOW, LEVEL, LONG_PUSHER, STERN
from kernels.river_squat._formula_calls import (
    barrass_confined,
    barrass_open,
    barrass_river,
    pavlenko,
    polunin,
    shanchurov,
    sukhomel,
    vgavt,
)
from kernels.river_squat._formulas import PAVLENKO_FITTED, SHANCHUROV_FITTED, VGAVT_FITTED
from kernels.squat._codes import AGROUND, CRITICAL_SPEED, DOES_NOT_FIT, INVALID, NEGATIVE_CLEARANCE, OK

__all__ = [
    "AGROUND",
    "BOW",
    "CRITICAL_SPEED",
    "DEFAULT_METHODS",
    "DOES_NOT_FIT",
    "INVALID",
    "LEVEL",
    "LONG_PUSHER",
    "NEGATIVE_CLEARANCE",
    "OK",
    "PAVLENKO_FITTED",
    "SHANCHUROV_FITTED",
    "STERN",
    "VGAVT_FITTED",
    "RiverSquat",
    "barrass_confined",
    "barrass_open",
    "barrass_river",
    "pavlenko",
    "polunin",
    "river_squat",
    "shanchurov",
    "sukhomel",
    "vgavt",
]

globals().update(_calls.BITS)
__all__ += list(_calls.BITS)

if TYPE_CHECKING:

    def __getattr__(name: str) -> Any: ...
