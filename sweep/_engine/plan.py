"""From a model to the steps that some outputs need, wired by name and in order."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sweep._errors import InputError, suggestion
from sweep._model.declare import MISSING_INPUT, NOT_FINITE, OUT_OF_BOUNDS, Input, Model, Output, Step
from sweep._native.loops import rank

_MISSING, _OUT_OF_BOUNDS = float(MISSING_INPUT.value), float(OUT_OF_BOUNDS.value)
_REPORTS = ("status", "flags")


def guard(value: float, low: float, high: float) -> float:
    return 0.0 if low <= value <= high else _MISSING if math.isnan(value) else _OUT_OF_BOUNDS


def given_or(given: float, derived: float) -> float:
    return derived if math.isnan(given) else given


def first_status(earlier: float, later: float) -> float:
    return earlier if earlier != 0 else later


def both_flags(earlier: float, later: float) -> float:
    # Before AVX-512, only 32-bit integers convert to and from floats in vectors.
    return float(np.int32(np.int32(earlier if earlier > 0 else 0.0) | np.int32(later if later > 0 else 0.0)))


OWN_STEPS = (guard, given_or, first_status, both_flags)


@dataclass(frozen=True)
class Node:
    """A step in place. `arguments` has its plain arguments, then the items of its lists (see `loops`)."""

    step: Step
    arguments: tuple[str, ...]
    shapes: tuple[int, ...]
    results: tuple[str, ...]


@dataclass(frozen=True)
class Sink:
    """A value to return. `survives` has a bit for each status under which it is kept."""

    name: str
    checked: bool = False
    survives: int = 0
    otherwise: float = math.nan


@dataclass(frozen=True, eq=False)
class Plan:
    nodes: tuple[Node, ...]
    sinks: tuple[Sink, ...]
    status: str | None
    flags: str | None

    @functools.cached_property
    def leaves(self) -> tuple[str, ...]:
        """The values that come from outside: inputs, and numbers under the name `=<number>`."""
        made = {name for node in self.nodes for name in node.results}
        used = [name for node in self.nodes for name in node.arguments] + self.ends
        return tuple(name for name in dict.fromkeys(used) if name not in made)

    @property
    def ends(self) -> list[str]:
        return [sink.name for sink in self.sinks] + [name for name in (self.status, self.flags) if name]

    def spans(self, leaves: Mapping[str, int]) -> dict[str, int]:
        """The axes of every value, as bits, from those of the leaves."""
        spans = {name: leaves.get(name, 0) for name in self.leaves}
        for node in self.nodes:
            span = functools.reduce(int.__or__, (spans[name] for name in node.arguments), 0)
            spans |= dict.fromkeys(node.results, span)
        return spans


def given(name: str) -> str:
    """The leaf that holds an input's cells, where the empty ones ask for its derived default."""
    return f"{name} as given"


@functools.lru_cache(maxsize=64)
def make_plan(
    model: Model,
    outputs: tuple[str, ...],
    derived: frozenset[str],
    blanks: frozenset[str],
    guarded: frozenset[str],
) -> Plan:
    """`derived` inputs take their derived defaults, `blanks` do where NaN, and `guarded` ones are checked."""
    inputs = {each.name: each for each in model.inputs}
    nodes = _wire(model, inputs, derived, blanks)
    always = [n.results[0] for n in nodes if all(name in (*_REPORTS, "_") for name in n.step._results)]
    nodes_run = _needed(nodes, [*outputs, *always])
    used = {*outputs, *(name for node in nodes_run for name in node.arguments)}
    guards = [
        make_node(Step(guard, "status", {"value": name, **_bounds(each)}), f"guard {name}")
        for name, each in inputs.items()
        if name in guarded and name in used
    ]
    chain, ends = [*guards, *nodes_run], []
    runs = {node.results for node in chain}
    for report, join in zip(_REPORTS, (first_status, both_flags), strict=True):
        parts = [
            name
            for node in (*guards, *nodes)
            if node.results in runs
            for name in node.results
            if name.startswith(f"{report} of ")
        ]
        for place in range(1, len(parts)):
            step = Step(join, f"{report} to {place}", {"earlier": parts[place - 1], "later": parts[place]})
            chain.append(make_node(step, ""))
            parts[place] = step._results[0]
        ends.append(parts[-1] if parts else None)
    declared = {each.name: each for each in model.outputs}
    return Plan(tuple(chain), tuple(_sink(declared[name], model) for name in outputs), *ends)


def all_steps(model: Model) -> list[Step]:
    """Every step that a plan of `model` can hold."""
    own = [Step(function, "value") for function in (guard, given_or, first_status, both_flags)]
    return [*own, *(each.default for each in model.inputs if isinstance(each.default, Step)), *model.steps]


def _wire(
    model: Model, inputs: Mapping[str, Input], derived: frozenset[str], blanks: frozenset[str]
) -> list[Node]:
    """A node for every step that could run, in the order of declaration, with every name checked."""
    nodes = []
    defaults = [each.default for name, each in inputs.items() if name in derived | blanks]
    for place, step in enumerate(dict.fromkeys(defaults)):
        assert isinstance(step, Step)
        node = make_node(step, f"default {place}")
        results = (f"{n} by default" if n in inputs and n not in derived else n for n in node.results)
        nodes.append(replace(node, results=tuple(results)))
    for name in sorted(blanks):
        nodes.append(
            make_node(Step(given_or, name, {"given": given(name), "derived": f"{name} by default"}), "")
        )
    nodes += [make_node(step, f"step {place}") for place, step in enumerate(model.steps)]

    known = {given(name) if name in blanks else name for name in inputs if name not in derived}
    for name in (name for node in nodes for name in node.results):
        if name in known:
            raise InputError(f"The model {model.name} defines '{name}' twice. Rename one of the two.")
        known.add(name)
    wanted = [(f"The step {n.step.function.__name__} takes", name) for n in nodes for name in n.arguments]
    for who, name in wanted + [
        (f"The model {model.name} has the output", each.name) for each in model.outputs
    ]:
        if name not in known and not name.startswith("="):
            hint = suggestion(name, sorted(each for each in known if " " not in each))
            raise InputError(f"{who} '{name}', which no input or step gives. {hint}")
    return nodes


def make_node(step: Step, label: str) -> Node:
    plain: list[Any] = []
    items: list[Any] = []
    lengths: list[int] = []
    bindings: Sequence[Any] = step._bindings
    for binding in bindings:
        if isinstance(binding, np.ndarray):
            lengths += [*binding.shape, *binding.astype(np.float64).ravel().view(np.int64).tolist()]
        elif rank(binding) == 0:
            plain.append(binding)
        elif rank(binding) == 1:
            items += binding
            lengths.append(len(binding))
        elif len({len(row) for row in binding}) == 1:
            items += [item for row in binding for item in row]
            lengths += [len(binding), len(binding[0])]
        else:
            raise InputError(f"The step {step.function.__name__} is bound to rows of unequal length.")
    arguments = tuple(each if isinstance(each, str) else f"={float(each)!r}" for each in plain + items)
    results = tuple(
        f"{name} of {label}, {place}" if name in (*_REPORTS, "_") else name
        for place, name in enumerate(step._results)
    )
    return Node(step, arguments, (len(items), *lengths), results)


def _needed(nodes: Sequence[Node], ends: Sequence[str]) -> list[Node]:
    """The nodes that `ends` depend on, each after those that it needs."""
    makers = {name: node for node in nodes for name in node.results}
    ordered: list[Node] = []
    done: set[str] = set()
    path: dict[str, Iterator[str]] = {"": iter(ends)}  # each value on the way, and what it still needs
    while path:
        name = next(next(reversed(path.values())), None)
        if name is None:
            if finished := makers.get(path.popitem()[0]):
                ordered.append(finished)
                done.update(finished.results)
        elif name in path:
            names = list(path)
            raise InputError(f"'{name}' depends on itself, through {', '.join(names[names.index(name) :])}.")
        elif name in makers and name not in done:
            path[name] = iter(makers[name].arguments)
    return ordered


def _bounds(each: Input) -> dict[str, float]:
    low, high = each._range
    return {"low": low, "high": high}


def _sink(output: Output, model: Model) -> Sink:
    codes = {code.name: code.value for code in model.statuses}
    if unknown := set(output.survives) - set(codes):
        raise InputError(
            f"The output '{output.name}' survives '{min(unknown)}', which is not a status of {model.name}."
        )
    survives = sum(1 << codes[name] for name in set(output.survives))
    if math.isnan(output.otherwise):  # a verdict such as `safe` does not outlive a fault in another output
        survives |= 1 << NOT_FINITE.value
    return Sink(output.name, not output.optional, survives, output.otherwise)
