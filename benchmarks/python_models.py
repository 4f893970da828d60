"""Functions that run in Python, beside a bare loop, xyzpy, and one worker."""

from functools import partial
from typing import Any

import numpy as np

import sweep
from benchmarks.contests import Contest, Peer
from benchmarks.peers import cheap, plain
from benchmarks.peers.slow import ten_milliseconds
from benchmarks.sizes import scaled, tiny


def python_engine() -> Contest:
    inputs = plain.grid_inputs(cheap.RANGES, scaled(1_000_000))
    ours = partial(sweep.run, sweep.model(cheap.drag, engine="python"), inputs)
    peers = [
        Peer("a loop in Python", [partial(cheap.python_loop, inputs)]),
        Peer("xyzpy", [partial(cheap.by_xyzpy, inputs)]),
    ]
    return Contest("cheap function on the Python engine, grid of 10⁶", ours, "drag", peers)


def python_workers() -> Contest:
    """Ours includes the start of its workers. The peer has none to start."""
    model = sweep.model(ten_milliseconds, outputs="y", engine="python")
    inputs = {"x": np.arange(4.0 if tiny() else 500.0)}

    def ours(threads: int = 2) -> Any:
        return sweep.run(model, inputs, workers=threads)

    peer = Peer("the same without workers", [lambda: sweep.run(model, inputs)["y"].values])
    return Contest("function of 10 ms a point, 500 points on two workers", ours, "y", [peer])


CONTESTS = {"python_engine": python_engine, "python_workers": python_workers}
