"""The steps that describe the hull and the levelled berth.

Names that begin with `unit_` belong to a berth of unit height. Its weights are areas of water.
"""

from kernels._direct import direct
from kernels._jit import kernel
from kernels.berth._codes import BEYOND_FIT, HEAVY_HULL
from kernels.berth._hull import (
    Hull,
    metacentric_heights,
    section_aft_of,
    section_below,
    waterline_at,
)

HEAVIEST_HULL = 300.0  # kg/m³, the most that the paper recommends
LARGEST_FITTED_HULL = 1000 * 0.115 / (2 * 0.021)  # m³, where the fitted parabola turns upwards


@kernel
def hull_shape(
    bottom_run: float, stern_run: float, bow_ratio: float, height: float, width: float
) -> tuple[float, float, float]:
    """The hull's volume, and the x and y of its centroid."""
    area, moment_x, moment_y = section_below((bottom_run, stern_run, bow_ratio), 1.0)
    return area * height * height * width, moment_x / area * height, moment_y / area * height


@direct
def fitted_hull_density(hull_volume: float) -> float:
    """The paper's fit to deck barges, in kg/m³: 21V² − 115V + 293, with V in thousands of m³.

    Args:
        hull_volume: Volume of the hull, m³.

    Examples:
        >>> from kernels.berth import fitted_hull_density
        >>> fitted_hull_density(1000)
        199.0
    """
    v = hull_volume / 1000
    return (21.0 * v - 115.0) * v + 293.0


@kernel
def density_flag(hull_density: float) -> float:
    return float(HEAVY_HULL) if hull_density > HEAVIEST_HULL else 0.0


@kernel
def fit_flag(hull_volume: float) -> float:
    return float(BEYOND_FIT) if hull_volume > LARGEST_FITTED_HULL else 0.0


@kernel
def scaled(unit_length: float, height: float) -> float:
    return unit_length * height


@kernel
def weights(
    bottom_run: float,
    stern_run: float,
    bow_ratio: float,
    hull_density: float,
    water_density: float,
    permeability: float,
    fill_ratio: float,
    unit_wall: float,
) -> tuple[float, float, float, float, float]:
    """The levelling water's weight and free surface, then all the weight and its moments in x and y."""
    hull = (bottom_run, stern_run, bow_ratio)
    density = hull_density / water_density
    area, moment_x, moment_y = section_below(hull, 1.0)
    water, water_x, water_y = section_aft_of(hull, fill_ratio, unit_wall)
    return (
        permeability * water,
        unit_wall + stern_run * fill_ratio,
        density * area + permeability * water,
        density * moment_x + permeability * water_x,
        density * moment_y + permeability * water_y,
    )


@kernel
def masses(
    hull_volume: float,
    hull_density: float,
    unit_ballast: float,
    water_density: float,
    height: float,
    width: float,
) -> tuple[float, float]:
    """The masses of the hull and of the levelling water."""
    return hull_volume * hull_density, unit_ballast * height * height * width * water_density


@kernel
def centres(
    bottom_run: float,
    stern_run: float,
    bow_ratio: float,
    unit_draft: float,
    unit_weight: float,
    unit_moment_x: float,
    unit_moment_y: float,
    height: float,
) -> tuple[float, float, float, float, float]:
    """The waterline's length, and the x and y of the centres of gravity and of buoyancy."""
    hull = (bottom_run, stern_run, bow_ratio)
    _, buoyancy_x, buoyancy_y = section_below(hull, unit_draft)
    scale = height / unit_weight
    length = waterline_at(hull, unit_draft)[0] * height
    return length, unit_moment_x * scale, unit_moment_y * scale, buoyancy_x * scale, buoyancy_y * scale


@kernel
def stability(
    bottom_run: float,
    stern_run: float,
    bow_ratio: float,
    permeability: float,
    unit_draft: float,
    unit_moment_y: float,
    unit_surface: float,
    sinking_surface: float,
    height: float,
    width: float,
) -> tuple[float, float, float, float]:
    """GM in trim and in heel, without the tanks' free surfaces and then with them."""
    hull: Hull = (bottom_run, stern_run, bow_ratio)
    state = (hull, width / height, unit_draft, unit_moment_y)
    trim, heel = metacentric_heights(*state, 0.0, unit_surface, sinking_surface)
    fluid_trim, fluid_heel = metacentric_heights(*state, permeability, unit_surface, sinking_surface)
    return trim * height, heel * height, fluid_trim * height, fluid_heel * height
