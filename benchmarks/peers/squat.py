"""The five default squat methods, written for other tools. Each gives NaN where `sweep.run` has no answer.

Inputs are dicts as `sweep.run` takes them. In a grid every array is an axis, in the order given.
"""

import math
from collections.abc import Mapping
from typing import Any

import numba
import numpy as np
import xarray as xr
from scipy.optimize.elementwise import find_root
from scipy.stats import qmc

G = 9.81
KNOT = 1852 / 3600
SHIP = {"length": 230.0, "beam": 32.2, "block_coefficient": 0.651}
AXES = {"speed": (1.0, 7.0), "depth": (11.5, 20.0), "draft": (8.0, 12.0), "width": (150.0, 600.0)}
SAMPLED = {
    **AXES,
    "length": (200.0, 260.0),
    "beam": (30.0, 36.0),
    "block_coefficient": (0.6, 0.8),
    "bank_slope": (0.0, 4.0),
}
BLOCK = 2**15  # points whose temporaries fit the second-level cache


def grid_inputs(n: int, order: tuple[str, ...] = tuple(AXES)) -> dict[str, Any]:
    """A grid of about `n` points over speed, depth, draft and width."""
    side = max(2, round(n**0.25))
    return {**SHIP, **{name: np.linspace(*AXES[name], side) for name in order}}


def sample_inputs(n: int, seed: int = 0) -> dict[str, Any]:
    """`n` Sobol points over all eight inputs, so that nothing can be hoisted."""
    unit = qmc.Sobol(len(SAMPLED), rng=seed).random_base2(math.ceil(math.log2(n)))[:n]
    return {
        name: low + (high - low) * column
        for (name, (low, high)), column in zip(SAMPLED.items(), unit.T, strict=True)
    }


def limit_inputs(n: int, seed: int = 0) -> dict[str, Any]:
    """`n` cases without a speed, each with more than 1 m of clearance at rest."""
    cases = sample_inputs(n, seed)
    low, high = AXES["speed"]
    cases["depth"] = cases["draft"] + 1.05 + (cases.pop("speed") - low) / (high - low)
    return cases


def geometry(
    length: Any,
    beam: Any,
    draft: Any,
    block_coefficient: Any,
    depth: Any,
    width: Any = np.inf,
    bank_slope: Any = 0.0,
    library: Any = np,
) -> tuple[Any, ...]:
    """What does not depend on the speed. The critical speed is NaN where the ship is aground or too wide."""
    midship = 0.98 * beam * draft
    mean_width = width + bank_slope * depth
    blockage = midship / (depth * mean_width)
    fullness = block_coefficient * beam / length
    ratio = depth / draft

    capped = midship / (depth * library.minimum(mean_width, 7.04 * beam / block_coefficient**0.85))
    barrass = library.clip(5.74 * capped**0.76, 1, 2) * (block_coefficient / (100 * KNOT**2))
    yoshimura = (
        ((0.7 + 1.5 / ratio) * fullness + 15 * fullness**2 * fullness / ratio) / G / (1 - blockage) ** 2
    )
    huuska = 2.4 * fullness * draft * library.where(blockage > 0.03, 7.45 * blockage + 0.76, 1)
    eryuzlu = 0.298 * depth * ratio * (G * draft) ** (-2.289 / 2) * ratio**-2.972
    eryuzlu = eryuzlu * library.maximum(3.1 / library.sqrt(width / beam), 1)
    romisch = 8 * 0.155 * library.maximum((10 * fullness) ** 2, 1) * library.sqrt(depth * draft)

    mean_depth = depth * (1 - bank_slope * depth / (mean_width + bank_slope * depth))
    root = 2 * library.sin(library.arcsin(1 - blockage) / 3)
    schijf = root * library.sqrt(root * G * mean_depth)
    critical = library.minimum(0.58 * (ratio * length / beam) ** 0.125 * library.sqrt(G * depth), schijf)
    afloat = (depth > draft) & (width + 2 * bank_slope * (depth - draft) > beam)
    return (
        library.maximum(barrass, yoshimura),
        huuska,
        eryuzlu,
        romisch,
        library.where(afloat, critical, library.nan),
    )


def _under_way(
    speed: Any, depth: Any, square: Any, huuska: Any, eryuzlu: Any, romisch: Any, critical: Any
) -> Any:
    froude_squared = speed**2 / (G * depth)
    r = speed / critical
    squat = np.asarray((((r - 0.5) ** 2) ** 2 + 0.0625) * r**2 * romisch)
    np.maximum(squat, square * speed**2, out=squat)
    np.maximum(squat, huuska * (froude_squared / np.sqrt(1 - froude_squared)), out=squat)
    np.maximum(squat, eryuzlu * speed**2.289, out=squat)
    np.copyto(squat, np.nan, where=r >= 1)
    return squat


def numpy_squat(speed: Any, **rest: Any) -> Any:
    """The squat for arrays that broadcast against each other, with every sub-expression hoisted."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return _under_way(speed, rest["depth"], *geometry(**rest))


def open_mesh(inputs: Mapping[str, Any]) -> dict[str, Any]:
    axes = {name: values for name, values in inputs.items() if np.ndim(values)}
    return {**inputs, **dict(zip(axes, np.ix_(*axes.values()), strict=True))}


def numpy_grid(inputs: Mapping[str, Any]) -> np.ndarray:
    return numpy_squat(**open_mesh(inputs))


def numpy_grid_blocked(inputs: Mapping[str, Any]) -> np.ndarray:
    """The geometry once, then the full-size work in cache-sized blocks along the first two axes."""
    mesh = open_mesh(inputs)
    speed = mesh.pop("speed")

    def part(values: Any, block: tuple[slice, slice]) -> Any:
        return values[
            tuple(
                cut if size > 1 else slice(None) for cut, size in zip(block, np.shape(values), strict=False)
            )
        ]

    with np.errstate(invalid="ignore", divide="ignore"):
        operands = [np.asarray(values) for values in (speed, mesh["depth"], *geometry(**mesh))]
        squat: np.ndarray = np.empty(np.broadcast_shapes(*(values.shape for values in operands)))
        rows = max(1, BLOCK // squat[0, 0].size)
        for first in range(squat.shape[0]):
            for second in range(0, squat.shape[1], rows):
                block = slice(first, first + 1), slice(second, second + rows)
                squat[block] = _under_way(*(part(values, block) for values in operands))
    return squat


def numpy_cases_blocked(cases: Mapping[str, Any]) -> np.ndarray:
    """`numpy_squat` on cases that all differ, in cache-sized blocks."""
    squat = np.empty(len(cases["speed"]))
    size = BLOCK // 4  # every temporary is full size here
    for start in range(0, len(squat), size):
        block = slice(start, start + size)
        squat[block] = numpy_squat(**{name: values[block] for name, values in cases.items()})
    return squat


def xarray_grid(inputs: Mapping[str, Any], chunks: int = 16) -> xr.DataArray:
    """`xarray.apply_ufunc` on dask's threads, chunked by depth so that the geometry is not repeated."""
    axes = {name: xr.DataArray(values, {name: values}) for name, values in inputs.items() if np.ndim(values)}
    fixed = {name: value for name, value in inputs.items() if name not in axes}
    axes["depth"] = axes["depth"].chunk(math.ceil(axes["depth"].size / chunks))

    def block(*values: np.ndarray) -> np.ndarray:
        return numpy_squat(**dict(zip(axes, values, strict=True)), **fixed)

    return xr.apply_ufunc(block, *axes.values(), dask="parallelized", output_dtypes=[float]).compute()


@numba.njit(error_model="numpy", inline="always")
def _one_point(length: float, beam: float, block: float, v: float, h: float, t: float, w: float) -> float:
    if h <= t or w <= beam:
        return math.nan
    blockage = 0.98 * beam * t / (h * w)
    schijf = (2 * math.sin(math.asin(1 - blockage) / 3)) ** 1.5
    r = v / (min(0.58 * (h * length / (t * beam)) ** 0.125, schijf) * math.sqrt(G * h))
    if r >= 1:
        return math.nan
    c = block * beam / length
    capped = 0.98 * beam * t / (h * min(w, 7.04 * beam / block**0.85))
    barrass = min(max(5.74 * capped**0.76, 1.0), 2.0) * block * (v / KNOT) ** 2 / 100
    f2 = v * v / (G * h)
    huuska = 2.4 * c * t * f2 / math.sqrt(1 - f2) * (7.45 * blockage + 0.76 if blockage > 0.03 else 1.0)
    eryuzlu = 0.298 * h * h / t * (v / math.sqrt(G * t)) ** 2.289 * (h / t) ** -2.972
    eryuzlu *= max(3.1 / math.sqrt(w / beam), 1.0)
    romisch = 8 * r * r * ((r - 0.5) ** 4 + 0.0625) * max((10 * c) ** 2, 1.0) * 0.155 * math.sqrt(h * t)
    yoshimura = ((0.7 + 1.5 * t / h) * c + 15 * t / h * c**3) * (v / (1 - blockage)) ** 2 / G
    return max(barrass, huuska, eryuzlu, romisch, yoshimura)


@numba.njit(error_model="numpy", parallel=True)
def _nested_loops(
    ship: tuple[float, float, float],
    speed: np.ndarray,
    depth: np.ndarray,
    draft: np.ndarray,
    width: np.ndarray,
    squat: np.ndarray,
) -> np.ndarray:
    length, beam, block = ship
    for i in numba.prange(len(speed)):
        for j in range(len(depth)):
            for k in range(len(draft)):
                for m in range(len(width)):
                    squat[i, j, k, m] = _one_point(
                        length, beam, block, speed[i], depth[j], draft[k], width[m]
                    )
    return squat


def prange_grid(inputs: Mapping[str, Any]) -> np.ndarray:
    """A scalar kernel inlined into nested loops, over (speed, depth, draft, width) with vertical banks."""
    axes = [inputs[name] for name in AXES]
    squat = np.empty([len(values) for values in axes])  # NumPy asks for huge pages, which numba does not
    return _nested_loops(tuple(float(inputs[name]) for name in SHIP), *axes, squat)


def find_root_limit(
    cases: Mapping[str, Any], clearance: float = 1.0, top_speed: float = 8.0, tolerance: float = 1e-9
) -> np.ndarray:
    """The speed at which the clearance falls to `clearance`, or the critical speed if that comes first.

    NaN where neither happens below `top_speed`, or the clearance is already less at rest.
    """

    def margin(speed: np.ndarray, allowed: np.ndarray, *terms: np.ndarray) -> np.ndarray:
        return allowed - _under_way(speed, *terms)

    with np.errstate(invalid="ignore", divide="ignore"):
        terms = (cases["depth"] - cases["draft"] - clearance, cases["depth"], *geometry(**cases))
        critical = terms[-1]
        end = np.minimum(top_speed, critical * (1 - 1e-14))
        found = find_root(margin, (0.0, end), args=terms, tolerances={"xatol": tolerance, "xrtol": 0.0})
    at_critical = (terms[0] >= 0) & (critical <= top_speed)
    return np.where(found.success, found.x, np.where(at_critical, critical, np.nan))
