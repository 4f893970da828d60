"""The ballast tanks of a wedge-shaped mobile berth.

After Posypanov and Chuprakov, "Justification of ballast tank parameters of a mobile berth for timber
transshipment" (2022). Arguments and results are those of the models `berth` and `berth_tank`, in SI units
and degrees. Where `status` is not OK, the results that do not exist are NaN.
"""

from kernels.berth._calls import Berth, BerthFits, BerthTank, berth, berth_fits, berth_tank
from kernels.berth._codes import (
    BEYOND_AWASH,
    CANNOT_BE_LEVELLED,
    HEAVY_HULL,
    INVALID,
    NEVER_AWASH,
    NO_ROOM,
    NO_SINKING_TANK,
    OK,
    REACHES_DECK,
    SINKS,
)
from kernels.berth._fits import fitted_walls
from kernels.berth._levelling import fitted_hull_density

__all__ = [
    "BEYOND_AWASH",
    "CANNOT_BE_LEVELLED",
    "HEAVY_HULL",
    "INVALID",
    "NEVER_AWASH",
    "NO_ROOM",
    "NO_SINKING_TANK",
    "OK",
    "REACHES_DECK",
    "SINKS",
    "Berth",
    "BerthFits",
    "BerthTank",
    "berth",
    "berth_fits",
    "berth_tank",
    "fitted_hull_density",
    "fitted_walls",
]
