"""The direct calls, which follow the models' steps for one case."""

import math
from typing import NamedTuple

from kernels._direct import direct
from kernels._jit import kernel
from kernels.berth._codes import INVALID, OK
from kernels.berth._fits import scaled_fits, wall_fits
from kernels.berth._hull import Hull, bottom_run, stern_run
from kernels.berth._levelling import (
    centres,
    density_flag,
    hull_shape,
    masses,
    stability,
    weights,
)
from kernels.berth._sinking import least_stability, scaled_volume, sunk_weight, tank_at_level, tank_extent
from kernels.berth._wall import levelling_wall

_TINY, _HUGE = 1e-20, 1e20  # between which no product of the inputs overflows

_Tank = tuple[float, float, float, float, float, float]


class Berth(NamedTuple):
    """The levelled berth, and the extent of its sinking tank."""

    wall: float
    draft: float
    waterline: float
    hull_volume: float
    hull_mass: float
    hull_x: float
    hull_y: float
    ballast_mass: float
    gravity_x: float
    gravity_y: float
    buoyancy_x: float
    buoyancy_y: float
    gm_longitudinal: float
    gm_transverse: float
    gm_longitudinal_fluid: float
    gm_transverse_fluid: float
    tank_x: float
    tank_y: float
    level_junction: float
    level_full: float
    level_awash: float
    tank_volume: float
    least_gm: float
    status: int
    flags: int


class BerthTank(NamedTuple):
    """The sinking tank at one level."""

    left_wall: float
    right_wall: float
    draft: float
    volume: float
    waterline: float
    gravity_x: float
    gravity_y: float
    buoyancy_x: float
    buoyancy_y: float
    gm_longitudinal: float
    gm_transverse: float
    gm_longitudinal_fluid: float
    gm_transverse_fluid: float
    status: int
    flags: int


class BerthFits(NamedTuple):
    """The sinking tank's left wall as y = quadratic·s² + linear·s + constant, and its right as a line."""

    left_fit_quadratic: float
    left_fit_linear: float
    left_fit_constant: float
    left_fit_r2: float
    right_fit_slope: float
    right_fit_intercept: float
    right_fit_r2: float
    status: int
    flags: int


@kernel
def _levelled(
    height: float,
    width: float,
    bottom_angle: float,
    stern_angle: float,
    bow_ratio: float,
    hull_density: float,
    water_density: float,
    permeability: float,
    fill_ratio: float,
) -> tuple[Hull, _Tank, tuple[float, ...], int]:
    """The hull; the hull with (permeability, wall, draft); the weights; the status. All at unit height."""
    valid = (
        _TINY < height < _HUGE
        and _TINY < width < _HUGE
        and _TINY < bottom_angle < 90
        and 0 <= stern_angle < 90
        and _TINY < bow_ratio <= 1
        and _TINY < hull_density < _HUGE
        and _TINY < water_density < _HUGE
        and _TINY < permeability <= 1
        and _TINY < fill_ratio <= 1
    )
    c, t, k = bottom_run(bottom_angle), stern_run(stern_angle), bow_ratio
    loading = (c, t, k, hull_density, water_density, permeability, fill_ratio)
    wall, draft, status = levelling_wall(*loading) if valid else (math.nan, math.nan, float(INVALID))
    if status != OK:
        wall = draft = math.nan
    return (c, t, k), (c, t, k, permeability, wall, draft), weights(*loading, wall), int(status)


@direct
def berth(
    height: float = 1.0,
    width: float = 1.0,
    bottom_angle: float = 16.0,
    stern_angle: float = 15.0,
    bow_ratio: float = 0.85,
    hull_density: float = 300.0,
    water_density: float = 1000.0,
    permeability: float = 0.95,
    fill_ratio: float = 0.95,
) -> Berth:
    """Place the levelling tank's wall, then fill the sinking tank.

    Args:
        height: Height of the hull, m.
        width: Width of the hull, m.
        bottom_angle: Angle of the bottom from the horizontal, degrees.
        stern_angle: Angle of the stern from the vertical, degrees.
        bow_ratio: Share of the height at which the bottom meets the bow.
        hull_density: Mass of the hull for each m³ of its volume, kg/m³.
        water_density: Density of the water, kg/m³.
        permeability: Share of a tank that is free of framing.
        fill_ratio: Share of the height that the levelling water reaches.

    Examples:
        >>> from kernels.berth import berth
        >>> berth(height=[1, 2.5], width=6).wall.round(3)
        array([0.161, 0.403])
    """
    hull: Hull
    tank: _Tank
    shape = (bottom_angle, stern_angle, bow_ratio)
    hull, tank, weight, status = _levelled(
        height, width, *shape, hull_density, water_density, permeability, fill_ratio
    )
    size = (height, width)
    share, wall, draft = tank[3:]
    ballast, surface, total, moment_x, moment_y = weight
    volume, hull_x, hull_y = (math.nan, math.nan, math.nan) if status == INVALID else hull_shape(*hull, *size)
    hull_mass, ballast_mass = masses(volume, hull_density, ballast, water_density, *size)
    waterline, gravity_x, gravity_y, buoyancy_x, buoyancy_y = centres(
        *hull, draft, total, moment_x, moment_y, height
    )
    trim, heel, fluid_trim, fluid_heel = stability(*hull, share, draft, moment_y, surface, 0.0, *size)
    x, y, junction, full, awash, water, flags = tank_extent(*tank)
    return Berth(
        wall * height,
        draft * height,
        waterline,
        volume,
        hull_mass,
        hull_x,
        hull_y,
        ballast_mass,
        gravity_x,
        gravity_y,
        buoyancy_x,
        buoyancy_y,
        trim,
        heel,
        fluid_trim,
        fluid_heel,
        x * height,
        y * height,
        junction * height,
        full * height,
        awash * height,
        scaled_volume(water, *size),
        least_stability(*tank, moment_y, surface, *size)[0],
        status,
        int(flags + density_flag(hull_density)) if status == OK else 0,
    )


@direct
def berth_tank(
    level: float,
    height: float = 1.0,
    width: float = 1.0,
    bottom_angle: float = 16.0,
    stern_angle: float = 15.0,
    bow_ratio: float = 0.85,
    hull_density: float = 300.0,
    water_density: float = 1000.0,
    permeability: float = 0.95,
    fill_ratio: float = 0.95,
) -> BerthTank:
    """The levelled berth with water in its sinking tank up to `level` above that tank's lowest point.

    Args:
        level: Level of the water above the sinking tank's lowest point, m.
        height: Height of the hull, m.
        width: Width of the hull, m.
        bottom_angle: Angle of the bottom from the horizontal, degrees.
        stern_angle: Angle of the stern from the vertical, degrees.
        bow_ratio: Share of the height at which the bottom meets the bow.
        hull_density: Mass of the hull for each m³ of its volume, kg/m³.
        water_density: Density of the water, kg/m³.
        permeability: Share of a tank that is free of framing.
        fill_ratio: Share of the height that the levelling water reaches.

    Examples:
        >>> from kernels.berth import berth_tank
        >>> round(berth_tank(level=0.4).draft, 3)
        0.821
    """
    hull: Hull
    tank: _Tank
    shape = (bottom_angle, stern_angle, bow_ratio)
    hull, tank, weight, status = _levelled(
        height, width, *shape, hull_density, water_density, permeability, fill_ratio
    )
    size = (height, width)
    left, right, draft, water, moment, surface, outcome = tank_at_level(*tank, weight[4], level, height)
    if status == OK:
        status = int(outcome) if level >= 0 else INVALID
    if status != OK:
        left = right = draft = water = math.nan
    flags = int(density_flag(hull_density)) if status == OK else 0
    total, moment_x = sunk_weight(*hull, draft)
    return BerthTank(
        left,
        right,
        draft * height,
        scaled_volume(water, *size),
        *centres(*hull, draft, total, moment_x, moment, height),
        *stability(*hull, tank[3], draft, moment, weight[1], surface, *size),
        status,
        flags,
    )


@direct
def berth_fits(
    height: float = 1.0,
    bottom_angle: float = 16.0,
    stern_angle: float = 15.0,
    bow_ratio: float = 0.85,
    hull_density: float = 300.0,
    water_density: float = 1000.0,
    permeability: float = 0.95,
    fill_ratio: float = 0.95,
) -> BerthFits:
    """Fit the sinking tank's walls in the paper's two forms, measured from that tank's lowest point.

    Args:
        height: Height of the hull, m.
        bottom_angle: Angle of the bottom from the horizontal, degrees.
        stern_angle: Angle of the stern from the vertical, degrees.
        bow_ratio: Share of the height at which the bottom meets the bow.
        hull_density: Mass of the hull for each m³ of its volume, kg/m³.
        water_density: Density of the water, kg/m³.
        permeability: Share of a tank that is free of framing.
        fill_ratio: Share of the height that the levelling water reaches.

    Examples:
        >>> from kernels.berth import berth_fits
        >>> round(berth_fits().left_fit_r2, 2)
        1.0
    """
    tank: _Tank
    shape = (bottom_angle, stern_angle, bow_ratio)
    _, tank, _, status = _levelled(height, 1.0, *shape, hull_density, water_density, permeability, fill_ratio)
    _, _, junction, full, _, _, outcome = tank_extent(*tank)
    p, q, r, left_r2, slope, intercept, right_r2 = wall_fits(*tank, junction, full)
    p, r, intercept = scaled_fits(p, r, intercept, height)
    flags = int(outcome + density_flag(hull_density)) if status == OK else 0
    return BerthFits(p, q, r, left_r2, slope, intercept, right_r2, status, flags)
