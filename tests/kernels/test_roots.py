import math

import numba
import numpy as np
import pytest
from numba import types
from numba.extending import intrinsic
from scipy.optimize import brentq

from kernels._jit import kernel
from kernels.lanes import LANES, WIDTH, copysign, sqrt, where
from kernels.roots import FAILED, FOUND, NO_ROOT, root_finder

CUBIC, JUMP, FLAT, STEEP, HOLE, LOPSIDED = range(6)


@kernel
def residual(x, parameters):
    kind, scale, p, q, r = parameters
    d = x - p
    value = d * (x - q) * (x - r)
    value = where(kind == JUMP, where(d < 0, -1.0, q), value)
    value = where(kind == FLAT, d * d * d * d * d * d * d * d * d, value)
    value = where(kind == STEEP, copysign(sqrt(sqrt(abs(d))), d), value)
    value = where(kind == HOLE, where((x > q) & (x < r), math.nan, d), value)
    return scale * where(kind == LOPSIDED, where(d < 0, 1e-9 * d, d), value)


find = root_finder(residual)


@kernel
def recording(x, parameters):
    inner, visits = parameters
    visits[0] += 1
    visits[1], visits[2] = min(visits[1], x), max(visits[2], x)
    return residual(x, inner)


find_recording = root_finder(recording)


def solve(kind, p, q=0.0, r=0.0, scale=1.0, start=0.0, end=1.0, intervals=1, tolerance=1e-10):
    """The root, the outcome and the count of evaluations, all of which must lie in the range."""
    visits = np.array([0, np.inf, -np.inf])
    parameters = tuple(map(float, (kind, scale, p, q, r)))
    answer = find_recording((parameters, visits), *map(float, (start, end, intervals, tolerance)))
    assert visits[0] == 0 or min(start, end) <= visits[1] <= visits[2] <= max(start, end)
    return *answer, visits[0]


@intrinsic
def load(context, row):
    def emit(context, builder, signature, values):
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        return builder.load(builder.bitcast(data, LANES.storage.as_pointer()), align=8, typ=LANES.storage)

    return LANES(row), emit


@intrinsic
def store(context, row, lanes):
    def emit(context, builder, signature, values):
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        builder.store(values[1], builder.bitcast(data, LANES.storage.as_pointer()), align=8)

    return types.void(row, lanes), emit


@numba.njit
def solve_lanes(c, intervals, tolerance):
    answers = np.empty((2, WIDTH))
    parameters = (load(c[0]), load(c[1]), load(c[2]), load(c[3]), load(c[4]))
    root, outcome = find(parameters, load(c[5]), load(c[6]), intervals, tolerance)
    store(answers[0], root)
    store(answers[1], outcome)
    return answers


def test_smooth_roots_agree_with_brentq_in_few_evaluations():
    counts = []
    for p, q, r in np.random.default_rng(0).uniform((0, 1.5, -3), (1, 4, -0.5), (300, 3)):
        root, outcome, count = solve(CUBIC, p, q, r)
        expected = brentq(lambda x, *roots: np.prod(x - np.array(roots)), 0, 1, (p, q, r), xtol=1e-15)
        assert (root, outcome) == (pytest.approx(expected, abs=1e-14), FOUND)
        counts.append(count)
    assert np.mean(counts) < 8.5


@pytest.mark.parametrize(("start", "end", "first"), [(0, 1, 0.21), (1, 0, 0.83), (0.3, 1, 0.47)])
def test_the_first_root_in_scan_order_wins(start, end, first):
    assert solve(CUBIC, 0.21, 0.47, 0.83, start=start, end=end, intervals=8)[0] == pytest.approx(first)


@pytest.mark.parametrize("zero", [0.0, 0.25, 1.0])
def test_a_zero_at_a_scan_point_is_a_root_even_without_a_change_of_sign(zero):
    assert solve(CUBIC, zero, zero, 5, intervals=4) == (zero, FOUND, 4 * zero + 1)


@pytest.mark.parametrize("scale", [1, -1, 1e-200, 1e200, math.inf])
@pytest.mark.parametrize("kind", [CUBIC, JUMP, FLAT, STEEP, LOPSIDED])
def test_awkward_residuals_close_within_the_promised_count(kind, scale):
    for p, q in np.random.default_rng(1).uniform((0, 1), (1, 12), (40, 2)):
        root, outcome, count = solve(kind, p, 10**q, -1, scale)
        assert (root, outcome) == (pytest.approx(p, abs=1e-10), FOUND)
        assert count <= 2 + 2 * math.log2(1e10) + 12


@pytest.mark.parametrize("tolerance", [0, -1, math.nan])
@pytest.mark.parametrize("jump", [0, 0.3])
def test_a_tolerance_that_cannot_be_met_gives_full_precision(jump, tolerance):
    root = solve(JUMP, jump, 1, start=-1, tolerance=tolerance)[0]
    assert root == pytest.approx(jump, rel=1e-15, abs=1e-299)


@pytest.mark.parametrize(
    ("arguments", "outcome", "count"),
    [
        ({"kind": CUBIC, "p": 2, "q": 3, "r": 4, "intervals": 7}, NO_ROOT, 8),
        ({"kind": CUBIC, "p": 2, "q": 3, "r": 4, "end": 0}, NO_ROOT, 2),
        ({"kind": HOLE, "p": 0.9, "q": 0.2, "r": 0.3, "intervals": 4}, FAILED, 2),
        ({"kind": HOLE, "p": 0.5, "q": 0.4, "r": 0.6}, FAILED, 3),
        ({"kind": CUBIC, "p": 0.5, "start": math.nan}, FAILED, 0),
        ({"kind": CUBIC, "p": 0.5, "end": math.inf}, FAILED, 0),
        ({"kind": CUBIC, "p": 0.5, "intervals": math.inf}, FAILED, 0),
    ],
)
def test_without_a_root_there_is_an_outcome_and_no_number(arguments, outcome, count):
    root, *rest = solve(**arguments)
    assert math.isnan(root)
    assert rest == [outcome, count]


def test_each_lane_gives_exactly_what_it_gives_alone():
    random = np.random.default_rng(2)
    outcomes = set()
    for _ in range(100):
        cases = random.uniform(-0.2, 1.2, (7, WIDTH))
        cases[0] = random.integers(0, 6, WIDTH)
        cases[5, random.integers(WIDTH)] = math.nan
        alone = [solve(c[0], *c[2:5], c[1], c[5], c[6], intervals=5)[:2] for c in cases.T]
        together = solve_lanes(cases, 5, 1e-10)
        np.testing.assert_array_equal(together.T, alone)
        outcomes.update(together[1])
    assert outcomes == {FOUND, NO_ROOT, FAILED}
