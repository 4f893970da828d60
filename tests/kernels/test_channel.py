"""The direct call for one passage, and the search for the drift."""

import math

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize_scalar

from kernels import channel
from kernels.channel import HULL_LAWS, SHIP_TYPES, passage, tug_force
from kernels.channel._wind import Exposure, blendermann, wind_curvature
from tests.kernels import channel_reference as reference
from tests.kernels.channel_reference import CHECK_CASE, CHECK_VALUES, MEASURED

BEAM_WIND = CHECK_CASE | {"wind_speed": 15, "wind_angle": 90}
EVERYTHING_GIVEN = BEAM_WIND | MEASURED | {"track": 5, "side_centroid": -4, "length_overall": 240}
# Barely under way in a following gale: the wind's moment and the hull's nearly cancel at every drift.
FOLLOWING_GALE = CHECK_CASE | {"ship_type": "car_carrier", "speed": 1.0, "wind_angle": 179.5}


def call(case, function=passage):
    """The direct call on a model's inputs, with few combinations of types since each compiles."""
    walled = case.get("walled", True)
    values = {"walled": walled, "port_walled": walled, "wind_is_apparent": False, "helm_limit": 15}
    values |= {"current_speed": 0, "current_angle": 0} | case
    values["ship_type"] = getattr(SHIP_TYPES, case["ship_type"])
    values["hull_law"] = getattr(HULL_LAWS, case.get("hull_law", "cubic"))
    return function(**{name: float(value) for name, value in values.items()})


@pytest.mark.parametrize(("changes", "drift", "helm", "swept_width"), CHECK_VALUES)
def test_check_values(changes, drift, helm, swept_width):
    result = call(CHECK_CASE | changes)
    assert result[:3] == pytest.approx((drift, helm, swept_width), abs=5e-5, nan_ok=True)
    assert result.status == (channel.CANNOT_HOLD if math.isnan(helm) else channel.OK)
    assert result.safe is (abs(helm) <= 15)
    assert result.margin == pytest.approx(
        result.safe_width - 2 * changes.get("track", 0) - swept_width, abs=5e-5
    )


def test_call_from_numba_with_whole_numbers_and_a_measured_thrust():
    @numba.njit
    def helm(thrust):
        kind = SHIP_TYPES.container
        return passage(
            230,
            32.2,
            10.8,
            0.651,
            kind,
            5500,
            1100,
            45.3,
            9.9,
            7.9,
            4,
            16,
            15,
            90,
            -100,
            100,
            walled=False,
            thrust=thrust,
        ).helm

    assert helm(6e5) == call(BEAM_WIND | {"depth": 16, "speed": 4, "walled": False, "thrust": 6e5}).helm
    assert abs(helm(6e5)) < abs(helm(2e5))


@pytest.mark.parametrize("law", HULL_LAWS._fields)
def test_every_measured_value_reaches_its_place_in_the_balances(law):
    case = EVERYTHING_GIVEN | {"hull_law": law, "current_speed": 0.4, "current_angle": 50}
    result = call(case)
    assert np.max(reference.imbalance(case, result.drift, result.helm)) < 1e-12
    assert result.flags & channel.UNUSED_COEFFICIENT


def test_a_call_with_one_of_kijimas_coefficients_keeps_his_law():
    values = BEAM_WIND | {"ship_type": SHIP_TYPES.container}
    assert passage(**values, moment_linear=2 * 10.8 / 230).helm == pytest.approx(-14.1812, abs=5e-5)


def test_the_tug_force_is_what_the_best_helm_lacks():
    case = CHECK_CASE | {"wind_speed": 25, "wind_angle": 120}
    beta = math.radians(call(case).drift)
    rudder, _ = reference.rudder(case, beta, np.radians(np.linspace(-90, 90, 20001)))
    left_over = rudder + reference.wind(case, beta)[0] + reference.water(case, beta)[0]
    assert call(case, tug_force) == pytest.approx(abs(left_over).min(), rel=1e-6)
    assert call(BEAM_WIND, tug_force) == 0
    assert math.isnan(call(BEAM_WIND | {"depth": 5}, tug_force))


def test_the_curvature_bound_holds_all_round_the_compass():
    @numba.njit
    def sharpest(wind, angle, pivot):
        step, most, last, before = math.pi / 800, 0.0, 0.0, 0.0
        for index in range(401):
            force, centre = blendermann(angle + (index - 200) * step, wind)
            moment = force * (centre - pivot)
            if index >= 2:
                most = max(most, abs(moment - 2 * last + before))
            before, last = last, moment
        return most / step**2

    uniform = np.random.default_rng(0).uniform
    for _ in range(3000):
        peaking = uniform(-2, 0.95, 2) * uniform() ** 2
        wind = Exposure(1.0, 1.0, *(1 - peaking), 2.0, uniform(-0.5, 0.5), 1.0)
        assert sharpest(wind, uniform(-np.pi, np.pi), -0.48) <= wind_curvature(wind, -0.48)


def test_the_drift_is_the_nearest_of_as_many_as_seven_roots():
    winds = np.linspace(20, 40, 161)
    counts = set()
    for depth, angle in [(16.2, 179.5), (16.2, -179.9), (50, 179.9), (50, -178)]:
        case = FOLLOWING_GALE | {"depth": depth, "wind_angle": angle, "hull_law": "kijima"}
        nearest, count = reference.scan(case | {"wind_speed": winds}, 4500)
        drifts = [call(case | {"wind_speed": wind}).drift for wind in winds]
        np.testing.assert_allclose(drifts, nearest, atol=0.0101)
        counts.update(count)
    assert counts >= {0, 1, 2, 3, 5, 7}


@pytest.mark.parametrize("gap", [1e-2, 1e-4, 1e-6, 1e-8])
def test_a_pair_of_roots_too_close_for_any_scan_is_found_and_a_near_miss_is_not(gap):
    case = FOLLOWING_GALE | {"wind_speed": 37.0, "track": 10.0, "bank_force": 0.0, "bank_moment": 0.0}
    case |= {"hull_law": "kijima"}

    def moment(beta, bank_moment=0.0):
        return reference.residual(case | {"bank_moment": bank_moment}, beta).item()

    # The banks add a constant moment: set it so that the highest hump of the residual just reaches zero.
    angles = np.radians(np.linspace(-15, 15, 301))
    top = angles[reference.residual(case, angles).argmax()]
    assert abs(top) < angles[-1]
    top = minimize_scalar(lambda beta: -moment(beta), bracket=(top - 0.002, top, top + 0.002), tol=1e-12).x
    touching = -moment(top) / (moment(top, 1.0) - moment(top))

    crossing = touching * (1 - gap)
    root = brentq(moment, 0, top, args=(crossing,), xtol=1e-14)
    assert call(case | {"bank_moment": crossing}).drift == pytest.approx(math.degrees(root), abs=1e-6)

    missing = case | {"bank_moment": touching * (1 + gap)}
    nearest, _ = reference.scan(missing, 4500)
    assert call(missing).drift == pytest.approx(nearest.item(), abs=0.0101, nan_ok=True)
    assert not abs(nearest.item() - math.degrees(top)) < 1


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"depth": 10.8}, channel.AGROUND),
        ({"track": 100}, channel.NO_ROOM),
        ({"port_edge": -10, "starboard_edge": 10}, channel.NO_ROOM),
        ({"port_edge": 100, "starboard_edge": -100, "walled": False}, channel.NO_ROOM),
        ({"track": -100, "walled": False, "port_walled": True}, channel.NO_ROOM),
        ({"speed": 0}, channel.NO_STEERAGE),
        ({"speed": 4, "current_speed": 4}, channel.CURRENT_TOO_STRONG),
        ({"speed": 4, "current_speed": 4.7, "current_angle": -120}, channel.CURRENT_TOO_STRONG),
        (
            {"speed": 4, "current_speed": 4.1, "current_angle": 60, "wind_is_apparent": True},
            channel.CURRENT_TOO_STRONG,
        ),
        ({"speed": 0.3, "wind_speed": 35, "depth": 100}, channel.NO_BALANCE),
        ({"wind_speed": 1e200}, channel.UNRESOLVED),
        ({"wind_angle": math.nan}, channel.UNRESOLVED),
    ],
)
def test_a_case_without_an_answer_says_why(changes, status):
    result = call(BEAM_WIND | changes)
    assert (result.status, result.safe) == (status, False)
    assert np.isnan([result.drift, result.helm, result.swept_width, result.margin]).all()


@pytest.mark.parametrize(
    ("changes", "flags"),
    [
        ({}, 0),
        ({"wind_speed": 17, "wind_angle": 120}, channel.HELM_OVER_LIMIT),
        ({"track": 90, "walled": False}, channel.NO_MARGIN),
        (
            {"speed": 2, "wind_speed": 20, "wind_angle": 45, "depth": 100, "helm_limit": 90},
            channel.LARGE_DRIFT,
        ),
        ({"depth": 12.9}, channel.VERY_SHALLOW),
        ({"depth": 12.96}, 0),
        ({"depth": 16.1, "track": 5}, channel.OFF_CENTRE_SHALLOW),
        ({"depth": 16.2, "track": 5}, 0),
        ({"depth": 16.1, "track": 5, "walled": False}, 0),
        ({"depth": 16.1, "port_edge": -70.1, "starboard_edge": 130.3}, 0),
        ({"depth": 16.1, "port_walled": False, "helm_limit": 90}, channel.OFF_CENTRE_SHALLOW),
        ({"beam": 32.2}, channel.UNUSUAL_HULL),
        ({"draft": 5.5}, channel.UNUSUAL_HULL),
        ({"block_coefficient": 0.84}, channel.UNUSUAL_HULL),
    ],
)
def test_flags(changes, flags):
    result = call(BEAM_WIND | {"beam": 36, "wind_speed": 8} | changes)
    assert (result.status, result.flags) == (channel.OK, flags)
    assert result.safe is not bool(flags & (channel.HELM_OVER_LIMIT | channel.NO_MARGIN))


@pytest.mark.parametrize("width", [60, 200])
def test_the_critical_speed_is_the_closed_form_of_one_dimensional_theory(width):
    blockage = 0.98 * 32.2 * 10.8 / (width * 16.2)
    critical = math.sqrt(9.81 * 16.2) * (2 * math.sin(math.asin(1 - blockage) / 3)) ** 1.5
    for share in (0.999, 1.001, 5):
        result = call(BEAM_WIND | {"port_edge": 100 - width, "speed": share * critical, "wind_speed": 3})
        assert (result.status, result.safe) == (channel.OK, share < 1)
        assert bool(result.flags & channel.OVER_CRITICAL_SPEED) == (share > 1)


@settings(max_examples=400)
@given(
    st.dictionaries(
        st.sampled_from(sorted(EVERYTHING_GIVEN.keys() - {"ship_type"})),
        st.floats() | st.floats(-10, 10),
        max_size=4,
    )
)
def test_no_input_hangs_or_gives_an_unmarked_non_answer(changes):
    result = call(EVERYTHING_GIVEN | changes)
    if result.status == channel.OK:
        assert abs(result.drift) <= 45
        assert np.isfinite([result.helm, result.swept_width, result.margin]).all()
    else:
        assert math.isnan(result.helm)
        assert not result.safe
