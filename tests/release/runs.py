"""The runs whose results release 0.1.0 stored in `fixtures/release_0_1`. Never make those files again.

Run as a script with that release, this file wrote them, under Python 3.11.
"""

import contextlib
import math
import sys
from pathlib import Path

import numpy as np

import sweep

DRAG = np.array([1.0, 1.1, 1.3])


def dynamic_pressure(speed):
    return 0.5 * 1025 * speed**2


@sweep.model(outputs=["force"], units={"speed": "m/s", "force": "N"})
def tow(area: float, speed: float, grade: int = 1):
    return DRAG[grade] * math.sqrt(area) ** 2 * dynamic_pressure(speed)


def pair(name, x, **more):
    shape = {"diameter": 5, "length": 13.5, "cone_length": 1.5, "end_diameter": 3.6, "weight": "50 tf"}
    return {"name": name, "rig": "side", "count": 2, "x": x, "z": 6} | shape | more


def uniform(low, high):
    return {"dist": "uniform", "low": low, "high": high}


SHIP = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.651}
IN_WIND = SHIP | {"ship_type": "container", "side_area": 5500, "front_area": 1100, "rudder_area": 45.3}
IN_WIND |= {"rudder_height": 9.9, "propeller_diameter": 7.9, "speed": "7 kn"}
WRECK = {"weight_x": 36, "weight_z": 4, "hull_length": 70, "hull_height": 7}
SLUNG = pair("deck", 54, rig="keel_slings", z=0, sling=9)
CONVOY = {"length": 80, "pusher_length": 18, "beam": 14, "draft": 2.5}
RAFT = {"length": 415, "width": 80, "draft": 1.5, "depth": 5, "mass": "16100 t", "timber_density": 1000}
RAFT |= {"resistance": 260e3, "slope_force": "18 kN", "wind_force": "10 kN"}
ROUTE = [
    {"name": "fairway", "heading": 20, "depth": 16.5, "port_edge": -125, "starboard_edge": 125},
    {"name": "gap", "heading": 45, "depth": 15, "port_edge": -90, "starboard_edge": 90, "walled": True},
]

# A grid of each model. These are also the points at which each revision's numbers are held.
GRIDS = {
    "berth": {"height": [1, 2.5], "width": [1, 6], "bottom_angle": [12, 16, 25], "hull_density": [240, 300]},
    "berth_tank": {"height": 1, "width": [1, 3], "level": [0, 0.1, 0.2, 0.35, 0.5, 0.6, 0.7]},
    "channel": IN_WIND
    | {"port_edge": -100, "starboard_edge": 100, "depth": [13.5, 18], "track": [0, 30]}
    | {"wind_angle": [40, 100, 220], "wind_speed": [5, 14, 25]},
    "raft": RAFT | {"brake_anchors": [0, 8], "current": [0.5, 1, 1.3], "tow_speed": [1.4, 1.55, 2]},
    "river_squat": CONVOY | {"depth": [2.4, 2.8, 3.5, 5], "speed": [0, 1.5, 2.85, 4.275, 6]},
    "salvage": WRECK
    | {"pontoons": [pair("middle", 46), pair("bow", 61), SLUNG], "breakout": [0, 0.1], "depth": [15, 24, 60]}
    | {"weight": ["900 tf", "1300 tf", "1450 tf", "2500 tf"]},
    "salvage_afloat": WRECK
    | {"pontoons": [pair("bow", 61), pair("middle", 46), pair("quarter", 27), pair("stern", 12)]}
    | {"stern_lift_loss": ["0 tf", "30 tf", "100 tf"], "weight": ["900 tf", "1300 tf", "1500 tf", "2500 tf"]},
    "squat": SHIP | {"width": [150, math.inf], "depth": [10.5, 12, 14, 20], "speed": [0, 2, 4, 6, 9]},
}

SHOAL = SHIP | {"depth": {"dist": "normal", "mean": 12.2, "sd": 0.3}, "draft": uniform(10.6, 11)}
BERTH = {"height": 2.5, "bottom_angle": uniform(15, 17), "hull_density": uniform(240, 300), "width": [4, 6]}
REDUCE = {"over": "speed", "stats": ["min", "max", "mean", "std", "count"], "where": "clearance < 1"}
SAFE_SPEED = {"vary": "speed", "between": ["0 kn", "20 kn"], "until": "clearance < 1"}
SAFE_WIND = {"vary": "wind_speed", "between": [0, 40], "until": "safe < 1", "outputs": ["helm", "margin"]}
CHOSEN = {"methods": ["barrass", "icorels"]}

# The function, model, inputs and further arguments of each file. Its last input is an axis that can grow.
RUNS = {f"{name}.nc": ("run", name, inputs, {}) for name, inputs in GRIDS.items()} | {
    "methods.zarr": ("run", "squat", CHOSEN | GRIDS["squat"], {"outputs": ["squat"]}),
    "reduction.nc": ("run", "squat", SHIP | {"speed": [2, 4, 6, 12], "depth": [12, 14]}, REDUCE),
    "limit.nc": ("limit", "squat", SHIP | {"depth": [11, 12.5, 14]}, SAFE_SPEED | {"outputs": ["squat"]}),
    "route.nc": ("limit", "channel", IN_WIND | {"route": ROUTE, "wind_direction": [100, 300]}, SAFE_WIND),
    "sample.nc": (
        "sample",
        "squat",
        SHOAL | {"speed": [4, 5.5]},
        {"outputs": ["clearance"], "n": 64, "where": "clearance < 0", "seed": 7},
    ),
    "sobol.nc": ("sensitivity", "berth", BERTH, {"outputs": ["wall", "draft"], "n": 256, "seed": 3}),
    "morris.nc": ("sensitivity", "berth", BERTH, {"outputs": ["draft"], "n": 16, "method": "morris"}),
    "tow.nc": ("run", tow, {"area": [-1, 20, 40], "speed": [1, 2, 3]}, {}),
}
# Runs that were stopped after two of their chunks.
INTERRUPTED = {
    "stopped.nc": ("run", "squat", GRIDS["squat"], {"outputs": ["squat"], "chunk": 10}),
    "stopped.zarr": ("run", "river_squat", GRIDS["river_squat"], {"outputs": ["squat"], "chunk": 5}),
    "stopped_tow.nc": ("run", tow, {"area": [10, 20, 30, 40], "speed": [1, 2, 3]}, {"chunk": 3}),
}


def make(run, **options):
    function, model, inputs, arguments = run
    return getattr(sweep, function)(model, inputs, **arguments, **options)


def _store(folder):
    from sweep._storage.workspace import Journal

    for name, run in RUNS.items():
        make(run, out=folder / name).close()
    front = sweep.pareto(folder / "squat.nc", maximize=["speed", "clearance"], minimize="depth")
    sweep.save(front, folder / "pareto.nc").close()

    add = Journal.add

    def add_then_stop(journal, receipt):
        add(journal, receipt)
        if receipt.block == 1:
            raise KeyboardInterrupt

    Journal.add = add_then_stop
    for name, run in INTERRUPTED.items():
        with contextlib.suppress(KeyboardInterrupt):
            make(run, out=folder / name, threads=1)


if __name__ == "__main__":
    _store(Path(sys.argv[1]))
