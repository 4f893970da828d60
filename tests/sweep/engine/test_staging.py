"""Staging gives Python's answers, with the same bits however the inputs are swept."""

import itertools
import math
import re

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep import Code, Input, Model, Output, Step
from sweep._analyses.grid import plan
from sweep._cli.staging import staging_rows
from sweep._engine import evaluator, inlining, work
from sweep._inputs.check import check
from sweep._native.staging import instructions, regions, steps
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


def _stages(model, inputs):
    """The codes of the operations that run over each set of inputs, each of which is an axis."""
    compiled = check(model, inputs).evaluator
    listing, found = compiled.prepare().listing, {}
    for op, leaves in zip(listing.ops, work.dependence(listing), strict=True):
        names = "".join(sorted(key for place, key in enumerate(compiled.keys) if leaves >> place & 1))
        found.setdefault(names, []).append(op.code)
    return found


def countdown(x):
    turns = 0.0
    while x != 0:  # It never ends unless x is a whole number from 0.
        x, turns = x - 1, turns + 1
    return turns


@sweep.model
def guarded_loop(a, b, c):
    scale = math.log(b) * c**0.3
    if a < b - 1 or a != math.floor(a):
        return -1.0
    weight = a / 4 if a > 2 else 0.5 - a
    for _ in range(3):
        weight = math.sin(weight)
    return countdown(a) * weight * scale


def test_each_operation_spans_only_its_own_inputs_and_a_loop_runs_only_where_it_is_reached():
    axes = {"a": np.arange(-20, 20) / 2, "b": np.linspace(1, 4, 33), "c": np.linspace(1, 2, 34)}
    stages = _stages(guarded_loop, axes)
    assert [stages[name].count("maths") for name in "abc"] == [3, 1, 1]
    assert "region" in stages["a"]
    assert not {"maths", "region"} & {*stages["abc"]}
    expected = np.vectorize(guarded_loop.py_func)(*np.ix_(*axes.values()))
    np.testing.assert_allclose(sweep.run(guarded_loop, axes)["guarded_loop"], expected, rtol=1e-14)


def test_a_dry_run_lists_the_stages_and_the_line_of_a_loop():
    job = plan(guarded_loop, {"a": [1, 2], "b": [1, 2, 3], "c": 2})
    rows = [" ".join(row) for row in staging_rows(job)]
    assert re.fullmatch(r"work \d+ operations \([\d.]+%\) over a × b \(6 points\)", rows[0])
    assert any(row.endswith("over b (3 points)") for row in rows)
    line = countdown.__code__.co_firstlineno + 2
    assert rows[-1].startswith(f"not staged a loop at line {line} of {__file__}")


def test_what_the_stager_does_not_know_is_still_right(monkeypatch):
    def strange(a, b):
        return math.sqrt(a) / b + (1.25 if a > b else -0.5)

    axes = {"a": np.linspace(0, 3, 9), "b": np.linspace(1, 2, 5)}
    expected = np.vectorize(strange)(*np.ix_(*axes.values()))
    monkeypatch.setattr(steps, "stored", lambda key, build: build()[0])
    for module, name, value, kind in [
        (instructions, "ARITHMETIC", {"fadd"}, "region"),  # as if LLVM had a new instruction for a division
        (regions, "_JUMPS", (), "whole"),
    ]:
        monkeypatch.setattr(steps, "_known", {})
        monkeypatch.setattr(module, name, value)
        assert kind in _stages(sweep.model(strange), axes)["ab"]
        np.testing.assert_array_equal(sweep.run(sweep.model(strange), axes)["strange"], expected)


@sweep.model(outputs=["power", "root", "digits", "decades", "sine", "roots", "tanh"])
def round_cases(x, y):
    roots = x**0.25 + x**0.125 + x**1.5 + x**-0.5 + 2.0**y
    return (
        x**y,
        (x * x * x * x) ** 0.75,
        math.ceil(math.log(x) / math.log(2)),
        math.log10(10**y),
        math.sin(1e9 * x),
        roots,
        math.tanh(y / x),
    )


def test_vector_maths_gives_pythons_round_numbers_and_large_angles():
    axes = {"x": np.arange(1.0, 41), "y": np.arange(0.0, 10)}
    result, expected = (
        sweep.run(round_cases, axes),
        np.vectorize(round_cases.py_func)(*np.ix_(*axes.values())),
    )
    for output, values in zip(round_cases.outputs, expected, strict=True):
        np.testing.assert_allclose(
            result[output.name], values, 1e-15 if output.name in ("roots", "tanh") else 0
        )


def test_many_short_axes():
    names = [f"x{place}" for place in range(12)]
    terms = " + ".join(f"{a} * math.exp({b})" for a, b in itertools.pairwise(names))
    function = eval(f"lambda {', '.join(names)}: {terms}", {"math": math})
    axes = {name: np.linspace(0, 1, 2 + place % 2) + place / 7 for place, name in enumerate(names)}
    found = sweep.run(sweep.model(outputs="y")(function), axes, threads=1)["y"]
    np.testing.assert_allclose(found, np.vectorize(function)(*np.ix_(*axes.values())), rtol=1e-14)


def test_a_step_that_is_called_rather_than_inlined_gives_the_same_bits(monkeypatch):
    def link(x, gain):
        return math.sin(x) * gain + 1, 1 if x > 2.5 else 0, 2 if x < 1 else 0

    chain = [Step(link, [f"x{k + 1}", "status", "flags"], {"x": f"x{k}"}) for k in range(5)]
    codes = {"statuses": [Code(1, "high", "")], "flags": [Code(2, "low", "")]}
    model = Model("chain", inputs=[Input("x0"), Input("gain")], outputs=[Output("x5")], steps=chain, **codes)
    axes = {"x0": np.linspace(0, 3, 37), "gain": np.linspace(0, 2, 41)}
    inlined = sweep.run(model, axes)
    assert len(np.unique(inlined["status"])) == len(np.unique(inlined["flags"])) == 2
    monkeypatch.setattr(inlining, "_MOST_OPERATIONS", 0)
    monkeypatch.setattr(evaluator, "_calculations", {})
    assert "shared" in _stages(model, axes)["gainx0"]
    assert_same_bits(sweep.run(model, axes), inlined)


def rare_cases(a, b):
    return a**b + math.log10(abs(a) + 1e-310) + math.exp(-800 * b)


def test_rare_arguments_give_pythons_values_and_leave_their_neighbours_alone():
    def in_python(a, b):
        try:
            value = rare_cases(a, b)
        except (ArithmeticError, ValueError):
            return math.nan
        return value if isinstance(value, float) and math.isfinite(value) else math.nan

    usual = {"a": np.linspace(4, 9, 300), "b": np.linspace(0.1, 0.8, 40)}
    rare = {"a": [-2, -1, 0, 5e-324, 1, 1e200], "b": [-3, -0.5, 0, 0.93, 2, 3, 1e40]}
    axes = {name: np.insert(usual[name], 5 * np.arange(len(rare[name])), rare[name]) for name in usual}
    model = sweep.model(rare_cases, engine="numba")
    mixed = sweep.run(model, axes)["rare_cases"]
    expected = [[in_python(a, b) for b in axes["b"].tolist()] for a in axes["a"].tolist()]
    np.testing.assert_allclose(mixed, expected, rtol=1e-13)
    np.testing.assert_array_equal(mixed.sel(usual), sweep.run(model, usual)["rare_cases"])
