"""What a sample says, and what is wrong with it, in sentences."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from sweep._analyses.diagnostics import flattened, reasons, warn
from sweep._result.intervals import ESTIMATES
from sweep._result.no_answer import INCOMPLETE
from sweep._result.result import Result
from sweep._wording import listed, percent

if TYPE_CHECKING:
    import xarray as xr


def findings(result: xr.Dataset) -> list[str]:
    return [*_probability(result), *_cautions(result)]


def warned(result: xr.Dataset) -> xr.Dataset:
    """Log the cautions, and hand the result on."""
    warn(_cautions(result))
    return result


def _probability(data: xr.Dataset) -> Iterator[str]:
    if "probability" not in data:
        return
    result = Result(data)
    whole = {dim: slice(0, result.sizes[dim]) for dim in result.dims("probability")}
    middle, low, high = (result.reader.read(name, whole) for name in ESTIMATES)
    open_ended = middle.reasons == INCOMPLETE
    least, most = middle.values.ravel(), np.where(open_ended, middle.high, middle.values).ravel()
    top = most.argmax()
    interval = f"(95% interval {percent(low.values.flat[top])} to {percent(high.values.flat[top])})"
    subject = f"The probability that {result.condition_in_words}"
    if len(most) > 1:
        text = (
            f"{subject} ranges over the grid from {percent(least.min())} to {percent(most[top])} {interval}."
        )
    elif open_ended.any():
        text = f"{subject} is between {percent(least[0])} and {percent(most[0])} {interval}."
    else:
        text = f"{subject} is {percent(most[0])} {interval}."
    yield (
        " ".join([text, *result.reader.remarks("probability")]) if np.any(middle.low < middle.high) else text
    )


def _cautions(result: xr.Dataset) -> Iterator[str]:
    failures = int(flattened(result, "failures").sum())
    total = failures + int(flattened(result, "answers").sum())
    names = [name for name in json.loads(result.attrs["outputs"]) if f"{name}_count" in result]
    counts = {name: int(flattened(result, f"{name}_count").sum()) for name in names}
    # An optional output that the model leaves out everywhere has no quantiles to mislead anyone.
    if short := [name for name, count in counts.items() if count < total and (count or failures)]:
        lead = f"{failures:,} of {total:,} samples have no answer. {reasons(result)} " if failures else ""
        yield f"{lead}The quantiles of {listed(short)} cover only the samples at which they exist, as stored."
    if "undecided" in result and (undecided := int(flattened(result, "undecided").sum())):
        yield (
            f"At {undecided:,} of {total:,} samples an output in the condition does not exist. They count in "
            "probability_high, but not in probability, as those are stored."
        )
