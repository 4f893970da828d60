"""The units in a formula. Those of a value given in bare numbers are found from the way that it is used."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction

from sweep._errors import InputError
from sweep._values import unit_table, units
from sweep._values.formulas.scope import UNKNOWN_UNITS
from sweep._values.unit_table import GRAVITY, KELVIN, ONE, Unit

# Marks at the start of a dimension's name: for a value whose unit is not known yet, and for a unit that a
# model declares but that converts to no other, such as USD.
_UNKNOWN, _FOREIGN = "?", "="
_PRICE = re.compile(
    r"(?P<currency>USD|EUR|GBP|RUB|CNY|JPY|CHF|NOK|SEK|DKK|CAD|AUD|INR|BRL|SGD|KRW|AED|KZT|руб)"
    r"(?:(?P<sign>[*/])(?P<rest>.+))?"
)
_SYMBOLS = {"mass": "kg", "length": "m", "time": "s", "angle": "degree", "kelvin": "K"}
_USUAL = ("1", "m/s", "m/s^2", "m^3/s", "kg/m^3", "N", "N*m", "N/m", "Pa", "W", "1/s", "1/m", "degree/s")

# Degrees Celsius and Fahrenheit do not start from zero, so no factor converts them.
SCALES = {"K": KELVIN, **{name: unit_table.base(_FOREIGN + name) for name in ("degC", "degF")}}


def coherent(unit: Unit) -> Unit:
    """The SI unit of the same kind."""
    return Unit(Fraction(1), unit.powers)


def unknowns(unit: Unit) -> list[str]:
    return sorted(name for name, _ in unit.powers if name.startswith(_UNKNOWN))


def is_foreign(unit: Unit) -> bool:
    return any(name.startswith(_FOREIGN) for name, _ in unit.powers)


def scale_of(unit: Unit | None) -> str | None:
    """The name of the scale of temperature that `unit` is, if it is one."""
    return next((name for name, each in SCALES.items() if each == unit), None)


def known_part(unit: Unit) -> Unit:
    return Unit(unit.size, frozenset(item for item in unit.powers if not item[0].startswith(_UNKNOWN)))


def is_weight_of(force: Unit, mass: Unit) -> bool:
    """Whether the two differ as N and t do, or N*m and t*m."""
    powers = dict(mass.powers)
    return powers.get("mass") == 1 and "time" not in powers and (mass * GRAVITY).powers == force.powers


def typed_unit(text: str) -> Unit:
    """A unit as a user may type it in a formula: a known one, a temperature, or a price such as USD/t."""
    if scale := units.temperature_scale(text):
        return SCALES[scale]
    if not (price := _PRICE.fullmatch(text)):
        return units.parse(text)
    rest = units.parse(price["rest"] or "1")
    return unit_table.base(_FOREIGN + price["currency"]) * (rest**-1 if price["sign"] == "/" else rest)


def declared_unit(text: str) -> Unit:
    try:
        return typed_unit(text)
    except InputError:
        return unit_table.base(_FOREIGN + text)


def si_text(unit: Unit) -> str:
    """The SI unit of the same kind, as a model would declare it."""
    for text in _USUAL:
        if units.parse(text).powers == unit.powers:
            return text
    factors = []
    for name, power in sorted(unit.powers, key=_order):
        symbol = _SYMBOLS.get(name, name.removeprefix(_FOREIGN))
        factors.append(symbol if power == 1 else f"{symbol}^{float(power):.10g}")
    return "*".join(factors)


def _order(factor: tuple[str, Fraction]) -> tuple[bool, bool, bool, str]:
    """A currency comes first, then a mass, and negative powers last."""
    name, power = factor
    return not name.startswith(_FOREIGN), power < 0, name != "mass", name


class Dimensions:
    """What is known of the units so far. Each unknown unit is a dimension of its own until it is solved."""

    def __init__(self, declared: Iterable[str]) -> None:
        self.declared = [text for text in dict.fromkeys(declared) if text != UNKNOWN_UNITS]
        self._texts: dict[Unit, str] = {}
        self._solved: dict[str, Unit] = {}
        self.defined: dict[str, Unit] = {}  # the values whose own formulas give their units
        self.made_with_pi: set[str] = set()  # the values that are in radians if they are used as angles

    def of_value(self, name: str, text: str) -> Unit:
        if text == UNKNOWN_UNITS:
            return self.resolved(self.defined.get(name, unit_table.base(_UNKNOWN + name)))
        unit = declared_unit(text)
        self._texts.setdefault(unit, text)
        return unit

    def resolved(self, unit: Unit) -> Unit:
        for name, power in unit.powers:
            if name in self._solved:
                unit *= (self._solved[name] / unit_table.base(name)) ** power
        return unit

    def solve(self, first: Unit, second: Unit) -> None:
        """Make two units equal by the choice of an unknown one."""
        ratio = self.resolved(first) / self.resolved(second)
        name = unknowns(ratio)[0]
        power = dict(ratio.powers)[name]
        self._solved[name] = (unit_table.base(name) ** power / ratio) ** (1 / power)
        self._solved = {other: self.resolved(unit) for other, unit in self._solved.items()}

    def text(self, unit: Unit) -> str | None:
        """The name of a unit, if it is SI or has been met under a name."""
        if unknowns(unit):
            return None
        return self._texts.get(unit, si_text(unit) if unit.size == 1 else None)

    def found(self, name: str) -> str:
        """The units of a value in bare numbers. One that is only ever a factor is a plain number.

        They stay unknown where the formulas decide only a product, as in `depth = factor * charted`.
        """
        unit = self.of_value(name, UNKNOWN_UNITS)
        if free := set(unknowns(unit)):
            linked = [each for each in self._solved.values() if free & set(unknowns(each))]
            only_factors = all(each.size == 1 and len(each.powers) == len(unknowns(each)) for each in linked)
            return "1" if only_factors else UNKNOWN_UNITS
        text = self.text(unit)
        return text if text and declared_unit(text) == unit else UNKNOWN_UNITS

    def in_words(self, unit: Unit) -> str:
        """Such as "a length (m)"."""
        if unit.powers == ONE.powers:
            return "a plain number"
        known = known_part(unit)
        text, kind = self.text(known) or si_text(known), unit_table.KINDS.get(known.powers)
        return f"{kind} ({text})" if kind else f"in {text}"
