"""What is wrong with indices from existing points, in sentences."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from sweep._analyses.sensitivity.diagnostics import FAILURE
from sweep._wording import listed, percent

if TYPE_CHECKING:
    import xarray as xr


def cautions(result: xr.Dataset) -> Iterator[str]:
    points = int(result.attrs["points"])
    outputs, inputs = (np.atleast_1d(result[dim].values).tolist() for dim in ("output", "input"))
    failures = dict(zip(outputs, np.atleast_1d(result["failures"].values).tolist(), strict=True))
    reasons = json.loads(result["failures"].attrs["reasons"])
    for count in dict.fromkeys(filter(None, failures.values())):
        names = [name for name in outputs if failures[name] == count]
        why = ", ".join(f"{status} {number:,}" for status, number in reasons[names[0]].items())
        yield (
            f"{count:,} of {points:,} points ({percent(count / points)}) have no {listed(names, 'or')}"
            f"{f' ({why})' if why else ''}. The indices describe only the other points, which may be the "
            f'milder ones. The output "{FAILURE}" shows which inputs decide it.'
        )
    missing = zip(inputs, np.atleast_1d(result["missing"].values).tolist(), strict=True)
    if gaps := [f"{name} at {count:,}" for name, count in missing if count]:
        yield f"Some inputs have no value: {listed(gaps)} of the points. Their own indices leave those out."
    spreads = zip(outputs, np.atleast_1d(result["std"].values), strict=True)
    if constant := [name for name, std in spreads if std == 0]:
        yield f"No indices for {listed(constant)}: constant over the points, to within round-off."
