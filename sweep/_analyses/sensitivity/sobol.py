"""Sobol indices. With f(A_i) the output at A but for input i, which is taken from B, and V the variance:

    S1_i  = mean((f(B) - mean f) (f(A_i) - f(A))) / V
    ST_i  = mean((f(A_i) - f(A))^2) / 2V
    S2_ij = mean((f(B_i) - f(B)) (f(A_j) - f(A))) / V, averaged with i and j exchanged

The first two are recalled from Saltelli and others, "Variance based sensitivity analysis of model output.
Design and estimator for the total sensitivity index". In the third, the four covariances are the variance
due to i and j together, that due to i, that due to j, and 0, so that only the interaction is left. All three
are exactly 0 for an input that does nothing. With groups, i stands for all the inputs of one group.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.sensitivity.estimator import Mixing, Pairs, variance
from sweep._inputs.inverse_cdf import Floats
from sweep._native.compiled import compiled


@dataclass(frozen=True)
class Sobol(Mixing):
    second_order: bool = False

    with_intervals = ("S1", "ST", "S2")

    @property
    def described(self) -> Mapping[str, str]:
        return {
            "S1": "share of the variance due to the input alone",
            "ST": "share of the variance in which the input takes part",
            **({"S2": "share of the variance due to two inputs' interaction"} if self.second_order else {}),
        }

    @property
    def mixtures(self) -> NDArray[np.intp]:
        """A, B, each A_i, and for the second order each B_i."""
        mixed = np.eye(self.count, dtype=np.intp)
        a = np.zeros_like(mixed[0])
        first_order = [a, 1 - a, mixed]
        return np.vstack([*first_order, 1 - mixed] if self.second_order else first_order)

    @property
    def width(self) -> int:
        return 2 + 3 * self.count + (self.count**2 if self.second_order else 0)

    def draws_at(self, shares: Floats, run: int) -> Floats:
        from_b = run == 1 or run >= 2 + self.count
        return shares[int(from_b), self.dimensions.index(0)]

    def add(self, outputs: Floats, pairs: Pairs, first: Pairs, centre: Floats, sums: Floats) -> None:
        _add(outputs, self.count, centre, sums)

    def _by_input(self, means: Floats, which: int) -> Floats:
        return means[..., 2 + which : 2 + 3 * self.count : 3]

    def estimates(self, means: Floats, first: Pairs, centre: Floats) -> dict[str, Floats]:
        count, total = self.count, variance(means)[..., None]
        change, product, square = (self._by_input(means, which) for which in range(3))
        found = {"S1": (product - means[..., :1] * change) / total, "ST": square / (2 * total)}
        if self.second_order:
            crossed = (means[..., 2 + 3 * count :] / total).reshape(*means.shape[:-1], count, count)
            found["S2"] = np.where(np.eye(count), np.nan, (crossed + crossed.swapaxes(-1, -2)) / 2)
        return found

    def spread(self, means: Floats) -> Floats:
        return np.maximum(variance(means), self._by_input(means, 2).max(axis=-1) / 2)


@compiled
def _add(outputs: Any, inputs: int, centre: Any, sums: Any) -> None:
    runs, cells, scrambles, rows = outputs.shape[1:]
    for output in range(len(outputs)):
        for cell in range(cells):
            middle = centre[cell, output, 0]
            for scramble in range(scrambles):
                own = sums[cell, output, scramble]
                a, b = outputs[output, 0, cell, scramble], outputs[output, 1, cell, scramble]
                level, square = own[0], own[1]
                for row in range(rows):
                    from_a, from_b = a[row] - middle, b[row] - middle
                    level += (from_a + from_b) / 2
                    square += (from_a * from_a + from_b * from_b) / 2
                own[0], own[1] = level, square
                for i in range(inputs):
                    a_i, place = outputs[output, 2 + i, cell, scramble], 2 + 3 * i
                    level, product, square = own[place], own[place + 1], own[place + 2]
                    for row in range(rows):
                        change = a_i[row] - a[row]
                        level += change
                        product += (b[row] - middle) * change
                        square += change * change
                    own[place], own[place + 1], own[place + 2] = level, product, square
                    for j in range(runs - 2 - inputs):
                        b_j = outputs[output, 2 + inputs + j, cell, scramble]
                        place = 2 + 3 * inputs + inputs * i + j
                        product = own[place]
                        for row in range(rows):
                            product += (b_j[row] - b[row]) * (a_i[row] - a[row])
                        own[place] = product
