"""A ship on a steady straight run through a channel in wind: her drift, helm and swept width.

Axes: x forward, y to starboard, origin amidships. Drift is positive with the bow to starboard of the track.
Helm and moments are positive turning to starboard. A wind's angle is where it comes from, starboard positive.
"""

from kernels.channel._codes import (
    AGROUND,
    CANNOT_HOLD,
    CURRENT_TOO_STRONG,
    HELM_OVER_LIMIT,
    LARGE_DRIFT,
    NO_BALANCE,
    NO_MARGIN,
    NO_ROOM,
    NO_STEERAGE,
    OFF_CENTRE_SHALLOW,
    OK,
    OVER_CRITICAL_SPEED,
    UNRESOLVED,
    UNUSED_COEFFICIENT,
    UNUSUAL_HULL,
    VERY_SHALLOW,
)
from kernels.channel._hull import HULL_LAWS
from kernels.channel._passage import Passage, passage, tug_force
from kernels.channel._wind import SHIP_TYPES

__all__ = [
    "AGROUND",
    "CANNOT_HOLD",
    "CURRENT_TOO_STRONG",
    "HELM_OVER_LIMIT",
    "HULL_LAWS",
    "LARGE_DRIFT",
    "NO_BALANCE",
    "NO_MARGIN",
    "NO_ROOM",
    "NO_STEERAGE",
    "OFF_CENTRE_SHALLOW",
    "OK",
    "OVER_CRITICAL_SPEED",
    "SHIP_TYPES",
    "UNRESOLVED",
    "UNUSED_COEFFICIENT",
    "UNUSUAL_HULL",
    "VERY_SHALLOW",
    "Passage",
    "passage",
    "tug_force",
]
