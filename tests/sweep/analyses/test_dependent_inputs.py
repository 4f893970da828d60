"""Correlated inputs, groups and Shapley effects, against exact answers and SALib."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import sweep
from sweep import Input, InputError, Model, Output, Step
from sweep._analyses.sensitivity.diagnostics import findings
from tests.sweep.known_indices import ISHIGAMI, KEEL, ishigami, ishigami_indices, normal, uniform


def _total(terms):
    total = 0.0
    for term in terms:
        total += term
    return total


def summed(count):
    names = [f"x{i}" for i in range(count)]
    steps = [Step(_total, "y", {"terms": names})]
    return Model("sum", inputs=[Input(name) for name in names], outputs=[Output("y")], steps=steps)


SUM = summed(4)
SPREADS = np.array([1.0, 2, 0.5, 1.5])
NORMALS = {f"x{i}": normal(10, sd) for i, sd in enumerate(SPREADS)}
PAIRS = [["x0", "x1", 0.6], ["x2", "x1", -0.5], ["x0", "x2", 0.1]]
COVARIANCE = np.array([[1, 0.6, 0.1, 0], [0.6, 1, -0.5, 0], [0.1, -0.5, 1, 0], [0, 0, 0, 1]]) * np.outer(
    SPREADS, SPREADS
)


def explained(covariance, known):
    """The share of the variance of a sum of normal values that goes once some of them are known."""
    with_sum = covariance.sum(axis=1)[known]
    return with_sum @ np.linalg.solve(covariance[np.ix_(known, known)], with_sum) / covariance.sum()


def exact_shapley(covariance, groups):
    shares = np.zeros(len(groups))
    for order in itertools.permutations(range(len(groups))):
        known = np.cumsum([0, *(len(groups[each]) for each in order)])
        inputs = [i for each in order for i in groups[each]]
        shares[list(order)] += np.diff([explained(covariance, inputs[:count]) for count in known])
    return shares / math.factorial(len(groups))


def ishigami_shapley():
    indices = ishigami_indices()
    return (indices["S1"] + indices["ST"]) / 2  # there are interactions of two inputs only


@pytest.mark.parametrize("method", ["sobol", "lhs", "random"])
def test_a_copula_keeps_each_distribution_and_gives_the_rank_correlation(method):
    inputs = {
        "x0": {"dist": "weibull", "shape": 2, "scale": 8},
        "x1": stats.gamma(2),
        "x2": {"dist": "triangular", "low": 0, "mode": 1, "high": 4},
        "x3": uniform(0, 1),
    }
    drawn = sweep.sample(SUM, inputs, n=2**15, method=method, correlation=PAIRS)
    ranks = stats.spearmanr([drawn[name] for name in inputs], axis=1).statistic
    np.testing.assert_allclose(
        ranks, 6 / np.pi * np.arcsin(COVARIANCE / np.outer(SPREADS, SPREADS) / 2), atol=0.02
    )
    for name, own in {"x1": stats.gamma(2), "x2": stats.triang(0.25, 0, 4)}.items():
        assert stats.kstest(drawn[name], own.cdf).statistic < 0.01
    np.testing.assert_array_equal(drawn.x3, sweep.sample(SUM, inputs, n=2**15, method=method).x3)


def test_a_choice_of_numbers_is_correlated_by_its_values_however_they_are_listed():
    inputs = NORMALS | {"x1": {"dist": "choice", "values": [3, 1, 2], "weights": [1, 2, 1]}}
    drawn = sweep.sample(SUM, inputs, correlation=[["x0", "x1", 0.9]])
    assert drawn.x0.groupby("x1").mean().diff("x1").min() > 0.5
    assert (drawn.x1 == 1).mean() == pytest.approx(0.5, abs=0.01)


def test_the_order_and_the_form_of_the_arguments_change_nothing():
    matrix = pd.DataFrame(COVARIANCE / np.outer(SPREADS, SPREADS), list(NORMALS), list(NORMALS)).round(9)
    turned = dict(reversed(NORMALS.items()))
    first = sweep.sample(SUM, NORMALS, n=100, correlation=PAIRS)
    xr.testing.assert_identical(first, sweep.sample(SUM, turned, n=100, correlation=matrix, chunk=7))
    options = {"method": "shapley", "n": 64, "correlation": PAIRS, "groups": {"ends": ["x3", "x0"]}}
    first, second = (sweep.sensitivity(SUM, each, **options).shapley for each in (NORMALS, turned))
    xr.testing.assert_allclose(first, second.sel(input=first.input), rtol=1e-12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"correlation": [["x0", "x1", 0.1], ["x1", "x2", 0.9], ["x2", "x3", 0.9]]},
            r"as x1, x2 and x3 are said to \(x1 with x2 0.9, x1 with x3 0, x2 with x3 0.9\).*not positive",
        ),
        ({"correlation": [["x0", "x11", 0.5]]}, "'x11' is not an input. Did you mean 'x1'"),
        ({"correlation": [["x0", "x0", 0.5]]}, "two different"),
        ({"correlation": [["x0", "x1", 1]]}, "formula"),
        ({"correlation": [["x0", "x1", math.nan]]}, "between -1 and 1"),
        ({"correlation": [["x0", "x1", 0.5], ["x1", "x0", 0.4]]}, "twice"),
        ({"correlation": np.eye(4)}, "two names and a number"),
        ({"correlation": PAIRS}, r'Sobol.*x0, x1 and x2 are correlated.*one group.*"shapley"'),
        ({"correlation": PAIRS, "method": "morris", "groups": {"a": ["x0", "x1"]}}, "Morris.*one group"),
        ({"groups": {"a": ["x0"], "b": ["x0"]}}, "in both a and b"),
        ({"groups": {"x1": ["x0"]}}, "Rename the group"),
        ({"groups": {"a": []}}, "list of inputs"),
        ({"groups": ["x0", "x1"]}, "not a dict"),
        ({"method": "shapley", "second_order": True}, "belongs to"),
    ],
)
def test_what_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        sweep.sensitivity(SUM, NORMALS, **options)


@pytest.mark.parametrize(
    "groups", [[[0], [1], [2], [3]], [[0, 3], [1], [2]], [[0, 1], [2], [3]], [[0, 1, 2], [3]]]
)
def test_shapley_effects_of_a_correlated_sum(groups):
    named = {f"g{place}": [f"x{i}" for i in group] for place, group in enumerate(groups)}
    result = sweep.sensitivity(SUM, NORMALS, method="shapley", n=2**15, correlation=PAIRS, groups=named)
    assert result.shapley.dims == ("output", "input") and list(result.input) == list(named)
    np.testing.assert_allclose(result.shapley[0], exact_shapley(COVARIANCE, groups), atol=0.006)
    assert result.shapley.sum() == pytest.approx(1, abs=1e-12)
    assert result["std"].item() == pytest.approx(math.sqrt(COVARIANCE.sum()), rel=0.01)
    assert result.evaluations == 2**15 * (len(groups) + 1)


def test_shapley_effects_of_twenty_inputs():
    """Two sets of ten, each alike among themselves, so that a set's share is split evenly."""
    inputs = {f"x{i}": normal(0, 1) for i in range(20)}
    pairs = [
        [f"x{i}", f"x{j}", 0.5 if j < 10 else 0.1]
        for i, j in itertools.combinations(range(20), 2)
        if i // 10 == j // 10
    ]
    result = sweep.sensitivity(summed(20), inputs, method="shapley", correlation=pairs, tolerance=0.005)
    np.testing.assert_allclose(result.shapley[0], np.repeat([5.5, 1.9], 10) / 74, atol=0.006)
    assert result.verdict == 0


def test_an_input_that_does_nothing_has_a_share_only_through_its_correlation():
    inputs = {"x1": uniform(-3, 3), "x2": uniform(-3, 3), "x3": uniform(-3, 3), "a": 0, "b": 0}
    shares = sweep.sensitivity(ishigami, inputs, method="shapley", correlation=[["x1", "x2", 0.9]]).shapley[0]
    assert shares.sel(input="x3") == 0 and shares.sel(input="x2") > 0.1


@pytest.mark.parametrize("correlated", [False, True])
def test_the_intervals_of_shapley_effects_cover_the_truth_and_are_no_wider_than_the_error(correlated):
    model, inputs, pairs, truth = ishigami, ISHIGAMI, None, ishigami_shapley()
    if correlated:
        model, inputs, pairs, truth = SUM, NORMALS, PAIRS, exact_shapley(COVARIANCE, [[0], [1], [2], [3]])
    options = {"method": "shapley", "n": 512, "correlation": pairs, "threads": 1}
    results = [sweep.sensitivity(model, inputs, seed=seed, **options) for seed in range(200)]
    found, low, high = (
        np.array([each.variables[f"shapley{end}"].values[0] for each in results])
        for end in ("", "_low", "_high")
    )
    assert ((low <= truth) & (truth <= high)).mean(axis=0).min() >= 0.9
    assert ((high - low).mean(axis=0) / 2 <= 1.3 * 1.96 * np.sqrt(((found - truth) ** 2).mean(axis=0))).all()


def test_sobol_indices_of_groups():
    exact = ishigami_indices()
    result = sweep.sensitivity(ishigami, ISHIGAMI, n=2**15, groups={"pair": ["x3", "x2"]}, second_order=True)
    assert list(result.input) == ["x1", "pair"] and list(result.member_group) == ["x1", "pair", "pair"]
    np.testing.assert_allclose(result.S1[0], exact["S1"][:2], atol=0.005)
    np.testing.assert_allclose(result.ST[0], 1 - exact["S1"][1::-1], atol=0.005)
    assert result.S2[0, 0, 1] == pytest.approx(exact["S2"][0, 2], abs=0.005)

    result = sweep.sensitivity(SUM, NORMALS, correlation=PAIRS, groups={"three": ["x0", "x1", "x2"]})
    shares = [explained(COVARIANCE, [0, 1, 2]), explained(COVARIANCE, [3])]
    np.testing.assert_allclose([result.S1[0], result.ST[0]], [shares, shares], atol=0.01)


def test_morris_effects_of_groups():
    inputs = {f"x{i}": uniform(0, width) for i, width in enumerate([1, 3, 2, 5])}
    result = sweep.sensitivity(SUM, inputs, method="morris", groups={"pair": ["x0", "x1"]})
    np.testing.assert_allclose(result.mu_star[0], [(4 + 2) / 2, 2, 5], rtol=0.02)  # together, or against
    np.testing.assert_allclose(result.mu[0], [np.nan, 2, 5])

    def size(value):
        options = {"groups": {"pair": ["x0", "x1"]}, "correlation": [["x0", "x1", value]]}
        return sweep.sensitivity(
            SUM, dict.fromkeys(inputs, normal(0, 1)), method="morris", **options
        ).mu_star[0]

    against, together = size(-0.99), size(0.99)
    assert against[0] < 0.2 * against[1] and together[0] > 1.9 * together[1]


def test_groups_and_shapley_effects_agree_with_salib():
    from SALib.analyze import morris, shapley, sobol
    from SALib.sample import morris as trajectories
    from SALib.sample import shapley as walks
    from SALib.sample import sobol as design

    def outputs(x):
        return np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2

    problem = {"num_vars": 3, "names": list(ISHIGAMI), "bounds": [[-np.pi, np.pi]] * 3}
    points = walks.sample(problem, 20_000, seed=1)
    ours = sweep.sensitivity(ishigami, ISHIGAMI, method="shapley", n=2**15).shapley[0]
    np.testing.assert_allclose(
        ours, shapley.analyze(problem, points, outputs(points))["shapley_normalized"], atol=0.02
    )
    np.testing.assert_allclose(ours, ishigami_shapley(), atol=0.005)

    problem["groups"], groups = ["x1", "pair", "pair"], {"pair": ["x2", "x3"]}
    points = design.sample(problem, 4096, calc_second_order=False, seed=1)
    theirs = sobol.analyze(problem, outputs(points), calc_second_order=False, num_resamples=2)
    ours = sweep.sensitivity(ishigami, ISHIGAMI, groups=groups, n=2**14)
    np.testing.assert_allclose([ours.S1[0], ours.ST[0]], [theirs["S1"], theirs["ST"]], atol=0.02)
    points = trajectories.sample(problem, 2000, seed=1)
    theirs = morris.analyze(problem, points, outputs(points), num_resamples=2)
    ours = sweep.sensitivity(ishigami, ISHIGAMI, groups=groups, method="morris", n=4096)
    np.testing.assert_allclose(ours.mu_star[0], theirs["mu_star"], rtol=0.06)


@pytest.mark.parametrize("method", ["sobol", "shapley"])
def test_points_without_an_answer_are_placed_in_each_input_of_a_group(method, tmp_path):
    inputs = {"depth": uniform(10, 14), "draft": uniform(9, 11), "sinkage": uniform(0, 1)}
    options = {"correlation": [["depth", "draft", -0.5]], "outputs": ["clearance", "failure"]}
    groups = {"sea": ["depth", "draft" if method == "sobol" else "sinkage"]}
    result = sweep.sensitivity(KEEL, inputs, method=method, groups=groups, **options)
    assert result.verdict.values.tolist() == [3, 0]
    assert result.failure_to.sel(member="depth") < 11 and result.failure_from.sel(member="draft") > 10
    assert result.failure_share.sel(member="depth", tenth=slice(4, None)).sum() == 0
    assert "Where: depth 10 to 10." in findings(result)[1]
    assert sweep.plot(result, "clearance", path=tmp_path / "a.png").lines[0].get_label() == "depth"
