"""Formulas as further steps of a model. Each operation is one small step, which every formula shares."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from sweep._model.declare import NOT_FINITE, Model, Output, Source, Step
from sweep._values.formulas.operations import OPERATIONS, same
from sweep._values.formulas.tree import REPORTS, Node, Term, as_operation, names_in

_NOT_FINITE = float(NOT_FINITE.value)
_WHOLE = {name: f"{name} of the whole model" for name in REPORTS}


def finite(a: float) -> float:
    return a if abs(a) < math.inf else math.nan


def earlier_status(a: float, b: float) -> float:
    """A step that raises gives NaN in place of its status."""
    return a if a != 0 else b if b >= 0 else _NOT_FINITE


def status_unless_finite(a: float, b: float) -> float:
    return a if a != 0 or abs(b) < math.inf else _NOT_FINITE


def all_flags(a: float, b: float) -> float:
    return float(np.int32(a if a > 0 else 0.0) | np.int32(b if b > 0 else 0.0))


def as_stored(value: float, status: float, survives: int, otherwise: float) -> float:
    """An output as the result will hold it. `survives` has a bit for each status under which it is kept."""
    kept = (survives >> int(status)) & 1 == 1 and abs(value) < math.inf
    return value if status == 0 or kept else otherwise


class Derived(Output):
    """An output that a formula gives."""


class StepWriter:
    """Gathers the steps of formulas over a model's values. `label` keeps their names apart from others."""

    def __init__(self, model: Model, label: str) -> None:
        self._model, self._label = model, label
        self.steps = list(model.steps)
        self.outputs = {each.name: each for each in model.outputs}
        self._written: dict[tuple[Node, bool], Source] = {}
        self._inputs = {each.name for each in model.inputs}

    def add(self, function: Callable[..., float], *operands: Source, gives: str = "") -> str:
        gives = gives or f"{self._label} {len(self.steps)}"
        self.steps.append(step_of(function, gives, operands))
        return gives

    def needs_status(self, node: Node) -> bool:
        """Whether the formula's value at a point without an answer depends on the status there."""
        used = [self.outputs[name] for name in names_in(node) if name in self.outputs]
        return any(name in REPORTS for name in names_in(node)) or not all(
            math.isnan(e.otherwise) for e in used
        )

    def value(self, node: Node, with_status: bool = False) -> Source:
        """The name or the number that holds the formula's value."""
        if isinstance(node, float):
            return node
        if (key := (node, with_status)) not in self._written:
            if isinstance(node, Term):
                self._written[key] = self._term(node.name, with_status)
            else:
                operation = as_operation(node)
                operands = [self.value(each, with_status) for each in operation.operands]
                self._written[key] = self.add(OPERATIONS[operation.name].on_point, *operands)
        return self._written[key]

    def add_output(self, output: Output, node: Node) -> None:
        """A further output, which exists wherever the values that it is made of do."""
        with_status = self.needs_status(node)
        used = [self.outputs[name] for name in names_in(node) if name in self.outputs]
        defaults = [each.default for each in self._model.inputs if isinstance(each.default, Step)]
        survives = [code.name for code in self._model.statuses]
        if not with_status or any("status" in step._results for step in defaults):
            survives = [name for name in survives if all(name in each.survives for each in used)]
        optional = output.optional or any(each.optional for each in used)
        self.add(same, self.value(node, with_status), gives=output.name)
        self.outputs[output.name] = replace(output, survives=survives, optional=optional)

    def _term(self, name: str, with_status: bool) -> Source:
        if name in REPORTS:
            self._gather_reports()
            return (
                _WHOLE[name]
                if name == "status"
                else self.add(as_stored, _WHOLE[name], _WHOLE["status"], 0, 0)
            )
        if name not in self.outputs or (name in self._inputs and not with_status):
            return name
        output = self.outputs[name]
        value = name if output.optional else self.add(finite, name)
        if not with_status:
            return value
        codes = [code for code in self._model.statuses if code.name in output.survives]
        codes += [NOT_FINITE] if math.isnan(output.otherwise) else []
        survives = float(sum(1 << code.value for code in codes))
        return self.add(as_stored, value, self._term("status", True), survives, output.otherwise)

    def _gather_reports(self) -> None:
        """Make values of the status and the flags. Every step that gives either then runs."""
        if any(_WHOLE["status"] in step._results for step in self.steps):
            return
        found: dict[str, list[str]] = {name: [] for name in REPORTS}
        for place, step in enumerate(self.steps):
            gives = list(step._results)
            for index, name in enumerate(step._results):
                if name in REPORTS:
                    gives[index] = f"{name} {index} from step {place}"
                    found[name].append(gives[index])
            if gives != list(step._results):
                self.steps[place] = replace(step, gives=gives)
        status = self._folded(earlier_status, 0.0, found["status"])
        required = [each.name for each in self._model.outputs if not each.optional]
        self.add(same, status, gives="status")
        self.add(same, self._folded(status_unless_finite, status, required), gives=_WHOLE["status"])
        self.add(same, self._folded(all_flags, 0.0, found["flags"]), gives=_WHOLE["flags"])
        self.add(same, _WHOLE["flags"], gives="flags")

    def _folded(self, function: Callable[..., float], start: Source, names: Sequence[str]) -> Source:
        return functools.reduce(lambda earlier, name: self.add(function, earlier, name), names, start)


def step_of(function: Callable[..., float], gives: str, operands: Sequence[Source]) -> Step:
    """A step whose parameters take `operands` in order."""
    parameters = function.__code__.co_varnames[: function.__code__.co_argcount]
    return Step(function, gives, dict(zip(parameters, operands, strict=True)))
