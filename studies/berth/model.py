"""The models `berth` and `berth_tank`."""

from dataclasses import replace

from kernels.berth import _codes, _fits, _levelling, _sinking
from kernels.lanes import LANES
from studies._names import BERTH_NAMES, WATERWAY_NAMES, with_other_names
from studies.berth import _shared as shared
from studies.berth._drawing import draw_berth, draw_tank
from sweep import Code, Input, Model, Output, Step

__all__ = ["BERTH", "BERTH_TANK"]

_AFLOAT_OR_NOT = ("sinks", "cannot_be_levelled")

BERTH = Model(
    "berth",
    revision=1,
    description="Mobile berth: the wall of the levelling tank, stability, and the size of the sinking tank",
    inputs=with_other_names(shared.INPUTS, BERTH_NAMES, WATERWAY_NAMES),
    outputs=(
        Output("wall", "m", "levelling tank's wall, forward of the hull's lowest point"),
        Output("draft", "m", "draft when levelled", worst="high"),
        Output("hull_volume", "m^3", "volume of the hull", survives=_AFLOAT_OR_NOT),
        Output("hull_mass", "kg", "mass of the hull", survives=_AFLOAT_OR_NOT),
        Output("hull_x", "m", "hull's centroid, forward of its lowest point", survives=_AFLOAT_OR_NOT),
        Output("hull_y", "m", "hull's centroid, above its lowest point", survives=_AFLOAT_OR_NOT),
        Output("ballast_mass", "kg", "mass of the levelling water"),
        *shared.CENTRES,
        *shared.HEIGHTS,
        Output("tank_x", "m", "sinking tank's lowest point, forward of the hull's", optional=True),
        Output("tank_y", "m", "sinking tank's lowest point, above the hull's", optional=True),
        Output("level_junction", "m", "level at which the two tanks meet", optional=True),
        Output("level_full", "m", "level of the full sinking tank", optional=True),
        Output("level_awash", "m", "level in the sinking tank that puts the deck awash", optional=True),
        Output("tank_volume", "m^3", "water in the full sinking tank", optional=True),
        Output(
            "least_gm",
            "m",
            "least metacentric height while the sinking tank fills, with free surfaces",
            optional=True,
            threshold=0,
            worst="low",
        ),
        *shared.FITS,
    ),
    steps=(
        *shared.LEVELLING,
        Step(_levelling.masses, ("hull_mass", "ballast_mass")),
        Step(_levelling.centres, shared.CENTRE_NAMES),
        Step(_levelling.stability, shared.HEIGHT_NAMES, {"sinking_surface": 0.0}),
        shared.extent("flags"),
        Step(_sinking.scaled_volume, "tank_volume", {"unit_area": "unit_water"}),
        Step(_sinking.least_stability, ("least_gm", "flags"), lanes=LANES),
        *shared.FITTING,
        *map(shared.scaled, ("wall", "draft", "tank_x", "tank_y")),
        shared.scaled("level_full", "unit_top"),
        shared.scaled("level_awash", "unit_awash"),
    ),
    statuses=shared.STATUSES,
    flags=(
        shared.HEAVY_HULL,
        Code(
            _codes.NEVER_AWASH, "never_awash", "the sinking tank fills to the deck before the deck is awash"
        ),
        Code(_codes.NO_ROOM, "no_room", "the levelling tank leaves no room for a sinking tank"),
    ),
    options=shared.OPTIONS,
    configure=shared.configure,
    drawings={"profile": draw_berth},
    method=shared.METHOD,
    sources=shared.SOURCES,
    limits=shared.LIMITS,
)

_SUNK = {"unit_draft": "sunk_draft", "unit_moment_y": "sunk_moment"}

BERTH_TANK = Model(
    "berth_tank",
    revision=1,
    description="Mobile berth: the walls of the sinking tank, the draft and stability as it fills",
    inputs=with_other_names(
        (
            Input("level", "m", "level of the water above the sinking tank's lowest point", at_least=0),
            *shared.INPUTS,
        ),
        BERTH_NAMES,
        WATERWAY_NAMES,
    ),
    outputs=(
        Output("left_wall", "m", "aft wall, forward of the tank's lowest point"),
        Output("right_wall", "m", "fore wall, forward of the tank's lowest point"),
        Output("draft", "m", "draft", worst="high"),
        Output("volume", "m^3", "water in the sinking tank"),
        *shared.CENTRES,
        *shared.HEIGHTS,
        Output("left_wall_fit", "m", "aft wall by its fit, below the junction", optional=True),
        Output("right_wall_fit", "m", "fore wall by its fit, above the junction", optional=True),
        *(replace(fit, survives=("beyond_awash", "reaches_deck")) for fit in shared.FITS),
    ),
    steps=(
        *shared.LEVELLING,
        Step(
            _sinking.tank_at_level,
            (
                "left_wall",
                "right_wall",
                "sunk_draft",
                "sunk_water",
                "sunk_moment",
                "sinking_surface",
                "status",
            ),
            lanes=LANES,
        ),
        Step(_sinking.sunk_weight, ("sunk_weight", "sunk_moment_x")),
        Step(
            _levelling.centres,
            shared.CENTRE_NAMES,
            {**_SUNK, "unit_weight": "sunk_weight", "unit_moment_x": "sunk_moment_x"},
        ),
        Step(_levelling.stability, shared.HEIGHT_NAMES, _SUNK),
        Step(_sinking.scaled_volume, "volume", {"unit_area": "sunk_water"}),
        shared.extent("_"),
        *shared.FITTING,
        Step(_fits.fitted_walls, ("left_wall_fit", "right_wall_fit")),
        shared.scaled("draft", "sunk_draft"),
    ),
    statuses=(
        *shared.STATUSES,
        Code(
            _codes.NO_SINKING_TANK, "no_sinking_tank", "the levelling tank leaves no room for a sinking tank"
        ),
        Code(_codes.BEYOND_AWASH, "beyond_awash", "the deck is awash before the water reaches this level"),
        Code(_codes.REACHES_DECK, "reaches_deck", "the tank is full to the deck below this level"),
    ),
    flags=(shared.HEAVY_HULL,),
    options=shared.OPTIONS,
    configure=shared.configure,
    drawings={"profile": draw_tank},
    method=shared.METHOD,
    sources=shared.SOURCES,
    limits=shared.LIMITS,
)
