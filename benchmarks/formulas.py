"""A formula input beside the same sum passed as an array."""

from functools import partial

import numpy as np
import xarray as xr

import sweep
from benchmarks.contests import Contest, Peer
from benchmarks.peers.squat import SHIP
from benchmarks.sizes import tiny


def formula_input() -> Contest:
    """The peer's array of sums is made ahead, and is not timed."""
    count = 8 if tiny() else 100
    parts = {
        "charted": xr.DataArray(np.linspace(12, 16, 2 * count), dims="charted"),
        "tide": xr.DataArray(np.linspace(0, 3, count), dims="tide"),
        "siltation": xr.DataArray(np.linspace(0, 0.3, count // 4), dims="siltation"),
    }
    sums = (parts["charted"] + parts["tide"] - parts["siltation"]).rename(
        charted="a", tide="b", siltation="c"
    )
    rest = {**SHIP, "draft": 10.8, "speed": np.linspace(1, 6, 2 * count // 5)}
    formula = {"depth": {"formula": "charted + tide - siltation"}, **parts, **rest}
    as_array = partial(sweep.run, "squat", {"depth": sums, **rest}, outputs=["squat"])
    peer = Peer("the sum as an array", [lambda: as_array()["squat"].values])
    ours = partial(sweep.run, "squat", formula, outputs=["squat"])
    return Contest("squat with a formula input, 2×10⁷ points", ours, "squat", [peer])
