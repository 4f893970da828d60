"""Direct calls of the international squat methods."""

import math

import numba
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import brentq

from kernels import squat
from kernels.constants import GRAVITY, KNOT

CANAL = (118.0, 17.1, 7.76, 0.667, 10.0, 8 * KNOT, 123.0)
OPEN_WATER = (230.0, 32.2, 10.8, 0.651, 14.0, 10 * KNOT)
NAMES = ("length", "beam", "draft", "block_coefficient", "depth", "speed")
METHODS = ("barrass", "barrass_1981", "icorels", "tuck", "huuska", "eryuzlu", "romisch", "yoshimura")
ALL = 255


def solve(**changes):
    case = dict(zip(NAMES, OPEN_WATER, strict=True), width=math.inf, bank_slope=0.0, methods=ALL)
    return squat.squat(**case | changes)


def as_printed(length, beam, draft, block, h, v, width, slope):
    """Each formula as the docs print it, with nothing rearranged."""
    area, midship, knots = h * (width + slope * h), 0.98 * beam * draft, v / KNOT
    s, capped = midship / area, midship / (h * min(width + slope * h, 7.04 * beam / block**0.85))
    f = v / math.sqrt(GRAVITY * h)
    slender = block * length * beam * draft / length**2 * f**2 / math.sqrt(1 - f**2)
    mean_depth = h if width == math.inf else area / (width + 2 * slope * h)
    schijf = (2 * math.sin(math.asin(1 - s) / 3)) ** 1.5 * math.sqrt(GRAVITY * mean_depth)
    critical = min(0.58 * (h * length / (draft * beam)) ** 0.125 * math.sqrt(GRAVITY * h), schijf)
    r, c = v / critical, block * beam / length
    eryuzlu = 0.298 * h**2 / draft * (v / math.sqrt(GRAVITY * draft)) ** 2.289 * (h / draft) ** -2.972
    return {
        "barrass": min(max(5.74 * capped**0.76, 1), 2) * block * knots**2 / 100,
        "barrass_1981": block / 30 * (capped / (1 - capped)) ** (2 / 3) * knots**2.08,
        "icorels": 2.4 * slender,
        "tuck": 1.46 * slender,
        "huuska": 2.4 * slender * (7.45 * s + 0.76 if s > 0.03 else 1),
        "eryuzlu": eryuzlu * (3.1 / math.sqrt(width / beam) if width / beam < 9.61 else 1),
        "romisch": 8 * r**2 * ((r - 0.5) ** 4 + 0.0625) * max((10 * c) ** 2, 1) * 0.155 * (h * draft) ** 0.5,
        "yoshimura": ((0.7 + 1.5 * draft / h) * c + 15 * draft / h * c**3) * (v / (1 - s)) ** 2 / GRAVITY,
        "critical_speed": critical,
    }


@st.composite
def passages(draw):
    beam, draft = draw(st.floats(5, 60)), draw(st.floats(1, 20))
    ship = beam * draw(st.floats(3, 14)), beam, draft, draw(st.floats(0.35, 1))
    depth = draft * draw(st.floats(1.01, 8))
    channel = beam * draw(st.floats(1.05, 60) | st.just(math.inf)), draw(st.floats(0, 8))
    critical = squat.squat(*ship, depth, 0.0, *channel).critical_speed
    return (*ship, depth, critical * draw(st.floats(0.001, 0.995)), *channel)


def test_serban_and_panaitescu_canal():
    assert squat.icorels(*CANAL) == pytest.approx(0.342, abs=5e-4)
    assert squat.huuska(*CANAL) == pytest.approx(0.529, abs=5e-4)


CHECKS = {
    CANAL: {
        "icorels": 0.34171,
        "huuska": 0.52885,
        "barrass": 0.44422,
        "eryuzlu": 0.37406,
        "romisch": 0.31926,
        "yoshimura": 0.41168,
        "critical_speed": 6.0668,
    },
    OPEN_WATER: {
        "barrass": 0.651,
        "icorels": 0.50665,
        "eryuzlu": 0.51124,
        "romisch": 0.31308,
        "yoshimura": 0.48026,
        "critical_speed": 8.97736,
    },
}


@pytest.mark.parametrize("case", CHECKS, ids=["canal", "open water"])
def test_check_values(case):
    found = squat.squat(*case)._asdict()
    assert {name: found[name] for name in CHECKS[case]} == pytest.approx(CHECKS[case], abs=5e-6)


@pytest.mark.parametrize(("blockage", "froude"), [(0.1, 0.623), (0.2, 0.475), (0.3, 0.365)])
def test_schijf_limiting_froude_number(blockage, froude):
    found = solve(width=0.98 * 32.2 * 10.8 / (14 * blockage))
    assert found.critical_speed / math.sqrt(GRAVITY * 14) == pytest.approx(froude, abs=1e-3)


@given(passages(), st.integers(1, ALL))
def test_formulas_and_envelope(case, methods):
    found, expected = squat.squat(*case, methods), as_printed(*case)
    assume(abs(found.blockage - 0.03) > 1e-12)
    chosen = [expected[name] for bit, name in enumerate(METHODS) if methods >> bit & 1]
    expected |= {"squat": max(chosen), "squat_mean": sum(chosen) / len(chosen), "status": squat.OK}
    assert {name: getattr(found, name) for name in expected} == pytest.approx(expected, rel=1e-11, abs=0)
    assert found.clearance == case[4] - case[2] - found.squat
    assert found.flags & ~methods == (squat.NEGATIVE_CLEARANCE if found.clearance < 0 else 0)


@given(passages())
def test_drawdown_is_the_smaller_root_of_continuity_and_bernoulli(case):
    _, beam, draft, _, depth, speed, width, slope = case
    found = squat.squat(*case)
    if width == math.inf:
        assert found.drawdown == found.return_current == 0
        return
    area, surface = depth * (width + slope * depth), width + 2 * slope * depth

    def fall(current):
        return ((speed + current) ** 2 - speed**2) / (2 * GRAVITY)

    def surplus(current):
        return (speed + current) * (area - 0.98 * beam * draft - fall(current) * surface) - speed * area

    peak = math.sqrt((2 * GRAVITY * (area - 0.98 * beam * draft) / surface + speed**2) / 3) - speed
    current = brentq(surplus, 0, peak, xtol=1e-15)
    assert (found.return_current, found.drawdown) == pytest.approx((current, fall(current)), rel=1e-9)


def test_at_rest_there_is_no_squat():
    found = solve(speed=0.0, width=200.0)
    assert (found.squat, found.squat_mean, found.drawdown, found.clearance) == (0, 0, 0, 14 - 10.8)


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"depth": 10.8}, squat.AGROUND),
        ({"depth": 5.0, "width": 20.0, "speed": 30.0}, squat.AGROUND),
        ({"width": 32.2}, squat.DOES_NOT_FIT),
        ({"width": 20.0, "bank_slope": 1.5, "speed": 0.1}, squat.DOES_NOT_FIT),
        ({"width": 20.0, "bank_slope": 3.0, "speed": 0.1}, squat.OK),
        ({"speed": 9.0}, squat.CRITICAL_SPEED),
        ({"speed": 30.0}, squat.CRITICAL_SPEED),
        ({"methods": 0}, squat.INVALID),
        ({"block_coefficient": 65.0}, squat.INVALID),
        *(
            ({name: bad}, squat.INVALID)
            for name in (*NAMES, "width", "bank_slope")
            for bad in (-1.0, math.nan)
        ),
    ],
)
def test_statuses(changes, status):
    found = solve(**changes)
    assert found.status == status
    assert [math.isnan(value) for value in found[:13]] == [status != squat.OK] * 13
    assert math.isnan(found.critical_speed) == (status not in (squat.OK, squat.CRITICAL_SPEED))


@given(passages())
def test_the_critical_speed_itself_has_no_answer(case):
    critical = squat.squat(*case).critical_speed
    assert squat.squat(*case[:5], critical, *case[6:]).status == squat.CRITICAL_SPEED
    assert math.isfinite(squat.squat(*case[:5], critical * (1 - 1e-12), *case[6:], ALL).squat_mean)


@pytest.mark.parametrize(
    ("changes", "flagged"),
    [
        ({}, ""),
        ({"block_coefficient": 0.79}, "eryuzlu"),
        ({"block_coefficient": 0.81}, "huuska yoshimura"),
        ({"block_coefficient": 0.91}, "barrass barrass_1981 huuska yoshimura"),
        ({"block_coefficient": 0.57}, "huuska eryuzlu"),
        ({"depth": 1.1 * 10.8}, "romisch yoshimura"),
        ({"depth": 1.09 * 10.8, "speed": 2.0}, "barrass barrass_1981 huuska eryuzlu romisch yoshimura"),
        ({"depth": 1.195 * 10.8}, "yoshimura"),
        ({"depth": 15.12}, ""),
        ({"depth": 1.45 * 10.8}, "barrass"),
        ({"depth": 2.1 * 10.8}, "barrass barrass_1981 huuska"),
        ({"depth": 2.3 * 10.8}, "barrass barrass_1981 huuska romisch"),
        ({"depth": 2.6 * 10.8}, "barrass barrass_1981 huuska romisch eryuzlu"),
        ({"length": 280.0}, "huuska"),
        ({"beam": 39.0}, "huuska"),
        ({"width": 400.0}, "icorels tuck eryuzlu"),
        ({"width": 2000.0}, ""),
        ({"length": 270.0, "speed": 0.7 * math.sqrt(GRAVITY * 14)}, "icorels"),
        ({"length": 270.0, "speed": 0.71 * math.sqrt(GRAVITY * 14)}, "icorels huuska"),
    ],
)
def test_range_flags(changes, flagged):
    found = solve(**{"block_coefficient": 0.8} | changes)
    assert found.status == squat.OK
    assert {name for bit, name in enumerate(METHODS) if found.flags >> bit & 1} == set(flagged.split())


def test_each_formula_can_be_called_from_numba_with_whole_numbers():
    @numba.njit
    def caller(speed):
        return squat.romisch(230, 32, 11, 0.65, 14, speed), squat.squat(230, 32, 11, 0.65, 14, speed).romisch

    first, second = caller(5)
    assert first == second == solve(beam=32.0, draft=11.0, block_coefficient=0.65, speed=5.0).romisch
    assert math.isnan(caller(50)[0])
    assert [getattr(squat, name)(*CANAL) for name in METHODS] == list(squat.squat(*CANAL)[3:11])
