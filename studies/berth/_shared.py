"""What the two berth models declare alike."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from kernels.berth import _codes, _fits, _hull, _levelling, _sinking, _wall
from kernels.lanes import LANES
from sweep import Code, Input, InputError, Model, Option, Output, Rule, Step

INPUTS = (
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


def scaled(name: str, unit_name: str = "") -> Step:
    return Step(_levelling.scaled, name, {"unit_length": unit_name or f"unit_{name}"})


LEVELLING = (
    Step(_hull.bottom_run, "bottom_run"),
    Step(_hull.stern_run, "stern_run"),
    Step(_levelling.hull_shape, ("hull_volume", "hull_x", "hull_y")),
    Step(_levelling.density_flag, "flags"),
    Step(_wall.levelling_wall, ("unit_wall", "unit_draft", "status"), lanes=LANES),
    Step(
        _levelling.weights, ("unit_ballast", "unit_surface", "unit_weight", "unit_moment_x", "unit_moment_y")
    ),
)

CENTRES = (
    Output("waterline", "m", "length of the waterline"),
    Output("gravity_x", "m", "centre of gravity, forward of the hull's lowest point"),
    Output("gravity_y", "m", "centre of gravity, above the hull's lowest point"),
    Output("buoyancy_x", "m", "centre of buoyancy, forward of the hull's lowest point"),
    Output("buoyancy_y", "m", "centre of buoyancy, above the hull's lowest point"),
)
CENTRE_NAMES = tuple(output.name for output in CENTRES)
HEIGHTS = (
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
HEIGHT_NAMES = tuple(output.name for output in HEIGHTS)

FITS = (
    Output("left_fit_quadratic", "1/m", "p of the left wall's fit y = p·s² + q·s + r", optional=True),
    Output("left_fit_linear", "1", "q of the left wall's fit", optional=True),
    Output("left_fit_constant", "m", "r of the left wall's fit", optional=True),
    Output("left_fit_r2", "1", "R² of the left wall's fit", optional=True),
    Output("right_fit_slope", "1", "m of the right wall's fit y = m·x + b", optional=True),
    Output("right_fit_intercept", "m", "b of the right wall's fit", optional=True),
    Output("right_fit_r2", "1", "R² of the right wall's fit", optional=True),
)
FITTING = (
    Step(
        _fits.wall_fits,
        (
            *("unit_quadratic", "left_fit_linear", "unit_constant", "left_fit_r2"),
            *("right_fit_slope", "unit_intercept", "right_fit_r2"),
        ),
        lanes=LANES,
    ),
    Step(_fits.scaled_fits, ("left_fit_quadratic", "left_fit_constant", "right_fit_intercept")),
    scaled("level_junction", "unit_junction"),
)


def extent(flags: str) -> Step:
    gives = ("unit_tank_x", "unit_tank_y", "unit_junction", "unit_top", "unit_awash", "unit_water", flags)
    return Step(_sinking.tank_extent, gives, lanes=LANES)


STATUSES = (
    Code(_codes.SINKS, "sinks", "the hull, or the hull with the water that would level it, does not float"),
    Code(_codes.CANNOT_BE_LEVELLED, "cannot_be_levelled", "no position of the wall levels the deck"),
    Code(_codes.INVALID, "invalid", "the inputs are too extreme to compute with"),
)
HEAVY_HULL = Code(_codes.HEAVY_HULL, "heavy_hull", "the hull is heavier than the recommended 300 kg/m³")
_BEYOND_FIT = Code(
    _codes.BEYOND_FIT, "beyond_fit", "the hull is over 2,738 m³, where the fit of its density turns upwards"
)


def _read_switch(value: Any) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "false"):
        raise InputError(f"hull_density_fit is {value!r}. Give true or false.")
    return word == "true"


def configure(model: Model, settings: Mapping[str, Any]) -> Model:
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


OPTIONS = (
    Option("hull_density_fit", "take hull_density from the paper's fit to deck barges", False, _read_switch),
)
METHOD = (
    "The hull is a wedge with its mass spread evenly over its profile. The levelling tank is the part of it "
    "aft of a vertical wall, which is placed so that the centres of gravity and buoyancy lie on one vertical "
    "with the deck level. The sinking tank is shaped so that each new layer of water is centred under the "
    "middle of the waterline, and so causes no trim."
)
SOURCES = (
    'Posypanov and Chuprakov, "Justification of ballast tank parameters of a mobile berth for timber '
    'transshipment", Lesnoy Zhurnal, 2022, no. 1, 143–154, doi:10.37482/0536-1036-2022-1-143-154',
)
LIMITS = (
    "Still water, no deck load, and no contact with the bank.",
    "Stability is initial stability only. As the deck nears the water, little range remains however large "
    "the metacentric height.",
    "Each tank spans the whole width. A lengthwise bulkhead would reduce the effect of its free surface.",
    "The default angles are not printed in the paper. They are the ones that reproduce its results.",
)
