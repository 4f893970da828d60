"""A condition as further steps of a model.

A search needs its margin: above 0 where it holds, and else not. The margin is continuous where the outputs
are, so a search can interpolate it. An output that should be finite and is not makes the margin so too, and
the point has no answer.
"""

from __future__ import annotations

import functools
import math

from sweep._model.declare import Model, Output, Source
from sweep._values.formulas.operations import same, size
from sweep._values.formulas.steps import Derived, StepWriter
from sweep._values.formulas.tree import (
    Joined,
    Node,
    Operation,
    Term,
    Truth,
)

MARGIN = "margin of the condition"

_JUST, _FAR = 1e-300, 1e300


def above(high: float, low: float) -> float:
    return high - low


def at_least(high: float, low: float) -> float:
    return _JUST if high == low else high - low


def equal(high: float, low: float) -> float:
    return 1.0 if high == low else math.nan if math.isnan(high - low) else -1.0


def unequal(high: float, low: float) -> float:
    return -equal(high, low)


def lenient(margin: float) -> float:
    """For an optional output, which may be absent or infinite at a point that has an answer."""
    return min(margin, _FAR) if margin > -_FAR else -_FAR


def bounded(margin: float) -> float:
    """For a formula, which may be infinite. Where it does not exist, the point has no answer."""
    return _FAR if margin > _FAR else -_FAR if margin < -_FAR else margin


def both(first: float, second: float) -> float:
    return min(first, second) + 0.0 * (first + second)


def either(first: float, second: float) -> float:
    return max(first, second) + 0.0 * (first + second)


_COMPARISONS = {">": above, "<": above, ">=": at_least, "<=": at_least, "==": equal, "!=": unequal}


@functools.lru_cache(maxsize=64)
def with_margin(model: Model, tree: Truth) -> Model:
    """`model` with the one output `MARGIN`."""
    writer = StepWriter(model, MARGIN)
    writer.add(same, _margin(tree, writer), gives=MARGIN)
    return model._with(steps=writer.steps, outputs=[Output(MARGIN)])


def _margin(node: Truth, writer: StepWriter) -> str:
    if isinstance(node, Joined):
        join = both if node.word == "and" else either
        parts = [_margin(part, writer) for part in node.parts]
        return functools.reduce(lambda first, second: writer.add(join, first, second), parts)
    sides = (node.right, node.left) if "<" in node.symbol else (node.left, node.right)
    outputs = [plain_output(side, writer) for side in sides if not isinstance(side, float)]
    if node.negated or None in outputs:
        return writer.add(bounded, writer.add(_COMPARISONS[node.symbol], *map(writer.value, sides)))
    found = writer.add(_COMPARISONS[node.symbol], *(_unchecked(side, writer) for side in sides))
    return writer.add(lenient, found) if any(each and each.optional for each in outputs) else found


def plain_output(side: Node, writer: StepWriter) -> Output | None:
    """The model's own output that `side` is, or is the size of."""
    if isinstance(side, Operation) and side.name == "abs":
        side = side.operands[0]
    output = writer.outputs.get(side.name) if isinstance(side, Term) else None
    return None if isinstance(output, Derived) else output


def _unchecked(side: Node, writer: StepWriter) -> Source:
    if isinstance(side, Operation):
        return writer.add(size, _unchecked(side.operands[0], writer))
    return side.name if isinstance(side, Term) else writer.value(side)
