"""Every sort of callable and of returned value gives what plain Python gives."""

import dataclasses
import functools
import itertools
import logging
import math
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

import sweep
from tests.sweep.native.test_edits import OBJECTS, POINTS, forget_modules, written  # noqa: F401
from tests.sweep.toys import BEAM, MIXED, TANK

X = [0.5, 1.0, 2.0]
TABLE = pd.DataFrame({"x": [0, 1, 2, 3], "drag": [0, 1, 4, 9]})
SPLINE = CubicSpline(TABLE["x"], TABLE["drag"])


def in_python(function, **settings):
    return sweep.model(function, engine="python", **settings)


def scaled(factor, x, *, power=2, table=(1, 2)):
    return factor * x**power + table[1]


@dataclasses.dataclass
class Hull:
    beam: float

    def __call__(self, x):
        return self.beam * x

    def heel(self, x, lever=2.0):
        return math.atan(x * lever / self.beam)


def logged(function):
    @functools.wraps(function)
    def wrapper(*args, **kwargs):
        return function(*args, **kwargs) + 1

    return wrapper


@pytest.mark.parametrize(
    "function",
    [
        lambda x: float(SPLINE(x)) + TABLE["drag"].iloc[2],
        lambda x: brentq(lambda y: y**3 - x, 0, 2),
        lambda x, /, unused=None: x if unused is None else 0,
        functools.partial(scaled, 3, power=3, table=[5, 6]),
        functools.partial(Hull(8).heel, lever=3.0),
        Hull(4).heel,
        Hull(4),
        logged(lambda x: 2 * x),
        functools.cache(lambda x: x / 3),
    ],
)
def test_any_callable_runs(function):
    result = sweep.run(in_python(function, outputs="y"), {"x": X})
    np.testing.assert_array_equal(result["y"], [function(x) for x in X])


def test_auto_says_in_one_line_why_it_does_not_compile_and_numba_refuses(caplog):
    def cube_root(x):
        return brentq(lambda y: y**3 - x, 0, 2)

    with caplog.at_level(logging.INFO, "sweep"):
        np.testing.assert_allclose(sweep.run(cube_root, {"x": X})["cube_root"], np.cbrt(X))
    (line,) = caplog.messages
    assert "runs in Python, since it uses scipy.optimize.brentq. For speed," in line
    with pytest.raises(sweep.InputError, match="cannot be compiled"):
        sweep.run(sweep.model(cube_root, engine="numba"), {"x": X})
    with pytest.raises(sweep.InputError, match="Did you mean 'numba'"):
        sweep.model(cube_root, engine="nmba")


def test_auto_falls_back_where_only_numba_can_tell(caplog):
    def total(n):
        return math.comb(n, 2)

    with caplog.at_level(logging.INFO, "sweep"):
        np.testing.assert_array_equal(sweep.run(total, {"n": [3, 5]})["total"], [3, 10])
    assert "runs in Python, since numba cannot compile line" in caplog.text


class Pair(NamedTuple):
    double: float
    square: float


@dataclasses.dataclass
class Record:
    double: float
    square: float = 0.0


def as_dict(x):
    if x > 1:
        return {"square": 4, "double": 2 * x}
    return {"double": 2 * x, "square": x * x}


def as_built_dict(x):
    found = {}
    found["double"], found["square"] = 2 * x, x * x
    return found


def as_record(x):
    return Record(2 * x, square=x * x)


RETURNS = [as_dict, lambda x: Pair(2 * x, x * x), as_record, as_built_dict]


@pytest.mark.parametrize(
    ("function", "engine"), [*itertools.product(RETURNS[:3], ["python", "numba"]), (as_built_dict, "python")]
)
def test_what_it_returns_names_the_outputs(function, engine):
    result = sweep.run(sweep.model(function, engine=engine), {"x": X})
    assert set(result.data_vars) == {"double", "square", "status", "flags"}
    np.testing.assert_array_equal([result["double"], result["square"]], [[1, 2, 4], [0.25, 1, 4]])


@pytest.mark.parametrize(
    ("function", "engine"), [*((each, "python") for each in RETURNS), (RETURNS[1], "numba")]
)
def test_outputs_are_picked_by_name_whatever_their_order(function, engine):
    point = sweep.evaluate(sweep.model(function, outputs=["square", "double"], engine=engine), {"x": 0.5})
    assert (point["square"], point["double"]) == (0.25, 1)


def test_a_partial_with_keyword_only_parameters_compiles():
    model = sweep.model(functools.partial(scaled, 3, table=(5, 6)), engine="numba")
    np.testing.assert_array_equal(sweep.run(model, {"x": 2, "power": [1, 3]})["scaled"], [12, 30])


def test_words_truths_and_whole_numbers_arrive_as_they_were_given(tmp_path):
    seen = set()

    def probe(bed, loaded, count, depth: float, size: str = "2020", cap=None, **further):
        seen.add((bed, loaded, count, depth, size, cap, *further.items()))
        assert (type(loaded), type(count), type(depth)) == (bool, int, float)
        return 0.0

    (tmp_path / "cases.csv").write_text("Bed,cap\nsand,1.5\nсуглинок,2.5\n", encoding="utf-8")
    inputs = {"loaded": [True, False], "count": range(2), "depth": 3, "tide": "ebb"}
    assert not sweep.run(in_python(probe), inputs, cases=tmp_path / "cases.csv")["status"].any()
    rows = itertools.product([("sand", 1.5), ("суглинок", 2.5)], [True, False], range(2))
    assert seen == {(bed, *rest, 3.0, "2020", cap, ("tide", "ebb")) for (bed, cap), *rest in rows}


def test_an_axis_of_words_extends(tmp_path):
    model, out = in_python(lambda bed: len(bed), outputs="y"), tmp_path / "r.nc"
    sweep.run(model, {"bed": ["sand", "mud"]}, out=out).close()
    with sweep.run(model, {"bed": ["gravel", "mud", "sand"]}, out=out, extend=True) as result:
        np.testing.assert_array_equal(result["y"], [6, 3, 4])


def test_text_with_a_unit_is_never_taken_for_a_word():
    with pytest.raises(sweep.InputError, match="kn"):
        sweep.run(in_python(lambda speed: speed), {"speed": "8 kn"})


@pytest.mark.parametrize(
    ("function", "settings", "message"),
    [
        (lambda x: (x, x), {}, "returned 2 values for"),
        (lambda x: (x, x), {"outputs": ["a", "b", "c"]}, "must return 3"),
        (lambda x: {"kind": "deep"}, {}, "'deep' for 'kind', which is not a number"),
        (lambda x: x - x.mean(), {"engine": "numpy"}, "at a point alone"),
        (lambda x: x.sum(), {"engine": "numpy"}, "at a point alone"),
        (lambda x: x[1:], {"engine": "numpy"}, "need the shape"),
        (lambda x: dict([1 / 0]), {}, "its outputs are not known. The first error was ZeroDivisionError"),
    ],
)
def test_what_cannot_be_an_output_is_refused(function, settings, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.run(sweep.model(function, **{"engine": "python"} | settings), {"x": X})


def test_numpy_calls_whole_chunks_and_finds_the_point_that_raises():
    sizes = []

    def vectorised(a, b, shape="box"):
        sizes.append(np.size(a))
        if np.any(a == 7):
            raise ValueError("seven")
        a *= 2  # in place, which must not reach the result
        return {"y": np.where(shape == "box", a, -a) / b}

    model = sweep.model(vectorised, engine="numpy")
    result = sweep.run(model, {"a": range(10, 110), "b": [0, 2], "shape": ["box", "cone"]}, chunk=400)
    assert sizes[0] == 400
    np.testing.assert_array_equal(result["y"].sel(b=2), np.outer(result["a"], [1, -1]))
    assert (result["status"].sel(b=0) == 33).all()
    result = sweep.run(model, {"a": range(10), "b": 1})
    np.testing.assert_array_equal(result["status"] != 0, np.arange(10) == 7)


@pytest.mark.parametrize("engine", ["python", "numpy"])
def test_formulas_conditions_and_every_analysis(engine):
    model = sweep.model(lambda a, b: {"y": a * a + b}, engine=engine)
    inputs = {"a": {"formula": "2 * c"}, "c": [1, 2, 3], "b": [0, 10]}
    grid = sweep.run(model, inputs, derived={"z": "sqrt(y - b) + c"})
    np.testing.assert_allclose(grid["z"], 3 * grid["c"] + 0 * grid["b"])
    reduced = sweep.run(model, inputs, over="c", where="y > 5 * c + 6")
    np.testing.assert_allclose([reduced["y_max"], reduced["share"]], [[36, 46], [1 / 3, 1]])
    limit = sweep.limit(model, {"b": [0, 5]}, vary="a", between=(0, 4), until="y - b > 9 - b", resolution=8)
    np.testing.assert_allclose(limit["a_limit"], [3, 2], atol=1e-8)
    drawn = {"a": {"dist": "uniform", "low": 0, "high": 1}, "b": {"dist": "uniform", "low": 0, "high": 1}}
    assert sweep.sample(model, drawn, n=1024, where="y - b < 0.25")["probability"] == 0.5
    first = sweep.sensitivity(model, drawn, n=1024)["S1"].sel(output="y")
    np.testing.assert_allclose(first, np.array([4 / 45, 1 / 12]) / (4 / 45 + 1 / 12), atol=0.02)


@pytest.mark.parametrize(
    ("model", "inputs"),
    [
        (MIXED, {"a": [-9, 1, 2], "b": [0, 1], "c": [1, 8], "d": [0.5, 2]}),
        (TANK, {"depth": [2, 4], "shape": ["box", "round"], "loaded": [False, True], "count": [1, 3]}),
        (BEAM, {"loads": [{"name": "a", "force": [1, 2]}, {"name": "b", "force": 3, "x": [2, 4]}]}),
    ],
)
def test_a_declared_model_gives_in_python_what_it_gives_compiled(model, inputs):
    if model.configure:
        shape = model.configure
        model = dataclasses.replace(
            model, configure=lambda m, s: dataclasses.replace(shape(m, s), engine=m.engine)
        )
    assert sweep.run(dataclasses.replace(model, engine="python"), inputs).equals(sweep.run(model, inputs))


def test_no_call_is_made_at_a_gap_or_twice():
    calls = []
    model = in_python(lambda x, y: calls.append((x, y)) or x * y, outputs="z")
    x = sweep.run(in_python(lambda i: i / 2 if i != 3 else math.nan, outputs="x"), {"i": range(40)})["x"]
    result = sweep.run(model, {"x": x, "y": [1.0, 2.0]})
    assert len(calls) == len(set(calls)) == 78
    assert (result["status"].sel(i=3) == 32).all()


@settings(max_examples=3)
@given(st.lists(st.integers(1, 3), min_size=10, max_size=10), st.integers(0, 9))
def test_a_stored_result_of_objects_is_reused_only_while_all_is_the_same(tmp_path_factory, numbers, place):
    def run(numbers):
        function = written(OBJECTS, numbers, "+")
        with sweep.run(sweep.model(function, outputs="y"), {"x": POINTS}, out=out) as result:
            np.testing.assert_array_equal(result["y"], [function(x) for x in POINTS])

    out = tmp_path_factory.mktemp("edits") / "r.nc"
    run(numbers)
    run(numbers)
    with pytest.raises(sweep.InputError, match="has changed"):
        run([number + (index == place) for index, number in enumerate(numbers)])


@pytest.mark.parametrize(
    "function",
    [lambda x: x * 2, lambda x: float(pd.Series([x, x]).sum()), functools.partial(lambda x, k: x * k, k=2)],
)
def test_a_bare_lambda_can_be_stored(function, tmp_path):
    with sweep.run(function, {"x": [1, 2]}, out=tmp_path / "r.nc") as result:
        assert result["output"].values.tolist() == [2, 4]
