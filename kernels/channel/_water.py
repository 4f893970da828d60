"""The water's loads on the hull: from drift (Kijima and others, 1990) and from the banks (Norrbin, 1974)."""

import math

from kernels._jit import kernel
from kernels.channel._codes import (
    AGROUND,
    NO_ROOM,
    NO_STEERAGE,
    OFF_CENTRE_SHALLOW,
    OK,
    OVER_CRITICAL_SPEED,
    UNUSUAL_HULL,
    VERY_SHALLOW,
)
from kernels.constants import GRAVITY, MIDSHIP_COEFFICIENT
from kernels.elementary import exp, log

WATER_DENSITY = 1025.0  # kg/m³
_SLACK = 1e-9  # so that rounding does not put 16.2 m of water under 1.5 drafts of 10.8 m


@kernel
def hull_estimates(
    length: float, beam: float, draft: float, block_coefficient: float
) -> tuple[float, float, float, float]:
    """The deep-water coefficients Y′_β, Y′_ββ, N′_β and N′_ββ."""
    aspect = 2.0 * draft / length
    fineness = draft * (1.0 - block_coefficient) / beam
    force_linear = 0.5 * math.pi * aspect + 1.4 * block_coefficient * beam / length
    return force_linear, 2.5 * fineness + 0.5, aspect, 0.066 - 0.96 * fineness


@kernel
def depth_estimates(
    beam: float, draft: float, block_coefficient: float, depth: float
) -> tuple[float, float, float, float, float]:
    """The factors (1 − h)^−n − h on Y′_β, Y′_ββ and N′_β, then the banks' force and moment coefficients.

    A ship aground gets the deep-water values, so that it is her status which says what is wrong.
    """
    h = 0.0 if depth <= draft else draft / depth
    fullness = block_coefficient * beam / draft
    shoaling = -log(1.0 - h)
    return (
        exp(0.4 * fullness * shoaling) - h,
        exp((1.74 - 0.26 * fullness) * shoaling) - h,
        exp(0.425 * fullness * shoaling) - h,
        0.0926 + 0.372 * h * h,
        0.0025 + 0.0755 * h * h,
    )


@kernel
def fairway(port_edge: float, starboard_edge: float) -> tuple[float, float]:
    """The width between the edges, and the line midway."""
    return starboard_edge - port_edge, 0.5 * (port_edge + starboard_edge)


@kernel
def _within(value: float, low: float, high: float) -> bool:
    return (value >= low - _SLACK) & (value <= high + _SLACK)


@kernel
def confinement(
    length: float,
    beam: float,
    draft: float,
    block_coefficient: float,
    speed: float,
    depth: float,
    port_edge: float,
    starboard_edge: float,
    track: float,
    walled: float,
) -> tuple[float, float, float, float, float]:
    """The scales q and b of the hull's and the banks' loads, the room, a status and flags.

    q = ½ρLT·U²/(1 − S)², or NaN unless the status is OK, and b = ρ·C_b·BT·U²·(B/y_starboard − B/y_port).
    The room is twice the distance from the track to the nearer edge.
    """
    to_port, to_starboard = track - port_edge, starboard_edge - track
    width = starboard_edge - port_edge
    room = 2.0 * min(to_port, to_starboard)
    walls = walled != 0.0
    blockage = MIDSHIP_COEFFICIENT * beam * draft / (width * depth) if walls else 0.0
    # Midway is a rounded number, and must not leave a trace of suction that picks a side in a calm.
    off_centre = walls & (abs(to_port - to_starboard) > _SLACK * width)
    nearness = beam * (to_port - to_starboard) / (to_port * to_starboard) if off_centre else 0.0

    status = OK
    if depth <= draft:
        status = AGROUND
    elif (width <= 0.0) | (blockage >= 1.0) | (walls & (room <= 0.0)):
        status = NO_ROOM
    elif speed <= 0.0:
        status = NO_STEERAGE

    usual = (
        _within(length / beam, 4.5, 6.9)
        & _within(draft / beam, 0.16, 0.42)
        & _within(block_coefficient, 0.49, 0.835)
    )
    # By continuity and Bernoulli, the return flow has a steady solution only if 1 − S + ½F² ≥ 1.5·F^⅔.
    froude_squared = speed * speed / (GRAVITY * depth)
    head = 1.0 - blockage + 0.5 * froude_squared
    choked = (head * head * head < 3.375 * froude_squared) | (froude_squared >= 1.0)
    flags = (
        (VERY_SHALLOW if depth < (1.2 - _SLACK) * draft else 0)
        | (OFF_CENTRE_SHALLOW if off_centre & (depth < (1.5 - _SLACK) * draft) else 0)
        | (0 if usual else UNUSUAL_HULL)
        | (OVER_CRITICAL_SPEED if choked else 0)
    )

    momentum = WATER_DENSITY * draft * speed * speed
    hull_scale = 0.5 * momentum * length / ((1.0 - blockage) * (1.0 - blockage))
    bank_scale = momentum * block_coefficient * beam * nearness
    return hull_scale if status == OK else math.nan, bank_scale, room, float(status), float(flags)
