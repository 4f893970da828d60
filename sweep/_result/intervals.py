"""A probability and its 95% interval, from the number of samples that meet a condition."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

CONFIDENCE = 0.95


def least_probability(events: Any, trials: Any) -> NDArray[np.float64]:
    """The lower end of Clopper and Pearson's exact interval."""
    from scipy.special import betaincinv

    return np.where(
        events > 0, betaincinv(np.maximum(events, 1), trials - events + 1, (1 - CONFIDENCE) / 2), 0
    )


def greatest_probability(events: Any, trials: Any) -> NDArray[np.float64]:
    return 1 - least_probability(trials - events, trials)


ESTIMATES: dict[str, Callable[[Any, Any], Any]] = {
    "probability": np.divide,
    "probability_low": least_probability,
    "probability_high": greatest_probability,
}
