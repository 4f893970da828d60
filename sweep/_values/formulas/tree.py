"""A formula whose names and units have been checked, and its value on arrays."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sweep._values.formulas.operations import OPERATIONS

REPORTS = ("status", "flags")
TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}  # with the sides exchanged

_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "==", "and": "or", "or": "and"}


@dataclass(frozen=True)
class Term:
    """An input, an output, `status` or `flags`."""

    name: str


@dataclass(frozen=True)
class Operation:
    name: str  # a key of `OPERATIONS`
    operands: tuple[Node, ...]


@dataclass(frozen=True)
class Comparison:
    """Two sides in the same `units`. `negated` says that a `not` has turned the symbol into its opposite."""

    left: Node
    symbol: str
    right: Node
    negated: bool = False
    units: str = field(default="1", compare=False)


@dataclass(frozen=True)
class Joined:
    word: str  # "and" or "or"
    parts: tuple[Truth, ...]


Truth = Comparison | Joined
Node = float | Term | Operation | Comparison | Joined


def opposite(node: Truth) -> Truth:
    """`not node`, with the `not` moved into each comparison, so that one with NaN still does not hold."""
    if isinstance(node, Joined):
        return Joined(_OPPOSITES[node.word], tuple(map(opposite, node.parts)))
    return replace(node, symbol=_OPPOSITES[node.symbol], negated=not node.negated)


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Operation):
        return node.operands
    if isinstance(node, Comparison):
        return node.left, node.right
    return node.parts if isinstance(node, Joined) else ()


def walk(node: Node) -> Iterator[Node]:
    """Every node, from the left."""
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        waiting += reversed(children(node))


def names_in(node: Node) -> tuple[str, ...]:
    return tuple(dict.fromkeys(each.name for each in walk(node) if isinstance(each, Term)))


def comparisons(node: Truth) -> Iterator[Comparison]:
    """The comparisons that `and` and `or` join."""
    if isinstance(node, Comparison):
        yield node
    else:
        for part in node.parts:
            yield from comparisons(part)


def as_operation(node: Operation | Truth) -> Operation:
    """A condition as the operation that gives 1, 0 or NaN."""
    if isinstance(node, Joined):
        joined: Any = functools.reduce(lambda a, b: Operation(node.word, (a, b)), node.parts)  # type: ignore[arg-type, return-value]
        return as_operation(joined)
    if isinstance(node, Operation):
        return node
    if node.symbol in OPERATIONS:
        return Operation(node.symbol, (node.left, node.right))
    return Operation(TURNED[node.symbol], (node.right, node.left))


def compute(node: Node, arrays: Mapping[str, Any]) -> Any:
    """The value of `node`, where `arrays` has those of its names."""
    with np.errstate(all="ignore"):
        return _compute(node, arrays)


def _compute(node: Node, arrays: Mapping[str, Any]) -> Any:
    if isinstance(node, float):
        return np.float64(node)
    if isinstance(node, Term):
        return np.asarray(arrays[node.name], np.float64)
    operation = as_operation(node)
    return OPERATIONS[operation.name].on_arrays(*[_compute(each, arrays) for each in operation.operands])
