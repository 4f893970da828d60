"""Shapley effects: each group's fair share of the variance, for dependent inputs too.

A row walks from its point A to its point B, taking the groups in a random order. At step k the first k groups
are drawn afresh from their distribution given all the others, which stay as in A. With f_k the output there,
half the mean of (f_k - f(A))^2 is the variance in which those groups take part. A group's effect is the mean
of what its own step adds to that:

    ((f_k - f(A))^2 - (f_k-1 - f(A))^2) / 2

This is the estimator of Goda, "A simple algorithm for global sensitivity analysis with Shapley effects", as
recalled; its form for a Gaussian copula is derived here. Where no correlation joins two groups, the walk read
backwards is a second walk at no cost, and the mean of the two is (f(B) - f(A)) (f_k - f_k-1) / 2.

The steps of a row add up to (f(B) - f(A))^2 / 2, so the shares add up to exactly 1. An independent input that
does nothing gets exactly 0.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.sensitivity.estimator import Estimator, Pairs, variance
from sweep._inputs.correlation import Linked, shares_of
from sweep._inputs.inverse_cdf import Floats
from sweep._native.compiled import compiled

Turns = NDArray[np.int64]


@dataclass(frozen=True)
class _Stops:
    """Where some linked inputs are after each step of one of their own groups, over (stop, input, row)."""

    places: list[int]
    groups: list[int]
    shares: Floats
    values: Floats


@dataclass(frozen=True)
class Walks(Pairs):
    turns: Turns  # over (group, row): how many steps come before the group's own
    both: Floats  # the values, as one array
    stops: Sequence[_Stops]


@dataclass(frozen=True)
class Shapley(Estimator):
    with_intervals = ("shapley",)
    layers = 3  # A, B, and the shares whose order is that of the groups

    @property
    def described(self) -> Mapping[str, str]:
        return {"shapley": "Shapley effect: the input's fair share of the variance"}

    @property
    def runs(self) -> int:
        return self.count + 1

    @property
    def width(self) -> int:
        return 2 + self.count

    @property
    def held(self) -> int:
        return sum(3 * len(each.places) * (len(self._groups_of(each)) + 1) for each in self._between_groups)

    def _groups_of(self, linked: Linked) -> list[int]:
        return list(dict.fromkeys(self.groups.of_input[place] for place in linked.places))

    @cached_property
    def _between_groups(self) -> list[Linked]:
        return [each for each in self.copula.linked if len(self._groups_of(each)) > 1]

    @cached_property
    def _leaders(self) -> list[int]:
        """The input of each group whose third share orders it. It is the same in any order of the inputs."""
        return [
            min(self.groups.members(group), key=self.dimensions.__getitem__) for group in range(self.count)
        ]

    def pairs(self, shares: Floats) -> Walks:
        ends = super().pairs(shares[:2])
        turns = np.zeros((self.count, shares.shape[-1]), np.int64)
        _rank(shares[2, self._leaders], turns)
        stops = [self._stops(each, shares, turns) for each in self._between_groups]
        return Walks(ends.shares, ends.values, turns, np.array(ends.values), stops)

    def _stops(self, linked: Linked, shares: Floats, turns: Turns) -> _Stops:
        places, groups = list(linked.places), self._groups_of(linked)
        scores = np.empty((len(groups) + 1, len(places), shares.shape[-1]))
        scores[0], scores[-1] = linked.scores(shares[0]), linked.scores(shares[1])
        count = len(places)
        work = np.zeros((count, count)), np.zeros((2, count)), np.zeros(count, np.int64)
        own_turns = turns[[self.groups.of_input[place] for place in places]]
        _redraw(np.linalg.inv(linked.matrix), own_turns, scores, *work)
        reached = shares_of(scores)
        values = np.empty_like(reached)
        for i, place in enumerate(places):
            values[:, i] = self.distributions[place].quantile(reached[:, i].ravel()).reshape(len(reached), -1)
        return _Stops(places, groups, reached, values)

    def values_at(self, pairs: Any, run: int) -> Sequence[Floats]:
        return list(self._at(pairs, run, pairs.both, [each.values for each in pairs.stops]))

    def shares_at(self, pairs: Any, run: int) -> Floats:
        return self._at(pairs, run, pairs.shares, [each.shares for each in pairs.stops])

    def _at(self, walks: Walks, run: int, ends: Floats, between: Sequence[Floats]) -> Floats:
        point = np.empty(ends.shape[1:])
        _mix(np.ascontiguousarray(ends), walks.turns, np.array(self.groups.of_input), run, point)
        for stops, table in zip(walks.stops, between, strict=True):
            passed = np.count_nonzero(walks.turns[stops.groups] < run, axis=0)
            point[stops.places] = np.take_along_axis(table, passed[None, None], axis=0)[0]
        return point

    def add(self, outputs: Floats, pairs: Any, first: Pairs, centre: Floats, sums: Floats) -> None:
        turns = pairs.turns.reshape(-1, *outputs.shape[-2:])
        _add(outputs, turns, not self._between_groups, centre, sums)

    def estimates(self, means: Floats, first: Pairs, centre: Floats) -> dict[str, Floats]:
        return {"shapley": means[..., 2:] / means[..., 2:].sum(axis=-1, keepdims=True)}

    def spread(self, means: Floats) -> Floats:
        return np.maximum(variance(means), abs(means[..., 2:]).max(axis=-1))


@compiled
def _rank(shares: Any, turns: Any) -> None:
    for group in range(len(shares)):
        own, before = shares[group], turns[group]
        for other in range(len(shares)):
            theirs, wins_ties = shares[other], other < group
            for row in range(len(own)):
                before[row] += (theirs[row] < own[row]) | (wins_ties & (theirs[row] == own[row]))


@compiled
def _mix(ends: Any, turns: Any, groups: Any, run: int, point: Any) -> None:
    for i in range(len(point)):
        at_a, at_b, turn, target = ends[0, i], ends[1, i], turns[groups[i]], point[i]
        for row in range(len(target)):
            a, b = at_a[row], at_b[row]
            target[row] = b if turn[row] < run else a


@compiled
def _redraw(precision: Any, turns: Any, scores: Any, factor: Any, vectors: Any, order: Any) -> None:
    """Fill in the `scores` between the first stop and the last. The last three arguments are working memory.

    With Q the inverse of the correlation matrix, u the inputs that have had their turn and d = B - A, those
    inputs move from A by the solution w of Q[u, u] w = (Q d)[u]. That is a fresh draw given the others. One
    Cholesky factor of Q, in the order of the turns, serves every u.
    """
    count, solved, move = len(order), vectors[0], vectors[1]
    for row in range(scores.shape[2]):
        for i in range(count):
            place = 0
            for j in range(count):
                place += (turns[j, row] < turns[i, row]) | ((turns[j, row] == turns[i, row]) & (j < i))
            order[place] = i
        stop = 1
        for k in range(count - 1):
            pull = 0.0
            for j in range(count):
                pull += precision[order[k], j] * (scores[-1, j, row] - scores[0, j, row])
            for j in range(k + 1):
                rest = precision[order[k], order[j]]
                for m in range(j):
                    rest -= factor[k, m] * factor[j, m]
                factor[k, j] = rest / factor[j, j] if j < k else math.sqrt(rest)
            for j in range(k):
                pull -= factor[k, j] * solved[j]
            solved[k] = pull / factor[k, k]
            if turns[order[k + 1], row] == turns[order[k], row]:  # the group has more inputs
                continue
            for j in range(count):
                move[j] = solved[j] if j <= k else 0.0
            for j in range(k, -1, -1):
                move[j] /= factor[j, j]
                for m in range(j):
                    move[m] -= factor[j, m] * move[j]
            for j in range(count):
                scores[stop, order[j], row] = scores[0, order[j], row] + move[j]
            stop += 1


@compiled
def _add(outputs: Any, turns: Any, both_ways: int, centre: Any, sums: Any) -> None:
    runs, cells, scrambles, rows = outputs.shape[1:]
    for output in range(len(outputs)):
        for cell in range(cells):
            middle = centre[cell, output, 0]
            for scramble in range(scrambles):
                own = sums[cell, output, scramble]
                for row in range(rows):
                    a, b = outputs[output, 0, cell, scramble, row], outputs[output, -1, cell, scramble, row]
                    own[0] += ((a - middle) + (b - middle)) / 2
                    own[1] += ((a - middle) ** 2 + (b - middle) ** 2) / 2
                    for group in range(runs - 1):
                        turn = turns[group, scramble, row]
                        before = outputs[output, turn, cell, scramble, row]
                        after = outputs[output, turn + 1, cell, scramble, row]
                        reach = b - a if both_ways else (after - a) + (before - a)
                        own[2 + group] += (after - before) * reach / 2
