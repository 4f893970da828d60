"""The mass that moves with a raft. Numbers in brackets are the paper's equations."""

import math

from kernels._jit import kernel


@kernel
def relative_width(
    length: float, width: float, draft: float, timber_density: float, water_density: float
) -> float:
    """C = B/∛(LBT·ρ_timber/ρ_water) (16), as printed."""
    return width / (length * width * draft * timber_density / water_density) ** (1 / 3)


@kernel
def fast_share(relative_width: float, added_mass_fast: float) -> tuple[float, float]:
    """The added mass n while the raft is faster than the river, without its last term and with it.

        n = −0.137 + 0.443C + 27.16·e^(−4.61C)    (15), as printed

    The paper drops the last term, which is under 0.03 for C above 1.5 but rules for a narrow raft. Without
    it, n is negative for C below 0.31. An `added_mass_fast` that is not NaN replaces both values.
    """
    if not math.isnan(added_mass_fast):
        return added_mass_fast, added_mass_fast
    share = -0.137 + 0.443 * relative_width
    return share, share + 27.16 * math.exp(-4.61 * relative_width)


@kernel
def slow_share(
    relative_width: float,
    added_mass_slow: float,
    current: float,
    drop_speed: float,
    resistance: float,
    braking_force: float,
    driving_force: float,
) -> float:
    """The added mass n while the raft is slower than the river, unless `added_mass_slow` gives it.

        n = 1 + (0.469C − 0.369) + (0.564C − 0.648)·(v_c + v_d)/2w,    w = √((n_b·F_b − P)/r)    (39)

    The equation survives only in part, and this is the reading whose dimensions agree. It can be negative,
    and has no value where the brake anchors hold less than P.
    """
    if not math.isnan(added_mass_slow):
        return added_mass_slow
    c, w = relative_width, math.sqrt((braking_force - driving_force) / resistance)
    return 1.0 + (0.469 * c - 0.369) + (0.564 * c - 0.648) * (current + drop_speed) / (2.0 * w)


@kernel
def moving_mass(raft_mass: float, added_mass: float) -> float:
    """M_d = M(1 + n) (13), as printed. A negative n counts as 0."""
    return raft_mass * (1.0 + max(added_mass, 0.0))
