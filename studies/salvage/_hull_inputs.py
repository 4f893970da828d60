"""The inputs that describe a hull, and the rules by which one that cannot exist is refused."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np

from kernels.salvage._codes import BLOWN, SEALED, STATES
from kernels.salvage._hull import FIT, PERMEABILITY, TOUCHING
from kernels.salvage._steps import REQUIRED_GM
from studies._names import COMPARTMENT_NAMES, with_other_names
from studies.salvage._offsets import read_offsets
from sweep import Input, InputError, Option, Records, Rule


def _of_hull(name: str, units: str, description: str, default: Any = None, **more: Any) -> Input:
    return Input(name, units, description, default, reshapes=True, **more)


_FORM = (
    _of_hull(
        "hull_beam", "m", "beam of a hull from particulars; give it with hull_length and hull_height", above=0
    ),
    _of_hull("hull_block", "1", "block coefficient at hull_draft", 1.0, above=0, at_most=1),
    _of_hull(
        "hull_waterplane",
        "1",
        "waterplane coefficient at hull_draft",
        default_text="(1 + 2 hull_block)/3",
        above=0,
        at_most=1,
    ),
    _of_hull(
        "hull_draft", "m", "draft at which those two coefficients hold", default_text="hull_height", above=0
    ),
)
HULL_INPUTS = (
    *_FORM,
    _of_hull(
        "permeability", "1", "share of the hull that water can fill", PERMEABILITY, at_least=0, at_most=1
    ),
    _of_hull("required_gm", "m", "least transverse metacentric height allowed", REQUIRED_GM, above=0),
    _of_hull("allowable_shear", "N", "greatest shear force allowed", above=0),
    _of_hull("allowable_sagging", "N*m", "greatest sagging moment allowed", above=0),
    _of_hull("allowable_hogging", "N*m", "greatest hogging moment allowed", above=0),
)

_COMPARTMENT = (
    Input("aft", "m", "position of the bulkhead with the lesser x"),
    Input("fore", "m", "position of the bulkhead with the greater x"),
    Input("bottom", "m", "height of the floor above the base plane", None, default_text="the keel"),
    Input("top", "m", "height of the top above the base plane", None, default_text="the deck"),
    Input(
        "permeability",
        "1",
        "share that water can fill",
        None,
        default_text="the hull's",
        at_least=0,
        at_most=1,
    ),
    Input("state", description="whether it is open to the sea, blown with air, or sealed", choices=STATES),
    Input("opening_x", "m", "position of the opening from which blown air spills", None),
    Input("opening_z", "m", "height of that opening above the base plane", None),
    Input("fill", "1", "share of a sealed space that water fills", None, at_least=0, at_most=1),
)
_WEIGHT = (
    Input("aft", "m", "position of the end with the lesser x"),
    Input("fore", "m", "position of the end with the greater x"),
    Input("weight", "N", "weight in water, which is a part of the wreck's"),
)

HULL_OPTIONS = (
    Option(
        "offsets",
        "the hull's half-breadths by station and waterline, as a CSV or XLSX table",
        None,
        read_offsets,
    ),
    Records(
        "compartments",
        "spaces across the hull's whole breadth that are open, blown or sealed",
        with_other_names(_COMPARTMENT, COMPARTMENT_NAMES),
        required=False,
    ),
    Records(
        "weights",
        "known parts of the wreck's weight, each spread evenly along its length",
        with_other_names(_WEIGHT, COMPARTMENT_NAMES),
        required=False,
    ),
)

SIZE_RULE = Rule(
    ["hull_length", "hull_height"],
    lambda length, height: np.isnan(length) == np.isnan(height),
    "Give both hull_length and hull_height, or neither.",
)
_PARTICULARS_RULES = (
    Rule(
        ["hull_length", "hull_height"],
        lambda length, height: np.isfinite(length + height),
        "A hull with hull_beam needs both hull_length and hull_height.",
    ),
    Rule(
        ["hull_waterplane", "hull_block"],
        lambda waterplane, block: ~(waterplane < block),
        "A hull cannot be fuller than its waterplane: make hull_waterplane at least hull_block.",
    ),
    Rule(
        ["hull_draft", "hull_height"],
        lambda draft, height: ~(draft > height),
        "The coefficients cannot hold above the deck: make hull_draft at most hull_height.",
    ),
)


def has_hull(settings: Mapping[str, Any]) -> bool:
    if settings["offsets"] and (given := [each.name for each in _FORM if settings[each.name]]):
        raise InputError(f"offsets and {given[0]} both give the hull's shape. Remove one of the two.")
    return bool(settings["offsets"] or settings["hull_beam"])


def rules_without_hull(settings: Mapping[str, Any]) -> list[Rule]:
    """Refuse what would be ignored without a hull. They are rules, as the cases may yet give a hull."""
    names = [*(each.name for each in HULL_INPUTS), "compartments", "weights"]
    faults = [
        f"{name} needs a hull. Give offsets, or hull_beam with hull_length and hull_height."
        for name in names
        if settings[name]
    ]
    if not settings["pontoons"]:
        faults.append(
            "The input 'pontoons' is missing or empty, and a wreck without a hull needs some. Give a list of "
            "records, each with name, rig, count, x, z, diameter, length, cone_length, end_diameter, weight."
        )
    return [Rule(["hull_beam"], np.isfinite, fault) for fault in faults]


def hull_rules(settings: Mapping[str, Any]) -> list[Rule]:
    offsets = settings["offsets"]
    rules = _size_rules(offsets) if offsets else [*_PARTICULARS_RULES]
    compartments = [record["name"] for record in settings["compartments"]]
    for name in [*compartments, *(record["name"] for record in settings["weights"])]:
        rules += _span_rules(f"{name}_aft", f"{name}_fore", "hull_length", offsets and offsets["stations"])
    for name in compartments:
        rules += _span_rules(
            f"{name}_bottom", f"{name}_top", "hull_height", offsets and offsets["waterlines"]
        )
        rules += _state_rules(name)
    return rules + [_overlap_rule(one, other) for one, other in combinations(compartments, 2)]


def _size_rules(offsets: Mapping[str, Any]) -> list[Rule]:
    """hull_length and hull_height are not used with offsets, so they must not say anything else."""

    def agrees(name: str, places: list[float]) -> Rule:
        return Rule(
            [name],
            lambda size: ~(abs(size - places[-1]) > FIT),
            f"The offsets run from {places[0]:g} to {places[-1]:g} m. Leave {name} out, since they give it.",
        )

    return [agrees("hull_length", offsets["stations"]), agrees("hull_height", offsets["waterlines"])]


def _span_rules(low: str, high: str, size: str, places: list[float] | None) -> list[Rule]:
    """`low` and `high` are in order, and within the offsets' `places`, or else between 0 and `size`."""

    def fits(start: Any, end: Any, most: Any = places[-1] if places else None) -> Any:
        least = places[0] if places else 0.0
        return ~((start < least - FIT) | (end > most + FIT) | (start >= most) | (end <= least))

    names = [low, high] if places else [low, high, size]
    extent = f"{places[0]:g} to {places[-1]:g} m" if places else f"0 to {size}"
    return [
        Rule([low, high], lambda start, end: ~(start >= end), f"Make {low} less than {high}."),
        Rule(names, fits, f"That lies outside the hull, which runs from {extent}."),
    ]


def _state_rules(name: str) -> list[Rule]:
    return [
        Rule(
            [f"{name}_state", f"{name}_opening_x", f"{name}_opening_z"],
            lambda state, x, z: (state != BLOWN) | np.isfinite(x + z),
            "A blown compartment needs opening_x and opening_z, the place from which its air spills.",
        ),
        Rule(
            [f"{name}_state", f"{name}_fill"],
            lambda state, fill: (state != SEALED) | np.isfinite(fill),
            "A sealed compartment needs its fill: 0 if it is pumped dry, and 1 if it is full of water.",
        ),
    ]


def _overlap_rule(one: str, other: str) -> Rule:
    def apart(*bounds: Any) -> Any:
        aft, fore, bottom, top, other_aft, other_fore, other_bottom, other_top = bounds
        along = np.minimum(fore, other_fore) - np.maximum(aft, other_aft)
        up = np.fmin(top, other_top) - np.fmax(bottom, other_bottom)  # NaN if both reach the keel or the deck
        return (along <= TOUCHING) | (up <= TOUCHING)

    names = [f"{name}_{bound}" for name in (one, other) for bound in ("aft", "fore", "bottom", "top")]
    return Rule(names, apart, f"The compartments {one} and {other} overlap. Give each its own space.")
