"""The rows of a table that no other row beats, lower being better in every column."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._inputs.inverse_cdf import Floats
from sweep._native.compiled import compiled

_SIEVE = 64  # good rows that every other is tried against before any sorting


def front(scores: Floats) -> NDArray[np.intp]:
    """The non-dominated rows, in lexical order. Rows that tie in every column are all kept, in order."""
    rows = np.arange(len(scores))
    if len(scores) > 64 * _SIEVE:
        trial = scores[:: len(scores) // (16 * _SIEVE)]
        best = trial[front(trial)]
        # Those of middling rank in every column beat the most rows.
        ranks = best.argsort(axis=0).argsort(axis=0).max(axis=1)
        alive = np.ones(len(scores), np.uint8)
        _strike(np.ascontiguousarray(best[ranks.argsort()[:_SIEVE]]), np.ascontiguousarray(scores), alive)
        rows = np.flatnonzero(alive)
    rows = rows[np.lexsort(scores[rows].T[::-1])]
    ordered = scores[rows]
    distinct = np.ones(len(rows), bool)
    distinct[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    return rows[_unbeaten(ordered[distinct, 1:])[np.cumsum(distinct) - 1]]


def _unbeaten(rest: Floats) -> NDArray[np.bool_]:
    """Of distinct rows in lexical order, less their first column: those that no earlier row matches."""
    kept = np.zeros(len(rest), np.uint8)
    if rest.shape[1] == 0:
        kept[:1] = 1
    else:
        ranks = np.unique(rest[:, 0], return_inverse=True)[1]
        if rest.shape[1] <= 2:
            _staircase(ranks, np.unique(rest[:, -1], return_inverse=True)[1], kept)
        else:
            _pairwise(np.ascontiguousarray(rest), kept)
    return kept.view(bool)


@compiled
def _strike(champions: Any, scores: Any, alive: Any) -> None:
    for row in range(len(scores)):
        for champion in range(len(champions)):
            worse, better = False, False
            for column in range(scores.shape[1]):
                worse |= champions[champion, column] > scores[row, column]
                better |= champions[champion, column] < scores[row, column]
            if better and not worse:
                alive[row] = 0
                break


@compiled
def _staircase(second: Any, third: Any, kept: Any) -> None:
    """Up to three objectives in n log n: a Fenwick tree holds the least `third` up to each `second`."""
    rows = len(second)
    least = np.full(rows + 1, rows, np.int64)
    for row in range(rows):
        node = second[row] + 1
        while node > 0 and least[node] > third[row]:
            node -= node & -node
        if node == 0:
            kept[row] = 1
            node = second[row] + 1
            while node <= rows:
                least[node] = min(least[node], third[row])
                node += node & -node


@compiled
def _pairwise(rest: Any, kept: Any) -> None:
    winners = np.empty(len(rest), np.int64)
    count = 0
    for row in range(len(rest)):
        beaten = False
        for place in range(count - 1, -1, -1):  # a near neighbour is the likeliest to win
            beaten = True
            for column in range(rest.shape[1]):
                beaten &= rest[winners[place], column] <= rest[row, column]
            if beaten:
                break
        if not beaten:
            kept[row], winners[count] = 1, row
            count += 1
