"""Results stored in format 1, which every release must open. Never make these files again.

They are of `stored.plate`, whose area is a × b, or half that, and has no answer where `a` is negative.
"""

import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sweep

FOLDER = Path(__file__).parents[2] / "fixtures" / "format_1"
PART = xr.DataArray([1.0, 0.5], {"shape": ["whole", "half"]})


@pytest.fixture(params=[sweep.open, xr.open_dataset], ids=["sweep", "xarray"])
def read(request):
    def read(name):
        with request.param(FOLDER / name) as result:
            assert (result.attrs["format_version"], result.attrs["kind"]) == (1, name.partition(".")[0])
            return result.load()

    return read


def assert_close(found, expected, atol=1e-12):
    np.testing.assert_allclose(found, expected.broadcast_like(found).transpose(*found.dims), 0, atol)


@pytest.mark.parametrize("name", ["grid.nc", "grid.zarr"])
def test_grid(name, read):
    result = read(name)
    a, b = result["a"], result["b"]
    assert result["area"].sizes == {"a": 21, "b": 3, "shape": 2, "bent": 2}
    assert (a.values.tolist(), b.values.tolist()) == ([n / 2 for n in range(-2, 19)], [1, 2, 3.5])
    assert_close(result["area"], a.where(a >= 0) * b * PART)
    assert_close(result["diagonal"], np.hypot(a, b) - result["bent"])
    assert_close(result["status"], 33 * (a < 0))
    assert result["area"].attrs["units"] == "m^2"
    assert json.loads(result.attrs["tally"])["status"] == {"ok": 228, "not_finite": 24}
    assert json.loads(result.attrs["inputs"])["shape"]["typed"] == ["whole", "half"]


def test_reduction(read):
    result = read("reduction.nc")
    assert_close(result["area_max"], 9 * result["b"] * PART)
    assert_close(result["area_mean"], 4.5 * result["b"] * PART)
    assert [np.unique(result[name]).tolist() for name in ("area_max_a", "answers", "failures")] == [
        [9],
        [38],
        [4],
    ]


def test_limit(read):
    result = read("limit.nc")
    limit = 6 / (result["b"] * PART)
    assert_close(result["a_limit"], limit.where(limit < 5), 5e-9)  # a billionth of the range searched
    assert_close(result["outcome"], limit >= 5)


def test_sample(read):
    result = read("sample.nc")
    assert_close(result["area"], 2 * result["a"] * PART)
    assert result["probability"].values.tolist() == [0.5, 0]


def test_sensitivity(read):
    first = read("sensitivity.nc")["S1"].sel(output="area", shape="half", input=["a", "b"])
    of_a, of_b, joint = 3**2 / 12, 1.5**2 * 0.2**2, 0.2**2 / 12
    np.testing.assert_allclose(first, np.array([of_a, of_b]) / (of_a + of_b + joint), atol=0.02)
