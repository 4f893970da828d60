"""The search for a box, by the patient rule induction method (PRIM).

It is recalled from Friedman and Fisher, "Bump hunting in high-dimensional data". The box loses one thin
slice after another, each time the one in which the condition holds least. Of the boxes on that path the one
is kept that agrees best with the condition, by the phi coefficient. Each of its sides is then moved to its
best place, and a side that adds little, or no more than chance would, is dropped.

Inputs are given by their bins, so that a step costs only as much as the points that it removes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy

from sweep._analyses.bins import Places
from sweep._inputs.inverse_cdf import Floats
from sweep._native.compiled import compiled

Marks = NDArray[np.bool_]
Box = NDArray[np.int64]  # over (input, end): the first and the last bin inside

_SLICE = 0.05  # of the box's points that one step removes
_FEWEST = 5  # points in a box that meet the condition
_LEAST_GAIN = 0.01  # of the score, that a side must add
_LEAST_SIGMAS = 4.0  # by which a side must stand out from chance; high, since it is the best of many tried
_ROUNDS = 3


@dataclass(frozen=True)
class Fit:
    box: Box
    coverage: Floats  # of each box on the path
    density: Floats


class Search:
    """`places` run over (input, point). An input has `sizes` bins, and NaN has the place after them.

    `weights` say how many points each one stands for: where the condition fails, and where it holds.
    """

    def __init__(
        self, places: Places, sizes: Sequence[int], holds: Marks, weights: Floats, density: float
    ) -> None:
        self._places, self._holds, self._weights, self._least_density = places, holds, weights, density
        self._last = np.array(sizes) - 1
        self._whole = np.stack([np.zeros_like(self._last), self._last], axis=1)
        self._totals = np.bincount(holds, minlength=2) * weights

    def fit(self) -> Fit:
        boxes, counts = self._path()
        box = boxes[int(np.argmax(self._score(counts)))]
        box = self._moved(box, np.ones_like(box, bool))
        while (side := self._weakest(box)) is not None:
            box[side] = self._whole[side]
            box = self._moved(box, box != self._whole, rounds=1)
        hits, points = counts[:, 1] * self._weights[1], counts @ self._weights
        return Fit(box, hits / self._totals[1], hits / points)

    @np.errstate(all="ignore")
    def _score(self, counts: Any) -> Floats:
        """The phi coefficient of boxes, from their counts over (..., fails or holds).

        A box that is less dense than was asked comes after all others, and scores by its density.
        """
        inside, (fails, holds) = counts * self._weights, self._totals
        points = inside.sum(axis=-1)
        phi = (inside[..., 1] * fails - inside[..., 0] * holds) / np.sqrt(
            points * (fails + holds - points) * fails * holds
        )
        phi, density = np.where(np.isfinite(phi), phi, 0.0), inside[..., 1] / points
        score = np.where(density >= self._least_density, phi, density - 2)
        return np.where(counts[..., 1] >= min(_FEWEST, holds / self._weights[1]), score, -3.0)

    def _counts(self, marks: Marks) -> NDArray[np.int64]:
        """The marked points, over (input, bin, fails or holds)."""
        counts = np.zeros((len(self._places), self._last.max() + 2, 2), np.int64)
        _count(self._places, self._holds.view(np.uint8), np.flatnonzero(marks), counts)
        return counts

    def _outside(self, box: Box, i: int) -> Marks:
        if (box[i] == self._whole[i]).all():
            return np.zeros(len(self._holds), bool)
        return (self._places[i] < int(box[i, 0])) | (self._places[i] > int(box[i, 1]))

    def _path(self) -> tuple[list[Box], NDArray[np.int64]]:
        """Ever smaller boxes, and the counts in each."""
        box, inside = self._whole, np.ones(len(self._holds), bool)
        counts = self._counts(inside)
        boxes, totals = [box], [counts[0].sum(axis=0)]
        while totals[-1][0] and totals[-1][1] >= _FEWEST and (peeled := self._peeled(box, counts)):
            i, box = peeled
            removed = inside & self._outside(box, i)
            inside &= ~removed
            counts -= self._counts(removed)
            boxes.append(box)
            totals.append(counts[0].sum(axis=0))
        return boxes, np.array(totals)

    def _peeled(self, box: Box, counts: NDArray[np.int64]) -> tuple[int, Box] | None:
        """The input that loses the poorest slice, and the box without that slice."""
        inputs = np.arange(len(box))
        below = np.cumsum(counts, axis=1)
        whole, numbers = below[0, -1], below[inputs, self._last]  # with and without NaN
        mass, least = below @ self._weights, _SLICE * (whole @ self._weights)
        last_cut = np.argmax(mass >= least, axis=1)
        last_kept = np.argmax(mass > (numbers @ self._weights - least)[:, None], axis=1) - 1
        kept = np.array([numbers - below[inputs, last_cut], below[inputs, last_kept]])
        possible = np.array([last_cut < box[:, 1], last_kept >= box[:, 0]]) & (kept.sum(axis=-1) > 0)
        removed = (whole - kept) * self._weights
        possible &= removed.sum(axis=-1) > 0
        if not possible.any():
            return None
        # Of slices in which it never holds, the thickest goes first.
        poorness = (removed[..., 1] + 1e-9) / np.maximum(removed.sum(axis=-1), 1e-300)
        end, i = np.unravel_index(np.argmin(np.where(possible, poorness, np.inf)), possible.shape)
        smaller = box.copy()
        smaller[i, end] = last_kept[i] if end else last_cut[i] + 1
        return int(i), smaller

    def _along(self, box: Box, i: int) -> NDArray[np.int64]:
        """Over (bin of input `i`, fails or holds): the points in earlier bins that the other sides keep."""
        kept = np.ones(len(self._holds), bool)
        for other in np.flatnonzero((box != self._whole).any(axis=1)).tolist():
            if other != i:
                kept &= ~self._outside(box, other)
        counts = np.zeros((1, self._last[i] + 2, 2), np.int64)
        _count(self._places[i : i + 1], self._holds.view(np.uint8), np.flatnonzero(kept), counts)
        return np.concatenate([np.zeros((1, 2), np.int64), np.cumsum(counts[0], axis=0)])

    @staticmethod
    def _between(below: NDArray[np.int64], first: Any, last: Any) -> NDArray[np.int64]:
        """The counts from bin `first` to bin `last`. Only the whole range takes in NaN."""
        whole = (first == 0) & (last == len(below) - 3)
        return below[last + 1 + whole] - below[first]

    def _moved(self, box: Box, movable: Marks, rounds: int = _ROUNDS) -> Box:
        """With each of the `movable` sides in turn at its best place."""
        box = box.copy()
        for _ in range(rounds):
            before = box.copy()
            for i in np.flatnonzero(movable.any(axis=1)).tolist():
                below = self._along(box, i)
                if movable[i, 0]:
                    box[i, 0] = np.argmax(
                        self._score(self._between(below, np.arange(box[i, 1] + 1), box[i, 1]))
                    )
                if movable[i, 1]:
                    lasts = np.arange(self._last[i], box[i, 0] - 1, -1)
                    box[i, 1] = lasts[np.argmax(self._score(self._between(below, box[i, 0], lasts)))]
            if (box == before).all():
                break
        return box

    def _weakest(self, box: Box) -> tuple[int, int] | None:
        """The side that adds least to the score, of those that do not earn their place."""
        weak = {}
        for i, end in np.argwhere(box != self._whole).tolist():
            below, wider = self._along(box, i), box[i].copy()
            wider[end] = self._whole[i, end]
            inside, without = self._between(below, *box[i]), self._between(below, *wider)
            score = float(self._score(inside))
            gain = score - self._score(without)
            if gain <= _LEAST_GAIN * max(score, 0) or _sigmas(inside, without - inside) < _LEAST_SIGMAS:
                weak[i, end] = float(gain)
        return min(weak, key=weak.__getitem__, default=None)


def _sigmas(first: Any, second: Any) -> float:
    """How far apart the shares in two sets of counts are, by the root of the G statistic."""
    table = np.array([first, second], np.float64)
    sums = (table, table.sum(axis=0), table.sum(axis=1), table.sum())
    cells, columns, rows, total = (xlogy(each, each).sum() for each in sums)
    return float(np.sqrt(max(2 * (cells - columns - rows + total), 0)))


@compiled
def _count(places: Any, holds: Any, points: Any, counts: Any) -> None:
    for i in range(len(places)):
        for point in points:
            counts[i, places[i, point], holds[point]] += 1
