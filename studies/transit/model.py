"""The model `transit`: when a ship can pass a route on the tide, and how fast."""

from kernels.transit import NO_HEADWAY, NO_TIDE
from kernels.transit import _passage as passage
from studies._names import SHIP_NAMES, WATERWAY_NAMES, with_other_names
from studies.squat.methods import OPTIONS, envelope
from studies.transit._drawing import draw_profile
from studies.transit._route import ROUTE, configure
from studies.transit._tide_table import TIDE
from sweep import Code, Input, Model, Output, Step

__all__ = ["TRANSIT"]

_SQUAT = envelope({option.name: option.default for option in OPTIONS})
_IN_A_SECTION = [code.name for code in _SQUAT.statuses]

_INPUTS = (
    Input("length", "m", "length between perpendiculars", above=0),
    Input("beam", "m", "beam", above=0),
    Input("draft", "m", "draft at rest in sea water", above=0),
    Input("block_coefficient", "1", "block coefficient", above=0, at_most=1),
    Input("speed", "m/s", "speed through the water, where no limit is lower", at_least=0),
    Input(
        "departure",
        "s",
        "time at which she enters the first section",
        None,
        default_text="each time in the tide table",
        time_zone="",
    ),
    Input("tide_error", "m", "error of the tide table, added to every height", 0.0),
    Input("wave_allowance", "m", "allowance for her motion in waves", 0.0, at_least=0),
    Input("heel", "degree", "heel", 0.0, above=-90, below=90),
    Input("water_density", "kg/m^3", "density of the water", passage.SEA_WATER, at_least=900, at_most=1300),
    Input(
        "waterplane_coefficient",
        "1",
        "waterplane coefficient",
        Step(passage.usual_waterplane, "waterplane_coefficient"),
        default_text="0.55 + 0.43 × block_coefficient",
        above=0,
        at_most=1,
    ),
    Input(
        "required_clearance",
        "m",
        "least clearance that is allowed",
        Step(passage.usual_clearance, "required_clearance"),
        default_text="0.1 × draft",
        at_least=0,
    ),
)

TRANSIT = Model(
    "transit",
    revision=1,
    description="Least clearance of a ship along a route while the tide moves, and her tidal windows",
    inputs=with_other_names(_INPUTS, SHIP_NAMES, WATERWAY_NAMES),
    options=(ROUTE, TIDE, *OPTIONS),
    outputs=(
        Output("margin", "m", "margin over the required clearance", threshold=0.0, worst="low"),
        Output("clearance", "m", "least under-keel clearance on the route", threshold=0.0, worst="low"),
        Output(
            "limiting_section",
            "1",
            "the first section that she cannot pass, or else the one with the least clearance",
            survives=_IN_A_SECTION,
        ),
        Output("safe", "1", "safe transit: 1 if the margin is at least 0, else 0", otherwise=0, worst="low"),
        Output("transit_time", "s", "time that the transit takes", survives=[*_IN_A_SECTION, "no_tide"]),
    ),
    steps=(Step(passage.draft_in_water, ".draft"), Step(passage.allowance, ".allowance")),
    configure=configure,
    statuses=(
        *_SQUAT.statuses,
        Code(NO_TIDE, "no_tide", "the transit meets an end of the tide table, or a gap in it"),
        Code(NO_HEADWAY, "no_headway", "she makes no way over the ground in a section"),
    ),
    flags=_SQUAT.flags,
    drawings={"profile": draw_profile},
    method=(
        "In each section the ship makes her speed or the section's limit, whichever is lower. The current "
        "is added over the ground. The water level is the lowest that the tide has while she is there. "
        "The clearance is the depth on that level, less her draft in the water's density, her squat, "
        "the dip of her bilge by heel, and the allowance for waves. The squat is the largest that the "
        "chosen methods give, as in the model squat. The tide is linear between the rows of its table, "
        "and highs and lows are joined by half a cosine. "
        "She is safe if her least clearance is the required one or more."
    ),
    sources=("The squat formulas are those of the model squat, which lists their sources",),
    limits=(
        "A section has one depth, and its lowest level is applied to all of it. Shorter sections are less "
        "cautious.",
        "The tide has the gauge's range everywhere, and only comes later. The current is steady.",
        "She changes speed at once between sections, and neither waits nor meets another ship.",
        "The tide's heights and the route's depths must be measured from the same datum.",
        "A list from AIS gives the length overall, which is a little long, and a draft that may be old.",
        "The default required clearance, a tenth of the draft, is a common rule. Use your port's own.",
    ),
)
