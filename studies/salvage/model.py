"""The models `salvage` and `salvage_afloat`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from kernels.lanes import LANES
from kernels.salvage import _codes as codes
from kernels.salvage import _forces as forces
from kernels.salvage._floating import float_free
from kernels.salvage._grounded import ground_load, pivot_draft, settle
from kernels.salvage._pontoon import body
from studies._names import PONTOON_NAMES, WATERWAY_NAMES, WRECK_NAMES, with_other_names
from studies._steps import renamed
from studies.salvage._drawing import draw_afloat, draw_raised_end
from studies.salvage._loss_table import read_loss_table
from sweep import Code, Input, Model, Option, Output, Records, Rule, Step

__all__ = ["SALVAGE", "SALVAGE_AFLOAT"]

_PONTOONS = Records(
    "pontoons",
    "groups of pontoons that share a size, a rig and a position",
    fields=with_other_names(
        [
            Input("rig", description="how the pontoons are held", choices=codes.RIGS),
            Input("count", "1", "number of pontoons blown", integer=True, at_least=0),
            Input("x", "m", "position along the wreck of the centre, or of the sling's fixing"),
            Input("z", "m", "height above the base plane of the centre, or of the sling's fixing"),
            Input(
                "sling", "m", "sling length from its fixing to the pontoon; unused alongside", 0.0, at_least=0
            ),
            Input("diameter", "m", "pontoon diameter", above=0),
            Input("length", "m", "pontoon length, cones included", above=0),
            Input("cone_length", "m", "length of each conical end", at_least=0),
            Input("end_diameter", "m", "diameter at the tip of each cone", at_least=0),
            Input("weight", "N", "weight of one pontoon in air", at_least=0),
            Input(
                "lift_loss",
                "N",
                "lift that one pontoon loses to heel or to water left in it",
                0.0,
                at_least=0,
            ),
        ],
        PONTOON_NAMES,
    ),
    options=[
        Option("trim_loss", "pairs of trim and one pontoon's further loss of lift", [], read_loss_table)
    ],
)

_WRECK = (
    Input("weight", "N", "weight of the wreck in water", above=0),
    Input("weight_x", "m", "position of the weight's centre, towards the rising end"),
    Input("weight_z", "m", "height of the weight's centre above the base plane"),
)
_SHARED = (
    Input("water_density", "kg/m^3", "density of the water", 1025.0, above=0),
    Input("trim_limit", "degree", "greatest safe trim", 20.0, above=0, at_most=90),
    Input("shape", description="shape given to the pontoons", default="cylinder", choices=codes.SHAPES),
    Input("hull_length", "m", "length of the hull, from x = 0; give it with hull_height", None, above=0),
    Input("hull_height", "m", "height of the hull above the base plane", None, above=0),
    Input(
        "free_surface",
        "m^4",
        "second moment, about their own transverse axes, of the free surfaces in wreck and pontoons",
        0.0,
        at_least=0,
    ),
)
_HULL_RULE = Rule(
    ["hull_length", "hull_height"],
    lambda length, height: np.isnan(length) == np.isnan(height),
    "Give both hull_length and hull_height, or neither.",
)

_FAULTS = (
    Code(codes.IMPOSSIBLE_PONTOON, "impossible_pontoon", "a pontoon's cones are too long or too wide for it"),
    Code(codes.SEARCH_FAILED, "search_failed", "the forces could not be worked out"),
)
_CAUTIONS = (
    Code(codes.TRIM_OVER_LIMIT, "trim_over_limit", "the trim is over trim_limit"),
    Code(
        codes.HULL_BREAKS_SURFACE,
        "hull_breaks_surface",
        "the hull breaks the surface, so it weighs more than its weight in water",
    ),
    Code(
        codes.PONTOON_GOING_SLACK,
        "pontoon_going_slack",
        "the wreck rests where a group's lift is just zero, and the moment jumps across zero",
    ),
    Code(codes.BEYOND_LOSS_TABLE, "beyond_loss_table", "the trim is past the end of a trim_loss table"),
)

_LIFT_METHOD = (
    "A pontoon lifts the weight of the water that it displaces, less its own weight and losses, and never "
    "less than nothing. Its submerged volume and centre come from cutting it with the waterline, either as "
    "the real cylinder with conical ends or as the equivalent box of the same volume."
)
_SOURCES = (
    'Salikhov and Kramorenko, "Automated method of equilibrium calculation for pontoon-based ship '
    'salvaging", Transactions of the Krylov State Research Centre, 2025, 4(414), 69–78.',
)
_LIMITS = (
    "Statics in the centre plane and in still water: no heel, waves, current or overshoot on surfacing.",
    "The wreck is rigid and its weight in water is constant, even where the hull breaks the surface.",
    "Slings neither stretch nor slip, and their strength is not checked.",
    "Pontoons may overlap each other, the hull or the bottom without a warning.",
)


def _geometry_rules(name: str) -> list[Rule]:
    return [
        Rule(
            [f"{name}_cone_length", f"{name}_length"],
            lambda cone_length, length: 2 * cone_length <= length,
            f"The two cones must fit in the pontoon: make {name}_cone_length at most half of {name}_length.",
        ),
        Rule(
            [f"{name}_end_diameter", f"{name}_diameter"],
            lambda end_diameter, diameter: end_diameter <= diameter,
            f"A cone cannot widen towards its tip: make {name}_end_diameter at most {name}_diameter.",
        ),
    ]


def _with_pontoons(model: Model, settings: Mapping[str, Any], origin: str) -> Model:
    """Bind the groups, as one table, to the model's last step, and give each its own rules and outputs."""
    groups = settings["pontoons"]
    losses = forces.loss_columns([group.get("trim_loss") or [] for group in groups])
    rows: list[list[str | float]] = []
    placings, shares = [], []
    outputs, rules = [*model.outputs], [*model.rules]
    for group, loss in zip(groups, losses, strict=True):
        name = group["name"]
        own = {field.name: f"{name}_{field.name}" for field in _PONTOONS.fields}
        # The dot keeps these clear of users' names.
        own |= {value: f"{name}.{value}" for value in (*forces.BODY, "seat", *forces.RIGGING)}
        own["origin"] = origin
        placings += [
            renamed(Step(body, [*forces.BODY, "seat", "status"]), own),
            renamed(Step(forces.rigging, forces.RIGGING), own),
        ]
        rows.append([*(own.get(column, column) for column in forces.COLUMNS), *loss])
        lift = Output(f"{name}_lift", "N", f"lift of the group {name}")
        submergence = Output(f"{name}_submergence", "1", f"submerged share of the volume of {name}")
        shares.append(
            Step(forces.group_share, [lift.name, submergence.name], {"pontoons": rows[-1:]}, lanes=LANES)
        )
        outputs += [lift, submergence]
        rules += _geometry_rules(name)
    *before, search = model.steps
    steps = [*placings, *before, replace(search, takes={"pontoons": rows}), *shares]
    return replace(model, steps=steps, outputs=outputs, rules=rules)


def _on_the_bottom(model: Model, settings: Mapping[str, Any]) -> Model:
    model = _with_pontoons(model, settings, origin="pivot_x")
    lifts = [f"{group['name']}_lift" for group in settings["pontoons"]]
    total = Step(ground_load, ["ground_reaction", "lift"], {"lifts": lifts}, lanes=LANES)
    return replace(model, steps=[*model.steps, total])


SALVAGE = Model(
    "salvage",
    revision=2,
    description="Trim of a wreck that pontoons raise by one end, and the load left on the bottom.",
    inputs=with_other_names(
        [
            *_WRECK,
            Input("depth", "m", "depth of water at the pivot", above=0),
            Input("pivot_x", "m", "position of the point about which the wreck turns", 0.0),
            Input("pivot_embedment", "m", "depth of the pivot below the bottom", 0.0, at_least=0),
            Input(
                "breakout",
                "1",
                "suction of the bottom at the start, as a share of the weight",
                0.0,
                at_least=0,
            ),
            Input(
                "end_raised",
                description="the end was raised before the last pontoons were blown, "
                "so the start is not checked",
                default=False,
                boolean=True,
            ),
            *_SHARED,
        ],
        WRECK_NAMES,
        WATERWAY_NAMES,
    ),
    outputs=[
        Output("trim", "degree", "trim at equilibrium", threshold="trim_limit", worst="high"),
        Output(
            "ground_reaction", "N", "load on the bottom: the weight less the lift", threshold=0, worst="low"
        ),
        Output("lift", "N", "lift of all the pontoons"),
        Output(
            "liftoff_margin",
            "1",
            "moment of the lift over that of the weight and suction, when level",
            survives=["no_equilibrium", "pivot_lifts", "other_end_lifts"],
            threshold=1,
            worst="low",
        ),
    ],
    steps=[
        Step(pivot_draft, "origin_draft"),
        Step(forces.raised_centre, "acting_z"),
        Step(settle, ["turn", "trim", "liftoff_margin", "status", "flags"], lanes=LANES),
    ],
    statuses=[
        Code(codes.NO_EQUILIBRIUM, "no_equilibrium", "the end is still rising at 90 degrees"),
        Code(codes.PIVOT_LIFTS, "pivot_lifts", "the lift at rest exceeds the weight, so the pivot rises"),
        Code(
            codes.WEIGHT_BEHIND_PIVOT, "weight_behind_pivot", "the weight's centre is not ahead of the pivot"
        ),
        *_FAULTS,
        Code(
            codes.OTHER_END_LIFTS, "other_end_lifts", "the end stays down, and the pivot's end rises instead"
        ),
    ],
    flags=[
        Code(codes.NO_LIFTOFF, "no_liftoff", "the end does not lift, so the trim is 0"),
        *_CAUTIONS,
        Code(
            codes.PIVOT_LIFTS_ON_THE_WAY,
            "pivot_lifts_on_the_way",
            "the lift passes the weight on the way up, so the end must rise before the last pontoons "
            "are blown",
        ),
        Code(
            codes.OTHER_END_MAY_LIFT,
            "other_end_may_lift",
            "the ground's reaction acts beyond the farthest pontoon, so the pivot's end may rise instead; "
            "give hull_length to decide",
        ),
    ],
    rules=[
        Rule(
            ["weight_x", "pivot_x"],
            lambda weight_x, pivot_x: weight_x > pivot_x,
            "x runs from the pivot towards the rising end: make weight_x greater than pivot_x.",
        ),
        _HULL_RULE,
    ],
    options=[_PONTOONS],
    configure=_on_the_bottom,
    drawings={"profile": draw_raised_end},
    method="The wreck turns about a pivot on the bottom until its pontoons break the surface and lose lift. "
    "It rests at the first trim at which their moment falls to that of its weight. " + _LIFT_METHOD,
    sources=_SOURCES,
    limits=[*_LIMITS, "The pivot neither slides nor sinks further, and suction resists only the start."],
)

SALVAGE_AFLOAT = Model(
    "salvage_afloat",
    revision=1,
    description="Draft and trim of a wreck that hangs from its pontoons, clear of the bottom.",
    inputs=with_other_names(
        [*_WRECK, Input("pivot_x", "m", "position at which the draft is measured", 0.0), *_SHARED],
        WRECK_NAMES,
        WATERWAY_NAMES,
    ),
    outputs=[
        Output("draft", "m", "depth of the base plane under the surface, at pivot_x", worst="high"),
        Output("trim", "degree", "trim, positive when the end towards which x runs is higher"),
        Output(
            "metacentric_height",
            "m",
            "longitudinal: the righting moment a radian, over the weight",
            worst="low",
        ),
        Output(
            "lift_shortfall",
            "N",
            "weight that the pontoons cannot carry; 0 if the wreck floats",
            survives=["too_little_lift"],
            worst="high",
            added=True,
        ),
    ],
    steps=[
        Step(forces.raised_centre, "acting_z"),
        Step(
            float_free,
            [
                "turn",
                "origin_draft",
                "draft",
                "trim",
                "metacentric_height",
                "lift_shortfall",
                "status",
                "flags",
            ],
            lanes=LANES,
        ),
    ],
    statuses=[
        Code(codes.TOO_LITTLE_LIFT, "too_little_lift", "the pontoons cannot carry the weight"),
        Code(
            codes.NO_STABLE_EQUILIBRIUM,
            "no_stable_equilibrium",
            "let go level, the wreck finds no stable trim within 90 degrees",
        ),
        *_FAULTS,
    ],
    flags=_CAUTIONS,
    rules=[_HULL_RULE],
    options=[_PONTOONS],
    configure=partial(_with_pontoons, origin="weight_x"),
    drawings={"profile": draw_afloat},
    method="At each trim the wreck sinks until the lift equals its weight. Let go level, it turns the way "
    "its moment takes it, and rests at the first trim at which that moment vanishes, which is stable. "
    + _LIFT_METHOD,
    sources=_SOURCES,
    limits=[*_LIMITS, "Stability is checked in trim only, not in heel."],
)
