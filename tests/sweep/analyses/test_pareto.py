import json

import dask.array
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import sweep
from sweep._analyses.pareto.dominance import front
from sweep._result import scanning
from tests.sweep.known_indices import KEEL, normal


def brute_force(scores):
    beaten = [((scores <= row).all(axis=1) & (scores < row).any(axis=1)).any() for row in scores]
    return [row for row, lost in enumerate(beaten) if not lost]


@settings(max_examples=150)
@given(
    arrays(
        np.float64,
        st.tuples(st.integers(0, 30), st.integers(1, 5)),
        elements=st.sampled_from([-np.inf, -1.0, -0.0, 0.0, 1.0, 2.0, np.inf]),
        fill=st.nothing(),
    )
)
def test_the_front_is_that_of_brute_force_with_ties(scores):
    assert sorted(front(scores)) == brute_force(scores)


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_the_front_of_a_table_large_enough_to_be_sieved(objectives):
    scores = np.random.default_rng(objectives).random((4200, objectives))
    scores = np.round(scores / scores.sum(axis=1, keepdims=True) ** 0.7, 2)
    assert sorted(front(scores)) == brute_force(scores)


@pytest.fixture(scope="module")
def grid():
    axes = {"depth": np.linspace(8, 14, 13), "draft": np.linspace(7, 12, 11), "sinkage": [0.2, 0.5, 1]}
    return sweep.run(KEEL, axes, outputs=["clearance", "twice"])


def test_designs_have_an_answer_meet_the_condition_and_come_best_first(grid):
    designs = sweep.pareto(grid, minimize="depth", maximize=["twice", "sinkage"], where="clearance > 60 cm")
    table = grid.to_dataframe().reset_index().query("status == 0 and clearance > 0.6")
    best = table.iloc[brute_force(table[["depth", "twice", "sinkage"]].values * [1, -1, -1])]
    best = best.sort_values(["depth", "twice", "sinkage"], ascending=[True, False, False])
    assert len(best) > 10
    for name in table:
        np.testing.assert_array_equal(designs[name], best[name])
    assert (designs.kind, designs.candidates, designs.clearance.units) == ("pareto", len(table), "m")
    assert json.loads(designs.arguments)["minimize"] == ["depth"]


@pytest.mark.parametrize("objective", ["twice", "draft"])
def test_a_point_without_an_answer_never_wins(grid, objective):
    designs = sweep.pareto(grid, minimize="depth", maximize=objective)
    assert designs.sizes["design"] and (designs.depth > designs.draft).all()


def test_a_front_may_be_empty(grid, caplog):
    assert sweep.pareto(grid, minimize="depth", where="clearance > 99").sizes["design"] == 0
    assert "No point has an answer and meets" in caplog.text


def test_a_front_of_a_front_is_itself(grid):
    designs = sweep.pareto(grid, minimize="depth", maximize="twice")
    xr.testing.assert_equal(sweep.pareto(designs, minimize="depth", maximize="twice"), designs)


def test_a_probability_can_be_an_objective():
    inputs = {"depth": [11, 12, 13], "draft": [9, 10], "sinkage": normal(1.5, 0.5)}
    result = sweep.sample(KEEL, inputs, outputs="clearance", where="clearance < 0", n=1024)
    designs = sweep.pareto(result, minimize="depth", maximize="draft", where="probability_high < 0.01")
    assert list(zip(designs.depth.values, designs.draft.values, strict=True)) == [(12, 9), (13, 10)]


def test_designs_that_never_reach_a_limit_are_not_dropped_silently(caplog):
    inputs = {"depth": [11, 12, 20, 21], "draft": 10}
    result = sweep.limit(KEEL, inputs, vary="sinkage", between=(0, 5), until="clearance < 0")
    designs = sweep.pareto(result, minimize="depth", maximize="sinkage_limit")
    assert designs.depth.values.tolist() == [11, 12]
    assert "2 points never reach the limit" in caplog.text


def test_the_condition_may_name_a_word_and_a_selected_axis_is_carried_along(grid):
    labelled = grid.assign_coords(route=("depth", ["north", "east"] * 6 + ["west"])).isel(sinkage=0)
    designs = sweep.pareto(labelled, minimize="depth", maximize="twice", where="route == east")
    assert designs.depth.values.tolist() == [8.5, 9.5, 10.5, 11.5, 12.5]
    assert (designs.route == "east").all() and (designs.sinkage == 0.2).all()


def test_a_lazy_result_is_read_a_piece_at_a_time(monkeypatch):
    values = np.random.default_rng(0).random((3, 40, 50))
    values[0, 3, 4] = np.nan
    eager = xr.Dataset({name: (("y", "x"), each) for name, each in zip("abc", values, strict=True)})
    sizes, read = [], scanning.read

    def counted(variable, where):
        sizes.append((piece := read(variable, where)).size)
        return piece

    monkeypatch.setattr(scanning, "read", counted)
    monkeypatch.setattr(scanning, "PIECE", 200)
    lazy = eager.chunk(y=10, x=20)
    assert isinstance(lazy.a.data, dask.array.Array)
    designs = sweep.pareto(lazy, minimize=["a", "b", "c"])
    assert max(sizes) <= 200
    expected = [row for row in brute_force(values.reshape(3, -1).T) if row != 154]
    assert sorted(50 * designs.y.values + designs.x.values) == expected
    np.testing.assert_array_equal(designs.c, values[2, designs.y, designs.x])


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_a_stored_result_is_read_by_its_path_and_its_front_can_be_saved(grid, tmp_path, suffix):
    sweep.save(grid, tmp_path / f"grid{suffix}")
    designs = sweep.pareto(tmp_path / f"grid{suffix}", minimize="depth", maximize="twice")
    xr.testing.assert_equal(designs, sweep.pareto(grid, minimize="depth", maximize="twice"))
    sweep.save(designs, tmp_path / f"front{suffix}")
    with sweep.open(tmp_path / f"front{suffix}") as stored:
        xr.testing.assert_equal(stored, designs)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "no objective"),
        ({"minimize": "dept"}, "Did you mean 'depth'"),
        ({"minimize": 3}, "no output or varying input 3"),
        ({"minimize": "flags"}, "not a quantity"),
        ({"minimize": "status"}, "not a quantity"),
        ({"minimize": "depth", "maximize": ["depth"]}, "in both"),
        ({"minimize": "depth", "where": "clearance > 1 kn"}, "kn"),
    ],
)
def test_bad_objectives_are_refused(grid, options, words):
    with pytest.raises(sweep.InputError, match=words):
        sweep.pareto(grid, **options)


def test_one_variable_is_not_a_result(grid):
    with pytest.raises(sweep.InputError, match="not a DataArray"):
        sweep.pareto(grid.clearance, minimize="clearance")
