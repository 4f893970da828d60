"""What Sobol's and Morris's methods have in common: two points a row, and the points that mix them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from sweep._engine.problem import Distribution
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

    with_intervals: ClassVar[tuple[str, ...]]

    @property
    @abstractmethod
    def described(self) -> Mapping[str, str]:
        """The long name of each estimate."""

    @property
    @abstractmethod
    def runs(self) -> NDArray[np.intp]:
        """Over (run, input): 0 where a run takes the input from A, and 1 from B. The first run is A."""

    @property
    @abstractmethod
    def width(self) -> int:
        """The number of sums."""

    @abstractmethod
    def pairs(self, shares: Floats) -> Pairs:
        """From Sobol points over (A or B, input, row)."""

    @abstractmethod
    def add(self, outputs: Floats, pairs: Pairs, first: Pairs, centre: Floats, sums: Floats) -> None:
        """Add `outputs`, over (output, run, cell, scramble, row), to the sums, one row after another."""

    @abstractmethod
    def estimates(self, means: Floats, first: Pairs, centre: Floats) -> dict[str, Floats]:
        """From the sums divided by their rows. Each has the same leading axes, and then the inputs."""

    @abstractmethod
    def spread(self, means: Floats) -> Floats:
        """The square of the typical change between any two runs, which is 0 only for a constant output."""

    @abstractmethod
    def scale(self, estimates: Mapping[str, Floats]) -> Floats | float:
        """What a tolerance is a share of."""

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


def variance(means: Floats) -> Floats:
    return np.maximum(means[..., 1] - means[..., 0] ** 2, 0.0)
