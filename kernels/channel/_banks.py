"""The suction of a quay, a bank or a moored ship."""

from kernels._jit import kernel
from kernels.channel._codes import OFF_CENTRE_SHALLOW
from kernels.channel._fairway import ROUNDING, WATER_DENSITY
from kernels.channel._measured import measured_or


@kernel
def norrbin(
    length: float,
    beam: float,
    draft: float,
    block_coefficient: float,
    speed: float,
    depth: float,
    port_edge: float,
    starboard_edge: float,
    track: float,
    port_walled: float,
    starboard_walled: float,
    bank_force: float,
    bank_moment: float,
) -> tuple[float, float, float]:
    """The banks' side force and yaw moment, and flags.

        b = ρ·C_b·BT·U²·(B/y_starboard − B/y_port)        h = T/depth
        Y = b·(0.0926 + 0.372h²)        N = −bL·(0.0025 + 0.0755h²)

    Each y is the distance from the track to a wall, and an open side has B/y = 0.

    Range: in under 1.5 drafts of water the moment is far below that measured.
    Source: Norrbin (1974), transcribed from open implementations. 0.372 and 0.0755 are recalled.
    """
    to_starboard = beam / (starboard_edge - track) if starboard_walled else 0.0
    to_port = beam / (track - port_edge) if port_walled else 0.0
    # Midway is a rounded number, and must not leave a trace of suction that picks a side in a calm.
    drawn = abs(to_starboard - to_port) > ROUNDING * (to_starboard + to_port)
    nearness = to_starboard - to_port if drawn else 0.0

    h = draft / depth
    b = WATER_DENSITY * block_coefficient * beam * draft * nearness * speed**2
    force = b * measured_or(bank_force, 0.0926 + 0.372 * h**2)
    moment = -b * length * measured_or(bank_moment, 0.0025 + 0.0755 * h**2)
    flags = OFF_CENTRE_SHALLOW if drawn and depth < (1.5 - ROUNDING) * draft else 0
    return force, moment, float(flags)
