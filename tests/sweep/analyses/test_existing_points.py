"""`influence` and `discover`: exact answers, the coverage of intervals, peers, and users' own tables."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import integrate, stats

import sweep
from benchmarks.peers import given_data
from sweep import InputError
from sweep._analyses.bins import Bins
from sweep._analyses.discovery import cases
from sweep._cli.main import main
from sweep._result import scanning
from tests.sweep.known_indices import ISHIGAMI, KEEL, ishigami, ishigami_indices, uniform
from tests.sweep.memory import traced

SHOAL = {"depth": uniform("35 ft", "45 ft"), "draft": uniform(9, 11.5), "sinkage": uniform(0, 0.2)}


def ishigami_rows(count, seed):
    x1, x2, x3, idle = np.random.default_rng(seed).uniform(-np.pi, np.pi, (4, count))
    y = np.sin(x1) * (1 + 0.1 * x3**4) + 7 * np.sin(x2) ** 2
    return pd.DataFrame({"x1": x1, "x2": x2, "x3": x3, "idle": idle, "y": y})


def covers(results, name, truth):
    low, high = (
        np.array([each[f"{name}_{end}"].values.ravel() for each in results]) for end in ("low", "high")
    )
    return ((low <= truth) & (truth <= high)).mean(axis=0)


@pytest.mark.parametrize("most", [1, 10, 500])
def test_a_value_falls_in_the_last_bin_that_starts_at_or_below_it(most):
    values = np.random.default_rng(0).standard_cauchy(5000) ** 3
    values[:2003] = *[0] * 2000, np.inf, -np.inf, np.nan
    for some in (values, values[2500:], values.round(-9), np.full(3, 7.0)):
        bins = Bins.of(some, most)
        expected = np.maximum(np.searchsorted(bins.starts, values, side="right") - 1, 0)
        np.testing.assert_array_equal(bins.places(values), np.where(np.isnan(values), len(bins), expected))


def test_first_order_indices_of_a_table_and_of_a_stored_sample(tmp_path):
    truth = ishigami_indices()
    found = sweep.influence(ishigami_rows(200_000, 0), "y")
    assert found.S1.dims == ("output", "input") and list(found.input) == ["x1", "x2", "x3", "idle"]
    np.testing.assert_allclose(found.S1[0], [*truth["S1"], 0], atol=0.004)
    np.testing.assert_allclose([found["mean"][0], found["std"][0]], [truth["mean"], truth["std"]], rtol=0.01)
    # x3 changes only the spread, which S1 cannot see and PAWN can.
    assert found.pawn[0, 2] > 10 * found.pawn_noise[0, 2] and found.pawn[0, 3] < 0.01

    sweep.sample(ishigami, ISHIGAMI | {"offset": [0, 1e9]}, out=tmp_path / "a.zarr").close()
    stored = sweep.open(tmp_path / "a.zarr")
    assert covers([sweep.influence(stored.sel(offset=1e9))], "S1", truth["S1"]).all()
    assert sweep.influence(tmp_path / "a.zarr").S1.sel(input="offset") == pytest.approx(1)


def exact_pawn(correlation):
    """Of two normal values: the distance between the distributions is greatest somewhere on a fine grid."""
    ends, levels = stats.norm.ppf(np.linspace(1e-9, 1 - 1e-9, 11)), np.linspace(-3, 3, 301)

    def density(x):
        return stats.norm.pdf(x) * stats.norm.cdf((levels - correlation * x) / np.sqrt(1 - correlation**2))

    slices = [
        10 * integrate.fixed_quad(lambda x: density(x[:, None]).T, *ends[k : k + 2], n=40)[0]
        for k in range(10)
    ]
    return np.median(abs(np.array(slices) - stats.norm.cdf(levels)).max(axis=1))


def test_the_intervals_cover_the_truth_and_noise_is_passed_one_time_in_twenty():
    def rows(seed):
        a, b, idle, rest = np.random.default_rng(seed).normal(size=(4, 2000))
        return pd.DataFrame({"a": a, "b": b, "idle": idle, "y": 0.8 * a + 0.36 * b + 0.48 * rest})

    results = [sweep.influence(rows(seed), "y") for seed in range(120)]
    assert covers(results, "S1", np.array([0.8, 0.36, 0]) ** 2).min() >= 0.9
    assert covers(results, "pawn", [exact_pawn(0.8), exact_pawn(0.36), 0]).min() >= 0.9
    for name in ("S1", "pawn"):
        assert 0.005 < np.mean([each[name][0, 2] > each[f"{name}_noise"][0, 2] for each in results]) < 0.12
    error = np.std([each.S1[0, 0] for each in results])
    assert np.mean([each.S1_high[0, 0] - each.S1_low[0, 0] for each in results]) < 1.5 * 2 * 1.96 * error


def test_the_indices_of_a_grid_are_exact_for_it():
    grid = sweep.run(ishigami, {"x1": [0.5, 1, 2], "x2": [0, 1, 2, 3], "x3": np.linspace(0, 3, 30)})
    found = sweep.influence(grid)
    shares = [grid.y.mean(set(grid.dims) - {dim}).var() / grid.y.var() for dim in ("x1", "x2", "x3")]
    np.testing.assert_allclose(found.S1[0], shares, rtol=1e-10)
    distances = [
        stats.ks_2samp(part, grid.y.values.ravel()).statistic for part in grid.y.values.reshape(3, -1)
    ]
    assert found.pawn[0, 0] == pytest.approx(np.median(distances), abs=0.01)
    assert (found.S1_low == found.S1_high).all() and not found.S1_noise.any()


def test_repeating_a_sample_over_a_grid_does_not_narrow_the_intervals():
    alone, repeated = (
        sweep.influence(
            sweep.sample(ishigami, ISHIGAMI | more, n=1000, method="random"), inputs=list(ISHIGAMI)
        )
        for more in ({}, {"offset": [0, 1e-9, 2e-9, 3e-9]})
    )
    xr.testing.assert_allclose(alone.drop_vars("std"), repeated.drop_vars("std"), atol=0.01)


def test_the_indices_agree_with_salib():
    table = given_data.rows(20_000)
    found = sweep.influence(table, "g", inputs=given_data.PROBLEM["names"])
    np.testing.assert_allclose([found.S1[0], found.pawn[0]], given_data.indices_by_salib(table), atol=0.006)


def test_points_without_an_answer_are_counted_and_named(caplog):
    drawn = sweep.sample(KEEL, SHOAL)
    found, aground = sweep.influence(drawn, ["clearance", "twice", "failure"]), int((drawn.status == 1).sum())
    assert found.failures.values.tolist() == [aground, 0, 0]
    assert f"{aground} of 4,096 points" in caplog.text and f"no clearance (aground {aground})" in caplog.text
    assert found["mean"].sel(output="failure") == pytest.approx(aground / 4096)
    assert found.S1.sel(output="twice", input="draft") > 0.99

    table = ishigami_rows(5000, 0).assign(flat=1e6, x1=lambda rows: rows.x1.mask(rows.index % 2 == 0))
    found = sweep.influence(table, ["y", "flat"])
    assert found.missing.values.tolist() == [2500, 0, 0, 0] and "x1 at 2,500" in caplog.text
    assert found.S1[0, 0] == pytest.approx(0.314, abs=0.04)
    assert found.S1[1].isnull().all() and "No indices for flat: constant" in caplog.text


def test_a_known_box_is_found_as_ema_workbench_finds_it():
    table = given_data.rows(30_000).drop(columns="g")
    found = sweep.discover(table, "y > 0.5")
    box = np.stack([found.low, found.high], axis=1)
    np.testing.assert_allclose(box, given_data.TRUE_BOX, atol=0.006)
    np.testing.assert_allclose(box, given_data.box_by_ema(table), atol=0.03)
    assert found.range.values.tolist() == ["over 0.6", "under 0.5", "from 0.2 to 0.8", *["any"] * 5]
    assert found.restricted.values.tolist() == [1, 1, 1, 0, 0, 0, 0, 0]
    assert (found.density, found.coverage) == pytest.approx((0.9, 0.108 / 0.1256), abs=0.02)


def test_density_and_coverage_are_honest_on_few_noisy_rows():
    """A box is fitted to its rows' noise, so its density there would be too high."""
    results, truths = [], []
    for seed in range(60):
        random = np.random.default_rng(seed)
        table = pd.DataFrame(random.random((600, 4)), columns=list("abcd"))
        found = sweep.discover(table.assign(y=random.random(600) < table.a), "y", density=0.85)
        results.append(found)
        truths.append([(found.low[0] + found.high[0]) / 2])
    assert covers(results, "density", np.array(truths)) >= 0.88


def test_noise_alone_gives_no_box():
    def box(seed):
        return sweep.discover(pd.DataFrame(np.random.default_rng(seed).random((3000, 6))), "column_0 > 0.8")

    results = [box(seed) for seed in range(20)]
    assert sum(bool(each.restricted.any()) for each in results) <= 2
    assert "no range of an input sets those apart" in results[0].answer


def test_a_higher_density_costs_coverage():
    drawn = sweep.sample(KEEL, SHOAL, n=2**14)
    usual, dense = (sweep.discover(drawn, "clearance < 1", density=each) for each in (None, 0.97))
    assert usual.density < 0.95 < dense.density and dense.coverage < usual.coverage


def test_a_point_without_an_answer_is_on_the_unsafe_side_of_a_box(caplog):
    drawn = sweep.sample(KEEL, SHOAL)
    drawn.clearance.attrs["worst"] = "low"
    aground = int((drawn.status == 1).sum())
    touching, clear = (sweep.discover(drawn, where) for where in ("clearance < 0", "not clearance < 0"))
    assert touching.undecided == clear.undecided == aground
    assert touching.share == pytest.approx(1 - (drawn.clearance >= 0).mean()) == 1 - clear.share
    assert f"(aground {aground}). They count as meeting it." in caplog.text
    assert "The condition clearance < 0 m holds in" in touching.answer
    assert "a depth under 37" in touching.answer and " ft and a draft over 10." in touching.answer
    xr.testing.assert_equal(sweep.discover(drawn, "aground or touches").low, touching.low)


def test_a_box_on_a_grid_has_values_of_its_axes_and_leaves_out_gaps():
    depth = xr.DataArray([*np.arange(10, 14, 0.25), np.nan], dims="place")
    grid = sweep.run(KEEL, {"depth": depth, "draft": np.arange(8, 9.9, 0.125), "sinkage": [0, 0.1, 0.2, 0.3]})
    found = sweep.discover(grid, "clearance > -5 and depth < 11.3 and draft > 8.6")
    assert found.range.values.tolist() == ["of 11.25 m or less", "of 8.625 m or more", "any"]
    assert (found.density, found.coverage, found.left_out) == (1, 1, 16 * 4)
    assert "none of the points" in sweep.discover(grid, "draft > 20").answer


def test_a_rare_condition_keeps_its_points_and_pieces_change_nothing(monkeypatch):
    drawn = sweep.sample(ishigami, ISHIGAMI | {"a": [6, 7]}, n=2**16, quantiles=[])
    monkeypatch.setattr(cases, "_MOST_KEPT", 2**14)
    where = "x1 > 2.7 and x2 < -2.8"
    whole = sweep.discover(drawn, where), sweep.influence(drawn)
    assert whole[0].density > 0.9 and whole[0].coverage > 0.9 and whole[0].share < 0.005
    monkeypatch.setattr(scanning, "PIECE", 10_000)
    xr.testing.assert_equal(sweep.discover(drawn, where), whole[0])
    xr.testing.assert_allclose(sweep.influence(drawn), whole[1], rtol=1e-9)


def test_memory_does_not_grow_with_the_points(monkeypatch):
    monkeypatch.setattr(scanning, "PIECE", 2**15)
    monkeypatch.setattr(cases, "_MOST_KEPT", 2**12)

    def peak(size):
        values = np.broadcast_to(np.linspace(0, 1, 512), (size, 512))
        data = xr.Dataset({"y": (("a", "b"), values)}, {"a": np.arange(size), "b": np.arange(512)})
        with traced() as memory:
            sweep.discover(data, "y > 0.5"), sweep.influence(data, "y")
        return memory.peak

    peak(64)
    assert peak(4096) < 1.2 * peak(512)


def test_a_frame_of_mixed_columns():
    rows = ishigami_rows(400, 0).assign(
        when=pd.date_range("2025", periods=400), kind=pd.Categorical(["a", "b"] * 200)
    )
    rows["high"] = (rows.pop("y") > -99) & (rows.x1 > 1) & (rows.kind == "b")
    assert sweep.discover(rows, "high").range.values.tolist() == ["over 1", "any", "any", "any", "b"]
    assert sweep.influence(rows, "high").S1.idxmax("input") == "x1"


@pytest.fixture
def log_of_transits(tmp_path):
    random = np.random.default_rng(1)
    draft, speed = random.uniform(30, 40, 900).round(1), random.uniform(6, 14, 900).round(2)
    kind = random.choice(["tanker", "ferry", "bulk <b>"], 900)
    least = np.where((draft > 36) & (speed > 9) & (kind != "ferry"), -0.2, 0.5) + random.uniform(0, 0.1, 900)
    table = pd.DataFrame({"No.": range(1, 901), "Ship": [f"Ship {i}" for i in range(900)], "Kind": kind})
    table = table.assign(
        **{"Draft (ft)": draft, "Speed, kn": speed, "Least UKC [m]": least.round(2).astype(object)}
    )
    table.iloc[5, -1] = "n/a"
    text = table.to_csv(sep=";", index=False).replace(".", ",").replace("No,", "No.")
    (tmp_path / "log.csv").write_text(f"Transits of 2025\n\n{text}")
    return tmp_path / "log.csv"


def test_a_users_table_is_answered_in_its_own_units(log_of_transits):
    found = sweep.discover(log_of_transits, "Least_UKC < 10 cm")
    assert list(found.input) == ["Kind", "Draft", "Speed"]
    assert found.range.values.tolist() == ["bulk <b> or tanker", "of 36.1 ft or more", "over 9 kn"]
    assert found.low.sel(input="Speed") == pytest.approx(9 * 1852 / 3600) and found.undecided == 1
    indices = sweep.influence(log_of_transits, "Least_UKC")
    assert (indices.S1_noise < indices.S1).all() and indices.failures == 1


@pytest.mark.parametrize("command", [["influence", "Least_UKC"], ["discover", "--where", "Least_UKC < 0"]])
def test_the_commands_store_chart_report_and_export(command, log_of_transits, monkeypatch, capsys):
    monkeypatch.chdir(log_of_transits.parent)
    stored = f"log_{command[0]}.nc"
    for words in (
        [command[0], "log.csv", *command[1:]],
        *([each, stored] for each in ("plot", "report", "export")),
    ):
        with pytest.raises(SystemExit, match="0"):
            main(words)
    assert "900 rows of log.csv" in capsys.readouterr().out
    page = (log_of_transits.parent / f"log_{command[0]}.html").read_text()
    assert f"sweep.{command[0]}(" in page and "bulk <b>" not in page
    assert pd.read_csv(f"log_{command[0]}.csv")["input"].tolist() == ["Kind", "Draft", "Speed"]
    with sweep.open(stored) as result:
        assert json.loads(result.arguments)["inputs"] is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sweep.influence(ishigami_rows(50, 0)), "Say in outputs"),
        (lambda: sweep.influence(ishigami_rows(50, 0), "yy"), "Did you mean 'y'"),
        (lambda: sweep.influence(ishigami_rows(50, 0), "y", inputs=["x4"]), "inputs: .*'x4'"),
        (lambda: sweep.influence(ishigami_rows(12, 0), "y"), "only 12 rows"),
        (lambda: sweep.influence(sweep.sample(ishigami, ISHIGAMI, keep=False)), "keep = true"),
        (lambda: sweep.influence(sweep.sensitivity(ishigami, ISHIGAMI, n=16)), "holds no points"),
        (lambda: sweep.influence(3, "y"), "not a table"),
        (lambda: sweep.discover(ishigami_rows(50, 0), "yy > 1"), "Did you mean 'y'"),
        (lambda: sweep.discover(ishigami_rows(50, 0), "y > 1", density=80), "not a share"),
        (lambda: sweep.discover(ishigami_rows(50, 0), None), "not a condition"),
    ],
)
def test_what_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
