"""A study's formulas, as further inputs, steps and outputs of its model.

A value that only formulas use, such as the tide in `depth = charted + tide`, becomes an input like any other.
So it can be swept, searched, drawn from a distribution or read from a file.
"""

from __future__ import annotations

import functools
import graphlib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sweep._errors import InputError, suggestion
from sweep._inputs.elevations import check_directions
from sweep._inputs.typed_units import implied_input
from sweep._model.declare import NOT_FINITE, OUT_OF_BOUNDS, Input, Model, Output, Step
from sweep._values.conditions import condition_text
from sweep._values.conversion import naming
from sweep._values.formulas import literals
from sweep._values.formulas.checking import Checker, refuse_unless_text, unknown_name
from sweep._values.formulas.dimensions import Dimensions
from sweep._values.formulas.operations import same
from sweep._values.formulas.parts import Slip, Syntax, locating
from sweep._values.formulas.scope import NO_YES, UNKNOWN_UNITS, Scope, described
from sweep._values.formulas.steps import Derived, StepWriter, step_of
from sweep._values.formulas.syntax import parse
from sweep._values.formulas.tree import Node
from sweep._values.formulas.worse_end import worse_end

_MOST_OPERATIONS = 500  # of all formulas together
_NOT_FINITE, _OUT_OF_BOUNDS = float(NOT_FINITE.value), float(OUT_OF_BOUNDS.value)
_CONDITION = ""  # stands for the condition among the names of formulas


def is_formula(value: object) -> bool:
    return isinstance(value, Mapping) and "formula" in value


def status_of_input(value: float, low: float, high: float, whole: float) -> float:
    allowed = (low <= value) & (value <= high) & ((whole == 0) | (np.floor(value) == value))
    return 0.0 if allowed else _NOT_FINITE if math.isnan(value) else _OUT_OF_BOUNDS


@dataclass(frozen=True)
class Formulas:
    model: Model
    inputs: Mapping[str, str]  # the text of each formula input
    derived: Mapping[str, str]
    added: Mapping[str, str]  # each value that the model lacks: for its "inputs", or only for "outputs"
    missing: Mapping[str, str]  # the error for each name that must be a column of the cases, should it not be
    trees: Mapping[str, Node] = field(default_factory=dict)  # of the formula inputs, each after those it uses


def add_formulas(
    model: Model, given: Mapping[str, Any], derived: Any, condition: Any, has_cases: bool
) -> Formulas:
    """A name in `given` that the model lacks and no formula uses is left out of the model, to be refused."""
    declared = {each.name for each in model.inputs}
    _refuse_unmarked(model, given)
    inputs = {name: _text(name, value) for name, value in given.items() if is_formula(value)}
    outputs = _read_derived(derived, model, given)
    others = [name for name in given if name not in declared]
    if not (inputs or outputs or (condition is not None and (others or has_cases))):
        return Formulas(model, {}, {}, {}, {})
    taken = Scope.of_model(model)
    further = []
    for name in others:
        if _is_name(name) and name not in taken:
            each = implied_input(name, None if name in inputs else given[name], model)
            further.append((name, each.units, each.boolean, tuple(each.choices)))
    texts = inputs | outputs | ({} if condition is None else {_CONDITION: condition_text(condition)})
    formulas = _extended(model, tuple(texts.items()), frozenset(outputs), tuple(further), has_cases)
    check_directions(formulas.trees, given)
    return formulas


def for_model_alone(inputs: Mapping[str, Any], records: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """Inputs taken from a result, for a run without its derived outputs and its condition.

    A value that only formulas use gets back its unit, since a bare number might be read in another.
    """
    kept = {name: value for name, value in inputs.items() if records[name].get("added") != "outputs"}
    for name, value in kept.items():
        if "added" in records[name] and isinstance(value, float) and (units := records[name].get("units")):
            kept[name] = f"{value!r} {'dimensionless' if units == '1' else units}"
    return kept


def _refuse_unmarked(model: Model, given: Mapping[str, Any]) -> None:
    """Say how to write a formula that was given as plain text, which would be refused as a number."""
    for each in model.inputs:
        text = given.get(each.name)
        if isinstance(text, str) and not each.choices and re.search(r"[-+*/^]", text):
            names = re.findall(literals.NAME, text)
            if any(name in given and not literals.is_common_unit(name) for name in names):
                raise InputError(
                    f"{each.name}: {text!r:.60} is not a number. If it is a formula, write "
                    f'{each.name} = {{ formula = "{text:.60}" }}.'
                )


def _is_name(name: object) -> bool:
    reserved = (*literals.KEYWORDS, *literals.CONSTANTS)
    return isinstance(name, str) and bool(re.fullmatch(literals.NAME, name)) and name.lower() not in reserved


def _text(name: str, value: Any) -> str:
    with naming(name):
        if is_formula(value):
            if other := [key for key in value if key != "formula"]:
                raise InputError(f"{other[0]!r} cannot stand beside 'formula'. Write units in the formula.")
            value = value["formula"]
        return refuse_unless_text(value, "a formula", "charted + tide")


def _read_derived(derived: Any, model: Model, given: Mapping[str, Any]) -> dict[str, str]:
    if derived is None:
        return {}
    if not isinstance(derived, Mapping):
        raise InputError(
            f'derived = {derived!r:.60} is not a dict of formulas, such as {{"cost": "120 * count"}}.'
        )
    taken = Scope.of_model(model)
    for name in derived:
        if not _is_name(name):
            raise InputError(f"derived: {name!r:.60} cannot be a name. Use letters, digits and underscores.")
        if name in taken or name in given:
            raise InputError(f"derived: the name '{name}' is in use already. Choose another.")
    return {name: _text(name, text) for name, text in derived.items()}


@functools.lru_cache(maxsize=64)  # the same model object again finds its plans ready
def _extended(
    model: Model,
    texts: tuple[tuple[str, str], ...],
    derived: frozenset[str],
    further: tuple[tuple[str, str, bool, tuple[str, ...]], ...],
    has_cases: bool,
) -> Formulas:
    inputs = [Input(name, units, boolean=boolean, choices=words) for name, units, boolean, words in further]
    return _Study(model, dict(texts), derived, inputs, has_cases).formulas()


class _Study:
    """All the formulas of one study. They are checked twice: to find the unknown units, then with them."""

    def __init__(
        self,
        model: Model,
        texts: dict[str, str],
        derived: frozenset[str],
        given: list[Input],
        has_cases: bool,
    ) -> None:
        self._model, self._texts, self._derived = model, texts, derived
        self._further = {each.name: each for each in given}
        self._missing: dict[str, str] = {}
        self._own = Scope.of_model(model)
        self._parts = self._parsed()
        if has_cases and self._find_columns():
            self._parts = self._parsed()
        self._needed = self._reached([each.name for each in model.inputs])
        used = self._reached([*self._needed, *derived, _CONDITION])
        self._parts = {name: part for name, part in self._parts.items() if name in used}
        # These are still known while checking, so that a slip is offered the name that was meant.
        self._unused = self._further.keys() - used

    def _scope(self) -> Scope:
        further = {name: described(each) for name, each in self._further.items()}
        derived = {name: Output(name, UNKNOWN_UNITS) for name in self._texts if name in self._derived}
        values = {**self._own.values, **further, **derived}
        return replace(self._own, values=values, inputs=self._own.inputs.union(further))

    def _locating(self, name: str) -> Any:
        return locating(f"the formula for {name}," if name else "the condition", self._texts[name])

    def _parsed(self) -> dict[str, Syntax]:
        scope, parts, operations = self._scope(), {}, 0
        for name, text in self._texts.items():
            with self._locating(name):
                parts[name] = parse(text, scope)
            if name:
                operations += 1 + sum(
                    max(1, len(each.operands) - 1) for each in parts[name].walk() if each.operands
                )
            if operations > _MOST_OPERATIONS:
                raise InputError(
                    f"The formulas have over {_MOST_OPERATIONS} operations in all. Write a calculation of "
                    "this size as a model."
                )
        return parts

    def _find_columns(self) -> bool:
        """Take each name that is not known for a column of the cases."""
        scope = self._scope()
        words = {word for each in scope.values.values() for word in each.choices}
        for name, whole in self._parts.items():
            for part in whole.names():
                if part.text not in scope and part.text not in words and _is_name(part.text):
                    self._further[part.text] = Input(part.text, UNKNOWN_UNITS)
                    try:
                        with self._locating(name):
                            raise unknown_name(part, scope)
                    except InputError as error:
                        self._missing.setdefault(part.text, str(error))
        return bool(self._missing)

    def _uses(self, name: str) -> list[str]:
        return [part.text for part in self._parts[name].names()]

    def _reached(self, names: Iterable[str]) -> set[str]:
        """`names`, and all that their formulas lead to."""
        reached, waiting = set(), list(names)
        while waiting:
            if (name := waiting.pop()) not in reached:
                reached.add(name)
                waiting += self._uses(name) if name in self._parts else []
        return reached

    def _in_order(self) -> list[str]:
        """The formulas, each after those that it uses."""
        needs = {name: [each for each in self._uses(name) if each in self._parts] for name in self._parts}
        try:
            return list(graphlib.TopologicalSorter(needs).static_order())
        except graphlib.CycleError as error:
            cycle = error.args[1][::-1]
            raise InputError(
                f"The formula for {cycle[0]} depends on itself: {' needs '.join(cycle)}. "
                "Give one of these a value in place of its formula."
            ) from None

    def _checked(self) -> tuple[Dimensions, dict[str, Node], dict[str, Output]]:
        """What is known of the units, each formula's tree, and each formula's value as an output."""
        scope = self._scope()
        values = dict(scope.values)
        scope = replace(scope, values=values)
        dimensions = Dimensions(each.units for each in values.values())
        declared = {each.name: each for each in self._model.inputs}
        trees: dict[str, Node] = {}
        for name in self._in_order():
            part, checker = self._parts[name], Checker(self._texts[name], scope, dimensions)
            with self._locating(name):
                if name and name not in self._derived:
                    self._refuse_outputs(part, scope)
                if not name or (name in declared and declared[name].boolean):
                    trees[name] = checker.truth(part)
                elif name in declared and declared[name].choices:
                    raise Slip(0, f"{name} takes words, which no formula gives. Give it a word or a list.")
                elif name in declared:
                    trees[name] = checker.in_units(part, name, declared[name].units)
                else:
                    trees[name], values[name] = checker.define(part, values[name], name in self._derived)
        return dimensions, trees, values

    def _refuse_outputs(self, whole: Syntax, scope: Scope) -> None:
        inputs = {*self._further, *(each.name for each in self._model.inputs)}
        words = {word for name in inputs for word in scope.values[name].choices}
        for part in whole.names():
            if part.text in scope and part.text not in inputs and part.text not in words:
                raise Slip(
                    part.start,
                    f"'{part.text}' is computed from the inputs, so an input's formula cannot use it. "
                    + suggestion(part.text, sorted(inputs)),
                )

    def formulas(self) -> Formulas:
        dimensions = self._checked()[0]
        for name, each in self._further.items():
            if each.units == UNKNOWN_UNITS and name not in dimensions.defined:
                self._further[name] = replace(each, units=dimensions.found(name))
        _, trees, values = self._checked()
        trees.pop(_CONDITION, None)
        further = [
            replace(each, units=values[name].units, boolean=tuple(values[name].choices) == NO_YES)
            for name, each in sorted(self._further.items())
            if name not in self._unused
        ]
        inputs = {name: self._texts[name] for name in trees if name not in self._derived}
        derived = {name: text for name, text in self._texts.items() if name in self._derived}
        input_trees = {name: trees[name] for name in inputs}
        model = _with_inputs(self._model, further, input_trees, inputs)
        model = _with_outputs(
            model, {name: trees[name] for name in trees if name in derived}, derived, values
        )
        added = {each.name: "inputs" if each.name in self._needed else "outputs" for each in further}
        return Formulas(model, inputs, derived, added, self._missing, input_trees)


def _with_inputs(
    model: Model, further: Sequence[Input], trees: Mapping[str, Node], texts: Mapping[str, str]
) -> Model:
    """Each formula becomes its input's default. Its status comes first, before any that it would cause."""
    writer, inputs = StepWriter(model._with(steps=[]), "part of an input's formula"), []
    defaults = {each.default for each in model.inputs if isinstance(each.default, Step)}
    # A step that derives several inputs must not give one that has a formula.
    reduced = {
        step: replace(step, gives=["_" if name in trees else name for name in step._results])
        for step in defaults
        if trees.keys() & set(step._results)
    }
    values = {name: writer.value(tree) for name, tree in trees.items()}
    for each in (*model.inputs, *further):
        if each.name in trees:
            each = replace(each, default=step_of(same, each.name, [values[each.name]]))
            each = replace(each, default_text=texts[each.name])
        elif isinstance(each.default, Step):
            each = replace(each, default=reduced.get(each.default, each.default))
        inputs.append(each)
    for each in model.inputs:
        if each.name in trees:
            writer.add(status_of_input, each.name, *each._range, float(each.integer), gives="status")
    return model._with(inputs=inputs, steps=[*writer.steps, *model.steps])


def _with_outputs(
    model: Model, trees: Mapping[str, Node], texts: Mapping[str, str], values: Mapping[str, Output]
) -> Model:
    """`trees` are in the order of their use, and `texts` in the order given."""
    writer = StepWriter(model, "part of a derived output")
    for name, tree in trees.items():
        each = values[name]
        worst = worse_end(tree, model.inputs, [*model.outputs, *writer.outputs.values()])
        output = Derived(name, each.units, f"{name}: {texts[name]}", choices=each.choices, worst=worst)
        writer.add_output(output, tree)
    return model._with(
        steps=writer.steps, outputs=[*model.outputs, *(writer.outputs[name] for name in texts)]
    )
