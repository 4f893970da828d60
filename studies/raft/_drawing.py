"""The raft's speed against the distance run, stage by stage."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kernels.raft._steps import slowing

_STAGES = (
    ("cables run out", "#8a8f98"),
    ("brake anchors dig in", "#d08b26"),
    ("faster than the river", "#1f6fb2"),
    ("slower than the river", "#2a9d8f"),
    ("holding anchors dig in", "#b5432f"),
)


def _curve(case: Mapping[str, Any], stage: int) -> tuple[np.ndarray, np.ndarray]:
    """Distances from the start of a stage, and the speeds there."""
    current, drop, dug_in = case["current"], case["drop_speed"], case["speed_2"]
    start, end = (
        (case["speed_1"], case["speed_1"]),
        (case["speed_1"], dug_in),
        (dug_in, max(current, drop)),
        (min(dug_in, current), drop),
        (min(dug_in, drop), 0.0),
    )[stage - 1]
    share = np.linspace(0, 1, 201)
    if stage not in (3, 4):  # an even deceleration
        return share * case[f"distance_{stage}"], np.sqrt((1 - share) * start**2 + share * end**2)
    mass = case["moving_mass_fast" if stage == 3 else "moving_mass_slow"]
    force = case["braking_force"] - case["driving_force"]
    speeds = start + share * (end - start)
    along = [slowing(mass, case["resistance"], force, current, start, speed)[0] for speed in speeds]
    return np.array(along), speeds


def draw_stop(case: Mapping[str, Any], figure: Any) -> None:
    axes = figure.add_subplot()
    axes.set(xlabel="distance from letting go the brake anchors (m)", ylabel="speed over ground (m/s)")
    axes.spines[["top", "right"]].set_visible(False)
    for name, words in (("current", "current"), ("drop_speed", "holding anchors bite")):
        axes.axhline(case[name], color="0.4", linewidth=0.8, linestyle="--")
        label = f"{words}, {case[name]:.3g} m/s"
        axes.text(0.005, case[name], label, transform=axes.get_yaxis_transform(), va="bottom", size=8)
    if case["status"] != "ok":
        axes.set(title=f"No stop: {case['status'].replace('_', ' ')}", xticks=[])
        axes.set_ylim(0, 1.5 * max(case["current"], case["drop_speed"]))
        return

    run = 0.0
    for stage, (words, colour) in enumerate(_STAGES, 1):
        distance, time = case[f"distance_{stage}"], case[f"time_{stage}"]
        if distance > 0:
            along, speeds = _curve(case, stage)
            label = f"{stage}. {words}: {distance:.0f} m, {time:.0f} s"
            axes.plot(run + along, speeds, color=colour, linewidth=2, label=label)
            axes.fill_between(run + along, speeds, color=colour, alpha=0.15, linewidth=0)
        run += distance
    drop = case["drop_distance"]
    label = f"let go the holding anchors at {drop:.0f} m"
    axes.plot(drop, 0, "^", color="black", clip_on=False, label=label)

    fastest = max(case["speed_1"], case["speed_2"], case["current"], case["drop_speed"])
    axes.set(xlim=(min(drop, 0), 1.03 * run), ylim=(0, 1.4 * fastest))
    axes.legend(loc="upper right", frameon=False, fontsize=8)
    bound = "at most " if "stops_early" in case["flags"] else ""
    axes.set_title(
        f"Stops in {bound}{run:.0f} m and {case['time'] / 60:.1f} min; "
        f"anchors: {case['brake_anchors']:.0f} brake, {case['hold_anchors']:.0f} holding"
    )
