"""A model's drawing of one case."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from sweep._errors import InputError, suggestion
from sweep._model.declare import Model
from sweep._present import writing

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


def drawn(model: Model, case: Mapping[str, Any], name: str | None = None) -> Figure:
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
        model.drawings[name or next(iter(model.drawings))](case, figure)
    return figure
