"""A wreck with a hull, raised by one end, in NumPy and SciPy: its trim, stability in heel, shear and bending.

The same array code serves a loop over `brentq`, one case at a time, and `find_root`, on blocks of cases.
Volumes are summed by Gauss's rule between stations, which with `CUTS` gives the outputs to about 10⁻⁵.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.optimize.elementwise import find_root

from benchmarks.peers import salvage

Array = NDArray[np.float64]

OUTPUTS = ("trim", "gm_transverse", "shear", "sagging", "hogging")
BRACKET = (1e-6, math.radians(30))
BLOCK = 128  # cases a call, whose slices then fit the cache
CUTS = 281  # along the hull, for the two curves; they fall on the stations, bulkheads and pontoons

_WATER, _TONNE = 1025 * 9.81, 9810.0
_LENGTH, _HEIGHT, _PERMEABILITY = 70.0, 7.0, 0.95
_HOLD: dict[str, Any] = {
    "name": "hold",
    "aft": 50.0,
    "fore": 62.0,
    "state": "blown",
    "opening_x": 56.0,
    "opening_z": 3.0,
}
CASE = ("weight", "weight_x", "weight_z", "depth")
_GAUSS = np.array([-1, 1]) / math.sqrt(3)

_STATIONS, _WATERLINES = np.linspace(0, _LENGTH, 41), _HEIGHT * np.linspace(0, 1, 21) ** 2
_BREADTHS = 12 * np.outer(1 - abs(2 * _STATIONS / _LENGTH - 1) ** 5, (_WATERLINES / _HEIGHT) ** (1 / 9))
_FLARES = np.diff(_BREADTHS) / np.diff(_WATERLINES)


def inputs(n: int, seed: int = 0) -> dict[str, Any]:
    """`n` different wrecks and depths, on two pairs of box pontoons and one blown hold."""
    random = np.random.default_rng(seed)
    return {
        "weight": random.uniform(1250, 1400, n) * _TONNE,
        "weight_x": random.uniform(35, 37, n),
        "weight_z": random.uniform(3, 5, n),
        "depth": random.uniform(14, 26, n),
        "shape": "box",
        "pontoons": [group | {"y": 8.5} for group in salvage.inputs(0)["pontoons"][:2]],
        "offsets": {"stations": _STATIONS, "waterlines": _WATERLINES, "half_breadths": _BREADTHS / 2},
        "compartments": [_HOLD],
    }


def _layer(breadth: Array, flare: Array, floor: Array, rise: Array) -> tuple[Array, Array]:
    area = rise * (breadth + flare * rise / 2)
    return area, floor * area + rise * rise * (breadth / 2 + flare * rise / 3)


_AREAS, _MOMENTS = (
    np.pad(np.cumsum(each, axis=1), ((0, 0), (1, 0)))
    for each in _layer(_BREADTHS[:, :-1], _FLARES, _WATERLINES[:-1], np.diff(_WATERLINES))
)
_TABLES = np.stack(
    [
        _BREADTHS[:, :-1],
        _FLARES,
        _AREAS[:, -1:] - _AREAS[:, :-1],
        _MOMENTS[:, -1:] - _MOMENTS[:, :-1],
    ]
)


def _above(x: Array, level: Array, sine: Array, cosine: Array) -> tuple[Array, Array, Array]:
    """The sections' area above `level`, its moment about the keel, and the breadth at that level."""
    z = np.clip((level - x * sine) / cosine, 0, _HEIGHT)
    j = np.searchsorted(_WATERLINES[1:-1], z)
    place = x / _STATIONS[1]
    i = np.minimum(place.astype(int), len(_STATIONS) - 2)
    near = _TABLES[:, i, j]
    breadth, flare, area, moment = near + (place - i) * (_TABLES[:, i + 1, j] - near)
    floor = _WATERLINES[j]
    under, under_moment = _layer(breadth, flare, floor, z - floor)
    return area - under, moment - under_moment, (breadth + flare * (z - floor)) * (z < _HEIGHT)


def _nodes(edges: Array) -> tuple[Array, Array]:
    """Two Gauss points in each gap between `edges`, and their weights."""
    half = np.repeat(np.diff(edges) / 2, 2, axis=-1)
    return np.repeat(edges[..., :-1], 2, axis=-1) + half * np.resize(1 + _GAUSS, half.shape[-1]), half


def _spaces(depth: Array, sine: Array, cosine: Array) -> list[tuple[Any, ...]]:
    """Each term of the hull's lift: its share, its bulkheads and its level."""
    hold, inside = (_HOLD["aft"], _HOLD["fore"]), _HOLD["opening_x"] * sine + _HOLD["opening_z"] * cosine
    return [
        (_PERMEABILITY - 1, 0, _LENGTH, depth),
        (-_PERMEABILITY, *hold, depth),
        (_PERMEABILITY, *hold, inside),
    ]


def _hull(depth: Array, sine: Array, cosine: Array) -> list[Array]:
    """The hull's lift, its two first moments, and ρg·ΣI. The sums start where the deck is dry."""
    sums: list[Any] = [0.0] * 4
    for share, aft, fore, level in _spaces(depth, sine, cosine):
        edges = np.r_[aft, _STATIONS[(aft < _STATIONS) & (fore > _STATIONS)], fore]
        x, dx = _nodes(np.maximum(edges, np.minimum((level - _HEIGHT * cosine) / sine, fore)))
        area, moment, breadth = _above(x, level, sine, cosine)
        for place, each in enumerate((area, area * x, moment, -(breadth**3) / (12 * cosine))):
            sums[place] += share * _WATER * (each * dx).sum(axis=-1, keepdims=True)
    return sums


def _pontoons(given: Mapping[str, Any], depth: Array, sine: Array, cosine: Array) -> list[tuple[Any, ...]]:
    """Each group's x, z, lift, lift × x, and ρg × waterplane."""
    loads = []
    for _, scale, dead_area, x, z, _, _, a, b in salvage.boxes(given):
        immersion = depth - x * sine - z * cosine
        u1, u2 = (np.clip((immersion + side * b * cosine) / sine, -a, a) for side in (-1, 1))
        w1, w2 = (np.clip((immersion - u * sine) / cosine, -b, b) for u in (u1, u2))
        run, both = u2 - u1, w1 + w2
        rectangle, trapezoid = 2 * b * (u1 + a), run * (b + 0.5 * both)
        net = rectangle + trapezoid - dead_area
        along = 0.5 * (rectangle * (u1 - a) + trapezoid * (u1 + u2)) + run * run * (w2 - w1) / 12
        up = run * ((w1 * both + w2 * w2) / 6 - 0.5 * b * b)
        lifts = scale * (net > 0)
        loads.append(
            (x, z, lifts * net, lifts * (net * x + along - up * sine / cosine), lifts * run / cosine)
        )
    return loads


def _totals(given: Mapping[str, Any], angle: Any, *case: Any) -> tuple[Any, ...]:
    """The net lift, its two first moments, and the stiffness in heel that the surfaces add."""
    weight, weight_x, weight_z, depth = case
    sine, cosine = np.sin(angle), np.cos(angle)
    force, along, up, surfaces = _hull(depth, sine, cosine)
    for _, z, lift, lift_along, waterplane in _pontoons(given, depth, sine, cosine):
        force, along, up, surfaces = (
            force + lift,
            along + lift_along,
            up + lift * z,
            surfaces + waterplane * 8.5**2,
        )
    return force - weight, along - weight * weight_x, up - weight * weight_z, surfaces


def _residual(given: Mapping[str, Any]) -> Callable[..., Any]:
    def residual(*arguments: Any) -> Any:
        angle, *case = (np.asarray(each)[..., None] for each in arguments)
        _, along, up, _ = _totals(given, angle, *case)
        return (along * np.cos(angle) - up * np.sin(angle))[..., 0]

    return residual


_EDGES = np.linspace(0, _LENGTH, CUTS)
_X, _DX = _nodes(_EDGES)
_VOLUMES = np.interp(_X, _STATIONS, _AREAS[:, -1]) * _DX
_SPREAD = np.linalg.solve(
    [[_VOLUMES @ _X ** (i + j) for i in (0, 1)] for j in (0, 1)], [_VOLUMES, _VOLUMES * _X]
)


def _at_rest(given: Mapping[str, Any], *arguments: Any) -> Array:
    """`OUTPUTS`, along the last axis, from the trim and the `CASE`."""
    angle, weight, weight_x, weight_z, depth = (np.asarray(each)[..., None] for each in arguments)
    sine, cosine = np.sin(angle), np.cos(angle)
    force, along, up, surfaces = _totals(given, angle, weight, weight_x, weight_z, depth)
    in_air = weight + _WATER * (1 - _PERMEABILITY) * _VOLUMES.sum()
    gm = (along * sine + up * cosine + surfaces) / in_air

    net = -weight * (_SPREAD[0] + weight_x * _SPREAD[1])
    high = net * weight_z
    for share, aft, fore, level in _spaces(depth, sine, cosine):
        part = slice(*np.searchsorted(_X, [aft, fore]))
        area, moment, _ = _above(_X[part], level, sine, cosine)
        net[..., part] += share * _WATER * _DX[part] * area
        high[..., part] += share * _WATER * _DX[part] * moment
    spread = [np.cumsum(each, axis=-1)[..., 1::2] for each in (net, net * _X, high)]
    cuts, shear, bending = _EDGES[1:], [abs(force) * cosine], [0 * force]
    for passed in (np.less, np.less_equal):
        total, first, height = spread[0] - force, spread[1], spread[2]
        for x, z, lift, lift_along, _ in _pontoons(given, depth, sine, cosine):
            aft = passed(x, cuts)
            total, first, height = total + aft * lift, first + aft * lift_along, height + aft * lift * z
        shear.append(abs(total) * cosine)
        bending.append((cuts * total - first) * cosine - (weight_z * total - height) * sine)
    bending.append(weight_z * force * sine)  # just ahead of the pivot
    shears, bendings = np.concatenate(shear, axis=-1), np.concatenate(bending, axis=-1)
    peaks = shears.max(axis=-1), bendings.max(axis=-1), -bendings.min(axis=-1)
    return np.stack([np.degrees(angle[..., 0]), gm[..., 0], *peaks], axis=-1)


def by_brentq(given: Mapping[str, Any]) -> dict[str, Array]:
    """`OUTPUTS`, one case at a time."""
    residual, rows = _residual(given), []
    for case in zip(*(given[name] for name in CASE), strict=True):
        rows.append(_at_rest(given, brentq(residual, *BRACKET, args=case, xtol=1e-8), *case))
    return dict(zip(OUTPUTS, np.transpose(rows), strict=True))


def by_find_root(given: Mapping[str, Any]) -> dict[str, Array]:
    """`OUTPUTS`, a block of cases at a time."""
    blocks = []
    for start in range(0, len(given["depth"]), BLOCK):
        case = tuple(given[name][start : start + BLOCK] for name in CASE)
        found = find_root(_residual(given), BRACKET, args=case, tolerances={"xatol": 1e-8})
        blocks.append(_at_rest(given, found.x, *case))
    return dict(zip(OUTPUTS, np.concatenate(blocks).T, strict=True))
