"""Conditions such as "clearance < 1 m or abs(helm) > 15°". They are parsed, and never evaluated as Python."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._errors import InputError, suggestion
from sweep._model.declare import Model, Output
from sweep._values.conversion import naming, to_si

_LONGEST, _DEEPEST = 2000, 20
_SPELLINGS = {"≤": "<=", "≥": ">=", "≠": "!=", "=": "==", "&": "and", "&&": "and", "|": "or", "||": "or"}
_BREAK = re.compile(r"(<=|>=|==|!=|[<>=≤≥≠()]|&&?|\|\|?|(?<!\w)(?:and|or)(?!\w))", re.IGNORECASE)
_COMPARE = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": lambda a, b: np.less(a, b) | np.greater(a, b),  # false for NaN, as the others are
}
_EXAMPLE = 'Write comparisons such as "clearance < 1 m", joined by and/or.'


@dataclass(frozen=True)
class Term:
    """An output, or its size."""

    name: str
    absolute: bool = False


@dataclass(frozen=True)
class Comparison:
    left: Term | float
    symbol: str
    right: Term | float


@dataclass(frozen=True)
class Joined:
    word: str  # "and" or "or"
    parts: tuple[Joined | Comparison, ...]


class Condition:
    """Comparisons of outputs with numbers, quantities, words or each other. One with NaN is false."""

    def __init__(self, text: str, outputs: Model | Sequence[Output]) -> None:
        if not isinstance(text, str) or not text.strip() or len(text) > _LONGEST:
            raise InputError(f"{text!r:.60} is not a condition of 1 to {_LONGEST} characters. {_EXAMPLE}")
        self.text = text.strip()
        known = outputs.outputs if isinstance(outputs, Model) else outputs
        with naming(f"In the condition {self.text!r:.200}"):
            self.tree = _Parser(self.text, {each.name: each for each in known}).whole()
        self.names = tuple(dict.fromkeys(_names(self.tree)))

    def holds(self, arrays: Mapping[str, Any]) -> NDArray[np.bool_]:
        return np.asarray(_truth(self.tree, arrays))


def _value(side: Term | float, arrays: Mapping[str, Any]) -> Any:
    if not isinstance(side, Term):
        return side
    return np.abs(arrays[side.name]) if side.absolute else arrays[side.name]


# A closure that calls itself would be a cycle, and keep every chunk's arrays until the next collection.
def _truth(node: Joined | Comparison, arrays: Mapping[str, Any]) -> Any:
    if isinstance(node, Comparison):
        return _COMPARE[node.symbol](_value(node.left, arrays), _value(node.right, arrays))  # type: ignore[operator]
    join = np.logical_and if node.word == "and" else np.logical_or
    return functools.reduce(join, (_truth(part, arrays) for part in node.parts))


def _names(node: Joined | Comparison) -> Iterator[str]:
    if isinstance(node, Comparison):
        yield from (side.name for side in (node.left, node.right) if isinstance(side, Term))
    else:
        for part in node.parts:
            yield from _names(part)


class _Parser:
    def __init__(self, text: str, outputs: Mapping[str, Output]) -> None:
        pieces = [piece.strip() for piece in _BREAK.split(text)]
        tokens = [_SPELLINGS.get(p, p.lower()) if place % 2 else p for place, p in enumerate(pieces) if p]
        self._tokens, self._outputs = ["", *reversed(tokens)], outputs

    def _take(self, *wanted: str) -> str:
        return self._tokens.pop() if self._tokens[-1] in wanted else ""

    def _unexpected(self, wanted: str) -> InputError:
        found = f"'{self._tokens[-1]:.40}'" if self._tokens[-1] else "the end"
        return InputError(f"there is {found} where {wanted} should be. {_EXAMPLE}")

    def whole(self) -> Joined | Comparison:
        tree = self._joined("or", 0)
        if self._tokens[-1]:
            raise self._unexpected("'and', 'or' or the end")
        return tree

    def _joined(self, word: str, depth: int) -> Joined | Comparison:
        parts: list[Joined | Comparison] = []
        while not parts or self._take(word):
            parts.append(self._joined("and", depth) if word == "or" else self._single(depth))
        return parts[0] if len(parts) == 1 else Joined(word, tuple(parts))

    def _single(self, depth: int) -> Joined | Comparison:
        if self._take("("):
            if depth == _DEEPEST:
                raise InputError(f"brackets are nested more than {_DEEPEST} deep.")
            inner = self._joined("or", depth + 1)
            if not self._take(")"):
                raise self._unexpected("')'")
            return inner
        left, chain = self._side(), []
        while symbol := self._take(*_COMPARE):  # as in 1 < clearance < 2
            right = self._side()
            chain.append(self._compare(left, symbol, right))
            left = right
        if not chain:
            raise self._unexpected("one of < <= > >= == !=")
        return chain[0] if len(chain) == 1 else Joined("and", tuple(chain))

    def _side(self) -> Term | str:
        if not self._tokens[-1] or _BREAK.fullmatch(self._tokens[-1]):
            raise self._unexpected("an output or a number")
        word = self._tokens.pop()
        if not self._take("("):
            return Term(word) if word in self._outputs else word
        if word.lower() != "abs":
            raise InputError(f"there is no function '{word:.40}'. The only one is abs(output).")
        name = self._tokens[-1]
        if not self._take(*self._outputs):
            raise self._no_output(name)
        if not self._take(")"):
            raise self._unexpected("')'")
        return Term(name, absolute=True)

    def _no_output(self, word: str) -> InputError:
        return InputError(f"'{word:.60}' is not an output. {suggestion(word, self._outputs)}")

    def _compare(self, left: Term | str, symbol: str, right: Term | str) -> Comparison:
        if isinstance(left, Term) and isinstance(right, Term):
            units = [self._outputs[side.name].units for side in (left, right)]
            if units[0] != units[1]:
                raise InputError(
                    f"{left.name} is in {units[0]} and {right.name} in {units[1]}: they do not compare."
                )
            return Comparison(left, symbol, right)
        if isinstance(left, Term):
            return Comparison(left, symbol, self._number(str(right), left))
        if isinstance(right, Term):
            return Comparison(self._number(left, right), symbol, right)
        raise self._no_output(left if left[0].isalpha() else right)

    def _number(self, text: str, other: Term) -> float:
        output, word = self._outputs[other.name], text.strip("'\"")
        if word in output.choices:
            return float(list(output.choices).index(word))
        if word.lower() in ("true", "false"):
            return float(word.lower() == "true")
        if text[0].isalpha() or word != text:
            hint = suggestion(word, output.choices or self._outputs)
            raise InputError(f"'{word:.60}' is neither a number nor an output. {hint}")
        if not math.isfinite(number := to_si(text, output.units, other.name)):
            raise InputError(f"'{text}' is not finite.")
        return number
