"""The channel's inputs: the ship, the passage, and the coefficients that measurements can replace."""

import math
from typing import Any

from kernels._jit import kernel
from kernels.channel import HULL_LAWS, SHIP_TYPES, _rudder
from kernels.channel._hull import implied_hull_law
from kernels.channel._passage import HELM_LIMIT
from sweep import Input, Step


@kernel
def _same(value: float) -> float:
    return value


def copy_of(source: str | float, name: str) -> Step:
    """The default of the input `name`: the value called `source`, or that number."""
    return Step(_same, name, {"value": source})


def _estimated(name: str, description: str, basis: str, **bounds: Any) -> Input:
    """A coefficient that its formula estimates if it gets NaN: when left out, or blank in a table."""
    return Input(name, "1", description, copy_of(math.nan, name), default_text=basis, **bounds)


def _wall(side: str) -> Input:
    name = f"{side}_walled"
    description = f"whether the {side} edge is a quay, a bank or a moored ship"
    return Input(name, "1", description, copy_of("walled", name), default_text="walled", boolean=True)


SHIP = (
    Input("length", "m", "length between perpendiculars", above=0),
    Input(
        "length_overall",
        "m",
        "length overall",
        copy_of("length", "length_overall"),
        default_text="length",
        above=0,
    ),
    Input("beam", "m", "beam", above=0),
    Input("draft", "m", "draft", above=0),
    Input("block_coefficient", "1", "block coefficient", above=0, at_most=1),
    Input("ship_type", "1", "kind of ship, for the wind coefficients", choices=SHIP_TYPES._fields),
    Input("side_area", "m^2", "side area above water", above=0),
    Input("front_area", "m^2", "front area above water", at_least=0),
    Input("side_centroid", "m", "centroid of the side area, ahead of amidships", 0.0),
    Input("rudder_area", "m^2", "rudder area", above=0),
    Input("rudder_height", "m", "rudder height", above=0),
    Input("propeller_diameter", "m", "propeller diameter", above=0),
)

PASSAGE = (
    Input("speed", "m/s", "speed through the water", at_least=0),
    Input("depth", "m", "water depth", above=0, infinite=True),
    Input("wind_speed", "m/s", "wind speed", at_least=0),
    Input("wind_angle", "degree", "where the wind comes from, to starboard of ahead", bearing=True),
    Input(
        "wind_is_apparent",
        "1",
        "whether the wind is as felt on board and off the bow, not true and off the channel's axis",
        False,
        boolean=True,
    ),
    Input("port_edge", "m", "port safe edge, to starboard of the axis"),
    Input("starboard_edge", "m", "starboard safe edge, to starboard of the axis"),
    Input(
        "track",
        "m",
        "ship's track, to starboard of the axis",
        copy_of("midway", "track"),
        default_text="midway between the safe edges",
    ),
    Input("walled", "1", "whether the edges are quays, banks or moored ships, not buoys", True, boolean=True),
    Input("helm_limit", "degree", "greatest steady helm allowed", HELM_LIMIT, above=0, at_most=90),
)

# On a route, each section has its own.
WALLS = (_wall("port"), _wall("starboard"))
CURRENT = (
    Input("current_speed", "m/s", "speed of the current", 0.0, at_least=0),
    Input(
        "current_angle",
        "degree",
        "where the current comes from, to starboard of the channel's axis; 0 is against her",
        0.0,
        bearing=True,
    ),
)

WIND = (
    _estimated("side_drag", "wind drag coefficient abeam, on the side area", "by ship_type", above=0),
    _estimated("head_drag", "wind drag coefficient ahead, on the front area", "by ship_type", at_least=0),
    _estimated("stern_drag", "wind drag coefficient astern, on the front area", "by ship_type", at_least=0),
    _estimated("cross_force", "Blendermann's cross-force parameter", "by ship_type", at_least=0, below=2),
)

HULL = (
    Input(
        "hull_law",
        "1",
        "how the hull's loads grow with drift",
        Step(implied_hull_law, "hull_law"),
        default_text="cubic, unless the hull coefficients that are given are Kijima's",
        choices=HULL_LAWS._fields,
    ),
    _estimated("force_linear", "hull side force coefficient on β, in deep water", "by hull_law"),
    _estimated("force_quadratic", "hull side force coefficient on β|β|, in deep water", "Kijima"),
    _estimated("force_cubic", "hull side force coefficient on β³, in deep water", "Yoshimura and Masumoto"),
    _estimated("moment_linear", "hull yaw moment coefficient on β, in deep water", "by hull_law"),
    _estimated("moment_quadratic", "hull yaw moment coefficient on β|β|", "Kijima"),
    _estimated("moment_cubic", "hull yaw moment coefficient on β³", "Yoshimura and Masumoto"),
)

# On a route, each section has its own.
AT_DEPTH = (
    _estimated("force_linear_factor", "force_linear at this depth over that in deep water", "Kijima"),
    _estimated(
        "force_quadratic_factor",
        "force_quadratic or force_cubic at this depth over that in deep water",
        "Kijima",
    ),
    _estimated("moment_linear_factor", "moment_linear at this depth over that in deep water", "Kijima"),
    _estimated("bank_force", "bank suction coefficient at this depth", "Norrbin"),
    _estimated("bank_moment", "bank bow-out moment coefficient at this depth", "Norrbin"),
)

RUDDER = (
    _estimated("wake_fraction", "wake fraction at the propeller", "0.5 C_b − 0.05", below=1),
    _estimated(
        "wake_ratio",
        "inflow at the rudder over that at the propeller",
        "2.26 − 1.82 (1 − wake_fraction)",
        above=0,
    ),
    _estimated(
        "race_factor",
        "share of the propeller race's full speed-up that the rudder meets",
        "0.55 / wake_ratio",
        at_least=0,
    ),
    _estimated(
        "flow_straightening", "share of the drift that the rudder feels", "2.06 C_b B/L + 0.14", at_least=0
    ),
    _estimated("rudder_lift_slope", "rudder normal force slope, a radian", "6.13 Λ/(Λ + 2.25)", above=0),
    Input(
        "rudder_hull_share",
        "1",
        "side force on the hull for each unit on the rudder",
        Step(_rudder.hull_share_estimate, "rudder_hull_share"),
        default_text="0.627 C_b − 0.153",
        above=-1,
    ),
    Input(
        "steering_centre",
        "m",
        "where the steering force acts, ahead of amidships (so negative)",
        Step(_rudder.steering_centre_estimate, "steering_centre"),
        default_text="rudder at −0.5 L, and the hull's share at −0.4 L",
        below=0,
    ),
    Input(
        "thrust",
        "N",
        "propeller thrust",
        Step(_rudder.ittc_thrust, "thrust"),
        default_text="that which holds the speed in calm, deep water",
        at_least=0,
    ),
)
