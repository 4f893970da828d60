"""A river ship, or a pusher and her barges, in the river. Symbols are those of `_formulas`."""

import math

from kernels._jit import kernel
from kernels.constants import GRAVITY
from kernels.squat import _channel as channel
from kernels.squat._codes import NEGATIVE_CLEARANCE

LONG_PUSHER = 4096  # a flag
STERN, LEVEL, BOW = 0, 1, 2  # the end that sinks most
BLOCK_COEFFICIENT = 0.85


@kernel
def has_pusher(pusher_length: float) -> float:
    return 1.0 if pusher_length > 0 else 0.0


@kernel
def convoy(
    length: float, pusher_length: float, beam: float, draft: float, pusher_draft: float
) -> tuple[float, float, float]:
    """T, L/B, and the pusher's share of L."""
    total = length + pusher_length
    return max(draft, pusher_draft), total / beam, pusher_length / total


@kernel
def critical_speed(beam: float, deepest_draft: float, depth: float, width: float) -> float:
    """Schijf's limiting speed between upright banks, which is √(gh) in open water."""
    blockage = channel.midship_area(beam, deepest_draft) / (depth * width)
    return channel.schijf_froude(blockage) * math.sqrt(GRAVITY * depth)


@kernel
def status(
    beam: float, deepest_draft: float, depth: float, speed: float, width: float, critical_speed: float
) -> int:
    return channel.status(beam, deepest_draft, depth, speed, width, 0.0, depth, critical_speed)


@kernel
def keel(
    largest: float, pusher_share: float, draft: float, pusher_draft: float, depth: float
) -> tuple[float, float, float, float, int]:
    """The squat s; the barge's by the paper and by a straight keel; the least clearance; and flags.

    The paper's (16), as far as it can be read, is s·(1 − 2·L_pusher/L). A straight keel whose stern squat is
    1.2 times its mean gives s·(1 − L_pusher/3L), which is larger, so the clearance uses that.
    """
    linear = (1 - pusher_share / 3) * largest
    clearance = min(depth - draft - linear, depth - pusher_draft - largest)
    flags = (NEGATIVE_CLEARANCE if clearance < 0 else 0) | (LONG_PUSHER if pusher_share > 0.5 else 0)
    return largest, (1 - 2 * pusher_share) * largest, linear, clearance, flags


@kernel
def shallow_depth(deepest_draft: float, speed: float) -> float:
    """4T + 3V²/g, the depth below which shallow water matters. Recalled."""
    return 4 * deepest_draft + 3 * speed**2 / GRAVITY


@kernel
def sinking_end(block_coefficient: float, trim: float) -> float:
    """Barrass's rule: the end already down; on even keel a full hull's bow or a fine hull's stern."""
    if trim != 0:
        return float(STERN if trim > 0 else BOW)
    if block_coefficient == 0.7:
        return float(LEVEL)
    return float(BOW if block_coefficient > 0.7 else STERN)
