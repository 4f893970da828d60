"""Direct calls of slender-body squat, and of every method in a dredged trench."""

import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from benchmarks.peers import slender as as_printed
from kernels import squat
from kernels._direct import on_arrays
from kernels.constants import GRAVITY, KNOT
from kernels.squat import slender_squat
from kernels.squat._formulas import trench_blockage
from tests.kernels import shallow_flow
from tests.kernels.test_squat import METHODS, NAMES, OPEN_WATER, passages

SHIP = dict(zip(NAMES, OPEN_WATER, strict=True))
BARGE = dict(zip(NAMES, (110, 11.4, 2.8, 0.85, 4, 2.5), strict=True), width=40, bank_slope=3)
CHECKS = [  # midship, bow, stern
    (SHIP, (0.28884, 0.34263, 0.23506)),
    (SHIP | {"waterplane_coefficient": 0.82, "lcb": -0.015, "lcf": -0.055}, (0.29041, 0.34667, 0.23415)),
    (SHIP | {"width": 200}, (0.52721, 0.58638, 0.46804)),
    (SHIP | {"width": 200, "bank_slope": 3}, (0.46757, 0.52463, 0.41052)),
    (SHIP | {"width": 200, "bank_slope": 3, "bank_height": 6}, (0.32450, 0.37990, 0.26911)),
    (SHIP | {"width": 200, "bank_slope": 3, "offset": 50}, (0.50146, 0.56200, 0.44092)),
    (dict(zip(NAMES, (274, 48, 16, 0.83, 19, 8 * KNOT), strict=True)), (0.31414, 0.46008, 0.16819)),
    (
        dict(zip(NAMES, (118, 17.1, 7.76, 0.667, 10, 8 * KNOT), strict=True), width=123),
        (0.30201, 0.34350, 0.26053),
    ),
    (BARGE, (0.19064, 0.23314, 0.14814)),
]
X = np.linspace(-0.5, 0.5, 401)
PARABOLA = np.transpose([X, 1 - 4 * X**2, 1 - 4 * X**2])
BOX = np.array([[-0.5, 1, 1], [0, 1, 1], [0.5, 1, 1]])


def coefficient(sinkage, case):
    """The sinkage over ∇/L²·F²/√(1 − F²)."""
    f_squared = case["speed"] ** 2 / (GRAVITY * case["depth"])
    volume = case["block_coefficient"] * case["beam"] * case["draft"] / case["length"]
    return sinkage / (volume * f_squared / math.sqrt(1 - f_squared))


@pytest.mark.parametrize(("case", "expected"), CHECKS)
def test_check_values(case, expected):
    found = slender_squat(**case)
    assert (found.midship_squat, found.bow_squat, found.stern_squat) == approx(expected, abs=6e-6)
    assert found.slender == found.bow_squat == squat.squat(**case, methods=squat.SLENDER).squat


def test_the_open_water_coefficients_of_the_default_hull():
    found = slender_squat(**SHIP, stern_term=0)
    assert coefficient(found.midship_squat, SHIP) == approx(1.28061, abs=5e-6)
    assert coefficient(found.bow_squat - found.stern_squat, SHIP) == approx(0.68485, abs=5e-6)
    assert squat.slender(**SHIP) == found.bow_squat


def test_a_parabolic_hull_has_tucks_exact_coefficient_and_no_trim():
    found = slender_squat(**SHIP, stern_term=0, hull=PARABOLA)
    assert coefficient(found.midship_squat, SHIP) == approx(1.4307, abs=1e-4)
    assert coefficient(found.midship_squat, SHIP) == approx(9 / (2 * math.pi), rel=2e-3)
    assert found.bow_squat == approx(found.stern_squat, rel=1e-12)
    assert slender_squat(**SHIP, stern_term=0, hull=PARABOLA * [1, 340, 105.6]) == approx(found, rel=1e-12)


def test_a_long_box_in_a_narrow_canal_sinks_by_schijfs_drawdown():
    case = {"length": 2000, "beam": 10, "draft": 3, "block_coefficient": 0.98, "depth": 5, "width": 30}
    for speed in (0.5, 2, 3):
        found = slender_squat(**case, speed=speed, stern_term=0, hull=BOX)
        assert found.midship_squat == approx(squat.squat(**case, speed=speed).drawdown, rel=0.015)


def skewed_area(x):
    return (1 - 4 * x**2) * (1 + 0.5 * x)


def skewed_breadth(x):
    return (1 - 16 * x**4) * (1 - 0.3 * x)


@pytest.mark.parametrize(
    ("width", "slope", "bank_height", "offset"),
    [(2000, 0, 14, 0), (150, 0, 14, 0), (250, 0, 14, 80), (150, 0, 7, 0), (150, 4, 9, -30)],
)
def test_bow_and_stern_agree_with_the_flow_on_a_mesh(width, slope, bank_height, offset):
    case = SHIP | {"beam": 0.01}  # so thin that the flow is linear
    banks = {"width": width, "bank_slope": slope, "bank_height": bank_height, "offset": offset}
    hull = np.transpose([X, skewed_area(X), skewed_breadth(X)])
    found = slender_squat(**case, **banks, stern_term=0, hull=hull)
    length = case["length"]
    midship = case["block_coefficient"] * case["beam"] * case["draft"] / (2 / 3) / length**2
    depth, head, width, bank_height, offset = (
        np.array([14, case["speed"] ** 2 / GRAVITY, width, bank_height, offset]) / length
    )
    ends = shallow_flow.bow_and_stern(
        skewed_area, skewed_breadth, depth, head, width, slope, bank_height, offset
    )
    share = 0.02 if slope else 0.01  # a sloping bank is only nearly an upright wall
    assert found[1:4:2] == approx(tuple(np.multiply(ends, midship * length)), abs=share * found.slender)


@given(passages(), st.floats(0, 1), st.floats(-0.9, 0.9), st.floats(0.55, 0.9))
def test_the_equations_as_printed(case, bank_share, side, block):
    case = dict(zip((*NAMES, "width", "bank_slope"), case, strict=True), block_coefficient=block)
    assume(case["width"] < math.inf)
    case |= {"bank_height": bank_share * case["depth"], "offset": side * (case["width"] - case["beam"]) / 2}
    found = slender_squat(**case)
    assume(found.status == squat.OK)
    with np.errstate(all="ignore"):
        expected = as_printed.bow_and_stern(as_printed.hull_weights(block), **case)
    assert (found.bow_squat, found.stern_squat) == approx(expected, abs=1e-7 * found.slender)
    assert found.slender == max(found.bow_squat, found.stern_squat)


def test_at_rest_she_does_not_sink_and_either_side_is_alike():
    assert slender_squat(**BARGE | {"speed": 0})[:5] == (0, 0, 0, 0, squat.OK)
    assert slender_squat(**BARGE, offset=9) == approx(slender_squat(**BARGE, offset=-9), rel=1e-14)


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"speed": 4}, squat.CRITICAL_SPEED),
        ({"depth": 2.8}, squat.AGROUND),
        ({"offset": 17.8}, squat.OK),
        ({"offset": 18}, squat.DOES_NOT_FIT),
        ({"offset": -18}, squat.DOES_NOT_FIT),
        ({"offset": 17, "bank_height": 0.5}, squat.DOES_NOT_FIT),
        ({"block_coefficient": 0.99}, squat.IMPOSSIBLE_HULL),
        ({"block_coefficient": 0.48}, squat.IMPOSSIBLE_HULL),
        ({"lcb": 0.2, "lcf": 0}, squat.IMPOSSIBLE_HULL),
        ({"lcb": 0, "lcf": -0.1}, squat.IMPOSSIBLE_HULL),
        ({"lcb": 0}, squat.IMPOSSIBLE_HULL),
        ({"lcf": 0}, squat.IMPOSSIBLE_HULL),
        ({"waterplane_coefficient": 1}, squat.IMPOSSIBLE_HULL),
        ({"hull": BOX[[0, 2, 1]]}, squat.IMPOSSIBLE_HULL),
        ({"hull": BOX * [110, 1, 1]}, squat.IMPOSSIBLE_HULL),
        ({"hull": BOX * [1, 0, 1]}, squat.IMPOSSIBLE_HULL),
        ({"hull": BOX[:, :2]}, squat.IMPOSSIBLE_HULL),
        ({"hull": BOX, "lcb": 0, "lcf": 0}, squat.INVALID),
        ({"bank_height": -1}, squat.INVALID),
        ({"bank_height": math.nan}, squat.INVALID),
        ({"offset": math.nan}, squat.INVALID),
    ],
)
def test_statuses(changes, status):
    found = slender_squat(**BARGE | changes)
    assert found.status == status
    assert np.isnan(found[:4]).tolist() == [status != squat.OK] * 4


@pytest.mark.parametrize(
    ("changes", "flagged"),
    [
        ({}, False),
        ({"block_coefficient": 0.82}, True),
        ({"length": 250}, True),
        ({"depth": 11.5}, True),
        ({"width": 270}, True),
        ({"width": math.inf}, True),
        ({"bank_height": 13}, True),
        ({"speed": 5.7}, False),
        ({"speed": 6.0}, True),
    ],
)
def test_anything_outside_the_towing_tank_runs_is_flagged(changes, flagged):
    assert slender_squat(**SHIP | {"width": 300} | changes).flags == (squat.SLENDER if flagged else 0)


@pytest.mark.parametrize(
    ("ship", "knots", "published"),
    [
        ((189.9, 32.26, 12.04), 12, 1.68),
        ((200, 35.2, 11.02), 10, 1.04),
        ((212, 31, 8), 17, 2.37),
        ((170, 29.5, 8), 16, 2.26),
    ],
)
def test_huuskas_last_trench_curve_gives_the_finnish_calculators_figures(ship, knots, published):
    length, beam, draft = ship
    s1 = on_arrays(trench_blockage)(0.98 * beam * draft / (12.5 * 325), 0.8)
    f_squared = (knots * KNOT) ** 2 / (GRAVITY * 12.6)
    in_open_water = 2.4 * 0.75 * beam * draft / length * f_squared / math.sqrt(1 - f_squared)
    assert (7.45 * s1 + 0.76) * in_open_water == approx(published, abs=0.005)


@pytest.mark.parametrize("bank_share", [0.2, 0.3, 0.4, 0.6, 0.8, 0.9])
def test_huuska_in_a_trench(bank_share):
    s, curves = (
        0.15,
        [
            (0.46, 15.85, 124.06, -380.04),
            (0.21, 28.2, -53.17, 87.97),
            (1.1, -5.55, 167.76, -417.72),
            (0.82, 6.11, 16.9, -70.86),
            (1,),
        ],
    )
    k1 = np.interp(bank_share, [0.2, 0.4, 0.6, 0.8, 1], [np.polyval(each[::-1], s) for each in curves])
    found = squat.squat(**SHIP, width=0.98 * 32.2 * 10.8 / (14 * s), bank_height=14 * bank_share)
    assert found.huuska == approx(found.icorels * (7.45 * s / k1 + 0.76))


def test_romischs_critical_speed_in_a_trench():
    assert squat.squat(**SHIP, width=200, bank_slope=3, bank_height=6).critical_speed == approx(
        7.9868, abs=5e-5
    )


@given(passages())
def test_no_output_jumps_between_open_water_a_trench_and_a_canal(case):
    case = dict(zip((*NAMES, "width", "bank_slope"), case, strict=True))
    case |= {
        "block_coefficient": min(max(case["block_coefficient"], 0.55), 0.9),
        "speed": 0.6 * case["speed"],
    }
    everything = {"methods": 255 | squat.SLENDER}
    canal, open_water = squat.squat(**case, **everything), squat.squat(**case | {"width": None}, **everything)
    assume(not 0.03 < canal.blockage < 0.0323)  # where Huuska's own formula has a step
    assume(canal.blockage < 0.5)  # above that, the drawdown is too steep for these steps
    heights = case["depth"] * np.concatenate([[0], np.linspace(1e-9, 1 - 1e-9, 1001), [1, 2]])
    found = squat.squat(**case, bank_height=heights, **everything)
    assume(not found.status.any())
    for name in (*METHODS, "squat_mean", "drawdown", "return_current", "critical_speed"):
        values, ends = getattr(found, name), (getattr(open_water, name), getattr(canal, name))
        assert values[[0, 1, -3, -2, -1]] == approx(np.repeat(ends, [2, 3]), abs=1e-3 * max(ends)), name
        assert abs(np.diff(values)).max() <= 0.05 * max(ends), name
