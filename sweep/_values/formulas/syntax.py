"""The grammar of a formula."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from sweep._errors import InputError, suggestion
from sweep._values.formulas import literals
from sweep._values.formulas.literals import NAME, NUMBER
from sweep._values.formulas.parts import Slip, Syntax
from sweep._values.formulas.scope import Scope

LONGEST = 2000  # characters
MOST_OPERATIONS = 200  # in one formula, not counting comparisons, `and` and `or`
_DEEPEST = 20  # brackets

# The fewest and the most arguments of each function.
FUNCTIONS = {
    **dict.fromkeys(["abs", "sqrt", "cbrt", "exp", "log", "ln", "log10", "floor", "ceil", "round"], (1, 1)),
    **dict.fromkeys(["sin", "cos", "tan", "asin", "acos", "atan", "radians", "degrees"], (1, 1)),
    **dict.fromkeys(["sinh", "cosh", "tanh", "sign"], (1, 1)),
    **dict.fromkeys(["atan2", "hypot", "mod", "pow"], (2, 2)),
    **dict.fromkeys(["min", "max"], (2, MOST_OPERATIONS)),
    "if": (3, 3),
}
_OTHER_NAMES = {
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2")},
    "tg": "tan",
    "arctg": "atan",
    "lg": "log10",
    "power": "pow",
}
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_SPELLINGS = {
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "<>": "!=",
    "=": "==",
    "**": "^",
    ";": ",",
    "&": "and",
    "&&": "and",
    "|": "or",
    "||": "or",
    "!": "not",
    **dict.fromkeys("−–", "-"),
    **dict.fromkeys("×·⋅", "*"),
}
_TOKEN = re.compile(
    rf"""\s*(?:(?P<number>{NUMBER})|(?P<name>{NAME})|(?P<word>'[^']*'|"[^"]*")
    |(?P<sign><=|>=|==|!=|<>|\*\*|&&|\|\||\S)|$)""",
    re.VERBOSE,
)
_BRACKETED = re.compile(r"\(([^()]*)\)")
_BREAK = re.compile(r"<=|>=|==|!=|[<>=≤≥≠()&|]|(?<!\w)(?:and|or)(?!\w)|$", re.IGNORECASE)


def parse(text: str, scope: Scope) -> Syntax:
    """`scope` tells names from units, and the words of a choice from both."""
    return _Parser(text, scope).whole()


def canonical(text: str) -> str:
    """`text` without the differences of spacing and spelling that never change its meaning."""
    tokens = []
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup
        if kind == "number" and "," not in match[kind]:
            try:
                tokens.append(repr(literals.read_number(match[kind], 0)))
            except InputError:
                tokens.append(match[kind])
        elif kind == "name" and literals.is_unit_with_power(text, match.start(kind), match.end()):
            tokens.append(f"{match[kind]}^")  # "m s-1" is a speed, and "m s - 1" a difference
        elif kind:
            tokens.append(_spelt(match[kind]))
    return " ".join(tokens)


def _spelt(token: str) -> str:
    if token.lower() in literals.KEYWORDS:
        return token.lower()
    return _SPELLINGS.get(token, token)


class _Parser:
    """From the loosest to the tightest: or, and, not, comparisons, sums, products, signs, powers."""

    def __init__(self, text: str, scope: Scope) -> None:
        self._text, self._scope = text, scope
        self._at = self._depth = self._operations = 0
        self._in_arguments = False

    def _next(self) -> re.Match[str]:
        match = _TOKEN.match(self._text, self._at)
        assert match
        return match

    def _start(self) -> int:
        match = self._next()
        return match.start(match.lastgroup) if match.lastgroup else match.end()

    def _take(self, *wanted: str) -> str:
        match = self._next()
        token = _spelt(match[match.lastgroup]) if match.lastgroup else ""
        if token not in wanted:
            return ""
        self._at = match.end()
        return token

    def _unexpected(self, wanted: str) -> Slip:
        found = self._next()[0].strip()
        found = f"'{found:.40}'" if found else "the end"
        return Slip(self._start(), f"there is {found} where {wanted} should be.")

    def _count(self) -> None:
        self._operations += 1
        if self._operations > MOST_OPERATIONS:
            raise Slip(self._at - 1, f"it has over {MOST_OPERATIONS} operations. Split it into named parts.")

    def whole(self) -> Syntax:
        self._take("==")  # A spreadsheet's formula starts with =.
        tree = self._joined("or")
        if self._next().lastgroup:
            raise self._unexpected("an operator, 'and', 'or' or the end")
        return tree

    def _joined(self, word: str) -> Syntax:
        parts: list[Syntax] = []
        while not parts or self._take(word):
            parts.append(self._joined("and") if word == "or" else self._negation())
        return parts[0] if len(parts) == 1 else Syntax(word, parts[0].start, parts[-1].end, tuple(parts))

    def _negation(self) -> Syntax:
        start = self._start()
        if not self._in_arguments and (simple := self._simple_comparison()):
            return simple
        self._at = start
        if self._take("not"):
            self._count()
            inner = self._negation()
            return Syntax("not", start, inner.end, (inner,))
        sides, symbols = self._chain(self._sum)
        if not symbols:
            return sides[0]
        return _chained(symbols, list(itertools.pairwise(sides)))

    def _chain(self, side: Callable[[], Syntax]) -> tuple[list[Syntax], list[str]]:
        """The sides and the symbols of a comparison such as `1 < clearance < 2`."""
        sides, symbols = [side()], []
        while symbol := self._take(*COMPARISONS):
            symbols.append(symbol)
            sides.append(side())
        return sides, symbols

    def _simple_comparison(self) -> Syntax | None:
        """A comparison of names with whole quantities or words, if there is one here.

        Each side is then all the text up to the next symbol. So a name or a word may hold spaces and hyphens,
        and a quantity may be typed in any way that an input may.
        """
        sides, symbols = self._chain(self._whole_side)
        pairs = [literals.simple_pair(left, right, self._scope) for left, right in itertools.pairwise(sides)]
        if not pairs or None in pairs or self._take("("):
            return None
        return _chained(symbols, [pair for pair in pairs if pair])

    def _whole_side(self) -> Syntax:
        start, found = self._start(), _BREAK.search(self._text, self._at)
        assert found
        text, self._at = self._text[start : found.start()].rstrip(), max(start, found.start())
        if text.lower() == "abs" and found[0] == "(":
            inner = _BRACKETED.match(self._text, self._at)
            if inner and inner[1].strip() in self._scope.values and _ends_side(self._text, inner.end()):
                self._at = inner.end()
                name = Syntax("name", *inner.span(1), text=inner[1].strip())
                return Syntax("abs", start, self._at, (name,))
        return Syntax("name", start, start + len(text), text=text)

    def _from_left(self, symbols: Sequence[str], operand: Callable[[], Syntax]) -> Syntax:
        left = operand()
        while symbol := self._take(*symbols):
            self._count()
            right = operand()
            left = Syntax(symbol, left.start, right.end, (left, right))
        return left

    def _sum(self) -> Syntax:
        return self._from_left(("+", "-"), self._product)

    def _product(self) -> Syntax:
        return self._from_left(("*", "/"), self._signed)

    def _signed(self) -> Syntax:
        start = self._start()
        if sign := self._take("+", "-"):
            self._count()
            inner = self._signed()
            return Syntax("negate", start, inner.end, (inner,)) if sign == "-" else inner
        base = self._single()
        if not (symbol := self._take("^", "²", "³")):
            return base
        self._count()
        if symbol == "^":
            exponent = self._signed()
        else:
            exponent = Syntax("number", self._at - 1, self._at, number=2.0 if symbol == "²" else 3.0)
        return Syntax("^", start, exponent.end, (base, exponent))

    def _single(self) -> Syntax:
        match, start = self._next(), self._start()
        if self._take("("):
            (inner,) = self._bracketed(self._in_arguments, several=False)
            return inner if inner.kind == "name" else replace(inner, start=start, end=self._at)
        kind = match.lastgroup
        if kind in (None, "sign") or match[0].strip().lower() in literals.KEYWORDS:
            raise self._unexpected("a name or a number")
        assert kind
        text, self._at = match[kind], match.end()
        if kind == "word":
            return Syntax("word", start, self._at, text=text[1:-1])
        if kind == "name":
            return self._call(text, start) if self._take("(") else Syntax("name", start, self._at, text=text)
        if self._in_arguments and "," in text:
            raise Slip(
                start,
                f"'{text}' may be one number or two. Use a decimal point, or put a space after the comma.",
            )
        number = literals.read_number(text, start)
        unit, self._at = literals.read_unit(self._text, self._at, self._scope)
        return Syntax("number", start, self._at, text=unit, number=number)

    def _call(self, typed: str, start: int) -> Syntax:
        name = _OTHER_NAMES.get(typed.lower(), typed.lower())
        if name not in FUNCTIONS:
            hint = "To multiply, write *." if typed in self._scope else suggestion(name, FUNCTIONS)
            raise Slip(start, f"there is no function '{typed:.40}'. {hint}")
        fewest, most = FUNCTIONS[name]
        arguments = self._bracketed(self._in_arguments or most > 1, several=True)
        if not fewest <= len(arguments) <= most:
            wanted = {1: "one value", 2: "two values", 3: "a condition and two values"}[fewest]
            more = " or more" if most > fewest else ""
            raise Slip(start, f"{name} takes {wanted}{more}, and here it has {len(arguments)}.")
        return Syntax("^" if name == "pow" else name, start, self._at, tuple(arguments))

    def _bracketed(self, in_arguments: bool, several: bool) -> list[Syntax]:
        if self._depth == _DEEPEST:
            raise Slip(self._at - 1, f"brackets are nested more than {_DEEPEST} deep.")
        outer, self._in_arguments = self._in_arguments, in_arguments
        self._depth += 1
        parts: list[Syntax] = []
        while not parts or (several and self._take(",")):
            if several:
                self._count()
            parts.append(self._joined("or"))
        if not self._take(")"):
            raise self._unexpected("')'")
        self._in_arguments = outer
        self._depth -= 1
        return parts


def _ends_side(text: str, at: int) -> bool:
    found = _BREAK.search(text, at)
    return found is not None and not text[at : found.start()].strip()


def _chained(symbols: Sequence[str], pairs: Sequence[tuple[Syntax, Syntax]]) -> Syntax:
    links = [
        Syntax(symbol, left.start, right.end, (left, right))
        for symbol, (left, right) in zip(symbols, pairs, strict=True)
    ]
    return links[0] if len(links) == 1 else Syntax("chain", links[0].start, links[-1].end, tuple(links))
