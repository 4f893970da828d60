"""The wreck in profile, at its trim, with its pontoons and slings. Heights are measured from the surface."""

import inspect
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from kernels.salvage._codes import SHAPES
from kernels.salvage._pontoon import body

_TONNE_FORCE = 9806.65  # N
_WATER, _SURFACE, _GROUND, _HULL, _PONTOON = "#dcecf7", "#2a72a8", "#cbb994", "#8d949b", "#f2a33c"
_INK, _WARNING = "#22282e", "#b3261e"

Case = Mapping[str, Any]


def _turned(points: Any, angle: float) -> np.ndarray:
    sine, cosine = math.sin(angle), math.cos(angle)
    return np.asarray(points, dtype=float) @ np.array([[cosine, sine], [-sine, cosine]])


def _known(value: float | None) -> bool:
    return value is not None and math.isfinite(value)


def _hull(case: Case) -> np.ndarray:
    """The hull's outline in its own axes; without its size, one that spans the weight and the pontoons."""
    if _known(case.get("hull_length")) and _known(case.get("hull_height")):
        start, end, height = 0.0, case["hull_length"], case["hull_height"]
    else:
        names = [group["name"] for group in case["pontoons"]]
        spans = [case[f"{name}_x"] + side * case[f"{name}_length"] / 2 for name in names for side in (-1, 1)]
        start = min(0.0, case["pivot_x"], case["weight_x"], *spans)
        end = max(2 * case["weight_x"] - start, *spans)
        height = max(1.6 * case["weight_z"], (end - start) / 15)
    rake = min(0.6 * height, 0.1 * (end - start))
    return np.array([(start, 0), (end - rake, 0), (end, height), (start, height)])


def _pontoon(case: Case, name: str, fixing: np.ndarray, angle: float) -> tuple[np.ndarray, np.ndarray]:
    """A pontoon's outline, and the point under it that its sling reaches."""
    sizes = [float(case[f"{name}_{size}"]) for size in ("diameter", "length", "cone_length", "end_diameter")]
    _, a, b, seat, _ = inspect.unwrap(body)(SHAPES.index(case["shape"]), *sizes)  # without compiling
    shoulder, tip = (a - sizes[2], sizes[3] / 2) if case["shape"] == "cylinder" else (a, b)
    half = np.array([(-a, tip), (-shoulder, b), (shoulder, b), (a, tip)])
    rig = case[f"{name}_rig"]
    tilt = 0.0 if rig == "point" else angle
    if rig == "side":
        return fixing + _turned([*half, *-half], tilt), fixing
    centre = fixing + np.array([0.0, case[f"{name}_sling"] + seat * math.cos(tilt)])
    return centre + _turned([*half, *-half], tilt), centre


def _draw(case: Case, figure: Any, draft: float, trim: float, depth: float | None, title: str) -> None:
    axes = figure.add_subplot()
    angle, answered = math.radians(trim), case["status"] == "ok"

    def placed(points: Any) -> np.ndarray:
        return _turned(np.subtract(points, (case["pivot_x"], 0.0)), angle) + np.array(
            [case["pivot_x"], -draft]
        )

    hull = placed(_hull(case))
    sized = _known(case.get("hull_length"))
    axes.fill(*hull.T, facecolor=_HULL, edgecolor=_INK, linestyle="-" if sized else "--", zorder=3)
    outlines = [hull]
    for group in case["pontoons"]:
        name = group["name"]
        count = round(case[f"{name}_count"])
        fixing = placed((case[f"{name}_x"], case[f"{name}_z"]))
        outline, centre = _pontoon(case, name, fixing, angle)
        if case[f"{name}_rig"] != "side":
            axes.plot(*np.array([fixing, centre]).T, color=_INK, linewidth=1.2, marker="o", ms=3, zorder=4)
        blown = {"facecolor": _PONTOON} if count else {"facecolor": "none", "linestyle": ":"}
        axes.fill(*outline.T, edgecolor=_INK, linewidth=0.8, zorder=5, **blown)
        lift = case.get(f"{name}_lift", math.nan)
        load = f"\n{lift / _TONNE_FORCE:,.0f} tf" if answered and count and _known(lift) else ""
        backing = {"facecolor": _PONTOON if count else "white", "edgecolor": "none", "pad": 0.5}
        label = axes.text(*centre, f"{name} ×{count}{load}", ha="center", va="center", parse_math=False)
        label.set(fontsize=7, color=_INK, zorder=8, bbox=backing)
        outlines.append(outline)

    points = np.concatenate([*outlines, [(case["pivot_x"], 0.0)]])
    (left, low), (right, high) = points.min(axis=0), points.max(axis=0)
    margin = 0.07 * max(right - left, high - low)
    left, right, low, high = left - margin, right + margin, low - 1.5 * margin, high + margin
    axes.axhspan(low, 0, color=_WATER, zorder=0)
    axes.axhline(0, color=_SURFACE, linewidth=1.2, zorder=6)

    def force(tail: np.ndarray, reach: float, label: str) -> None:
        head = tail + np.array([0.0, reach])
        axes.annotate("", head, tail, arrowprops={"arrowstyle": "-|>", "color": _INK, "shrinkA": 0}, zorder=7)
        lowest = min(head, tail, key=lambda point: point[1])
        axes.annotate(label, lowest, (5, 0), textcoords="offset points", fontsize=8, va="center", zorder=8)

    centre = placed((case["weight_x"], case["weight_z"]))
    axes.plot(*centre, marker="o", color=_INK, markerfacecolor="white", zorder=8)
    force(centre, hull[:2, 1].mean() - centre[1] - margin, f"weight {case['weight'] / _TONNE_FORCE:,.0f} tf")
    if depth is not None:
        pivot = placed((case["pivot_x"], 0.0))
        axes.axhspan(low, -depth, facecolor=_GROUND, edgecolor="#8a7a55", zorder=1)
        axes.plot(*pivot, marker="o", color=_WARNING, zorder=8)
        if answered and _known(case.get("ground_reaction")):
            reaction = f"reaction {case['ground_reaction'] / _TONNE_FORCE:,.0f} tf"
            force(pivot - np.array([0.0, margin]), margin, reaction)

    notes = [flag.replace("_", " ") for flag in case["flags"]]
    if not answered:
        title, notes = f"No answer: {case['status'].replace('_', ' ')}", ["drawn level"]
    axes.set_title(title + (f"\n({'; '.join(notes)})" if notes else ""), color=_WARNING if notes else _INK)
    axes.set(xlim=(left, right), ylim=(low, high), aspect="equal")
    axes.set_xlabel("distance (m)" + ("" if sized else "; the hull's outline is schematic"))
    axes.set_ylabel("height above the surface (m)")


def draw_raised_end(case: Case, figure: Any) -> None:
    """The wreck on its pivot; without an answer, as it lies on the bottom."""
    trim = case["trim"] if case["status"] == "ok" else 0.0
    title = f"Trim {trim:.1f}° in {case['depth']:.3g} m of water"
    _draw(case, figure, case["depth"] + case["pivot_embedment"], trim, case["depth"], title)


def draw_afloat(case: Case, figure: Any) -> None:
    """The wreck under its pontoons; without an answer, level and with every pontoon under water."""
    if case["status"] == "ok":
        draft, trim = case["draft"], case["trim"]
    else:
        names = [group["name"] for group in case["pontoons"]]
        tops = [_pontoon(case, n, np.array([0.0, case[f"{n}_z"]]), 0.0)[0][:, 1].max() for n in names]
        draft, trim = 1.2 * max(*tops, _hull(case)[:, 1].max()), 0.0
    _draw(case, figure, draft, trim, None, f"Afloat at a draft of {draft:.2f} m and a trim of {trim:.2f}°")
