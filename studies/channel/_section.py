"""The steps, outputs, statuses and flags of one straight section of channel."""

from kernels import channel
from kernels.channel._drift import balanced_drift
from kernels.channel._rudder import holding_helm, rudder_estimates
from kernels.channel._verdict import swept_path, verdict
from kernels.channel._water import confinement, depth_estimates, fairway, hull_estimates
from kernels.channel._wind import apparent_wind, wind_estimates, windage
from kernels.lanes import LANES
from studies.channel._inputs import AT_DEPTH, HULL, WIND
from sweep import Code, Output, Step

STATUSES = (
    Code(channel.CANNOT_HOLD, "cannot_hold", "the rudder cannot hold her at any helm"),
    Code(channel.NO_BALANCE, "no_balance", "no drift within 45° balances the moments"),
    Code(channel.AGROUND, "aground", "the water is no deeper than the draft"),
    Code(channel.NO_ROOM, "no_room", "the edges close the channel, or the track lies beyond a wall"),
    Code(channel.NO_STEERAGE, "no_steerage", "the ship is at rest"),
    Code(channel.UNRESOLVED, "unresolved", "the loads are too extreme for the drift to be found"),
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
        "off centre between walls in under 1.5 drafts, where the estimated bank moment is far too low",
    ),
    Code(channel.UNUSUAL_HULL, "unusual_hull", "the hull's proportions are outside Kijima's range"),
    Code(
        channel.OVER_CRITICAL_SPEED,
        "over_critical_speed",
        "too fast for the water to flow back past her in this section, so the run cannot be steady",
    ),
)

# What depends on the ship alone, and is shared by the sections of a route.
SHIP_STEPS = (
    Step(wind_estimates, [f"estimated_{each.name}" for each in WIND]),
    Step(hull_estimates, [f"estimated_{each.name}" for each in HULL]),
    Step(
        rudder_estimates,
        [
            "estimated_wake_fraction",
            "estimated_rudder_hull_share",
            "estimated_flow_straightening",
            "estimated_rudder_lift_slope",
        ],
    ),
    Step(windage, ["drag_area", "head_peaking", "stern_peaking"]),
)

SECTION_STEPS = (
    Step(fairway, ["safe_width", "midway"]),
    Step(depth_estimates, [f"estimated_{each.name}" for each in AT_DEPTH]),
    Step(confinement, ["hull_scale", "bank_scale", "room", "status", "flags"]),
    Step(apparent_wind, ["wind_pressure", "apparent_angle"]),
    Step(balanced_drift, ["drift", "side_force", "status"], lanes=LANES),
    Step(holding_helm, ["helm", "status", "flags"]),
    Step(swept_path, ["swept_width", "margin", "flags"]),
    Step(verdict, ["safe", "share_in_use"]),
)

OUTPUTS = (
    Output("drift", "degree", "drift angle, bow to starboard", survives=["cannot_hold"]),
    Output("helm", "degree", "helm, to starboard"),
    Output("swept_width", "m", "swept width", survives=["cannot_hold"], worst="high"),
    Output("safe_width", "m", "width between the safe edges", survives=ANY_STATUS),
    Output(
        "margin",
        "m",
        "twice the distance to the nearer edge, less the swept width",
        survives=["cannot_hold"],
        threshold=0,
        worst="low",
    ),
    Output("safe", "1", "1 if the helm is allowed and the ship fits, else 0", otherwise=0, worst="low"),
)
