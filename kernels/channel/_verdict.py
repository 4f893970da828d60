"""Whether the ship fits and can be held, in one section of channel and over a route of several."""

import math
from collections.abc import Sequence

from kernels._jit import kernel
from kernels.channel._codes import LARGE_DRIFT, NO_MARGIN
from kernels.constants import DEGREE
from kernels.lanes import isnan, like, negate, where

_LARGE_DRIFT = 15.0  # degrees


@kernel
def swept_path(
    drift: float, crab_angle: float, length_overall: float, beam: float, room: float
) -> tuple[float, float, float]:
    """The swept width L_oa·|sin(β + χ)| + B·|cos(β + χ)|, the margin that it leaves, and flags."""
    heading = DEGREE * drift + crab_angle
    swept_width = length_overall * abs(math.sin(heading)) + beam * abs(math.cos(heading))
    margin = room - swept_width
    flags = (NO_MARGIN if margin < 0.0 else 0) | (LARGE_DRIFT if abs(drift) > _LARGE_DRIFT else 0)
    return swept_width, margin, float(flags)


@kernel
def verdict(
    helm: float, helm_limit: float, swept_width: float, room: float, choked: float
) -> tuple[float, float]:
    """1 if safe, else 0; and the larger of the shares of helm and of room in use, NaN without a helm.

    No steady run exists over the critical speed, so a `choked` section is unsafe and its share is infinite.
    """
    safe = abs(helm) <= helm_limit and swept_width <= room and choked == 0.0
    helm_share = abs(helm) / helm_limit
    room_share = swept_width / room if room > 0.0 and choked == 0.0 else math.inf
    return 1.0 if safe else 0.0, room_share if room_share > helm_share else helm_share


@kernel
def section_of_route(
    depth: float,
    tide: float,
    port_edge: float,
    port_moored_beam: float,
    port_fender_gap: float,
    starboard_edge: float,
    starboard_moored_beam: float,
    starboard_fender_gap: float,
) -> tuple[float, float, float]:
    """The depth on the tide, and the port and starboard edges that moored ships leave."""
    return (
        depth + tide,
        port_edge + (port_moored_beam + port_fender_gap),
        starboard_edge - (starboard_moored_beam + starboard_fender_gap),
    )


@kernel
def wind_off_axis(wind_direction: float, heading: float) -> float:
    return wind_direction - heading


@kernel
def least(values: Sequence[float]) -> float:
    """The least value; NaN if any is."""
    worst = values[0]
    for index in range(1, len(values)):
        worst = where((values[index] < worst) | isnan(values[index]), values[index], worst)
    return worst


@kernel
def largest(values: Sequence[float]) -> tuple[float, float]:
    """The first NaN, or else the first value of the largest size, with its sign; and its position."""
    worst = values[0]
    position = like(worst, 0.0)
    for index in range(1, len(values)):
        worse = negate(isnan(worst) | (abs(values[index]) <= abs(worst)))
        worst, position = where(worse, values[index], worst), where(worse, float(index), position)
    return worst, position
