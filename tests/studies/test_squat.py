"""The models `squat` and `river_squat`, through the engine."""

import itertools
import math

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import sweep
from benchmarks.peers import squat as peer
from kernels import river_squat as river
from kernels import squat
from kernels.constants import GRAVITY
from tests.kernels.berth_polygons import each
from tests.kernels.squat_tables import COLUMNS, OTHER_SPEED, RATIOS, assert_column
from tests.kernels.test_squat import CANAL, CHECKS, METHODS, NAMES, OPEN_WATER
from tests.studies.bundled import as_cases, assert_same, drawing, run_study

SHIP = dict(zip(NAMES, OPEN_WATER, strict=True))
CONVOY = {"length": 80, "pusher_length": 18, "beam": 14, "draft": 2.5, "depth": 3.4, "speed": 3.5}


def named(case):
    return dict(zip((*NAMES, "width"), case, strict=False))


def random_passages(n, **more):
    random = np.random.default_rng(0)
    ranges = {"length": (60, 300), "beam": (10, 45), "draft": (2, 12), "block_coefficient": (0.45, 0.95)}
    ranges |= {"depth": (3, 25), "speed": (0, 9), "width": (15, 600), **more}
    cases = {name: random.uniform(*ends, n) for name, ends in ranges.items()}
    cases["width"][::7], cases["speed"][::50] = math.inf, 0.0
    return cases


@pytest.mark.parametrize("case", CHECKS, ids=["canal", "open water"])
def test_check_values(case):
    ds = sweep.run("squat", named(case))
    assert {name: float(ds[name]) for name in CHECKS[case]} == approx(CHECKS[case], abs=5e-6)
    assert ds.squat == max(ds[name] for name in ("barrass", "huuska", "eryuzlu", "romisch", "yoshimura"))


def test_serban_and_panaitescu_canal():
    ds = sweep.run("squat", named(CANAL) | {"speed": "8 kn"})
    assert (ds.icorels, ds.huuska) == approx((0.342, 0.529), abs=5e-4)


def test_schijf_limiting_froude_numbers():
    ds = sweep.run("squat", SHIP | {"width": 0.98 * 32.2 * 10.8 / 14 / np.array([0.1, 0.2, 0.3])})
    assert ds.blockage.values == approx([0.1, 0.2, 0.3])
    assert ds.critical_speed.values / math.sqrt(GRAVITY * 14) == approx([0.623, 0.475, 0.365], abs=1e-3)


@pytest.mark.parametrize("bits", [squat.DEFAULT_METHODS, 255, *(1 << bit for bit in range(8))])
def test_squat_gives_what_the_direct_call_gives(bits):
    cases = random_passages(600, bank_slope=(0, 4))
    methods = [name for bit, name in enumerate(METHODS) if bits >> bit & 1]
    direct = [squat.squat(**case, methods=bits) for case in each(cases)]
    ds = sweep.run("squat", as_cases(cases) | {"methods": methods})
    assert set(ds.status.values) == {squat.OK, squat.AGROUND, squat.DOES_NOT_FIT, squat.CRITICAL_SPEED}
    # Every method is among the outputs here, so each raises its own flag.
    assert_same(ds.assign(flags=ds["flags"] & (bits | squat.NEGATIVE_CLEARANCE)), direct)
    alone = sweep.run("squat", as_cases(cases) | {"methods": methods}, outputs="squat")
    assert alone["flags"].values.tolist() == [result.flags for result in direct]


def test_river_squat_gives_what_the_direct_call_gives():
    cases = random_passages(
        600, pusher_length=(0, 70), pusher_draft=(1, 4), ground_speed=(0, 6), trim=(-1, 1)
    )
    ds = sweep.run("river_squat", as_cases(cases), outputs=["squat", "clearance"])
    direct = [river.river_squat(**case) for case in each(cases)]
    assert_same(sweep.run("river_squat", as_cases(cases)).assign(flags=ds["flags"]), direct)


@pytest.mark.parametrize(("model", "inputs"), [("squat", SHIP), ("river_squat", CONVOY)])
def test_each_output_alone_has_the_same_status(model, inputs):
    inputs = inputs | {"depth": [2, 14], "speed": [3, 20], "width": [10, 300]}
    whole = sweep.run(model, inputs)
    assert set(whole.status.values.flat) == {0, 1, 2, 3}
    for name in set(whole.data_vars) - {"status", "flags"}:
        xr.testing.assert_equal(
            sweep.run(model, inputs, outputs=name)[[name, "status"]], whole[[name, "status"]]
        )


def test_results_do_not_depend_on_axis_order_chunks_or_threads():
    first = sweep.run("squat", peer.grid_inputs(11**4))
    for index, order in enumerate(itertools.permutations(peer.AXES)):
        ds = sweep.run("squat", peer.grid_inputs(11**4, order), chunk=97 + 700 * index, threads=1 + index % 3)
        xr.testing.assert_equal(ds.transpose(*peer.AXES), first)


def test_the_peers_agree():
    grid = peer.grid_inputs(9**4)
    ours = sweep.run("squat", grid, outputs="squat").squat.values
    assert 0 < np.isnan(ours).mean() < 0.5
    for other in (peer.numpy_grid, peer.numpy_grid_blocked, peer.xarray_grid):
        np.testing.assert_allclose(other(grid), ours, rtol=1e-12)
    cases = peer.sample_inputs(1000)
    ours = sweep.run("squat", as_cases(cases), outputs="squat").squat
    np.testing.assert_allclose(peer.numpy_cases_blocked(cases), ours, rtol=1e-12)


def test_the_limit_agrees_with_find_root():
    cases = peer.limit_inputs(500)
    ours = sweep.limit("squat", as_cases(cases), vary="speed", between=(0, 8), until="clearance < 1")
    np.testing.assert_allclose(ours.speed_limit, peer.find_root_limit(cases), atol=1e-6)


@pytest.mark.parametrize("table", [1, 2, 3])
def test_klementyev_tables_from_the_bundled_studies(table):
    printed, slower = (
        run_study(f"river_squat_table_{table}"),
        run_study(f"river_squat_table_{table}", "speed=2.35"),
    )
    assert (3.5 if table == 3 else 2.5) / printed.depth.values == approx(RATIOS)
    for column in (column for column in COLUMNS if column[0] == table):
        _, method, gap, speed = column
        ds = slower if column in OTHER_SPEED else printed.sel(speed=speed)
        assert_column(column, (ds.sel(rake_gap=gap) if table == 2 else ds)[method].values)


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        ("squat", {"block_coefficient": 65.1}, "block_coefficient"),
        ("squat", {"bank_slope": -3}, "bank_slope"),
        ("squat", {"width": 0}, "width"),
        ("squat", {"methods": ["huska"]}, "Did you mean 'huuska'"),
        ("squat", {"methods": []}, "methods is empty"),
        ("squat", {"methods": 3}, "list of names"),
        ("river_squat", {"pusher_length": -18}, "pusher_length"),
        ("river_squat", {"methods": "polunin, huuska"}, "no method 'huuska'"),
    ],
)
def test_impossible_inputs_are_refused_by_name(model, changes, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.run(model, SHIP | changes)


def test_the_demo_has_ten_million_points_and_a_line_of_zero_clearance():
    ds = run_study("squat_approach")
    assert 1e7 <= ds.squat.size < 1.1e7
    chart = ds.clearance.sel(draft=10.8, width=350)
    assert chart.min() < -1 < 5 < chart.max()
    assert not (chart.diff("speed") >= 0).any()


def test_the_safe_speed_is_below_the_critical_speed():
    ds = run_study("squat_safe_speed")
    found = ds.where(ds.status == 0)
    assert found.speed_limit.count() > 0.9 * ds.status.size
    assert (found.speed_limit / found.critical_speed).max() < 0.97
    assert np.fmin(abs(found.clearance - 1), abs(found.depth_froude - 0.6)).max() < 1e-6


def test_the_probability_of_grounding_rises_with_speed():
    ds = run_study("squat_grounding", "sample.n=1024")
    assert not ds.status.any()
    assert (ds.probability.diff("speed") >= 0).all()
    assert ds.probability.values[[0, -1]] == approx([0, 0.57], abs=0.02)


def test_speed_decides_the_squat_and_depth_the_clearance():
    assert run_study("squat_sensitivity").ST.idxmax("input").values.tolist() == ["depth", "speed"]


@pytest.mark.parametrize(("model", "inputs"), [("squat", SHIP | {"width": 300}), ("river_squat", CONVOY)])
def test_the_drawn_keel_is_at_the_clearance(model, inputs):
    keel = min(patch.get_xy()[:, 1].min() for patch in drawing(model, inputs).patches)
    assert keel + inputs["depth"] == approx(sweep.evaluate(model, inputs)["clearance"])
    assert "aground" in drawing(model, inputs | {"depth": 2}).get_title()


def test_a_drawing_tells_a_ship_that_touches_from_one_at_the_limit():
    def labels(depth):
        return [text.get_text() for text in drawing("squat", SHIP | {"depth": depth}).texts]

    limit = sweep.limit(
        "squat", SHIP | {"depth": None}, vary="depth", between=(14, 11), until="clearance < 0"
    )
    assert "clearance 0.00 m, at the limit" in labels(float(limit.depth_limit))
    assert "clearance 0.00 m: she touches" in labels(float(limit.depth_limit) - 0.002)
