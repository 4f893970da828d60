"""Models whose indices are known in closed form."""

import math

import numpy as np

import sweep


def uniform(low, high):
    return {"dist": "uniform", "low": low, "high": high}


def normal(mean, sd):
    return {"dist": "normal", "mean": mean, "sd": sd}


@sweep.model(outputs=["y"])
def ishigami(x1, x2, x3, a=7.0, b=0.1, offset=0.0, scale=1.0):
    return offset + scale * (math.sin(x1) * (1 + b * x3**4) + a * math.sin(x2) ** 2)


ISHIGAMI = dict.fromkeys(["x1", "x2", "x3"], uniform(-math.pi, math.pi))


def ishigami_indices(a=7.0, b=0.1):
    first, second, joint = (1 + b * math.pi**4 / 5) ** 2 / 2, a * a / 8, 8 * b * b * math.pi**8 / 225
    variance = first + second + joint
    return {
        "S1": np.array([first, second, 0]) / variance,
        "ST": np.array([first + joint, second, joint]) / variance,
        "S2": np.array([[np.nan, 0, joint], [0, np.nan, 0], [joint, 0, np.nan]]) / variance,
        "mean": a / 2,
        "std": math.sqrt(variance),
    }


def _keel(depth, draft, sinkage):
    clearance = depth - draft - sinkage
    return clearance, 2 * draft, 1.0 if clearance < 0 else 0.0, 1 if depth <= draft else 0


# `twice` outlives a grounding at rest, and `clearance` does not.
KEEL = sweep.Model(
    "keel",
    inputs=[
        sweep.Input("depth", "m", above=0),
        sweep.Input("draft", "m", above=0),
        sweep.Input("sinkage", "m", default=0.0),
    ],
    outputs=[
        sweep.Output("clearance", "m", "water under the keel", threshold=0),
        sweep.Output("twice", "m", survives=["aground"]),
        sweep.Output("draft", "m"),
    ],
    steps=[sweep.Step(_keel, ["clearance", "twice", "flags", "status"])],
    statuses=[sweep.Code(1, "aground", "the draft exceeds the depth")],
    flags=[sweep.Code(1, "touches", "the keel touches the bottom")],
)
