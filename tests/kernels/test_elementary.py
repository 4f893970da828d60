"""The branch-free elementary functions against NumPy."""

import math
import types as python_types

import numba
import numpy as np
import pytest
from numba.core import cgutils
from numba.extending import intrinsic

from kernels import elementary
from kernels._jit import kernel
from kernels.lanes import LANES, WIDTH
from tests.kernels.elementary_coefficients import derive

RANDOM = np.random.default_rng(0)
N = 20_000
EDGES = [0, 5e-324, 1e-323, 1e-310, 2.0**-1022, 1e-200, 1e-17, 0.5, 1 - 2**-53, 1, 1 + 2**-52, 2, 2.5, 3]
EDGES += [709.78, 709.79, 745, 746, 1e8, 2.0**53 - 1, 1e300, np.finfo(float).max, np.inf, np.nan]
SPECIAL = np.concatenate([np.array(EDGES), -np.array(EDGES)])
ANY_SIZE = RANDOM.choice([-1, 1], N) * 10 ** RANDOM.uniform(-323, 308, N)
QUARTER_TURNS = np.concatenate([np.arange(N), RANDOM.integers(0, 6e7, N)]) * (np.pi / 2)
VALUES = np.concatenate(
    [SPECIAL, ANY_SIZE, QUARTER_TURNS, *(RANDOM.uniform(-top, top, N) for top in (1, 4, 750, 1e8))]
)


def only_exact_angles(function):
    return lambda x: np.where(abs(x) <= 1e8, function(x), np.nan)


UNARY = {name: getattr(np, name) for name in ("exp", "log", "cbrt", "asin", "acos", "atan")}
UNARY |= {name: only_exact_angles(getattr(np, name)) for name in ("sin", "cos", "tan")}


def pairs(*more):
    grid = [axis.ravel() for axis in np.meshgrid(SPECIAL, SPECIAL)]
    return [np.concatenate(parts) for parts in zip(grid, *more, strict=True)]


def without_fused_multiply_add():
    """The module's functions again, with a multiply-add that rounds twice."""
    scope = dict(vars(elementary), muladd=kernel(lambda a, b, c: a * b + c))
    for name, value in vars(elementary).items():
        if hasattr(value, "py_func"):
            scope[name] = kernel(python_types.FunctionType(value.py_func.__code__, scope, name))
    return scope


FORMS = {"native": vars(elementary), "unfused": without_fused_multiply_add()}
both_forms = pytest.mark.parametrize("form", FORMS)


def each(function, *arguments):
    return np.array(list(map(function, *(values.tolist() for values in arguments))))


def assert_close(found, expected, ulp):
    exact = ~np.isfinite(expected) | (expected == 0)
    np.testing.assert_array_equal(found[exact], expected[exact])
    signed = ~np.isnan(expected)
    np.testing.assert_array_equal(np.signbit(found[signed]), np.signbit(expected[signed]))
    spacing = np.spacing(np.minimum(abs(expected[~exact]), 1e308))
    assert np.max(abs(found[~exact] - expected[~exact]) / spacing) <= ulp


def test_constants_are_those_derived():
    for name, values in derive().items():
        assert getattr(elementary, name) == values


@both_forms
@pytest.mark.parametrize("name", UNARY)
def test_unary_functions_match_numpy(name, form):
    with np.errstate(all="ignore"):
        assert_close(each(FORMS[form][name], VALUES), UNARY[name](VALUES), ulp=4)


@both_forms
def test_atan2_matches_numpy(form):
    y, x = pairs((ANY_SIZE, ANY_SIZE[::-1]), RANDOM.normal(size=(2, N)), RANDOM.normal(size=(2, N)) * 1e-320)
    assert_close(each(FORMS[form]["atan2"], y, x), np.atan2(y, x), ulp=4)


@both_forms
def test_power_matches_numpy(form):
    x, y = pairs(
        (ANY_SIZE, RANDOM.uniform(-1.1, 1.1, N)),
        (RANDOM.uniform(0, 30, N), RANDOM.uniform(-10, 10, N)),
        (RANDOM.uniform(-30, 0, N), RANDOM.integers(-10, 10, N)),
    )
    with np.errstate(all="ignore"):
        assert_close(each(FORMS[form]["power"], x, y), np.power(x, y), ulp=4)


@both_forms
def test_power_holds_with_huge_exponents(form):
    x = RANDOM.uniform(0.5, 2, N)
    y = RANDOM.uniform(-700, 700, N) / np.log(x)
    np.testing.assert_allclose(each(FORMS[form]["power"], x, y), x**y, rtol=1e-13)


def test_round_values_are_exact():
    assert (elementary.exp(0.0), elementary.log(1.0), elementary.sincos(0.0)) == (1, 0, (0, 1))
    assert (elementary.asin(1.0), elementary.acos(1.0), elementary.acos(-1.0)) == (math.pi / 2, 0, math.pi)
    assert (elementary.cbrt(-8.0), elementary.power(2.0, 10.0), elementary.power(0.0, 2.5)) == (-2, 1024, 0)


def lane_pointer(context, builder, kind, array):
    data = cgutils.create_struct_proxy(kind)(context, builder, array).data
    return builder.bitcast(data, LANES.storage.as_pointer())


@intrinsic
def load(typing, array):
    def emit(context, builder, signature, values):
        return builder.load(lane_pointer(context, builder, array, values[0]), align=8)

    return LANES(array), emit


@intrinsic
def store(typing, array, lanes):
    def emit(context, builder, signature, values):
        builder.store(values[1], lane_pointer(context, builder, array, values[0]), align=8)

    return numba.void(array, lanes), emit


def test_lanes_give_the_same_bits_as_floats():
    e = elementary

    @kernel
    def in_lanes(first, second, out):
        for start in range(0, len(first), WIDTH):
            x, y = load(first[start:]), load(second[start:])
            results = (e.exp(x), e.log(x), e.cbrt(x), e.asin(x), e.acos(x), e.atan(x), e.sin(x), e.cos(x))
            for row, result in enumerate(results + (e.tan(x), e.power(x, y), e.atan2(x, y))):  # noqa: RUF005
                store(out[row, start:], result)

    x, y = pairs(RANDOM.normal(size=(2, 50 * WIDTH)))
    out = np.empty((11, len(x)))
    in_lanes(x, y, out)
    expected = [each(getattr(e, name), x) for name in UNARY] + [each(e.power, x, y), each(e.atan2, x, y)]
    np.testing.assert_array_equal(out, expected)
