"""What `pareto` is asked, checked against a result."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from sweep._engine.blocks import Blocks
from sweep._engine.schema import Schema
from sweep._errors import InputError, suggestion
from sweep._model.declare import Output
from sweep._result import scanning
from sweep._result.conditions import comparable, on_result, words_of
from sweep._values.conditions import Condition

if TYPE_CHECKING:
    import xarray as xr

ASKED = "pareto"  # the attribute in which a result keeps its study's [pareto] table, as JSON
DESIGN = "design"
_KEYS = ("minimize", "maximize", "where")


@dataclass(frozen=True)
class Question:
    arguments: dict[str, Any]
    signs: dict[str, float]  # 1 for an objective to minimize, and -1 for one to maximize
    clauses: list[Condition]
    named: dict[str, Output]  # the variables in the objectives and the condition
    blocks: Blocks

    @property
    def first(self) -> tuple[str, float]:
        """The first objective and its sign."""
        return next(iter(self.signs.items()))

    @classmethod
    def of(cls, result: xr.Dataset, minimize: Any = (), maximize: Any = (), where: Any = None) -> Question:
        lower, higher = _objectives(result, "minimize", minimize), _objectives(result, "maximize", maximize)
        if not lower + higher:
            raise InputError("There is no objective. Name an output or an input in minimize or maximize.")
        if both := set(lower) & set(higher):
            raise InputError(f"'{min(both)}' is in both minimize and maximize. Keep it in one.")
        if DESIGN in result.variables:
            raise InputError(
                f"The result has a variable '{DESIGN}', a name that pareto needs. Rename it first."
            )
        signs = dict.fromkeys(lower, 1.0) | dict.fromkeys(higher, -1.0)
        known = comparable(result, str(where))
        condition = None if where is None else on_result(where, result, list(known.values()))
        names = [*signs, *(condition.names if condition else ())]
        return cls(
            {"minimize": lower, "maximize": higher, "where": where},
            signs,
            condition.clauses if condition else [],
            {name: known[name] for name in names},
            _blocks(result, names),
        )


def asked_by(result: xr.Dataset) -> dict[str, Any]:
    """The [pareto] table of the study that made the result. It is empty if there is none."""
    try:
        return {key: value for key, value in json.loads(result.attrs[ASKED]).items() if key in _KEYS}
    except (AttributeError, KeyError, TypeError, ValueError):
        return {}


def checked_table(table: Mapping[str, Any], schema: Schema) -> dict[str, str]:
    """The attribute that keeps a study's [pareto] table, which is checked before the run."""
    for key in table.keys() - set(_KEYS):
        raise InputError(f"[pareto] has no key '{key}'. {suggestion(key, _KEYS)}")
    blanks = {
        name: np.broadcast_to(each.dtype(0), schema.shape(name)) for name, each in schema.variables.items()
    }
    try:
        question = Question.of(schema.dataset(blanks), **table)
    except InputError as error:
        raise InputError(f"[pareto] {error}") from None
    return {ASKED: json.dumps(question.arguments, ensure_ascii=False)}


def _numeric(result: xr.Dataset) -> list[str]:
    return [str(name) for name, variable in result.variables.items() if variable.dtype.kind in "biuf"]


def _objectives(result: xr.Dataset, key: str, given: Any) -> list[str]:
    names = (
        [] if given is None else [given] if isinstance(given, str) or not np.iterable(given) else list(given)
    )
    for name in names:
        if not isinstance(name, str) or name not in result.variables:
            raise InputError(
                f"{key}: the result has no output or varying input {name!r}. "
                f"{suggestion(name, _numeric(result))}"
            )
        if (
            name not in _numeric(result)
            or len(words_of(result.variables[name])) > 2
            or name in ("status", "flags")
        ):
            raise InputError(f"{key}: '{name}' is not a quantity, so it has no order. Choose a number.")
    return list(dict.fromkeys(names))


def _blocks(result: xr.Dataset, names: Sequence[str]) -> Blocks:
    """The competing points: all that the named variables span, in pieces that suit their storage."""
    import xarray as xr

    used = [result.variables[name] for name in names]
    if not set(names) & set(result.data_vars):  # a design stands for all of its samples
        used += [result.variables[name] for name in ("failures", "status") if name in result][:1]
    largest = max(used, key=lambda variable: (variable.ndim, variable.size))
    sizes = {dim: size for variable in (largest, *used) for dim, size in scanning.sizes_of(variable).items()}
    if len(sizes) > largest.ndim:
        largest = xr.Variable(list(sizes), np.broadcast_to(0.0, list(sizes.values())))
    return scanning.blocks(largest)
