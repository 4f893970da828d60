import math

import numpy as np
import pytest
import xarray as xr
from scipy.optimize import brentq

import sweep
from sweep import Input, Model, Output, Step
from tests.sweep.toys import SHIP, TANK, plate


@sweep.model(outputs=["height", "stair"])
def wave(x: float, phase: float, growth: float, end: float = 100.0):
    """It passes a level and comes back under it. Past `end` it has no answer."""
    return math.sin(x + phase) + growth * x + 0 * math.sqrt(end - x), math.floor(x + phase)


def words(variable):
    meanings = dict(zip(variable.flag_values, variable.flag_meanings.split(), strict=True))
    return [meanings[value] for value in variable.values.ravel()]


def random_cases(n):
    random = np.random.default_rng(0)
    ranges = {"phase": (0, 6.3), "growth": (-0.05, 0.1), "end": (-2, 30)}
    return {name: xr.DataArray(random.uniform(*ends, n), dims="case") for name, ends in ranges.items()}


@pytest.mark.parametrize(
    ("until", "holds"),
    [
        ("height > 0.9", lambda r: r["height"] > 0.9),
        ("abs(height) >= 1.2 or stair == 15", lambda r: (abs(r["height"]) >= 1.2) | (r["stair"] == 15)),
        ("height < 0 and stair > 6", lambda r: (r["height"] < 0) & (r["stair"] > 6)),
    ],
)
@pytest.mark.parametrize("between", [(0, 20), (20, 0)])
def test_limits_agree_with_a_brute_force_scan(until, holds, between):
    cases, scanned = random_cases(1500), np.linspace(*between, 2001)
    scan = sweep.run(wave, cases | {"x": scanned})
    past = (holds(scan) | (scan["status"] != 0)).values
    found = sweep.limit(wave, cases, vary="x", between=between, until=until, resolution=2000, chunk=1200)

    first = past.argmax(1)
    np.testing.assert_array_equal(found["outcome"] == 1, ~past.any(1))
    np.testing.assert_array_equal(found["outcome"] == 2, past[:, 0])
    np.testing.assert_array_equal(found["status"] == 0, first > 0)
    expected = np.where(first > 0, (scanned[first] + scanned[first - 1]) / 2, np.nan)
    np.testing.assert_allclose(found["x_limit"], expected, atol=0.005 + 1e-12)

    met = found.isel(case=found["outcome"] == 0)
    assert met.sizes["case"] > 100
    assert holds(met).all()
    before = {name: met[name] for name in cases} | {
        "x": met["x_limit"] - 1e-7 * np.sign(scanned[1] - scanned[0])
    }
    assert not holds(sweep.run(wave, before)).any()


def test_a_limit_does_not_depend_on_its_neighbours():
    search = {"vary": "x", "between": (0, 20), "until": "height > 0.9"}
    whole = sweep.limit(wave, random_cases(1300), **search)
    xr.testing.assert_identical(sweep.limit(wave, random_cases(1300), chunk=37, threads=3, **search), whole)


def test_the_safe_speed_is_brents_root():
    found = sweep.limit(
        "squat", SHIP | {"depth": [12, 12.5, 13]}, vary="speed", between=(0, "15 kn"), until="clearance < 1"
    )
    for depth, speed in zip(found["depth"].values, found["speed_limit"].values, strict=True):

        def margin(speed, depth=depth):
            return sweep.evaluate("squat", SHIP | {"depth": depth, "speed": speed})["clearance"] - 1

        assert speed == pytest.approx(brentq(margin, 0, 7.7, xtol=1e-13), rel=2e-9)
    np.testing.assert_allclose(found["clearance"], 1, atol=1e-8)
    assert found["speed_limit"].display_units == "kn"


def test_each_way_of_ending_is_told_apart():
    depth = xr.DataArray([10, 11.5, 12.5, 20, 60, np.nan], dims="place")
    found = sweep.limit(
        "squat", SHIP | {"depth": depth}, vary="speed", between=(0, 14), until="clearance < 1"
    )
    assert words(found["outcome"])[:5] == [
        "past_at_start",
        "past_at_start",
        "found",
        "no_answer",
        "never_reached",
    ]
    assert words(found["status"]) == [
        "past_at_start",
        "past_at_start",
        "ok",
        "ok",
        "never_reached",
        "missing_input",
    ]
    assert words(found["cause"])[:5] == ["aground", "ok", "ok", "critical_speed", "ok"]
    assert found["speed_limit"][3] == pytest.approx(found["critical_speed"][3].item(), rel=2e-9)
    for name in ("speed_limit", "clearance", "blockage"):
        assert np.isfinite(found[name]).values.tolist() == [False, False, True, True, False, False]


def test_a_finer_resolution_finds_a_narrower_crossing():
    search = {"vary": "x", "between": (0, 8), "until": "height > 0.999"}
    inputs = {"phase": 0, "growth": 0}
    assert np.isnan(sweep.limit(wave, inputs, resolution=8, **search)["x_limit"])
    assert sweep.limit(wave, inputs, resolution=200, **search)["x_limit"] == pytest.approx(math.asin(0.999))


def test_a_resolution_can_be_a_step_with_a_unit():
    found = sweep.limit(plate, {}, vary="a", between=(0, 8), until="area > 3 m2", resolution="25 cm")
    assert '"resolution": 32' in found.attrs["arguments"]
    assert found["a_limit"] == pytest.approx(1.5)


def test_a_search_may_start_on_an_open_bound_and_derive_defaults():
    found = sweep.limit(TANK, {"count": [1, 2]}, vary="depth", between=(0, 10), until="room > 2")
    np.testing.assert_allclose(found["depth_limit"], [4, 2], rtol=2e-9)


def test_a_whole_number_has_a_whole_limit():
    found = sweep.limit(TANK, {"depth": [2, 6]}, vary="count", between=(1, 200), until="room >= 100")
    assert found["count_limit"].values.tolist() == [100, 34]


def _late(x):
    return x if x > 3 else math.nan


def test_an_optional_output_that_is_absent_does_not_meet_a_condition():
    model = Model("late", inputs=[Input("x")], outputs=[Output("y", optional=True)], steps=[Step(_late, "y")])
    assert sweep.limit(model, vary="x", between=(0, 9), until="y < 5")["x_limit"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"vary": "dept"}, "Did you mean 'depth'"),
        ({"vary": "shape", "inputs": {"depth": 3}}, "takes words"),
        ({"between": 5}, "not two ends"),
        ({"between": (2, 2)}, "the same"),
        ({"between": (-1, 2)}, "between: depth: -1 m is not possible"),
        ({"between": (1, "2 kn")}, "'kn' is a speed"),
        ({"until": "rom > 1"}, "Did you mean 'room'"),
        ({"resolution": 0.1}, "neither a whole number"),
        ({"resolution": 0}, "1 to 1,000,000"),
    ],
)
def test_a_wrong_search_is_refused(change, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.limit(TANK, **{"vary": "depth", "between": (1, 2), "until": "room > 1"} | change)
