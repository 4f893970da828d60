"""Contests that show staging: plain functions beside `prange`, and grids of several shapes beside JAX."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

import sweep
from benchmarks.contests import Contest, Peer, filling
from benchmarks.peers import plain, squat
from benchmarks.sizes import scaled, tiny

SHAPES = {
    "even": {"speed": 67, "depth": 67, "draft": 67, "width": 67},
    "speed_first": {"speed": 200, "depth": 100, "draft": 25, "width": 40},
    "speed_last": {"width": 40, "draft": 25, "depth": 100, "speed": 200},
    "short_last": {"depth": 400, "speed": 100, "width": 100, "draft": 5},
}


def plain_function(function: Callable[..., float]) -> Contest:
    inputs = plain.grid_inputs(plain.RANGES[function], scaled(20_000_000))
    ours, name = partial(sweep.run, sweep.model(function), inputs), function.__name__
    peer = Peer("prange", [partial(plain.by_prange(function), inputs)])
    return Contest(f"plain `{name}`, grid of 2×10⁷", ours, name, [peer])


def _grid(sizes: Mapping[str, int]) -> tuple[dict[str, Any], str]:
    axes = {name: np.linspace(*squat.AXES[name], 5 if tiny() else size) for name, size in sizes.items()}
    return squat.SHIP | axes, " × ".join(f"{size} {name}" for name, size in sizes.items())


def squat_shape(sizes: Mapping[str, int]) -> Contest:
    from benchmarks.peers import with_jax

    inputs, shape = _grid(sizes)
    ours = partial(sweep.run, "squat", inputs, outputs=["squat"])
    peers = [Peer("jax.jit", with_jax.squat_calls(inputs)), filling(ours)]
    return Contest(f"squat, {shape}", ours, "squat", peers)


def greatest_squat(sizes: Mapping[str, int]) -> Contest:
    """For each speed, over the other three axes."""
    from benchmarks.peers import with_jax

    (inputs, shape), over = _grid(sizes), [name for name in sizes if name != "speed"]
    ours = partial(sweep.run, "squat", inputs, outputs=["squat"], over=over, stats="max")
    peer = Peer("jax.jit", with_jax.squat_calls(inputs, over))
    return Contest(f"greatest squat, {shape}", ours, "squat_max", [peer])


CONTESTS: dict[str, Callable[[], Contest]] = {
    **{function.__name__: partial(plain_function, function) for function in plain.RANGES},
    **{f"squat_{name}": partial(squat_shape, sizes) for name, sizes in SHAPES.items()},
    **{f"greatest_{name}": partial(greatest_squat, sizes) for name, sizes in SHAPES.items()},
}
