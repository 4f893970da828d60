"""What a hull adds to the wreck's drawing: its profile, the water in it, and its shear and bending."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from kernels import salvage
from kernels.salvage._codes import CHECKS
from kernels.salvage._lines import PARTICULARS
from studies._drawing import known

TONNE_FORCE = 9806.65  # N
INK, WARNING = "#22282e", "#b3261e"
_FLOOD, _AIR, _CURVE = "#7fa9cc", "#ffffff", "#2a72a8"

Case = Mapping[str, Any]


def has_hull(case: Case) -> bool:
    return bool(case.get("offsets")) or known(case.get("hull_beam"))


def outline(case: Case) -> np.ndarray:
    """The profile in the hull's own axes: along the keel, and back along the deck."""
    if not case["offsets"]:
        length, height = case["hull_length"], case["hull_height"]
        return np.array([(0, 0), (length, 0), (length, height), (0, height)], dtype=float)
    x, z, y = (np.array(case["offsets"][part]) for part in ("stations", "waterlines", "half_breadths"))
    # The hull tapers to nothing at the first offset of 0 past it, so that offset belongs to the profile.
    solid = np.pad(y > 0, 1)
    inside = solid[1:-1, 1:-1] | solid[1:-1, :-2] | solid[1:-1, 2:]
    inside |= ~inside.any(axis=1, keepdims=True) & (solid[:-2, 1:-1] | solid[2:, 1:-1])
    x, inside = x[inside.any(axis=1)], inside[inside.any(axis=1)]
    keel, deck = z[inside.argmax(axis=1)], z[::-1][inside[:, ::-1].argmax(axis=1)]
    return np.concatenate([np.c_[x, keel], np.c_[x, deck][::-1]])


def _record(kind: Any, case: Case, prefix: str, **others: Any) -> Any:
    """A direct call's named tuple, from the case's inputs that start with `prefix`."""
    given = {field: case.get(prefix + field) for field in kind._fields}
    return kind(**{field: value for field, value in given.items() if value is not None} | others)


def curves_of(case: Case, trim: float, draft: float, aground: bool) -> salvage.HullCurves:
    groups = [
        _record(
            salvage.Group,
            case,
            f"{group['name']}_",
            number=case[f"{group['name']}_count"],
            trim_loss=group["trim_loss"],
        )
        for group in case["pontoons"]
    ]
    none = salvage.Group("side", 0, 0, 0, 1, 1, 0, 0, 0)
    sizes = [math.nan if case[name] is None else case[name] for name in PARTICULARS]
    hull = salvage.hull_table(
        salvage.Offsets(**case["offsets"]) if case["offsets"] else salvage.Particulars(*sizes),
        [_record(salvage.Compartment, case, f"{each['name']}_") for each in case["compartments"]],
        [_record(salvage.Weight, case, f"{each['name']}_") for each in case["weights"]],
        permeability=case["permeability"],
    )
    pontoons = salvage.pontoon_table(groups or [none], case["shape"])
    return salvage.hull_curves(_record(salvage.Wreck, case, ""), pontoons, hull, trim, draft, aground)


def _below(corners: np.ndarray, level: float) -> np.ndarray:
    """The part of a polygon below the height `level`."""
    kept = []
    for before, corner in zip(np.roll(corners, 1, axis=0), corners, strict=True):
        if (before[1] < level) != (corner[1] < level):
            kept.append(before + (corner - before) * (level - before[1]) / (corner[1] - before[1]))
        if corner[1] < level:
            kept.append(corner)
    return np.reshape(kept, (-1, 2))


def draw_water(
    axes: Any, case: Case, hull: np.ndarray, placed: Callable[[Any], np.ndarray], levels: np.ndarray
) -> None:
    """The placed outline `hull`, flooded to the sea's level, and each compartment flooded to its own."""
    (shell,) = axes.fill(*hull.T, facecolor=_AIR, zorder=2)
    axes.fill(*_below(hull, 0.0).T, facecolor=_FLOOD, zorder=2, label="water in the hull")
    keel, deck = outline(case)[:, 1].min(), outline(case)[:, 1].max()
    for record, level in zip(case["compartments"], levels, strict=True):
        space = _record(salvage.Compartment, case, f"{record['name']}_")
        bottom, top = np.fmax(space.bottom, keel), np.fmin(space.top, deck)
        corners = placed([(space.aft, bottom), (space.fore, bottom), (space.fore, top), (space.aft, top)])
        patches = axes.fill(*corners.T, facecolor=_AIR, zorder=3)
        patches += axes.fill(*_below(corners, level).T, facecolor=_FLOOD, zorder=3, gid=record["name"])
        patches += axes.fill(*corners.T, facecolor="none", edgecolor=INK, linewidth=0.8, zorder=4)
        for patch in patches:
            patch.set_clip_path(shell)
        if space.state == "blown":
            axes.plot(*placed((space.opening_x, space.opening_z)), "x", color=INK, ms=5, zorder=7)
    axes.fill(*hull.T, facecolor="none", edgecolor=INK, linewidth=1.4, zorder=4)


def _curve(axes: Any, x: np.ndarray, values: np.ndarray, limits: tuple[Any, Any], title: str) -> None:
    """One curve in tonnes, with its allowable values below and above zero where those are given."""
    axes.fill_between(x, values / TONNE_FORCE, color=_CURVE, alpha=0.2, linewidth=0)
    axes.plot(x, values / TONNE_FORCE, color=_CURVE, linewidth=1.4)
    axes.axhline(0, color=INK, linewidth=0.6)
    for side, limit in zip((-1, 1), limits, strict=True):
        if known(limit):
            axes.axhline(side * limit / TONNE_FORCE, color=WARNING, linewidth=0.8, linestyle="--")
    if not abs(values).max() > TONNE_FORCE:  # or rounding would fill the panel
        axes.set_ylim(-1, 1)
    axes.set_title(title, fontsize=9)
    axes.set_xlabel("x along the hull (m)", fontsize=9)
    axes.tick_params(labelsize=8)


def draw_curves(shear_axes: Any, bending_axes: Any, case: Case, curves: salvage.HullCurves) -> None:
    shear, sagging, hogging = (
        f"{round(max(peak, 0) / TONNE_FORCE):,}"
        for peak in (abs(curves.shear).max(), curves.bending.max(), -curves.bending.min())
    )
    allowed = case["allowable_shear"]
    _curve(shear_axes, curves.x, curves.shear, (allowed, allowed), f"Shear (tf)\ngreatest {shear}")
    _curve(
        bending_axes,
        curves.x,
        curves.bending,
        (case["allowable_hogging"], case["allowable_sagging"]),
        f"Bending (tf·m), sagging upwards\nsagging {sagging}, hogging {hogging}",
    )


def findings(case: Case) -> list[str]:
    """Lines for the title, if the case has a hull and an answer."""
    if not (known(case.get("gm_transverse")) and known(case.get("utilisation"))):
        return []
    check, share = CHECKS[int(case["governing_check"])], case["utilisation"]
    lines = [f"GM in heel {case['gm_transverse']:z.2f} m; {check} governs, at {share:.0%} of its limit"]
    unjudged = [load for load in ("shear", "sagging", "hogging") if not known(case[f"allowable_{load}"])]
    if not all(known(case[f"{group['name']}_allowable_sling_load"]) for group in case["pontoons"]):
        unjudged.append("slings")
    if unjudged:
        lines.append(f"No allowable load is given for: {', '.join(unjudged)}")
    return lines
