"""A model's drawing of one case."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from sweep._errors import InputError, suggestion
from sweep._model.declare import Model
from sweep._present import writing
from sweep._result.clauses import plain_name
from sweep._result.quantity import Quantity

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(
    model: Model, case: Mapping[str, Any], path: str | os.PathLike[str], name: str | None = None
) -> Figure:
    """Write the drawing called `name`, or else the model's first, to `path`, and return its figure."""
    file = writing.target(path, writing.PICTURES)
    figure = drawn(model, case, name)
    writing.save_picture(figure, file)
    return figure


def drawn(model: Model, case: Mapping[str, Any], name: str | None = None, limit: str = "") -> Figure:
    """`limit` names the limit at which the case stands, if a search has found it."""
    import matplotlib
    from matplotlib.figure import Figure

    if not model.drawings:
        raise InputError(f"The model '{model.name}' has no drawing.")
    if name is not None and name not in model.drawings:
        raise InputError(
            f"The model '{model.name}' has no drawing '{name}'. {suggestion(name, model.drawings)}"
        )
    figure = Figure(figsize=(9, 4.6), layout="constrained")
    # A record's name may hold dollar signs, which matplotlib would read as mathematics.
    with matplotlib.rc_context({"text.parse_math": False}):
        limit = limit or _threshold_met(model, case)
        model.drawings[name or next(iter(model.drawings))]({**case, "at_limit": bool(limit)}, figure)
        if limit:
            figure.supxlabel(
                f"This case stands exactly at a limit: {limit}.", fontsize=10, fontweight="bold", wrap=True
            )
    return figure


def _threshold_met(model: Model, case: Mapping[str, Any]) -> str:
    """The first output that is on its threshold, in words."""
    for each in model.outputs:
        value = case.get(each.name)
        threshold = case.get(each.threshold) if isinstance(each.threshold, str) else each.threshold
        if (
            value is not None
            and threshold is not None
            and math.isclose(value, threshold, rel_tol=1e-7, abs_tol=1e-7)
        ):
            level = Quantity(each.name, "", units=each.units).text(threshold)
            return f"the {plain_name(each.name, each.description)} is {level}"
    return ""
