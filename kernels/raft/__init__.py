"""A timber raft under tow downstream, slowed by brake anchors and then stopped by holding anchors.

After "Inertial characteristics of rafts stopped by anchors". Units are SI, and speeds are over ground.
"""

from kernels.raft._calls import FullStop, Raft, full_stop, raft
from kernels.raft._codes import (
    ADDED_MASS_CLIPPED,
    AGROUND,
    CANNOT_FLOAT,
    CANNOT_HOLD,
    FEW_ANCHORS,
    INVALID,
    NEVER_SLOWS,
    NO_HEADWAY,
    NO_SLOPE,
    OK,
    RIGGING_OVERLOADED,
    STOPS_EARLY,
)

__all__ = [
    "ADDED_MASS_CLIPPED",
    "AGROUND",
    "CANNOT_FLOAT",
    "CANNOT_HOLD",
    "FEW_ANCHORS",
    "INVALID",
    "NEVER_SLOWS",
    "NO_HEADWAY",
    "NO_SLOPE",
    "OK",
    "RIGGING_OVERLOADED",
    "STOPS_EARLY",
    "FullStop",
    "Raft",
    "full_stop",
    "raft",
]
