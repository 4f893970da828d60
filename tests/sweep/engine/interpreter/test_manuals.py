"""Studies in the manner of the manuals of xyzpy, SALib and EMA Workbench, with array outputs and noise."""

import json
import math
import random

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.integrate import odeint, solve_ivp
from scipy.optimize import brentq

import sweep

TIMES = np.linspace(0, 4, 5)


def uniform(low, high):
    return {"dist": "uniform", "low": low, "high": high}


@sweep.model(dims={"heat": {"time": TIMES}}, units={"time": "s"})
def cooling(rate, ambient=20.0):
    if rate < 0:
        raise ValueError("it would warm up")
    solution = solve_ivp(lambda t, y: rate * (ambient - y), (0, 4), [90.0], t_eval=TIMES, rtol=1e-7)
    return {"heat": solution.y[0], "final": solution.y[0, -1]}


def exact(rate, ambient, time):
    return ambient + (90 - ambient) * np.exp(-rate * time)


@pytest.mark.parametrize("name", ["r.nc", "r.zarr"])
def test_a_time_series_is_stored_extended_and_exported(name, tmp_path):
    sweep.run(cooling, {"rate": [-1, 0.1], "ambient": [0, 20]}, out=tmp_path / name).close()
    result = sweep.run(
        cooling, {"rate": [-1, 0.1, 0.5], "ambient": [0, 20]}, out=tmp_path / name, extend=True
    ).load()
    assert (result["heat"].dims, result["final"].dims) == (("rate", "ambient", "time"), ("rate", "ambient"))
    assert result["status"].dims == result["final"].dims and result["time"].attrs["units"] == "s"
    expected = exact(result["rate"].where(result["rate"] > 0), result["ambient"], result["time"])
    np.testing.assert_allclose(result["heat"], expected.transpose(*result["heat"].dims), rtol=1e-5)
    assert json.loads(result.attrs["tally"])["status"] == {"ok": 4, "not_finite": 2}
    assert "it would warm up" in str(sweep.show(result))
    sweep.export(result, tmp_path / "r.csv")
    table = pd.read_csv(tmp_path / "r.csv").query("rate == 0.5 and ambient == 20")
    np.testing.assert_allclose(table["heat"], exact(0.5, 20, TIMES), rtol=1e-5)


def test_reductions_limits_and_formulas_run_along_it():
    inputs = {"rate": [0.1, 0.5], "ambient": [0, 20]}
    least = sweep.run(cooling, inputs, over="rate", stats="min", derived={"drop": "heat - final"}, chunk=1)
    np.testing.assert_allclose(
        least["heat_min"],
        exact(0.5, least["ambient"], least["time"]).T.transpose(*least["heat_min"].dims),
        1e-5,
    )
    assert (least["final_min"].dims, least["drop_min"].dims) == (("ambient",), ("ambient", "time"))
    hottest = sweep.run(cooling, inputs, over="time", stats="max", where="heat > 89")
    assert (hottest["heat_max"] == 90).all() and (hottest["share"] == 0.2).all()
    limit = sweep.limit(cooling, vary="rate", between=(0, 1), until="heat < 55", resolution=4)
    np.testing.assert_allclose(limit["rate_limit"], [math.nan, *(math.log(2) / TIMES[1:])], rtol=1e-5)
    np.testing.assert_allclose(sweep.evaluate(cooling, {"rate": 0.5})["heat"], exact(0.5, 20, TIMES), 1e-5)


def test_quantiles_along_it_and_their_chart(tmp_path):
    result = sweep.sample(
        cooling, {"rate": uniform(0.1, 0.5)}, n=64, quantiles=[0.25, 0.5], where="final < 40"
    )
    np.testing.assert_allclose(
        result["heat_quantile"].T, [exact(0.4, 20, TIMES), exact(0.3, 20, TIMES)], 0.01
    )
    assert result["probability"].dims == () and result["final_quantile"].dims == ("quantile",)
    assert sweep.plot(result, "heat").get_xlabel() == "Time (s)"
    assert "Quantiles of heat" in sweep.report(result, tmp_path / "r.html").read_text(encoding="utf-8")


def test_the_indices_of_a_parabola_along_its_axis():
    """y = a + b x², with a and b alike. The share of a is 1 / (1 + x⁴)."""
    x = np.linspace(-1, 1, 5)

    @sweep.model(dims={"y": {"x": x}}, engine="numpy")
    def parabola(a, b):
        return a[..., None] + b[..., None] * x**2

    result = sweep.sensitivity(parabola, {"a": uniform(0, 1), "b": uniform(0, 1)}, n=1024)
    np.testing.assert_allclose(result["ST"].sel(output="y", input="a"), 1 / (1 + x**4), atol=0.02)
    assert sweep.plot(result).get_xlabel().lower() == "x"


def test_predator_and_prey_with_two_series_and_a_field():
    def hunt(birth, kill=0.02, steps=3):
        prey, predators = odeint(lambda y, t: [y[0] * (birth - kill * y[1]), 0], [50, 10], TIMES).T
        return prey, predators, np.outer(range(steps), prey)

    dims = {
        "prey": {"time": TIMES},
        "predators": {"time": TIMES},
        "field": {"step": list("abc"), "time": TIMES},
    }
    result = sweep.run(
        sweep.model(hunt, outputs=list(dims), dims=dims), {"birth": [0.2, 0.3], "steps": [3, 2]}
    )
    np.testing.assert_allclose(result["prey"].sel(birth=0.3, steps=3), 50 * np.exp(0.1 * TIMES), rtol=1e-6)
    xr.testing.assert_allclose(result["field"].sel(step="c", drop=True), 2 * result["prey"])
    np.testing.assert_array_equal(result["status"], [[0, 33], [0, 33]])
    assert "'field' with the shape (2, 5)" in result.attrs["model_errors"]


def test_labelled_results_bring_their_names_and_dimensions():
    def field(a):
        wave = xr.DataArray(a * np.outer([1, 2], TIMES), {"mode": [1, 2], "time": TIMES + (a == 3)})
        return xr.Dataset({"wave": wave.T if a == 1 else wave, "peak": wave.max()})

    result = sweep.run(field, {"a": [1, 2, 3]})
    expected = result["a"].where(result["a"] < 3) * result["mode"] * result["time"]
    np.testing.assert_array_equal(result["wave"], expected)
    np.testing.assert_array_equal(result["peak"], [8, 16, np.nan])
    assert "'wave' at other values of time" in result.attrs["model_errors"]
    point = sweep.evaluate(lambda a: pd.Series({"sum": a + 1, "count": 2 * a}), {"a": 3})
    assert (point["sum"], point["count"]) == (4, 6)


def test_a_discrete_distribution_gives_whole_numbers_and_a_model_may_run_another():
    inner = sweep.model(lambda n: sum(range(n)), outputs="total", engine="python")
    drawn = {"n": {"dist": "scipy.randint", "low": 1, "high": 5}}
    result = sweep.sample(lambda n: {"y": sweep.evaluate(inner, {"n": n})["total"]}, drawn, n=8)
    np.testing.assert_array_equal(result["y"], result["n"] * (result["n"] - 1) / 2)


GENERATOR = np.random.default_rng(1)


def lake(decay=0.42, power=2.0, inflow=0.02, years=10, unused=0.0):
    """Phosphorus in a lake, with a random inflow from every kind of generator."""
    critical, level = brentq(lambda x: x**power / (1 + x**power) - decay * x, 0.01, 1.5), 0.0
    for _ in range(years):
        noise = np.random.rand() + random.random() + GENERATOR.random() + np.random.default_rng().random()  # noqa: NPY002
        level = (1 - decay) * level + level**power / (1 + level**power) + inflow * noise / 2
    return {"level": level, "margin": critical - level}


def test_a_seed_repeats_differs_between_points_and_ignores_chunks_and_workers():
    def levels(inputs, **options):
        return sweep.run(lake, inputs, **options)["level"].values

    before, inputs = (GENERATOR.bit_generator.state, random.getstate()), {"unused": [0, 0, 1, 2]}
    first = levels(inputs, seed=3)
    assert len(set(first)) == 4 and not set(first) & set(levels(inputs, seed=4))
    assert (GENERATOR.bit_generator.state, random.getstate()) == before
    for options in ({"chunk": 3}, {"threads": 2}, {"workers": 2}):
        np.testing.assert_array_equal(levels(inputs, seed=3, **options), first)
    assert (
        sweep.evaluate(lake, {"unused": 2}, seed=3)["level"]
        == levels({"unused": [5, 2]}, seed=3)[1]
        == first[3]
    )


def test_noise_gives_an_unused_input_no_share_and_each_sample_its_own_draw():
    def noisy(x, unused):
        return x + np.random.normal()  # noqa: NPY002

    result = sweep.sensitivity(noisy, {"x": uniform(0, math.sqrt(12)), "unused": uniform(0, 1)}, n=1024)
    assert result["ST"].sel(input="unused") == 0
    np.testing.assert_allclose(result["ST"].sel(input="x"), 0.5, atol=0.06)
    drawn = sweep.sample(noisy, {"x": {"dist": "choice", "values": [0]}, "unused": 0}, n=1024)["noisy"]
    assert len(np.unique(drawn)) == 1024 and abs(drawn.std() - 1) < 0.1


def test_random_numbers_that_the_code_does_not_show_are_seeded_too():
    model = sweep.model(lambda x: pd.Series(range(10**3)).sample(1).iloc[0], outputs="y")
    first, second = (sweep.run(model, {"x": range(4)}, chunk=chunk)["y"].values for chunk in (1, 4))
    assert list(first) == list(second) and len(set(first)) > 1
