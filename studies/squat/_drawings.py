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
    "impossible_hull": "no hull has these coefficients and centres",
    "critical_speed": "at or above the critical speed",
}
_AT_REST = {"fill": False, "edgecolor": _INK, "linestyle": "--", "linewidth": 0.9, "zorder": 4}
_UNDER_WAY = {"facecolor": _HULL, "edgecolor": _INK, "zorder": 3}


def _value(case: Mapping[str, Any], name: str, otherwise: float = 0.0) -> float:
    value = case.get(name)
    return float(value) if value is not None and math.isfinite(value) else otherwise


def _metres(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f} m"  # adding 0.0 turns −0.00 into 0.00


def _note(
    axes: Any, text: str, point: tuple[float, float], place: tuple[float, float], colour: str = _INK
) -> None:
    """A label with a line to `point`. Each has its own `place`, in shares of the axes, so none overlap."""
    axes.annotate(
        text, point, place, textcoords="axes fraction", color=colour, fontsize=9, ha="center", va="center",
        zorder=6, arrowprops={"arrowstyle": "-", "color": colour, "linewidth": 0.7, "shrinkB": 0},
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5},
    )  # fmt: skip


def _heights(axes: Any, lowest: float, highest: float) -> float:
    """Leave room for labels above and below the sketch, and return the height of its lower edge."""
    room = 0.2 * (highest - lowest)
    axes.set_ylim(lowest - room, highest + room)
    return lowest - room


def _clearance(axes: Any, case: Mapping[str, Any], x: float, place: float) -> None:
    bottom, clearance = -case["depth"], case["clearance"]
    text, colour = f"clearance {_metres(clearance)}", _INK
    if case.get("at_limit") and abs(clearance) < 0.005:
        text += ", at the limit"
    elif clearance < 0:
        text, colour = text + ": she touches", _ALARM
    axes.plot([x, x], [bottom, bottom + clearance], color=colour, marker="_", markersize=9, zorder=5)
    _note(axes, text, (x, bottom + min(clearance, 0)), (place, 0.06), colour)


def _finish(axes: Any, case: Mapping[str, Any], speed: str, across: str) -> None:
    status = case["status"]
    title = f"{speed} in {case['depth']:.4g} m of water"
    if status == "ok":
        title += f": squat {_metres(case['squat'])}, clearance {_metres(case['clearance'])}"
        if "bow_squat" in case:
            title += (
                f"\nBest estimate by slender-body theory: {_metres(case['bow_squat'])} at the bow, "
                f"{_metres(case['stern_squat'])} at the stern"
            )
        axes.set_title(title)
        axes.legend(loc="upper center", frameon=False, fontsize=9, ncols=2)
    else:
        axes.set_title(
            f"{title}\nNo answer: {_NO_ANSWER.get(status, status.replace('_', ' '))}", color=_ALARM
        )
    axes.set(xlabel=across, ylabel="height above still water (m), exaggerated")
    axes.spines[["top", "right"]].set_visible(False)


def _bed(case: Mapping[str, Any], crest: float) -> tuple[list[float], list[float], str]:
    """The points of the bed from side to side, and words for it. A canal's banks rise to `crest`."""
    beam, depth, offset, toe = case["beam"], case["depth"], _value(case, "offset"), case["width"] / 2
    if toe - abs(offset) >= 10 * beam:
        words = f"banks {2 * toe:.0f} m apart" if toe < math.inf else "open water"
        return [offset - 2 * beam, offset + 2 * beam], [-depth, -depth], words
    words, height = f"{2 * toe:.4g} m wide at the bottom", _value(case, "bank_height", math.inf)
    if height < depth:
        words, crest = f"a trench {words}, with banks {height:.3g} m high", height - depth
    brink = toe + case["bank_slope"] * (depth + crest)
    edge = 1.15 * max(brink, abs(offset) + 0.75 * beam)
    return [-edge, -brink, -toe, toe, brink, edge], [crest, crest, -depth, -depth, crest, crest], words


def draw_section(case: Mapping[str, Any], figure: Any) -> None:
    """The channel's cross-section, with the midship section at rest and under way."""
    axes = figure.add_subplot()
    beam, draft, depth, offset = case["beam"], case["draft"], case["depth"], _value(case, "offset")
    squat, level = _value(case, "squat"), -_value(case, "drawdown")
    freeboard = 0.35 * draft
    floor = _heights(axes, -max(depth, draft + squat), freeboard)

    x, bed, words = _bed(case, 0.4 * freeboard)
    axes.fill_between([x[0], x[-1]], -depth, level, color=_WATER, linewidth=0)
    axes.axhline(level, color=_SURFACE, linewidth=1.2, zorder=1)
    axes.fill_between(x, floor, bed, facecolor=_GROUND, edgecolor=_INK, linewidth=0.8, zorder=2)

    left, right, bilge = offset - beam / 2, offset + beam / 2, 0.15 * min(draft, beam)
    side = [left, left, left + bilge, right - bilge, right, right]
    height = [freeboard, bilge - draft, -draft, -draft, bilge - draft, freeboard]
    axes.fill(side, [z - squat for z in height], label="under way", **_UNDER_WAY)
    if case["status"] == "ok":
        axes.fill(side, height, label="at rest", **_AT_REST)
        _note(axes, f"squat {_metres(squat)}", (left, freeboard - squat / 2), (0.2, 0.92))
        _clearance(axes, case, offset, 0.65)
        if level < -0.005:
            axes.axhline(0, color=_SURFACE, linewidth=0.8, linestyle=":", zorder=1)
            _note(axes, f"drawdown {_metres(-level)}", (right + 0.05 * beam, level), (0.82, 0.92), _SURFACE)
    axes.set_xlim(x[0], x[-1])
    _finish(axes, case, f"{case['speed'] / KNOT:.3g} kn", f"across the channel (m); {words}")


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
    floor = _heights(axes, -max(depth, max(draft, pusher_draft) + squat), 2.6 * deck)
    axes.fill_between(ends, -depth, 0, color=_WATER, linewidth=0)
    axes.axhline(0, color=_SURFACE, linewidth=1.2, zorder=1)
    axes.fill_between(ends, floor, -depth, facecolor=_GROUND, edgecolor=_INK, linewidth=0.8, zorder=2)
    if case["status"] == "ok":
        linear = _value(case, "barge_stern_linear")
        _clearance(axes, case, pusher + gap / 2 if draft + linear > pusher_draft + squat else 0.0, 0.35)
        _note(axes, f"stern squat {_metres(squat)}", (0.0, deck - squat), (0.11, 0.93))
        if pusher > 0:
            _note(axes, f"barge's stern {_metres(linear)}", (pusher, deck - linear), (0.6, 0.8))
    axes.set_xlim(ends)
    _finish(axes, case, f"{case['speed'] * 3.6:.3g} km/h", "distance from the stern (m)")
