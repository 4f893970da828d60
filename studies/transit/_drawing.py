"""The route's profile: the bed, the water level as the ship passes, and her keel."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kernels.constants import KNOT
from kernels.transit import _passage as passage
from kernels.transit._tide import lowest_level
from studies.transit._tide_table import Tide

_WATER, _SURFACE, _GROUND, _INK, _ALARM = "#d6e9f5", "#2b7bb9", "#c9b79c", "#22303c", "#c0392b"
_LETTERS_ACROSS = 105  # of the labels' size, that fit the width of the axes
_LONGEST_NAME = 28
_NO_ANSWER = {
    "aground": "aground in {}",
    "does_not_fit": "she does not fit {}",
    "critical_speed": "at or above the critical speed in {}",
    "no_tide": "the tide table does not cover the transit",
    "no_headway": "she makes no headway",
}


@dataclass(frozen=True)
class _Section:
    name: str
    start: float  # km
    end: float
    bed: float  # m over chart datum, as are the others; NaN where there is no answer
    level: float
    keel: float
    clearance: float


def _sections(case: Mapping[str, Any], tide: Tide) -> list[_Section]:
    departure = (np.datetime64(case["departure"]) - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    waterplane = case["waterplane_coefficient"] or passage.usual_waterplane(case["block_coefficient"])
    draft = passage.draft_in_water(
        case["draft"], case["water_density"], case["block_coefficient"], waterplane
    )
    sections, start, entry = [], 0.0, 0.0
    for record in case["route"]:
        name = record["name"]
        distance, depth, limit, current, lag = (
            case[f"{name}_{field}"] for field in ("distance", "depth", "speed_limit", "current", "tide_lag")
        )
        leaving = passage.leg(entry, case["speed"], limit, current, distance)[1]
        times = passage.at_gauge(departure, entry, leaving, lag)
        level = lowest_level(tide.table, *times, tide.longest_step, float(tide.highs_and_lows))[0]
        level += case["tide_error"]
        clearance = case.get(f"{name}_clearance", math.nan)
        keel = level - draft if math.isnan(clearance) else clearance - depth
        shown = name.replace("_", " ")
        shown = shown if len(shown) <= _LONGEST_NAME else f"{shown[: _LONGEST_NAME - 1]}…"
        sections.append(_Section(shown, start, start + distance / 1000, -depth, level, keel, clearance))
        start, entry = sections[-1].end, leaving
    return sections


def _verdict(case: Mapping[str, Any], limiting: _Section | None) -> str:
    name = limiting.name if limiting else ""
    if case["status"] != "ok":
        return "No answer: " + _NO_ANSWER.get(case["status"], case["status"].replace("_", " ")).format(name)
    required = case["clearance"] - case["margin"]
    word = "At the limit" if case.get("at_limit") else "Safe" if case["safe"] else "Not safe"
    return f"{word}: {_metres(case['clearance'])} of clearance in {name}, and {_metres(required)} required"


def _metres(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f} m"  # adding 0.0 turns −0.00 into 0.00


def draw_profile(case: Mapping[str, Any], figure: Any) -> None:
    tide = Tide.of(case["tide"])
    sections = _sections(case, tide)
    place = case.get("limiting_section", math.nan)
    limiting = None if math.isnan(place) else sections[int(place)]
    x = [end for each in sections for end in (each.start, each.end)]
    bed, level, keel = (
        np.repeat([getattr(each, name) for each in sections], 2) for name in ("bed", "level", "keel")
    )
    lowest, highest = np.nanmin([*bed, *keel]), np.nanmax([*bed, *level, 0.0])
    room = 0.2 * max(highest - lowest, 1.0)

    axes = figure.subplots()
    axes.fill_between(x, lowest - room, bed, color=_GROUND, linewidth=0, label="Bed")
    axes.fill_between(x, bed, np.maximum(level, bed), color=_WATER, linewidth=0)
    axes.axhline(0, color=_INK, linewidth=0.6, linestyle=":", label="Chart datum")
    axes.plot(x, level, color=_SURFACE, linewidth=1.6, label="Lowest level as she passes")
    axes.plot(x, keel, color=_INK, linewidth=1.6, label="Keel, with squat and allowances")
    if case["status"] == "ok":
        required = bed + case["clearance"] - case["margin"]
        axes.plot(x, required, color=_ALARM, linewidth=0.9, linestyle="--", label="Required clearance")
    if limiting:
        axes.axvspan(limiting.start, limiting.end, color=_INK, alpha=0.07, linewidth=0)
    for each in sections:
        _label(axes, each, x[-1], lowest - room / 2)
    axes.set(xlim=(0, x[-1]), ylim=(lowest - room, highest + room / 2))
    axes.set(xlabel="Distance along the route (km)", ylabel="Height over chart datum (m)")

    failed = not case.get("at_limit") and not case["safe"]
    start = f"Departure {case['departure']} ({tide.time_zone}), at {case['speed'] / KNOT:.3g} kn"
    axes.set_title(f"{start}\n{_verdict(case, limiting)}", fontsize=11, color=_ALARM if failed else _INK)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=5, fontsize=8, frameon=False)


def _label(axes: Any, section: _Section, length: float, height: float) -> None:
    """A section's name and clearance under its bed, as far as they fit its length."""
    letters = int(_LETTERS_ACROSS * (section.end - section.start) / length) - 1
    lines = [section.name, "" if math.isnan(section.clearance) else _metres(section.clearance)]
    if len(lines[0]) > letters > 5:
        lines[0] = f"{lines[0][: letters - 1]}…"
    text = "\n".join(line for line in lines if 0 < len(line) <= letters)
    axes.axvline(section.end, color="white", linewidth=0.6)
    if text:
        axes.text((section.start + section.end) / 2, height, text, ha="center", va="center", fontsize=8)
