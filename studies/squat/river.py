"""The model `river_squat`: river ships and pushed convoys."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any

from kernels.river_squat import _steps as steps
from kernels.squat._steps import one_method, square_term, status
from studies._names import SHIP_NAMES, WATERWAY_NAMES, with_other_names
from studies.squat import _shared as shared
from studies.squat._drawings import draw_convoy
from sweep import Code, Input, Model, Output, Step

__all__ = ["RIVER_SQUAT"]

_BARRASS_RANGE = "h/T 1.1–1.4, Cb 0.5–0.9"
# name: (bit, whose it is, range)
_METHODS = {
    "polunin": (steps.POLUNIN, "Polunin (recalled)", "T/h 0.4–0.9"),
    "sukhomel": (steps.SUKHOMEL, "Sukhomel (form recalled and fitted)", "L/B 4–12"),
    "shanchurov": (steps.SHANCHUROV, "Shanchurov (fitted)", "T/h 0.5–0.9, L/B 5–9"),
    "vgavt": (steps.VGAVT, "VGAVT (fitted)", "T/h 0.5–0.9"),
    "pavlenko": (steps.PAVLENKO, "Pavlenko (fitted; ten times too low)", "T/h 0.5–0.9"),
    "barrass_open": (steps.BARRASS_OPEN, "Barrass in open water", _BARRASS_RANGE),
    "barrass_confined": (steps.BARRASS_CONFINED, "Barrass in a canal", _BARRASS_RANGE),
    "barrass_river": (steps.BARRASS_RIVER, "Barrass in a river", f"{_BARRASS_RANGE}, BT/Wh ≥ 0.1"),
}
_BITS = {name: bit for name, (bit, *_) in _METHODS.items()}
_FITTED = {
    "shanchurov": steps.SHANCHUROV_FITTED,
    "vgavt": steps.VGAVT_FITTED,
    "pavlenko": steps.PAVLENKO_FITTED,
}
_OPTION = shared.methods_option(_BITS, steps.DEFAULT_METHODS)
_COEFFICIENTS = [f"{name}_coefficient" for name in _METHODS]


def _method_step(name: str) -> Step:
    takes: dict[str, str | float] = {
        "coefficient": f"{name}_coefficient",
        "term": "ground_square" if name == "shanchurov" else "square",
        "cautions": "barrass_cautions" if name.startswith("barrass") else "river_cautions",
        "own_flags": float(_BITS[name] | _FITTED.get(name, 0)),
    }
    return Step(one_method, (name, "flags"), takes)


_FIXED_STEPS = (
    Step(steps.convoy, ("deepest_draft", "slenderness", "pusher_share")),
    Step(steps.channel, ("critical_speed", "critical_pace", "static_clearance")),
    Step(status, "status"),
    Step(steps.river_methods, (*_COEFFICIENTS[:5], "river_cautions")),
    Step(steps.barrass_methods, (*_COEFFICIENTS[5:], "barrass_cautions")),
    Step(square_term, "square"),
    Step(square_term, "ground_square", {"speed": "ground_speed"}),
    *map(_method_step, _METHODS),
    Step(steps.regime, ("depth_froude", "shallow_depth")),
    Step(steps.sinking_end, "sinking_end"),
)


def _steps(methods: Sequence[str]) -> tuple[Step, ...]:
    return (
        *_FIXED_STEPS,
        Step(steps.envelope, "largest", shared.chosen_or_zero(_BITS, methods)),
        Step(steps.keel, ("squat", "barge_stern", "barge_stern_linear", "clearance", "flags")),
        shared.mean_step(_BITS, methods),
    )


def _configure(model: Model, settings: Mapping[str, Any]) -> Model:
    return dataclasses.replace(model, steps=_steps(settings["methods"]))


def _same_as(name: str, of: str, units: str, description: str, **bounds: Any) -> Input:
    return Input(name, units, description, Step(steps.same, name, {"value": of}), default_text=of, **bounds)


def _fitted(name: str, whose: str, default: float) -> Input:
    description = f"{whose} coefficient; the default is fitted to the paper's convoy only"
    return Input(name, "1", description, default, at_least=0)


RIVER_SQUAT = Model(
    "river_squat",
    revision=1,
    description="Squat at the stern and under-keel clearance of a river ship or a pushed convoy",
    inputs=with_other_names(
        (
            Input("length", "m", "length of the ship, or of the barges", above=0),
            Input("pusher_length", "m", "length of the pusher", 0.0, at_least=0),
            Input("beam", "m", "beam of the ship, or of the barges", above=0),
            Input("draft", "m", "draft of the ship, or of the barges", above=0),
            _same_as("pusher_draft", "draft", "m", "draft of the pusher", above=0),
            Input("block_coefficient", "1", "block coefficient", steps.BLOCK_COEFFICIENT, above=0, at_most=1),
            Input("depth", "m", "water depth", above=0),
            Input("speed", "m/s", "speed through the water", at_least=0),
            _same_as(
                "ground_speed", "speed", "m/s", "speed over ground, for Shanchurov's method", at_least=0
            ),
            Input("width", "m", "river width", math.inf, default_text="open water", infinite=True, above=0),
            Input(
                "rake_gap",
                "1",
                "whether the bottom rises where the pusher meets the barge",
                Step(steps.has_pusher, "rake_gap"),
                default_text="true with a pusher",
                boolean=True,
            ),
            Input("trim", "m", "trim at rest, positive by the stern; decides sinking_end only", 0.0),
            Input(
                "stern_factor",
                "1",
                "Sukhomel's stern squat over mean squat; the paper gives 1.1–1.5",
                steps.STERN_FACTOR,
                at_least=1,
            ),
            Input(
                "sukhomel_k",
                "1",
                "Sukhomel's k",
                Step(steps.sukhomel_k, "sukhomel_k"),
                default_text="from the printed table, by total length over beam",
                at_least=1,
            ),
            Input("polunin_a", "1", "Polunin's a for cargo ships (recalled)", steps.POLUNIN_A, at_least=0),
            Input("polunin_b", "1", "Polunin's b for cargo ships (recalled)", steps.POLUNIN_B, at_least=0),
            _fitted("shanchurov_c", "Shanchurov's (m per (km/h)²)", steps.SHANCHUROV_C),
            _fitted("vgavt_c", "VGAVT's", steps.VGAVT_C),
            _fitted("pavlenko_c", "Pavlenko's", steps.PAVLENKO_C),
        ),
        SHIP_NAMES,
        WATERWAY_NAMES,
    ),
    options=(_OPTION,),
    outputs=(
        shared.SQUAT,
        shared.SQUAT_MEAN,
        shared.CLEARANCE,
        *(Output(name, "m", f"squat by {who}", worst="high") for name, (_, who, _) in _METHODS.items()),
        Output("barge_stern", "m", "squat at the barge's stern, by the paper", worst="high"),
        Output("barge_stern_linear", "m", "squat at the barge's stern, for a straight keel", worst="high"),
        Output(
            "sinking_end",
            "1",
            "the end that sinks most, by Barrass's rule",
            choices=("stern", "level", "bow"),
        ),
        shared.DEPTH_FROUDE,
        Output("shallow_depth", "m", "depth below which shallow water matters", survives=shared.AT_ANY_SPEED),
        shared.CRITICAL_SPEED,
    ),
    steps=_steps(_OPTION.default),
    configure=_configure,
    statuses=shared.STATUSES,
    flags=(
        *(
            Code(bit, f"{name}_range", f"{name} is used outside its range: {valid}")
            for name, (bit, _, valid) in _METHODS.items()
        ),
        shared.NEGATIVE_CLEARANCE,
        *(
            Code(bit, f"{name}_fitted", f"{name}_c is at its default, fitted to the paper's convoy only")
            for name, bit in _FITTED.items()
        ),
        Code(
            steps.LONG_PUSHER,
            "long_pusher",
            "the pusher is longer than the barges, so barge_stern is negative",
        ),
    ),
    drawings={"profile": draw_convoy},
    method=(
        "The squat at the stern is the largest that the chosen methods give for the total length L and the "
        "larger draft T (h is the depth, B the beam, W the width, Cb the block coefficient). A method "
        "outside its range still counts, and raises a flag. A convoy's clearance is the lesser of the "
        "pusher's and the barge's, with the keel taken as straight. The critical speed is Schijf's. "
        "Barrass's formulas and Sukhomel's k are printed in the paper. Polunin's formula and the form of "
        "Sukhomel's are recalled, and match the paper's tables. Shanchurov's, VGAVT's and Pavlenko's are "
        "fitted to those tables."
    ),
    sources=("Klementyev, Churin and Zubkova, on the dynamic squat of pushed convoys (in Russian)",),
    limits=(
        "The fitted coefficients shanchurov_c, vgavt_c and pavlenko_c hold for the paper's convoys only, at "
        "speeds (4.275 and 2.85 m/s) that are inferred too. Give your own for any other hull.",
        "Not recovered from the paper: Pavlenko's coefficient, Polunin's form for passenger ships, and how "
        "Shanchurov's and VGAVT's coefficients depend on the hull's form.",
        "Pavlenko's figures are ten times too low, as the paper notes.",
        "Only barrass_river and the critical speed depend on the width.",
        "The clearance allows nothing for trim at rest, waves, heel or survey error.",
    ),
)
