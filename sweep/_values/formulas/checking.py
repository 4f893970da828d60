"""From the parts of a formula to its tree: every name is known, and every unit fits."""

from __future__ import annotations

import functools
import logging
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from sweep._errors import InputError, suggestion
from sweep._model.declare import Output
from sweep._values import units
from sweep._values.formulas import literals
from sweep._values.formulas.dimensions import (
    SCALES,
    Dimensions,
    coherent,
    declared_unit,
    is_foreign,
    is_weight_of,
    known_part,
    scale_of,
    si_text,
    typed_unit,
    unknowns,
)
from sweep._values.formulas.parts import Slip, Syntax, at
from sweep._values.formulas.scope import NO_YES, UNKNOWN_UNITS, Scope
from sweep._values.formulas.syntax import COMPARISONS, LONGEST
from sweep._values.formulas.tree import Comparison, Joined, Node, Operation, Term, Truth, compute, opposite
from sweep._values.unit_table import DEGREE, GRAVITY, KELVIN, ONE, TEMPERATURES, Unit

_MOST_PARTS = 3000  # a chain such as a < b < c uses its middle twice, so a tree can outgrow its text
_HIGHEST_POWER = 30  # of a dimension
_SHORT_POWERS = {2.0: "square", 3.0: "cube", 0.5: "sqrt"}
_ROOTS = {"sqrt": Fraction(1, 2), "cbrt": Fraction(1, 3)}
_FACTOR_HINT = " A factor needs its unit, as in 1025 kg/m3 or 120 USD/m."
_GRAVITY_NAME = re.compile(r".(g|g0|a|.*(grav|accel).*)", re.IGNORECASE)  # after the mark of an unknown unit
_VERBS = {"+": "cannot be added", "-": "cannot be subtracted"}


@dataclass(frozen=True)
class Value:
    """A checked part. `unit` is None for bare numbers, which take the unit of what they stand beside."""

    node: Node
    unit: Unit | None
    part: Syntax
    typed: tuple[float, str] | None = None  # for a number with a unit
    words: Sequence[str] = ()

    @property
    def is_truth(self) -> bool:
        return isinstance(self.node, Comparison | Joined) or tuple(self.words) == NO_YES


def unknown_name(part: Syntax, scope: Scope) -> Slip:
    hint = suggestion(part.text, scope.names)
    if not hint.startswith("Did") and literals.is_common_unit(part.text):
        hint = "A unit follows a number, with no space round its signs, as in 2 m/s."
    return Slip(part.start, f"'{part.text:.60}' is neither a number nor a known name. {hint}")


@functools.cache
def _warn_once(sentence: str) -> None:
    logging.getLogger("sweep").warning(sentence)


class Checker:
    """Checks the parts of one formula. Formulas that share values share their `dimensions`."""

    def __init__(self, text: str, scope: Scope, dimensions: Dimensions | None = None) -> None:
        self._text, self._scope, self._parts = text, scope, 0
        self.dimensions = dimensions or Dimensions(each.units for each in scope.values.values())

    def truth(self, part: Syntax) -> Truth:
        value = self.value(part)
        if isinstance(value.node, Comparison | Joined):
            return value.node
        if value.is_truth:
            return Comparison(value.node, "!=", 0.0)
        raise Slip(
            part.start,
            f"{self._quoted(part)} is not true or false. Compare it with something, by one of "
            f"{' '.join(COMPARISONS)}.",
        )

    def in_units(self, part: Syntax, name: str, text: str) -> Node:
        """The formula as the value of `name`, whose units are `text`."""
        value, wanted = self._number(part), self.dimensions.of_value(name, text)
        if scale := scale_of(wanted):
            value = self._on_scale(value, scale)
        elif is_weight_of(wanted, unit := self._unit(value)) and not unknowns(unit):
            value = replace(value, unit=unit * GRAVITY, typed=None)
        if (node := self._converted(value, wanted)) is None:
            raise Slip(
                value.part.start,
                f"the formula is {self._kind(value)}, but {name} is {self.dimensions.in_words(wanted)}. "
                + _FACTOR_HINT.strip(),
            )
        return node

    def define(self, part: Syntax, named: Output, is_output: bool) -> tuple[Node, Output]:
        """The formula as the value `named`, which no model declares, and that value's units and words."""
        value = self.value(part) if is_output else self._number(part)
        named = replace(named, choices=NO_YES if value.is_truth else value.words)
        if self._has_pi(part):
            self.dimensions.made_with_pi.add(named.name)
        if value.unit is None and not is_output:
            return value.node, named
        unit = self._unit(value)
        self.dimensions.defined[named.name] = unit
        if unknowns(unit):
            return value.node, replace(named, units=UNKNOWN_UNITS)
        if text := self.dimensions.text(unit):
            return value.node, replace(named, units=text)
        return self._in_si(value).node, replace(named, units=si_text(unit))

    def value(self, part: Syntax) -> Value:
        self._parts += 1
        if self._parts > _MOST_PARTS:
            raise Slip(part.start, "it is too large. Split it into named parts.")
        kind = part.kind
        if kind == "number":
            return self._quantity(part, part.number, part.text)
        if kind == "name":
            return self._name(part)
        if kind == "word":
            raise Slip(part.start, "a word can only be compared with an input or output that takes words.")
        if kind in ("and", "or", "chain"):
            parts = tuple(self.truth(each) for each in part.operands)
            return Value(Joined("or" if kind == "or" else "and", parts), ONE, part)
        if kind == "not":
            return Value(opposite(self.truth(part.operands[0])), ONE, part)
        if kind in COMPARISONS:
            return Value(self._comparison(part), ONE, part)
        if kind == "if":
            condition = self.truth(part.operands[0])
            nodes, unit = self._matched([self._number(each) for each in part.operands[1:]], part)
            return self._apply(part, "if", [condition, *nodes], unit)
        return self._arithmetic(part, [self._number(each) for each in part.operands])

    def _quoted(self, part: Syntax) -> str:
        return f"'{self._text[part.start : part.end]:.60}'"

    def _kind(self, value: Value) -> str:
        return self.dimensions.in_words(self._unit(value))

    def _unit(self, value: Value) -> Unit:
        return self.dimensions.resolved(value.unit or ONE)

    def _number(self, part: Syntax) -> Value:
        value = self.value(part)
        if value.words and not value.is_truth:
            raise Slip(part.start, f"{self._quoted(part)} is a word. It can only be compared.")
        return value

    def _quantity(self, part: Syntax, number: float, text: str) -> Value:
        if not text:
            return Value(number, None, part)
        with at(part.start):
            unit = declared_unit(text) if text in self.dimensions.declared else typed_unit(text)
            in_si = (
                number * float(unit.size) if is_foreign(unit) else units.convert(number, text, si_text(unit))
            )
        return Value(self._finite(in_si, part), coherent(unit), part, (number, text))

    def _name(self, part: Syntax) -> Value:
        name, scope = part.text, self._scope
        if each := scope.values.get(name):
            return Value(Term(name), self.dimensions.of_value(name, each.units), part, words=each.choices)
        if name in scope.statuses:
            return Value(_has_status(scope.statuses[name]), ONE, part)
        if name in scope.flags:
            flag = Operation("flag", (Term("flags"), float(scope.flags[name]), Term("status")))
            return Value(Comparison(flag, "!=", 0.0), ONE, part)
        if name.lower() in literals.CONSTANTS:
            return Value(literals.CONSTANTS[name.lower()], None, part)
        raise unknown_name(part, scope)

    def _comparison(self, part: Syntax) -> Truth:
        for named, other in (part.operands, part.operands[::-1]):
            may_be_word = named.kind == "name" and other.kind in ("name", "word")
            if may_be_word and (found := self._with_word(named, other, part)):
                return found
        (left, right), unit = self._matched([self.value(each) for each in part.operands], part)
        return Comparison(left, part.kind, right, units=self.dimensions.text(unit or ONE) or "")

    def _with_word(self, named: Syntax, other: Syntax, part: Syntax) -> Truth | None:
        """The comparison, if it is one such as `shape == box` or `status != aground`."""
        scope, word = self._scope, other.text
        if named.text == "status" and word in scope.statuses and part.kind in ("==", "!="):
            same = _has_status(scope.statuses[word])
            return same if part.kind == "==" else opposite(same)
        each = scope.values.get(named.text)
        if each is None or not each.choices:
            return None
        if (
            other.kind == "name"
            and word in scope.values
            and (word not in each.choices or word not in scope.inputs)
        ):
            return None
        if (number := literals.word_value(word, each)) is None:
            hint = suggestion(word, each.choices)
            raise Slip(other.start, f"'{word:.60}' is not one of the words of {each.name}. {hint}")
        if named is part.operands[0]:
            return Comparison(Term(each.name), part.kind, number)
        return Comparison(number, part.kind, Term(each.name))

    def _matched(self, values: Sequence[Value], part: Syntax) -> tuple[list[Node], Unit | None]:
        """`values` in one unit: that of the first name whose unit is known, if there is one."""
        values = self._on_one_scale(values, part)
        with_units = [value for value in values if value.unit is not None]
        if not with_units:
            return [value.node for value in values], None
        first = min(with_units, key=lambda value: (bool(unknowns(self._unit(value))), bool(value.typed)))
        nodes = []
        for value in values:
            if (node := self._converted(value, self._unit(first))) is None:
                a, b = sorted((first, value), key=lambda each: each.part.start)
                hint = _FACTOR_HINT if "*" in (a.part.kind, b.part.kind) else ""
                if _mass_and_force(self._unit(a), self._unit(b)):
                    hint = " A weight is in tf or kgf, or is a mass times 9.81 m/s2."
                raise Slip(
                    b.part.start,
                    f"{self._quoted(a.part)} is {self._kind(a)} and {self._quoted(b.part)} is "
                    f"{self._kind(b)}: they {_VERBS.get(part.kind, 'do not compare')}.{hint}",
                )
            nodes.append(node)
        return nodes, self._unit(first)

    def _on_one_scale(self, values: Sequence[Value], part: Syntax) -> Sequence[Value]:
        """Temperatures on several scales, on that of the first name. In a sum, only kelvins may be added."""
        scales = [scale_of(self._unit(value)) for value in values]
        if len(set(scales) - {None}) < 2:
            return values
        if part.kind == "+" and scales == ["degC", "K"]:
            return [values[0], replace(values[1], unit=SCALES["degC"], typed=None)]
        if part.kind in ("+", "-", "hypot", "mod", "atan2") or not all(map(_is_reading, values)):
            raise self._two_scales(values[1], " and ".join(filter(None, scales)))
        named = sorted(zip(values, scales, strict=True), key=lambda each: bool(each[0].typed))
        scale = next(scale for _, scale in named if scale)
        return [self._on_scale(value, scale) for value in values]

    def _on_scale(self, value: Value, scale: str) -> Value:
        own = scale_of(self._unit(value))
        if own is None or own == scale:
            return value
        if not _is_reading(value):
            raise self._two_scales(value, f"{own} and {scale}")
        times = self._scaled(value, TEMPERATURES[own][0] / TEMPERATURES[scale][0])
        return self._apply(value.part, "+", [times, units.convert(0.0, own, scale)], SCALES[scale])

    def _two_scales(self, value: Value, scales: str) -> Slip:
        return Slip(
            value.part.start,
            f"{scales} meet here, and a temperature converts otherwise than a difference of two. "
            "Give them all on one scale.",
        )

    def _refuse_hidden_gravity(self, value: Value, wanted: Unit) -> None:
        """In `count * pull`, a pull in tonnes would make a force by turning `count` into an acceleration."""
        unit = self._unit(value)
        names = unknowns(unit / wanted)
        if _mass_and_force(known_part(unit), known_part(wanted)) and not any(
            map(_GRAVITY_NAME.fullmatch, names)
        ):
            raise Slip(
                value.part.start,
                f"a mass meets a force here, which would make {names[0][1:]} an acceleration. "
                "If it is not one, give the weight in tf or kgf. If it is, give it its unit.",
            )

    def _converted(self, value: Value, wanted: Unit) -> Node | None:
        """`value` in the unit `wanted`, or None if it is of another kind."""
        if value.unit is None:
            return value.node
        unit, wanted = self._unit(value), self.dimensions.resolved(wanted)
        if unknowns(unit / wanted):
            self._refuse_hidden_gravity(value, wanted)
            self.dimensions.solve(unit, wanted)
            return value.node
        text = self.dimensions.text(wanted)
        if value.typed and text and not (is_foreign(unit) or is_foreign(wanted)):
            with at(value.part.start):  # this also takes a mass for its weight
                return self._finite(units.convert(*value.typed, text), value.part)
        if unit.powers != wanted.powers:
            return None
        return self._scaled(value, unit.size / wanted.size)

    def _scaled(self, value: Value, factor: Fraction) -> Node:
        if factor == 1:
            return value.node
        return self._apply(value.part, "*", [value.node, float(factor)], None).node

    def _in_si(self, value: Value) -> Value:
        if value.unit is None:
            return value
        unit = self._unit(value)
        return replace(value, node=self._scaled(value, unit.size), unit=coherent(unit))

    def _plain(self, value: Value, role: str) -> Node:
        if (node := self._converted(replace(value, typed=None), ONE)) is None:
            raise Slip(
                value.part.start,
                f"{role} must be a plain number, but {self._quoted(value.part)} is {self._kind(value)}. "
                f"Divide it by a unit, such as 1 {si_text(self._unit(value))}.",
            )
        return node

    def _finite(self, number: float, part: Syntax) -> float:
        if not math.isfinite(number):
            raise Slip(part.start, f"{self._quoted(part)} has no finite value.")
        return number

    def _apply(self, part: Syntax, name: str, operands: Sequence[Node], unit: Unit | None) -> Value:
        if unit and any(abs(power) > _HIGHEST_POWER for _, power in unit.powers):
            raise Slip(part.start, f"its unit has a power above {_HIGHEST_POWER}.")
        node = Operation(name, tuple(operands))
        if all(isinstance(each, float) for each in operands):
            return Value(self._finite(float(compute(node, {})), part), unit, part)
        return Value(node, unit, part)

    def _arithmetic(self, part: Syntax, values: Sequence[Value]) -> Value:
        kind, first = part.kind, values[0]
        if kind == "negate" and first.typed:
            return self._quantity(part, -first.typed[0], first.typed[1])
        if kind in ("negate", "abs"):
            return self._apply(part, kind, [first.node], first.unit)
        if kind in ("*", "/"):
            return self._product(part, *values)
        if kind == "^":
            return self._power(part, *values)
        if kind in _ROOTS:
            first = self._in_si(first)
            return self._apply(part, kind, [first.node], first.unit and first.unit ** _ROOTS[kind])
        if kind in ("sin", "cos", "tan"):
            return self._apply(part, kind, [self._degrees(first, part)], ONE)
        if kind in ("radians", "degrees"):
            return self._converted_angle(part, first)
        if kind == "sign":
            return self._apply(part, kind, [first.node], ONE)
        if kind == "log":
            _warn_once(f"{self._quoted(part)} is the natural logarithm. To say which, write ln or log10.")
            kind = "ln"
        if len(values) == 1:
            unit = DEGREE if kind in ("asin", "acos", "atan") else ONE
            return self._apply(part, kind, [self._plain(first, f"the argument of {kind}")], unit)
        (node, *others), shared = self._matched(values, part)
        for other in others:
            node = self._apply(part, kind, [node, other], None).node
        return Value(node, DEGREE if kind == "atan2" else shared, part)

    def _product(self, part: Syntax, left: Value, right: Value) -> Value:
        # A bare number times a plain one is still bare: the 2 of `12 + 2 * sin(phase)` may be in metres.
        if None in (left.unit, right.unit) and self._unit(left) == self._unit(right) == ONE:
            return self._apply(part, part.kind, [left.node, right.node], None)
        left, right = self._difference_in_kelvins(left, right), self._difference_in_kelvins(right, left)
        if right.unit and (left.unit or part.kind == "/"):
            left, right = self._in_si(left), self._in_si(right)
        unit = self._unit(left) * self._unit(right) ** (1 if part.kind == "*" else -1)
        return self._apply(part, part.kind, [left.node, right.node], unit)

    def _difference_in_kelvins(self, value: Value, factor: Value) -> Value:
        """Such as the bracket of `expansion * (air - 15 °C)`, where `expansion` is in 1/K."""
        other = known_part(self._unit(factor))
        is_physical = bool(other.powers) and not is_foreign(other)
        if value.part.kind == "-" and is_physical and (scale := scale_of(self._unit(value))):
            return replace(value, unit=Unit(TEMPERATURES[scale][0], KELVIN.powers))
        return value

    def _power(self, part: Syntax, base: Value, exponent: Value) -> Value:
        power, base = self._plain(exponent, "a power"), self._in_si(base)
        if not isinstance(power, float):
            return self._apply(part, "^", [self._plain(base, "the base of a varying power"), power], ONE)
        unit = base.unit and Unit(Fraction(1), base.unit.powers)
        if unit and unit.powers:
            unit **= Fraction(min(max(power, -1e3), 1e3)).limit_denominator(10**6)
        if power in _SHORT_POWERS:
            return self._apply(part, _SHORT_POWERS[power], [base.node], unit)
        return self._apply(part, "^", [base.node, power], unit)

    def _has_pi(self, part: Syntax) -> bool:
        names = {name.text for name in part.names()}
        if any(each.kind == "radians" for each in part.walk()):
            return True
        return "pi" in map(str.lower, names - self._scope.values.keys()) or bool(
            names & self.dimensions.made_with_pi
        )

    def _converted_angle(self, call: Syntax, value: Value) -> Value:
        """`radians` gives a plain number and `degrees` an angle. Each takes an angle or the other number."""
        unit = self._unit(value)
        if call.kind == "degrees" and unit.powers != DEGREE.powers:
            return self._apply(call, "*", [self._plain(value, "an angle in radians"), 180 / math.pi], DEGREE)
        node = self._converted(value, DEGREE) if unit.powers else self._plain(value, "an angle in degrees")
        if node is None:
            raise Slip(
                value.part.start,
                f"{call.kind} takes an angle, but {self._quoted(value.part)} is {self._kind(value)}.",
            )
        if call.kind == "degrees":
            return Value(node, DEGREE, call)
        return self._apply(call, "*", [node, math.pi / 180], ONE)

    def _degrees(self, value: Value, call: Syntax) -> Node:
        """An angle. One without a unit is in radians if it has `pi` in it or is a ratio, else in degrees."""
        unit, quoted, has_pi = self._unit(value), self._quoted(value.part), self._has_pi(value.part)
        bare = (value.unit is None and isinstance(value.node, float)) or bool(unknowns(unit))
        if bare and not has_pi:
            _warn_once(f"In {self._quoted(call)}, {quoted} has no unit, so it is taken in degrees.")
        elif bare or not unit.powers:
            if not has_pi:
                _warn_once(
                    f"In {self._quoted(call)}, {quoted} is a plain number, so it is taken in radians. "
                    "To say which is meant, multiply it by 1 rad or 1 deg."
                )
            radians = self._plain(value, "an angle in radians")
            return self._apply(call, "*", [radians, 180 / math.pi], None).node
        elif unit.powers == DEGREE.powers and _converts_to_radians(value.part):
            raise Slip(value.part.start, f"{quoted} is an angle already. Leave out the conversion by pi.")
        if (node := self._converted(value, DEGREE)) is None:
            raise Slip(value.part.start, f"{call.kind} takes an angle, but {quoted} is {self._kind(value)}.")
        return node


def _is_reading(value: Value) -> bool:
    """Whether a temperature is one that a thermometer might show, and not a sum or a difference."""
    return not any(part.kind in ("+", "-", "*", "/") for part in value.part.walk())


def _mass_and_force(first: Unit, second: Unit) -> bool:
    return is_weight_of(first, second) or is_weight_of(second, first)


def _converts_to_radians(angle: Syntax) -> bool:
    """Whether it is like `helm * pi / 180`, and unlike `pi * 1 rad` or `degrees(pi)`."""
    texts = {(part.kind, part.text.lower()) for part in angle.walk()}
    return ("name", "pi") in texts and not any(
        kind == "degrees" or (kind == "number" and text[:3] in ("rad", "рад")) for kind, text in texts
    )


def _has_status(code: int) -> Comparison:
    if code == 0:
        return Comparison(Term("status"), "==", 0.0)
    return Comparison(Operation("status", (Term("status"), float(code))), "!=", 0.0)


def refuse_unless_text(text: object, what: str, example: str) -> str:
    """The text of a formula, without the spaces round it."""
    if not isinstance(text, str) or not text.strip() or len(text) > LONGEST:
        raise InputError(
            f'{text!r:.60} is not {what} of 1 to {LONGEST} characters. Write one such as "{example}".'
        )
    return text.strip()
