"""Slender-body squat on a grid, beside the same calculation in vectorised NumPy."""

from functools import partial

import sweep
from benchmarks.contests import Contest, Peer
from benchmarks.peers import slender
from benchmarks.sizes import scaled


def slender_grid() -> Contest:
    inputs = slender.grid_inputs(scaled(5_000_000))
    ours = partial(sweep.run, "squat", {**inputs, "methods": ["slender"]}, outputs=["squat"])
    calls = [partial(slender.numpy_grid, inputs), partial(slender.numpy_grid, inputs, depths_at_once=1)]
    return Contest("slender-body squat, grid of 5×10⁶", ours, "squat", [Peer("NumPy", calls)], 1e-8)
