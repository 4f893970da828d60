"""A condition that is tested on each chunk's results, as reductions and samples do."""

from __future__ import annotations

import functools
from dataclasses import replace

from sweep._engine.problem import Problem
from sweep._model.declare import Model, Output
from sweep._values.condition_steps import plain_output
from sweep._values.conditions import Condition
from sweep._values.formulas.steps import StepWriter
from sweep._values.formulas.tree import REPORTS, Node, Term, Truth, as_operation, comparisons


def with_condition(problem: Problem, condition: Condition) -> tuple[Problem, Condition]:
    """The problem with the condition's arithmetic and inputs as further outputs, and the condition on those.

    Only a run of every output shows every status and flag, so a condition that names one needs them all.
    """
    model, names = _sides_as_outputs(problem.model, condition.tree)
    condition = condition.rewritten(functools.partial(_named, names))
    needed = [name for name in condition.names if name not in REPORTS]
    if len(needed) < len(condition.names):
        needed += [each.name for each in problem.model.outputs]
    outputs = tuple(dict.fromkeys([*problem.outputs, *needed]))
    return replace(problem, model=model, outputs=outputs), condition


@functools.lru_cache(maxsize=64)  # the same model object again finds its plans ready
def _sides_as_outputs(model: Model, tree: Truth) -> tuple[Model, dict[Node, Term]]:
    writer = StepWriter(model, "part of the condition")
    names: dict[Node, Term] = {}
    waiting = [side for each in comparisons(tree) for side in (each.left, each.right)]
    while waiting:
        node = waiting.pop()
        if isinstance(node, float) or node in names or plain_output(node, writer):
            continue
        if isinstance(node, Term) and (node.name in writer.outputs or node.name in REPORTS):
            continue
        if isinstance(node, Term) or not writer.needs_status(node):
            names[node] = Term(f"side {len(names) + 1} of the condition")
            writer.add_output(Output(names[node].name, optional=True), node)
        else:
            waiting += as_operation(node).operands
    if names:
        model = model._with(steps=writer.steps, outputs=list(writer.outputs.values()))
    return model, names


def _named(names: dict[Node, Term], node: Node) -> Node:
    if node in names:
        return names[node]
    if isinstance(node, float | Term):
        return node
    operation = as_operation(node)
    return replace(operation, operands=tuple(_named(names, each) for each in operation.operands))
