"""Sobol indices beside their peers, screening, sampling and Pareto fronts."""

import numpy as np
import xarray as xr

import sweep
from benchmarks.peers import sensitivity as peers
from benchmarks.sizes import scaled


def _power_of_two(n: int) -> int:
    return 1 << (max(scaled(n), 64) - 1).bit_length()


class SobolIndices:
    """The eight-input g-function at n = 2**16, from sampling to intervals."""

    params = (["ours", "by_scipy", "by_salib"],)
    param_names = ("tool",)

    def setup(self, tool: str) -> None:
        self.indices, self.n = getattr(peers, tool), _power_of_two(peers.N)
        if not peers.agree(self.indices(self.n), self.n):
            raise AssertionError(f"{tool} misses the indices of the g-function.")

    def time_indices(self, tool: str) -> None:
        self.indices(self.n)


class Sensitivity:
    timeout = 300

    def setup(self) -> None:
        for method in ("sobol", "morris"):
            sweep.sensitivity(peers.g_function, peers.INPUTS, method=method)

    def time_second_order(self) -> None:
        sweep.sensitivity(peers.g_function, peers.INPUTS, n=_power_of_two(2**16), second_order=True)

    def time_morris(self) -> None:
        sweep.sensitivity(peers.g_function, peers.INPUTS, n=_power_of_two(2**16), method="morris")

    def time_at_each_point_of_a_grid(self) -> None:
        sweep.sensitivity(peers.g_function, peers.INPUTS | {"x8": np.linspace(0, 1, scaled(256))})

    def peakmem_sixteen_million_rows(self) -> None:
        peers.ours(_power_of_two(2**24))


class Sampling:
    params = (["sobol", "lhs", "random"],)
    param_names = ("method",)

    def setup(self, method: str) -> None:
        sweep.sample(peers.g_function, peers.INPUTS, method=method, where="g > 2")

    def time_samples_and_quantiles(self, method: str) -> None:
        sweep.sample(peers.g_function, peers.INPUTS, n=scaled(2**20), method=method)

    def time_probability_alone(self, method: str) -> None:
        n = scaled(2**20)
        sweep.sample(
            peers.g_function, peers.INPUTS, n=n, method=method, where="g > 2", keep=False, quantiles=[]
        )


class Pareto:
    params = ([2, 3, 5],)
    param_names = ("objectives",)

    def setup(self, objectives: int) -> None:
        self.names = list("abcde"[:objectives])
        scores = np.random.default_rng(0).random((objectives, scaled(4_000_000)))
        self.result = xr.Dataset(
            {name: ("case", each) for name, each in zip(self.names, scores, strict=True)}
        )
        sweep.pareto(self.result.isel(case=slice(10_000)), minimize=self.names)

    def time_front(self, objectives: int) -> None:
        sweep.pareto(self.result, minimize=self.names)
