"""The plan of the ship at her drift angle between the edges."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from kernels.constants import KNOT
from studies._drawing import known, shortened, turned

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import NDArray

_INK, _WATER, _LAND, _MOORED = "#1f2933", "#e3f0f8", "#d9cfbd", "#aab4be"
_SAFE, _UNSAFE, _WIND, _CURRENT = "#2e7d4f", "#c0392b", "#1f6fb2", "#8a5a14"
_LABEL: dict[str, Any] = {
    "boxstyle": "round,pad=0.15",
    "facecolor": "white",
    "edgecolor": "none",
    "alpha": 0.85,
}


def _limiting_section(case: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """A route's limiting section: its name, and its values under the names that a single channel uses."""
    names = [record["name"] for record in case["route"]]
    name = case.get("limiting_section")
    if not isinstance(name, str):
        name = names[int(case["limiting_section"])] if known(name) else names[0]
    elif name not in names:
        name = names[0]
    own = {key.removeprefix(f"{name}_"): value for key, value in case.items() if key.startswith(f"{name}_")}
    section = {**case, **own}
    section["depth"] += case["tide"]
    section["wind_angle"] = case["wind_direction"] - section["heading"]
    return name, section


def _hull(length: float, beam: float) -> NDArray[np.float64]:
    """An outline about the origin, with the bow towards +x."""
    bow = np.linspace(0, 1, 16)
    along = np.r_[-0.5, -0.42, 0.28 + 0.22 * bow] * length
    across = np.r_[0.38, 0.5, 0.5 * (1 - bow**2.2)] * beam
    return np.c_[np.r_[along, along[::-1]], np.r_[across, -across[::-1]]]


def _dimension(axes: Axes, x: float, low: float, high: float, text: str, side: int) -> None:
    axes.annotate("", (x, low), (x, high), arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0})
    axes.annotate(
        text,
        (x, (low + high) / 2),
        (5 * side, 0),
        textcoords="offset points",
        ha="left" if side > 0 else "right",
        va="center",
        fontsize=9,
        bbox=_LABEL,
    )


def _edge(axes: Axes, case: Mapping[str, Any], side: str, reach: float, beyond: float) -> float:
    """Draw one side of the channel with its moored ship, and return its safe edge."""
    edge, inward = case[f"{side}_edge"], 1 if side == "port" else -1
    walled = case.get(f"{side}_walled")
    if case["walled"] if walled is None else walled:
        axes.fill_between([-reach, reach], edge, beyond, facecolor=_LAND, hatch="//", edgecolor="#b8ab93")
        axes.axhline(edge, color=_INK, linewidth=1.5)
    else:
        buoys = np.linspace(-0.92 * reach, 0.92 * reach, 7)
        axes.axhline(edge, color=_INK, linewidth=0.8, linestyle=":")
        axes.plot(buoys, np.full(7, edge), "s" if side == "port" else "^", color=_INK, markersize=6)

    beam, gap = case.get(f"{side}_moored_beam", 0), case.get(f"{side}_fender_gap", 0)
    if beam > 0:
        middle = edge + inward * (gap + beam / 2)
        outline = _hull(min(6.5 * beam, 1.2 * reach), beam)
        axes.fill(outline[:, 0], outline[:, 1] + middle, facecolor=_MOORED, edgecolor=_INK, linewidth=0.8)
        # The two sides' labels start from the middle and run opposite ways, so they cannot meet.
        align = "right" if side == "port" else "left"
        axes.text(0, middle, f" moored, {beam:.3g} m ", ha=align, va="center", fontsize=8)
    if beam + gap > 0:
        axes.axhline(edge + inward * (beam + gap), color=_INK, linewidth=0.8, linestyle="--")
    return float(edge + inward * (beam + gap))


def _crab_angle(case: Mapping[str, Any]) -> float:
    """How far she heads into the current, in degrees; 0 if she cannot."""
    across = case["current_speed"] * math.sin(math.radians(case["current_angle"]))
    return math.degrees(math.asin(across / case["speed"])) if abs(across) < case["speed"] else 0.0


def _heading(case: Mapping[str, Any]) -> float:
    """Where her bow points, in degrees to starboard of the axis; 0 without a steady run."""
    return float(case["drift"] + _crab_angle(case)) if known(case.get("drift")) else 0.0


def _ship(
    axes: Axes, case: Mapping[str, Any], length: float, track: float, colour: str, reach: float
) -> None:
    heading = _heading(case)
    axes.axhline(track, color=_INK, linewidth=0.7, linestyle="-.")
    if known(case.get("swept_width")):
        low, high = track - case["swept_width"] / 2, track + case["swept_width"] / 2
        axes.axhspan(low, high, color=colour, alpha=0.16, linewidth=0)
        _dimension(axes, 0.68 * reach, low, high, f"swept\n{case['swept_width']:.1f} m", 1)

    outline = turned(_hull(length, case["beam"]), heading)
    style = "-" if known(case.get("drift")) else "--"
    axes.fill(
        outline[:, 0], outline[:, 1] + track, facecolor="white", edgecolor=_INK, linestyle=style, zorder=3
    )
    if known(case.get("helm")):
        # Starboard helm swings the trailing edge to starboard. The blade is drawn oversize.
        stock = turned([-length / 2, 0], heading)
        tip = stock + turned([-0.08 * length, 0], heading - case["helm"])
        axes.plot([stock[0], tip[0]], [stock[1] + track, tip[1] + track], color=colour, linewidth=3, zorder=4)


def _coming_from(angle: float) -> str:
    angle = (angle + 180) % 360 - 180
    if angle in (0, -180):
        return "from astern" if angle else "from ahead"
    return f"from {abs(angle):.0f}° to {'starboard' if angle > 0 else 'port'}"


def _dial(axes: Axes, case: Mapping[str, Any]) -> None:
    """The wind and the current crossing a dial whose right is ahead, with the run in words below it."""

    def arrow(angle: float, colour: str) -> None:
        tail, head = turned([[1.25, 0], [0.4, 0]], angle)
        axes.annotate("", head, tail, arrowprops={"arrowstyle": "-|>", "color": colour, "linewidth": 2.5})

    circle = np.linspace(0, 2 * math.pi, 73)
    axes.plot(np.cos(circle), np.sin(circle), color=_MOORED, linewidth=1)
    axes.fill(*turned(_hull(0.6, 0.16), _heading(case)).T, color=_INK)

    lines = [("calm", _WIND)]
    if case["wind_speed"] > 0:
        apparent = bool(case.get("wind_is_apparent"))
        arrow(case["wind_angle"] + (_heading(case) if apparent else 0.0), _WIND)
        kind = "apparent wind" if apparent else "wind"
        lines = [(f"{kind} {case['wind_speed']:.1f} m/s", _WIND), (_coming_from(case["wind_angle"]), _WIND)]
        if "wind_direction" in case:
            lines.append((f"(compass {case['wind_direction'] % 360:03.0f}°)", _WIND))
    if case["current_speed"] > 0:
        arrow(case["current_angle"], _CURRENT)
        lines.append((f"current {case['current_speed'] / KNOT:.1f} kn", _CURRENT))
        lines.append((_coming_from(case["current_angle"]), _CURRENT))
    lines += [(text, _INK) for text in _steering(case)]
    for row, (text, colour) in enumerate(lines):
        axes.text(0, 1.5 + 0.36 * row, text, ha="center", va="top", fontsize=9, color=colour)
    axes.set(xlim=(-1.6, 1.6), ylim=(1.6 + 0.36 * len(lines), -1.4), aspect="equal")
    axes.set_axis_off()


def _steering(case: Mapping[str, Any]) -> list[str]:
    if not known(case.get("drift")):
        return ["no steady run"]
    lines = [f"drift {case['drift']:+.1f}°"]
    if abs(crab := _crab_angle(case)) >= 0.05:
        lines.append(f"crab angle {crab:+.1f}°")
    if known(case.get("helm")):
        lines.append(f"helm {abs(case['helm']):.1f}° to {'starboard' if case['helm'] >= 0 else 'port'}")
    elif known(case.get("tug_force")):
        lines.append(f"rudder lacks {case['tug_force'] / 1000:,.0f} kN")
    return lines


def _verdict(case: Mapping[str, Any]) -> tuple[str, str]:
    """The verdict in words, and its colour. At a limit, rounding decides which side a case falls on."""
    at_limit = case.get("at_limit")
    if not known(case.get("helm")):
        reason = case["status"].replace("_", " ")
        return (f"At the limit: {reason}", _INK) if at_limit else (f"Not safe: {reason}", _UNSAFE)
    slack = 0.005 if at_limit else 0.0
    reasons = []
    if abs(case["helm"]) > case["helm_limit"] + slack:
        reasons.append(f"helm over {case['helm_limit']:g}°")
    if case["margin"] < -slack:
        reasons.append(f"{-case['margin'] / 2:.1f} m over the edge")
    if "over_critical_speed" in case["flags"]:
        reasons.append("at or over the critical speed" if at_limit else "over the critical speed")
    if reasons:
        return "Not safe: " + ", ".join(reasons), _UNSAFE
    return ("At the limit", _INK) if at_limit else (f"Safe, with a margin of {case['margin']:.1f} m", _SAFE)


def plan(case: Mapping[str, Any], figure: Figure) -> None:
    """The ship heading to the right, seen from above. Of a route, the limiting section."""
    place = ""
    if case.get("route"):
        name, case = _limiting_section(case)
        place = f"Limiting section {shortened(name, 30)}, heading {case['heading'] % 360:03.0f}°: "
    axes, dial = figure.subplots(1, 2, width_ratios=[4.2, 1])
    length = case["length_overall"] if known(case.get("length_overall")) else case["length"]
    verdict, colour = _verdict(case)

    edges = [case["port_edge"], case["starboard_edge"]]
    lines = [*edges, *([case["track"]] if known(case.get("track")) else [])]
    half = (case["swept_width"] if known(case.get("swept_width")) else case["beam"]) / 2
    low, high = min(lines[0], lines[-1] - half), max(lines[1], lines[-1] + half * (len(lines) > 2))
    reach = max(0.92 * length, 1.1 * (high - low))
    border = max(0.06 * reach, (0.5 * reach - (high - low)) / 2)
    low, high = low - border, high + border

    axes.set_facecolor(_WATER)
    port, starboard = _edge(axes, case, "port", reach, low), _edge(axes, case, "starboard", reach, high)
    _ship(axes, case, length, lines[2] if len(lines) > 2 else (port + starboard) / 2, colour, reach)
    _dimension(axes, -0.72 * reach, port, starboard, f"safe width\n{starboard - port:.1f} m", -1)
    axes.set(xlim=(-reach, reach), ylim=(high, low), aspect="equal")
    axes.set(xlabel="along the channel (m)", ylabel="to starboard of the axis (m)")
    water = f"{case['depth']:.1f} m of water" if known(case["depth"]) else "deep water"
    axes.set_title(f"{verdict}\n{place}{case['speed'] / KNOT:.1f} kn in {water}", fontsize=11, color=colour)
    _dial(dial, case)
