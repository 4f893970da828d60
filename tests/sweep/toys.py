"""Small models whose answers NumPy can give."""

import math

import numpy as np

import sweep
from sweep import Code, Input, Model, Output, Records, Rule, Step

SHIP = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.651}


@sweep.model(outputs=["area"], units={"a": "m", "b": "m", "area": "m^2"})
def plate(a: float, b: float = 2.0) -> float:
    return a * b


def _ab(a, b):
    return a + 10 * b


def _cd(c, d):
    return c * d, (1.0 if c * d > 6 else 0.0) + (2.0 if d < 1 else 0.0)


def _whole(ab, cd, a):
    return ab - cd * a, 1.0 if ab < cd else 0.0


def _of_b(b):
    return b * b


MIXED = Model(
    "mixed",
    inputs=[Input(name) for name in "abcd"],
    outputs=[Output("whole"), Output("ab", survives=["low"]), Output("of_b")],
    steps=[
        Step(_ab, "ab"),
        Step(_cd, ["cd", "flags"]),
        Step(_whole, ["whole", "status"]),
        Step(_of_b, "of_b"),
    ],
    statuses=[Code(1, "low", "ab is below cd")],
    flags=[Code(1, "large", "cd is above 6"), Code(2, "small", "d is below 1")],
)


def mixed(a, b, c, d):
    a, b, c, d = np.broadcast_arrays(a, b, c, d)
    ab, cd = a + 10 * b, c * d
    low = ab < cd
    return {
        "whole": np.where(low, np.nan, ab - cd * a),
        "ab": ab,
        "of_b": np.where(low, np.nan, b * b),
        "status": low,
        "flags": np.where(low, 0, (cd > 6) + 2 * (d < 1)),
    }


def _half(depth):
    return depth / 2


def _volume(depth, draft, shape, loaded, count, extra):
    return (depth - draft) * (1 + shape) * (1 + 9 * loaded) * count + (0.0 if math.isnan(extra) else extra)


TANK = Model(
    "tank",
    inputs=[
        Input("depth", "m", "water depth", above=0),
        Input("draft", "m", "draft", Step(_half, "draft"), at_least=0),
        Input("shape", default="box", choices=["box", "round"]),
        Input("loaded", default=False, boolean=True),
        Input("count", default=1, integer=True, at_least=1),
        Input("extra", "m", default=None),
    ],
    outputs=[Output("room", "m"), Output("draft", "m")],
    steps=[Step(_volume, "room")],
    rules=[Rule(["draft", "depth"], lambda draft, depth: draft <= depth, "The draft must fit.")],
)


def _moment(loads):
    total = 0.0
    for row in range(len(loads)):
        total += loads[row, 0] * loads[row, 1]
    return total


def _with_loads(model, settings):
    rows = [[f"{load['name']}_force", f"{load['name']}_x"] for load in settings["loads"]]
    return Model(
        model.name,
        inputs=model.inputs,
        outputs=model.outputs,
        steps=[Step(_moment, "moment", {"loads": rows})],
    )


BEAM = Model(
    "beam",
    inputs=[Input("own_x", default=0)],
    outputs=[Output("moment", "N m")],
    steps=[],
    options=[Records("loads", "point loads", [Input("force", "N"), Input("x", "m", default=1.0)])],
    configure=_with_loads,
)
