"""A small model with a closed form, and the results that the tests of summaries, charts and reports share."""

import io
from functools import cache

import numpy as np
from rich.console import Console

import sweep
from sweep._present.terminal import print_summary

KNOT = 1852 / 3600


def keel(depth, draft, speed, heading):
    sinkage = 0.02 * speed * speed * (1 + 0.5 * np.sin(np.radians(heading)))
    room = depth - draft - sinkage
    return sinkage, room, (1 if depth <= draft else 0), (1 if speed > 6 else 0)


def sketch(case, figure):
    figure.add_subplot().set_title(f"room {case['room']:.3f} at depth {case['depth']:.3f} $x^$")


KEEL = sweep.Model(
    "keel",
    description="room under a keel",
    inputs=[
        sweep.Input("depth", "m", "water depth"),
        sweep.Input("draft", "m", "draft at rest", 10.0),
        sweep.Input("speed", "m/s", "speed through the water"),
        sweep.Input("heading", "degree", "compass heading", 0.0, bearing=True),
    ],
    outputs=[
        sweep.Output("sinkage", "m", "sinkage under way", worst="high"),
        sweep.Output("room", "m", "room under the keel", threshold=0, worst="low"),
    ],
    steps=[sweep.Step(keel, ["sinkage", "room", "status", "flags"])],
    statuses=[sweep.Code(1, "aground", "the depth is no more than the draft")],
    flags=[sweep.Code(1, "fast", "the speed is over 6 m/s")],
    drawings={"side": sketch},
    method="Sinkage grows with the square of the speed.",
    sources=["A made-up formula"],
    limits=["For tests only."],
)

SPEEDS = {"start": "0 kn", "stop": "14 kn", "step": "0.5 kn"}
DEPTHS = {"start": 9.5, "stop": 13, "step": 0.1}
UNCERTAIN = {
    "depth": {"dist": "uniform", "low": 10.2, "high": 12.2},
    "draft": {"dist": "uniform", "low": 9.5, "high": 10},
}


@cache
def grid():
    return sweep.run(KEEL, {"draft": [9, 10, 11], "depth": DEPTHS, "speed": SPEEDS})


@cache
def limit():
    inputs = {"heading": {"start": 0, "stop": 350, "step": 10}, "depth": [10.4, 11, 12]}
    return sweep.limit(KEEL, inputs, vary="speed", between=("0 kn", "16 kn"), until="room < 0.5")


@cache
def reduction():
    return sweep.run(KEEL, {"depth": DEPTHS, "speed": SPEEDS}, over="depth", where="room > 0.25")


@cache
def sample():
    inputs = {"depth": UNCERTAIN["depth"], "speed": [2, 4, 5]}
    return sweep.sample(KEEL, inputs, n=4096, where="room < 0.2")


@cache
def sobol():
    return sweep.sensitivity(KEEL, UNCERTAIN | {"speed": [2, 4, 5]}, n=1024, second_order=True)


@cache
def morris():
    return sweep.sensitivity(KEEL, UNCERTAIN | {"speed": 4}, outputs="room", method="morris")


@cache
def front():
    return sweep.pareto(grid(), maximize=["speed", "draft"], minimize="depth", where="room > 0.5")


KINDS = [grid, limit, reduction, sample, sobol, morris, front]


def summary(result, width=120, **options):
    """The summary as one line of single spaces."""
    console = Console(file=io.StringIO(), width=width)
    print_summary(result, console, **options)
    return " ".join(console.file.getvalue().split())
