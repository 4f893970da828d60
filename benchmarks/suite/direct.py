"""A direct call of every public kernel from Python, on one point and on an array."""

from functools import partial

import numpy as np

from benchmarks.direct import example_call, public_kernels, spread
from benchmarks.sizes import scaled


class Kernels:
    params = (list(public_kernels()),)
    param_names = ("kernel",)

    def setup(self, name: str) -> None:
        kernel = public_kernels()[name]
        first, *others = (call := example_call(kernel)).args
        self.one_point = partial(kernel, spread(first, 1.0), *others)
        self.array = partial(kernel, spread(first, np.linspace(1, 1.01, scaled(100_000))), *others)
        if np.any(getattr(self.array(), "status", 0)):
            raise AssertionError(f"The example of {name} has no answer: {call}.")
        self.one_point()

    def time_one_point(self, name: str) -> None:
        self.one_point()

    def time_array(self, name: str) -> None:
        self.array()
