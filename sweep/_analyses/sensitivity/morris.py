"""Morris screening. An input's elementary effect is the change in an output when that input alone moves by
half of its levels, divided by the share of its range that it moved.

Recalled from Morris, "Factorial sampling plans for preliminary computational experiments", with mu_star from
Campolongo, Cariboni and Saltelli, "An effective screening design for sensitivity analysis of large models".
Every move of a row starts from that row's point A. The effects are distributed as along Morris's
trajectories, and cost the same.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.sensitivity.estimator import Estimator, Pairs, variance
from sweep._inputs.inverse_cdf import Floats
from sweep._native.compiled import compiled


@dataclass(frozen=True)
class Morris(Estimator):
    levels: int = 4

    with_intervals = ("mu_star",)

    @property
    def described(self) -> Mapping[str, str]:
        return {
            "mu_star": "mean size of the input's effect over its range, in the output's units",
            "mu": "mean of the input's effect over its range, in the output's units",
            "sigma": "standard deviation of the input's effect, in the output's units",
        }

    @cached_property
    def runs(self) -> NDArray[np.intp]:
        """A, and each A_i."""
        count = len(self.distributions)
        return np.eye(count + 1, count, -1, dtype=np.intp)

    @property
    def width(self) -> int:
        return 2 + 3 * len(self.distributions)

    @cached_property
    def _ladders(self) -> list[tuple[Floats, Floats]]:
        """Each input's levels, as shares and as values.

        A flat distribution's reach its ends. Any other's are the middles of equally likely slices.
        """
        ladders = []
        for each in self.distributions:
            count = len(each.choices) or self.levels
            shares = np.linspace(0, 1, count) if each.flat else (np.arange(count) + 0.5) / count
            ladders.append((shares, np.sort(each.choices) if each.choices else each.quantile(shares)))
        return ladders

    def pairs(self, shares: Floats) -> Pairs:
        placed, values = np.empty_like(shares), np.empty_like(shares)
        for i, (each, (ladder, rungs)) in enumerate(zip(self.distributions, self._ladders, strict=True)):
            count = len(ladder)
            start = (shares[0, i] * count).astype(np.intp)
            # A choice has no order to speak of, so it moves to any other of its values.
            move = 1 + (shares[1, i] * (count - 1)).astype(np.intp) if each.choices else count // 2
            ends = np.stack([start, (start + move) % count])
            placed[:, i], values[:, i] = ladder[ends], rungs[ends]
        return Pairs(placed, [list(ab) for ab in values])

    def _slopes(self, pairs: Pairs) -> Floats:
        """What turns a change into an effect, over (input, row). A choice's move counts as its range."""
        moved = pairs.shares[1] - pairs.shares[0]
        chosen = np.array([[bool(each.choices)] for each in self.distributions])
        return 1 / np.where(chosen, np.copysign(1.0, moved), moved)

    def _first_effects(self, first: Pairs, centre: Floats) -> Floats:
        return (centre[..., 1:] - centre[..., :1]) * self._slopes(first)[:, 0]

    def add(self, outputs: Floats, pairs: Pairs, first: Pairs, centre: Floats, sums: Floats) -> None:
        slopes = self._slopes(pairs).reshape(-1, *outputs.shape[-2:])
        _add(outputs, slopes, centre, np.ascontiguousarray(self._first_effects(first, centre)), sums)

    def estimates(self, means: Floats, first: Pairs, centre: Floats) -> dict[str, Floats]:
        size, offset, square = (means[..., start::3] for start in (2, 3, 4))
        return {
            "mu_star": size,
            "mu": self._first_effects(first, centre) + offset,
            "sigma": np.sqrt(np.maximum(square - offset**2, 0.0)),
        }

    def spread(self, means: Floats) -> Floats:
        return np.maximum(variance(means), means[..., 2::3].max(axis=-1) ** 2 / 8)

    def scale(self, estimates: Mapping[str, Floats]) -> Floats:
        return estimates["mu_star"].max(axis=-1)


@compiled
def _add(outputs: Any, slopes: Any, centre: Any, first: Any, sums: Any) -> None:
    runs, cells, scrambles, rows = outputs.shape[1:]
    for output in range(len(outputs)):
        for cell in range(cells):
            middle = centre[cell, output, 0]
            for scramble in range(scrambles):
                own, a = sums[cell, output, scramble], outputs[output, 0, cell, scramble]
                level, square = own[0], own[1]
                for row in range(rows):
                    level += a[row] - middle
                    square += (a[row] - middle) ** 2
                own[0], own[1] = level, square
                for i in range(runs - 1):
                    a_i, slope, place = outputs[output, 1 + i, cell, scramble], slopes[i, scramble], 2 + 3 * i
                    usual = first[cell, output, i]
                    size, level, square = own[place], own[place + 1], own[place + 2]
                    for row in range(rows):
                        effect = (a_i[row] - a[row]) * slope[row]
                        size += abs(effect)
                        level += effect - usual
                        square += (effect - usual) ** 2
                    own[place], own[place + 1], own[place + 2] = size, level, square
