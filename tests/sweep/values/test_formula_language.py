"""The grammar, the units and the operations of formulas, without a model."""

import itertools
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sweep import InputError, Output
from sweep._values.conditions import Condition
from sweep._values.formulas.checking import Checker
from sweep._values.formulas.operations import OPERATIONS
from sweep._values.formulas.parts import locating
from sweep._values.formulas.scope import Scope
from sweep._values.formulas.syntax import FUNCTIONS, canonical, parse
from sweep._values.formulas.tree import compute

UNITS = {"gap": "m", "speed": "m/s", "helm": "degree", "ratio": "1", "pull": "kN", "t": "s", "fee": "USD"}
VALUES = {"gap": 2.0, "speed": 4.0, "helm": 30.0, "ratio": 0.25, "pull": 10.0, "t": 900.0, "fee": 7.0}
UNITS |= {"water": "degC", "oil": "K"}
VALUES |= {"water": 10.0, "oil": 300.0}
SCOPE = Scope({name: Output(name, units) for name, units in UNITS.items()})


def value_of(text):
    with locating("the formula", text):
        tree, output = Checker(text, SCOPE).define(parse(text, SCOPE), Output("result"), True)
    return float(compute(tree, VALUES)), output.units


@pytest.mark.parametrize(
    ("text", "value", "units"),
    [
        ("1 + 2 * 3 - 4 / 8", 6.5, "1"),
        ("-2^2 + 2^3^2 + 2**-1", 508.5, "1"),
        ("10 - 3 - 2 + 8 / 4 / 2", 6, "1"),
        ("gap + 30 cm − 1 ft + 0,5", 2.4952, "m"),
        ("speed² / (2 × 9.81 m/s^2)", 16 / 19.62, "m"),
        ("0.5 * 1025 kg/m3 * speed^2 * 2 m^2", 16400, "N"),
        ("speed / sqrt(9.81 m/s2 * gap)", 4 / math.sqrt(19.62), "1"),
        ("speed - 2 kn", 4 - 1852 / 1800, "m/s"),
        ("gap * 5 %", 0.1, "m"),
        ("6 m / t", 6 / 900, "m/s"),
        ("speed^1.5", 8, "m^1.5*s^-1.5"),
        ("cbrt(-gap^3)", -2, "m"),
        ("pull + 5", 15, "kN"),
        ("pull + 500 N + 1 tonne", 20.30665, "kN"),
        ("pull * gap", 20_000, "N*m"),
        ("2 * fee + 1 USD", 15, "USD"),
        ("fee + 120 USD/tonne * 500 kg + 3 USD/m * gap", 73, "USD"),
        ("sin(helm) + cos(60°) + tan(pi / 4)", 2, "1"),
        ("sin(30)", 0.5, "1"),
        ("sin(ratio)", math.sin(0.25), "1"),
        ("sin(2 * pi * t / 1 h)", 1, "1"),
        ("cos(pi * 1 rad + helm)", -math.sqrt(0.75), "1"),
        ("gap + 2 * sin(helm)", 3, "m"),
        ("asin(2 * ratio) + atan2(gap, 200 cm)", 75, "degree"),
        ("sin(radians(30)) + sin(RADIANS(helm)) + tg(degrees(pi / 4))", 2, "1"),
        ("gap * radians(helm)", math.pi / 3, "m"),
        ("degrees(arctan(1)) + helm", 75, "degree"),
        ("=pow(gap, 2) * sign(-speed)", -4, "m^2"),
        ("tanh(ratio) * cosh(ratio) / sinh(ratio) + log(1) + lg(100)", 3, "1"),
        ("water + 5 °C - 1", 14, "degC"),
        ("water + 5 K", 15, "degC"),
        ("max(water, oil)", 26.85, "degC"),
        ("min(68 °F, oil)", 293.15, "K"),
        ("(oil > water) + (water - 5 °C < 6 °C)", 2, "1"),
        ("gap * (water - 4 °C) / 3 K", 4, "m"),
        ("ln(exp(ratio)) + log10(gap / 2 cm)", 2.25, "1"),
        ("MAX(gap, 1 ft; 3) + min(gap, 1.5)", 4.5, "m"),
        ("hypot(3 * gap, 8) + mod(-gap, 5)", 13, "m"),
        ("round(2.5) + round(-0.5) + floor(-ratio) + ceil(ratio)", 2, "1"),
        ("if(speed > 7 kn, gap, 1 ft) + 100 m * (ratio > 1)", 2, "m"),
    ],
)
def test_the_value_and_the_unit_of_a_formula(text, value, units):
    assert value_of(text) == (pytest.approx(value, rel=1e-14), units)


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("gap + speed", 7, "'gap' is a length (m) and 'speed' is a speed (m/s): they cannot be added"),
        ("gap - ratio", 7, "a plain number"),
        ("max(gap, 2 kn)", 10, "'kn' is a speed"),
        ("helm + ratio", 8, "an angle"),
        ("oil + 5 °C", 7, "one scale"),
        ("oil - water", 7, "one scale"),
        ("water - 4 °C > 5 K", 16, "one scale"),
        ("pull + 2 * 3 tonne", 8, "A weight is in tf"),
        ("fee + gap", 7, "in USD"),
        ("fee + 2 EUR", 7, "in EUR"),
        ("120 * gap + 90 * speed", 13, "A factor needs its unit"),
        ("2 * gap + 0.1 * sped", 17, "Did you mean 'speed'?"),
        ("sqr(gap)", 1, "Did you mean 'sqrt'?"),
        ("gap(2)", 1, "To multiply, write *"),
        ("2 gap", 3, "To multiply, write *"),
        ("2 pi", 3, "To multiply, write *"),
        ("gap + * 2", 7, "'*' where a name or a number"),
        ("gap +", 6, "the end"),
        ("log(gap)", 5, "Divide it by a unit, such as 1 m"),
        ("gap^ratio", 1, "must be a plain number"),
        ("sin(gap)", 5, "takes an angle"),
        ("sin(helm * pi / 180)", 5, "an angle already"),
        ("max(1,5 * gap)", 5, "one number or two"),
        ("gap * 1,300", 7, "ambiguous"),
        ("2 m/t", 5, "both a unit and a name"),
        ("gap * 2 s-1", 10, "a power or a difference"),
        ("gap + 3 ton", 7, "ambiguous"),
        ("10 m / s", 8, "A unit follows a number"),
        ("gap / (1 - 1)  + 1 / 0", 18, "no finite value"),
        ("9^9^9^9", 3, "no finite value"),
        ("gap^1e9", 1, "power above"),
        ("min(gap)", 1, "two values or more"),
        ("not gap", 5, "not true or false"),
        ("__import__('os')", 1, "no function"),
        ("gap.real", 4, "'.'"),
    ],
)
def test_a_slip_is_refused_with_its_place(text, place, message):
    with pytest.raises(InputError, match=rf"at character {place}: .*{re.escape(message)}"):
        value_of(text)


@pytest.mark.parametrize(
    "text",
    [
        "+".join(["gap"] * 400) + " > 0",
        "-" * 1500 + "gap > 0",
        "not " * 400 + "gap > 0",
        "ratio^" * 300 + "2 > 0",
        "abs(" * 300 + "gap" + ")" * 300 + " > 0",
        "0 < (" * 19 + "ratio" + ") < 2" * 19,
        "gap > 0 or " * 10**5,
    ],
    ids=lambda text: text[:12],
)
def test_an_oversized_formula_is_refused(text):
    with pytest.raises(InputError, match=r"operations|nested|too large|characters"):
        Condition(text, SCOPE)


def test_a_point_and_an_array_give_the_same_and_no_operation_hides_a_gap():
    numbers = [math.nan, -math.inf, -8.0, -1.0, -0.5, 0.0, 0.5, 1.0, 2.0, 3.0, 45.0, 800.0, math.inf]
    codes = {"and": [0, 1, math.nan], "or": [0, 1, math.nan], "status": [0, 1, 33], "flag": [0, 1, 2, 6, 16]}
    for name, (on_point, on_arrays) in OPERATIONS.items():
        cases = itertools.product(map(float, codes.get(name, numbers)), repeat=on_point.__code__.co_argcount)
        cases = [each for each in cases if name != "flag" or each[1] in (1, 2, 16)]
        cases = [each for each in cases if name != "^" or not (each[1] == 800 and abs(each[0]) > 2)]
        with np.errstate(all="ignore"):
            points, arrays = [on_point(*each) for each in cases], on_arrays(*np.array(cases).T)
        np.testing.assert_allclose(points, arrays, rtol=1e-14, err_msg=name)
        if name not in ("and", "or", "if"):
            assert np.isnan(arrays[np.isnan(cases).any(axis=1)]).all(), name


def test_the_canonical_text_ignores_only_what_has_no_meaning():
    assert canonical("gap<1 AND speed≥2.50kn") == canonical(" gap < 1.0 && speed >= 2.5 kn")
    others = ["gap < 1", "gap <= 1", "gap < 1 m s-1", "gap < 1 m s - 1", "gap < 1,5", "gap < 15", "Gap < 1"]
    assert len(set(map(canonical, others))) == len(others)


PIECES = [
    *UNITS,
    *(f"{name}(" for name in FUNCTIONS),
    *re.findall(
        r"\S+", "( ( ) ) ) , ; + - * / ^ ** < <= == != ! & | and or not pi true ' \" . ° % m s kn m^2"
    ),
    *["0", "1", "2.5", "1,5", "1e308", "1e-320", "9" * 300, "1 000", " ", " ", " ", "\x00", "\n", "٣", "²"],
]


@settings(max_examples=1500, deadline=None, derandomize=True, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=20))
def test_any_text_is_a_formula_or_gets_a_message(text):
    canonical(text)
    try:
        value_of(text)
    except InputError as error:
        assert re.search(r"at character [1-9]", str(error))


def _joined(parts):
    return st.tuples(parts, st.sampled_from(["+", "-", "*", "/"]), parts, st.booleans()).map(
        lambda each: ("({} {} {})" if each[3] else "{}{}{}").format(*each)
    ) | st.tuples(st.sampled_from(["-{0}", "abs({0})", "min({0}, {1})", "({0})**2"]), parts, parts).map(
        lambda each: each[0].format(*each[1:])
    )


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(st.recursive(st.sampled_from(["ratio", "3.", "0.7", "1e1"]), _joined, max_leaves=10))
def test_arithmetic_means_what_it_does_in_python(text):
    try:
        expected = eval(text, {"ratio": VALUES["ratio"]})
    except ZeroDivisionError:
        return
    assert value_of(text)[0] == pytest.approx(expected, rel=1e-12)
