"""The raft's speed against the distance run: the full stop stage by stage, and the paper's beside it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from kernels._direct import on_arrays
from kernels.raft._last_stage import AT_REST, digging_in, start_of_stage
from kernels.raft._stages import slowing, speed_after_digging

_STAGES = (
    ("cables run out", "#8a8f98"),
    ("brake anchors dig in", "#d08b26"),
    ("faster than the river", "#1f6fb2"),
    ("slower than the river", "#2a9d8f"),
    ("holding anchors dig in", "#b5432f"),
)
_SHARES = np.linspace(0, 1, 201)


class _Stage(NamedTuple):
    along: np.ndarray  # distances from the stage's start
    speeds: np.ndarray
    time: float


def _even(distance: float, start: float, end: float) -> _Stage:
    """A stage with an even deceleration."""
    speeds = np.sqrt((1 - _SHARES) * start**2 + _SHARES * end**2)
    return _Stage(_SHARES * distance, speeds, 2 * distance / (start + end) if distance else 0.0)


def _dragging(case: Mapping[str, Any], mass: float, hold: float, start: float, end: float) -> _Stage:
    """A stage in which the anchors hold with the steady force `hold`."""
    speeds, force = start + _SHARES * (end - start), hold - case["driving_force"]
    along, times = on_arrays(slowing)(mass, case["resistance"], force, case["current"], start, speeds)
    return _Stage(along, speeds, times[-1])


def _first_stages(case: Mapping[str, Any], mass: float, dug_in: float) -> list[_Stage]:
    current, drop, braking = case["current"], case["drop_speed"], case["braking_force"]
    return [
        _even(case["distance_1"], case["speed_1"], case["speed_1"]),
        _even(case["distance_2"], case["speed_1"], dug_in),
        _dragging(case, mass, braking, dug_in, max(current, drop)),
        _dragging(case, case["moving_mass_slow"], braking, min(dug_in, current), drop),
    ]


def _papers_stop(case: Mapping[str, Any]) -> list[_Stage]:
    last = _even(case["distance_5"], min(case["speed_2"], case["drop_speed"]), 0.0)
    return [*_first_stages(case, case["moving_mass_fast"], case["speed_2"]), last]


def _full_stop(case: Mapping[str, Any]) -> list[_Stage]:
    fast, current, resistance = case["moving_mass_full"], case["current"], case["resistance"]
    push, braking, holding = case["driving_force"], case["braking_force"], case["holding_force"]
    dug_in = on_arrays(speed_after_digging)(
        fast, case["speed_1"], current, resistance, braking, push, case["brake_dig_length"]
    )
    first = _first_stages(case, fast, dug_in)
    mass, speed = on_arrays(start_of_stage)(
        fast, case["moving_mass_slow"], dug_in, case["drop_speed"], current
    )

    # Part of the way in, the raft moves as it would with shorter and weaker anchors that had just dug in.
    holds, lengths = braking + _SHARES * (holding - braking), _SHARES * case["hold_dig_length"]
    along, _, speeds = on_arrays(digging_in)(mass, speed, current, resistance, push, braking, holds, lengths)
    for end in (current, 0.0):
        if speeds[-1] > end:
            dragged = _dragging(case, mass, holding, speeds[-1], max(end, AT_REST))
            along, speeds = np.append(along, along[-1] + dragged.along), np.append(speeds, dragged.speeds)
    return [*first, _Stage(along, speeds, case["time_full"] - sum(stage.time for stage in first))]


def _end_to_end(stages: list[_Stage]) -> list[np.ndarray]:
    """Each stage's distances from the start of the stop."""
    starts = np.cumsum([0, *(stage.along[-1] for stage in stages[:-1])])
    return [start + stage.along for start, stage in zip(starts, stages, strict=True)]


def draw_stop(case: Mapping[str, Any], figure: Any) -> None:
    axes = figure.add_subplot()
    axes.set(xlabel="distance from letting go the brake anchors (m)", ylabel="speed over ground (m/s)")
    axes.spines[["top", "right"]].set_visible(False)
    fastest = max(case["current"], case["drop_speed"])
    if case["status"] == "ok":
        fastest = max(fastest, _draw_stages(axes, case))
    else:
        axes.set(title=f"No stop: {case['status'].replace('_', ' ')}", xticks=[])
    for name, words, style in (("current", "current", "--"), ("drop_speed", "holding anchors bite", "-.")):
        label = f"{words}, {case[name]:.3g} m/s"
        axes.axhline(case[name], color="0.4", linewidth=0.8, linestyle=style, label=label)
    axes.set_ylim(0, 1.1 * fastest)
    figure.legend(loc="outside right center", frameon=False, fontsize=8, labelspacing=0.9)


def _draw_stages(axes: Any, case: Mapping[str, Any]) -> float:
    """Draw both stops, and return the greatest speed."""
    full, paper = _full_stop(case), _papers_stop(case)
    for number, (stage, along) in enumerate(zip(full, _end_to_end(full), strict=True), 1):
        words, colour = _STAGES[number - 1]
        if stage.along[-1] > 0:
            label = f"{number}. {words}:\n{stage.along[-1]:,.0f} m, {stage.time:,.0f} s"
            axes.plot(along, stage.speeds, color=colour, linewidth=2, label=label)
            axes.fill_between(along, stage.speeds, color=colour, alpha=0.15, linewidth=0)
    pairs = zip(_end_to_end(paper), paper, strict=True)
    along, speeds = np.hstack([(x, stage.speeds) for x, stage in pairs if stage.along[-1] > 0])
    label = f"the paper's stop:\n{case['distance']:,.0f} m, {case['time']:,.0f} s"
    axes.plot(along, speeds, ":", color="black", linewidth=1, label=label)
    drop = case["drop_distance_full"]
    label = f"let go the holding\nanchors at {drop:,.0f} m"
    axes.plot(drop, 0, "^", color="black", clip_on=False, label=label)

    distance = case["stopping_distance"]
    axes.set_xlim(min(drop, 0), 1.03 * distance)
    time = case["time_full"] if distance == case["distance_full"] else case["time"]
    axes.set_title(
        f"Stops in {distance:,.0f} m and {time / 60:,.1f} min\n"
        f"with {case['brake_anchors']:.0f} brake and {case['hold_anchors']:.0f} holding anchors, "
        f"which load the rigging to {case['holding_force'] / 1000:,.0f} kN",
        fontsize=11,
    )
    return max(speeds.max(), *(stage.speeds.max() for stage in full if stage.along[-1] > 0))
