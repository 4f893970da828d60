"""The channel model through the engine: check values, balances, symmetry and limits."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep
from benchmarks.peers import channel as peer
from studies.channel.model import CHANNEL
from tests.kernels import channel_reference as reference
from tests.kernels.channel_reference import CHECK_CASE, CHECK_VALUES, KNOT, MEASURED

STATUS = {"ok": 0} | {code.name: code.value for code in CHANNEL.statuses}
FLAG = {code.name: code.value for code in CHANNEL.flags}


def run(cases, **options):
    """Run inputs whose arrays all move together."""
    inputs = {name: xr.DataArray(v, dims="case") if np.ndim(v) else v for name, v in cases.items()}
    return sweep.run("channel", inputs, **options)


@pytest.fixture(scope="module")
def fleet():
    cases = reference.fleet(20_000, seed=1)
    return cases, run(cases)


def assert_balanced(cases, result):
    answered = result.status.values == 0
    assert answered.mean() > 0.5
    force, moment = reference.imbalance(cases, result.drift.values, result.helm.values)
    assert force[answered].max() < 1e-9
    assert moment[answered].max() < 1e-9


@pytest.mark.parametrize(("changes", "drift", "helm", "swept_width"), CHECK_VALUES)
def test_check_values(changes, drift, helm, swept_width):
    result = run(CHECK_CASE | changes)
    found = [result[name].item() for name in ("drift", "helm", "swept_width", "safe_width", "margin")]
    width = 2 * changes.get("starboard_edge", 100)
    margin = width - 2 * changes.get("track", 0) - swept_width
    assert found == pytest.approx([drift, helm, swept_width, width, margin], abs=5e-5, nan_ok=True)
    assert result.status == STATUS["cannot_hold" if np.isnan(helm) else "ok"]
    assert result.safe == (abs(helm) <= 15)


def test_side_forces_and_moments_balance_at_every_answer(fleet):
    assert_balanced(*fleet)


@pytest.mark.parametrize("name", MEASURED)
def test_a_measured_value_replaces_its_estimate_and_feeds_those_that_follow_from_it(name):
    cases = reference.fleet(200, seed=2, speed=(4, 8), wind_speed=(5, 15))
    measured = cases | {name: MEASURED[name]}
    result = run(measured)
    assert_balanced(measured, result)
    assert abs(result.helm - run(cases).helm).max() > 0.01


def test_where_she_cannot_be_held_no_helm_gives_the_force(fleet):
    cases, result = fleet
    lost = result.status.values == STATUS["cannot_hold"]
    assert lost.sum() > 1000
    cases = {name: values[lost] for name, values in cases.items()}
    beta = np.radians(result.drift.values[lost])
    rudder, _ = reference.rudder(cases, beta, np.radians(np.arange(-90, 91))[:, None])
    total = rudder + reference.wind(cases, beta)[0] + reference.water(cases, beta)[0]
    assert ((total > 0).all(axis=0) | (total < 0).all(axis=0)).all()
    near_enough = 2e-4 * np.ptp(rudder, axis=0)  # the best helm is within half a degree of one of these
    assert (abs(abs(total).min(axis=0) - result.tug_force.values[lost]) < near_enough).all()
    assert (result.tug_force[result.status == 0] == 0).all()


@pytest.mark.parametrize(
    ("given", "law"),
    [
        ([], "cubic"),
        (["force_linear_factor"], "cubic"),
        (["force_linear"], "kijima"),
        (["force_quadratic"], "kijima"),
        (["moment_linear"], "kijima"),
        (["moment_quadratic"], "kijima"),
        (["force_linear", "moment_cubic"], "cubic"),
    ],
)
def test_the_hull_law_follows_the_coefficients_that_are_given(given, law):
    case = CHECK_CASE | {"wind_speed": 12, "wind_angle": 90} | {name: MEASURED[name] for name in given}
    found = sweep.evaluate("channel", case)
    assert np.max(reference.imbalance(case | {"hull_law": law}, found["drift"], found["helm"])) < 1e-9
    assert "unused_coefficient" not in found["flags"]


def test_a_blank_cell_asks_for_the_estimate():
    case = CHECK_CASE | {"wind_speed": 15, "wind_angle": 90}
    cases = pd.DataFrame({"name": ["estimated", "measured"], "moment_linear": [None, 2 * 10.8 / 230]})
    np.testing.assert_allclose(sweep.run("channel", case, cases=cases).helm, [-18.1971, -14.1812], atol=5e-5)


def test_the_swept_width_includes_the_crab_angle(fleet):
    cases, result = fleet
    heading = np.radians(result.drift.values) + reference.crabbing(cases)[0]
    expected = cases["length_overall"] * abs(np.sin(heading)) + cases["beam"] * abs(np.cos(heading))
    np.testing.assert_allclose(result.swept_width, expected, rtol=1e-10)


def test_the_drift_is_the_nearest_root_of_a_fine_scan():
    cases = reference.fleet(1500, seed=3, speed=(0.5, 1.5), wind_speed=(15, 40), wind_angle=(174, 186))
    nearest, count = reference.scan(cases, 1800)
    assert (count > 1).sum() > 20
    result = run(cases, outputs=["drift"])
    np.testing.assert_allclose(result.drift, nearest, atol=0.0251)
    np.testing.assert_array_equal(result.status, np.where(count, 0, STATUS["no_balance"]))


def test_a_case_does_not_depend_on_its_neighbours(fleet):
    cases, result = fleet
    order = np.random.default_rng(0).permutation(result.sizes["case"])[:3001]
    shuffled = run({name: values[order] for name, values in cases.items()})
    for name in ("drift", "helm", "status", "flags"):
        np.testing.assert_array_equal(shuffled[name], result[name][order])


def test_mirroring_the_wind_and_the_track_mirrors_the_result(fleet):
    cases, result = fleet
    mirror = {name: -cases[name] for name in ("wind_angle", "current_angle", "track")}
    mirror |= {"port_walled": cases["starboard_walled"], "starboard_walled": cases["port_walled"]}
    mirrored = run(
        cases | mirror | {"port_edge": -cases["starboard_edge"], "starboard_edge": -cases["port_edge"]}
    )
    for name in ("drift", "helm"):
        np.testing.assert_allclose(mirrored[name], -result[name], atol=1e-9)
    for name in ("swept_width", "safe_width", "margin", "safe", "status", "flags"):
        np.testing.assert_allclose(mirrored[name], result[name], atol=1e-9)


def test_every_point_has_an_answer_or_says_why_not_and_safe_is_never_nan():
    grid = {
        "speed": [0, 1e-3, 0.5, 4, 30],
        "depth": [1, 10.8, 10.800001, 12, 16.2, np.inf],
        "wind_speed": [0, 4, 25, 80],
        "wind_angle": [-180, -90, 0, 45, 179, 720],
        "starboard_edge": [-90, -60, 100],
        "track": [-100, -95, -80, 0, 300],
        "walled": [True, False],
        "current_speed": [0, 1],
    }
    result = sweep.run("channel", CHECK_CASE | grid)
    assert set(np.unique(result.status)) == {STATUS[name] for name in STATUS if name != "unresolved"}
    answered = result.status == 0
    drifts = answered | (result.status == STATUS["cannot_hold"])
    assert (np.isfinite(result.helm) == answered).all()
    for name in ("drift", "swept_width", "margin"):
        assert (np.isfinite(result[name]) == drifts).all()
    assert np.isfinite(result.safe_width).all()
    steady = (result["flags"] & FLAG["over_critical_speed"]) == 0
    assert (result.safe == (steady & (abs(result.helm) <= 15) & (result.margin >= 0))).all()
    cautioned = (result["flags"] & (FLAG["helm_over_limit"] | FLAG["no_margin"])) != 0
    assert (result.safe == (answered & steady & ~cautioned)).all()


def test_edges_in_the_wrong_order_are_refused():
    with pytest.raises(sweep.InputError, match="port_edge must be less than starboard_edge"):
        run(CHECK_CASE | {"wind_speed": 5, "wind_angle": 90, "port_edge": 100})


def test_the_worst_strong_wind_is_from_the_quarter_and_shallow_water_trades_drift_for_helm():
    grid = {"wind_speed": 18, "wind_angle": np.arange(181.0), "depth": [14, 30]}
    result = sweep.run("channel", CHECK_CASE | grid)
    assert 120 <= abs(result.helm.sel(depth=14)).idxmax() <= 140
    shallow, deep = (result.sel(depth=depth, wind_angle=90) for depth in (14, 30))
    assert shallow.drift < deep.drift
    assert abs(shallow.helm) > abs(deep.helm)


def test_the_benchmarks_peer_does_the_same_work():
    cases = peer.inputs(2000)
    assert (reference.scan(cases, 90)[1] == 1).all()
    result = run(cases, outputs=list(peer.OUTPUTS))
    for expected in (peer.passage(cases), peer.passage_brentq(cases)):
        for name in peer.OUTPUTS:
            np.testing.assert_allclose(result[name], expected[name], atol=1e-6)


def test_the_limit_is_the_first_crossing_where_the_helm_comes_back_under_it():
    case = CHECK_CASE | {"speed": 6 * KNOT, "wind_angle": [55, 58, 60, 62, 90, 130], "hull_law": "kijima"}
    winds = np.linspace(0, 60, 6001)
    helm = sweep.run("channel", case | {"wind_speed": winds}, outputs=["helm"]).helm
    past = ~(abs(helm) <= 15)
    changes = past.astype(int).diff("wind_speed")
    assert (changes.sel(wind_angle=[58, 60, 62]) == -1).any("wind_speed").all()
    assert not past.sel(wind_angle=60).sel(
        wind_speed=30, method="nearest"
    )  # where bisection would look first

    found = sweep.limit(
        "channel", case, vary="wind_speed", between=(0, 60), until="abs(helm) > 15", resolution=120
    )
    np.testing.assert_allclose(found.wind_speed_limit, past.idxmax("wind_speed") - 0.005, atol=0.00501)
    np.testing.assert_allclose(abs(found.helm), 15, atol=1e-3)
