"""The route: the steps of one section, bound once for each section, and the least of their clearances."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from kernels.transit import _passage as passage
from kernels.transit._tide import lowest_level
from studies._names import WATERWAY_NAMES, with_other_names
from studies.squat.methods import BANK_HEIGHT, Envelope, envelope
from studies.transit._tide_table import TIDE, Tide
from sweep import Input, InputError, Model, Output, Records, Step

_FIELDS = (
    Input("distance", "m", "length of the section", above=0),
    Input("depth", "m", "depth below chart datum; negative where it dries"),
    Input("width", "m", "width at the bottom", math.inf, default_text="open water", infinite=True, above=0),
    Input("bank_slope", "1", "bank slope, run over rise", 0.0, at_least=0),
    BANK_HEIGHT,
    Input(
        "speed_limit",
        "m/s",
        "greatest speed allowed through the water",
        math.inf,
        default_text="none",
        infinite=True,
        above=0,
    ),
    Input("current", "m/s", "current, positive with the ship", 0.0),
    Input("tide_lag", "s", "how much later than at the gauge the tide comes", 0.0),
)
ROUTE = Records(
    "route", "the sections, in the order in which she passes them", with_other_names(_FIELDS, WATERWAY_NAMES)
)


def configure(model: Model, settings: Mapping[str, Any]) -> Model:
    if settings["tide"] is None:
        raise InputError(f"The input 'tide' is missing: {TIDE.description}.")
    tide, squat = Tide.of(settings["tide"]), envelope(settings)
    sections = [record["name"] for record in settings["route"]]
    statuses = list({code.value: code for code in (*model.statuses, *squat.statuses)}.values())
    # The names with a dot are values inside the model, which no user's name can equal.
    entries: list[str | float] = [0.0, *(f"{section}.leaving" for section in sections)]
    legs = list(zip(sections, entries, strict=False))
    # The first status wins, so what stops the whole transit comes before what stops her in one section.
    steps = [
        *model.steps,
        *squat.hull_steps,
        *(_leg(section, entry) for section, entry in legs),
        *(step for section, entry in legs for step in _level_steps(section, entry, tide)),
        *(step for section in sections for step in _clearance_steps(section, squat)),
        *_verdict_steps(sections),
        Step(passage.transit_time, "transit_time", {"leaving": entries[-1]}),
    ]
    own = {each.name for each in model.inputs}
    inputs = [
        replace(each, default=tide.times, time_zone=tide.time_zone) if each.name == "departure" else each
        for each in (*model.inputs, *(each for each in squat.inputs if each.name not in own))
    ]
    outputs = [
        *(
            replace(each, choices=sections) if each.name == "limiting_section" else each
            for each in model.outputs
        ),
        *(
            Output(
                f"{section}_clearance",
                "m",
                f"least clearance in {section.replace('_', ' ')}",
                survives=[code.name for code in statuses],
                worst="low",
            )
            for section in sections
        ),
    ]
    return replace(
        model,
        inputs=inputs,
        steps=steps,
        outputs=outputs,
        statuses=statuses,
        flags=squat.flags,
        rules=squat.hull_rules,
    )


def _leg(section: str, entry: str | float) -> Step:
    fields = {name: f"{section}_{name}" for name in ("speed_limit", "current", "distance")}
    return Step(passage.leg, (f"{section}.speed", f"{section}.leaving", "status"), {"entry": entry, **fields})


def _level_steps(section: str, entry: str | float, tide: Tide) -> Iterator[Step]:
    times = {"start": f"{section}.start", "end": f"{section}.end"}
    own = {"entry": entry, "leaving": f"{section}.leaving", "tide_lag": f"{section}_tide_lag"}
    yield Step(passage.at_gauge, list(times.values()), own)
    table: dict[str, Any] = {
        "tide": tide.table,
        "longest_step": tide.longest_step,
        "highs_and_lows": float(tide.highs_and_lows),
    }
    yield Step(lowest_level, (f"{section}.level", "status"), {**times, **table})
    takes = {"depth": f"{section}_depth", "level": f"{section}.level"}
    yield Step(passage.depth_on_tide, f"{section}.depth", takes)


def _clearance_steps(section: str, squat: Envelope) -> Iterator[Step]:
    """The steps of `squat` on the section's own values. Their statuses become one value, its outcome."""
    names = {name: f"{section}_{name}" for name in ("width", "bank_slope", "bank_height")}
    names |= {"draft": ".draft", "depth": f"{section}.depth", "speed": f"{section}.speed"}
    names |= {name: f"{section}.{name}" for step in squat.steps for name in step._results}
    names |= {"flags": "flags", "_": "_"}
    outcome = ""
    for place, step in enumerate(squat.steps):
        status = f"{section}.status_{place}"
        yield _rebound(step, names | {"status": status})
        if "status" in step._results and outcome:
            yield Step(passage.first_status, f"{status}_so_far", {"first": outcome, "second": status})
            outcome = f"{status}_so_far"
        elif "status" in step._results:
            outcome = status
    takes = {"under_keel": f"{section}.clearance", "allowance": ".allowance", "outcome": outcome}
    yield Step(passage.section_clearance, (f"{section}_clearance", "status", "flags"), takes)


def _rebound(step: Step, names: Mapping[str, str]) -> Step:
    takes = {
        parameter.name: names.get(source, source) if isinstance(source, str) else source
        for parameter, source in zip(step._parameters, step._bindings, strict=True)
    }
    return replace(step, gives=[names[name] for name in step._results], takes=takes)


def _verdict_steps(sections: Sequence[str]) -> Iterator[Step]:
    so_far: dict[str, str | float] = {"least": f"{sections[0]}_clearance", "limiting": 0.0}
    for place, section in enumerate(sections[1:], 1):
        gives = {"least": f"{section}.least", "limiting": f"{section}.limiting"}
        own: dict[str, Any] = {"clearance": f"{section}_clearance", "section": float(place)}
        yield Step(passage.worse_section, list(gives.values()), {**so_far, **own})
        so_far = dict(gives)
    yield Step(passage.verdict, ("clearance", "limiting_section", "margin", "safe"), so_far)
