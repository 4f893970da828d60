"""A user's function gives Python's number or no answer, where numba alone would give a wrong one."""

import math
from math import log

import numpy as np
import pytest
from numba import njit

import sweep
from sweep import Code, Input, Model, Output, Step


def no_else(x):
    if x > 1:
        factor = 2.0
    elif x > 0:
        factor = 1.5
    return factor * x


def in_a_helper(x):
    return 1 + no_else(x)


def empty_loop(x):
    for step in range(int(x)):
        last = step + 0.5
    return last


def added_to(x):
    if x > 0:
        total = 1.0
    total += x
    return total


def returned_in_a_branch(x):
    if x > 0:
        found = x
    if x > 1:
        return found
    return -1.0


def with_a_comprehension(x):
    if x > 0:
        scale = 2.0
    return sum([scale * k**2 for k in range(3)])


def reassigned_in_both_branches(x):
    y = x
    y = y + 1
    if x > 0:
        y = y * 2
        z = y
        z = z + 1
    else:
        z = 3.0
    for k in range(2):
        z, y = y + k, z
    return y + z


def added_to_twice(x):
    if x > 0:
        total = 1.0
    if x > 1:
        total = total + 1
        total = total * 2
    return total


def hidden_root(x):
    return max(0.0, math.sqrt(x - 1))


def hidden_logarithm(x):
    return 1.0 if log(x) > 0 else 2.0


def hidden_angle(x):
    return min(1.0, math.acos(x))


def hidden_power(x):
    return max(0.0, (x - 1) ** 1.5) + (x - 5) ** 2.0


def hidden_division(x):
    return min(5.0, 3 / (x - 1))


def whole_division(x):
    return 7 // int(x) + 7 % int(x - 2)


def rounded_gap(x):
    return math.floor(math.nan if x == 1 else x + 0.5)


def root_in_a_comprehension(x):
    return sum([max(0.0, math.sqrt(x - k)) for k in range(2)])


def endless_without_the_guard(x):
    total = 0.0
    while True:
        total += 1 + math.sqrt(x - 1)
        if total > 5:
            return total


def root_tested_first(x):
    return math.sqrt(x - 1) / x if x >= 1 else 0.0


def inverse_power(x):
    return 2 ** int(x - 1)


def large_power(x):
    power = int(5 * x)
    power **= 20
    return power


def other_powers(x):
    return (-1) ** int(x - 3) + (x + 1) ** -2 + 2**x + np.sum(np.arange(3) ** 2)


GREY = np.array([10, 200], np.uint8)


def hidden_overflow(x):
    return min(math.exp(500 * x), 5.0)


def hidden_overflow_of_a_power(x):
    x = (1e100 + 1e200 * (x > 1)) ** 2
    return 1 / x + 1 / math.inf**2


def hidden_sine_and_gamma(x):
    return max(0.0, math.sin(math.inf if x == 2 else x)) + min(9.0, math.gamma(x))


def bytes_as_whole_numbers(x):
    return int(GREY[0]) - int(GREY[1]) + x


def rounded_to_digits(x):
    return round(0.35 + x, 1) + round(25 + 10 * x, ndigits=-1) + round(125 + 10 * int(x), -1)


POINTS = [0.0, 1.0, 2.0]


@pytest.mark.parametrize(
    "function",
    [
        *(no_else, in_a_helper, empty_loop, added_to, returned_in_a_branch),
        *(with_a_comprehension, reassigned_in_both_branches, added_to_twice, other_powers),
        *(hidden_root, hidden_logarithm, hidden_angle, hidden_power, hidden_division, whole_division),
        *(rounded_gap, root_in_a_comprehension, endless_without_the_guard, root_tested_first),
        *(hidden_overflow, hidden_overflow_of_a_power, hidden_sine_and_gamma),
        *(bytes_as_whole_numbers, rounded_to_digits),
    ],
)
def test_it_fails_just_where_python_does(function):
    def in_python(x):
        try:
            return function(x)
        except (NameError, ArithmeticError, ValueError, TypeError):
            return math.nan

    result, expected = sweep.run(sweep.model(function), {"x": POINTS}), list(map(in_python, POINTS))
    np.testing.assert_allclose(result[function.__name__], expected, rtol=1e-15)
    np.testing.assert_array_equal(result["status"] != 0, np.isnan(expected))


def test_rounding_to_digits_is_pythons_at_every_tie():
    def rounded(x, digits: int):
        return round(x, digits)

    ties = [sign * (k + 0.5) / 10.0**power for k in range(60) for power in range(-3, 7) for sign in (1, -1)]
    x, digits = sorted({*ties, *np.random.default_rng(0).normal(0, 1e3, 200).tolist()}), range(-3, 13)
    result = sweep.run(sweep.model(rounded), {"x": x, "digits": digits})
    np.testing.assert_array_equal(result["rounded"], [[round(each, n) for n in digits] for each in x])


def shifted(x):
    return (1 << int(32 * x)) + (5 >> int(x))


def long_product(x):
    return (int(x) * 2**31 + 1) * 2**31


def range_of_a_fraction(x):
    return len(range(1, 2 + x / 2))


def difference_of_bytes(x):
    return GREY[1 - int(x) % 2] - GREY[int(x) % 2]


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (inverse_power, [math.nan, 1, 2]),
        (large_power, [0, 5**20, math.nan]),
        (shifted, [6, 2**32 + 2, math.nan]),
        (long_product, [2**31, 2**62 + 2**31, math.nan]),
        (range_of_a_fraction, [1, math.nan, 2]),
        (difference_of_bytes, [190, math.nan, 190]),
    ],
)
def test_a_result_that_no_whole_number_holds_has_no_answer(function, expected):
    np.testing.assert_array_equal(
        sweep.run(sweep.model(function), {"x": POINTS})[function.__name__], expected
    )


@njit(error_model="numpy")
def resistance(x):
    return 1 / (1 + 1 / x)


def test_a_function_of_numba_keeps_its_own_arithmetic():
    result = sweep.run(sweep.model(lambda x: resistance(x), outputs=["y"], name="twin"), {"x": POINTS})
    np.testing.assert_allclose(result["y"], [0, 1 / 2, 2 / 3], rtol=1e-15)


def under_keel(depth):
    return depth - 1, 1.0 if depth <= 1 else 0.0


def jet(clearance):
    return 1 / math.sqrt(clearance)


def jet_and_status(depth):
    return 1 / math.sqrt(depth - 1), 1.0 if depth <= 1 else 0.0


def jet_after_status(depth):
    if depth <= 1:
        return math.nan, 1.0
    return 1 / math.sqrt(depth - 1), 0.0


@pytest.mark.parametrize(
    ("steps", "status"),
    [
        ([Step(under_keel, ["clearance", "status"]), Step(jet, ["jet"])], 1),
        ([Step(jet_after_status, ["jet", "status"])], 1),
        ([Step(jet_and_status, ["jet", "status"])], 33),
    ],
)
def test_an_error_keeps_only_a_status_given_before_it(steps, status):
    model = Model(
        "jet",
        inputs=[Input("depth")],
        outputs=[Output("jet")],
        steps=steps,
        statuses=[Code(1, "aground", "")],
    )
    result = sweep.run(model, {"depth": [0.0, 1.0, 5.0]})
    np.testing.assert_array_equal(result["status"], [status, status, 0])
    np.testing.assert_array_equal(result["jet"], [math.nan, math.nan, 0.5])
