"""The model `squat`: a ship in open shallow water, a canal or a trench."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

from kernels.squat import _channel as channel
from kernels.squat._formulas import FORMULAS
from studies._names import SHIP_NAMES, WATERWAY_NAMES, with_other_names
from studies.squat import _envelope as shared
from studies.squat._drawings import draw_section
from studies.squat.methods import BANK_HEIGHT, OPTIONS, envelope
from sweep import Input, Model, Output, Step

__all__ = ["SQUAT"]

_INPUTS = (
    Input("length", "m", "length between perpendiculars", above=0),
    Input("beam", "m", "beam", above=0),
    Input("draft", "m", "draft at rest", above=0),
    Input("block_coefficient", "1", "block coefficient", above=0, at_most=1),
    Input("depth", "m", "water depth", above=0),
    Input("speed", "m/s", "speed through the water", at_least=0),
    Input(
        "width",
        "m",
        "channel width at the bottom",
        math.inf,
        default_text="open water",
        infinite=True,
        above=0,
    ),
    Input("bank_slope", "1", "bank slope, run over rise", 0.0, at_least=0),
    BANK_HEIGHT,
)
_OUTPUTS = (
    shared.SQUAT,
    shared.SQUAT_MEAN,
    shared.CLEARANCE,
    *map(shared.own_output, FORMULAS),
    Output("drawdown", "m", "fall of the water level beside the ship", worst="high"),
    Output("return_current", "m/s", "return current beside the ship", worst="high"),
    shared.CRITICAL_SPEED,
    shared.DEPTH_FROUDE,
    Output("blockage", "1", "midship area over the channel's section", survives=shared.AT_ANY_SPEED),
)


def _parts(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The parts of the model that depend on its options, but for the inputs."""
    chosen = envelope(settings)
    others = [method for method in FORMULAS if method.name not in settings["methods"]]
    return {
        "outputs": (*_OUTPUTS, *chosen.outputs),
        "steps": (
            *chosen.hull_steps,
            *chosen.steps,
            *(step for method in others for step in shared.formula_steps(method)),
            Step(channel.depth_froude, "depth_froude"),
            Step(channel.return_flow, ("drawdown", "return_current")),
        ),
        "statuses": chosen.statuses,
        "flags": chosen.flags,
        "rules": (*chosen.hull_rules, *chosen.rules),
    }


def _configure(model: Model, settings: Mapping[str, Any]) -> Model:
    return dataclasses.replace(model, inputs=(*model.inputs, *envelope(settings).inputs), **_parts(settings))


SQUAT = Model(
    "squat",
    revision=1,
    description="Squat and under-keel clearance of a ship in shallow water, by the international methods",
    inputs=with_other_names(_INPUTS, SHIP_NAMES, WATERWAY_NAMES),
    options=OPTIONS,
    **_parts({option.name: option.default for option in OPTIONS}),
    configure=_configure,
    drawings={"section": draw_section},
    method=(
        "The squat is the largest that the chosen methods give, and the clearance is the depth "
        "less the draft and that squat. A method outside its range still counts, so that the envelope does "
        "not jump there, and raises a flag (h is the depth, T the draft, L the length, B the beam, Cb the "
        "block coefficient, F the depth Froude number). The critical speed is the smaller of Römisch's for "
        "open water and Schijf's for a canal. Drawdown and return current follow Schijf's one-dimensional "
        "theory. A dredged trench lies between open water and a canal, by the height of its banks. The "
        "method slender, which is not a default one, gives the squat at bow and stern from the hull's shape "
        "by slender-body theory."
    ),
    sources=(
        "The formulas of Barrass, ICORELS, Tuck, Huuska, Eryuzlu, Römisch, Yoshimura and Schijf, "
        "transcribed from open implementations and not from the PIANC report",
        "Serban and Panaitescu (2016), for the published case of ICORELS and Huuska in a canal",
        "For slender, the theory of Tuck (1966, 1967), Beck, Newman and Tuck (1975) and Gourlay (2008), "
        "derived anew without those papers at hand",
    ),
    limits=(
        "Steady speed on even keel in a uniform channel. Only slender allows for a ship off its axis.",
        "The clearance allows nothing for waves, heel, water density, siltation or survey error.",
        "The empirical methods can differ by a factor of two within their ranges.",
        "The method slender is a best estimate and no bound: against towing-tank runs it was from 20% low to "
        "25% high. Do not use it alone for a clearance without a margin.",
        "Only Huuska and Römisch give rules for a trench. For the other formulas, letting the banks' effect "
        "grow with their height is this model's choice.",
        "Taking the smaller of two critical speeds is this model's choice, to join canal and open water.",
        "Open water means a blockage of at most 0.03 and a width of at least 9.61 beams.",
    ),
)
