"""The units that engineers type every day, with exact sizes. Any other name is looked up in pint.

Importing pint and building its registry takes longer than the rest of `sweep eval`, and it reads some
marine spellings in other senses (`kt`, `ton`, `nm`). The tests hold each size here against pint's.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Unit:
    """`size` in SI units, with the degree as the unit of angle, and the powers of its dimensions."""

    size: Fraction
    powers: frozenset[tuple[str, Fraction]] = frozenset()

    def __mul__(self, other: Unit) -> Unit:
        powers = dict(self.powers)
        for dimension, power in other.powers:
            powers[dimension] = powers.get(dimension, Fraction(0)) + power
        return Unit(self.size * other.size, frozenset(item for item in powers.items() if item[1]))

    def __rmul__(self, size: int | float | str) -> Unit:
        return Unit(Fraction(size) * self.size, self.powers)

    def __pow__(self, power: int | Fraction) -> Unit:
        powers = frozenset((dimension, each * power) for dimension, each in self.powers if power)
        return Unit(Fraction(self.size**power), powers)

    def __truediv__(self, other: Unit) -> Unit:
        return self * other**-1


def base(dimension: str) -> Unit:
    return Unit(Fraction(1), frozenset({(dimension, Fraction(1))}))


ONE = Unit(Fraction(1))
METRE, KILOGRAM, SECOND, DEGREE = map(base, ("length", "mass", "time", "angle"))
KELVIN = base("kelvin")
RADIAN = (180 / math.pi) * DEGREE
HOUR = 3600 * SECOND
NEWTON = KILOGRAM * METRE / SECOND**2
PASCAL = NEWTON / METRE**2
WATT = NEWTON * METRE / SECOND
GRAVITY = "9.80665" * (METRE / SECOND**2)
POUND = "0.45359237" * KILOGRAM

# Pint's name for each unit, its size, and its spellings.
COMMON: dict[str, tuple[Unit, str]] = {
    "dimensionless": (ONE, "1 dimensionless шт pcs"),
    "percent": ("0.01" * ONE, "% percent pct проц"),
    "permille": ("0.001" * ONE, "‰ permille"),
    "meter": (METRE, "m meter meters metre metres м метр метра метров метры метрах"),
    "centimeter": ("0.01" * METRE, "cm centimeter centimeters centimetre centimetres см сантиметрах"),
    "decimeter": ("0.1" * METRE, "dm дм"),
    "millimeter": ("0.001" * METRE, "mm millimeter millimeters millimetre millimetres мм миллиметрах"),
    "kilometer": (1000 * METRE, "km kilometer kilometers kilometre kilometres км километрах"),
    "foot": ("0.3048" * METRE, "ft foot feet фут фута футов футы футах фт"),
    "inch": ("0.0254" * METRE, "in inch inches дюйм дюйма дюймов дюймы дюймах"),
    "6 foot": ("1.8288" * METRE, "fathom fathoms"),  # pint has the US survey fathom
    "yard": ("0.9144" * METRE, "yd yard yards"),
    "nautical_mile": (1852 * METRE, "nmi nautical_mile nautical_miles"),
    "0.1 nautical_mile": ("185.2" * METRE, "кбт кабельтов кабельтова кабельтовых"),
    "hectare": (10_000 * METRE**2, "ha га"),
    "liter": ("0.001" * METRE**3, "l L litre litres liter liters л"),
    "second": (SECOND, "s sec secs second seconds с сек секунда секунды секунд"),
    "minute": (60 * SECOND, "min mins minute minutes мин минута минуты минут минутах"),
    "hour": (HOUR, "h hr hrs hour hours ч час часа часов часы часах"),
    "day": (24 * HOUR, "d day days сут сутки суток"),
    "knot": (1852 * METRE / HOUR, "kn kt kts knot knots уз узл узел узла узлов узлы узлах"),
    "kilometer/hour": (1000 * METRE / HOUR, "kph kmh kmph"),
    "kilogram": (KILOGRAM, "kg kilogram kilograms кг"),
    "gram": ("0.001" * KILOGRAM, "g gram grams г"),
    "metric_ton": (1000 * KILOGRAM, "t tonne tonnes metric_ton metric_tons т тн тонна тонны тонн тоннах"),
    "pound": (POUND, "lb lbs"),
    "newton": (NEWTON, "N newton newtons Н"),
    "kilonewton": (1000 * NEWTON, "kN kilonewton kilonewtons кН"),
    "meganewton": (10**6 * NEWTON, "MN МН"),
    "force_kilogram": (KILOGRAM * GRAVITY, "kgf кгс"),
    "force_metric_ton": (1000 * KILOGRAM * GRAVITY, "tf tonne_force тс"),
    "force_pound": (POUND * GRAVITY, "lbf"),
    "newton*meter": (NEWTON * METRE, "Nm Нм J Дж"),
    "kilonewton*meter": (1000 * NEWTON * METRE, "kNm кНм kJ кДж"),
    "metric_ton*meter": (1000 * KILOGRAM * METRE, "tm тм"),
    "force_metric_ton*meter": (1000 * KILOGRAM * GRAVITY * METRE, "tfm тсм"),
    "pascal": (PASCAL, "Pa Па"),
    "kilopascal": (1000 * PASCAL, "kPa кПа"),
    "megapascal": (10**6 * PASCAL, "MPa МПа"),
    "bar": (10**5 * PASCAL, "bar бар"),
    "watt": (WATT, "W Вт"),
    "kilowatt": (1000 * WATT, "kW кВт"),
    "megawatt": (10**6 * WATT, "MW МВт"),
    "metric_horsepower": (75 * KILOGRAM * GRAVITY * METRE / SECOND, "PS лс metric_horsepower"),
    "hertz": (SECOND**-1, "Hz Гц"),
    "degree": (
        DEGREE,
        "degree degrees deg ° degree_true degrees_true degrees_north degrees_east "
        "град градус градуса градусов градусы градусах",
    ),
    "radian": (RADIAN, "rad radian radians рад"),
    "turn": (360 * DEGREE, "rev turn turns об"),
    "turn/minute": (6 * DEGREE / SECOND, "rpm"),
}
SPELLINGS = {spelling: unit for unit, spellings in COMMON.values() for spelling in spellings.split()}

# Each scale of temperature: its degree and its zero in kelvins, and its spellings.
TEMPERATURES = {
    "K": (Fraction(1), Fraction(0), "(?i)K|kelvins?|deg(ree)?s?[_ ]?K"),
    "degC": (Fraction(1), Fraction("273.15"), "(?i)(deg(ree)?s?[_ ]?)?celsius|deg(ree)?s?[_ ]?C"),
    "degF": (
        Fraction(5, 9),
        Fraction("459.67") * 5 / 9,
        "(?i)(deg(ree)?s?[_ ]?)?fahrenheit|deg(ree)?s?[_ ]?F",
    ),
}

# Spellings that mean different things to different people, in lower case, and what to write instead.
AMBIGUOUS = {
    spelling: remedy
    for spellings, remedy in {
        "ton tons mt": "Write t for the tonne, tf for the tonne-force, long_ton or short_ton.",
        "ton_force force_ton tonf": "Write tf for the tonne-force, long_ton_force or short_ton_force.",
        "nm": "Write nmi for the nautical mile, N*m for the newton-metre or nanometre.",
        "mile miles mi миля мили миль милях": "Write nmi for the nautical mile or international_mile.",
        "cable cables cable_length cables_length": "Give it in m or nmi: a cable is 185.2 m or 219.5 m.",
        "hp horsepower": "Write kW, metric_horsepower or UK_horsepower.",
        "gal gallon gallons": "Write l, US_liquid_gallon or imperial_gallon.",
        "grad gr гр": "Write deg for the degree, gon for the 400th of a turn or g for the gram.",
    }.items()
    for spelling in spellings.split()
}
# The same where only one letter case is in doubt.
AMBIGUOUS_AS_TYPED = {
    "M": "Write m for the metre or nmi for the nautical mile.",
    "Mm": "Write mm for the millimetre.",
}

KINDS = {
    unit.powers: kind
    for kind, unit in {
        "a plain number": ONE,
        "a length": METRE,
        "an area": METRE**2,
        "a volume": METRE**3,
        "a time": SECOND,
        "a speed": METRE / SECOND,
        "an acceleration": GRAVITY,
        "a mass": KILOGRAM,
        "a density": KILOGRAM / METRE**3,
        "a force": NEWTON,
        "a moment": NEWTON * METRE,
        "a pressure": PASCAL,
        "a power": WATT,
        "an angle": DEGREE,
        "a temperature": KELVIN,
    }.items()
}
EXAMPLES = {
    "a plain number": "no unit, or %",
    "a length": "m, cm, km or ft",
    "a time": "s, min or h",
    "a speed": "m/s, km/h or kn (knots, in small letters)",
    "a mass": "kg or t",
    "a density": "kg/m3 or t/m3",
    "a force": "N, kN (with a capital N), tf or t",
    "an angle": "deg, ° or rad",
}
