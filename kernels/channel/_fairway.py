"""The water that the ship runs through: its width, its walls, the return flow and the current."""

import math

from kernels._jit import kernel
from kernels.channel._codes import (
    AGROUND,
    CURRENT_TOO_STRONG,
    NO_ROOM,
    NO_STEERAGE,
    OK,
    OVER_CRITICAL_SPEED,
    VERY_SHALLOW,
)
from kernels.constants import DEGREE, GRAVITY, MIDSHIP_COEFFICIENT

WATER_DENSITY = 1025.0  # kg/m³
ROUNDING = 1e-9  # allowed in a comparison, so that 16.2 m of water is not under 1.5 drafts of 10.8 m


@kernel
def fairway(port_edge: float, starboard_edge: float) -> tuple[float, float]:
    """The width between the edges, and the line midway."""
    return starboard_edge - port_edge, 0.5 * (port_edge + starboard_edge)


@kernel
def confinement(
    beam: float,
    draft: float,
    speed: float,
    depth: float,
    port_edge: float,
    starboard_edge: float,
    track: float,
    port_walled: float,
    starboard_walled: float,
) -> tuple[float, float, float, float, float]:
    """The speed of the water past the hull, the room, 1 if over the critical speed, a status and flags.

    Between two walls the return flow raises that speed to U/(1 − S), with S = 0.98·BT/(width·depth). This is
    our own first-order form of the channel effect. The speed is NaN unless the status is OK. The room is
    twice the distance from the track to the nearer edge.

    By continuity and Bernoulli's equation, the return flow is steady only if 1 − S + ½F² ≥ 1.5·F^⅔ and F < 1,
    where F = U/√(g·depth).
    """
    to_port, to_starboard = track - port_edge, starboard_edge - track
    width = starboard_edge - port_edge
    blockage = 0.0
    if port_walled and starboard_walled:
        blockage = MIDSHIP_COEFFICIENT * beam * draft / (width * depth)
    beyond_a_wall = (port_walled != 0.0 and to_port <= 0.0) or (
        starboard_walled != 0.0 and to_starboard <= 0.0
    )

    status = OK
    if depth <= draft:
        status = AGROUND
    elif width <= 0.0 or blockage >= 1.0 or beyond_a_wall:
        status = NO_ROOM
    elif speed <= 0.0:
        status = NO_STEERAGE

    froude_squared = speed * speed / (GRAVITY * depth)
    head = 1.0 - blockage + 0.5 * froude_squared
    choked = head**3 < 1.5**3 * froude_squared or froude_squared >= 1.0
    flags = OVER_CRITICAL_SPEED if choked else 0
    if depth < (1.2 - ROUNDING) * draft:
        flags |= VERY_SHALLOW

    flow_speed = speed / (1.0 - blockage) if status == OK else math.nan
    return flow_speed, 2.0 * min(to_port, to_starboard), 1.0 if choked else 0.0, float(status), float(flags)


@kernel
def crabbing(speed: float, current_speed: float, current_angle: float) -> tuple[float, float, float]:
    """The angle in radians by which she heads into the current, her speed over the ground, and a status.

        χ = asin(c·sin γ/U)        ground speed = U·cos χ − c·cos γ

    Derived, and exact for an even stream in open water. γ is where the current comes from.
    """
    angle = DEGREE * current_angle
    across = current_speed * math.sin(angle) / speed
    ground_speed = speed * math.sqrt(max(1.0 - across**2, 0.0)) - current_speed * math.cos(angle)
    if abs(across) >= 1.0 or ground_speed <= 0.0:
        return math.nan, math.nan, float(CURRENT_TOO_STRONG)
    return math.asin(across), ground_speed, float(OK)
