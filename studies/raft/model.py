"""The model `raft`."""

import numpy as np

from kernels.lanes import LANES
from kernels.raft import _codes as codes
from kernels.raft import _forces as forces
from kernels.raft import _masses as masses
from kernels.raft import _verdict as verdict
from kernels.raft._last_stage import digging_in, last_stage, longer, start_of_stage
from kernels.raft._stages import drop_distance, speed_after_digging, stages, total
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
        name, "m", description, Step(forces.cable_length, name), default_text="10 × depth", at_least=0
    )


def _anchors(name: str, description: str, needed: str) -> Input:
    default = Step(forces.as_needed, name, {"needed": needed})
    return Input(name, "1", description, default, default_text="as needed", integer=True, at_least=0)


def _each_stage(name: str, ending: str = "") -> list[str]:
    return [f"{name}_{stage}{ending}" for stage in range(1, 6)]


def _total(name: str, ending: str = "") -> Step:
    parts = ("first", "second", "third", "fourth", "last")
    return Step(total, name + ending, dict(zip(parts, _each_stage(name, ending), strict=True)))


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
    Input("rigging_strength", "N", "greatest force that the rigging can take", None, above=0),
)

_PAPERS_STOP = (
    Step(forces.loads, ("raft_mass", "driving_force")),
    Step(forces.anchor_force, "brake_force", {"mass": "brake_anchor_mass", "grip": "brake_anchor_grip"}),
    Step(forces.anchor_force, "hold_force", {"mass": "hold_anchor_mass", "grip": "hold_anchor_grip"}),
    Step(forces.anchors_needed, ("brakes_needed", "holds_needed")),
    Step(forces.anchor_forces, ("braking_force", "holding_force")),
    Step(forces.starting_speed, "speed_1"),
    Step(masses.relative_width, "relative_width"),
    Step(masses.fast_share, ("fast_share", "full_share")),
    Step(masses.slow_share, "slow_share"),
    Step(masses.moving_mass, "moving_mass_fast", {"added_mass": "fast_share"}),
    Step(masses.moving_mass, "moving_mass_slow", {"added_mass": "slow_share"}),
    Step(speed_after_digging, "speed_2"),
    Step(stages, (*_each_stage("distance"), *_each_stage("time"))),
    _total("distance"),
    _total("time"),
    Step(drop_distance, "drop_distance"),
)

# The full stop has the same first four stages with a greater mass, and a fifth stage of its own.
_HEAVIER = {"moving_mass_fast": "moving_mass_full", "speed_2": "speed_2_full"}
_FULL_STOP = (
    Step(masses.moving_mass, "moving_mass_full", {"added_mass": "full_share"}),
    Step(speed_after_digging, "speed_2_full", {"moving_mass_fast": "moving_mass_full"}),
    Step(
        stages, (*_each_stage("distance", "_full")[:4], "_", *_each_stage("time", "_full")[:4], "_"), _HEAVIER
    ),
    Step(start_of_stage, ("last_mass", "last_speed"), _HEAVIER),
    Step(digging_in, ("digging_distance", "digging_time", "dug_in_speed"), lanes=LANES),
    Step(last_stage, ("distance_5_full", "time_5_full")),
    _total("distance", "_full"),
    _total("time", "_full"),
    Step(drop_distance, "drop_distance_full", {"distance": "distance_full", "distance_5": "distance_5_full"}),
    Step(longer, "stopping_distance"),
)

_VERDICT = (
    Step(verdict.status, "status"),
    Step(verdict.stop_flags, "flags"),
    Step(verdict.input_flags, "flags"),
)

RAFT = Model(
    "raft",
    revision=2,
    description="Timber raft stopped by anchors: how many it needs, and the distance and time to stop",
    inputs=with_other_names(_INPUTS, RAFT_NAMES, WATERWAY_NAMES),
    outputs=(
        Output("stopping_distance", "m", "stopping distance: the longer of the two stops", worst="high"),
        Output("distance_full", "m", "distance of the full stop", worst="high"),
        Output("time_full", "s", "time of the full stop", worst="high"),
        Output("drop_distance_full", "m", "distance at which to let go the holding anchors in the full stop"),
        Output("distance", "m", "distance of the paper's stop", worst="high"),
        Output("time", "s", "time of the paper's stop", worst="high"),
        Output("drop_distance", "m", "distance at which to let go the holding anchors in the paper's stop"),
        Output("brake_anchors", "1", "number of brake anchors", survives=_WITHOUT_A_STOP, worst="high"),
        Output("hold_anchors", "1", "number of holding anchors", survives=_WITHOUT_A_STOP, worst="high"),
        Output("speed_1", "m/s", "speed over ground under tow"),
        Output("speed_2", "m/s", "speed over ground once the brake anchors have dug in"),
        *(Output(f"distance_{n}", "m", f"distance {stage}") for n, stage in enumerate(_STAGES, 1)),
        *(Output(f"time_{n}", "s", f"time {stage}") for n, stage in enumerate(_STAGES, 1)),
        Output("driving_force", "N", "downstream force of wind and slope", survives=_WITHOUT_A_STOP),
        Output("braking_force", "N", "hold of the brake anchors", survives=_WITHOUT_A_STOP, worst="high"),
        Output(
            "holding_force",
            "N",
            "hold of all the anchors, which is the peak load on the rigging",
            survives=_WITHOUT_A_STOP,
            worst="high",
        ),
        Output("moving_mass_fast", "kg", "mass with added mass, in stages 2 and 3"),
        Output("moving_mass_slow", "kg", "mass with added mass, in stage 4", optional=True),
        Output("moving_mass_full", "kg", "mass with all its added mass, in stages 2 and 3 of the full stop"),
    ),
    steps=(*_PAPERS_STOP, *_FULL_STOP, *_VERDICT),
    statuses=(
        Code(codes.NEVER_SLOWS, "never_slows", "the brake anchors cannot slow the raft to drop_speed"),
        Code(codes.CANNOT_HOLD, "cannot_hold", "all the anchors together cannot hold the raft at rest"),
        Code(codes.AGROUND, "aground", "the draft is not less than the depth"),
        Code(codes.NO_HEADWAY, "no_headway", "the tug cannot move the raft downstream against the wind"),
    ),
    flags=(
        Code(
            codes.STOPS_EARLY,
            "stops_early",
            "the raft stops while the brake anchors dig in, so that stage's distance is an upper bound",
        ),
        Code(
            codes.ADDED_MASS_CLIPPED,
            "added_mass_clipped",
            "the raft is so narrow that the formula's added mass is negative, and 0 is used",
        ),
        Code(codes.RIGGING_OVERLOADED, "rigging_overloaded", "holding_force is above rigging_strength"),
        Code(codes.FEW_ANCHORS, "few_anchors", "fewer anchors are given than safety_factor asks for"),
        Code(codes.NO_SLOPE, "no_slope", "neither slope nor slope_force is given, so the stop is too short"),
        Code(
            codes.CANNOT_FLOAT,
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
        "exactly. The paper drops a term of the added mass that matters for narrow rafts, and takes the last "
        "stage to be the holding anchors' dig length. The full stop keeps that term and integrates that "
        "stage. The stopping distance is the longer of the two."
    ),
    sources=('"Inertial characteristics of rafts stopped by anchors" (in Russian)',),
    limits=(
        "A straight reach with an even current. The raft is rigid, and the tug stops pulling at the start.",
        "The anchors' grip and dig lengths depend on the anchor and the bed, and should come from trials.",
        "The added mass in stage 4 is uncertain. The formula gives 2.16 for the paper's raft, where the "
        "paper prints 3.45 and doubts it. The lower value gives the shorter distance, so try both.",
    ),
)
