"""The steps, outputs, statuses and flags of one straight section of channel."""

from kernels import channel
from kernels.channel._banks import norrbin
from kernels.channel._drift import balanced_drift
from kernels.channel._fairway import confinement, crabbing, fairway
from kernels.channel._hull import hull_loads
from kernels.channel._rudder import holding_helm, mmg_rudder
from kernels.channel._verdict import swept_path, verdict
from kernels.channel._wind import apparent_wind, windage
from kernels.lanes import LANES
from sweep import Code, Output, Step

STATUSES = (
    Code(channel.CANNOT_HOLD, "cannot_hold", "the rudder cannot hold her at any helm"),
    Code(channel.NO_BALANCE, "no_balance", "no drift within 45° balances the moments"),
    Code(channel.AGROUND, "aground", "the water is no deeper than the draft"),
    Code(channel.NO_ROOM, "no_room", "the edges close the channel, or the track lies beyond a wall"),
    Code(channel.NO_STEERAGE, "no_steerage", "the ship is at rest"),
    Code(channel.UNRESOLVED, "unresolved", "the loads are too extreme for the drift to be found"),
    Code(
        channel.CURRENT_TOO_STRONG,
        "current_too_strong",
        "the current sets her off the track, or she makes no way against it",
    ),
)
ANY_STATUS = tuple(code.name for code in STATUSES)

FLAGS = (
    Code(channel.HELM_OVER_LIMIT, "helm_over_limit", "the helm is over helm_limit"),
    Code(channel.NO_MARGIN, "no_margin", "the swept path crosses a safe edge"),
    Code(channel.LARGE_DRIFT, "large_drift", "the drift is over 15°, beyond the hull estimates"),
    Code(channel.VERY_SHALLOW, "very_shallow", "the depth is under 1.2 drafts, beyond the depth factors"),
    Code(
        channel.OFF_CENTRE_SHALLOW,
        "off_centre_shallow",
        "beside one wall, or off centre between two, in under 1.5 drafts, where the estimated bank moment "
        "is far too low",
    ),
    Code(channel.UNUSUAL_HULL, "unusual_hull", "the hull's proportions are outside Kijima's range"),
    Code(
        channel.OVER_CRITICAL_SPEED,
        "over_critical_speed",
        "too fast for the water to flow back past her in this section, so the run cannot be steady",
    ),
    Code(
        channel.UNUSED_COEFFICIENT,
        "unused_coefficient",
        "a hull coefficient that is given belongs to the other hull_law, and is not used",
    ),
)

# What depends on the ship alone, and is shared by the sections of a route.
SHIP_STEPS = (Step(windage, ["side_windage", "head_windage", "stern_windage", "wind_peaking"]),)

_HULL_LOADS = [f"hull_{load}_{power}" for load in ("force", "moment") for power in (1, 2, 3)]

SECTION_STEPS = (
    Step(fairway, ["safe_width", "midway"]),
    Step(confinement, ["flow_speed", "room", "choked", "status", "flags"]),
    Step(crabbing, ["crab_angle", "ground_speed", "status"]),
    Step(apparent_wind, ["wind_pressure", "apparent_angle"]),
    Step(hull_loads, [*_HULL_LOADS, "flags"]),
    Step(norrbin, ["suction_force", "suction_moment", "flags"]),
    Step(balanced_drift, ["drift", "side_force", "status"], lanes=LANES),
    Step(mmg_rudder, ["rudder_power", "inflow_along", "inflow_across"]),
    Step(holding_helm, ["helm", "tug_force", "status", "flags"]),
    Step(swept_path, ["swept_width", "margin", "flags"]),
    Step(verdict, ["safe", "share_in_use"]),
)

OUTPUTS = (
    Output("drift", "degree", "drift angle, bow to starboard", survives=["cannot_hold"]),
    Output("helm", "degree", "helm, to starboard"),
    Output("swept_width", "m", "swept width", survives=["cannot_hold"], worst="high"),
    Output("safe_width", "m", "width between the safe edges", survives=ANY_STATUS, worst="low"),
    Output(
        "margin",
        "m",
        "margin of width: twice the distance to the nearer edge, less the swept width",
        survives=["cannot_hold"],
        threshold=0,
        worst="low",
    ),
    Output(
        "safe",
        "1",
        "safe passage: 1 if the helm is allowed, the ship fits and she is under the critical speed, else 0",
        otherwise=0,
        worst="low",
    ),
    Output(
        "tug_force",
        "N",
        "tug force: the side force that the rudder lacks at its best helm",
        survives=["cannot_hold"],
        worst="high",
    ),
)
