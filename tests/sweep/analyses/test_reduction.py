import json
import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import sweep
from sweep._analyses.reduction import job
from tests.sweep.memory import traced
from tests.sweep.toys import MIXED, TANK, plate

STATS = ["min", "max", "mean", "std", "count"]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # NumPy's, on cells without an answer
@settings(max_examples=60)
@given(
    st.lists(st.sampled_from([1, 2, 5, 9, 70, 300]), min_size=4, max_size=4).filter(
        lambda s: math.prod(s) < 2e5
    ),
    st.sets(st.sampled_from("abcd"), min_size=1).map(sorted),
    st.sampled_from([None, 3000]),
    st.sampled_from([2**15, 2**23]),
)
def test_a_reduction_is_that_of_the_whole_grid(sizes, over, chunk, held):
    random = np.random.default_rng(sum(sizes))
    # Halves make ties, and keep the arithmetic exact.
    inputs = {
        name: random.integers(0, 2 if name == "b" else 9, size) / 2
        for name, size in zip("abcd", sizes, strict=True)
    }
    whole = sweep.run(MIXED, inputs)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(job, "_HELD", held)
        found = sweep.run(
            MIXED, inputs, outputs=["whole"], over=over, stats=STATS, where="ab > 4", chunk=chunk
        )

    kept = [dim for dim in "abcd" if dim not in over]
    flat = {
        n: whole[n].transpose(*kept, *over).values.reshape(*found["status"].shape, -1)
        for n in whole.data_vars
    }
    assert list(found.dims) == kept
    for stat in STATS:
        np.testing.assert_allclose(found[f"whole_{stat}"], getattr(whole["whole"], stat)(over), 1e-12, 1e-12)
    for stat in ("min", "max"):
        best = found[f"whole_{stat}"].values
        first = np.unravel_index(
            (flat["whole"] == best[..., None]).argmax(-1), [len(inputs[dim]) for dim in over]
        )
        for dim, at in zip(over, first, strict=True):
            np.testing.assert_array_equal(
                found[f"whole_{stat}_{dim}"], np.where(np.isnan(best), np.nan, inputs[dim][at])
            )
    np.testing.assert_array_equal(found["share"], (flat["ab"] > 4).mean(-1))
    np.testing.assert_array_equal(found["failures"], flat["status"].sum(-1))
    np.testing.assert_array_equal(found["answers"], found["whole_count"])
    np.testing.assert_array_equal(found["status"], flat["status"].any(-1))
    np.testing.assert_array_equal(found["flags"], np.bitwise_or.reduce(flat["flags"], -1))
    assert found.attrs["tally"] == whole.attrs["tally"]


@pytest.mark.parametrize("chunk", [None, 1])
def test_the_status_is_that_of_the_first_point_without_an_answer(chunk):
    depth = xr.DataArray([[4.0, -1.0, np.nan], [np.nan, -1.0, 2.0]], dims=["y", "x"]).chunk(1)
    found = sweep.run(TANK, {"depth": depth}, outputs=["room"], over="x", chunk=chunk)
    assert found["status"].values.tolist() == [34, 32]
    assert found["room_min_x"].values.tolist() == [0, 2]


def test_the_deviation_survives_a_mean_that_dwarfs_it():
    values = 1e9 + np.arange(100_000) % 3
    found = sweep.run(plate, {"a": values, "b": 1}, over="a", stats="std", chunk=7000)
    assert found["area_std"] == pytest.approx((values - 1e9).std(), rel=1e-9)


def test_an_extreme_is_located_among_cases_and_words():
    cases = pd.DataFrame({"ship": ["Anna Maria", "Bora"], "depth": [8, 4]})
    found = sweep.run(TANK, {"shape": ["round", "box"]}, cases=cases, outputs="room", over=["case", "shape"])
    assert (found["room_min"], found["room_min_depth"]) == (2, 4)
    for name, word in {
        "room_min_case": "Bora",
        "room_max_case": "Anna_Maria",
        "room_min_shape": "box",
    }.items():
        assert found[name].flag_meanings.split()[int(found[name])] == word
    assert json.loads(found.attrs["inputs"])["depth"]["values"] == [8, 4]


def test_the_grid_is_never_held():
    inputs = {"a": np.arange(10_000), "b": np.arange(10_000)}
    sweep.run(plate, {"a": [1, 2]}, over="a", stats="mean")
    with traced() as memory:
        found = sweep.run(plate, inputs, over=["a", "b"], stats="mean", threads=2)
    assert found["area_mean"] == 4999.5**2
    assert memory.peak < 8e8 / 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"over": "b"}, "'b' is not a dimension"),
        ({"over": []}, "over is empty"),
        ({"stats": "min"}, "stats needs over"),
        ({"over": "a", "stats": "meen"}, "Did you mean 'mean'"),
        ({"over": "a", "stats": "share"}, "needs a condition"),
    ],
)
def test_a_wrong_reduction_is_refused(options, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.run(plate, {"a": [1, 2]}, **options)
