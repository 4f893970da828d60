"""The berth's wall search in NumPy and SciPy, to the same tolerance as ours."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.optimize.elementwise import find_root

TOLERANCE = 1e-10


def make_inputs(n: int, seed: int = 0) -> dict[str, Any]:
    """`n` berths that all differ and can all be levelled. Some walls lie aft of the lowest point."""
    random = np.random.default_rng(seed)
    return {
        "bottom_angle": random.uniform(12, 22, n),
        "stern_angle": random.uniform(5, 25, n),
        "hull_density": random.uniform(200, 350, n),
        "bow_ratio": random.uniform(0.75, 0.95, n),
        "height": 2.5,
        "water_density": 1000.0,
        "permeability": 0.95,
        "fill_ratio": 0.95,
    }


def _prepare(inputs: Mapping[str, Any]) -> tuple[Any, Any, tuple[Any, ...]]:
    """The bracket, and all of the residual that does not depend on the wall, at unit height."""
    c, t = 1 / np.tan(np.radians(inputs["bottom_angle"])), np.tan(np.radians(inputs["stern_angle"]))
    k, fill = inputs["bow_ratio"], inputs["fill_ratio"]
    density, bow = inputs["hull_density"] / inputs["water_density"], c * k
    weight = density * (bow * (1 - k / 2) + t / 2)
    moment = density * (bow * bow * (0.5 - k / 3) - t * t / 6)
    return -t * fill, np.minimum(c * np.minimum(fill, k), (c - t) * k / 2), (c, t, k, weight, moment)


def wall_by_find_root(inputs: Mapping[str, Any]) -> np.ndarray:
    """`permeability` and `fill_ratio` must be fixed values."""
    share, fill = inputs["permeability"], inputs["fill_ratio"]

    def residual(wall: Any, c: Any, t: Any, k: Any, weight: Any, moment: Any) -> Any:
        fore, aft = np.maximum(wall, 0), np.minimum(wall, 0)
        rise, length = fore / c, t * fill + aft
        triangle = length * length / (2 * t)
        area = weight + share * (triangle + fore * (fill - rise / 2))
        water = triangle * (aft - length / 3) + fore * fore * (fill / 2 - rise / 3)
        draft = np.sqrt(2 * area / (c + t))
        if (deep := draft > k).any():
            knuckle = (c[deep] + t[deep]) * k[deep]
            excess = 2 * area[deep] - knuckle * k[deep]
            draft[deep] = k[deep] + excess / (knuckle + np.sqrt(knuckle * knuckle + t[deep] * excess))
        rise = np.minimum(draft, k)
        buoyancy = (c * rise) ** 2 * (draft / 2 - rise / 3) - (t * draft) ** 2 * draft / 6
        return moment + share * water - buoyancy

    low, high, constants = _prepare(inputs)
    found = find_root(residual, (low, high), args=constants, tolerances={"xatol": TOLERANCE})
    return np.where(found.success, found.x, np.nan) * inputs["height"]


def wall_by_brentq(inputs: Mapping[str, Any]) -> np.ndarray:
    """One case at a time, on Python floats."""
    share, fill = inputs["permeability"], inputs["fill_ratio"]

    def residual(wall: float, c: float, t: float, k: float, weight: float, moment: float) -> float:
        fore, aft = (wall, 0.0) if wall > 0 else (0.0, wall)
        rise, length = fore / c, t * fill + aft
        triangle = length * length / (2 * t)
        area = weight + share * (triangle + fore * (fill - rise / 2))
        water = triangle * (aft - length / 3) + fore * fore * (fill / 2 - rise / 3)
        rise = draft = math.sqrt(2 * area / (c + t))
        if draft > k:
            knuckle = (c + t) * k
            excess = 2 * area - knuckle * k
            rise, draft = k, k + excess / (knuckle + math.sqrt(knuckle * knuckle + t * excess))
        buoyancy = (c * rise) ** 2 * (draft / 2 - rise / 3) - (t * draft) ** 2 * draft / 6
        return moment + share * water - buoyancy

    low, high, constants = _prepare(inputs)
    cases = np.column_stack(np.broadcast_arrays(low, high, *constants)).tolist()
    walls = [brentq(residual, case[0], case[1], tuple(case[2:]), xtol=TOLERANCE) for case in cases]
    return np.array(walls) * inputs["height"]
