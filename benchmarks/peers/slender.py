"""Squat by slender-body theory in vectorised NumPy, with the equations as the manual prints them.

Each value is computed over only the axes that it depends on, so the hull's weights are found once for each
hull, and the sums over wavenumbers once for each channel and speed.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

GRAVITY = 9.81
AXES = ("block_coefficient", "depth", "width", "speed")

_X = (np.arange(100) + 0.5) / 100 - 0.5
_T = (np.arange(32) + 0.5) / 32
_K = 64 * _T**2
_PHASES = np.exp(1j * np.outer(_X, _K))


def grid_inputs(points: int) -> dict[str, Any]:
    """Ten hulls in a canal with sloping banks. Some of the points are above the critical speed."""
    side = max(2, round((points / 10) ** (1 / 3)))
    return {
        "length": 230.0,
        "beam": 32.2,
        "draft": 10.8,
        "bank_slope": 3.0,
        "block_coefficient": np.linspace(0.6, 0.82, 10),
        "depth": np.linspace(12, 20, side),
        "width": np.linspace(150, 600, side),
        "speed": np.linspace(1, 7, side),
    }


def hull_weights(block: Any, waterplane: Any = None, lcb: Any = None, lcf: Any = None) -> tuple[Any, Any]:
    """σ_j and τ_j, along a last axis."""
    block = np.asarray(block)[..., None]
    prismatic = block / 0.98
    waterplane = 0.55 + 0.43 * block if waterplane is None else waterplane
    if lcb is None:
        lcb = np.minimum(0.194 * prismatic - 0.135, 0.2 * (1 - prismatic))
        lcf = lcb - np.minimum(0.033, 0.4 * (1 - prismatic))
    r = 2 * (1 - prismatic)
    d = prismatic * lcb / (1 / 4 - r / 6)
    area = np.minimum(1, np.minimum((1 - 2 * _X) / (r - d), (1 + 2 * _X) / (r + d)))
    p = 4 * waterplane * lcf * (2 - waterplane)
    c = waterplane + np.sign(_X) * (2 - waterplane) * p / (1 + np.sqrt(1 + p**2))
    breadth = 1 - np.abs(2 * _X) ** (c / (1 - c))

    source = area @ _PHASES / area.sum(-1, keepdims=True) * (_K * 4 * _T / (2 * np.pi))
    force, moment = ((source * (each @ _PHASES.conj())).real for each in (breadth, breadth * _X))
    m0, m1, m2 = ((breadth * _X**n).sum(-1, keepdims=True) for n in range(3))
    determinant = m0 * m2 - m1**2
    return (m2 * force - m1 * moment) / determinant, (m0 * moment - m1 * force) / determinant


def bow_and_stern(
    weights: tuple[Any, Any],
    length: Any,
    beam: Any,
    draft: Any,
    block_coefficient: Any,
    depth: Any,
    speed: Any,
    width: Any,
    bank_slope: Any,
    bank_height: Any = None,
    offset: Any = None,
) -> tuple[Any, Any]:
    """A canal on its axis takes the short way, with one tanh for each wavenumber."""
    h, n, e = depth, bank_slope, speed**2 / GRAVITY
    bank = h if bank_height is None else bank_height
    beta = np.sqrt(1 - e / h)
    half_area, half_top = width / 2 * h + n * bank * (h - bank / 2), width / 2 + n * bank

    def admittance(y: Any) -> Any:
        wall = (half_area + y * h - (half_top + y) * e) / (h - e)
        t = np.tanh(np.asarray(beta * wall / length)[..., None] * _K)
        if bank_height is None:
            return t
        rho = np.asarray(np.sqrt((h - bank) * np.maximum(h - bank - e, 0)) / (h * beta))[..., None]
        return (rho + t) / (1 + rho * t)

    factor = 1 / admittance(0) if offset is None else 2 / (admittance(offset) + admittance(-offset))
    sigma, tau = (np.einsum("...j,...j->...", each, factor, optimize=True) for each in weights)
    f = e * half_top / half_area
    m = np.maximum(1 - (weights[0].sum(-1) / sigma) ** 2, 0) * (0.49 * beam * draft / half_area)
    p = 1 - m + f / 2
    root = np.sqrt(8 * p / (3 * f)) * np.sin(np.arcsin(np.sqrt(f) * (1.5 / p) ** 1.5) / 3)
    nonlinear = np.where(m < 1e-6, (1 - m / 2) / (1 - m) ** 2, (root**2 - 1) * (1 - f) / (2 * m))
    scale = nonlinear * (block_coefficient * beam * draft / length) * (e / h / beta)
    return scale * (sigma + tau / 2), scale * (sigma * (1 + 0.23 * (draft / h) ** 2) - tau / 2)


def _answered(length: Any, beam: Any, draft: Any, depth: Any, speed: Any, width: Any, slope: Any) -> Any:
    area = depth * (width + slope * depth)
    froude = (2 * np.sin(np.arcsin(1 - 0.98 * beam * draft / area) / 3)) ** 1.5
    canal = froude * np.sqrt(GRAVITY * area / (width + 2 * slope * depth))
    open_water = 0.58 * (depth * length / (draft * beam)) ** 0.125 * np.sqrt(GRAVITY * depth)
    return speed < np.minimum(canal, open_water)


def numpy_grid(inputs: Mapping[str, Any], depths_at_once: int = 10**9) -> np.ndarray:
    """The deeper end's squat, over `AXES`. A few depths at a time keep the arrays in the cache."""
    case = dict(inputs) | dict(zip(AXES, np.ix_(*(inputs[name] for name in AXES)), strict=True))
    weights = hull_weights(case["block_coefficient"])
    squat = np.empty([len(inputs[name]) for name in AXES])
    for start in range(0, squat.shape[1], depths_at_once):
        some = np.s_[:, start : start + depths_at_once]
        part = case | {"depth": case["depth"][some]}
        with np.errstate(invalid="ignore", divide="ignore"):
            deeper = np.maximum(*bow_and_stern(weights, **part))
        names = ("length", "beam", "draft", "depth", "speed", "width", "bank_slope")
        squat[some] = np.where(_answered(*(part[name] for name in names)), deeper, np.nan)
    return squat
