"""Conditions such as "clearance < 1 m or abs(helm) > 15°", and where they hold on arrays."""

from __future__ import annotations

import copy
import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._model.declare import Model, Output
from sweep._values.formulas.checking import Checker, refuse_unless_text
from sweep._values.formulas.parts import Slip, Syntax, locating
from sweep._values.formulas.scope import Scope
from sweep._values.formulas.syntax import parse
from sweep._values.formulas.tree import Comparison, Joined, Node, Term, Truth, comparisons, compute, names_in

_COMPARE: dict[str, Callable[..., Any]] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": lambda a, b: np.less(a, b) | np.greater(a, b),  # false for NaN, as the others are
}


class Condition:
    """A comparison with a value that does not exist does not hold, and neither does its `not`.

    The methods take arrays of the values in `names`, which broadcast against each other.
    """

    def __init__(self, text: str, known: Model | Scope | Sequence[Output]) -> None:
        self.text = condition_text(text)
        if isinstance(known, Model):
            known = Scope.of_model(known)
        elif not isinstance(known, Scope):
            known = Scope({each.name: each for each in known})
        with locating("the condition", self.text):
            checker, whole = Checker(self.text, known), parse(self.text, known)
            self._clauses = [
                (self.text[part.start : part.end], checker.truth(part)) for part in _demands(whole)
            ]
            if not self.names:
                raise Slip(0, "it names no input or output, so it is the same at every point.")

    @property
    def tree(self) -> Truth:
        trees = tuple(tree for _, tree in self._clauses)
        return trees[0] if len(trees) == 1 else Joined("and", trees)

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        return names_in(self.tree)

    @property
    def clauses(self) -> list[Condition]:
        """The parts that `and` joins, each of which must hold."""
        return [self._of(text, [(text, tree)]) for text, tree in self._clauses]

    @property
    def units(self) -> str:
        """Those of `margin`, or "" if its comparisons differ in them."""
        found = {each.units for each in comparisons(self.tree)}
        return found.pop() if len(found) == 1 else ""

    def rewritten(self, change: Callable[[Node], Node]) -> Condition:
        """The same condition, with what `change` makes of each side of each comparison."""
        return self._of(self.text, [(text, _with_sides(tree, change)) for text, tree in self._clauses])

    def _of(self, text: str, clauses: list[tuple[str, Truth]]) -> Condition:
        other = copy.copy(self)
        other.text, other._clauses = text, clauses
        other.names = names_in(other.tree)
        return other

    def holds(self, arrays: Mapping[str, Any]) -> NDArray[np.bool_]:
        return np.asarray(_holds(self.tree, arrays))

    def undecided(self, arrays: Mapping[str, Any]) -> NDArray[np.bool_]:
        """Where it does not hold, and one of the values that it compares does not exist."""
        sides = {side for each in comparisons(self.tree) for side in (each.left, each.right)}
        gaps = [np.isnan(_side(side, arrays)) for side in sides if not isinstance(side, float)]
        return np.asarray(functools.reduce(np.logical_or, gaps, np.False_) & ~self.holds(arrays))

    def margin(self, arrays: Mapping[str, Any]) -> NDArray[np.float64]:
        """How far it is from failing: above 0 with room to spare, below 0 where it fails, NaN if unknown."""
        with np.errstate(invalid="ignore"):
            return np.asarray(_margin(self.tree, arrays), np.float64)


def condition_text(text: object) -> str:
    return refuse_unless_text(text, "a condition", "clearance < 1 m")


def _demands(part: Syntax) -> list[Syntax]:
    if part.kind not in ("and", "chain"):
        return [part]
    return [demand for each in part.operands for demand in _demands(each)]


def _with_sides(node: Truth, change: Callable[[Node], Node]) -> Truth:
    if isinstance(node, Joined):
        return Joined(node.word, tuple(_with_sides(part, change) for part in node.parts))
    return Comparison(change(node.left), node.symbol, change(node.right), node.negated, node.units)


def _side(node: Node, arrays: Mapping[str, Any]) -> Any:
    return arrays[node.name] if isinstance(node, Term) else compute(node, arrays)


def _holds(node: Truth, arrays: Mapping[str, Any]) -> Any:
    if isinstance(node, Comparison):
        return _COMPARE[node.symbol](_side(node.left, arrays), _side(node.right, arrays))
    join = np.logical_and if node.word == "and" else np.logical_or
    return functools.reduce(join, (_holds(part, arrays) for part in node.parts))


def _margin(node: Truth, arrays: Mapping[str, Any]) -> Any:
    if isinstance(node, Joined):
        join = np.minimum if node.word == "and" else np.fmax
        return functools.reduce(join, (_margin(part, arrays) for part in node.parts))
    excess = compute(node.left, arrays) - compute(node.right, arrays)
    if node.symbol == "==":
        return -np.abs(excess)
    if node.symbol == "!=":
        return np.where(excess == 0, -1.0, np.abs(excess))
    return excess if ">" in node.symbol else -excess
