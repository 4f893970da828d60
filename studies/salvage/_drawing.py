"""The wreck in profile, at its trim, with its pontoons and slings. Heights are measured from the surface."""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from kernels.salvage._codes import SHAPES
from kernels.salvage._pontoon import body
from studies._drawing import known, shortened, turned
from studies.salvage import _hull_drawing as hull_drawing
from studies.salvage._hull_drawing import INK, TONNE_FORCE, WARNING

_WATER, _SURFACE, _GROUND, _HULL = "#dcecf7", "#2a72a8", "#cbb994", "#8d949b"
_PONTOONS = ("#f2a33c", "#7fbf7b", "#c994c7", "#f6e36b", "#e9897e", "#80cdc1")
_MOST_LISTED = 8  # groups in the legend
_AT_LIMIT = 1e-4  # of a limit

Case = Mapping[str, Any]


def _outline(case: Case) -> np.ndarray:
    """The hull's outline in its own axes; without its size, one that spans the weight and the pontoons."""
    if hull_drawing.has_hull(case):
        return hull_drawing.outline(case)
    if known(case.get("hull_length")) and known(case.get("hull_height")):
        start, end, height = 0.0, case["hull_length"], case["hull_height"]
    else:
        names = [group["name"] for group in case["pontoons"]]
        spans = [case[f"{name}_x"] + side * case[f"{name}_length"] / 2 for name in names for side in (-1, 1)]
        start = min(0.0, case["pivot_x"], case["weight_x"], *spans)
        end = max(2 * case["weight_x"] - start, *spans)
        height = max(1.6 * case["weight_z"], (end - start) / 15)
    rake = min(0.6 * height, 0.1 * (end - start))
    return np.array([(start, 0), (end - rake, 0), (end, height), (start, height)])


def _pontoon(case: Case, name: str, fixing: np.ndarray, trim: float) -> tuple[np.ndarray, np.ndarray]:
    """A pontoon's outline and its centre."""
    sizes = [float(case[f"{name}_{size}"]) for size in ("diameter", "length", "cone_length", "end_diameter")]
    _, a, b, seat, _ = inspect.unwrap(body)(SHAPES.index(case["shape"]), *sizes)  # without compiling
    shoulder, tip = (a - sizes[2], sizes[3] / 2) if case["shape"] == "cylinder" else (a, b)
    half = np.array([(-a, tip), (-shoulder, b), (shoulder, b), (a, tip)])
    rig = case[f"{name}_rig"]
    tilt = 0.0 if rig == "point" else trim
    if rig == "side":
        return fixing + turned([*half, *-half], tilt), fixing
    centre = fixing + np.array([0.0, case[f"{name}_sling"] + seat * math.cos(math.radians(tilt))])
    return centre + turned([*half, *-half], tilt), centre


def _tonnes(force: float) -> str:
    return f"{round(force / TONNE_FORCE):,} tf"


def _group_label(case: Case, name: str) -> str:
    label = f"{shortened(name, 20)} ×{round(case[f'{name}_count'])}"
    if not case[f"{name}_count"] or not known(case.get(f"{name}_lift")):
        return label
    label += f"\nlift {_tonnes(case[f'{name}_lift'])}"
    if known(sling := case.get(f"{name}_sling_load")):
        label += f", sling {_tonnes(sling)}"
    return label


def _groups(axes: Any, case: Case, placed: Callable[[Any], np.ndarray], trim: float) -> list[np.ndarray]:
    """Draw each group in a colour of its own, and return the outlines."""
    outlines = []
    for place, group in enumerate(case["pontoons"]):
        name = group["name"]
        fixing = placed((case[f"{name}_x"], case[f"{name}_z"]))
        outline, centre = _pontoon(case, name, fixing, trim)
        if case[f"{name}_rig"] != "side":
            axes.plot(*np.array([fixing, centre]).T, color=INK, linewidth=1.2, marker="o", ms=3, zorder=6)
        style: dict[str, Any] = {"facecolor": "none", "linestyle": ":"}
        if case[f"{name}_count"]:
            # A pontoon alongside must not hide the water in the compartment behind it.
            style = {"facecolor": (_PONTOONS[place % len(_PONTOONS)], 0.6)}
        if place < _MOST_LISTED:
            style["label"] = " " + _group_label(case, name).replace("\n", "\n ")  # "_" first would hide it
        axes.fill(*outline.T, edgecolor=INK, linewidth=0.8, zorder=5, **style)
        outlines.append(outline)
    if (more := len(outlines) - _MOST_LISTED) > 0:
        axes.plot([], [], linestyle="none", label=f"and {more} more")
    return outlines


def _force(axes: Any, point: np.ndarray, tail: float, head: float, colour: str, label: str) -> None:
    """A force that acts at `point`, as an arrow between two heights measured from there."""
    axes.plot(*point, "o", color=colour, markerfacecolor="white", zorder=8, label=label)
    arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0}
    axes.annotate("", point + np.array([0, head]), point + np.array([0, tail]), arrowprops=arrow, zorder=7)


def _cautions(case: Case) -> list[str]:
    """The flags in words. At a limit, those that rounding decides are left out."""
    flags = list(case["flags"])
    if case.get("at_limit"):
        shares = {
            "trim_over_limit": abs(case["trim"]) / case["trim_limit"],
            "no_liftoff": case.get("liftoff_margin"),
            "unstable_in_heel": 1 - case.get("gm_transverse", math.nan),
            "hull_overloaded": case.get("utilisation"),
            "sling_overloaded": case.get("utilisation"),
        }
        flags = [flag for flag in flags if not abs((shares.get(flag) or 0) - 1) < _AT_LIMIT]
    return [flag.replace("_", " ") for flag in flags]


def _title(axes: Any, case: Case, headline: str) -> None:
    answered = case["status"] == "ok"
    cautions = _cautions(case) if answered else ["drawn level"]
    if not answered:
        headline = f"No answer: {case['status'].replace('_', ' ')}"
        if known(case.get("lift_shortfall")):
            headline += f", by {_tonnes(case['lift_shortfall'])}"
    if case.get("at_limit"):
        headline += ", at the limit"
    lines = [headline, *hull_drawing.findings(case)]
    lines += ["(" + "; ".join(cautions[at : at + 3]) + ")" for at in range(0, len(cautions), 3)]
    axes.set_title("\n".join(lines), color=WARNING if cautions else INK, fontsize=11)


def _draw(case: Case, figure: Any, draft: float, trim: float, depth: float | None, headline: str) -> None:
    def placed(points: Any) -> np.ndarray:
        pivot = np.array([case["pivot_x"], 0.0])
        return turned(np.subtract(points, pivot), trim) + pivot - np.array([0.0, draft])

    hull, sized = placed(_outline(case)), known(case.get("hull_length")) or hull_drawing.has_hull(case)
    if hull_drawing.has_hull(case) and case["status"] == "ok":
        figure.set_figheight(7)
        panels = figure.subplot_mosaic("AA;BC", height_ratios=[2.2, 1])
        axes, curves = panels["A"], hull_drawing.curves_of(case, trim, draft, aground=depth is not None)
        hull_drawing.draw_water(axes, case, hull, placed, curves.water_level)
        hull_drawing.draw_curves(panels["B"], panels["C"], case, curves)
    else:
        axes = figure.add_subplot()
        axes.fill(*hull.T, facecolor=_HULL, edgecolor=INK, linestyle="-" if sized else "--", zorder=3)

    points = np.concatenate([hull, *_groups(axes, case, placed, trim), [(case["pivot_x"], 0.0)]])
    (left, low), (right, high) = points.min(axis=0), points.max(axis=0)
    margin = 0.07 * max(right - left, high - low)
    wider = max(1.2 * (high - low) - (right - left), 0) / 2  # a deep, narrow view leaves no room for labels
    left, right, low, high = left - margin - wider, right + margin + wider, low - 1.5 * margin, high + margin
    axes.axhspan(low, 0, color=_WATER, zorder=0)
    axes.axhline(0, color=_SURFACE, linewidth=1.2, zorder=6)

    centre = placed((case["weight_x"], case["weight_z"]))
    _force(axes, centre, 0.0, -1.4 * margin, INK, f"weight {_tonnes(case['weight'])}")
    if depth is not None:
        axes.axhspan(low, -depth, facecolor=_GROUND, edgecolor="#8a7a55", zorder=1)
        if known(reaction := case.get("ground_reaction")) and trim > 0:
            _force(
                axes, placed((case["pivot_x"], 0.0)), -margin, 0.0, WARNING, f"reaction {_tonnes(reaction)}"
            )
        else:
            label = f"pivot\nload on the bottom {_tonnes(reaction)}" if known(reaction) else "pivot"
            axes.plot(*placed((case["pivot_x"], 0.0)), "o", color=WARNING, zorder=8, label=label)

    _title(axes, case, headline)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", fontsize=8, frameon=False)
    axes.set(xlim=(left, right), ylim=(low, high), aspect="equal")
    axes.set_xlabel("distance (m)" if sized else "distance (m); the hull's outline is schematic")
    axes.set_ylabel("height above the surface (m)")


def draw_raised_end(case: Case, figure: Any) -> None:
    """The wreck on its pivot; without an answer, as it lies on the bottom."""
    trim = case["trim"] if case["status"] == "ok" else 0.0
    headline = f"Trim {trim:.1f}° in {case['depth']:.3g} m of water"
    _draw(case, figure, case["depth"] + case["pivot_embedment"], trim, case["depth"], headline)


def draw_afloat(case: Case, figure: Any) -> None:
    """The wreck under its pontoons; without an answer, level and with every pontoon under water."""
    if case["status"] == "ok":
        draft, trim = case["draft"], case["trim"]
    else:
        names = [group["name"] for group in case["pontoons"]]
        tops = [_pontoon(case, n, np.array([0.0, case[f"{n}_z"]]), 0.0)[0][:, 1].max() for n in names]
        draft, trim = 1.2 * max([*tops, _outline(case)[:, 1].max()]), 0.0
    _draw(case, figure, draft, trim, None, f"Afloat at a draft of {draft:.2f} m and a trim of {trim:z.2f}°")
