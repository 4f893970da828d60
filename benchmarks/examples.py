"""One ordinary case of each model, and the inputs to sweep round it."""

from typing import Any

import numpy as np

from benchmarks.peers import channel, salvage, squat


def _first(inputs: dict[str, Any]) -> dict[str, Any]:
    return {
        name: float(value[0]) if isinstance(value, np.ndarray) else value for name, value in inputs.items()
    }


_WRECK = _first(salvage.inputs(1, "cylinder"))
_AFLOAT = {**_WRECK, "weight": 10.5e6, "weight_x": 53.0, "weight_z": 0.0}
del _AFLOAT["depth"]

CASES: dict[str, dict[str, Any]] = {
    "squat": {**squat.SHIP, "draft": 10.8, "depth": 14.0, "speed": 5.0, "width": 300.0},
    "river_squat": {"length": 80.0, "beam": 14.0, "draft": 2.5, "depth": 4.0, "speed": 3.0},
    "berth": {"height": 2.5, "bottom_angle": 16.0, "hull_density": 300.0},
    "berth_tank": {"level": 0.8, "height": 2.5, "bottom_angle": 16.0},
    "salvage": _WRECK,
    "salvage_afloat": _AFLOAT,
    "raft": {
        "length": 415.0,
        "width": 80.0,
        "draft": 1.5,
        "depth": 5.0,
        "resistance": 260e3,
        "current": 1.0,
        "mass": 16.1e6,
        "tow_speed": 1.55,
        "slope_force": 18e3,
    },
    "channel": _first(channel.inputs(1)),
}
_SWEPT = {
    "squat": ("draft", "depth", "speed"),
    "river_squat": ("draft", "depth", "speed"),
    "berth": ("height", "bottom_angle", "hull_density"),
    "berth_tank": ("level", "height", "bottom_angle"),
    "salvage": ("weight", "weight_x", "depth"),
    "salvage_afloat": ("weight", "weight_x", "weight_z"),
    "raft": ("mass", "tow_speed", "current"),
    "channel": ("speed", "wind_speed", "wind_angle"),
}


def grid(model: str, points: int) -> dict[str, Any]:
    """About `points` points on three axes, each within 3% of the model's case."""
    spread = np.linspace(0.97, 1.03, max(2, round(points ** (1 / 3))))
    return CASES[model] | {name: CASES[model][name] * spread for name in _SWEPT[model]}
