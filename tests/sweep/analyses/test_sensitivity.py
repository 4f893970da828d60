"""The indices against closed forms and SALib, and the honesty of their intervals."""

import json
import math
from typing import Literal

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import sweep
from benchmarks.peers import sensitivity as peers
from sweep._analyses.sensitivity.diagnostics import findings
from tests.sweep.known_indices import ISHIGAMI, KEEL, ishigami, ishigami_indices, normal, uniform

SQUAT = {"length": 230, "beam": 32.2}
SQUAT_RANGES = {"draft": (10.4, 11.2), "block_coefficient": (0.55, 0.8), "depth": (13, 16), "speed": (4, 6)}


def verdicts(result):
    return np.array(result.verdict.flag_meanings.split())[result.verdict.values].tolist()


def covers(result, name, truth):
    return (result[f"{name}_low"].values <= truth) & (truth <= result[f"{name}_high"].values)


def test_ishigami():
    result = sweep.sensitivity(ishigami, ISHIGAMI, n=2**16, second_order=True)
    for name, expected in ishigami_indices().items():
        np.testing.assert_allclose(result[name].sel(output="y"), expected, atol=3e-3, err_msg=name)
    assert result.S1.dims == ("output", "input")
    assert (result.n, result.evaluations) == (2**16, 8 * 2**16)
    assert json.loads(result.tally)["points"] == result.evaluations
    assert verdicts(result) == ["converged"]
    assert findings(result) == ["Converged with n = 65,536: the 95% intervals of y are within ±0.05."]


@pytest.mark.parametrize("indices", [peers.ours, peers.by_scipy])
def test_g_function(indices):
    np.testing.assert_allclose(indices(2**16), peers.exact(), atol=2e-3)


@pytest.mark.parametrize(("n", "seeds"), [(256, 500), (4096, 200)])
@pytest.mark.parametrize("function", ["ishigami", "g"])
def test_intervals_cover_the_truth_and_are_no_wider_than_the_error(function, n, seeds):
    model, inputs, truth = peers.g_function, peers.INPUTS, dict(zip(["S1", "ST"], peers.exact(), strict=True))
    if function == "ishigami":
        model, inputs, truth = ishigami, ISHIGAMI, ishigami_indices()
    options = {"n": n, "second_order": "S2" in truth, "threads": 1}
    results = [sweep.sensitivity(model, inputs, seed=seed, **options) for seed in range(seeds)]
    for name in {"S1", "ST", "S2"} & set(truth):
        exists = ~np.isnan(truth[name])
        found, low, high = (
            np.array([each.variables[name + end].values[0][exists] for each in results])
            for end in ("", "_low", "_high")
        )
        expected = truth[name][exists]
        slack = 1e-12  # an index that is 0 but for round-off
        assert ((low - slack <= expected) & (expected <= high + slack)).mean(axis=0).min() >= 0.9, name
        error = np.sqrt(((found - expected) ** 2).mean(axis=0))
        assert ((high - low).mean(axis=0) / 2 <= 1.3 * 1.96 * error + slack).all(), name


def squat_at(points):
    inputs = {
        name: xr.DataArray(column, dims="row") for name, column in zip(SQUAT_RANGES, points.T, strict=True)
    }
    return sweep.run("squat", SQUAT | inputs, outputs=["clearance"]).clearance.values


def squat_indices(**options):
    inputs = SQUAT | {name: uniform(*ends) for name, ends in SQUAT_RANGES.items()}
    return sweep.sensitivity("squat", inputs, outputs=["clearance"], **options).sel(output="clearance")


SALIB_PROBLEM = {"num_vars": 4, "names": list(SQUAT_RANGES), "bounds": list(SQUAT_RANGES.values())}


def test_squat_agrees_with_salib():
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    theirs = analyze(SALIB_PROBLEM, squat_at(sample(SALIB_PROBLEM, 2**13, seed=1)), num_resamples=20, seed=1)
    ours = squat_indices(n=2**13, second_order=True)
    for name in ("S1", "ST", "S2"):
        given = ~np.isnan(theirs[name])
        apart = abs(ours[name].values - theirs[name])[given]
        margin = (ours[f"{name}_high"] - ours[name]).values + theirs[f"{name}_conf"]
        assert (apart <= margin[given]).all()
        assert apart.max() < 2e-3


def test_squat_screening_agrees_with_salib():
    from SALib.analyze.morris import analyze
    from SALib.sample.morris import sample

    points = sample(SALIB_PROBLEM, 1500, seed=1)
    theirs = analyze(SALIB_PROBLEM, points, squat_at(points), num_resamples=20, seed=1)
    ours = squat_indices(method="morris", n=4096)
    np.testing.assert_allclose(ours.mu_star, theirs["mu_star"], rtol=0.03)
    np.testing.assert_allclose(ours.mu, theirs["mu"], rtol=0.03)
    np.testing.assert_allclose(ours.sigma, theirs["sigma"], rtol=0.06)


@sweep.model(outputs=["y"])
def bilinear(a, b, c, idle, side: Literal["port", "starboard"] = "port", offset=0.0):
    return offset + 3 * a - b * c + (5 if side == "port" else 0)


SIDES = {"dist": "choice", "values": ["port", "starboard"]}
BILINEAR = {"a": uniform(0, 2), "b": uniform(0, 1), "c": uniform(0, 3), "idle": normal(0, 1), "side": SIDES}


@pytest.mark.parametrize("offset", [0, 1e9])
def test_morris_effects_of_a_bilinear_function(offset):
    result = sweep.sensitivity(bilinear, BILINEAR | {"offset": offset}, method="morris", n=1024).sel(
        output="y"
    )
    levels = np.std([0, 1, 2, 3])
    np.testing.assert_allclose(result.mu_star, [6, 1.5, 1.5, 0, 5], atol=1e-5)
    np.testing.assert_allclose(result.mu, [6, -1.5, -1.5, 0, -5], atol=1e-5)
    np.testing.assert_allclose(result.sigma, [0, levels, levels, 0, 0], atol=1e-5)


def test_each_family_of_distributions_gets_its_share_of_a_sum():
    a, b = stats.gamma(3), stats.weibull_min(2, scale=4)
    inputs = {"a": a, "b": {"dist": "weibull", "shape": 2, "scale": 4}, "c": 2, "idle": normal(0, 1)}
    result = sweep.sensitivity(bilinear, inputs | {"side": SIDES | {"weights": [1, 3]}}, n=2**14).sel(
        output="y"
    )
    variances = np.array([9 * a.var(), 4 * b.var(), 0, 25 * 3 / 16])
    for name in ("S1", "ST"):
        np.testing.assert_allclose(result[name], variances / variances.sum(), atol=3e-3)
        assert result[name].sel(input="idle") == 0


@pytest.mark.parametrize(("offset", "scale"), [(1e9, 1), (-1e12, 1), (1, 1e-9), (0, 1e-30), (0, 1e100)])
def test_indices_do_not_depend_on_the_mean_or_the_scale(offset, scale):
    plain, moved = (
        sweep.sensitivity(ishigami, ISHIGAMI | more, second_order=True)
        for more in ({}, {"offset": offset, "scale": scale})
    )
    for name in ("S1", "ST", "S2", "S1_low", "ST_high"):
        np.testing.assert_allclose(moved[name], plain[name], atol=1e-5)
    np.testing.assert_allclose(moved["std"], scale * plain["std"], rtol=1e-5)


@pytest.mark.parametrize("method", ["sobol", "morris"])
def test_a_seed_repeats_exactly_and_zero_is_a_seed(method):
    def run(seed, inputs=ISHIGAMI):
        return sweep.sensitivity(ishigami, inputs, n=64, method=method, seed=seed)

    xr.testing.assert_identical(run(0), run(0))
    assert not run(0).equals(run(1))
    fresh = run(None)
    xr.testing.assert_identical(fresh, run(fresh.seed))
    backwards = run(0, dict(reversed(ISHIGAMI.items())))
    xr.testing.assert_equal(backwards.sel(input=list(ISHIGAMI)), run(0))


def test_each_point_of_a_grid_has_its_own_indices():
    a, b = [0.5, 3, 7], np.linspace(0, 0.2, 7)
    result = sweep.sensitivity(ishigami, {"a": a, **ISHIGAMI, "b": b}, n=2**16)
    assert result.ST.dims == ("a", "b", "output", "input")
    expected = [[ishigami_indices(one, other)["ST"] for other in b] for one in a]
    np.testing.assert_allclose(result.ST.sel(output="y"), expected, atol=5e-3)
    alone = sweep.sensitivity(ishigami, ISHIGAMI | {"a": 3, "b": b[2]}, n=2**16)
    xr.testing.assert_allclose(result.isel(a=1, b=2, drop=True), alone, rtol=1e-10)


def test_a_small_sample_is_called_not_converged(caplog):
    result = sweep.sensitivity(ishigami, ISHIGAMI, n=32, seed=0)
    assert verdicts(result) == ["not_converged"]
    assert result.S1.min() < -0.01
    assert "Not converged with n = 32" in caplog.text
    assert "A negative index is sampling error" in caplog.text


def test_n_is_doubled_until_each_grid_point_is_narrow_enough():
    result = sweep.sensitivity(ishigami, ISHIGAMI | {"b": [0, 0.3]}, n=64, tolerance=0.01)
    assert verdicts(result) == [["converged"], ["converged"]]
    assert 64 < result.n[0] < result.n[1]
    for b, n in zip(result.b.values, result.n.values, strict=True):
        half, whole = (sweep.sensitivity(ishigami, ISHIGAMI | {"b": b}, n=size) for size in (n // 2, n))
        widest = [
            max((each.S1_high - each.S1).max(), (each.ST_high - each.ST).max()) for each in (half, whole)
        ]
        assert widest[0] > 0.01 >= widest[1]
        xr.testing.assert_allclose(result.sel(b=b, drop=True), whole, rtol=1e-9)


def test_doubling_ends_at_max_n(caplog):
    result = sweep.sensitivity(ishigami, ISHIGAMI, n=64, tolerance=1e-6, max_n=1000)
    assert (result.n, verdicts(result)) == (512, ["not_converged"])
    assert "Raise max_n" in caplog.text


@sweep.model(outputs=["fixed", "one", "nought", "cancelled", "faint"])
def round_off(a, b):
    one = math.sin(a) ** 2 + math.cos(a) ** 2
    return 4.0, one, (a + 0.1) - a - 0.1, (1e6 * a + b) - 1e6 * a - b, 1e-20 * b


@pytest.mark.parametrize("method", ["sobol", "morris"])
def test_round_off_is_not_taken_for_sensitivity(method, caplog):
    result = sweep.sensitivity(round_off, {"a": uniform(0, 1), "b": uniform(0.1, 0.7)}, method=method)
    assert verdicts(result) == ["constant"] * 4 + ["converged"]
    index = result.ST if method == "sobol" else result.mu_star
    assert index[:4].isnull().all()
    assert index[4, 1] > index[4, 0] == 0
    assert "No indices for fixed, one, nought and cancelled: constant" in caplog.text


SHOAL = {"depth": uniform("950 cm", "1450 cm"), "draft": 10, "sinkage": uniform(0, 1)}


def test_failed_points_refuse_the_indices_and_say_how_many_why_and_where(caplog):
    result = sweep.sensitivity(KEEL, SHOAL | {"draft": uniform(9.999, 10)}, outputs=["clearance", "twice"])
    assert verdicts(result) == ["no_answer", "converged"]
    refused = result.sel(output="clearance")
    assert all(refused[name].isnull().all() for name in ("S1", "ST", "S1_low", "ST_high", "mean", "std"))
    assert refused.failures == json.loads(result.tally)["status"]["aground"]
    assert refused.failures / result.evaluations == pytest.approx(0.1, abs=2e-3)
    depth = result.sel(input="depth")
    assert (depth.failure_from, depth.failure_to) == pytest.approx((9.5, 10), abs=5e-3)
    assert depth.failure_share.sel(tenth=1) == 1
    (said,) = (text for text in caplog.messages if text.startswith("No indices for clearance"))
    assert f"{int(refused.failures):,} of 20,480 points" in said
    assert "Why: aground" in said
    assert "Where: depth 950" in said and " cm;" in said
    assert '"failure"' in said


@sweep.model(outputs=["y"])
def one_hole(a, b):
    return math.nan if a < 1 / 8192 else a + b


def test_a_single_nan_refuses_the_indices():
    result = sweep.sensitivity(one_hole, {"a": uniform(0, 1), "b": uniform(0, 1)}, seed=0)
    assert result.failures == 2  # one drawn value, in the two runs that take it
    assert verdicts(result) == ["no_answer"]
    assert result.S1.isnull().all()


def test_the_failure_has_indices_of_its_own():
    result = sweep.sensitivity(KEEL, SHOAL, outputs="failure").sel(output="failure")
    np.testing.assert_allclose([result.S1, result.ST], [[1, 0], [1, 0]], atol=0.03)
    assert result["mean"] == pytest.approx(0.1, abs=1e-3)


def test_a_few_rare_events_never_pass_for_convergence(caplog):
    inputs = {
        "depth": normal(13.5, 1),
        "draft": 10,
        "sinkage": uniform(0, 1),
    }  # one point in 4,300 is aground
    found = [verdicts(sweep.sensitivity(KEEL, inputs, outputs="failure", seed=seed)) for seed in range(20)]
    assert {verdict for (verdict,) in found} == {"constant", "not_converged"}
    assert "changes at only a few points" in caplog.text
    assert verdicts(sweep.sensitivity(KEEL, inputs, outputs="failure", n=2**20)) == ["converged"]


def test_only_the_grid_points_that_fail_are_refused(caplog):
    result = sweep.sensitivity(KEEL, SHOAL | {"draft": [9, 10, 20]}, outputs=["clearance", "failure"])
    assert verdicts(result) == [
        ["converged", "constant"],
        ["no_answer", "converged"],
        ["no_answer", "constant"],
    ]
    assert "No indices for clearance at 2 of 3 grid points" in caplog.text


def test_a_tail_beyond_an_inputs_bounds_is_a_failure(caplog):
    result = sweep.sensitivity(KEEL, {"depth": 20, "draft": normal(2, 1)}, outputs="clearance")
    assert verdicts(result) == ["no_answer"]
    assert "truncate it" in caplog.text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"n": 0}, "n = 0 is out of range"),
        ({"n": 10.5}, "not a whole number"),
        ({"n": "many"}, "not a whole number"),
        ({"n": math.inf}, "not a whole number"),
        ({"method": "sobel"}, "Did you mean 'sobol'"),
        ({"seed": -1}, "seed = -1"),
        ({"second_order": "yes"}, "neither true nor false"),
        ({"second_order": True, "method": "morris"}, "second_order belongs"),
        ({"levels": 4}, "belongs to"),
        ({"levels": 5, "method": "morris"}, "odd"),
        ({"tolerance": 5}, "tolerance = 5"),
        ({"tolerance": math.nan}, "tolerance = nan"),
        ({"n": 1024, "max_n": 64}, "max_n = 64"),
        ({"chunk": 0}, "chunk = 0"),
        ({"outputs": ["z"]}, "'z'"),
    ],
)
def test_bad_arguments_are_refused(options, words):
    with pytest.raises(sweep.InputError, match=words):
        sweep.sensitivity(ishigami, ISHIGAMI, **options)


def test_an_output_that_is_an_uncertain_input_is_left_out():
    inputs = {"depth": 20, "draft": uniform(1, 2)}
    result = sweep.sensitivity(KEEL, inputs, outputs=["failure", "draft", "twice"])
    assert result.output.values.tolist() == ["failure", "twice"]
    with pytest.raises(sweep.InputError, match="an input that varies"):
        sweep.sensitivity(KEEL, inputs, outputs=["draft"])


def test_something_must_be_uncertain():
    with pytest.raises(sweep.InputError, match="No input is uncertain"):
        sweep.sensitivity(ishigami, dict.fromkeys(ISHIGAMI, 1))


def test_an_axis_may_not_take_a_name_of_the_result():
    with pytest.raises(sweep.InputError, match="'output' is a name"):
        sweep.sensitivity(ishigami, ISHIGAMI | {"a": xr.DataArray([1, 2], dims="output")})
