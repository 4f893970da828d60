"""Routes: the steps of one section, bound once for each section, and one verdict for the passage."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from kernels.channel._verdict import largest, least, section_of_route, wind_off_axis
from kernels.lanes import LANES
from studies._steps import renamed
from studies.channel._inputs import AT_DEPTH, copy_of
from studies.channel._section import ANY_STATUS, OUTPUTS, SECTION_STEPS, SHIP_STEPS
from sweep import Input, Model, Output, Records, Rule, Step

# The fields whose defaults come from the section's own steps, and the values that they copy.
_DERIVED = {"track": "midway"} | {each.name: f"estimated_{each.name}" for each in AT_DEPTH}

ROUTE = Records(
    "route",
    "the straight sections of a passage. They replace depth, the edges, track and walled. The wind is then "
    "true, and comes from the compass bearing wind_direction; a tide can be added to every depth",
    [
        Input("heading", "degree", "compass heading of the section's axis"),
        Input("depth", "m", "depth below chart datum", above=0, infinite=True),
        Input("port_edge", "m", "port edge before moored ships, to starboard of the axis"),
        Input("starboard_edge", "m", "starboard edge before moored ships, to starboard of the axis"),
        Input("port_moored_beam", "m", "beam of a ship moored to port", 0.0, at_least=0),
        Input("port_fender_gap", "m", "gap between that ship and the port edge", 0.0, at_least=0),
        Input("starboard_moored_beam", "m", "beam of a ship moored to starboard", 0.0, at_least=0),
        Input("starboard_fender_gap", "m", "gap between that ship and the starboard edge", 0.0, at_least=0),
        Input("walled", "1", "whether the edges are quays, banks or moored ships", True, boolean=True),
        Input(
            "track",
            "m",
            "ship's track, to starboard of the axis",
            None,
            default_text="midway between the safe edges",
        ),
        *(replace(each, default=None) for each in AT_DEPTH),
    ],
    required=False,
)

_ADDED = (
    Input("wind_direction", "degree", "compass bearing that the true wind comes from", bearing=True),
    Input("tide", "m", "height of the tide above chart datum", 0.0),
)
_DROPPED = {"depth", "wind_angle", "wind_is_apparent", "port_edge", "starboard_edge", "walled", *_DERIVED}

_OVER_THE_ROUTE = {
    "drift": (largest, "largest drift angle on the route, bow to starboard"),
    "helm": (largest, "largest helm on the route, to starboard"),
    "swept_width": (largest, "greatest swept width on the route"),
    "safe_width": (least, "least width between the safe edges on the route"),
    "margin": (least, "least margin on the route"),
    "safe": (least, "1 if every section is safe, else 0"),
}


def edges_rule(prefix: str = "") -> Rule:
    port, starboard = f"{prefix}port_edge", f"{prefix}starboard_edge"
    return Rule(
        [port, starboard],
        lambda port_edge, starboard_edge: port_edge < starboard_edge,
        f"{port} must be less than {starboard}: both are offsets to starboard, such as -100 and 100.",
    )


def _section_steps(section: str) -> list[Step]:
    """The steps of a channel, with the names that belong to one section prefixed by its own."""
    fields = {each.name: f"{section}_{each.name}" for each in ROUTE.fields}
    given = {name for step in SECTION_STEPS for name in step.gives} - {"status", "flags"}
    names = fields | {name: f"{section}_{name}" for name in given}
    names |= {
        "depth": f"{section}_depth_on_tide",
        "port_edge": f"{section}_safe_edge_to_port",
        "starboard_edge": f"{section}_safe_edge_to_starboard",
        "wind_angle": f"{section}_wind_off_axis",
    }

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

    defaults = {
        f"{section}_{field}": copy_of(f"{section}_{source}", f"{section}_{field}")
        for section in sections
        for field, source in _DERIVED.items()
    }
    inputs: list[Input] = []
    for each in model.inputs:
        if each.name == "wind_angle":
            inputs += _ADDED
        elif each.name not in _DROPPED:
            inputs.append(replace(each, default=defaults.get(each.name, each.default)))

    def over_sections(name: str) -> dict[str, list[str]]:
        return {"values": [f"{section}_{name}" for section in sections]}

    steps = [*SHIP_STEPS, *(step for section in sections for step in _section_steps(section))]
    for name, (choose, _) in _OVER_THE_ROUTE.items():
        steps.append(
            Step(choose, [name, "_"] if choose is largest else name, over_sections(name), lanes=LANES)
        )
    steps.append(Step(largest, ["_", "limiting_section"], over_sections("share_in_use"), lanes=LANES))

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
