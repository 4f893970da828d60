"""Quantities as users type them, and conversion between units.

Unit text is untrusted, so its products and powers are parsed here, and only single names reach pint.
"""

from __future__ import annotations

import re
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, TypeVar

from sweep._errors import InputError
from sweep._values import unit_table as table
from sweep._values.numbers import ambiguous, plain, read_number
from sweep._values.unit_table import Unit

Values = TypeVar("Values")

_MAX_LENGTH = 80
_MAX_POWER = 9
_PLAIN = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻·⋅×º˚", "0123456789-***°°")
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
# Latin letters that look like Cyrillic ones, as typed in "м/c" after a slip of the keyboard layout.
_CYRILLIC = str.maketrans("aceopxyHMB", "асеорхуНМВ")
_PHRASES = (
    (r"\b(?:кв|sq)[. ] ?(\w+)", r"\g<1>2"),
    (r"\b(?:куб|cu)[. ] ?(\w+)", r"\g<1>3"),
    (r"\bл\. ?с\b", "лс"),
    (r"\b(nautical|metric|long|short) (miles?|tons?)\b", r"\1_\2"),
    (r"\btonnes?[- ]force\b", "tf"),
    (r"° ?([CF])\b", r"deg\1"),
    (r"° ?С\b", "degC"),
    (r" (?:per|в) ", "/"),
    (r"\.$|\.(?=/)", ""),
)
# A prime marks feet or inches in a length, and minutes or seconds in an angle.
_PRIMES = {
    **dict.fromkeys(["'", "′"], (table.SPELLINGS["ft"], "1/60" * table.DEGREE)),
    **dict.fromkeys(['"', "″", "”", "''"], (table.SPELLINGS["in"], "1/3600" * table.DEGREE)),
}
_FACTOR = re.compile(
    r"""\ *(?:(?P<name>[^\W\d]+|[%‰°]|1(?![0-9.]))|\((?P<group>[^()]+)\))
        (?:\ *(?:\^|\*\*)\ *(?P<open>\()?(?P<power>[+-]?[0-9]+(?:\.[0-9]+)?)(?(open)\))|(?P<suffix>-?[0-9]+))?
        (?P<then>\ *[*/]\ *(?=.)|[.-](?=[^\W\d])|\ +|$)""",
    re.VERBOSE,
)


def split(text: str) -> tuple[float, str]:
    """The number and the unit of a text such as "8 kn". The unit is "" if there is none."""
    value, unit, mark = read_number(text)
    if mark == ",?":
        raise ambiguous(text, ",")
    return value, unit


def convert(values: Values, source: str, target: str) -> Values:
    """`values`, a float or an array in the unit `source`, in the unit `target`.

    An empty `source` is taken to be `target`. A mass given for a force is its weight, and the reverse
    (`convert(newtons, "N", "t")`) needs `from_si`.
    """
    if not source or source == target:
        return values
    times, over, offset = _conversion(source, target)
    result: Any = values
    if times != 1:
        result = result * times
    if over != 1:
        result = result / over
    return result + offset if offset else result


def from_si(values: Values, units: str, typed: str) -> Values:
    """Undo `convert(values, typed, units)`, to show values in the unit that the user typed."""
    if not typed or typed == units:
        return values
    times, over, offset = _conversion(typed, units)
    result: Any = values
    return (result - offset) * over / times


def is_si(unit: str) -> bool:
    """Whether a bare number means the same as one in `unit`. Text that is no unit is refused."""
    if not unit or unit in _PRIMES:
        return not unit
    if kelvins := _temperatures(unit, "K"):
        return not kelvins[2]
    return parse(unit).size == 1


def label(units: str) -> str:
    """A unit as charts and tables show it: "m/s", "kg/m³", "°", and nothing for a plain number."""
    units = units.strip()
    if units in ("", "1", "dimensionless"):
        return ""
    if match := re.fullmatch(r"([^/]+) ([^\W\d]+)-([1-9])", units):
        units = f"{match[1]}/{match[2]}{match[3].replace('1', '')}"
    units = re.sub(r"\b(degrees?|deg)\b", "°", units)
    units = re.sub(r"\b(meter|metre)s?\b", "m", units)
    units = re.sub(
        r"(?<=[^\W\d])(?:\^|\*\*)?(-?[0-9])(?![\w.])", lambda power: power[1].translate(_RAISED), units
    )
    return re.sub(r"(?<=[\w²³]) ?[ *] ?(?=\w)", "·", units)


@lru_cache(maxsize=1024)
def _conversion(source: str, target: str) -> tuple[float, float, float]:
    """The multiplier, divisor and offset. Keeping the first two apart makes 1080 cm exactly 10.8 m."""
    if temperatures := _temperatures(source, target):
        return temperatures
    wanted = parse(target or "1")
    if source in _PRIMES:
        length, angle = _PRIMES[source]
        given = angle if wanted.powers == angle.powers else length
    else:
        given = parse(source)
    readings = [given]
    if given.powers != wanted.powers and plain(source) in ("KN", "Kn", "КН", "Кн", "кн"):
        readings = [table.SPELLINGS["kn"], table.SPELLINGS["kN"]]
    if dict(given.powers).get("mass") == 1 and "time" not in dict(given.powers):
        readings.append(given * table.GRAVITY)
    for reading in readings:
        if reading.powers == wanted.powers:
            ratio = reading.size / wanted.size
            if not 1e-100 < ratio < 1e100:
                raise InputError(f"the unit '{source}' is too far from {target} to compute with.")
            if max(ratio.numerator, ratio.denominator) < 2**32:
                return float(ratio.numerator), float(ratio.denominator), 0.0
            return float(ratio), 1.0, 0.0
    kind, needed = table.KINDS.get(given.powers), table.KINDS.get(wanted.powers)
    fault = f"is {kind}, not {needed}" if kind and needed else f"cannot be converted to {target or 1}"
    raise InputError(f"the unit '{source}' {fault}. Use {table.EXAMPLES.get(needed or '', target)}.")


def temperature_scale(text: str) -> str | None:
    """The name of the scale of temperature that `text` spells, if it spells one."""
    normal = _normal(text)
    return next((name for name, each in table.TEMPERATURES.items() if re.fullmatch(each[2], normal)), None)


def _temperatures(source: str, target: str) -> tuple[float, float, float] | None:
    """The conversion between two scales of temperature, whose zeros differ."""
    first, second = temperature_scale(source), temperature_scale(target)
    if not (first and second):
        return None
    (step, zero, _), (other_step, other_zero, _) = table.TEMPERATURES[first], table.TEMPERATURES[second]
    ratio = step / other_step
    return float(ratio.numerator), float(ratio.denominator), float((zero - other_zero) / other_step)


def _normal(text: str) -> str:
    text = plain(text).translate(_PLAIN)
    if re.search("[а-яА-Я]", text):
        text = text.translate(_CYRILLIC)
    for pattern, replacement in _PHRASES:
        text = re.sub(pattern, replacement, text)
    return text


def parse(text: str) -> Unit:
    if len(text) > _MAX_LENGTH:
        raise InputError(f"the unit '{text[:30]}…' is longer than {_MAX_LENGTH} characters.")
    normal = _normal(text)
    if remedy := table.AMBIGUOUS_AS_TYPED.get(normal):
        raise InputError(f"the unit '{text}' is ambiguous. {remedy}")
    return table.ONE if normal in ("", "-") else _product(normal, text)


def _product(text: str, typed: str) -> Unit:
    unit, position, sign = table.ONE, 0, 1
    while position < len(text):
        match = _FACTOR.match(text, position)
        if not match:
            raise InputError(f"'{typed}' is not a unit. Write units such as m, km/h, kg/m3 or m s-1.")
        power = Fraction(match["power"] or match["suffix"] or 1)
        if abs(power) > _MAX_POWER:
            raise InputError(f"the unit '{typed}' has a power above {_MAX_POWER}.")
        factor = _product(match["group"].strip(), typed) if match["group"] else _named(match["name"])
        try:
            unit *= factor ** (sign * power)
        except (OverflowError, ZeroDivisionError):
            raise InputError(f"the unit '{typed}' is too large or too small to compute with.") from None
        position, sign = match.end(), -1 if "/" in match["then"] else 1
    return unit


def _named(name: str) -> Unit:
    if name in table.SPELLINGS:
        return table.SPELLINGS[name]
    if remedy := table.AMBIGUOUS.get(name.lower()):
        raise InputError(f"the unit '{name}' is ambiguous. {remedy}")
    # Other letter case, as in KM/H or Knots, unless it may be a prefix: mN is not MN, nor Mg mg.
    if name.isupper() or len(name) > 3 or name[0] not in "mMмМ":
        for spelling, unit in table.SPELLINGS.items():
            if spelling.lower() == name.lower():
                return unit
    return _from_pint(name)


def _from_pint(name: str) -> Unit:
    try:
        quantity = _registry().Quantity(1.0, name)
        zero = _registry().Quantity(0.0, name).to_base_units().magnitude
        quantity = quantity.to_base_units()
    except Exception:  # pint raises errors of many classes
        raise InputError(
            f"the unit '{name}' is not known. Write units such as m, ft, kn, km/h, t, kN or deg."
        ) from None
    if zero:
        raise InputError(f"the unit '{name}' does not start from zero, so it cannot be converted here.")
    bases = {"meter": table.METRE, "kilogram": table.KILOGRAM, "second": table.SECOND, "radian": table.RADIAN}
    unit = float(quantity.magnitude) * table.ONE
    for base, power in quantity.unit_items():
        unit *= bases.get(base, table.base(base)) ** Fraction(power)
    return unit


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
