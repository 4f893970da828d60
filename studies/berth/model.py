"""The models `berth` and `berth_tank`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from kernels.berth import _codes, _fits, _hull, _levelling, _sinking
from kernels.lanes import LANES
from studies.berth._drawing import draw_berth, draw_tank
from sweep import Code, Input, InputError, Model, Option, Output, Rule, Step

__all__ = ["BERTH", "BERTH_TANK"]

_INPUTS = (
    Input("height", "m", "height of the hull", 1.0, above=0),
    Input("width", "m", "width of the hull", 1.0, above=0),
    Input("bottom_angle", "degree", "angle of the bottom from the horizontal", 16.0, above=0, below=90),
    Input("stern_angle", "degree", "angle of the stern from the vertical", 15.0, at_least=0, below=90),
    Input(
        "bow_ratio", "1", "share of the height at which the bottom meets the bow", 0.85, above=0, at_most=1
    ),
    Input("hull_density", "kg/m^3", "mass of the hull per unit of its volume", 300.0, above=0),
    Input("water_density", "kg/m^3", "density of the water", 1000.0, above=0),
    Input("permeability", "1", "share of a tank that is free of framing", 0.95, above=0, at_most=1),
    Input(
        "fill_ratio", "1", "share of the height that the levelling water reaches", 0.95, above=0, at_most=1
    ),
)


def _scaled(name: str, unit_name: str = "") -> Step:
    return Step(_levelling.scaled, name, {"unit_length": unit_name or f"unit_{name}"})


_LEVELLING = (
    Step(_hull.bottom_run, "bottom_run"),
    Step(_hull.stern_run, "stern_run"),
    Step(_levelling.hull_shape, ("hull_volume", "hull_x", "hull_y")),
    Step(_levelling.density_flag, "flags"),
    Step(_levelling.levelling_wall, ("unit_wall", "unit_draft", "status"), lanes=LANES),
    Step(
        _levelling.weights, ("unit_ballast", "unit_surface", "unit_weight", "unit_moment_x", "unit_moment_y")
    ),
)

_CENTRES = (
    Output("waterline", "m", "length of the waterline"),
    Output("gravity_x", "m", "centre of gravity, forward of the hull's lowest point"),
    Output("gravity_y", "m", "centre of gravity, above the hull's lowest point"),
    Output("buoyancy_x", "m", "centre of buoyancy, forward of the hull's lowest point"),
    Output("buoyancy_y", "m", "centre of buoyancy, above the hull's lowest point"),
)
_CENTRE_NAMES = tuple(output.name for output in _CENTRES)
_HEIGHTS = (
    Output("gm_longitudinal", "m", "metacentric height in trim", threshold=0, worst="low"),
    Output("gm_transverse", "m", "metacentric height in heel", threshold=0, worst="low"),
    Output(
        "gm_longitudinal_fluid",
        "m",
        "metacentric height in trim, with free surfaces",
        threshold=0,
        worst="low",
    ),
    Output(
        "gm_transverse_fluid", "m", "metacentric height in heel, with free surfaces", threshold=0, worst="low"
    ),
)
_HEIGHT_NAMES = tuple(output.name for output in _HEIGHTS)

_STATUSES = (
    Code(_codes.SINKS, "sinks", "the hull, or the hull with the water that would level it, does not float"),
    Code(_codes.CANNOT_BE_LEVELLED, "cannot_be_levelled", "no position of the wall levels the deck"),
    Code(_codes.INVALID, "invalid", "the inputs are too extreme to compute with"),
)
_HEAVY_HULL = Code(_codes.HEAVY_HULL, "heavy_hull", "the hull is heavier than the recommended 300 kg/m³")
_BEYOND_FIT = Code(
    _codes.BEYOND_FIT, "beyond_fit", "the hull is over 2,738 m³, where the fit of its density turns upwards"
)


def _read_switch(value: Any) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "false"):
        raise InputError(f"hull_density_fit is {value!r}. Give true or false.")
    return word == "true"


def _configure(model: Model, settings: Mapping[str, Any]) -> Model:
    if not settings["hull_density_fit"]:
        return model
    fitted = Step(_levelling.fitted_hull_density, "hull_density")
    inputs = [
        replace(given, default=fitted, default_text="the paper's fit")
        if given.name == "hull_density"
        else given
        for given in model.inputs
    ]
    left_out = Rule(
        ["hull_density"],
        lambda density: density != density,
        "hull_density_fit sets hull_density, so give only one of the two",
    )
    return replace(
        model,
        inputs=inputs,
        steps=(*model.steps, Step(_levelling.fit_flag, "flags")),
        flags=(*model.flags, _BEYOND_FIT),
        rules=(*model.rules, left_out),
    )


_OPTIONS = (
    Option("hull_density_fit", "take hull_density from the paper's fit to deck barges", False, _read_switch),
)
_METHOD = (
    "The hull is a wedge with its mass spread evenly over its profile. The levelling tank is the part of it "
    "aft of a vertical wall, which is placed so that the centres of gravity and buoyancy lie on one vertical "
    "with the deck level. The sinking tank is shaped so that each new layer of water is centred under the "
    "middle of the waterline, and so causes no trim."
)
_SOURCES = (
    'Posypanov and Chuprakov, "Justification of ballast tank parameters of a mobile berth for timber '
    'transshipment", Lesnoy Zhurnal, 2022, no. 1, 143–154, doi:10.37482/0536-1036-2022-1-143-154',
)
_LIMITS = (
    "Still water, no deck load, and no contact with the bank.",
    "Stability is initial stability only. As the deck nears the water, little range remains however large "
    "the metacentric height.",
    "Each tank spans the whole width. A lengthwise bulkhead would reduce the effect of its free surface.",
    "The default angles are not printed in the paper. They are the ones that reproduce its results.",
)
_AFLOAT_OR_NOT = ("sinks", "cannot_be_levelled")

BERTH = Model(
    "berth",
    description="Mobile berth: the wall of the levelling tank, stability, and the size of the sinking tank",
    inputs=_INPUTS,
    outputs=(
        Output("wall", "m", "levelling tank's wall, forward of the hull's lowest point"),
        Output("draft", "m", "draft when levelled", worst="high"),
        Output("hull_volume", "m^3", "volume of the hull", survives=_AFLOAT_OR_NOT),
        Output("hull_mass", "kg", "mass of the hull", survives=_AFLOAT_OR_NOT),
        Output("ballast_mass", "kg", "mass of the levelling water"),
        *_CENTRES,
        *_HEIGHTS,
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
        Output("left_fit_quadratic", "1/m", "p of the left wall's fit y = p·s² + q·s + r", optional=True),
        Output("left_fit_linear", "1", "q of the left wall's fit", optional=True),
        Output("left_fit_constant", "m", "r of the left wall's fit", optional=True),
        Output("left_fit_r2", "1", "R² of the left wall's fit", optional=True),
        Output("right_fit_slope", "1", "m of the right wall's fit y = m·x + b", optional=True),
        Output("right_fit_intercept", "m", "b of the right wall's fit", optional=True),
        Output("right_fit_r2", "1", "R² of the right wall's fit", optional=True),
    ),
    steps=(
        *_LEVELLING,
        Step(_levelling.masses, ("hull_mass", "ballast_mass")),
        Step(_levelling.centres, _CENTRE_NAMES),
        Step(_levelling.stability, _HEIGHT_NAMES, {"sinking_surface": 0.0}),
        Step(
            _sinking.tank_extent,
            ("unit_tank_x", "unit_tank_y", "unit_junction", "unit_top", "unit_awash", "unit_water", "flags"),
            lanes=LANES,
        ),
        Step(_sinking.scaled_volume, "tank_volume", {"unit_area": "unit_water"}),
        Step(_sinking.least_stability, ("least_gm", "flags"), lanes=LANES),
        Step(
            _fits.wall_fits,
            (
                *("unit_quadratic", "left_fit_linear", "unit_constant", "left_fit_r2"),
                *("right_fit_slope", "unit_intercept", "right_fit_r2"),
            ),
            lanes=LANES,
        ),
        Step(_fits.scaled_fits, ("left_fit_quadratic", "left_fit_constant", "right_fit_intercept")),
        *map(_scaled, ("wall", "draft", "tank_x", "tank_y")),
        _scaled("level_junction", "unit_junction"),
        _scaled("level_full", "unit_top"),
        _scaled("level_awash", "unit_awash"),
    ),
    statuses=_STATUSES,
    flags=(
        _HEAVY_HULL,
        Code(
            _codes.NEVER_AWASH, "never_awash", "the sinking tank fills to the deck before the deck is awash"
        ),
        Code(_codes.NO_ROOM, "no_room", "the levelling tank leaves no room for a sinking tank"),
    ),
    options=_OPTIONS,
    configure=_configure,
    drawings={"profile": draw_berth},
    method=_METHOD,
    sources=_SOURCES,
    limits=_LIMITS,
)

_SUNK = {"unit_draft": "sunk_draft", "unit_moment_y": "sunk_moment"}

BERTH_TANK = Model(
    "berth_tank",
    description="Mobile berth: the walls of the sinking tank, the draft and stability as it fills",
    inputs=(
        Input("level", "m", "level of the water above the sinking tank's lowest point", at_least=0),
        *_INPUTS,
    ),
    outputs=(
        Output("left_wall", "m", "aft wall, forward of the tank's lowest point"),
        Output("right_wall", "m", "fore wall, forward of the tank's lowest point"),
        Output("draft", "m", "draft", worst="high"),
        Output("volume", "m^3", "water in the sinking tank"),
        *_CENTRES,
        *_HEIGHTS,
    ),
    steps=(
        *_LEVELLING,
        Step(
            _sinking.tank_at_level,
            (
                "left_wall",
                "right_wall",
                "sunk_draft",
                "unit_water",
                "sunk_moment",
                "sinking_surface",
                "status",
            ),
            lanes=LANES,
        ),
        Step(_sinking.sunk_weight, ("sunk_weight", "sunk_moment_x")),
        Step(
            _levelling.centres,
            _CENTRE_NAMES,
            {**_SUNK, "unit_weight": "sunk_weight", "unit_moment_x": "sunk_moment_x"},
        ),
        Step(_levelling.stability, _HEIGHT_NAMES, _SUNK),
        Step(_sinking.scaled_volume, "volume", {"unit_area": "unit_water"}),
        _scaled("draft", "sunk_draft"),
    ),
    statuses=(
        *_STATUSES,
        Code(
            _codes.NO_SINKING_TANK, "no_sinking_tank", "the levelling tank leaves no room for a sinking tank"
        ),
        Code(_codes.BEYOND_AWASH, "beyond_awash", "the deck is awash before the water reaches this level"),
        Code(_codes.REACHES_DECK, "reaches_deck", "the tank is full to the deck below this level"),
    ),
    flags=(_HEAVY_HULL,),
    options=_OPTIONS,
    configure=_configure,
    drawings={"profile": draw_tank},
    method=_METHOD,
    sources=_SOURCES,
    limits=_LIMITS,
)
