"""A condition as further steps of a model, which give its margin: above 0 where it holds, and else not.

The margin is continuous where the outputs are, so a search can interpolate it.
"""

from __future__ import annotations

import functools
import math
from dataclasses import replace

from sweep._analyses.condition import Comparison, Joined, Term
from sweep._model.declare import Model, Output, Step

MARGIN = "margin of the condition"

_JUST, _FAR = 1e-300, 1e300


def signed(value: float, absolute: float, optional: float) -> float:
    """An output that must be finite and is not means no answer, which NaN carries on to the margin."""
    size = abs(value) if absolute else value
    return size if optional or abs(value) < math.inf else math.nan


def excess(high: float, low: float, at_equal: float, if_absent: float) -> float:
    gap = min(max(high - low, -_FAR), _FAR)
    return at_equal if high == low else gap if high < low or high > low else if_absent


def sameness(left: float, right: float, if_equal: float, if_absent: float) -> float:
    return if_equal if left == right else -if_equal if left < right or left > right else if_absent


def both(first: float, second: float) -> float:
    return second if second < first or math.isnan(second) else first


def either(first: float, second: float) -> float:
    return second if second > first or math.isnan(second) else first


@functools.lru_cache(maxsize=64)
def with_margin(model: Model, tree: Joined | Comparison) -> Model:
    """`model` with the one output `MARGIN`, which is NaN at a point without an answer."""
    optional = {each.name for each in model.outputs if each.optional}
    steps: list[Step] = []

    def add(function: object, **takes: str | float) -> str:
        steps.append(Step(function, f"{MARGIN} {len(steps)}", takes))  # type: ignore[arg-type]
        return steps[-1]._results[0]

    def side(term: Term | float) -> str | float:
        if not isinstance(term, Term):
            return term
        return add(signed, value=term.name, absolute=term.absolute, optional=term.name in optional)

    def margin(node: Joined | Comparison) -> str:
        if isinstance(node, Joined):
            join = both if node.word == "and" else either
            return functools.reduce(lambda a, b: add(join, first=a, second=b), map(margin, node.parts))
        may_lack = any(isinstance(term, Term) and term.name in optional for term in (node.left, node.right))
        left, right, absent = side(node.left), side(node.right), -_FAR if may_lack else math.nan
        if node.symbol in ("==", "!="):
            return add(
                sameness, left=left, right=right, if_equal=1 if node.symbol == "==" else -1, if_absent=absent
            )
        high, low = (left, right) if ">" in node.symbol else (right, left)
        return add(excess, high=high, low=low, at_equal=_JUST * ("=" in node.symbol), if_absent=absent)

    margin(tree)
    steps[-1] = replace(steps[-1], gives=MARGIN)
    return replace(model, steps=[*model.steps, *steps], outputs=[Output(MARGIN)])
