"""The plan of the ship at her drift angle between the edges."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from kernels.constants import KNOT

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike, NDArray

_INK, _WATER, _LAND, _MOORED = "#1f2933", "#e3f0f8", "#d9cfbd", "#aab4be"
_SAFE, _UNSAFE, _WIND = "#2e7d4f", "#c0392b", "#1f6fb2"
_LABEL: dict[str, Any] = {
    "boxstyle": "round,pad=0.15",
    "facecolor": "white",
    "edgecolor": "none",
    "alpha": 0.85,
}


def _known(value: Any) -> bool:
    return value is not None and math.isfinite(value)


def _limiting_section(case: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """A route's limiting section: its name, and its values under the names that a single channel uses."""
    names = [record["name"] for record in case["route"]]
    name = case.get("limiting_section")
    if not isinstance(name, str):
        name = names[int(case["limiting_section"])] if _known(name) else names[0]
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


def _turned(points: ArrayLike, degrees: float) -> NDArray[np.float64]:
    sine, cosine = math.sin(math.radians(degrees)), math.cos(math.radians(degrees))
    return np.asarray(points) @ np.array([[cosine, sine], [-sine, cosine]])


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
    if case["walled"]:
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
        axes.text(0, middle, f"moored, beam {beam:g} m", ha="center", va="center", fontsize=8)
    if beam + gap > 0:
        axes.axhline(edge + inward * (beam + gap), color=_INK, linewidth=0.8, linestyle="--")
    return float(edge + inward * (beam + gap))


def _ship(
    axes: Axes, case: Mapping[str, Any], length: float, track: float, colour: str, reach: float
) -> None:
    drifts = _known(case.get("drift"))
    drift = case["drift"] if drifts else 0.0
    axes.axhline(track, color=_INK, linewidth=0.7, linestyle="-.")
    if _known(case.get("swept_width")):
        low, high = track - case["swept_width"] / 2, track + case["swept_width"] / 2
        axes.axhspan(low, high, color=colour, alpha=0.16, linewidth=0)
        _dimension(axes, 0.68 * reach, low, high, f"swept\n{case['swept_width']:.1f} m", 1)

    outline = _turned(_hull(length, case["beam"]), drift)
    style = "-" if drifts else "--"
    axes.fill(
        outline[:, 0], outline[:, 1] + track, facecolor="white", edgecolor=_INK, linestyle=style, zorder=3
    )
    helm = case.get("helm")
    words = [f"drift {drift:+.1f}°" if drifts else "no steady run"]
    if _known(helm):
        # Starboard helm swings the trailing edge to starboard. The blade is drawn oversize.
        stock = _turned([-length / 2, 0], drift)
        tip = stock + _turned([-0.08 * length, 0], drift - case["helm"])
        axes.plot([stock[0], tip[0]], [stock[1] + track, tip[1] + track], color=colour, linewidth=3, zorder=4)
        words.append(f"helm {abs(case['helm']):.1f}° to {'starboard' if case['helm'] >= 0 else 'port'}")
    axes.text(0, track, ", ".join(words), rotation=-drift, ha="center", va="center", fontsize=9, zorder=5)


def _wind(axes: Axes, case: Mapping[str, Any]) -> None:
    """A dial with the channel's axis to the right, and the wind blowing across it."""
    apparent = bool(case.get("wind_is_apparent"))
    angle = (case["wind_angle"] + 180) % 360 - 180
    turn = case["drift"] if apparent and _known(case.get("drift")) else 0.0
    circle = np.linspace(0, 2 * math.pi, 73)
    axes.plot(np.cos(circle), np.sin(circle), color=_MOORED, linewidth=1)
    axes.fill(*_turned(_hull(0.6, 0.16), turn).T, color=_INK)
    text = "calm"
    if case["wind_speed"] > 0:
        tail, head = _turned([[1.25, 0], [0.35, 0]], angle + turn)
        axes.annotate("", head, tail, arrowprops={"arrowstyle": "-|>", "color": _WIND, "linewidth": 2.5})
        side = "" if angle in (0, -180) else " to starboard" if angle > 0 else " to port"
        kind = "apparent wind" if apparent else "wind"
        text = f"{kind} {case['wind_speed']:.1f} m/s\nfrom {abs(angle):.0f}°{side}"
        if "wind_direction" in case:
            text += f"\n(compass {case['wind_direction'] % 360:03.0f}°)"
    axes.text(0, 1.4, text, ha="center", va="top", fontsize=9, color=_WIND)
    axes.set(xlim=(-1.4, 1.4), ylim=(1.4, -1.4), aspect="equal")
    axes.set_axis_off()


def _verdict(case: Mapping[str, Any]) -> str:
    if case.get("safe") == 1:
        return f"Safe, with a margin of {case['margin']:.1f} m"
    if not _known(case.get("helm")):
        return f"Not safe: {case['status'].replace('_', ' ')}"
    reasons = []
    if abs(case["helm"]) > case["helm_limit"]:
        reasons.append(f"helm over {case['helm_limit']:g}°")
    if case["margin"] < 0:
        reasons.append(f"{-case['margin'] / 2:.1f} m over the edge")
    return "Not safe: " + " and ".join(reasons)


def plan(case: Mapping[str, Any], figure: Figure) -> None:
    """The ship heading to the right, seen from above. Of a route, the limiting section."""
    place = ""
    if case.get("route"):
        name, case = _limiting_section(case)
        place = f"Limiting section {name}, heading {case['heading'] % 360:03.0f}°: "
    axes, dial = figure.subplots(1, 2, width_ratios=[5, 1])
    length = case["length_overall"] if _known(case.get("length_overall")) else case["length"]
    colour = _SAFE if case.get("safe") == 1 else _UNSAFE

    edges = [case["port_edge"], case["starboard_edge"]]
    lines = [*edges, *([case["track"]] if _known(case.get("track")) else [])]
    half = (case["swept_width"] if _known(case.get("swept_width")) else case["beam"]) / 2
    low, high = min(lines[0], lines[-1] - half), max(lines[1], lines[-1] + half * (len(lines) > 2))
    border = 0.06 * max(length, high - low)
    low, high = low - border, high + border
    reach = max(0.92 * length, 0.6 * (high - low))

    axes.set_facecolor(_WATER)
    port, starboard = _edge(axes, case, "port", reach, low), _edge(axes, case, "starboard", reach, high)
    _ship(axes, case, length, lines[2] if len(lines) > 2 else (port + starboard) / 2, colour, reach)
    _dimension(axes, -0.72 * reach, port, starboard, f"safe width\n{starboard - port:.1f} m", -1)
    axes.set(xlim=(-reach, reach), ylim=(high, low), aspect="equal")
    axes.set(xlabel="along the channel (m)", ylabel="to starboard of the axis (m)")
    water = f"{case['depth']:.1f} m of water" if _known(case["depth"]) else "deep water"
    axes.set_title(
        f"{_verdict(case)}\n{place}{case['speed'] / KNOT:.1f} kn in {water}", fontsize=11, color=colour
    )
    _wind(dial, case)
