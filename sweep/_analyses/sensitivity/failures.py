"""Where, among the uncertain inputs' values, the points without an answer lie."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._engine.job import Arrays
from sweep._inputs.inverse_cdf import Floats
from sweep._native.compiled import compiled

TENTHS = 10
COMBINED = {"failures": np.add, "tenths": np.add, "failure_from": np.fmin, "failure_to": np.fmax}


def empty(cells: int, outputs: int, inputs: int) -> Arrays:
    return {
        "failures": np.zeros((cells, outputs), np.int64),
        "tenths": np.zeros((cells, inputs, TENTHS), np.int64),
        "failure_from": np.full((cells, inputs), np.nan),
        "failure_to": np.full((cells, inputs), np.nan),
    }


def note(arrays: Arrays, outputs: Floats, failed: NDArray[np.bool_], shares: Floats, values: Floats) -> None:
    """Add the `failed` of some (cell, point), whose inputs' `shares` and `values` run over (input, point)."""
    arrays["failures"] += np.count_nonzero(~np.isfinite(outputs), axis=-1).T
    _place(
        failed.view(np.uint8), shares, values, arrays["tenths"], arrays["failure_from"], arrays["failure_to"]
    )


@compiled
def _place(failed: Any, shares: Any, values: Any, tenths: Any, least: Any, most: Any) -> None:
    for cell in range(len(failed)):
        for point in range(failed.shape[1]):
            if failed[cell, point]:
                for i in range(len(values)):
                    tenths[cell, i, min(int(shares[i, point] * TENTHS), TENTHS - 1)] += 1
                    if not least[cell, i] <= values[i, point]:
                        least[cell, i] = values[i, point]
                    if not most[cell, i] >= values[i, point]:
                        most[cell, i] = values[i, point]


def results(arrays: Arrays) -> Arrays:
    with np.errstate(invalid="ignore"):
        share = arrays["tenths"] / arrays["tenths"].sum(axis=-1, keepdims=True)
    return {name: arrays[name] for name in ("failures", "failure_from", "failure_to")} | {
        "failure_share": share
    }
