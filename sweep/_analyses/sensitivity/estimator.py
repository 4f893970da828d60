"""What the methods of sensitivity have in common: two points a row, and the points that mix them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from sweep._analyses.sensitivity.groups import Groups
from sweep._engine.problem import Distribution
from sweep._inputs.correlation import Copula
from sweep._inputs.inverse_cdf import Floats
from sweep._result.intervals import CONFIDENCE

SCRAMBLES = 16


@dataclass(frozen=True)
class Pairs:
    """The points A and B of some rows, each over (A or B, input, row)."""

    shares: Floats
    values: Sequence[Sequence[Floats]]


@dataclass(frozen=True)
class Estimator(ABC):
    """Sums run over (cell, output, scramble, sum). The first two are of an output and of its square.

    Every sum that the mean would swamp is taken about a `centre`, which runs over (cell, output, run) and
    holds the outputs of the design's first row.
    """

    distributions: Sequence[Distribution]
    dimensions: Sequence[int]  # of the design, for each input
    copula: Copula
    groups: Groups

    with_intervals: ClassVar[tuple[str, ...]]
    gives_shares: ClassVar[bool] = True  # of the variance
    layers: ClassVar[int] = 2  # Sobol numbers for each input in a row

    @property
    def count(self) -> int:
        """The number of indices: one for each group."""
        return len(self.groups.names)

    @property
    def held(self) -> int:
        """The numbers that `pairs` holds for a row, if those are many more than its two points."""
        return 0

    @property
    @abstractmethod
    def described(self) -> Mapping[str, str]:
        """The long name of each estimate."""

    @property
    @abstractmethod
    def runs(self) -> int:
        """The points of a row at which the model is run. The first is A."""

    @property
    @abstractmethod
    def width(self) -> int:
        """The number of sums."""

    def pairs(self, shares: Floats) -> Pairs:
        """From Sobol points over (layer, input, row)."""
        if self.copula.linked:
            shares = np.array([self.copula.applied(point) for point in shares])
        return Pairs(shares, [self.values_of(point) for point in shares])

    def draws_at(self, shares: Floats, run: int) -> Floats:
        """A number for each row, which seeds a noisy model. Runs that are compared share it."""
        return shares[0, self.dimensions.index(0)]

    def values_of(self, shares: Floats) -> list[Floats]:
        return [each.quantile(row) for each, row in zip(self.distributions, shares, strict=True)]

    @abstractmethod
    def values_at(self, pairs: Pairs, run: int) -> Sequence[Floats]:
        """Each input's values in one run."""

    @abstractmethod
    def shares_at(self, pairs: Pairs, run: int) -> Floats:
        """The same as shares of their distributions, over (input, row)."""

    @abstractmethod
    def add(self, outputs: Floats, pairs: Pairs, first: Pairs, centre: Floats, sums: Floats) -> None:
        """Add `outputs`, over (output, run, cell, scramble, row), to the sums, one row after another."""

    @abstractmethod
    def estimates(self, means: Floats, first: Pairs, centre: Floats) -> dict[str, Floats]:
        """From the sums divided by their rows. Each has the same leading axes, and then the inputs."""

    @abstractmethod
    def spread(self, means: Floats) -> Floats:
        """The square of the typical change between any two runs, which is 0 only for a constant output."""

    def scale(self, estimates: Mapping[str, Floats]) -> Floats | float:
        """What a tolerance is a share of."""
        return 1.0

    def intervals(
        self, sums: Floats, rows: NDArray[np.int64], first: Pairs, centre: Floats
    ) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """The estimates from all scrambles together, and the half-widths of their intervals.

        The scrambles are independent, so the jackknife over them measures the error that the design really
        has. A bootstrap over rows would treat them as random, and overstate it.
        """
        total, rows = sums.sum(axis=2, keepdims=True), rows[:, None, None, None]
        centre = centre[:, :, None]
        whole = self.estimates(total / (rows * SCRAMBLES), first, centre)
        others = self.estimates((total - sums) / (rows * (SCRAMBLES - 1)), first, centre)
        factor = stdtrit(SCRAMBLES - 1, (1 + CONFIDENCE) / 2) * np.sqrt(SCRAMBLES - 1)
        return (
            {name: values[:, :, 0] for name, values in whole.items()},
            {name: factor * others[name].std(axis=2) for name in self.with_intervals if name in others},
        )


class Mixing(Estimator):
    """A method in which each run takes the same groups from B in every row, and the others from A."""

    @property
    @abstractmethod
    def mixtures(self) -> NDArray[np.intp]:
        """Over (run, group): 0 for A, and 1 for B."""

    @cached_property
    def _sources(self) -> list[list[int]]:
        return self.mixtures[:, self.groups.of_input].tolist()

    @property
    def runs(self) -> int:
        return len(self._sources)

    def values_at(self, pairs: Pairs, run: int) -> Sequence[Floats]:
        return [pairs.values[source][i] for i, source in enumerate(self._sources[run])]

    def shares_at(self, pairs: Pairs, run: int) -> Floats:
        return pairs.shares[self._sources[run], range(len(self.distributions))]


def variance(means: Floats) -> Floats:
    return np.maximum(means[..., 1] - means[..., 0] ** 2, 0.0)
