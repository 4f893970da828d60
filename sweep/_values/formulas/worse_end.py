"""Which end of a derived output is the worse, from the outputs that it is made of."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

import numpy as np

from sweep._model.declare import Input, Output
from sweep._values.formulas.tree import Node, compute, names_in

_FAR = 1e6


def worse_end(
    tree: Node, inputs: Iterable[Input], outputs: Iterable[Output]
) -> Literal["low", "high"] | None:
    """The way that the formula moves as its outputs get worse: `clearance - 0.1 * draft` is worse when low.

    It is None unless every output in the formula has a worse end, and all of them move it the same way
    whatever the signs of its inputs.
    """
    names, lowest = names_in(tree), {each.name: each._range[0] for each in inputs}
    ends = {each.name: each.worst for each in outputs if each.name in names and each.name not in lowest}
    if not all(ends.values()) or set(names) - ends.keys() - lowest.keys():
        return None
    # A fixed sample of the other values: mostly moderate, and of either sign where both are allowed.
    random = np.random.default_rng(0)
    values = {name: random.lognormal(size=64) for name in names}
    for name in names:
        if lowest.get(name, -1) < 0:
            values[name] *= random.choice([-1, 1], 64)
    ways: set[float] = set()
    for name, end in ends.items():
        worst = -_FAR if end == "low" else _FAR
        for worse, better in ((worst, values[name]), (values[name], -worst)):
            with np.errstate(invalid="ignore"):
                change = np.ravel(
                    compute(tree, values | {name: worse}) - compute(tree, values | {name: better})
                )
            ways |= set(np.sign(change[np.isfinite(change)]).tolist()) - {0}
    return "low" if ways == {-1} else "high" if ways == {1} else None
