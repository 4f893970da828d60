"""The cubic-law channel passage with SciPy: `find_root` on a NumPy residual, and a loop over `brentq`."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.optimize.elementwise import find_root

Array = NDArray[np.float64]

OUTPUTS = ("drift", "helm", "swept_width")
TOLERANCE = 1e-10  # rad, as in the kernel
BLOCK = 16384  # cases a call: small enough for the cache, large enough to hide Python's overhead

_WATER, _AIR = 1025.0, 1.225
_SIDE_DRAG, _END_DRAG, _CROSS_FORCE = 0.90, 0.55, 0.40  # a container ship, whose two ends have one drag


def inputs(n: int, seed: int = 0) -> dict[str, Any]:
    """`n` passages of a container ship between walls, each with its own draft, speed, water, wind and track.

    Each has one balance within 45°, which `find_root` needs in order to give the nearest.
    """
    uniform = np.random.default_rng(seed).uniform
    return {
        "length": 230.0,
        "beam": 32.2,
        "block_coefficient": 0.651,
        "ship_type": "container",
        "front_area": 1100.0,
        "rudder_area": 45.3,
        "rudder_height": 9.9,
        "propeller_diameter": 7.9,
        "port_edge": -100.0,
        "starboard_edge": 100.0,
        "draft": uniform(9.5, 11.5, n),
        "side_area": uniform(4500, 6000, n),
        "speed": uniform(3.5, 6, n),
        "depth": uniform(14, 22, n),
        "wind_speed": uniform(0, 18, n),
        "wind_angle": uniform(-180, 180, n),
        "track": uniform(-25, 25, n),
    }


def _wind(drift: Array, force: Array, angle: Array, peaking: Array) -> tuple[Array, Array]:
    """The wind's side force, and its angle off the bow."""
    theta = angle - drift
    sine = np.sin(theta)
    square = sine * sine
    size = np.abs(theta)
    return -force * sine / (1 - 4 * peaking * square * (1 - square)), np.minimum(size, 2 * np.pi - size)


def _by_find_root(n0: Array, n1: Array, n3: Array, *wind: Array, lever: float, travel: float) -> Array:
    def residual(drift: Array, n0: Array, n1: Array, n3: Array, *wind: Array) -> Array:
        force, off_bow = _wind(drift, *wind)
        return n0 + drift * (n1 + n3 * drift * drift) + force * (lever - travel * off_bow)

    # The residual's sign at zero halves the bracket.
    arguments = (n0, n1, n3, *wind)
    far = np.copysign(np.pi / 4, -residual(np.zeros(()), *arguments))
    bracket = np.minimum(far, 0), np.maximum(far, 0)
    found = find_root(residual, bracket, args=arguments, tolerances={"xatol": TOLERANCE})
    return np.where(found.success, found.x, np.nan)


def _by_brentq(*arguments: Array, lever: float, travel: float) -> Array:
    def residual(
        drift: float, n0: float, n1: float, n3: float, force: float, angle: float, m: float
    ) -> float:
        sine, size = math.sin(angle - drift), abs(angle - drift)
        load = -force * sine / (1 - 4 * m * sine * sine * (1 - sine * sine))
        return n0 + drift * (n1 + n3 * drift * drift) + load * (lever - travel * min(size, math.tau - size))

    cases = zip(*(each.tolist() for each in arguments), strict=True)
    return np.array([brentq(residual, -math.pi / 4, math.pi / 4, case, xtol=TOLERANCE) for case in cases])


def passage(given: Mapping[str, Any]) -> dict[str, Array]:
    """`OUTPUTS` for what `inputs` gives, a block of cases at a time."""
    parts = []
    for start in range(0, len(given["depth"]), BLOCK):
        block = {name: v[start : start + BLOCK] if np.ndim(v) else v for name, v in given.items()}
        parts.append(_passage(block, _by_find_root))
    return {name: np.concatenate([part[name] for part in parts]) for name in OUTPUTS}


def passage_brentq(given: Mapping[str, Any]) -> dict[str, Array]:
    """The same, with the drift found one case at a time."""
    return _passage(given, _by_brentq)


def _passage(case: Mapping[str, Any], solve: Callable[..., Array]) -> dict[str, Array]:
    """All that does not depend on the drift is worked out once."""
    length, beam, draft, block = (case[name] for name in ("length", "beam", "draft", "block_coefficient"))
    speed, depth = case["speed"], case["depth"]
    to_port, to_starboard = case["track"] - case["port_edge"], case["starboard_edge"] - case["track"]

    psi = np.radians(case["wind_angle"])
    along, across = case["wind_speed"] * np.cos(psi) + speed, case["wind_speed"] * np.sin(psi)
    drag_area = _SIDE_DRAG * case["side_area"]
    wind = (
        0.5 * _AIR * (along * along + across * across) * drag_area,
        np.arctan2(across, along),
        0.5 * _CROSS_FORCE * (1 - _END_DRAG * case["front_area"] / drag_area),
    )

    k, c, h = np.pi * draft / length, block * beam / draft, draft / depth
    shoaling = -np.log1p(-h)
    blockage = 0.98 * beam * h / (case["starboard_edge"] - case["port_edge"])
    q = 0.5 * _WATER * length * draft * (speed / (1 - blockage)) ** 2
    b = _WATER * block * beam * beam * draft * speed**2 * (1 / to_starboard - 1 / to_port)
    y0 = b * (0.0926 + 0.372 * h * h)
    y1 = q * 1.59 * k * (np.exp(0.4 * c * shoaling) - h)
    y3 = q * (0.185 * length / beam + 0.48) * (np.exp((1.74 - 0.26 * c) * shoaling) - h)
    hull_share = 0.627 * block - 0.153
    pivot = -length * (0.5 + 0.4 * hull_share) / (1 + hull_share)
    n0 = -b * length * (0.0025 + 0.0755 * h * h) - pivot * y0
    n1 = q * length * 0.62 * k * (np.exp(0.425 * c * shoaling) - h) - pivot * y1
    n3 = q * length * (0.66 - 0.69 * block) - pivot * y3
    drift = solve(n0, n1, n3, *wind, lever=0.09 * np.pi * length - pivot, travel=0.18 * length)
    side_force = y0 + drift * (y1 + y3 * drift * drift) + _wind(drift, *wind)[0]

    wake = 0.5 * block - 0.05
    wake_ratio = 2.26 - 1.82 * (1 - wake)
    diameter, area, height = case["propeller_diameter"], case["rudder_area"], case["rudder_height"]
    aspect, washed = height**2 / area, min(1, diameter / height)
    friction = 0.075 / (np.log10(speed * length / 1.19e-6) - 2) ** 2
    cosine = np.cos(drift)
    inflow = (1 - wake) * speed * cosine
    thrust = 1.25 / 0.8 * friction * speed**2 * length * (1.7 * draft + block * beam)  # over ½ρ
    race = 1 + 0.55 / wake_ratio * (np.sqrt(1 + thrust / (inflow**2 * (np.pi / 4 * diameter**2))) - 1)
    u = wake_ratio * inflow * np.sqrt(washed * race**2 + (1 - washed))
    v = speed * (2.06 * block * beam / length + 0.14) * drift
    flow = u * u + v * v
    power = (1 + hull_share) * 0.5 * _WATER * area * 6.13 * aspect / (aspect + 2.25)
    with np.errstate(invalid="ignore"):
        helm = 0.5 * (np.arctan(v / u) + np.arcsin(2 / power * side_force / flow + v / np.sqrt(flow)))
    return {
        "drift": np.degrees(drift),
        "helm": np.degrees(helm),
        "swept_width": length * np.abs(np.sin(drift)) + beam * cosine,
    }
