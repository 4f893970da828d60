"""Models and bundled studies, found through the entry-point groups `sweep.models` and `sweep.studies`."""

from __future__ import annotations

import functools
from collections.abc import Callable
from importlib import metadata, util
from pathlib import Path
from typing import Any

from sweep._errors import InputError, suggestion
from sweep._model.declare import Model


@functools.cache
def _entries() -> dict[str, metadata.EntryPoint]:
    return {entry.name: entry for entry in metadata.entry_points(group="sweep.models")}


def models() -> list[str]:
    """List the installed models.

    Returns:
        Their names, each of which an analysis takes in place of a model.

    Examples:
        >>> "squat" in sweep.models()
        True
    """
    return sorted(_entries())


def find(model: str | Model | Callable[..., Any]) -> Model:
    """The model of that name, or of that function. Only its own module is imported."""
    if isinstance(model, Model):
        return model
    if callable(model):
        from sweep._model import function

        return function.undecorated(model)
    if not isinstance(model, str):
        raise InputError(f"{model!r:.60} is not a model. Give a model's name, a function or a sweep.Model.")
    if model not in _entries():
        raise InputError(f"There is no model '{model}'. {suggestion(model, models())}")
    return _entries()[model].load()


def studies() -> dict[str, Path]:
    """The bundled studies by name: the *.toml files in the packages that `sweep.studies` names."""
    found: dict[str, Path] = {}
    for entry in metadata.entry_points(group="sweep.studies"):
        spec = util.find_spec(entry.value)
        for folder in (spec and spec.submodule_search_locations) or ():
            found |= {path.stem: path for path in Path(folder).rglob("*.toml")}
    return dict(sorted(found.items()))
