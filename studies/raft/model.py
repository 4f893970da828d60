"""The model `raft`."""

import numpy as np

from kernels.raft import _steps as steps
from studies._names import RAFT_NAMES, WATERWAY_NAMES, with_other_names
from studies.raft._drawing import draw_stop
from sweep import Code, Input, Model, Output, Rule, Step

__all__ = ["RAFT"]

_STAGES = (
    "while the cables run out",
    "while the brake anchors dig in",
    "braking, faster than the river",
    "braking, slower than the river",
    "while the holding anchors dig in",
)
_WITHOUT_A_STOP = ("never_slows", "cannot_hold", "aground", "no_headway")
_PAIRS = (("mass", "timber_volume"), ("tow_speed", "tow_force"), ("slope_force", "slope"))


def _either(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return ~(np.isnan(a) & np.isnan(b))


def _not_both(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.isnan(a) | np.isnan(b)


def _cable(name: str, description: str) -> Input:
    return Input(
        name, "m", description, Step(steps.cable_length, name), default_text="10 × depth", at_least=0
    )


def _anchors(name: str, description: str, needed: str) -> Input:
    default = Step(steps.as_needed, name, {"needed": needed})
    return Input(name, "1", description, default, default_text="as needed", integer=True, at_least=0)


def _total(name: str) -> Step:
    parts = ("first", "second", "third", "fourth", "last")
    return Step(steps.total, name, {part: f"{name}_{stage}" for stage, part in enumerate(parts, 1)})


_INPUTS = (
    Input("length", "m", "length of the raft", above=0),
    Input("width", "m", "width of the raft", above=0),
    Input("draft", "m", "draft of the raft", above=0),
    Input("depth", "m", "depth of the river", above=0),
    Input("resistance", "N*s^2/m^2", "drag of the raft at 1 m/s through the water", above=0),
    Input("current", "m/s", "speed of the river", at_least=0),
    Input("mass", "kg", "mass of the raft; or give timber_volume", None, above=0),
    Input("timber_volume", "m^3", "volume of the logs without bark; or give mass", None, above=0),
    Input("tow_speed", "m/s", "speed over ground under tow; or give tow_force", None, above=0),
    Input("tow_force", "N", "pull on the tug's hook; or give tow_speed", None, at_least=0),
    Input("slope_force", "N", "downstream force of the river's slope; or give slope", None, at_least=0),
    Input("slope", "1", "fall of the river's surface per unit length; or give slope_force", None, at_least=0),
    Input("wind_force", "N", "force of the wind, positive downstream", 0.0),
    Input("shallow_water_factor", "1", "factor on the drag under tow_force, for shallow water", 1.0, above=0),
    Input(
        "towline_factor", "1", "factor on the drag under tow_force, for the towline's length", 1.0, above=0
    ),
    Input("wave_factor", "1", "factor on the drag under tow_force, for waves", 1.0, above=0),
    Input("timber_density", "kg/m^3", "density of the logs", 800.0, above=0),
    Input("water_density", "kg/m^3", "density of the water", 1000.0, above=0),
    Input("brake_anchor_mass", "kg", "mass of one brake anchor", 100.0, above=0),
    Input("brake_anchor_grip", "1", "a ploughing brake anchor's hold over its weight", 35.0, above=0),
    Input("hold_anchor_mass", "kg", "mass of one holding anchor", 100.0, above=0),
    Input("hold_anchor_grip", "1", "a holding anchor's hold over its weight", 50.0, above=0),
    Input("drop_speed", "m/s", "speed over ground at which the holding anchors bite", 0.3, above=0),
    Input("brake_dig_length", "m", "distance in which a brake anchor digs in", 50.0, above=0),
    Input("hold_dig_length", "m", "distance in which a holding anchor digs in", 25.0, at_least=0),
    _cable("brake_cable_length", "length of a brake anchor's cable"),
    _cable("hold_cable_length", "length of a holding anchor's cable"),
    Input("safety_factor", "1", "margin on the forces that the anchors must hold", 1.1, at_least=1),
    _anchors("brake_anchors", "number of brake anchors", "brakes_needed"),
    _anchors("hold_anchors", "number of holding anchors", "holds_needed"),
    Input("added_mass_fast", "1", "added mass over mass in stages 2 and 3, if known", None, at_least=0),
    Input("added_mass_slow", "1", "added mass over mass in stage 4, if known", None, at_least=0),
    Input("rigging_strength", "N", "greatest braking force that the rigging can take", None, above=0),
)

RAFT = Model(
    "raft",
    revision=1,
    description="Timber raft stopped by anchors: how many it needs, and the distance and time to stop",
    inputs=with_other_names(_INPUTS, RAFT_NAMES, WATERWAY_NAMES),
    outputs=(
        Output("distance", "m", "stopping distance", worst="high"),
        Output("time", "s", "stopping time", worst="high"),
        Output("drop_distance", "m", "distance at which to let go the holding anchors"),
        Output("brake_anchors", "1", "number of brake anchors", survives=_WITHOUT_A_STOP, worst="high"),
        Output("hold_anchors", "1", "number of holding anchors", survives=_WITHOUT_A_STOP, worst="high"),
        Output("speed_1", "m/s", "speed over ground under tow"),
        Output("speed_2", "m/s", "speed over ground once the brake anchors have dug in"),
        *(Output(f"distance_{n}", "m", f"distance {stage}") for n, stage in enumerate(_STAGES, 1)),
        *(Output(f"time_{n}", "s", f"time {stage}") for n, stage in enumerate(_STAGES, 1)),
        Output("driving_force", "N", "downstream force of wind and slope", survives=_WITHOUT_A_STOP),
        Output("braking_force", "N", "hold of the brake anchors", survives=_WITHOUT_A_STOP, worst="high"),
        Output("holding_force", "N", "hold of all the anchors", survives=_WITHOUT_A_STOP),
        Output("moving_mass_fast", "kg", "mass with added mass, in stages 2 and 3"),
        Output("moving_mass_slow", "kg", "mass with added mass, in stage 4", optional=True),
    ),
    steps=(
        Step(steps.loads, ("raft_mass", "driving_force")),
        Step(steps.anchor_force, "brake_force", {"mass": "brake_anchor_mass", "grip": "brake_anchor_grip"}),
        Step(steps.anchor_force, "hold_force", {"mass": "hold_anchor_mass", "grip": "hold_anchor_grip"}),
        Step(steps.anchors_needed, ("brakes_needed", "holds_needed")),
        Step(steps.anchor_forces, ("braking_force", "holding_force")),
        Step(steps.relative_width, "relative_width"),
        Step(steps.added_masses, ("fast_share", "slow_share")),
        Step(steps.moving_mass, "moving_mass_fast", {"added_mass": "fast_share"}),
        Step(steps.moving_mass, "moving_mass_slow", {"added_mass": "slow_share"}),
        Step(steps.starting_speed, "speed_1"),
        Step(steps.speed_after_digging, "speed_2"),
        Step(steps.verdict, "status"),
        Step(steps.cautions, "flags"),
        Step(steps.slope_flag, "flags"),
        Step(steps.buoyancy_flag, "flags"),
        Step(steps.set_stages, ("distance_1", "time_1", "distance_2", "time_2", "distance_5", "time_5")),
        Step(steps.stage_3, ("distance_3", "time_3")),
        Step(steps.stage_4, ("distance_4", "time_4")),
        _total("distance"),
        _total("time"),
        Step(steps.drop_distance, "drop_distance"),
    ),
    statuses=(
        Code(steps.NEVER_SLOWS, "never_slows", "the brake anchors cannot slow the raft to drop_speed"),
        Code(steps.CANNOT_HOLD, "cannot_hold", "all the anchors together cannot hold the raft at rest"),
        Code(steps.AGROUND, "aground", "the draft is not less than the depth"),
        Code(steps.NO_HEADWAY, "no_headway", "the tug cannot move the raft downstream against the wind"),
    ),
    flags=(
        Code(
            steps.STOPS_EARLY,
            "stops_early",
            "the raft stops while the brake anchors dig in, so the distance is an upper bound",
        ),
        Code(
            steps.ADDED_MASS_CLIPPED,
            "added_mass_clipped",
            "the raft is so narrow that the formula's added mass is negative, and 0 is used",
        ),
        Code(steps.RIGGING_OVERLOADED, "rigging_overloaded", "the braking force is above rigging_strength"),
        Code(steps.FEW_ANCHORS, "few_anchors", "fewer anchors are given than safety_factor asks for"),
        Code(steps.NO_SLOPE, "no_slope", "neither slope nor slope_force is given, so the stop is too short"),
        Code(
            steps.CANNOT_FLOAT,
            "cannot_float",
            "the raft is too heavy to float at its draft, or the logs are denser than the water",
        ),
    ),
    rules=(
        *(Rule((a, b), _either, f"give either {a} or {b}") for a, b in _PAIRS[:2]),
        *(Rule((a, b), _not_both, f"give {a} or {b}, but not both") for a, b in _PAIRS),
    ),
    drawings={"stop": draw_stop},
    method=(
        "The brake anchors are counted to hold the raft at drop_speed against the current, the wind and the "
        "river's slope, and the holding anchors to take the rest at a standstill. The stop has five stages: "
        "the cables run out, the brake anchors dig in, the raft slows to the river's speed, it slows on to "
        "drop_speed, and the holding anchors dig in. Drag is quadratic, and stages 3 and 4 are integrated "
        "exactly."
    ),
    sources=('"Inertial characteristics of rafts stopped by anchors" (in Russian)',),
    limits=(
        "A straight reach with an even current. The raft is rigid, and the tug stops pulling at the start.",
        "The anchors' grip and dig lengths depend on the anchor and the bed, and should come from trials.",
        "The added mass in stage 4 is uncertain. The formula gives 2.16 for the paper's raft, where the "
        "paper prints 3.45 and doubts it. The lower value gives the shorter distance, so try both.",
    ),
)
