"""Squat of a ship in shallow water, by the international methods and by slender-body theory.

`squat` gives everything, with a status and flags. Each method is also a function of its own name, and a bit
of the same name in capitals. Units are SI. The empirical formulas were transcribed from open
implementations, not from the PIANC report.
"""

from typing import TYPE_CHECKING, Any

from kernels.squat import _calls
from kernels.squat._calls import DEFAULT_METHODS, SlenderSquat, Squat, slender, slender_squat, squat
from kernels.squat._codes import (
    AGROUND,
    CRITICAL_SPEED,
    DOES_NOT_FIT,
    IMPOSSIBLE_HULL,
    INVALID,
    NEGATIVE_CLEARANCE,
    OK,
)

__all__ = [
    "AGROUND",
    "CRITICAL_SPEED",
    "DEFAULT_METHODS",
    "DOES_NOT_FIT",
    "IMPOSSIBLE_HULL",
    "INVALID",
    "NEGATIVE_CLEARANCE",
    "OK",
    "SlenderSquat",
    "Squat",
    "slender",
    "slender_squat",
    "squat",
]

_FROM_THE_TABLE = _calls.FORMULA_CALLS | {method.name.upper(): method.flag for method in _calls.METHODS}
globals().update(_FROM_THE_TABLE)
__all__ += list(_FROM_THE_TABLE)

if TYPE_CHECKING:

    def __getattr__(name: str) -> Any: ...
