"""The channel's inputs: the ship, the passage, and the coefficients that measurements can replace."""

from typing import Any

from kernels._jit import kernel
from kernels.channel import SHIP_TYPES, _rudder
from kernels.channel._passage import HELM_LIMIT
from sweep import Input, Step


@kernel
def _same(value: float) -> float:
    return value


def copy_of(source: str, name: str) -> Step:
    """The default of the input `name`: the value called `source`."""
    return Step(_same, name, {"value": source})


def _estimated(name: str, description: str, basis: str, **bounds: Any) -> Input:
    """A coefficient whose default is the value `estimated_<name>`, which a step of the model gives."""
    return Input(name, "1", description, copy_of(f"estimated_{name}", name), default_text=basis, **bounds)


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
    Input("speed", "m/s", "speed through the water, which is taken to be still", at_least=0),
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

WIND = (
    _estimated("side_drag", "wind drag coefficient abeam, on the side area", "by ship_type", above=0),
    _estimated("head_drag", "wind drag coefficient ahead, on the front area", "by ship_type", at_least=0),
    _estimated("stern_drag", "wind drag coefficient astern, on the front area", "by ship_type", at_least=0),
    _estimated("cross_force", "Blendermann's cross-force parameter", "by ship_type", at_least=0, below=2),
)

HULL = (
    _estimated("force_linear", "hull side force coefficient on β, in deep water", "Kijima"),
    _estimated("force_quadratic", "hull side force coefficient on β|β|, in deep water", "Kijima"),
    _estimated("moment_linear", "hull yaw moment coefficient on β, in deep water", "Kijima"),
    _estimated("moment_quadratic", "hull yaw moment coefficient on β|β|", "Kijima"),
)

# In the order that `depth_estimates` gives them. On a route, each section has its own.
AT_DEPTH = (
    _estimated("force_linear_factor", "force_linear at this depth over that in deep water", "Kijima"),
    _estimated("force_quadratic_factor", "force_quadratic at this depth over that in deep water", "Kijima"),
    _estimated("moment_linear_factor", "moment_linear at this depth over that in deep water", "Kijima"),
    _estimated("bank_force", "bank suction coefficient at this depth", "Norrbin"),
    _estimated("bank_moment", "bank bow-out moment coefficient at this depth", "Norrbin"),
)

RUDDER = (
    _estimated("wake_fraction", "wake fraction at the propeller", "0.5 C_b − 0.05", below=1),
    Input(
        "wake_ratio",
        "1",
        "inflow at the rudder over that at the propeller",
        Step(_rudder.wake_ratio_estimate, "wake_ratio"),
        default_text="2.26 − 1.82 (1 − wake_fraction)",
        above=0,
    ),
    Input(
        "race_factor",
        "1",
        "share of the propeller race's full speed-up that the rudder meets",
        Step(_rudder.race_factor_estimate, "race_factor"),
        default_text="0.55 / wake_ratio",
        at_least=0,
    ),
    _estimated(
        "flow_straightening", "share of the drift that the rudder feels", "2.06 C_b B/L + 0.14", at_least=0
    ),
    _estimated("rudder_lift_slope", "rudder normal force slope, a radian", "6.13 Λ/(Λ + 2.25)", above=0),
    _estimated(
        "rudder_hull_share",
        "side force on the hull for each unit on the rudder",
        "0.627 C_b − 0.153",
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
        Step(_rudder.thrust_estimate, "thrust"),
        default_text="that which holds the speed in calm, deep water",
        at_least=0,
    ),
)
