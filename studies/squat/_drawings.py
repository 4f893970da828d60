"""Sketches of a ship in her channel and of a convoy under way. Heights are metres above still water."""

import math
from collections.abc import Mapping
from typing import Any

from kernels.constants import KNOT

_WATER, _SURFACE, _GROUND, _HULL, _INK, _ALARM = (
    "#d6e9f5",
    "#2b7bb9",
    "#c9b79c",
    "#8d99a6",
    "#22303c",
    "#c0392b",
)
_NO_ANSWER = {
    "aground": "aground at rest",
    "does_not_fit": "the ship does not fit the channel",
    "critical_speed": "at or above the critical speed",
}
_AT_REST = {"fill": False, "edgecolor": _INK, "linestyle": "--", "linewidth": 0.9, "zorder": 4}
_UNDER_WAY = {"facecolor": _HULL, "edgecolor": _INK, "zorder": 3}


def _value(case: Mapping[str, Any], name: str, otherwise: float = 0.0) -> float:
    value = case.get(name)
    return float(value) if value is not None and math.isfinite(value) else otherwise


def _note(
    axes: Any, text: str, point: tuple[float, float], offset: tuple[float, float], colour: str = _INK
) -> None:
    axes.annotate(
        text, point, offset, textcoords="offset points", color=colour, fontsize=9, va="center", zorder=6,
        ha="left" if offset[0] > 0 else "right",
        arrowprops={"arrowstyle": "-", "color": colour, "linewidth": 0.7, "shrinkB": 0},
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5},
    )  # fmt: skip


def _clearance(axes: Any, case: Mapping[str, Any], x: float) -> None:
    bottom, clearance = -case["depth"], case["clearance"]
    colour = _ALARM if clearance < 0 else _INK
    axes.plot([x, x], [bottom, bottom + clearance], color=colour, marker="_", markersize=9, zorder=5)
    _note(axes, f"clearance {clearance:.2f} m", (x, bottom + min(clearance, 0)), (18, -14), colour)


def _finish(axes: Any, case: Mapping[str, Any], speed: str, across: str) -> None:
    status = case["status"]
    title = f"{speed} in {case['depth']:.4g} m of water"
    if status == "ok":
        axes.set_title(f"{title}: squat {case['squat']:.2f} m, clearance {case['clearance']:.2f} m")
        axes.legend(loc="upper right", frameon=False, fontsize=9, ncols=2)
    else:
        axes.set_title(
            f"{title}\nNo answer: {_NO_ANSWER.get(status, status.replace('_', ' '))}", color=_ALARM
        )
    axes.set(xlabel=across, ylabel="height above still water (m), exaggerated")
    axes.spines[["top", "right"]].set_visible(False)


def draw_section(case: Mapping[str, Any], figure: Any) -> None:
    """The channel's cross-section, with the midship section at rest and under way."""
    axes = figure.add_subplot()
    beam, draft, depth, slope = case["beam"], case["draft"], case["depth"], case["bank_slope"]
    squat, level = _value(case, "squat"), -_value(case, "drawdown")
    freeboard = 0.35 * draft
    floor, top = -1.2 * max(depth, draft + squat), 2.2 * freeboard
    toe = case["width"] / 2

    if toe < 10 * beam:
        crest = 0.4 * freeboard
        brink = toe + slope * (depth + crest)
        edge = 1.15 * max(brink, 0.75 * beam)
        x = [-edge, -brink, -toe, toe, brink, edge]
        bed = [crest, crest, -depth, -depth, crest, crest]
        across = f"across the channel (m); {2 * toe:.4g} m wide at the bottom"
    else:
        edge = 2 * beam
        x, bed = [-edge, edge], [-depth, -depth]
        across = "across the channel (m); " + (
            f"banks {2 * toe:.0f} m apart" if toe < math.inf else "open water"
        )
    axes.fill_between([-edge, edge], -depth, level, color=_WATER, linewidth=0)
    axes.axhline(level, color=_SURFACE, linewidth=1.2, zorder=1)
    axes.fill_between(x, floor, bed, facecolor=_GROUND, edgecolor=_INK, linewidth=0.8, zorder=2)

    half, bilge = beam / 2, 0.15 * min(draft, beam)
    side = [-half, -half, -half + bilge, half - bilge, half, half]
    height = [freeboard, bilge - draft, -draft, -draft, bilge - draft, freeboard]
    axes.fill(side, [z - squat for z in height], label="under way", **_UNDER_WAY)
    if case["status"] == "ok":
        axes.fill(side, height, label="at rest", **_AT_REST)
        _note(axes, f"squat {squat:.2f} m", (-half, freeboard - squat / 2), (-18, 14))
        _clearance(axes, case, 0.0)
        if level < -0.005:
            axes.axhline(0, color=_SURFACE, linewidth=0.8, linestyle=":", zorder=1)
            _note(axes, f"drawdown {-level:.2f} m", (1.1 * half, level), (14, -20), _SURFACE)
    axes.set(xlim=(-edge, edge), ylim=(floor, top))
    _finish(axes, case, f"{case['speed'] / KNOT:.3g} kn", across)


def draw_convoy(case: Mapping[str, Any], figure: Any) -> None:
    """The ship, or the pusher and her barges, from the side, with the bow to the right."""
    axes = figure.add_subplot()
    pusher, draft, depth = case["pusher_length"], case["draft"], case["depth"]
    pusher_draft = _value(case, "pusher_draft", draft)
    total, deck = pusher + case["length"], 0.3 * draft
    squat = _value(case, "squat")
    rake = 0.08 * case["length"]
    gap = rake if pusher > 0 and _value(case, "rake_gap", 1.0) else 0.0

    hulls = [
        [
            (pusher, deck),
            (pusher, -0.3 * draft),
            (pusher + gap / 2, -draft),
            (total - rake, -draft),
            (total, 0.0),
            (total, deck),
        ]
    ]
    if pusher > 0:
        hulls.append(
            [
                (0.0, deck),
                (0.0, -pusher_draft),
                (pusher - min(gap, pusher) / 2, -pusher_draft),
                (pusher, -0.3 * pusher_draft),
                (pusher, deck),
            ]
        )
    aft, fore = (0.35 * pusher, 0.8 * pusher) if pusher > 0 else (0.04 * total, 0.14 * total)
    hulls.append([(aft, deck), (aft, 2.6 * deck), (fore, 2.6 * deck), (fore, deck)])
    for index, hull in enumerate(hulls):
        x, z = zip(*hull, strict=True)
        # A straight keel whose stern squat is 1.2 times the mean, as in barge_stern_linear.
        sunk = [height - squat * (1 - along / (3 * total)) for along, height in hull]
        axes.fill(x, sunk, label=None if index else "under way", **_UNDER_WAY)
        if case["status"] == "ok":
            axes.fill(x, z, label=None if index else "at rest", **_AT_REST)

    ends = (-0.08 * total, 1.08 * total)
    floor = -1.25 * max(depth, max(draft, pusher_draft) + squat)
    axes.fill_between(ends, -depth, 0, color=_WATER, linewidth=0)
    axes.axhline(0, color=_SURFACE, linewidth=1.2, zorder=1)
    axes.fill_between(ends, floor, -depth, facecolor=_GROUND, edgecolor=_INK, linewidth=0.8, zorder=2)
    if case["status"] == "ok":
        linear = _value(case, "barge_stern_linear")
        _clearance(axes, case, pusher + gap / 2 if draft + linear > pusher_draft + squat else 0.0)
        _note(axes, f"stern squat {squat:.2f} m", (0.0, -0.6 * pusher_draft), (18, 0))
        if pusher > 0:
            _note(axes, f"barge's stern {linear:.2f} m", (pusher, deck - linear), (24, 32))
    axes.set(xlim=ends, ylim=(floor, 4.5 * deck))
    _finish(axes, case, f"{case['speed'] * 3.6:.3g} km/h", "distance from the stern (m)")
