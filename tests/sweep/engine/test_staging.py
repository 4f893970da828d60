"""Staging gives Python's answers, with the same bits however the inputs are swept."""

import itertools
import math

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep._engine import work
from tests.sweep.engine.generated import INPUTS, generate

OUTPUTS = ["first", "second"]


@pytest.fixture(autouse=True)
def _stage_even_small_sweeps(monkeypatch):
    monkeypatch.setattr(work, "is_small", lambda *_: False)


def in_python(function, axes):
    def point(*values):
        try:
            with np.errstate(all="raise"):
                return function(*values)
        except (ArithmeticError, ValueError, IndexError):
            return math.nan, math.nan

    found = [point(*values) for values in itertools.product(*(each.tolist() for each in axes.values()))]
    return np.array(found).T.reshape(2, *map(len, axes.values()))


def assert_same_bits(found, expected, message=""):
    for name, values in expected.data_vars.items():
        assert found[name].transpose(*values.dims).values.tobytes() == values.values.tobytes(), message


def check_generated(seed):
    function, source = generate(seed)
    model, random = sweep.model(outputs=OUTPUTS)(function), np.random.default_rng(seed)
    sizes = random.permutation([3, 5, 9, 35])
    axes = {name: random.uniform(-1.5, 3, size) for name, size in zip(INPUTS, sizes, strict=True)}
    grid, expected = sweep.run(model, axes), in_python(function, axes)
    np.testing.assert_allclose([grid[name] for name in OUTPUTS], expected, 1e-9, 1e-11, err_msg=source)
    np.testing.assert_array_equal(grid["status"] != 0, np.isnan(expected[0]), source)

    turned = {name: axes[name] for name in map(str, random.permutation(list(INPUTS)))}
    assert_same_bits(sweep.run(model, turned, chunk=1700, threads=3), grid, source)
    fixed = dict.fromkeys(map(str, random.choice(list(INPUTS), 2)), 1)
    part = sweep.run(model, axes | {name: axes[name][1] for name in fixed})
    assert_same_bits(part, grid.isel(fixed), source)
    flat = grid.stack(case=list(INPUTS))
    assert_same_bits(
        sweep.run(model, {n: xr.DataArray(flat[n].values, dims="case") for n in INPUTS}), flat, source
    )
    return float(np.mean(grid["status"] == 0))


@pytest.mark.parametrize("seed", range(6))
def test_a_generated_function_gives_what_python_gives_in_any_sweep(seed):
    assert check_generated(seed) > 0.05
