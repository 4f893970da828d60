"""The berth in profile, with its tanks, waterline and centres."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kernels import berth as kernels

_WATER, _LEVELLING, _SINKING, _STEEL = "#1f6fb2", "#7db7e0", "#2a9d8f", "#30343b"
_SHAPE = ("height", "width", "bottom_angle", "stern_angle", "bow_ratio")


def _inputs(case: Mapping[str, Any]) -> dict[str, Any]:
    inputs = {name: case[name] for name in (*_SHAPE, "water_density", "permeability", "fill_ratio")}
    if case["hull_density_fit"]:
        return inputs | {"hull_density": kernels.fitted_hull_density(kernels.berth(**inputs).hull_volume)}
    return inputs | {"hull_density": case["hull_density"]}


def _runs(case: Mapping[str, Any]) -> tuple[float, float]:
    """How far the bottom runs forward, and the stern aft, for each unit of rise."""
    return 1 / np.tan(np.radians(case["bottom_angle"])), np.tan(np.radians(case["stern_angle"]))


def _tank(case: Mapping[str, Any], berth: Mapping[str, float], level: float) -> tuple[Any, ...]:
    """The sinking tank up to `level`: heights, and the x of its two walls."""
    top = level * (1 - 1e-12)  # rounding must not put the last level beyond the full tank
    levels = np.unique(np.append(np.linspace(0, top, 81), np.fmin(berth["level_junction"], top)))
    walls = kernels.berth_tank(levels, **_inputs(case))
    return berth["tank_y"] + levels, berth["tank_x"] + walls.left_wall, berth["tank_x"] + walls.right_wall


def _draw_hull(case: Mapping[str, Any], figure: Any) -> Any:
    axes = figure.add_subplot()
    (c, t), height = _runs(case), case["height"]
    knuckle = case["bow_ratio"] * height
    x, y = [0, c * knuckle, c * knuckle, -t * height], [0, knuckle, height, height]
    axes.fill(x, y, facecolor="#f1efe9", zorder=2)
    axes.fill(x, y, fill=False, edgecolor=_STEEL, linewidth=1.8, zorder=5)
    margin = 0.06 * (x[1] - x[3])
    axes.set(xlim=(x[3] - margin, x[1] + margin), ylim=(-0.15 * height, 1.15 * height), aspect="equal")
    axes.set(xlabel="forward of the lowest point (m)", ylabel="height (m)")
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def _draw_tanks(case: Mapping[str, Any], berth: Mapping[str, float], draft: float, axes: Any) -> None:
    (c, t), height, wall = _runs(case), case["height"], berth["wall"]
    axes.axhspan(-height, draft, color=_WATER, alpha=0.08, linewidth=0)
    axes.axhline(draft, color=_WATER, linewidth=1, zorder=6, label=f"waterline,\ndraft {draft:.3f} m")

    fill = case["fill_ratio"] * height
    foot = wall / c if wall >= 0 else -wall / t
    corners = [(0, 0)] * int(wall > 0) + [(wall, foot), (wall, fill), (-t * fill, fill)]
    label = f"levelling tank,\nwall at {wall:.3f} m"
    axes.fill(*np.transpose(corners), facecolor=_LEVELLING, zorder=3, label=label)
    axes.plot([wall, wall], [foot, height], color=_STEEL, linewidth=1.2, zorder=5)

    if np.isfinite(berth["level_full"]):
        y, left, right = _tank(case, berth, berth["level_full"])
        label = f"sinking tank,\nholds {berth['tank_volume']:.4g} m³"
        axes.fill_betweenx(y, left, right, facecolor=_SINKING, alpha=0.15, zorder=3, label=label)
        axes.plot([*left[::-1], *right, left[-1]], [*y[::-1], *y, y[-1]], color=_SINKING, zorder=4)
        point = (berth["tank_x"], berth["tank_y"])
        axes.plot(*point, ".", color=_STEEL, zorder=7)
        axes.annotate("O₁", point, (3, -12), textcoords="offset points", zorder=7)


def _stability(case: Mapping[str, Any], name: str) -> str:
    height = case[f"gm_{name}_fluid"]
    if case.get("at_limit") and abs(height) < 0.0005:
        return "0.000 m (at the limit)"
    return f"{height:.3f} m (unstable)" if height < 0 else f"{height:.3f} m"


def _finish(axes: Any, heading: str, case: Mapping[str, Any]) -> None:
    # The two centres are on one vertical and may be close, so their letters stand on opposite sides.
    for letter, centre, face, side in (("G", "gravity", _STEEL, 10), ("B", "buoyancy", "white", -10)):
        x, y = case[f"{centre}_x"], case[f"{centre}_y"]
        label = f"{letter}, centre of {centre}\n({x:.3f}, {y:.3f})"
        axes.plot(x, y, "o", color=_STEEL, markerfacecolor=face, markersize=6, zorder=7, label=label)
        axes.annotate(
            letter, (x, y), (side, 0), textcoords="offset points", ha="center", va="center", zorder=7
        )
    axes.set_title(
        f"{heading}\nGM with free surfaces: {_stability(case, 'transverse')} in heel, "
        f"{_stability(case, 'longitudinal')} in trim",
        fontsize=11,
    )
    axes.figure.legend(loc="outside right center", frameon=False, fontsize=8, labelspacing=0.9)


def draw_berth(case: Mapping[str, Any], figure: Any) -> None:
    axes = _draw_hull(case, figure)
    if case["status"] != "ok":
        axes.set_title(f"No answer: {case['status'].replace('_', ' ')}")
        return
    _draw_tanks(case, case, case["draft"], axes)
    _finish(axes, "Levelled, with the sinking tank empty", case)


def draw_tank(case: Mapping[str, Any], figure: Any) -> None:
    axes = _draw_hull(case, figure)
    berth = kernels.berth(**_inputs(case))._asdict()
    if case["status"] != "ok":
        if np.isfinite(berth["wall"]):
            _draw_tanks(case, berth, berth["draft"], axes)
        axes.set_title(f"No answer at level {case['level']:.3g} m: {case['status'].replace('_', ' ')}")
        return
    _draw_tanks(case, berth, case["draft"], axes)
    y, left, right = _tank(case, berth, case["level"])
    label = f"water in it,\n{case['volume']:.4g} m³"
    axes.fill_betweenx(y, left, right, facecolor=_SINKING, alpha=0.5, linewidth=0, zorder=3, label=label)
    _finish(axes, f"Sinking tank filled to {case['level']:.3g} m", case)
