"""What a hull adds to either model: its statuses and flags, its outputs, and the steps that give them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from kernels.salvage import _codes as codes
from kernels.salvage._hull import COMPARTMENT
from kernels.salvage._lines import PARTICULARS, offset_table
from kernels.salvage._stability import sling_load
from kernels.salvage._steps import governing_check, hull_strength
from kernels.salvage._strength import WEIGHT
from studies.salvage._pontoons import Groups
from sweep import Code, Output, Step

IMPOSSIBLE_HULL = Code(
    codes.IMPOSSIBLE_HULL,
    "impossible_hull",
    "the hull's coefficients disagree, or a compartment or a weight does not fit in it",
)
HULL_FLAGS = (
    Code(codes.UNSTABLE_IN_HEEL, "unstable_in_heel", "the transverse metacentric height is 0 or less"),
    Code(
        codes.NEGATIVE_WEIGHT,
        "negative_weight",
        "the unlisted weight turns negative at one end, so shear and bending are doubtful; list more weights",
    ),
    Code(codes.STRAY_OPENING, "stray_opening", "a blown compartment's opening lies outside that compartment"),
    Code(
        codes.HULL_OVERLOADED, "hull_overloaded", "the shear or a bending moment is over its allowable value"
    ),
    Code(codes.SLING_OVERLOADED, "sling_overloaded", "a sling's load is over its allowable value"),
)


def _fields(records: Sequence[Mapping[str, Any]], fields: Sequence[str]) -> list[str]:
    return [f"{record['name']}_{field}" for record in records for field in fields]


def hull_arguments(settings: Mapping[str, Any], groups: Groups) -> dict[str, Any]:
    """The bindings that every step with a hull has."""
    return {
        "offsets": offset_table(**settings["offsets"]) if settings["offsets"] else np.empty(0),
        "particulars": PARTICULARS,
        "compartments": _fields(settings["compartments"], COMPARTMENT),
        "pontoons": groups.rows,
    }


def check_steps(settings: Mapping[str, Any], groups: Groups, aground: bool) -> list[Step]:
    """The steps that follow the search."""
    takes: dict[str, Any] = hull_arguments(settings, groups) | {
        "origin": groups.origin,
        "aground": float(aground),
    }
    takes["weights"] = _fields(settings["weights"], WEIGHT)
    steps = [Step(hull_strength, ["shear", "sagging", "hogging", "status", "flags"], takes)]
    for name, row in zip(groups.names, groups.rows, strict=False):
        own: dict[str, Any] = {
            field: f"{name}_{field}" for field in ("length", "sling_spacing", "sling_angle")
        }
        steps.append(Step(sling_load, f"{name}_sling_load", {"pontoons": [row], **own}))
    slings: dict[str, Any] = {
        "sling_loads": groups.each("sling_load"),
        "allowable_sling_loads": groups.each("allowable_sling_load"),
    }
    return [*steps, Step(governing_check, ["utilisation", "governing_check", "flags"], slings)]


def check_outputs(groups: Groups, statuses: Sequence[Code]) -> list[Output]:
    with_a_hull = [status.name for status in statuses if status != IMPOSSIBLE_HULL]
    return [
        Output("gm_transverse", "m", "transverse metacentric height", threshold=0, worst="low"),
        Output("shear", "N", "greatest shear force", threshold="allowable_shear", worst="high"),
        Output("sagging", "N*m", "greatest sagging moment", threshold="allowable_sagging", worst="high"),
        Output("hogging", "N*m", "greatest hogging moment", threshold="allowable_hogging", worst="high"),
        *(
            Output(
                f"{name}_sling_load",
                "N",
                f"load on the more loaded sling of a pontoon of {name}",
                threshold=f"{name}_allowable_sling_load",
                worst="high",
            )
            for name in groups.names
        ),
        Output(
            "utilisation",
            "1",
            "utilisation: the greatest share of its limit that the trim, the GM or a limited load uses",
            threshold=1,
            worst="high",
        ),
        Output("governing_check", "1", "governing check: the one with that share", choices=codes.CHECKS),
        Output("hull_lift", "N", "lift of the hull: its buoyancy beyond that when flooded and under water"),
        Output("weight_in_air", "N", "weight of the wreck in air", survives=with_a_hull),
    ]
