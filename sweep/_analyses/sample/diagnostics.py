"""What a sample says, and what is wrong with it, in sentences."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

from sweep._analyses.diagnostics import flattened, reasons, warn
from sweep._wording import listed, percent

if TYPE_CHECKING:
    import xarray as xr


def findings(result: xr.Dataset) -> list[str]:
    return [*_probability(result), *_cautions(result)]


def warned(result: xr.Dataset) -> xr.Dataset:
    """Log the cautions, and hand the result on."""
    warn(_cautions(result))
    return result


def _probability(result: xr.Dataset) -> Iterator[str]:
    if "probability" not in result:
        return
    subject = f"The probability that {result['probability'].attrs['condition']}"
    middle, low, high = (flattened(result, f"probability{end}") for end in ("", "_low", "_high"))
    top = middle.argmax()
    greatest = f"{percent(middle[top])} (95% interval {percent(low[top])} to {percent(high[top])})"
    if len(middle) == 1:
        yield f"{subject} is {greatest}."
    else:
        yield f"{subject} ranges over the grid from {percent(middle.min())} to {greatest}."


def _cautions(result: xr.Dataset) -> Iterator[str]:
    failures = int(flattened(result, "failures").sum())
    total = failures + int(flattened(result, "answers").sum())
    names = [name for name in json.loads(result.attrs["outputs"]) if f"{name}_count" in result]
    counts = {name: int(flattened(result, f"{name}_count").sum()) for name in names}
    # An optional output that the model leaves out everywhere has no quantiles to mislead anyone.
    if short := [name for name, count in counts.items() if count < total and (count or failures)]:
        lead = f"{failures:,} of {total:,} samples have no answer. {reasons(result)} " if failures else ""
        yield f"{lead}The quantiles of {listed(short)} cover only the samples at which they exist."
    if "undecided" in result and (undecided := int(flattened(result, "undecided").sum())):
        yield (
            f"At {undecided:,} of {total:,} samples an output in the condition does not exist. They count in "
            "probability_high, but not in probability."
        )
