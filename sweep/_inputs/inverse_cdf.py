"""The inverse CDF of each family of distributions, from checked parameters in SI, in a form that pickles.

SciPy's frozen distributions take a millisecond to build and several times as long a value as these
formulas. A truncation that leaves nothing to draw raises ArithmeticError.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Quantile = Callable[[Floats], Floats]

_LEAST_SHARE = 1e-200  # that a truncation may leave


def uniform(low: float, high: float) -> Quantile:
    width = high - low
    if not math.isfinite(width):
        raise OverflowError
    return partial(_uniform, low, width if low + width <= high else math.nextafter(width, 0))


def _uniform(low: float, width: float, shares: Floats) -> Floats:
    values = shares * width
    values += low
    return values


def triangular(low: float, mode: float, high: float) -> Quantile:
    return partial(_triangular, low, mode, high)


def _triangular(low: float, mode: float, high: float, shares: Floats) -> Floats:
    width = high - low
    peak = (mode - low) / width
    return np.where(
        shares < peak, low + width * np.sqrt(shares * peak), high - width * np.sqrt((1 - shares) * (1 - peak))
    )


def normal(mean: float, sd: float, low: float = -math.inf, high: float = math.inf) -> Quantile:
    # The CDF keeps its digits only in the lower tail, so a slice of the upper tail is mirrored.
    scale = -sd if low > mean else sd
    first, last = (math.erfc((mean - end) / scale / math.sqrt(2)) / 2 for end in (low, high))
    if abs(last - first) < _LEAST_SHARE:
        raise ArithmeticError
    return partial(_normal, mean, scale, first, last, low, high)


def _normal(
    mean: float, scale: float, first: float, last: float, low: float, high: float, shares: Floats
) -> Floats:
    from scipy.special import ndtri

    values: Floats = ndtri(first + (last - first) * shares)
    values *= scale
    values += mean
    return np.clip(values, low, high, out=values)


def lognormal(low: float = 0.0, high: float = math.inf, **given: float) -> Quantile:
    """From the `mean` and `sd` of the value, or from its `median` and the sd of its logarithm, `sigma`."""
    if "median" in given:
        centre, sigma = math.log(given["median"]), given["sigma"]
    else:
        sigma = math.sqrt(math.log1p((given["sd"] / given["mean"]) ** 2))
        centre = math.log(given["mean"]) - sigma**2 / 2
    logarithm = normal(centre, sigma, *(math.log(end) if end > 0 else -math.inf for end in (low, high)))
    return partial(_lognormal, logarithm, low, high)


def _lognormal(logarithm: Quantile, low: float, high: float, shares: Floats) -> Floats:
    return np.clip(np.exp(logarithm(shares)), low, high)


def weibull(shape: float, scale: float, low: float = 0.0, high: float = math.inf) -> Quantile:
    first, last = ((max(end, 0.0) / scale) ** shape for end in (low, high))
    kept = -math.expm1(first - last)  # of what lies above `low`
    if kept < _LEAST_SHARE:
        raise ArithmeticError
    return partial(_weibull, shape, scale, first, kept, low, high)


def _weibull(
    shape: float, scale: float, first: float, kept: float, low: float, high: float, shares: Floats
) -> Floats:
    return np.clip(scale * (first - np.log1p(-kept * shares)) ** (1 / shape), low, high)


def choice(values: Sequence[float], weights: Sequence[float]) -> Quantile:
    return partial(_choice, np.array(values, dtype=np.float64), np.cumsum(weights)[:-1] / sum(weights))


def _choice(values: Floats, edges: Floats, shares: Floats) -> Floats:
    return values[np.searchsorted(edges, shares, side="right")]


def as_floats(function: Callable[[Floats], Any], shares: Floats) -> Floats:
    return np.ascontiguousarray(function(shares), dtype=np.float64)
