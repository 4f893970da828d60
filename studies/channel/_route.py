"""Routes: the steps of one section, bound once for each section, and one verdict for the passage."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from kernels.channel._verdict import largest, least, section_of_route, wind_off_axis
from kernels.lanes import LANES
from studies._names import WATERWAY_NAMES, with_other_names
from studies._steps import renamed
from studies.channel._inputs import AT_DEPTH, CURRENT, WALLS, copy_of
from studies.channel._section import ANY_STATUS, OUTPUTS, SECTION_STEPS, SHIP_STEPS
from sweep import Input, Model, Output, Records, Rule, Step

# The fields whose defaults are derived, and the value of the same section that each copies.
_DERIVED = {"track": "midway", "port_walled": "walled", "starboard_walled": "walled"}

ROUTE = Records(
    "route",
    "the straight sections of a passage. They replace depth, the edges, the walls, track and the current. "
    "The wind is then true, and comes from the compass bearing wind_direction; a tide can be added to every "
    "depth",
    with_other_names(
        [
            Input("heading", "degree", "compass heading of the section's axis"),
            Input("depth", "m", "depth below chart datum", above=0, infinite=True),
            Input("port_edge", "m", "port edge before moored ships, to starboard of the axis"),
            Input("starboard_edge", "m", "starboard edge before moored ships, to starboard of the axis"),
            Input("port_moored_beam", "m", "beam of a ship moored to port", 0.0, at_least=0),
            Input("port_fender_gap", "m", "gap between that ship and the port edge", 0.0, at_least=0),
            Input("starboard_moored_beam", "m", "beam of a ship moored to starboard", 0.0, at_least=0),
            Input(
                "starboard_fender_gap", "m", "gap between that ship and the starboard edge", 0.0, at_least=0
            ),
            Input("walled", "1", "whether the edges are quays, banks or moored ships", True, boolean=True),
            Input(
                "track",
                "m",
                "ship's track, to starboard of the axis",
                None,
                default_text="midway between the safe edges",
            ),
            *(replace(each, default=None) for each in (*AT_DEPTH, *WALLS)),
            *CURRENT,
        ],
        WATERWAY_NAMES,
    ),
    required=False,
)

_ADDED = (
    Input("wind_direction", "degree", "compass bearing that the true wind comes from", bearing=True),
    Input("tide", "m", "height of the tide above chart datum", 0.0),
)
_DROPPED = {"wind_angle", "wind_is_apparent", *(each.name for each in ROUTE.fields)}

_OVER_THE_ROUTE = {
    "drift": (largest, "largest drift angle on the route, bow to starboard"),
    "helm": (largest, "largest helm on the route, to starboard"),
    "swept_width": (largest, "greatest swept width on the route"),
    "safe_width": (least, "least width between the safe edges on the route"),
    "margin": (least, "least margin on the route"),
    "safe": (least, "safe passage: 1 if every section is safe, else 0"),
    "tug_force": (largest, "greatest side force that the rudder lacks on the route"),
}


def edges_rule(prefix: str = "") -> Rule:
    port, starboard = f"{prefix}port_edge", f"{prefix}starboard_edge"
    return Rule(
        [port, starboard],
        lambda port_edge, starboard_edge: port_edge < starboard_edge,
        f"{port} must be less than {starboard}: both are offsets to starboard, such as -100 and 100.",
    )


def _own_names(section: str) -> dict[str, str]:
    """What one section calls each of its fields, outputs and intermediate values."""
    given = {name for step in SECTION_STEPS for name in step.gives} - {"status", "flags"}
    # The dot keeps the intermediate values clear of users' names.
    names = {name: f"{section}.{name}" for name in given}
    public = [each.name for each in ROUTE.fields] + [each.name for each in OUTPUTS]
    return names | {name: f"{section}_{name}" for name in public}


def _section_defaults(section: str) -> dict[str, Step]:
    names = _own_names(section)
    sources: dict[str, str | float] = {field: names[source] for field, source in _DERIVED.items()}
    sources |= {each.name: math.nan for each in AT_DEPTH}
    return {names[field]: copy_of(source, names[field]) for field, source in sources.items()}


def _section_steps(section: str) -> list[Step]:
    """The steps of a channel, on the section's own values, with the tide and the moored ships worked in."""
    fields = _own_names(section)
    adjusted = ("depth", "port_edge", "starboard_edge", "wind_angle")
    names = fields | {name: f"{section}.{name}" for name in adjusted}
    return [
        renamed(Step(section_of_route, ["depth", "port_edge", "starboard_edge"]), names, fields),
        renamed(Step(wind_off_axis, ["wind_angle"]), names, fields),
        *(renamed(step, names, {**names, "wind_is_apparent": 0.0}) for step in SECTION_STEPS),
    ]


def _section_output(section: str, output: Output) -> Output:
    # A section's steps give NaN where it has no answer, so another section's status need not blank it.
    return replace(
        output,
        name=f"{section}_{output.name}",
        description=f"{section}: {output.description}",
        survives=ANY_STATUS,
    )


def configure(model: Model, settings: Mapping[str, Any]) -> Model:
    """The model as it is without a route; with one, the passage through all of its sections."""
    sections = [record["name"] for record in settings.get("route") or ()]
    if not sections:
        return model

    defaults = {name: step for section in sections for name, step in _section_defaults(section).items()}
    # The sections' fields come last. Those of a section named "port" share names with what is dropped.
    first_field = len(model.inputs) - len(sections) * len(ROUTE.fields)
    inputs: list[Input] = []
    for each in model.inputs[:first_field]:
        if each.name == "wind_angle":
            inputs += _ADDED
        elif each.name not in _DROPPED:
            inputs.append(each)
    for each in model.inputs[first_field:]:
        inputs.append(replace(each, default=defaults[each.name]) if each.name in defaults else each)

    def over_sections(name: str, joint: str = "_") -> dict[str, list[str]]:
        return {"values": [f"{section}{joint}{name}" for section in sections]}

    steps = [*SHIP_STEPS, *(step for section in sections for step in _section_steps(section))]
    for name, (choose, _) in _OVER_THE_ROUTE.items():
        steps.append(
            Step(choose, [name, "_"] if choose is largest else name, over_sections(name), lanes=LANES)
        )
    steps.append(Step(largest, ["_", "limiting_section"], over_sections("share_in_use", "."), lanes=LANES))

    outputs = [
        *(replace(each, description=_OVER_THE_ROUTE[each.name][1]) for each in OUTPUTS),
        Output(
            "limiting_section",
            "1",
            "the first section without an answer, or else the one that uses most of its helm or its room",
            survives=ANY_STATUS,
            choices=sections,
        ),
        *(_section_output(section, each) for section in sections for each in OUTPUTS),
    ]
    rules = [edges_rule(f"{section}_") for section in sections]
    return replace(model, inputs=inputs, steps=steps, outputs=outputs, rules=rules)
