"""The model `squat`: a ship in open shallow water or a canal, by the international methods."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any

from kernels.squat import _steps as steps
from studies._names import SHIP_NAMES, WATERWAY_NAMES, with_other_names
from studies.squat import _shared as shared
from studies.squat._drawings import draw_section
from sweep import Code, Input, Model, Output, Step

__all__ = ["SQUAT"]

# name: (bit, speed term, whose it is, range)
_METHODS = {
    "barrass": (steps.BARRASS, "square_term", "Barrass", "h/T 1.1–1.4, Cb 0.5–0.9"),
    "barrass_1981": (steps.BARRASS_1981, "barrass_1981_term", "Barrass (1981)", "h/T 1.1–1.5, Cb 0.5–0.9"),
    "icorels": (steps.ICORELS, "wave_term", "ICORELS", "F < 0.7, open water"),
    "tuck": (steps.TUCK, "wave_term", "Tuck (mean sinkage)", "open water"),
    "huuska": (
        steps.HUUSKA,
        "wave_term",
        "Huuska",
        "h/T 1.1–2, Cb 0.6–0.8, L/B 5.5–8.5, B/T 2.19–3.5, F ≤ 0.7",
    ),
    "eryuzlu": (steps.ERYUZLU, "eryuzlu_term", "Eryuzlu", "Cb ≥ 0.8, h/T 1.1–2.5, no canals"),
    "romisch": (steps.ROMISCH, "romisch_term", "Römisch", "h/T 1.19–2.25"),
    "yoshimura": (steps.YOSHIMURA, "square_term", "Yoshimura", "h/T ≥ 1.2, Cb 0.55–0.8"),
}
_BITS = {name: bit for name, (bit, *_) in _METHODS.items()}
_OPTION = shared.methods_option(_BITS, steps.DEFAULT_METHODS)

_TERMS = (
    Step(steps.hull, ("slenderness", "fullness", "influence_width")),
    Step(
        steps.open_water,
        (
            "static_clearance",
            "icorels_coefficient",
            "tuck_coefficient",
            "open_eryuzlu",
            "romisch_coefficient",
            "open_yoshimura",
            "open_critical_squared",
            "open_cautions",
        ),
    ),
    Step(steps.section, ("section_blockage", "mean_depth")),
    Step(steps.critical_pace, "critical_pace"),
    Step(
        steps.banks,
        (
            "barrass_blockage",
            "barrass_coefficient",
            "huuska_coefficient",
            "eryuzlu_coefficient",
            "yoshimura_coefficient",
            "geometry_cautions",
        ),
    ),
    Step(steps.barrass_1981, "barrass_1981_coefficient"),
    Step(steps.square_term, "square_term"),
    Step(steps.wave_term, "wave_term"),
    Step(steps.eryuzlu_term, "eryuzlu_term"),
    Step(steps.barrass_1981_term, "barrass_1981_term"),
    Step(steps.romisch_term, "romisch_term"),
)

# Each output's own chain gives the status, so that `squat` alone needs just one step over the whole grid.
_SEPARATE_OUTPUTS = (
    Step(steps.check, ("cautions", "status")),
    *(
        Step(
            steps.one_method,
            (name, "flags"),
            {"coefficient": f"{name}_coefficient", "term": term, "own_flags": float(bit)},
        )
        for name, (bit, term, *_) in _METHODS.items()
    ),
    Step(steps.regime, ("critical_speed", "depth_froude", "blockage", "status")),
    Step(steps.return_flow, ("drawdown", "return_current", "status")),
)


def _envelope(methods: Sequence[str]) -> Step:
    gives = ("squat", "clearance", "status", "flags")
    bits = sum(_BITS[name] for name in methods)
    if bits == steps.DEFAULT_METHODS:
        return Step(steps.default_envelope, gives)
    unused = [f"{name}_coefficient" for name in ("eryuzlu", "barrass_1981", "romisch") if name not in methods]
    unused += [f"{name}_term" for name in ("eryuzlu", "barrass_1981") if name not in methods]
    return Step(steps.envelope, gives, {"methods": float(bits), **dict.fromkeys(unused, 0.0)})


def _steps(methods: Sequence[str]) -> tuple[Step, ...]:
    """The chain for a choice of methods. What the others would give is bound to 0, so it is not computed."""
    merged = ("barrass", "yoshimura", "icorels", "tuck", "huuska")
    strongest = {name: f"{name}_coefficient" if name in methods else 0.0 for name in merged}
    return (
        *_TERMS,
        Step(steps.strongest, ("square_coefficient", "wave_coefficient"), strongest),
        _envelope(methods),
        *_SEPARATE_OUTPUTS,
        shared.mean_step(_BITS, methods),
    )


def _configure(model: Model, settings: Mapping[str, Any]) -> Model:
    return dataclasses.replace(model, steps=_steps(settings["methods"]))


SQUAT = Model(
    "squat",
    revision=1,
    description="Squat and under-keel clearance of a ship in shallow water, by the international methods",
    inputs=with_other_names(
        (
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
        ),
        SHIP_NAMES,
        WATERWAY_NAMES,
    ),
    options=(_OPTION,),
    outputs=(
        shared.SQUAT,
        shared.SQUAT_MEAN,
        shared.CLEARANCE,
        *(Output(name, "m", f"squat by {who}", worst="high") for name, (_, _, who, _) in _METHODS.items()),
        Output("drawdown", "m", "fall of the water level beside the ship", worst="high"),
        Output("return_current", "m/s", "return current beside the ship", worst="high"),
        shared.CRITICAL_SPEED,
        shared.DEPTH_FROUDE,
        Output("blockage", "1", "midship area over the channel's section", survives=shared.AT_ANY_SPEED),
    ),
    steps=_steps(_OPTION.default),
    configure=_configure,
    statuses=shared.STATUSES,
    flags=(
        *(
            Code(bit, f"{name}_range", f"{name} is used outside its range: {valid}")
            for name, (bit, _, _, valid) in _METHODS.items()
        ),
        shared.NEGATIVE_CLEARANCE,
    ),
    drawings={"section": draw_section},
    method=(
        "The squat is the largest that the chosen empirical methods give, and the clearance is the depth "
        "less the draft and that squat. A method outside its range still counts, so that the envelope does "
        "not jump there, and raises a flag (h is the depth, T the draft, L the length, B the beam, Cb the "
        "block coefficient, F the depth Froude number). The critical speed is the smaller of Römisch's for "
        "open water and Schijf's for a canal. Drawdown and return current follow Schijf's one-dimensional "
        "theory."
    ),
    sources=(
        "The formulas of Barrass, ICORELS, Tuck, Huuska, Eryuzlu, Römisch, Yoshimura and Schijf, "
        "transcribed from open implementations and not from the PIANC report",
        "Serban and Panaitescu (2016), for the published case of ICORELS and Huuska in a canal",
    ),
    limits=(
        "Steady speed on even keel, on the centre line of a uniform channel whose banks reach the surface.",
        "The clearance allows nothing for waves, heel, water density, siltation or survey error.",
        "The methods are empirical, and can differ by a factor of two within their ranges.",
        "Taking the smaller of two critical speeds is this model's choice, to join canal and open water.",
        "Open water means a blockage of at most 0.03 and a width of at least 9.61 beams.",
    ),
)
