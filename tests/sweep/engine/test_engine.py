"""Plans, tiles and chunks give what NumPy's broadcasting gives."""

import json
import logging
import math
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import sweep
from sweep import Code, Input, Model, Output, Step
from sweep._engine.chunking import cut
from sweep._inputs.check import check
from tests.sweep.toys import MIXED, SHIP, mixed, plate


@st.composite
def labelled_inputs(draw):
    """Each input spans any of up to four dimensions, in any order."""
    lengths = st.sampled_from([1, 2, 3, 7, 8, 17, 64, 300, 513, 1100])
    sizes = draw(st.lists(lengths, max_size=4).filter(lambda sizes: math.prod(sizes) <= 60_000))
    random = np.random.default_rng(draw(st.integers(0, 99)))
    inputs = {}
    for name in draw(st.permutations("abcd")):
        axes = [axis for axis in draw(st.permutations(range(len(sizes)))) if draw(st.booleans())]
        values = random.uniform(0, 0.6 if name == "b" else 4, [sizes[axis] for axis in axes])
        inputs[name] = xr.DataArray(values, dims=[f"x{axis}" for axis in axes])
    return inputs


@settings(max_examples=200)
@given(labelled_inputs(), st.sampled_from([None, 700, 5000]), st.sampled_from([1, 3]))
def test_any_labelled_inputs_broadcast_as_in_numpy(inputs, chunk, threads):
    result = sweep.run(MIXED, inputs, chunk=chunk, threads=threads)
    dims = tuple(dict.fromkeys(dim for array in inputs.values() for dim in array.dims))
    assert result["whole"].dims == dims
    spread = dict(zip(inputs, xr.broadcast(*inputs.values()), strict=True))
    expected = mixed(**{name: array.transpose(*dims).values for name, array in spread.items()})
    for name, values in expected.items():
        np.testing.assert_array_equal(result[name].values, values, err_msg=name)
    counts = json.loads(result.attrs["tally"])
    assert counts["points"] == result["status"].size
    assert counts["status"].get("low", 0) == expected["status"].sum()
    assert counts["flags"].get("small", 0) == np.count_nonzero(expected["flags"] & 2)


def test_squat_does_not_depend_on_axis_order_chunk_or_threads():
    axes = {
        "speed": np.linspace(0, 9, 19),
        "depth": np.linspace(10, 18, 23),
        "draft": np.linspace(8, 12, 5),
        "width": np.linspace(30, 400, 11),
    }
    fixed = {name: value for name, value in SHIP.items() if name != "draft"}
    expected = sweep.run("squat", fixed | axes, threads=1)
    assert len(np.unique(expected["status"])) >= 4
    names = list(axes)
    for turn, (chunk, threads) in enumerate([(37, 2), (1000, 3), (None, None), (4099, 8)]):
        order = (names[turn:] + names[:turn])[::-1]
        result = sweep.run(
            "squat", fixed | {name: axes[name] for name in order}, chunk=chunk, threads=threads
        )
        assert result["squat"].dims == tuple(order)
        xr.testing.assert_equal(result.transpose(*names), expected)


def test_a_step_spans_only_its_own_axes_and_unused_ones_are_dropped():
    plan = check(MIXED, {name: [1, 2] for name in "abcd"}, outputs=["whole"]).evaluator.plan
    spans = plan.spans({"a": 1, "b": 2, "c": 4, "d": 8})
    assert (spans["ab"], spans["cd"], spans["whole"]) == (3, 12, 15)
    assert "of_b" not in spans


def test_chunks_tile_the_grid_within_their_size():
    problem = check(MIXED, {name: np.arange(size) for name, size in zip("abcd", (7, 31, 5, 12), strict=True)})
    covered = np.zeros(tuple(problem.sizes.values()), int)
    for region in cut(problem, problem.sizes, 500):
        assert covered[tuple(region.values())].size <= 500
        covered[tuple(region.values())] += 1
    assert (covered == 1).all()


def test_one_bad_point_gets_a_status_and_stops_nothing(caplog):
    table = np.array([5.0, 6.0])

    @sweep.model(outputs=["root", "item"])
    def fragile(x: float):
        if x == 9:
            raise ValueError("nine")
        return math.sqrt(x) / (x - 1), table[int(x) // 4]

    with caplog.at_level(logging.WARNING, "sweep"):
        result = sweep.run(fragile, {"x": [0, 1, -1, 4, 9, 16]})
    np.testing.assert_array_equal(result["status"], [0, 33, 33, 0, 33, 33])
    np.testing.assert_array_equal(result["root"], [0, np.nan, np.nan, 2 / 3, np.nan, np.nan])
    count, *errors = caplog.messages
    assert count == "Of 6 points, no answer: not_finite 4."
    assert [(line.partition(":")[0], line.rpartition(", ")[2]) for line in errors] == [
        ("ValueError", "at x = -1"),
        ("ValueError", "at x = 9"),
        ("ZeroDivisionError", "at x = 1"),
        ("IndexError", "at x = 16"),
    ]


def test_a_function_splits_into_steps():
    def cosine(angle):
        return math.cos(math.radians(angle))

    @sweep.model(outputs=["pull"], steps=[cosine], units={"angle": "degree", "force": "N"})
    def tug(force, cosine):
        return force * cosine

    result = sweep.run(tug, {"angle": [0, 60], "force": ["1 kN", "3 kN"]})
    np.testing.assert_allclose(result["pull"], [[1000, 3000], [500, 1500]])
    assert tug(2.0, 0.5) == 1.0


def test_annotations_give_whole_numbers_truth_values_and_words():
    from typing import Literal

    @sweep.model
    def total(count: int, double: bool = False, sign: Literal["plus", "minus"] = "plus"):
        found = 0
        for step in range(count):
            found += step
        return found * (2 if double else 1) * (1 if sign == "plus" else -1)

    result = sweep.run(total, {"count": [3, 5], "double": [False, True], "sign": ["minus"]})
    np.testing.assert_array_equal(result["total"].sel(sign="minus"), [[-3, -6], [-10, -20]])


def test_a_result_records_what_is_needed_to_run_it_again():
    result = sweep.run(
        "squat", SHIP | {"depth": 14, "speed": ["8 kn", "10 kn"]}, attrs={"title": "Outer bar"}
    )
    assert result.attrs["hydrosweep_version"] == sweep.__version__
    assert (result.attrs["format_version"], result.attrs["title"]) == (1, "Outer bar")
    assert (result["speed"].units, result["speed"].display_units, result["squat"].units) == ("m/s", "kn", "m")
    record = json.loads(result.attrs["inputs"])
    assert record["bank_slope"] == {"units": "1", "default": True, "value": 0.0}
    inputs = {name: entry["value"] if "value" in entry else result[name] for name, entry in record.items()}
    xr.testing.assert_equal(sweep.run(result.attrs["model"], inputs), result)


def test_one_point_as_a_dict():
    assert sweep.evaluate(MIXED, {"a": 9, "b": 0, "c": 16, "d": 0.5}) == {
        "whole": -63.0,
        "ab": 9.0,
        "of_b": 0.0,
        "status": "ok",
        "flags": ["large", "small"],
    }
    with pytest.raises(sweep.InputError, match="several: a"):
        sweep.evaluate(plate, {"a": [1, 2]})


def _copy(x):
    return x


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([Step(_copy, "y", {"x": "xx"})], "takes 'xx', which no input or step gives. Did you mean 'x'"),
        ([Step(_copy, "y"), Step(_copy, "y")], "defines 'y' twice"),
        ([Step(_copy, "y", {"x": "z"}), Step(_copy, "z", {"x": "y"})], "depends on itself"),
        ([Step(_copy, "y", {"w": "x"})], "no parameter 'w'"),
        ([Step(_copy, ["y", "z"])], "must return 2 real numbers"),
    ],
)
def test_a_model_that_is_wired_wrongly_is_refused(steps, message):
    model = Model("wrong", inputs=[Input("x")], outputs=[Output("y")], steps=[])
    with pytest.raises(sweep.InputError, match=message):
        sweep.run(replace(model, steps=steps), {"x": 1})


def test_a_status_that_is_not_declared_is_still_counted():
    model = Model("odd", inputs=[Input("x")], outputs=[Output("x")], steps=[Step(_copy, "status")])
    assert json.loads(sweep.run(model, {"x": [0, 7]}).attrs["tally"])["status"] == {"ok": 1, "status_7": 1}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"statuses": [Code(40, "late", "")]}, "from 1 to 31"),
        ({"statuses": [Code(1, "one", ""), Code(1, "two", "")]}, "both its own"),
        ({"flags": [Code(3, "odd", "")]}, "a power of two"),
        ({"flags": [Code(1, "two words", "")]}, "one word"),
        ({"outputs": [Output("status")]}, "its own 'status'"),
    ],
)
def test_codes_and_names_that_a_result_could_not_hold_are_refused(change, message):
    with pytest.raises(sweep.InputError, match=message):
        replace(MIXED, **change)


def test_defaults_of_a_function():
    @sweep.model(engine="numba")
    def capped(x, *, cap=math.inf, extra=math.nan):
        return min(x, cap) + (0 if math.isnan(extra) else extra)

    assert [sweep.evaluate(capped, {"x": 3} | more)["capped"] for more in ({}, {"cap": 2, "extra": 5})] == [
        3,
        7,
    ]
