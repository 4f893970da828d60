"""Stored numbers become the right values, whether we read the file or xarray does."""

import numpy as np
import pytest
import xarray as xr
from numpy import float32 as f4
from numpy import int8 as i1
from numpy import int16 as i2
from numpy import nan

import sweep
from sweep._errors import InputError
from sweep._files.netcdf.from_xarray import mended
from sweep._files.netcdf.variable import read_variable
from tests.sweep.toys import TANK

pytestmark = pytest.mark.filterwarnings("ignore::xarray.SerializationWarning")

CENTIMETRES = {"scale_factor": 0.01}
CASES = [
    (f4([12.5, -888.8]), {"missing_value": -888.8}, [12.5, nan]),
    (f4([12.5, -888.8]), {"missing_value": "-888.8f"}, [12.5, nan]),
    (np.array([12.5, -888.8]), {"missing_value": f4(-888.8)}, [12.5, nan]),
    (f4([12.5, -88, -77]), {"missing_value": "-88, -77"}, [12.5, nan, nan]),
    (f4([12.5, -88, -77]), {"missing_value": f4([-88, -77]), "_FillValue": f4(-1)}, [12.5, nan, nan]),
    (f4([12.5, -3.4028235e38]), {"missing_value": -3.40282e38}, [12.5, nan]),
    (f4([12.5, 9.96921e36, 1e21]), {"_FillValue": f4(1e20)}, [12.5, nan, nan]),
    (f4([12.5, 555]), {"NoData_Value": 555}, [12.5, nan]),
    (f4([-2.5, 0, 2.5]), {"_FillValue": f4(0)}, [-2.5, nan, 2.5]),
    (i2([12, -888]), {"missing_value": -888.8}, [12, nan]),
    (i2([1250, -32767, -32768]), CENTIMETRES, [12.5, nan, nan]),
    (i2([1250, -32767]), CENTIMETRES | {"_FillValue": i2(0)}, [12.5, -327.67]),
    (i2([1250, -8880, -89]), CENTIMETRES | {"missing_value": -88.8}, [12.5, nan, -0.89]),
    (i2([1250, 5001, -1]), CENTIMETRES | {"valid_range": i2([0, 5000])}, [12.5, nan, nan]),
    (i2([1250, 5001, 5000]), CENTIMETRES | {"valid_range": f4([0, 50])}, [12.5, nan, 50]),
    (i2([1250, 30001]), CENTIMETRES | {"valid_range": [0.0, 30000.0]}, [12.5, nan]),
    (i2([-1250, -5001]), {"scale_factor": -0.01, "valid_max": 50.0}, [12.5, nan]),
    (f4([12.1, 12.2]), {"valid_max": 12.1}, [12.1, nan]),
    (f4([12.5, 60, -1]), {"valid_range": "0, 50"}, [12.5, nan, nan]),
    (i2([12, 13]), {"valid_max": 12.5}, [12, nan]),
    (i1([125, -56, -1]), {"_Unsigned": "true", "_FillValue": i1(-1), "scale_factor": 0.1}, [12.5, 20, nan]),
    (i1([125, -127]), {"_Unsigned": "TRUE"}, [125, 129]),
    (i1([125, -56, -1]), {"valid_range": i2([0, 250]), "scale_factor": 0.1}, [12.5, 20, nan]),
    (i1([125, -56, -1]), {"valid_range": i1([0, -2])}, [125, 200, nan]),
    (i2([1250, -25536, -1]), {"_Unsigned": "true", "missing_value": 65535}, [1250, 40000, nan]),
    (np.uint8([12, 255]), {}, [12, nan]),
    (np.uint8([12, 255]), {"valid_range": np.uint8([0, 255])}, [12, 255]),
    (np.uint8([12, 254]), {"_Unsigned": "false"}, [12, -2]),
]
XARRAY_CANNOT = [
    (f4([-0.7, 0.3, 1.6]), {"scale_factor": np.int32(1)}, [-0.7, 0.3, 1.6]),
    (i2([1000, -3]), {"scale_factor": i2(100)}, [100_000, -300]),
    (i2([250, -3]), {"scale_factor": "0.01", "add_offset": "10"}, [12.5, 9.97]),
]
WHOLE_NUMBERS = (f4([-0.7, 0.3, 1.6]), {"scale_factor": 1, "add_offset": 0}, [-0.7, 0.3, 1.6])


@pytest.mark.parametrize(("stored", "attrs", "expected"), [*CASES, *XARRAY_CANNOT, WHOLE_NUMBERS])
def test_a_variable_is_unpacked(write, stored, attrs, expected):
    spec = write(level=("x", stored, attrs))
    np.testing.assert_allclose(read_variable(spec).values, expected, rtol=1e-7)
    with xr.open_dataarray(spec["file"], decode_cf=False) as raw:
        np.testing.assert_allclose(mended(raw, "level").values, expected, rtol=1e-7)


@pytest.mark.parametrize(("stored", "attrs", "expected"), [*CASES, WHOLE_NUMBERS])
def test_what_xarray_has_unpacked_is_finished(write, stored, attrs, expected):
    with xr.open_dataarray(write(level=("x", stored, attrs))["file"]) as opened:
        lazy = mended(opened, "level")
        assert not lazy.variable._in_memory
        for found in (lazy, mended(opened.chunk(1), "level"), mended(opened.load(), "level")):
            np.testing.assert_allclose(found.values, expected, rtol=1e-7)


@pytest.mark.parametrize(("stored", "attrs", "_"), XARRAY_CANNOT)
def test_what_xarray_unpacks_wrongly_is_refused(write, stored, attrs, _):
    spec = write(level=("x", stored, attrs))
    with xr.open_dataarray(spec["file"]) as opened, pytest.raises(InputError, match="xarray cannot unpack"):
        mended(opened, "level")


@pytest.mark.parametrize(
    ("attrs", "message"),
    [
        ({"scale_factor": "cm"}, "scale_factor is 'cm'"),
        ({"scale_factor": "0,01"}, "scale_factor is '0,01'"),
        ({"scale_factor": 0.0}, "scale_factor is 0"),
        ({"add_offset": [1.0, 2.0]}, "must be one number"),
        ({"add_offset": nan}, "add_offset is nan"),
        ({"missing_value": "-888,8"}, "missing_value is '-888,8'"),
        ({"missing_value": "land"}, "missing_value is 'land'"),
        ({"valid_range": 50.0}, "must be two numbers"),
        ({"valid_min": 5.0, "valid_max": 1.0}, "is empty"),
        ({"_Unsigned": "perhaps"}, "true or false"),
    ],
)
def test_an_attribute_that_cannot_be_applied_is_refused(write, attrs, message):
    with pytest.raises(InputError, match=f"variable 'level'.*{message}"):
        read_variable(write(level=("x", i2([1, 2]), attrs)))


def test_a_code_may_be_stated_for_the_whole_file_or_by_the_user(write, caplog):
    level = ("x", f4([12, 13, -9999]), {"units": "m"})
    assert np.isnan(read_variable(write(attrs={"missing_value": -9999}, level=level))[2])
    assert np.isnan(read_variable(write(level=level) | {"missing": -9999})[2])
    assert not caplog.text
    read_variable(write(level=level) | {"factor": -1})
    assert "add missing = -9999" in caplog.text
    mended(xr.DataArray([12, 13, 999.9]), "level")
    assert "level holds 999.9" in caplog.text


def test_a_large_classic_file_is_read_to_its_last_value(write):
    values = np.arange(1_200_001, dtype=np.int32)
    found = read_variable(write("NETCDF3_CLASSIC", level=("x", values, {}), tail=("", i1(3), {})))
    assert found[-2:].values.tolist() == [1_199_999, 1_200_000]


def test_a_result_records_a_lazy_input_as_the_model_received_it(write):
    spec = write(depth=("x", f4([-1250, 9.96921e36]), {"units": "cm"}))
    with xr.open_dataarray(spec["file"]) as opened:
        for given in (spec | {"factor": -1}, (-opened.chunk()).assign_attrs(units="cm")):
            result = sweep.run(TANK, {"depth": given, "draft": 0})
            np.testing.assert_array_equal([result["depth"], result["room"]], [[12.5, nan]] * 2)


def test_packed_coordinates_are_unpacked_and_plain_ones_keep_their_type(write):
    x, y = ("x", i2([5, 15]), {"scale_factor": "0.1"}), ("y", i2([7]), {})
    found = read_variable(write(level=("y x", [[1.0, 2]], {}), x=x, y=y))
    assert (found.x.values.tolist(), found.y.dtype) == ([0.5, 1.5], i2)


@pytest.mark.parametrize("format", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("records", [None, "time"])
@pytest.mark.parametrize("others", [{}, {"flag": ("time", i1([1, 2, 3]), {"note": "odd"})}])
def test_a_classic_file_that_lacks_even_one_value_is_refused(write, format, records, others):
    level = ("time x", np.full((3, 3), 0x0707, i2), {})
    spec = write(format, records, {"history": "long " * 2000}, **others, level=level) | {"variable": "level"}
    assert read_variable(spec).sum() == 9 * 0x0707
    whole = spec["file"].read_bytes()
    last = whole.rindex(b"\x07")
    spec["file"].write_bytes(whole[: last + 1])
    assert read_variable(spec).sum() == 9 * 0x0707
    spec["file"].write_bytes(whole[:last])
    with xr.open_dataset(spec["file"]) as opened, pytest.raises(InputError, match="cut short"):
        mended(opened.level, "level")
    for length in (last, 100):
        spec["file"].write_bytes(whole[:length])
        with pytest.raises(InputError, match="cut short"):
            read_variable(spec)
