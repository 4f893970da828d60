"""What a stored result knows its model by."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from kernels._fingerprint import OPAQUE, Reader, digest, fingerprint
from sweep._model.declare import Model, Step
from sweep._model.function import FunctionModel

__all__ = ["digest", "fingerprint", "model_fingerprint", "read_model"]


def model_fingerprint(model: Model) -> str:
    """It changes whenever the numbers that `model` gives could, and ends in "?" if that cannot be known."""
    model = model._origin or model
    if model._revision is not None:
        return f"revision {model._revision}"
    found = read_model(model)[0]
    if isinstance(model, FunctionModel) and model.data_revision is not None:
        return digest(found.removesuffix(OPAQUE), model.data_revision)
    return found


def read_model(model: Model) -> tuple[str, Reader]:
    """The digest of a model's code, data, wiring, units, bounds and codes, and what was met on the way."""
    reader = Reader()
    return reader.read(list(_parts(model))), reader


def _parts(model: Model) -> Iterator[Any]:
    for each in model.inputs:
        derived = _step(each.default) if isinstance(each.default, Step) else None
        yield each.name, each.units, tuple(each.choices), each.boolean, each.integer, each._range, derived
    for output in model.outputs:
        kept = tuple(output.survives), output.otherwise, output.optional
        yield output.name, output.units, tuple(output.choices), kept
    yield [(code.value, code.name) for code in (*model.statuses, *model.flags)]
    yield from map(_step, model.steps)
    yield from ((each.name, [vars(axis) for axis in each._axes]) for each in model.outputs if each.dims)
    if isinstance(model, FunctionModel) and not model.is_named:
        yield dict(model.units), dict(model.dims)


def _step(step: Step) -> Any:
    return step.function, step._casts, step._results, step._bindings
