import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import netCDF4
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from sweep._errors import InputError, RunError
from sweep._files.netcdf import arrays
from sweep._files.netcdf.variable import read_variable
from tests.sweep.memory import traced

DEPTH = np.array([[12.0, 13.5, np.nan, 11.0], [14.25, 15.0, 16.0, 10.0], [9.0, 8.0, 7.0, 6.5]])
TIMES = np.array(["2025-06-01T00", "2025-06-01T06"], "datetime64[ns]")


def survey(units="m", x=(0.0, 10, 20, 30)):
    return xr.Dataset(
        {"depth": (("y", "x"), DEPTH, {"units": units} if units else {})},
        {"y": [5, 0, -5], "x": ("x", list(x), {"units": "m"}), "lat": (("y", "x"), DEPTH / 100 + 60)},
    )


@pytest.fixture
def save(tmp_path):
    def save(dataset, name="survey.nc", **options):
        dataset.to_netcdf(tmp_path / name, engine="netcdf4", **options)
        return {"file": str(tmp_path / name)}

    return save


@pytest.fixture
def tide(save):
    return save(xr.Dataset({"h": ("time", [50.0, 250], {"units": "cm"})}, {"time": TIMES}), "tide.nc")


@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF4_CLASSIC", "NETCDF3_CLASSIC", "NETCDF3_64BIT"])
@pytest.mark.parametrize(
    "encoding",
    [
        {},
        {"_FillValue": -999.0},
        {"_FillValue": None, "missing_value": -999.0, "dtype": "float32"},
        {"dtype": "int16", "scale_factor": 0.25, "add_offset": 10.0, "_FillValue": -1000},
    ],
)
def test_a_variable_comes_with_its_coordinates_unit_and_gaps(save, format, encoding):
    found = read_variable(save(survey("ft"), format=format, encoding={"depth": encoding}))
    xr.testing.assert_equal(found, survey().depth)
    assert (found.attrs["units"], found.x.attrs["units"], found.dtype) == ("ft", "m", np.float64)


def test_unwritten_and_invalid_cells_are_missing(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("x", 4)
        file.createVariable("x", "f8", "x")[:] = [1, 2, 3, 4]
        depth = file.createGroup("bed").createVariable("Depth", "f4", "x")
        depth.setncatts({"units": "Meters", "valid_range": np.array([0, 100], "f4")})
        depth[:3] = [12, 9999, -1]
    for more in ({}, {"variable": "bed/depth"}):
        found = read_variable({"file": tmp_path / "a.nc", **more})
        np.testing.assert_equal(found.values, [12, np.nan, np.nan, np.nan])
        assert found.x.values.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_words_and_times_label_dimensions(save, format):
    data = xr.Dataset({"h": (("gauge", "time"), [[1.0, 2], [3, 4]])}, {"gauge": ["Бар", "B"], "time": TIMES})
    spec = save(data, format=format)
    xr.testing.assert_equal(read_variable(spec), data.h)
    assert read_variable(spec | {"select": {"gauge": "Бар", "time": "2025-06-01 06:00"}}).item() == 2


@pytest.mark.parametrize(
    ("attrs", "expected"),
    [
        ({"units": "hours since 2025-06-01 03:00 +03:00"}, TIMES),
        ({"units": "hours"}, [0, 6]),
        ({"units": "tides since Monday"}, [0, 6]),
        (
            {"units": "days since 2025-02-24", "calendar": "360_day"},
            ["2025-02-24 00:00:00", "2025-02-30 00:00:00"],
        ),
    ],
)
def test_times(save, attrs, expected):
    found = read_variable(save(xr.Dataset({"h": ("time", [1.0, 2])}, {"time": ("time", [0, 6], attrs)})))
    np.testing.assert_array_equal(found.time.values, expected)


@pytest.mark.parametrize(
    ("select", "where"),
    [
        ({"x": 10}, {"x": 1}),
        ({"x": "0.019 km"}, {"x": 2}),
        ({"x": [0, 30], "y": 0}, {"x": [0, 3], "y": 1}),
        ({"y": {"start": -5, "stop": 0}}, {"y": [1, 2]}),
        ({"x": {"start": "10 m"}}, {"x": [1, 2, 3]}),
        ({"x": [10]}, {"x": [1]}),
    ],
)
def test_select(save, select, where):
    expected = survey().depth.isel(where, drop=True)
    xr.testing.assert_equal(read_variable(save(survey()) | {"select": select}), expected)


def test_units_that_are_missing_or_overruled_are_reported(save, caplog):
    assert read_variable(save(survey(None))).attrs["units"] == ""
    assert "states no unit" in caplog.text
    assert read_variable(save(survey("m below CD")) | {"units": "m"}).attrs["units"] == "m"
    assert "stated to be in 'm below CD'" in caplog.text


def test_a_sum_crosses_dimensions_and_converts_units(save, tide):
    bed = save(-survey().assign_attrs()) | {"factor": -1, "units": "m"}
    total = read_variable({"sum": [bed, tide | {"rename": {"time": "t"}}, "-1 ft", 0.25]})
    assert (total.dims, total.attrs["units"]) == (("y", "x", "t"), "m")
    expected = DEPTH[..., None] + [0.5, 2.5] - 0.3048 + 0.25
    np.testing.assert_allclose(pickle.loads(pickle.dumps(total)).values, expected, rtol=1e-15)
    np.testing.assert_allclose(total[1, [0, 3], ::-1].values, expected[1, [0, 3], ::-1], rtol=1e-15)
    np.testing.assert_array_equal(total.t, TIMES)
    assert total.encoding["sources"] == (bed["file"], tide["file"])


def test_a_sum_matches_dimensions_by_name(save):
    total = read_variable({"sum": [save(survey()), save(survey().transpose().drop_vars("lat"), "other.nc")]})
    np.testing.assert_equal(total.values, 2 * DEPTH)


def test_faults_name_the_remedy(save, tide, tmp_path):
    good = save(survey())
    (tmp_path / "text.nc").write_text("x,depth\n1,2\n")
    big = xr.Dataset({"depth": ("x", np.ones(1000))})
    for format in ("NETCDF3_CLASSIC", "NETCDF4"):
        with open(save(big, f"{format}.nc", format=format)["file"], "r+b") as file:
            file.truncate(6000)
    nested = good
    for _ in range(20):
        nested = {"sum": [nested]}
    for spec, message in [
        ({"file": tmp_path / "survy.nc"}, r"Did you mean 'survey\.nc'"),
        ({"file": tmp_path / "text.nc"}, "not a netCDF file"),
        ({"file": tmp_path / "NETCDF3_CLASSIC.nc"}, "cut short"),
        ({"file": tmp_path / "NETCDF4.nc"}, "that it is whole"),
        ({"file": 3}, "must be the path"),
        (good | {"varable": "depth"}, "Did you mean 'variable'"),
        (good | {"variable": "dept"}, "Did you mean 'depth'"),
        (save(survey().assign(error=survey().depth), "two.nc"), "Choose from: depth, error"),
        (save(xr.Dataset({"a": ("x", ["p"])}), "words.nc") | {"variable": "a"}, "does not hold numbers"),
        (save(survey("m below CD"), "unit.nc"), "unit.nc, variable 'depth'.*add units"),
        (good | {"units": 1}, "not text"),
        (good | {"factor": "up"}, "not a number"),
        (good | {"select": {"z": 1}}, "not a coordinate"),
        (good | {"select": {"x": 31}}, "off the axis"),
        (good | {"select": {"x": {"start": 1, "stop": 2}}}, "leaves no point"),
        (good | {"select": 3}, "not a table"),
        (good | {"rename": {"x": "y"}}, "same name"),
        (good | {"rename": {"xx": "a"}}, "Did you mean 'x'"),
        ({"sum": good}, "must be a list"),
        ({"sum": [good], "units": "m"}, "beside 'sum'"),
        ({"sum": [good, True]}, "not a term"),
        ({"sum": [good, "2 kn"]}, "term 2.*a speed, not a length"),
        ({"sum": [tide, 0.5]}, "term 2: it has no unit, while the sum is in cm"),
        ({"sum": [good, save(survey(x=(0, 10, 20, 31)), "shifted.nc")]}, "its 'x' differs"),
        (nested, "nested more than 16"),
    ]:
        with pytest.raises(InputError, match=message):
            read_variable(spec)


def test_a_vast_variable_is_read_only_where_it_is_wanted(tmp_path, tide):
    with netCDF4.Dataset(tmp_path / "vast.nc", "w") as file:
        for dim in "yx":
            file.createDimension(dim, 100_000)
        depth = file.createVariable("depth", "f8", ("y", "x"), chunksizes=(100, 100), zlib=True)
        depth.units = "m"
        depth[70_000, 5:7] = [12, 13]
    with traced() as memory:
        total = read_variable({"sum": [{"file": tmp_path / "vast.nc"}, tide]})
        np.testing.assert_equal(total[70_000, 4:7, 1].values, [np.nan, 14.5, 15.5])
    assert memory.peak < 2**24
    assert len(pickle.dumps(total)) < 10_000


@pytest.mark.parametrize("compressed", [False, True])
def test_any_pieces_agree_with_numpy(save, monkeypatch, compressed):
    monkeypatch.setattr(arrays, "SMALL", 0)
    values = np.arange(77.0).reshape(7, 11)
    encoding = {"a": {"zlib": compressed, "chunksizes": (3, 4)}}
    found = read_variable(save(xr.Dataset({"a": (("y", "x"), values)}), encoding=encoding))

    @given(st.slices(7) | st.integers(-7, 6), st.slices(11) | st.lists(st.integers(0, 10), min_size=1))
    def agrees(y, x):
        if values[y][..., x].size:
            np.testing.assert_array_equal(found.variable[y, x].values, values[y][..., x], strict=True)

    agrees()


def test_reads_wait_for_the_writers_lock(save):
    found = pickle.loads(pickle.dumps(read_variable(save(survey()))))  # with nothing read yet
    done = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        with NETCDF4_PYTHON_LOCK:
            reading = pool.submit(lambda: (found.values, done.set()))
            assert not done.wait(0.2)
        np.testing.assert_equal(reading.result()[0], DEPTH)


def test_a_file_with_strings_that_the_user_has_open_crashes_nothing(save):
    spec = save(xr.Dataset({"h": ("gauge", [1.0, 2])}, {"gauge": ["a", "bb"]}))
    code = f"""
import xarray as xr
from sweep._files.netcdf.variable import read_variable
held = xr.open_dataset({spec["file"]!r})
sums = [read_variable({spec}).values.sum().item() for _ in range(3)]
print(sums, xr.open_dataset({spec["file"]!r}).gauge.values)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[3.0, 3.0, 3.0] ['a' 'bb']\n"


def test_a_file_that_changes_during_a_run_is_not_mixed_in(save, tmp_path):
    found = read_variable(save(survey()))
    save(survey().isel(x=[0, 1]))  # possible since the file is not held open
    with pytest.raises(RunError, match="has changed since"):
        found.load()
    (tmp_path / "survey.nc").unlink()
    with pytest.raises(RunError, match="every worker"):
        found.load()
