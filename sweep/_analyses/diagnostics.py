"""What the sentences on a sample and on a sensitivity result have in common."""

from __future__ import annotations

import json
import logging
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sweep._model.declare import NOT_FINITE, OK, OUT_OF_BOUNDS
from sweep._wording import listed, spaced

if TYPE_CHECKING:
    import xarray as xr


def warn(cautions: Iterable[str]) -> None:
    for sentence in cautions:
        logging.getLogger("sweep").warning(sentence)


def dependence(arguments: Mapping[str, Any]) -> str:
    """How the uncertain inputs of a run depend on each other."""
    pairs = [f"{spaced(a)} with {spaced(b)} ({value:g})" for a, b, value in arguments.get("correlation", [])]
    if not pairs:
        return "The uncertain inputs are drawn independently of each other."
    return f"A Gaussian copula correlates {listed(pairs)}. No other inputs are correlated."


def flattened(result: xr.Dataset, name: str, kept: int = 0) -> NDArray[Any]:
    """A variable with the grid's points along one axis, before its last `kept` axes."""
    values = np.asarray(result.variables[name].values)
    return values.reshape(-1, *values.shape[values.ndim - kept :])


def reasons(result: xr.Dataset) -> str:
    counts = json.loads(result.attrs.get("tally", "{}")).get("status", {})
    failed = {name: count for name, count in counts.items() if name != OK.name}
    if not failed:
        return "The model leaves it out there."
    text = f"Why: {', '.join(f'{name} {count:,}' for name, count in failed.items())}."
    if OUT_OF_BOUNDS.name in failed:
        text += " A distribution reaches past its input's bounds: truncate it with low and high."
    if NOT_FINITE.name in failed:
        text += f" At {NOT_FINITE.name}, {NOT_FINITE.description}."
    return text
