"""The model `river_squat`: river ships and pushed convoys."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any

from kernels._jit import kernel
from kernels.river_squat import _convoy as convoys
from kernels.river_squat import _formulas as formulas
from kernels.river_squat._formulas import FORMULAS
from kernels.squat._channel import depth_froude
from kernels.squat._method import Method
from studies._names import SHIP_NAMES, WATERWAY_NAMES, with_other_names
from studies.squat import _envelope as shared
from studies.squat._drawings import draw_convoy
from sweep import Code, Input, Model, Output, Step

__all__ = ["RIVER_SQUAT"]

_OPTION = shared.methods_option(FORMULAS)
# For each method with a fitted coefficient: that coefficient's default, and the flag for its use.
_FITTED = {
    "shanchurov": (formulas.SHANCHUROV_C, formulas.SHANCHUROV_FITTED),
    "vgavt": (formulas.VGAVT_C, formulas.VGAVT_FITTED),
    "pavlenko": (formulas.PAVLENKO_C, formulas.PAVLENKO_FITTED),
}


@kernel
def _flag_default(squat: float, coefficient: float, default: float, flag: float) -> tuple[float, float]:
    return squat, flag if coefficient == default else 0.0


def _method_steps(method: Method) -> tuple[Step, ...]:
    name = method.name
    if name not in _FITTED:
        return shared.formula_steps(method)
    default, flag = _FITTED[name]
    takes: dict[str, str | float] = {"squat": f"{name}_ranged", "coefficient": f"{name}_c"}
    flagging = Step(_flag_default, (name, "flags"), takes | {"default": default, "flag": flag})
    return *shared.formula_steps(method, f"{name}_ranged"), flagging


def _steps(methods: Sequence[str]) -> tuple[Step, ...]:
    return (
        Step(convoys.convoy, ("deepest_draft", "slenderness", "pusher_share")),
        Step(convoys.critical_speed, "critical_speed"),
        Step(convoys.status, "status"),
        *(step for method in FORMULAS for step in _method_steps(method)),
        *shared.envelope_steps(methods),
        Step(convoys.keel, ("squat", "barge_stern", "barge_stern_linear", "clearance", "flags")),
        Step(depth_froude, "depth_froude"),
        Step(convoys.shallow_depth, "shallow_depth"),
        Step(convoys.sinking_end, "sinking_end"),
    )


def _configure(model: Model, settings: Mapping[str, Any]) -> Model:
    return dataclasses.replace(model, steps=_steps(settings["methods"]))


def _same_as(name: str, of: str, units: str, description: str, **bounds: Any) -> Input:
    return Input(name, units, description, Step(shared.same, name, {"value": of}), default_text=of, **bounds)


def _fitted(name: str, whose: str, default: float) -> Input:
    description = f"{whose} coefficient; the default is fitted to the paper's convoy only"
    return Input(name, "1", description, default, at_least=0)


_INPUTS = (
    Input("length", "m", "length of the ship, or of the barges", above=0),
    Input("pusher_length", "m", "length of the pusher", 0.0, at_least=0),
    Input("beam", "m", "beam of the ship, or of the barges", above=0),
    Input("draft", "m", "draft of the ship, or of the barges", above=0),
    _same_as("pusher_draft", "draft", "m", "draft of the pusher", above=0),
    Input("block_coefficient", "1", "block coefficient", convoys.BLOCK_COEFFICIENT, above=0, at_most=1),
    Input("depth", "m", "water depth", above=0),
    Input("speed", "m/s", "speed through the water", at_least=0),
    _same_as("ground_speed", "speed", "m/s", "speed over ground, for Shanchurov's method", at_least=0),
    Input("width", "m", "river width", math.inf, default_text="open water", infinite=True, above=0),
    Input(
        "rake_gap",
        "1",
        "whether the bottom rises where the pusher meets the barge",
        Step(convoys.has_pusher, "rake_gap"),
        default_text="true with a pusher",
        boolean=True,
    ),
    Input("trim", "m", "trim at rest, positive by the stern; decides sinking_end only", 0.0),
    Input(
        "stern_factor",
        "1",
        "Sukhomel's stern squat over mean squat; the paper gives 1.1–1.5",
        formulas.STERN_FACTOR,
        at_least=1,
    ),
    Input(
        "sukhomel_k",
        "1",
        "Sukhomel's k",
        Step(formulas.sukhomel_k, "sukhomel_k"),
        default_text="from the printed table, by total length over beam",
        at_least=1,
    ),
    Input("polunin_a", "1", "Polunin's a for cargo ships (recalled)", formulas.POLUNIN_A, at_least=0),
    Input("polunin_b", "1", "Polunin's b for cargo ships (recalled)", formulas.POLUNIN_B, at_least=0),
    _fitted("shanchurov_c", "Shanchurov's (m per (km/h)²)", formulas.SHANCHUROV_C),
    _fitted("vgavt_c", "VGAVT's", formulas.VGAVT_C),
    _fitted("pavlenko_c", "Pavlenko's", formulas.PAVLENKO_C),
)

RIVER_SQUAT = Model(
    "river_squat",
    revision=1,
    description="Squat at the stern and under-keel clearance of a river ship or a pushed convoy",
    inputs=with_other_names(_INPUTS, SHIP_NAMES, WATERWAY_NAMES),
    options=(_OPTION,),
    outputs=(
        shared.SQUAT,
        shared.SQUAT_MEAN,
        shared.CLEARANCE,
        *map(shared.own_output, FORMULAS),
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
        *map(shared.range_flag, FORMULAS),
        shared.NEGATIVE_CLEARANCE,
        *(
            Code(bit, f"{name}_fitted", f"{name}_c is at its default, fitted to the paper's convoy only")
            for name, (_, bit) in _FITTED.items()
        ),
        Code(
            convoys.LONG_PUSHER,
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
