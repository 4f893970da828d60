"""`extend`: the stored points are reused, and the result is that of a fresh run."""

import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import sweep
from sweep._engine.evaluator import Evaluator
from tests.sweep.stored import FORMATS, KINDS, assert_same, plate, run_kind


@pytest.fixture(params=FORMATS)
def out(request, tmp_path):
    return tmp_path / f"result.{request.param}"


def extended(out, old, new, **options):
    """Store `old` and extend it to `new`. Return the result and the number of points computed."""
    sweep.run(plate, **old, out=out, overwrite=True)
    counts, evaluate = [], Evaluator.evaluate

    def counting(self, values, shape, *rest, **keywords):
        counts.append(math.prod(shape))
        return evaluate(self, values, shape, *rest, **keywords)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Evaluator, "evaluate", counting)
        return sweep.run(plate, **new, out=out, extend=True, **options), sum(counts)


@st.composite
def grown_axis(draw):
    new = draw(st.lists(st.integers(-2, 9), min_size=1, max_size=6))
    return draw(st.permutations(new))[: draw(st.integers(1, len(new)))], new


@settings(max_examples=15)
@given(grown_axis(), grown_axis(), st.integers(1, 12), st.booleans())
def test_any_added_values_in_any_order_are_all_that_is_computed(tmp_path_factory, a, b, chunk, swap):
    old, new = {"a": a[0], "b": b[0]}, {"b": b[1], "a": a[1]} if swap else {"a": a[1], "b": b[1]}
    out = tmp_path_factory.mktemp("extend") / "a.nc"
    result, computed = extended(out, {"inputs": old}, {"inputs": new}, chunk=chunk)
    assert_same(result, sweep.run(plate, new))
    assert computed == len(a[1]) * len(b[1]) - len(a[0]) * len(b[0])


def test_a_refined_linspace_reuses_points_that_differ_in_their_last_bits(out, caplog):
    coarse, fine = np.arange(-2, 6) * 0.3, np.linspace(-0.6, 1.5, 22)
    assert not np.isin(coarse, fine).all()
    with caplog.at_level("INFO", "sweep"):
        result, computed = extended(out, {"inputs": {"a": 4, "b": coarse}}, {"inputs": {"a": 4, "b": fine}})
    assert computed == 14
    assert "8 of 22 points are already stored" in caplog.text
    np.testing.assert_allclose(result["area"], 4 * fine, rtol=0, atol=1e-14)


def test_a_refined_range_is_selected_by_the_decimals_that_a_person_types(out):
    old, new = ({"inputs": {"a": 4, "b": {"start": 0, "stop": 1, "num": num}}} for num in (6, 11))
    result, computed = extended(out, old, new)
    assert (computed, result["area"].sel(b=0.3).values) == (5, 1.2)


def test_a_row_put_among_the_cases_is_all_that_is_computed(out):
    new = pd.DataFrame({"name": ["A", "B", "C"], "a": [1, 4, 9], "shape": ["half", "whole", "half"]})
    result, computed = extended(out, {"cases": new.drop(index=1)}, {"cases": new})
    assert_same(result, sweep.run(plate, cases=new))
    assert computed == 1


SURVEY = xr.DataArray(np.arange(12.0).reshape(4, 3), {"y": [0, 1, 2, 3], "x": [5.0, 6.0, 7.0]})


def test_a_survey_may_grow_but_not_change(out):
    old = {"inputs": {"a": SURVEY[1:, :2]}}
    result, computed = extended(out, old, {"inputs": {"a": SURVEY}}, chunk=4)
    assert_same(result, sweep.run(plate, {"a": SURVEY}))
    assert computed == 6
    with pytest.raises(sweep.InputError, match="a: has other values at the stored points"):
        extended(out, old, {"inputs": {"a": SURVEY.where(SURVEY != 7, 70)}})


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_extends(kind, out):
    run_kind(kind, shapes=["half"], out=out)
    result, expected = run_kind(kind, out=out, extend=True), run_kind(kind)
    xr.testing.assert_allclose(result, expected, rtol=1e-12, atol=1e-12)
    assert result.attrs == expected.attrs


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ({"inputs": {"a": [1, 2]}}, {"inputs": {"a": [1, 3]}}, "1 of the 2 stored values would be dropped"),
        ({"inputs": {"a": [1]}}, {"inputs": {"a": [1, 3], "b": 5}}, "b: was"),
        ({"inputs": {"a": [1, 2]}, "over": "a"}, {"inputs": {"a": [1, 2, 3]}, "over": "a"}, "a: was"),
        (
            {"inputs": {"a": SURVEY}, "over": "y"},
            {"inputs": {"a": SURVEY.assign_coords(x=[7.0, 6.0, 5.0])}, "over": "y"},
            "a: has other values",
        ),
    ],
)
def test_what_cannot_be_extended_is_named_and_left_alone(old, new, words, tmp_path):
    with pytest.raises(sweep.InputError, match=rf"(?s)cannot be extended.*{words}.*--overwrite"):
        extended(tmp_path / "a.nc", old, new)
    assert_same(sweep.open(tmp_path / "a.nc"), sweep.run(plate, **old))


def test_a_saved_selection_is_not_extended_since_its_counts_are_of_the_whole(tmp_path):
    sweep.save(sweep.run(plate, {"a": [-1, 2, 3]}).isel(a=[1]), tmp_path / "a.nc")
    with pytest.raises(sweep.InputError, match="selection"):
        sweep.run(plate, {"a": [2, 4]}, out=tmp_path / "a.nc", extend=True)


def test_extend_is_offered_where_it_would_work_and_starts_afresh_where_nothing_is_stored(out):
    sweep.run(plate, {"a": [1, 2]}, out=out, extend=True)
    with pytest.raises(sweep.InputError, match="--extend"):
        sweep.run(plate, {"a": [1, 2, 3]}, out=out)
    with pytest.raises(sweep.InputError, match="only one"):
        sweep.run(plate, {"a": [1, 2, 3]}, out=out, extend=True, overwrite=True)
