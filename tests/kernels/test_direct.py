"""A direct call takes what a ufunc takes, from Python and from numba code."""

import inspect
import math
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numba
import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr
from hypothesis import given
from hypothesis.extra.numpy import mutually_broadcastable_shapes

import sweep
from kernels._direct import direct
from kernels._direct._machine_code import TILE
from kernels._jit import or_else
from kernels.squat import barrass


class Load(NamedTuple):
    force: float
    count: int
    heavy: bool


class Barge(NamedTuple):
    length: float
    beam: float = 10.0


class Shares(NamedTuple):
    total: float
    each: np.ndarray


@direct
def load(area: float, speed: float, density: float = 1025.0, drag: float | None = None) -> Load:
    force = 0.5 * density * or_else(drag, 2.0) * area * speed**2
    return Load(force, int(area), force > 1e4)


def by_numpy(area, speed, density=1025.0, drag=2.0):
    return 0.5 * density * drag * area * speed**2


@direct(dim="hold")
def shares(barge: Barge, holds: np.ndarray, extra: np.ndarray | None = None) -> Shares:
    each = np.empty(len(holds))
    for row in range(len(holds)):
        each[row] = barge.length * barge.beam * holds[row, 1]
    if extra is None:
        return Shares(each.sum(), each)
    return Shares(each.sum() + extra[0], each)


@direct
def inverse(x: float) -> float:
    if x == 13:
        raise ValueError
    return x**-1


HOLDS = np.array([[9, 0.25], [9, 0.75]])


@pytest.mark.parametrize("two", [2, 2.0, np.float64(2), np.float32(2), np.uint8(2), np.array(2)], ids=repr)
def test_any_kind_of_number_gives_python_numbers(two):
    found = load(3, speed=two)
    assert found == Load(12300.0, 3, True)
    assert [type(found), *map(type, found)] == [Load, float, int, bool]


def test_keywords_and_defaults_are_pythons():
    assert load(speed=2, area=3, drag=1).force == by_numpy(3, 2, drag=1)
    assert load(3, 2, 1000, None).force == by_numpy(3, 2, 1000)
    assert str(inspect.signature(load)).startswith(
        "(area: float, speed: float, density: float = 1025.0, drag"
    )
    with pytest.raises(TypeError, match=r"load\(\) got an unexpected keyword argument 'sped'"):
        load(3, sped=2)
    assert pickle.loads(pickle.dumps(load)) is load


def test_a_gap_in_an_optional_argument_is_not_its_default():
    assert math.isnan(load(3, 2, drag=math.nan).force)
    assert np.isnan(load(3, 2, drag=[1, math.nan]).force).tolist() == [False, True]


@given(mutually_broadcastable_shapes(num_shapes=3, min_side=0, max_side=4, max_dims=3))
def test_arrays_broadcast(shapes):
    area, speed, drag = (np.arange(math.prod(shape)).reshape(shape) + 1 for shape in shapes.input_shapes)
    found = load(area, speed, drag=drag)
    assert [np.shape(part) for part in found] == [shapes.result_shape] * 3
    assert [np.asarray(part).dtype for part in found] == [float, int, bool]
    np.testing.assert_array_equal(found.force, by_numpy(area, speed, drag=drag))


def test_arrays_of_many_tiles_in_any_layout():
    area = np.arange(3.0 * (TILE + 5)).reshape(-1, 3)
    for each in (area, area.T, area[::-2], area.astype(">f8"), area.astype("f4"), np.asfortranarray(area)):
        speed = np.arange(each.shape[1])
        np.testing.assert_array_equal(load(each, speed).force, by_numpy(each.astype(float), speed))


def test_data_arrays_broadcast_by_name_and_keep_their_coordinates():
    area = xr.DataArray([1, 2, 3], {"ship": ["a", "b", "c"]}, name="area", attrs={"units": "m^2"})
    speed = xr.DataArray([1.0, 2.0], {"speed": ("speed", [1.0, 2.0], {"units": "m/s"})})
    drag = xr.DataArray([3.0, 2.0], {"ship": ["c", "b"]})
    found = load(area, speed, drag=drag)
    xr.testing.assert_equal(found.force, by_numpy(area, speed, drag=drag).sortby("ship"))
    assert (found.force.name, found.force.attrs, found.force.speed.units) == ("force", {}, "m/s")
    assert (area.name, area.attrs) == ("area", {"units": "m^2"})
    lazy = load(area.chunk(ship=2), speed)
    assert lazy.heavy.chunks
    xr.testing.assert_identical(pickle.loads(pickle.dumps(lazy.heavy)).compute(), load(area, speed).heavy)
    xr.testing.assert_equal(inverse(area[1]), 1 / area[1])
    xr.testing.assert_equal(inverse(area.to_dataset()), 1 / area.to_dataset())


def test_series_align_and_masks_spread():
    area, speed = pd.Series({"a": 1.0, "b": 2.0}), pd.Series({"b": 3.0, "a": 4.0})
    assert load(area, speed).force.to_dict() == by_numpy(area, speed).to_dict()
    survey = np.ma.array([1, -999, 3], mask=[False, True, False])
    assert load(survey, [[1], [2]]).force.tolist() == [[1025, None, 3075], [4100, None, 12300]]
    assert load(np.ma.masked, 1).force.mask
    assert shares(Barge(survey), HOLDS).each.mask.tolist() == [[False] * 2, [True] * 2, [False] * 2]


def test_the_fields_of_a_named_tuple_broadcast_and_a_table_is_passed_whole():
    assert shares(Barge(8), HOLDS).each.tolist() == [20, 60]
    assert shares(Barge(8), [[0, 1]], extra=[5]).total == 85
    lengths = np.arange(TILE + 3.0)
    found = shares(Barge(lengths, [[1], [2]]), HOLDS)
    np.testing.assert_array_equal(found.each, np.outer([1, 2], lengths)[..., None] * HOLDS[:, 1])
    assert shares(Barge(xr.DataArray([1, 2, 3], dims="barge")), HOLDS).each.sizes == {"barge": 3, "hold": 2}


def test_arrays_of_unequal_lengths_in_a_result_are_padded():
    @direct
    def ones(count: int) -> Shares:
        return Shares(count, np.ones(int(count)))

    found = ones([1] * TILE + [3, 0]).each
    np.testing.assert_array_equal(found[-3:], [[1, np.nan, np.nan], [1, 1, 1], [np.nan] * 3])
    assert ones(2).each.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("speed", "error", "message"),
    [
        ("8 kn", TypeError, "speed as real numbers, but it is '8 kn'"),
        (None, TypeError, "speed as real numbers, but it is None"),
        ([1, None], TypeError, "an array of object"),
        (2j, TypeError, "speed as real numbers"),
        (np.array([1, 2], "m8[s]"), TypeError, "timedelta"),
        ([1, 2, 3], ValueError, r"area \(2,\), speed \(3,\)"),
    ],
)
def test_a_bad_argument_is_named(speed, error, message):
    with pytest.raises(error, match=message):
        load([1, 2], speed)


def test_a_table_of_the_wrong_form_is_named():
    with pytest.raises(TypeError, match="cannot take a 1-D holds"):
        shares(Barge(8), [1, 2])
    with pytest.raises(TypeError, match="holds as an array"):
        shares(Barge(8), pd.DataFrame(HOLDS))


def test_a_quantity_is_refused_rather_than_stripped_of_its_unit():
    with pytest.raises(TypeError, match="speed as plain numbers in SI"):
        load(1, pint.UnitRegistry(None).Quantity(np.array([8.0]), ""))


def test_errors_are_raised():
    with pytest.raises(OverflowError):
        load(10**400, 1)
    for x in (13, [1, 13]):
        with pytest.raises(RuntimeError, match="inverse"):
            inverse(x)


def test_a_call_leaks_nothing():
    area = 1234.5
    load(area, 2)
    before = sys.getrefcount(area), sys.getallocatedblocks()
    for _ in range(5000):
        load(area, 2)
    assert sys.getrefcount(area) == before[0]
    assert sys.getallocatedblocks() < before[1] + 500


def test_threads_do_not_disturb_each_other():
    speeds = np.random.default_rng(0).random((8, 5 * TILE))
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda speed: load(2, speed).force, speeds))
    np.testing.assert_array_equal(found, by_numpy(2, speeds))


def test_numba_code_and_models_call_it_and_whole_numbers_arrive_as_floats():
    @numba.njit
    def caller(two, formula):
        return load(3, two, drag=1).force, formula(two), shares(Barge(two, 3), HOLDS).total

    assert caller(2, inverse) == (6150, 0.5, 6)

    @sweep.model(engine="numba")
    def sinkage(speed):
        return barrass(230, 32, 11, 0.65, 14, speed, width=200)

    found = sweep.run(sinkage, {"speed": [4, 5, 20]}).sinkage
    np.testing.assert_allclose(found, barrass(230, 32, 11, 0.65, 14, found.speed, width=200), 1e-12)


def test_an_annotation_that_cannot_be_passed_is_refused_when_the_call_is_defined():
    def named(name: str) -> float:
        return 0.0

    with pytest.raises(TypeError, match="cannot take name"):
        direct(named)
