"""The last pass over a tile, whether none, some or all of its points have a status."""

import json

import numpy as np
import pytest
import xarray as xr
from numba import njit

import sweep
from sweep import Code, Input, Model, Output, Step


@njit(error_model="numpy")  # so that 1 / 0 is infinity, and not an error
def _given(value, code, first, second):
    return 1 / value, 1 / value, code, first, second


MODEL = Model(
    "given",
    inputs=[Input(name) for name in ("value", "code", "first", "second")],
    outputs=[Output("plain"), Output("kept", survives=["b"])],
    steps=[Step(_given, ("plain", "kept", "status", "flags", "flags"))],
    statuses=[Code(1, "a", ""), Code(2, "b", "")],
    flags=[Code(1, "low", ""), Code(2**23, "high", "")],
)


@pytest.mark.parametrize("failing", [0, 0.001, 0.5, 1])
@pytest.mark.parametrize("infinite", [0, 0.001])
def test_blanks_statuses_flags_and_their_counts(failing, infinite):
    random, n = np.random.default_rng(0), 5003
    value = np.where(random.random(n) < infinite, 0.0, random.normal(size=n))
    code = np.where(random.random(n) < failing, random.integers(1, 3, n), random.choice([0.0, -0.0], n))
    first, second = random.choice([0, 1, 2**23], (2, n))
    columns = {"value": value, "code": code, "first": first, "second": second}
    ds = sweep.run(MODEL, {name: xr.DataArray(column, dims="case") for name, column in columns.items()})

    status = np.where((code == 0) & (value == 0), 33, code)
    inverse, flags = 1 / np.where(value == 0, np.nan, value), np.where(status == 0, first | second, 0)
    np.testing.assert_array_equal(ds.status, status)
    np.testing.assert_array_equal(ds["flags"], flags)
    np.testing.assert_array_equal(ds.plain, np.where(status == 0, inverse, np.nan))
    np.testing.assert_array_equal(ds.kept, np.where(status == 1, np.nan, inverse))
    tally = json.loads(ds.attrs["tally"])
    assert (tally["points"], tally["status"].get("ok", 0)) == (n, np.sum(status == 0))
    assert tally["flags"].get("high", 0) == np.sum(flags >= 2**23)
