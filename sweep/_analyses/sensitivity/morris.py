"""Morris screening. An input's elementary effect is the change in an output when that input alone moves by
half of its levels, divided by the share of its range that it moved.

Recalled from Morris, "Factorial sampling plans for preliminary computational experiments", with mu_star from
Campolongo, Cariboni and Saltelli, "An effective screening design for sensitivity analysis of large models".
Every move of a row starts from that row's point A. The effects are distributed as along Morris's
trajectories, and cost the same.

The inputs of a group move at once, each up or down, so only the size of a group's effect has a meaning. The
levels of correlated inputs are those of the independent shares from which the copula makes them.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.sensitivity.estimator import Mixing, Pairs, variance
from sweep._engine.problem import Distribution
from sweep._inputs.inverse_cdf import Floats
from sweep._native.compiled import compiled


@dataclass(frozen=True)
class Moves(Pairs):
    slopes: Floats  # what turns a change into an effect, over (group, row)


@dataclass(frozen=True)
class Morris(Mixing):
    levels: int = 4

    with_intervals = ("mu_star",)
    gives_shares = False

    @property
    def described(self) -> Mapping[str, str]:
        return {
            "mu_star": "mean size of the input's effect over its range, in the output's units",
            "mu": "mean of the input's effect over its range, in the output's units",
            "sigma": "standard deviation of the input's effect, in the output's units",
        }

    @property
    def mixtures(self) -> NDArray[np.intp]:
        """A, and each A_i."""
        return np.eye(self.count + 1, self.count, -1, dtype=np.intp)

    @property
    def width(self) -> int:
        return 2 + 3 * self.count

    @cached_property
    def _levelled(self) -> list[Distribution]:
        """The distributions, of which a correlated one has neither ends nor choices to take as levels."""
        correlated = self.copula.places
        return [
            replace(each, choices=(), flat=False) if i in correlated else each
            for i, each in enumerate(self.distributions)
        ]

    @cached_property
    def _ladders(self) -> list[tuple[Floats, Floats]]:
        """Each input's levels, as shares and as values.

        A flat distribution's reach its ends. Any other's are the middles of equally likely slices.
        """
        ladders = []
        for each in self._levelled:
            count = len(each.choices) or self.levels
            shares = np.linspace(0, 1, count) if each.flat else (np.arange(count) + 0.5) / count
            ladders.append((shares, np.sort(each.choices) if each.choices else each.quantile(shares)))
        return ladders

    def pairs(self, shares: Floats) -> Moves:
        placed, values = np.empty_like(shares), np.empty_like(shares)
        for i, (each, (ladder, rungs)) in enumerate(zip(self._levelled, self._ladders, strict=True)):
            count = len(ladder)
            start = (shares[0, i] * count).astype(np.intp)
            # A choice has no order to speak of, so it moves to any other of its values.
            move = 1 + (shares[1, i] * (count - 1)).astype(np.intp) if each.choices else count // 2
            ends = np.stack([start, (start + move) % count])
            placed[:, i], values[:, i] = ladder[ends], rungs[ends]
        slopes = self._slopes(placed[1] - placed[0])
        for end in range(2):
            placed[end] = self.copula.applied(placed[end])
            for i in self.copula.places:
                values[end, i] = self.distributions[i].quantile(placed[end, i])
        return Moves(placed, [list(end) for end in values], slopes)

    def _slopes(self, moved: Floats) -> Floats:
        """A choice's move counts as its range, and a group's as the mean size of its inputs' moves."""
        chosen = np.array([[bool(each.choices)] for each in self._levelled])
        moved = np.where(chosen, np.copysign(1.0, moved), moved)
        members = [self.groups.members(group) for group in range(self.count)]
        return 1 / np.array(
            [moved[own[0]] if len(own) == 1 else abs(moved[own]).mean(axis=0) for own in members]
        )

    def _first_effects(self, first: Any, centre: Floats) -> Floats:
        return (centre[..., 1:] - centre[..., :1]) * first.slopes[:, 0]

    def add(self, outputs: Floats, pairs: Any, first: Pairs, centre: Floats, sums: Floats) -> None:
        slopes = pairs.slopes.reshape(-1, *outputs.shape[-2:])
        _add(outputs, slopes, centre, np.ascontiguousarray(self._first_effects(first, centre)), sums)

    def estimates(self, means: Floats, first: Pairs, centre: Floats) -> dict[str, Floats]:
        size, offset, square = (means[..., start::3] for start in (2, 3, 4))
        has_direction = np.bincount(self.groups.of_input) == 1
        return {
            "mu_star": size,
            "mu": np.where(has_direction, self._first_effects(first, centre) + offset, np.nan),
            "sigma": np.where(has_direction, np.sqrt(np.maximum(square - offset**2, 0.0)), np.nan),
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
