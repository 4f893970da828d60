"""The models `salvage` and `salvage_afloat`."""

import operator
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from kernels.lanes import LANES
from kernels.salvage import _codes as codes
from kernels.salvage._forces import raised_centre
from kernels.salvage._grounded import ground_load, pivot_draft
from kernels.salvage._steps import float_bare, float_hull, ground_load_with_hull, settle_bare, settle_hull
from studies._names import WATERWAY_NAMES, WRECK_NAMES, with_other_names
from studies.salvage._drawing import draw_afloat, draw_raised_end
from studies.salvage._hull_checks import (
    HULL_FLAGS,
    IMPOSSIBLE_HULL,
    check_outputs,
    check_steps,
    hull_arguments,
)
from studies.salvage._hull_inputs import (
    HULL_INPUTS,
    HULL_OPTIONS,
    SIZE_RULE,
    has_hull,
    hull_rules,
    rules_without_hull,
)
from studies.salvage._pontoons import PONTOONS, Groups, groups_of
from sweep import Code, Input, Model, Output, Rule, Step

__all__ = ["SALVAGE", "SALVAGE_AFLOAT"]

_WRECK = (
    Input("weight", "N", "weight of the wreck in water, wholly flooded and wholly under", above=0),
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
    *HULL_INPUTS,
)

_FAULTS = (
    Code(codes.IMPOSSIBLE_PONTOON, "impossible_pontoon", "a pontoon's cones are too long or too wide for it"),
    Code(codes.SEARCH_FAILED, "search_failed", "the forces could not be worked out"),
    IMPOSSIBLE_HULL,
)
_CAUTIONS = (
    Code(codes.TRIM_OVER_LIMIT, "trim_over_limit", "the trim is over trim_limit"),
    Code(
        codes.HULL_BREAKS_SURFACE,
        "hull_breaks_surface",
        "the hull breaks the surface, so it weighs more than its weight in water; give it a shape",
    ),
    Code(
        codes.PONTOON_GOING_SLACK,
        "pontoon_going_slack",
        "the wreck rests where a group's lift is just zero, and the moment jumps across zero",
    ),
    Code(codes.BEYOND_LOSS_TABLE, "beyond_loss_table", "the trim is past the end of a trim_loss table"),
    *HULL_FLAGS,
)

_LIFT_METHOD = (
    "A pontoon lifts the weight of the water that it displaces, less its own weight and losses, and never "
    "less than nothing. Its submerged volume and centre come from cutting it with the waterline, either as "
    "the real cylinder with conical ends or as the equivalent box of the same volume. If the wreck has a "
    "hull, the buoyancy that it loses above the surface and gains from the air in its compartments is added "
    "to that lift. Its stability in heel, shear, bending and sling loads are then found at rest."
)
_SOURCES = (
    'Salikhov and Kramorenko, "Automated method of equilibrium calculation for pontoon-based ship '
    'salvaging", Transactions of the Krylov State Research Centre, 2025, 4(414), 69–78.',
)
_LIMITS = (
    "Statics of an upright wreck in still water: no list, waves, current or overshoot on surfacing.",
    "Without a hull, the weight in water is constant, and heel, bending and the slings are not checked.",
    "With a hull, stability in heel is initial stability only, and there are no wing tanks. Loads are those "
    "at rest, with no dynamic factor. Particulars serve for a first look, but stability needs offsets.",
    "The wreck is rigid, and its slings neither stretch nor slip.",
    "Pontoons may overlap each other, the hull or the bottom without a warning.",
)

_AHEAD = "x runs from the pivot towards the rising end: make weight_x greater than pivot_x."
_AT_REST = ["turn", "trim", "liftoff_margin"]
_FLOATING = ["turn", "origin_draft", "draft", "trim", "metacentric_height", "lift_shortfall"]
_WITH_HULL = ["hull_lift", "weight_in_air", "gm_transverse"]


def _with_search(model: Model, groups: Groups, search: Step) -> Model:
    return replace(
        model,
        steps=[*groups.placings, *model.steps, search, *groups.shares],
        outputs=[*model.outputs, *groups.outputs],
        rules=[*model.rules, *groups.rules],
    )


def _bare(model: Model, settings: Mapping[str, Any], groups: Groups, search: Step) -> Model:
    """The model of a wreck without a hull."""
    model = replace(model, rules=[*rules_without_hull(settings), *model.rules])
    return _with_search(model, groups, replace(search, takes={"pontoons": groups.rows}, lanes=LANES))


def _with_hull(model: Model, settings: Mapping[str, Any], groups: Groups, search: Step) -> Model:
    """The model of a wreck with a hull."""
    aground = search.function is settle_hull
    takes = hull_arguments(settings, groups) | {"spreads": groups.each("y")}
    model = _with_search(model, groups, replace(search, takes=takes))
    return replace(
        model,
        steps=[*model.steps, *check_steps(settings, groups, aground)],
        outputs=[*model.outputs, *check_outputs(groups, model.statuses)],
        rules=[*hull_rules(settings), *groups.rules],
    )


def _on_the_bottom(model: Model, settings: Mapping[str, Any]) -> Model:
    groups = groups_of(settings["pontoons"], origin="pivot_x")
    totals, lifts = ["ground_reaction", "lift"], {"lifts": groups.each("lift")}
    if not has_hull(settings):
        model = _bare(model, settings, groups, Step(settle_bare, [*_AT_REST, "status", "flags"]))
        return replace(model, steps=[*model.steps, Step(ground_load, totals, lifts, lanes=LANES)])

    model = _with_hull(
        model, settings, groups, Step(settle_hull, [*_AT_REST, *_WITH_HULL, "status", "flags"])
    )
    # A hull can rest on a rock under its weight. The weight then has no moment, so there is no margin.
    return replace(
        model,
        steps=[*model.steps, Step(ground_load_with_hull, totals, lifts)],
        outputs=[replace(each, optional=each.name == "liftoff_margin") for each in model.outputs],
        rules=[Rule(["weight_x", "pivot_x"], operator.ge, _AHEAD), *model.rules],
    )


def _afloat(model: Model, settings: Mapping[str, Any]) -> Model:
    groups = groups_of(settings["pontoons"], origin="weight_x")
    if has_hull(settings):
        return _with_hull(
            model, settings, groups, Step(float_hull, [*_FLOATING, *_WITH_HULL, "status", "flags"])
        )
    return _bare(model, settings, groups, Step(float_bare, [*_FLOATING, "status", "flags"]))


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
            "lift-off margin: the moment of the lift over that of the weight and suction, when level",
            survives=["no_equilibrium", "pivot_lifts", "other_end_lifts"],
            threshold=1,
            worst="low",
        ),
    ],
    steps=[Step(pivot_draft, "origin_draft"), Step(raised_centre, "acting_z")],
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
    rules=[Rule(["weight_x", "pivot_x"], operator.gt, _AHEAD), SIZE_RULE],
    options=[PONTOONS, *HULL_OPTIONS],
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
        Output("draft", "m", "draft: the depth of the base plane at pivot_x", worst="high"),
        Output("trim", "degree", "trim, positive when the end towards which x runs is higher"),
        Output(
            "metacentric_height",
            "m",
            "longitudinal metacentric height: the righting moment a radian, over the weight",
            worst="low",
        ),
        Output(
            "lift_shortfall",
            "N",
            "shortfall of lift: the weight that is not carried with everything under water",
            survives=["too_little_lift"],
            worst="high",
            added=True,
        ),
    ],
    steps=[Step(raised_centre, "acting_z")],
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
    rules=[SIZE_RULE],
    options=[PONTOONS, *HULL_OPTIONS],
    configure=_afloat,
    drawings={"profile": draw_afloat},
    method="At each trim the wreck sinks until the lift equals its weight. Let go level, it turns the way "
    "its moment takes it, and rests at the first trim at which that moment vanishes, which is stable. "
    + _LIFT_METHOD,
    sources=_SOURCES,
    limits=_LIMITS,
)
