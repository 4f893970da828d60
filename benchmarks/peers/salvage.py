"""The trim of a wreck on box pontoons, with SciPy: `find_root` on a NumPy residual, and a loop over `brentq`.

Both are handed a bracket that holds exactly one root, so neither pays for finding the first of several.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.optimize.elementwise import find_root

TOLERANCE = 1e-10  # rad, as in the model
BRACKET = (0.0, math.radians(30))
BLOCK = 16384  # cases a call: small enough for the cache, large enough to hide Python's overhead

_TONNE = 9810.0
_WATER = 1025 * 9.81
_PONTOON = {"count": 2, "diameter": 5.0, "length": 13.5, "cone_length": 1.5, "end_diameter": 3.6}
_CASE = ("weight", "weight_x", "weight_z", "depth")


def inputs(n: int, shape: str = "box", seed: int = 0) -> dict[str, Any]:
    """`n` different wrecks and depths under two pairs of pontoons alongside and one on keel slings."""
    random = np.random.default_rng(seed)
    pontoon = {**_PONTOON, "weight": 50 * _TONNE}
    alongside = {**pontoon, "rig": "side", "z": 3.0, "lift_loss": 10 * _TONNE}
    return {
        "weight": random.uniform(1250, 1450, n) * _TONNE,
        "weight_x": random.uniform(35, 38, n),
        "weight_z": random.uniform(3, 5, n),
        "depth": random.uniform(14, 30, n),
        "shape": shape,
        "pontoons": [
            {"name": "middle", "x": 46.0, **alongside},
            {"name": "bow", "x": 61.0, **alongside},
            {"name": "deck", "rig": "keel_slings", "x": 54.0, "z": 0.0, "sling": 9.0, **pontoon},
        ],
    }


def boxes(given: Mapping[str, Any]) -> list[tuple[Any, ...]]:
    """What the residual needs of each group, worked out once."""
    found = []
    for group in given["pontoons"]:
        width, taper = group["diameter"], group["end_diameter"] / group["diameter"]
        length = group["length"] - 2 * group["cone_length"] * (1 - (1 + taper + taper**2) / 3)
        slung = group["rig"] == "keel_slings"
        found.append(
            (
                slung,
                group["count"] * _WATER * width,  # turns an area of the profile into the group's buoyancy
                (group["weight"] + group.get("lift_loss", 0.0)) / (_WATER * width),
                group["x"],
                group["z"],
                group["z"] + slung * width / 2,
                group.get("sling", 0.0),
                length / 2,
                math.pi * width / 8,
            )
        )
    return found


def _residual(given: Mapping[str, Any], sin: Any, cos: Any, clip: Any) -> Any:
    """The lifts' moment less the weight's, on arrays or on floats according to the three functions."""
    groups = boxes(given)

    def residual(angle: Any, weight: Any, weight_x: Any, weight_z: Any, depth: Any) -> Any:
        sine, cosine = sin(angle), cos(angle)
        per_sine, per_cosine = 1 / (sine + 1e-150), 1 / cosine
        moment = weight * (weight_z * sine - weight_x * cosine)
        for slung, scale, dead_area, x, z, centre_z, sling, a, b in groups:
            immersion = depth - sling - x * sine - centre_z * cosine
            top = b * cosine
            u1, u2 = clip((immersion - top) * per_sine, -a, a), clip((immersion + top) * per_sine, -a, a)
            w1 = clip((immersion - u1 * sine) * per_cosine, -b, b)
            w2 = clip((immersion - u2 * sine) * per_cosine, -b, b)
            run, both = u2 - u1, w1 + w2
            rectangle, trapezoid = 2 * b * (u1 + a), run * (b + 0.5 * both)
            net = rectangle + trapezoid - dead_area
            along = 0.5 * (rectangle * (u1 - a) + trapezoid * (u1 + u2)) + run * run * (w2 - w1) / 12
            up = 0.0 if slung else run * ((w1 * both + w2 * w2) / 6 - 0.5 * b * b)
            moment += scale * (net > 0) * ((net * x + along) * cosine - (net * z + up) * sine)
        return moment

    return residual


def trim_find_root(given: Mapping[str, Any]) -> np.ndarray:
    """Trim in degrees, a block of cases at a time."""
    residual = _residual(given, np.sin, np.cos, np.clip)
    trim = np.empty(len(given["depth"]))
    for start in range(0, len(trim), BLOCK):
        block = slice(start, start + BLOCK)
        arguments = tuple(given[name][block] for name in _CASE)
        found = find_root(residual, BRACKET, args=arguments, tolerances={"xatol": TOLERANCE, "xrtol": 0.0})
        trim[block] = np.degrees(found.x)
    return trim


def trim_brentq(given: Mapping[str, Any]) -> np.ndarray:
    """Trim in degrees, one case at a time."""
    residual = _residual(given, math.sin, math.cos, lambda x, low, high: low if x < low else min(x, high))
    cases = zip(*(given[name].tolist() for name in _CASE), strict=True)
    return np.degrees([brentq(residual, *BRACKET, args=case, xtol=TOLERANCE) for case in cases])
