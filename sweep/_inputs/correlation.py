"""Uncertain inputs that move together, by a Gaussian copula.

Each input's share of its own distribution is turned into a standard normal score. The scores have the
correlations given, and each input keeps its own distribution.
"""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sweep._engine.problem import Problem
from sweep._errors import InputError, suggestion
from sweep._inputs.distributions import in_rising_order
from sweep._inputs.inverse_cdf import Floats
from sweep._wording import listed

_EXAMPLE = '[["draft", "speed", -0.5]]'
_LEAST_EIGENVALUE = 1e-9
_MARGIN = 2.0**-53  # keeps shares off 0 and 1, where an inverse CDF may be infinite


@dataclass(frozen=True, eq=False)
class Linked:
    """Inputs that are joined by a chain of correlations, and independent of all others."""

    places: tuple[int, ...]  # among the uncertain inputs
    matrix: Floats

    @cached_property
    def factor(self) -> Floats:
        return np.asarray(np.linalg.cholesky(self.matrix), np.float64)

    def scores(self, shares: Floats) -> Floats:
        """Correlated scores of these inputs, from independent shares of all, over (input, row)."""
        from scipy.special import ndtri

        independent = ndtri(shares[list(self.places)])
        scores = np.zeros_like(independent)
        # A product of matrices would round a row differently in another place of a chunk.
        for column, row in enumerate(independent):
            scores[column:] += self.factor[column:, column, None] * row
        return scores


def shares_of(scores: Floats) -> Floats:
    from scipy.special import ndtr

    return ndtr(scores).clip(_MARGIN, 1 - _MARGIN)


@dataclass(frozen=True)
class Copula:
    linked: Sequence[Linked] = ()
    pairs: Sequence[tuple[str, str, float]] = ()  # in one order, however they were given

    @property
    def arguments(self) -> dict[str, Any]:
        """What a result records."""
        return {"correlation": [list(pair) for pair in self.pairs]} if self.pairs else {}

    @property
    def places(self) -> set[int]:
        return {place for each in self.linked for place in each.places}

    def applied(self, shares: Floats) -> Floats:
        """Correlated shares from independent ones, over (input, row)."""
        correlated = shares.copy() if self.linked else shares
        for each in self.linked:
            correlated[list(each.places)] = shares_of(each.scores(shares))
        return correlated


def with_correlation(problem: Problem, given: Any) -> tuple[Problem, Copula]:
    """The copula of `given`, and the problem in which each correlated input rises with its share."""
    if given is None:
        return problem, Copula()
    from scipy.sparse.csgraph import connected_components

    inputs = {each.name: each for each in problem.model.inputs if each.name in problem.uncertain}
    names, places = list(inputs), list(problem.uncertain)
    matrix = _matrix(_triples(given), names, problem)
    count, labels = connected_components(matrix != 0, directed=False)
    linked, uncertain = [], dict(problem.uncertain)
    for members in (np.flatnonzero(labels == label) for label in range(count)):
        if len(members) > 1:
            own, part = [names[i] for i in members], matrix[np.ix_(members, members)]
            _refuse_unless_possible(part, own)
            linked.append(Linked(tuple(map(places.index, own)), part))
            uncertain |= {name: in_rising_order(uncertain[name], inputs[name]) for name in own}
    pairs = [(names[i], names[j], float(matrix[i, j])) for i, j in np.argwhere(np.triu(matrix, 1))]
    return replace(problem, uncertain=uncertain), Copula(linked, pairs)


def refuse_unless_uncertain(key: str, name: object, problem: Problem) -> None:
    if isinstance(name, str) and name in problem.uncertain:
        return
    record = problem.record.get(name, {}) if isinstance(name, str) else {}
    if "formula" in record:
        raise InputError(f"{key}: {name} is a formula. Name the uncertain values in its formula instead.")
    fault = "has no distribution" if record else "is not an input"
    raise InputError(f"{key}: {name!r:.60} {fault}. {suggestion(name, problem.uncertain)}")


def _triples(given: Any) -> list[Sequence[Any]]:
    if hasattr(given, "columns"):  # a DataFrame, as its method `corr` gives
        cells = [(a, b, value) for a, row in given.iterrows() for b, value in row.items()]
        return [cell for cell in cells if cell[0] != cell[1] or not np.isclose(cell[2], 1)]
    triples: list[Any] = list(given) if isinstance(given, list | tuple) else [None]
    if triples and isinstance(triples[0], str):
        triples = [triples]
    if not all(isinstance(each, list | tuple) and len(each) == 3 for each in triples):
        raise InputError(
            f"correlation = {given!r:.80} is not a list of two names and a number each. Give one such as "
            f"{_EXAMPLE}."
        )
    return triples


def _matrix(triples: Sequence[Sequence[Any]], names: list[str], problem: Problem) -> Floats:
    matrix = np.eye(len(names))
    given: dict[frozenset[str], float] = {}
    for first, second, value in triples:
        for name in (first, second):
            refuse_unless_uncertain("correlation", name, problem)
        pair = f"correlation of {first} with {second}"
        if first == second:
            raise InputError(f"{pair}: name two different inputs.")
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or not -1 <= float(value) <= 1:
            raise InputError(f"{pair}: {value!r:.60} is not a number between -1 and 1.")
        if abs(value) == 1:
            raise InputError(f"{pair}: at {value}, one decides the other. Give one of them as a formula.")
        earlier = given.setdefault(frozenset((first, second)), float(value))
        if abs(earlier - float(value)) > 1e-12:
            raise InputError(f"{pair}: it is given twice, as {earlier:g} and {value:g}. Keep one.")
        i, j = names.index(first), names.index(second)
        matrix[i, j] = matrix[j, i] = earlier
    return matrix


def _is_possible(matrix: Floats, kept: Sequence[int]) -> bool:
    return bool(np.linalg.eigvalsh(matrix[np.ix_(kept, kept)])[0] > _LEAST_EIGENVALUE)


def _refuse_unless_possible(matrix: Floats, names: Sequence[str]) -> None:
    """The message names a set of inputs at fault, of which none can be spared."""
    faulty = list(range(len(names)))
    if _is_possible(matrix, faulty):
        return
    for place in range(len(names)):
        if not _is_possible(matrix, rest := [other for other in faulty if other != place]):
            faulty = rest
    pairs = [f"{names[i]} with {names[j]} {matrix[i, j]:g}" for i in faulty for j in faulty if i < j]
    shown = ", ".join(pairs[:10]) + (", …" if len(pairs) > 10 else "")
    raise InputError(
        f"correlation: no inputs can move as {listed(names[i] for i in faulty)} are said to ({shown}). "
        "Their matrix is not positive definite. A pair that is left out has the correlation 0, so give it "
        "one, or weaken the others."
    )
