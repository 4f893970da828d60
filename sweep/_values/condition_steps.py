"""A condition as further steps of a model, which give its margin: above 0 where it holds, and else not.

The margin is continuous where the outputs are, so a search can interpolate it. An output that should be
finite and is not makes the margin so too, and the point has no answer.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import replace

from sweep._model.declare import Model, Output, Step
from sweep._values.conditions import Comparison, Joined, Term

MARGIN = "margin of the condition"

_JUST, _FAR = 1e-300, 1e300


def size(value: float) -> float:
    return abs(value)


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


def both(first: float, second: float) -> float:
    return min(first, second) + 0.0 * (first + second)


def either(first: float, second: float) -> float:
    return max(first, second) + 0.0 * (first + second)


def answered(margin: float, status: float) -> float:
    return margin if (status == 0) & (abs(margin) < math.inf) else math.nan


_COMPARISONS = {">": above, "<": above, ">=": at_least, "<=": at_least, "==": equal, "!=": unequal}


@functools.lru_cache(maxsize=64)
def with_margin(model: Model, tree: Joined | Comparison) -> Model:
    """`model` with the one output `MARGIN`."""
    optional = {each.name for each in model.outputs if each.optional}
    steps: list[Step] = []

    def add(function: Callable[..., float], **takes: str | float) -> str:
        steps.append(Step(function, f"{MARGIN} {len(steps)}", takes))
        return steps[-1]._results[0]

    def side(term: Term | float) -> str | float:
        if not isinstance(term, Term):
            return term
        return add(size, value=term.name) if term.absolute else term.name

    def margin(node: Joined | Comparison) -> str:
        if isinstance(node, Joined):
            join = both if node.word == "and" else either
            return functools.reduce(lambda a, b: add(join, first=a, second=b), map(margin, node.parts))
        high, low = (node.right, node.left) if "<" in node.symbol else (node.left, node.right)
        found = add(_COMPARISONS[node.symbol], high=side(high), low=side(low))
        may_lack = any(isinstance(term, Term) and term.name in optional for term in (high, low))
        return add(lenient, margin=found) if may_lack else found

    margin(tree)
    steps[-1] = replace(steps[-1], gives=MARGIN)
    return replace(model, steps=[*model.steps, *steps], outputs=[Output(MARGIN)])
