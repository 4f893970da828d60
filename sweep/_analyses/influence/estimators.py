"""First-order and PAWN indices of one input, from sums over the bins of its range.

S1 is the variance of the output's mean between the bins, over its whole variance. The scatter of those means
adds to it by chance, so a squared mean is taken as the mean product of two different folds of the points.

PAWN is the median, over ten slices of the input's range, of the greatest distance between the output's
cumulative distribution in the slice and in all the points. It is recalled from Pianosi and Wagener,
"Distribution-based sensitivity analysis from a generic input-output sample".
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtri, stdtrit

from sweep._analyses.bins import Bins, Places
from sweep._inputs.inverse_cdf import Floats
from sweep._native.compiled import compiled
from sweep._result.intervals import CONFIDENCE

FOLDS = 32
_SLICES = 10
_TRIALS = 200  # of an input that does nothing, for PAWN's level of noise


class Index(NamedTuple):
    value: float
    low: float
    high: float
    noise: float  # what an input that does nothing stays below, 19 times in 20


NO_INDEX = Index(np.nan, np.nan, np.nan, np.nan)


class Sums:
    """For one input and one output. `some` of the input's values say which bins make up each slice."""

    def __init__(self, bins: Bins, some: Floats, levels: int, own_slices: bool) -> None:
        self.bins = bins
        self._slices = np.arange(len(bins), dtype=np.uint16)
        if not own_slices and (len(bins) > _SLICES or not bins.exact):
            counts = np.bincount(bins.places(some), minlength=len(bins) + 1)[:-1]
            middles = (np.cumsum(counts) - counts / 2) / counts.sum()
            self._slices = (middles * _SLICES).astype(np.uint16)
        self.moments = np.zeros((FOLDS, len(bins), 3))  # the count, the sum and the sum of squares
        self.levels = np.zeros((int(self._slices.max()) + 1, levels), np.int64)  # counts of the output's bins

    def add(self, inputs: Floats, outputs: Floats, levels: Places, folds: NDArray[np.uint8]) -> None:
        """`outputs` are taken about a typical value, and `levels` are their bins. NaN adds nothing."""
        _add(self.bins.places(inputs), outputs, levels, folds, self._slices, self.moments, self.levels)

    def first_order(self, draws_a_point: float, sampled: bool) -> Index:
        """The points are `sampled` unless they are a full grid, whose index is exact."""
        count, total, square = np.moveaxis(self.moments, -1, 0)
        parts = np.array([count, total, square, count**2, total**2])
        whole = parts.sum(axis=1, keepdims=True)
        plain = float(_ratio(whole, between_folds=False)[0])
        if not sampled:
            return Index(plain, plain, plain, 0.0)
        value = float(_ratio(whole)[0])
        others = _ratio(whole - parts)
        margin = stdtrit(FOLDS - 1, (1 + CONFIDENCE) / 2) * np.sqrt(FOLDS - 1) * others.std()
        # Points that are more even than random ones scatter less, so the truth may be up to the plain ratio.
        value, low, high = np.clip([value, value - margin, max(value, plain) + margin], 0, 1)
        noise = self._chance_ratio(draws_a_point * count.sum(), int(np.count_nonzero(whole[0])))
        return Index(value, low, high, noise)

    @staticmethod
    def _chance_ratio(draws: float, bins: int) -> float:
        if bins < 2:
            return 0.0
        rest = max(draws - bins, 1)
        return 1 - (rest + bins - 1) / (rest + (bins - 1) * fdtri(bins - 1, rest, CONFIDENCE))

    def pawn(self, draws_a_point: float, sampled: bool) -> Index:
        counts = self.levels[self.levels.any(axis=1)]
        value = float(_median_distance(counts))
        if not sampled:
            return Index(value, value, value, 0.0)
        sizes = np.sort(np.ceil(counts.sum(axis=1) * draws_a_point))
        shares = counts.sum(axis=0) / counts.sum()
        # Sizes of two digits are near enough, and let most inputs share one trial.
        noise = _chance_distance(tuple(int(float(f"{size:.2g}")) for size in sizes), tuple(shares))
        return Index(value, max(value - noise, 0.0), min(value + noise, 1.0), noise)


@np.errstate(all="ignore")
def _ratio(sums: Floats, between_folds: bool = True) -> Floats:
    """S1 from `sums` over (kind, trial, bin). The last two kinds are products of each fold with itself."""
    count, total, square = sums[:3]
    own_counts, own_totals = sums[3:] if between_folds else (0.0, 0.0)
    points = count.sum(axis=-1)
    squared_mean = (total.sum(axis=-1) / points) ** 2
    if between_folds:  # The overall mean has its own scatter.
        squared_mean -= (square.sum(axis=-1) / points - squared_mean) / (points - 1)
    pairs = count**2 - own_counts
    squared_means = np.where(pairs > 0, (total**2 - own_totals) / pairs, squared_mean[:, None])
    between = (count * squared_means).sum(axis=-1) / points - squared_mean
    return between / (square.sum(axis=-1) / points - squared_mean)


def _median_distance(counts: NDArray[np.int64]) -> Any:
    """From counts over (..., slice, level of the output)."""
    below = np.cumsum(counts, axis=-1)
    pooled = below.sum(axis=-2, keepdims=True)
    return np.median(abs(below / below[..., -1:] - pooled / pooled[..., -1:]).max(axis=-1), axis=-1)


@functools.lru_cache(maxsize=16)
def _chance_distance(sizes: Sequence[int], shares: Sequence[float]) -> float:
    counts = np.random.default_rng(0).multinomial(sizes, shares, (_TRIALS, len(sizes)))
    return float(np.quantile(_median_distance(counts), CONFIDENCE))


@compiled
def _add(bins: Any, outputs: Any, levels: Any, folds: Any, slices: Any, moments: Any, counts: Any) -> None:
    for row in range(len(bins)):
        place, output = bins[row], outputs[row]
        if place < len(slices) and output == output:
            moments[folds[row], place, 0] += 1
            moments[folds[row], place, 1] += output
            moments[folds[row], place, 2] += output * output
            counts[slices[place], levels[row]] += 1
