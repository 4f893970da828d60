"""The cache of machine code, and what numba's faults look like to a user."""

import math
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

import llvmlite.binding as llvm
import numba
import numpy as np
import pytest

import sweep
from kernels import _cache as cache
from sweep._inputs.check import check
from sweep._native.loops import assembly
from sweep._native.staging.vectors import WORD, loop_text
from tests.sweep.toys import SHIP, plate

USER = """
import sys, sweep, callee

@sweep.model
def scaled(x):
    return callee.factor(x)

print(sweep.evaluate(scaled, {"x": 2})["scaled"], "numba" in sys.modules)
"""
CALLEE = "FACTOR = {}\n\ndef factor(x):\n    return FACTOR * x\n"


def start(script, folder=None, **environment):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} | environment
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", script], cwd=folder, env=environment, text=True, **pipes)


def finish(process):
    out, err = process.communicate()
    assert process.returncode == 0, err
    return out.strip(), err.strip()


@pytest.fixture
def user(tmp_path):
    """Starts a user's script, with a cache that holds all but its own model."""
    sweep.evaluate(plate, {"a": 1})
    shutil.copytree(cache.folder(), tmp_path / "cache", ignore=shutil.ignore_patterns("*.part"))
    (tmp_path / "callee.py").write_text(CALLEE.format(3))
    return lambda folder=tmp_path / "cache": start(USER, tmp_path, SWEEP_CACHE_DIR=str(folder))


def test_a_second_process_compiles_nothing_on_a_grid_of_any_shape(tmp_path):
    def compiles(inputs, outputs=None):
        script = f"""
import sys, numpy as np, sweep, xarray as xr
survey = xr.DataArray([[12, np.nan], [13, 14]], dims=["y", "x"])
sweep.run("squat", {SHIP} | dict({inputs}), outputs={outputs})
print("sweep._native.translate" in sys.modules)
"""
        return {"True": True, "False": False}[finish(start(script, SWEEP_CACHE_DIR=str(tmp_path)))[0]]

    assert compiles("depth=14, speed=5", ["squat"])
    assert not compiles("speed=np.linspace(1, 5, 700), depth=[12, 13], width=[200, 300]")
    assert not compiles("depth=survey, speed=3, methods=['tuck', 'huuska']", ["clearance"])


def test_an_edit_to_a_callee_in_another_file_is_seen(user, tmp_path):
    assert finish(user()) == ("6.0 True", "Compiling the model scaled; later runs reuse the result.")
    assert finish(user()) == ("6.0 False", "")
    (tmp_path / "callee.py").write_text(CALLEE.format(4))
    assert finish(user())[0] == "8.0 True"


def test_processes_share_a_cache_and_mend_a_damaged_entry(user, tmp_path):
    before = set((tmp_path / "cache").iterdir())
    assert {finish(process)[0].split()[0] for process in [user(), user(), user()]} == {"6.0"}
    for entry in set((tmp_path / "cache").iterdir()) - before:
        entry.write_bytes(entry.read_bytes()[:-40])
    assert finish(user())[0] == "6.0 True"
    assert finish(user())[0] == "6.0 False"


def test_with_nowhere_to_write_it_compiles_and_goes_on(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SWEEP_CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert sweep.evaluate(sweep.model(lambda x: 1.25 * x), {"x": 4})["<lambda>"] == 5


FACTORS = np.array([2.0])


def test_a_constant_changed_between_runs_takes_effect(monkeypatch):
    @sweep.model
    def scaled(x):
        return FACTORS[0] * x

    first = sweep.run(scaled, {"x": 3})
    monkeypatch.setitem(globals(), "FACTORS", np.array([5.0]))
    second = sweep.run(scaled, {"x": 3})
    assert (first["scaled"], second["scaled"]) == (6, 15)
    assert first.attrs["model_fingerprint"] != second.attrs["model_fingerprint"]


def test_a_typing_error_names_the_function_and_line_first():
    @sweep.model(engine="numba")
    def wrong(x):
        y = 2 * x
        return y.upper()

    with pytest.raises(sweep.InputError) as raised:
        sweep.run(wrong, {"x": 1})
    lines = str(raised.value).splitlines()
    line = wrong.py_func.__code__.co_firstlineno + 3
    assert lines[0].startswith(f"The function wrong cannot be compiled, at line {line} of ")
    assert lines[0].endswith(f"{Path(__file__).name}:")
    assert "y.upper()" in lines[1]
    assert len(lines) <= 5


def test_syntax_that_numba_lacks_is_named_without_a_traceback():
    @sweep.model(engine="numba")
    def late(x):
        def inner():
            return later

        later = x + 1
        return inner()

    with pytest.raises(sweep.InputError, match="The function late cannot be compiled"):
        sweep.run(late, {"x": 1})


@sweep.model
def guarded(a, b=2.0, c=3.0):
    return a / b + c / (a + 1) ** 2 + math.sqrt(b / (a + c))


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly")
@pytest.mark.parametrize(
    ("model", "output"), [("squat", "squat"), ("berth", "wall"), (plate, "area"), (guarded, "guarded")]
)
def test_the_hot_loops_use_vector_instructions(model, output):
    inputs = {"squat": SHIP | {"depth": 14, "speed": 5}, "berth": {}}.get(model, {"a": 1})
    evaluator = check(model, inputs, outputs=[output]).evaluator
    if model == "berth":  # whose search is a loop of its own
        found = assembly(next(node.step for node in evaluator.plan.nodes if output in node.results))
    else:
        whole = evaluator.prepare().listing
        text = loop_text(whole, [False] * len(evaluator.keys), [WORD] * len(whole.results), 4)
        found = cache.target_machine().emit_assembly(llvm.parse_assembly(text))
        assert not re.search(r"\bv?mulsd\b", found)
    assert re.search(r"\bv?mulpd\b", found)


def test_the_answers_are_right_on_a_processor_without_wide_vectors():
    script = """
import sweep
from benchmarks.peers import berth, squat
from benchmarks.contests import as_cases
from numpy.testing import assert_allclose
from kernels import _cache as cache
assert cache.processor() == ("generic", "")
cases = squat.sample_inputs(1001)
assert_allclose(sweep.run("squat", as_cases(cases))["squat"], squat.numpy_squat(**cases), rtol=1e-12)
cases = berth.make_inputs(1001)
assert_allclose(sweep.run("berth", as_cases(cases))["wall"], berth.wall_by_find_root(cases), atol=1e-9)
print("right")
"""
    assert finish(start(script, Path(__file__).parents[3], NUMBA_CPU_NAME="generic"))[0] == "right"


@numba.njit(parallel=True)
def series(x):
    total = 0.0
    for power in numba.prange(4):
        total += x**power
    return total


@numba.njit
def twice_the_series(x):
    return 2 * series(x)


def test_a_parallel_function_runs_serially_under_the_threads():
    x = np.linspace(0, 2, 200_000)
    result = sweep.run(sweep.model(series), {"x": x}, threads=4)
    np.testing.assert_allclose(result["series"], 1 + x + x**2 + x**3)
    result = sweep.run(sweep.model(twice_the_series), {"x": x}, threads=4)
    np.testing.assert_allclose(result["twice_the_series"], 2 * (1 + x + x**2 + x**3))
