from decimal import Decimal

import netCDF4
import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import sweep
from tests.sweep.toys import BEAM, SHIP, TANK, plate

KNOT = 1852 / 3600
CASE = SHIP | {"depth": 14, "speed": 5}


def axis(value):
    return sweep.run(plate, {"a": value})["a"].values.tolist()


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ([3, 1.5], [3, 1.5]),
        ((1, "2 km"), [1, 2000]),
        (range(3), [0, 1, 2]),
        (np.array([1, 2], np.int8), [1, 2]),
        (np.array(["1 ft", "20 cm"]), [0.3048, 0.2]),
        (pd.Series([4.0, 5.0], index=[7, 8]), [4, 5]),
        ([Decimal("0.1")], [0.1]),
        ({"start": 0, "stop": 0.5, "num": 6}, [0, 0.1, 0.2, 0.3, 0.4, 0.5]),
        ({"start": 0.1, "stop": 0.75, "step": 0.2}, [0.1, 0.3, 0.5, 0.7]),
        ({"start": 0.3, "stop": 0, "step": -0.1}, [0.3, 0.2, 0.1, 0]),
        ({"start": 0, "stop": "30 cm", "step": "10 cm"}, [0, 0.1, 0.2, 0.3]),
        ({"start": "50 cm", "stop": "1 m", "num": 3}, [0.5, 0.75, 1]),
        ({"start": 1e-3, "stop": 10, "num": 5, "scale": "log"}, [0.001, 0.01, 0.1, 1, 10]),
        ({"start": 2, "stop": 9, "num": 1}, [2]),
        ({"values": [1, 2], "units": "km"}, [1000, 2000]),
        (xr.DataArray([1, 2], dims="a", attrs={"units": "km"}), [1000, 2000]),
    ],
)
def test_forms_of_an_axis(value, expected):
    assert axis(value) == expected


def test_a_step_that_no_decimal_holds_still_reaches_the_end():
    assert axis({"start": 0, "stop": 2, "step": 2 / 3}) == pytest.approx([0, 2 / 3, 4 / 3, 2], abs=1e-15)


@given(st.integers(-9999, 9999), st.integers(1, 999), st.integers(1, 40), st.integers(2, 5))
def test_ranges_give_typed_decimals_and_refine_exactly(start, step, steps, finer):
    typed = [float(Decimal(start + step * place) / 100) for place in range(steps + 1)]
    ends = {"start": typed[0], "stop": typed[-1]}
    assert axis(ends | {"step": step / 100}) == typed
    assert axis(ends | {"num": steps * finer + 1})[::finer] == typed


def test_quantities_from_pint():
    units = pint.UnitRegistry()
    result = sweep.run("squat", CASE | {"depth": 45 * units.ft, "speed": [8, 10] * units.knot})
    expected = sweep.run("squat", CASE | {"depth": 45 * 0.3048, "speed": [8 * KNOT, 10 * KNOT]})
    xr.testing.assert_allclose(result, expected, rtol=1e-14)
    assert sweep.to_si(2 * units.tonne, "N") == pytest.approx(2000 * 9.80665)


def test_inputs_that_share_a_dimension_move_together():
    inputs = {"a": {"values": [1, 2, 3], "dim": "ship"}, "b": xr.DataArray([4, 5, 6], {"ship": list("xyz")})}
    assert sweep.run(plate, inputs)["area"].to_series().to_dict() == {"x": 4, "y": 10, "z": 18}


@pytest.mark.parametrize("lazy", [False, True])
def test_a_survey_keeps_its_coordinates_and_its_gaps_get_a_status(lazy):
    depths = [[1000, np.nan], [3000, 2000]]
    survey = xr.DataArray(depths, {"y": [5, 6], "x": [7, 8]}, attrs={"units": "cm"})
    survey = survey.assign_coords(berth=("x", ["A", "B"]))
    result = sweep.run(TANK, {"depth": survey.chunk(1) if lazy else survey, "count": [1, 2]}, chunk=3)
    np.testing.assert_array_equal(result["room"].sel(count=2), [[10, np.nan], [30, 20]])
    np.testing.assert_array_equal(result["status"].sel(count=1), [[0, 32], [0, 0]])
    np.testing.assert_array_equal(result["depth"], [[10, np.nan], [30, 20]])
    assert result["berth"].values.tolist() == ["A", "B"]


@pytest.mark.parametrize("prepare", [lambda depth: depth, xr.DataArray.load, xr.DataArray.chunk])
@pytest.mark.parametrize(
    ("kind", "fill", "attrs"),
    [
        ("f4", None, {}),  # netCDF's own fill value, which xarray takes for data
        ("f8", None, {}),
        ("f4", 9999, {}),
        ("f8", None, {"missing_value": 9999.0}),
        ("i2", 9999, {"scale_factor": 0.5, "add_offset": 100.0}),
    ],
)
def test_an_undecoded_gap_is_not_taken_for_deep_water(tmp_path, prepare, kind, fill, attrs):
    with netCDF4.Dataset(tmp_path / "survey.nc", "w") as file:
        file.createDimension("x", 3)
        stored = file.createVariable("depth", kind, "x", fill_value=fill)
        stored.setncatts({"units": "cm", **attrs})
        stored[:] = np.ma.array([1000, 0, 1250], mask=[False, True, False])
    with xr.open_dataset(tmp_path / "survey.nc", mask_and_scale=False) as survey:
        given = prepare(survey["depth"])
        kept = dict(given.attrs)
        result = sweep.run(TANK, {"depth": given, "draft": 0})
        assert given.attrs == kept
    np.testing.assert_array_equal(result["room"], [10, np.nan, 12.5])
    assert result["status"].values.tolist() == [0, 32, 0]


def test_a_valid_range_that_is_not_applied_is_named(caplog):
    sweep.run(TANK, {"depth": xr.DataArray([4.0, 9999.0], dims="x", attrs={"valid_max": 50})})
    assert "valid_max is not applied" in caplog.text


def test_a_lazy_value_out_of_bounds_gets_a_status():
    result = sweep.run(TANK, {"depth": xr.DataArray([4.0, -1.0], dims="x").chunk(1)})
    assert result["status"].values.tolist() == [0, 34]


def test_choices_truth_values_and_derived_defaults():
    result = sweep.run(TANK, {"shape": ["Round", "box"], "loaded": [False, "yes"], "depth": 8})
    assert result["shape"].values.tolist() == ["round", "box"]
    np.testing.assert_array_equal(result["room"], [[8, 80], [4, 40]])
    assert (result["draft"] == 4).all()


def test_empty_cells_of_cases_take_each_kind_of_default():
    cases = pd.DataFrame(
        {"ship": list("ab"), "depth": [8, 10], "draft": [1, None], "count": [None, 3], "extra": [0.5, None]}
    )
    result = sweep.run(TANK, {"loaded": [False, True]}, cases=cases)
    np.testing.assert_array_equal(result["room"], [[7.5, 70.5], [15, 150]])
    assert result["room"].dims == ("case", "loaded")
    assert not result["status"].any()


def test_each_field_of_a_record_is_an_input():
    loads = [{"name": "fore peak", "force": ["1 kN", "2 kN"]}, {"name": "aft", "force": 10, "x": 5}]
    result = sweep.run(BEAM, {"loads": loads, "aft_x": [-1, -2]})
    assert result["moment"].dims == ("fore_peak_force", "aft_x")
    np.testing.assert_array_equal(result["moment"], [[990, 980], [1990, 1980]])


def test_a_result_does_not_change_with_the_users_array():
    values = np.array([1.0, 2.0])
    result = sweep.run(plate, {"a": values})
    values[0] = 7
    assert result["a"].values.tolist() == [1, 2]


def over(dim, values, **coords):
    return xr.DataArray(values, coords, dims=dim)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"drafts": 3}, "no input 'drafts'. Did you mean 'draft'"),
        ({"speed": "8 m"}, "speed: in '8 m', the unit 'm' is a length"),
        ({"speed": None}, "The input 'speed' .* is missing"),
        ({"speed": float("nan")}, "speed: NaN is not a number"),
        ({"speed": [1, float("nan")]}, "speed: NaN"),
        ({"speed": np.ma.array([1, 2], mask=[0, 1])}, "speed: NaN"),
        ({"speed": float("inf")}, "speed: inf m/s is not finite"),
        ({"speed": 10**400}, "too large"),
        ({"speed": []}, "speed: the axis is empty"),
        ({"speed": True}, "speed: True is not a number"),
        ({"speed": 1j}, "speed: 1j is not a number"),
        ({"speed": {1, 2}}, "a set has no order"),
        ({"speed": "fast"}, "speed: 'fast' is not a number"),
        ({"speed": np.ones((2, 2))}, "xarray.DataArray"),
        ({"speed": [[1, 2], [3]]}, "one flat list"),
        ({"length": "-30 ft"}, "length: -30 ft is not possible. Give a value that is above 0 m"),
        ({"block_coefficient": [0.5, 1.2]}, "1.2 is not possible.*above 0 and at most 1"),
        ({"depth": over("x", [12, -3])}, r"depth\[x=1\]: -3 m"),
        ({"depth": over("x", np.linspace(20, 0, 300_001))}, r"depth\[x=300000\]: 0 m"),
        ({"depth": np.append(np.ones(300_000), np.nan)}, "depth: NaN"),
        ({"speed": {"start": 1, "stop": 2}}, "either num or step"),
        ({"speed": {"start": 1, "stop": 2, "num": 0}}, "empty"),
        ({"speed": {"start": 1, "stop": 2, "num": 2.5}}, "not a whole number"),
        ({"speed": {"start": 1, "stop": 2, "step": -1}}, "empty"),
        ({"speed": {"start": 1, "stop": 2, "step": 1e-15}}, "too many for one axis"),
        ({"speed": {"start": 0, "stop": 2, "num": 3, "scale": "log"}}, "log range"),
        ({"speed": {"start": 1, "stpo": 2, "num": 3}}, "Did you mean 'stop'"),
        ({"speed": {"dist": "uniform", "low": 1, "high": 2}}, "sample and sensitivity"),
        ({"speed": over("t", [1, 2]), "depth": over("t", [12, 13, 14])}, "along 't'"),
        (
            {"speed": over("t", [1, 2], t=[0, 1]), "depth": over("t", [12, 13], t=[1, 0])},
            "different coordinates",
        ),
        ({"speed": over("depth", [1, 2], depth=[13, 12]), "depth": [12, 13]}, "different coordinates"),
        ({"speed": over("depth", [1, 2])}, "dimension 'depth' has the name of an input"),
        ({"speed": over("squat", [1, 2])}, "dimension 'squat' has the name of an output"),
        ({name: np.linspace(1, 2, 3000) for name in ("speed", "depth", "beam", "draft")}, "of memory.*out="),
        ({name: np.linspace(0.5, 1, 3000) for name in CASE}, "too large for any machine"),
    ],
)
def test_a_wrong_input_is_refused_by_name(change, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.run("squat", CASE | change)


@pytest.mark.parametrize(
    ("model", "inputs", "options", "message"),
    [
        ("sqaut", CASE, {}, "Did you mean 'squat'"),
        (3, {}, {}, "is not a model"),
        ("squat", [1], {}, "Give a dict"),
        ("squat", CASE, {"outputs": ["clearence"]}, "Did you mean 'clearance'"),
        ("squat", CASE, {"outputs": []}, "outputs is empty"),
        ("squat", CASE, {"thread": 2}, "Did you mean 'threads'"),
        ("squat", CASE, {"width": 200}, "Put it in `inputs`"),
        ("squat", CASE, {"threads": 0}, "threads = 0"),
        ("squat", CASE, {"chunk": 0}, "chunk = 0"),
        ("squat", CASE, {"extend": True}, "out="),
        ("squat", CASE, {"attrs": {"model": "x"}}, "records 'model' itself"),
        (TANK, {"depth": 5, "shape": "rond"}, {}, "Did you mean 'round'"),
        (TANK, {"depth": 5, "count": [1, 1.5]}, {}, "count: 1.5 .* a whole number"),
        (TANK, {"depth": 5, "loaded": 2}, {}, "neither true nor false"),
        (TANK, {"depth": [9, 5], "draft": [1, 6]}, {}, "draft = 6 m, depth = 5 m. The draft must fit"),
        (TANK, {"depth": 5}, {"cases": pd.DataFrame({"depth": [1]})}, "both an input and a column"),
        (TANK, {}, {"cases": pd.DataFrame({"depth": [1, -2]})}, "depth.*-2 m is not possible"),
        (BEAM, {}, {}, "'loads' is missing"),
        (BEAM, {"loads": [{"name": "a", "force": 1}] * 2}, {}, "two records are named 'a'"),
        (BEAM, {"loads": [{"name": "own", "force": 1}]}, {}, "a second 'own_x'"),
        (BEAM, {"loads": [{"name": "a", "forse": 1}]}, {}, "Did you mean 'force'"),
        (BEAM, {"loads": [{"name": "a"}]}, {}, "'a_force' .*is missing"),
    ],
)
def test_a_wrong_call_is_refused_by_name(model, inputs, options, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.run(model, inputs, **options)
