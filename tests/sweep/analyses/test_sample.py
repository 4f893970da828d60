import math
from typing import Literal

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import sweep
from sweep._analyses.designs import METHODS
from sweep._analyses.sample.diagnostics import findings
from tests.sweep.known_indices import KEEL, normal, uniform

# The clearance is normal, with a mean of 2 m less the sinkage and an sd of 0.25 m.
CHANNEL = {"depth": normal("1200 cm", "20 cm"), "draft": normal(10, 0.15), "sinkage": 1.6}


@pytest.mark.parametrize("method", METHODS)
def test_probability_and_quantiles_of_a_normal_clearance(method):
    sinkage = np.array([1.4, 1.6, 2.0])
    inputs = CHANNEL | {"sinkage": sinkage}
    result = sweep.sample(KEEL, inputs, n=2**15, method=method, where="clearance < 0")
    exact = stats.norm(2 - sinkage, 0.25)
    assert ((result.probability_low < exact.cdf(0)) & (exact.cdf(0) < result.probability_high)).all()
    np.testing.assert_allclose(result.clearance_quantile.T, exact.ppf([[0.05], [0.5], [0.95]]), atol=0.01)
    assert result.clearance.dims == ("sinkage", "sample")
    np.testing.assert_allclose(result.clearance.T, result.depth - result.draft - result.sinkage, atol=1e-12)
    np.testing.assert_array_equal(result.probability, (result.clearance < 0).mean("sample"))
    np.testing.assert_array_equal(result.flags, result.clearance < 0)
    assert (result.depth.units, result.depth.display_units) == ("m", "cm")


@pytest.mark.parametrize("sinkage", [0, 1.6, 5])
def test_the_interval_is_clopper_and_pearsons(sinkage):
    result = sweep.sample(KEEL, CHANNEL | {"sinkage": sinkage}, n=500, where="clearance < 0")
    exact = stats.binomtest(int((result.clearance < 0).sum()), 500).proportion_ci()
    assert (result.probability_low, result.probability_high) == pytest.approx(exact, abs=1e-9)
    assert findings(result)[0].startswith("The probability that the water under the keel is below 0 m is ")


@pytest.mark.parametrize("method", METHODS)
def test_the_interval_covers_the_probability(method):
    truth = stats.norm.cdf(-0.4 / 0.25)
    options = {"n": 256, "method": method, "where": "clearance < 0", "keep": False, "quantiles": []}
    results = [sweep.sample(KEEL, CHANNEL, seed=seed, threads=1, **options) for seed in range(100)]
    assert (
        np.mean([each.probability_low.item() < truth < each.probability_high.item() for each in results])
        >= 0.9
    )


@pytest.mark.parametrize("keep", [True, False])
@pytest.mark.parametrize("method", METHODS)
def test_samples_depend_on_the_seed_alone(method, keep):
    def run(inputs=CHANNEL | {"sinkage": [1.5, 1.7, 1.9]}, **options):
        return sweep.sample(KEEL, inputs, n=1000, method=method, where="clearance < 0", keep=keep, **options)

    result = run(seed=0)
    for options in ({"chunk": 77}, {"chunk": 2000, "threads": 1}, {"chunk": 10**6}):
        xr.testing.assert_identical(run(seed=0, **options), result)
    xr.testing.assert_equal(
        run(dict(reversed((CHANNEL | {"sinkage": 1.7}).items()))), result.isel(sinkage=1, drop=True)
    )
    assert not run(seed=1).equals(result)


def test_summaries_do_not_need_the_samples_kept():
    kept, brief = (sweep.sample(KEEL, CHANNEL, where="clearance < 0", keep=keep) for keep in (True, False))
    xr.testing.assert_equal(brief, kept.drop_dims("sample"))


def test_the_condition_may_name_an_output_that_is_not_kept():
    result = sweep.sample(KEEL, CHANNEL, outputs=["twice"], where="clearance < 40 cm")
    assert "clearance" not in result
    assert result.probability == pytest.approx(0.5, abs=5e-3)


def test_samples_without_an_answer_widen_the_interval_and_are_reported(caplog):
    inputs = {"depth": uniform(9, 13), "draft": 10, "sinkage": 1}
    result = sweep.sample(KEEL, inputs, where="clearance < 0", quantiles=[1, 0, 0.3])
    assert (result.failures, result.undecided, result.answers, result.probability) == (1024, 1024, 3072, 0.25)
    assert result.probability_low < 0.25 and 0.5 < result.probability_high < 0.52
    assert (result.clearance_count, result.twice_count) == (3072, 4096)
    np.testing.assert_allclose(result.clearance_quantile, np.nanquantile(result.clearance, [0, 0.3, 1]))
    assert "1,024 of 4,096 samples have no answer. Why: aground 1,024." in caplog.text
    assert "They count in probability_high" in caplog.text


@sweep.model(outputs=[sweep.Output("root", optional=True)])
def sometimes(x):
    return math.sqrt(x)


def test_quantiles_of_an_output_that_is_sometimes_left_out_come_with_a_caution(caplog):
    result = sweep.sample(sometimes, {"x": uniform(-1, 1)})
    assert (result.failures, result.root_count) == (0, 2048)
    assert "The quantiles of root cover only" in caplog.text


def test_a_grid_point_without_any_answer_has_no_quantiles():
    result = sweep.sample(KEEL, {"depth": uniform(9, 10), "draft": [5, 20]}, n=16, quantiles=0.5)
    assert result.clearance_quantile.isnull().values.tolist() == [[False], [True]]


@sweep.model(outputs=["load", sweep.Output("heel", choices=["none", "some", "much"])])
def deck(shape: Literal["box", "drum"], laden: bool, count: int):
    return count * (2 if shape == "drum" else 1) * laden, count % 3


def choice(*values):
    return {"dist": "choice", "values": values}


DECK = {"shape": choice("drum", "box"), "laden": choice(True, False), "count": choice(1, 2, 3, 4)}


def test_choices_come_back_as_words_and_words_have_no_quantiles():
    result = sweep.sample(deck, DECK, n=64)
    assert (result["shape"] == "drum").sum() == 32
    assert result.laden.dtype == bool
    np.testing.assert_array_equal(
        result["load"], result["count"] * (1 + (result["shape"] == "drum")) * result.laden
    )
    assert "heel_quantile" not in result


def test_a_word_has_no_indices():
    assert sweep.sensitivity(deck, DECK).output.values.tolist() == ["load"]
    with pytest.raises(sweep.InputError, match="'heel' is a word"):
        sweep.sensitivity(deck, DECK, outputs=["heel"])


def test_each_case_of_a_table_is_sampled():
    fleet = pd.DataFrame({"name": ["light", "deep"], "draft": [10, 11.5]})
    result = sweep.sample(KEEL, {"depth": uniform(12, 14), "sinkage": 1}, cases=fleet, where="clearance < 0")
    assert result.probability.dims == ("case",)
    assert result.probability.values.tolist() == [0, 0.25]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"n": 0}, "n = 0"),
        ({"n": True}, "not a whole number"),
        ({"n": 2**32}, "too many samples to hold"),
        ({"method": "latin"}, "sobol, lhs, random"),
        ({"quantiles": [5, 95]}, "shares from 0 to 1"),
        ({"quantiles": "median"}, "shares from 0 to 1"),
        ({"quantiles": [math.nan]}, "shares from 0 to 1"),
        ({"keep": "no"}, "neither true nor false"),
        ({"keep": False, "quantiles": []}, "no result"),
        ({"where": "clearence < 0"}, "clearance"),
    ],
)
def test_bad_arguments_are_refused(options, words):
    with pytest.raises(sweep.InputError, match=words):
        sweep.sample(KEEL, CHANNEL, **options)


def test_an_axis_may_not_be_called_sample():
    with pytest.raises(sweep.InputError, match="'sample' is a name"):
        sweep.sample(KEEL, CHANNEL | {"sinkage": xr.DataArray([1, 2], dims="sample")})
