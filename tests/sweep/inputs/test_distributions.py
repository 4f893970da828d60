import json
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from sweep import Input, InputError
from sweep._inputs.distributions import describe, is_distribution, read_distribution

FREE = Input("x", "m")
SPEED = Input("speed", "m/s", at_least=0)
LENGTH = Input("length", "m", above=0, at_most=400)
SHAPE = Input("shape", choices=["box", "cylinder"])
ANCHORS = Input("anchors", integer=True, at_least=1)
LADEN = Input("laden", boolean=True)
SHARES = np.r_[1e-9, np.linspace(0.001, 0.999, 41), 1 - 1e-6]
KNOT = 1852 / 3600


def cut(frozen, low, high):
    return lambda shares: frozen.ppf(frozen.cdf(low) + shares * (frozen.cdf(high) - frozen.cdf(low)))


@pytest.mark.parametrize(
    ("given", "reference"),
    [
        ({"dist": "uniform", "low": -2, "high": 5}, stats.uniform(-2, 7).ppf),
        ({"dist": "Normal", "mean": 3, "sd": 2}, stats.norm(3, 2).ppf),
        ({"dist": "normal", "mean": 3, "sd": 2, "low": 1}, stats.truncnorm(-1, np.inf, 3, 2).ppf),
        ({"dist": "normal", "mean": 3, "sd": 2, "low": 1, "high": 4}, stats.truncnorm(-1, 0.5, 3, 2).ppf),
        ({"dist": "normal", "mean": 0, "sd": 1, "low": 12}, stats.truncnorm(12, np.inf).ppf),
        ({"dist": "normal", "mean": 0, "sd": 1, "high": -12}, stats.truncnorm(-np.inf, -12).ppf),
        ({"dist": "lognormal", "median": 4, "sigma": 0.3}, stats.lognorm(0.3, scale=4).ppf),
        ({"dist": "lognormal", "median": 4, "sigma": 1, "high": 5}, cut(stats.lognorm(1, scale=4), 0, 5)),
        ({"dist": "triangular", "low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4).ppf),
        ({"dist": "triangular", "low": 1, "mode": 1, "high": 5}, stats.triang(0, 1, 4).ppf),
        ({"dist": "triangular", "low": 1, "mode": 5, "high": 5}, stats.triang(1, 1, 4).ppf),
        ({"dist": "weibull", "shape": 2, "scale": 8}, stats.weibull_min(2, scale=8).ppf),
        (
            {"dist": "weibull", "shape": 2, "scale": 8, "low": 3, "high": 20},
            cut(stats.weibull_min(2, scale=8), 3, 20),
        ),
        ({"dist": "scipy.gamma", "a": 2, "scale": 3}, stats.gamma(2, scale=3).ppf),
        (stats.beta(2, 3, 1, scale=4), stats.beta(2, 3, 1, 4).ppf),
        (stats.poisson(4), stats.poisson(4).ppf),
    ],
)
def test_quantiles_agree_with_scipy_and_the_record_repeats_them(given, reference):
    assert is_distribution(given)
    distribution = read_distribution(given, FREE)
    np.testing.assert_allclose(distribution.quantile(SHARES), reference(SHARES), rtol=1e-9, atol=1e-12)
    again = read_distribution(json.loads(json.dumps(distribution.record)), FREE)
    for copy in (again, pickle.loads(pickle.dumps(distribution))):
        np.testing.assert_array_equal(copy.quantile(SHARES), distribution.quantile(SHARES))


def test_a_lognormal_has_the_mean_and_sd_given():
    shares = (np.arange(200_000) + 0.5) / 200_000
    values = read_distribution({"dist": "lognormal", "mean": 5, "sd": 2}, FREE).quantile(shares)
    assert (values.mean(), values.std()) == pytest.approx((5, 2), rel=1e-3)


def test_each_parameter_has_its_own_unit():
    distribution = read_distribution({"dist": "normal", "mean": "8 kn", "sd": "3.6 km/h"}, SPEED)
    assert distribution.unit == "kn"
    assert distribution.quantile(stats.norm.cdf([0.0, 1.0])) == pytest.approx([8 * KNOT, 8 * KNOT + 1])
    assert describe(distribution.record) == "normal, mean 8 kn, sd 3.6 km/h"
    assert read_distribution({"dist": "normal", "mean": 10.8, "sd": "10 cm"}, FREE).unit == ""


def test_a_spread_of_temperature_is_a_difference():
    distribution = read_distribution({"dist": "normal", "mean": "10 degC", "sd": "2 degC"}, Input("t", "K"))
    assert distribution.quantile(stats.norm.cdf([0.0, 1.0])) == pytest.approx([283.15, 285.15])


@pytest.mark.parametrize(
    ("input", "given", "counts"),
    [
        (SHAPE, {"values": ["Cylinder", "box"], "weights": [3, 1]}, {1: 75, 0: 25}),
        (LADEN, {"values": [True, False]}, {1: 50, 0: 50}),
        (ANCHORS, {"values": np.array([2, 4, 6]), "weights": [0.1, 0, 0.9]}, {2: 10, 6: 90}),
        (LENGTH, {"values": ["100 cm", 2]}, {1: 50, 2: 50}),
    ],
)
def test_a_choice_gives_each_value_its_share(input, given, counts):
    distribution = read_distribution({"dist": "choice", **given}, input)
    values, found = np.unique(distribution.quantile((np.arange(100) + 0.5) / 100), return_counts=True)
    assert dict(zip(values, found, strict=True)) == counts
    json.dumps(distribution.record)


def test_distributions_without_a_name_are_told_apart():
    def histogram(last):
        return stats.rv_histogram(([1, 2, last], [0, 1, 2, 3]), density=False)

    given = [histogram(1), histogram(2), histogram(3)(), stats.Normal(mu=1, sigma=2), stats.Normal(mu=1)]
    assert all(map(is_distribution, given))
    assert len({json.dumps(read_distribution(each, FREE).record) for each in given}) == len(given)
    assert read_distribution(given[3], FREE).quantile(SHARES) == pytest.approx(stats.norm(1, 2).ppf(SHARES))


def test_a_range_may_end_on_an_excluded_bound():
    assert not read_distribution({"dist": "uniform", "low": 0, "high": 5}, LENGTH).flat
    assert read_distribution({"dist": "uniform", "low": 0, "high": 5}, SPEED).flat


@pytest.mark.parametrize(
    ("input", "given", "words"),
    [
        (FREE, {"dist": "unifrom", "low": 0, "high": 1}, "Did you mean 'uniform'"),
        (FREE, {"dist": "normal", "mean": 0, "std": 1}, "no parameter 'std'.*mean, sd"),
        (FREE, {"dist": "uniform", "low": 0}, "lacks 'high'"),
        (FREE, {"dist": "uniform", "low": 2, "high": "200 cm"}, "low = 2 must be below high = '200 cm'"),
        (FREE, {"dist": "uniform", "low": 0, "high": math.inf}, "high = inf is not finite"),
        (FREE, {"dist": "uniform", "low": math.nan, "high": 1}, "low = nan"),
        (FREE, {"dist": "uniform", "low": 0, "high": [1, 2]}, "not a number"),
        (FREE, {"dist": "uniform", "low": 0, "high": "3 kn"}, "high = '3 kn'.*speed"),
        (FREE, {"dist": "normal", "mean": 0, "sd": 0}, "sd = 0 must be above 0"),
        (FREE, {"dist": "normal", "mean": 0, "sd": 1, "low": 90}, "no values"),
        (FREE, {"dist": "lognormal", "mean": -1, "sd": 1}, "mean = -1 must be above 0"),
        (FREE, {"dist": "lognormal", "mean": 1, "sigma": 1}, "median, sigma"),
        (FREE, {"dist": "lognormal", "mean": 1, "sd": 1, "high": -1}, "no values"),
        (FREE, {"dist": "triangular", "low": 0, "mode": 3, "high": 2}, "mode = 3"),
        (FREE, {"dist": "weibull", "shape": "2 m", "scale": 1}, "shape = '2 m'"),
        (FREE, {"dist": "choice", "values": []}, "no values"),
        (FREE, {"dist": "choice", "values": "12"}, "not a list"),
        (FREE, {"dist": "choice", "values": [1, 2], "weights": [1]}, "each of the 2"),
        (FREE, {"dist": "choice", "values": [1, 2], "weights": [2, -1]}, "negative"),
        (FREE, {"dist": "scipy.describe"}, "no distribution 'describe'"),
        (FREE, {"dist": "scipy.gamma", "scale": 1}, "lacks 'a'"),
        (FREE, {"dist": "scipy.gamma", "a": 1, "scale": "1 ft"}, "SI"),
        (FREE, stats.norm, "no parameters yet"),
        (FREE, stats.norm(0, -1), "invalid parameters"),
        (FREE, stats.norm([0, 1], 1), "invalid parameters"),
        (LENGTH, {"dist": "uniform", "low": -1, "high": 5}, "low = -1 is out of bounds.*above 0 m"),
        (LENGTH, {"dist": "normal", "mean": 200, "sd": 5, "high": "1 km"}, "at most 400 m"),
        (LENGTH, {"dist": "normal", "mean": -200, "sd": 5}, "median, -200"),
        (LENGTH, {"dist": "choice", "values": [0, 5]}, "value 0 is out of bounds"),
        (LENGTH, stats.uniform(300, 200), "reaches 500"),
        (SHAPE, {"dist": "choice", "values": ["box", "cilinder"]}, "Did you mean 'cylinder'"),
        (SHAPE, {"dist": "uniform", "low": 0, "high": 1}, "choice"),
        (LADEN, {"dist": "choice", "values": [True, "maybe"]}, "neither true nor false"),
        (LADEN, stats.randint(0, 3), "choice"),
        (ANCHORS, {"dist": "uniform", "low": 1, "high": 4}, "whole numbers"),
        (ANCHORS, {"dist": "choice", "values": [1, 2.5]}, "2.5 is not a whole number"),
        (ANCHORS, stats.norm(4, 1), "whole numbers"),
    ],
)
def test_bad_distributions_are_refused_by_name(input, given, words):
    with pytest.raises(InputError, match=f"^{input.name}: .*{words}"):
        read_distribution(given, input)


def test_other_values_are_recognised_without_importing_scipy():
    script = (
        "import sys, numpy\n"
        "from sweep._inputs.distributions import is_distribution\n"
        "assert not any(map(is_distribution, [1, '8 kn', [1], numpy.ones(2), {'start': 1}, None]))\n"
        "assert 'scipy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
