import numpy as np
import pytest
import xarray as xr

import sweep
from sweep._errors import InputError
from sweep._files.netcdf.from_xarray import mended
from sweep._files.netcdf.variable import read_variable
from tests.sweep.toys import plate

HOUR = np.timedelta64(1, "h")


@pytest.fixture
def tide(write):
    def tide(counts, units, **attrs):
        height = ("time", np.zeros(len(counts)), {"units": "m"})
        return write(height=height, time=("time", counts, {"units": units, **attrs}))

    return tide


@pytest.mark.filterwarnings("ignore::xarray.SerializationWarning")
@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("2024-03-05 17:00:00 0:00", "2024-03-05T17:00"),
        ("2024-03-05 00:00:00 UTC+4", "2024-03-04T20:00"),
        ("2024-03-05 00:00 GMT-03:30", "2024-03-05T03:30"),
        ("2024-3-5 15:15:42.5 -6:00", "2024-03-05T21:15:42.5"),
        ("2024-03-05 12:00:00 530", "2024-03-05T06:30"),
        ("2024-03-05T12:00:00+0300", "2024-03-05T09:00"),
        ("2024-03-05T12:00:00.000Z", "2024-03-05T12:00"),
        ("2024-03-05 +3", "2024-03-04T21:00"),
        ("2024-03-05 06:00:00   ! the cold start", "2024-03-05T06:00"),
        ("2024-03-05 12", "2024-03-05T12:00"),
        ("2024-03-05  6:30 (UTC)", "2024-03-05T06:30"),
        ("2024-03-05_06:00:00", "2024-03-05T06:00"),
        ("20240305T060000Z", "2024-03-05T06:00"),
        ("20240305 06:00", "2024-03-05T06:00"),
        ("2024-03-05 0600", "2024-03-05T06:00"),
    ],
)
def test_the_start_is_read_with_its_zone(tide, start, expected):
    spec, dates = tide([0, 2], f"Hours since {start}"), np.datetime64(expected) + HOUR * np.array([0, 2])
    found = read_variable(spec).time
    np.testing.assert_array_equal(found, dates)
    assert found.attrs["time_zone"] == "UTC"
    with xr.open_dataarray(spec["file"], decode_times=False) as raw:
        given = mended(raw, "height")
        np.testing.assert_array_equal(xr.decode_cf(given.to_dataset()).time, dates)


def test_a_zone_that_xarray_has_misread_is_refused(tide):
    spec = tide([0, 1], "hours since 2024-03-05 00:00:00 UTC+4")
    with xr.open_dataarray(spec["file"]) as opened:
        if opened.time[0] == np.datetime64("2024-03-04T20"):
            pytest.skip("this xarray reads the zone rightly")
        with pytest.raises(InputError, match="xarray misreads"):
            mended(opened, "height")


def test_a_zone_may_stand_in_an_attribute_or_come_from_the_user(tide):
    first = np.datetime64("2024-03-04T21")
    assert read_variable(tide([0], "hours since 2024-03-05", time_zone="UTC+3")).time == first
    assert read_variable(tide([0], "hours since 2024-03-05 00:00 MSK")).time == first
    spec = tide([0], "hours since 2024-03-05 00:00 local")
    assert read_variable(spec | {"time_units": "hours since 2024-03-05 00:00 +03:00"}).time == first


@pytest.mark.parametrize(
    "start",
    [
        "2024-03-05 00:00 CST",
        "05.03.2024",
        "05-03-2024",
        "2024-02-30",
        "0000-01-01",
        "2024-03-05 6:00 PM",
        "1-JAN-1985",
        "2024-03-05 600",
    ],
)
def test_a_start_that_is_in_doubt_is_refused(tide, start):
    with pytest.raises(InputError, match=r"cannot be read.*time_units"):
        read_variable(tide([0, 1], f"hours since {start}"))


def test_the_standard_calendar_is_julian_before_1582(tide):
    days = (np.datetime64("2024-03-05") - np.datetime64("0001-01-01")).astype(int)
    for calendar, expected in (("proleptic_gregorian", "2024-03-05"), ("Gregorian", "2024-03-03")):
        found = read_variable(tide([days], "days since 1-1-1 00:00:0.0", calendar=calendar))
        assert found.time == np.datetime64(expected)


@pytest.mark.parametrize("minutes", [60, 20, 6])
@pytest.mark.parametrize(
    ("unit", "start", "store"),
    [
        ("D", "2024-03-05", np.float32),
        ("D", "1858-11-17", np.float32),
        ("D", "1858-11-17", lambda counts: counts.astype(np.float32).astype(float)),
        ("D", "2024-01-01", lambda counts: counts.round(5)),
        ("s", "1970-01-01", np.float32),
        ("h", "1900-01-01", np.float64),
    ],
)
def test_floats_give_the_times_that_were_meant(tide, minutes, unit, start, store):
    dates = np.datetime64("2024-03-05T00:00") + np.arange(0, 1440, minutes)
    counts = store((dates - np.datetime64(start)) / np.timedelta64(1, unit))
    spec = tide(counts, f"{unit} since {start}")
    np.testing.assert_array_equal(read_variable(spec).time, dates)
    night = read_variable(spec | {"select": {"time": "2024-03-05 01:00..2024-03-05 05:00"}})
    assert night.size == 240 // minutes + 1
    if store is np.float32:
        with xr.open_dataarray(spec["file"]) as opened:
            np.testing.assert_array_equal(mended(opened, "height").time, dates)


def test_uneven_times_are_not_rounded_and_coarse_ones_are_named(tide, caplog):
    found = read_variable(tide([0, 3601.25], "seconds since 2024-03-05"))
    assert found.time[1] == np.datetime64("2024-03-05T01:00:01.25")
    assert not caplog.text
    read_variable(tide(np.float32(60000 + np.arange(60) / 1440), "days since 1858-11-17"))
    assert "may be out by 338 s" in caplog.text


def test_equal_clock_times_in_two_zones_are_not_matched(tide, tmp_path):
    (tmp_path / "surge.csv").write_text("time [MSK],surge [m]\n2024-03-05 00:00,1\n2024-03-05 01:00,2\n")
    surge, level = {"file": tmp_path / "surge.csv", "column": "surge"}, tide([0, 1], "hours since 2024-03-05")
    with pytest.raises(InputError, match="'time' differs"):
        read_variable({"sum": [level, surge]})
    with pytest.raises(InputError, match="different coordinates along 'time'"):
        sweep.run(plate, {"a": level, "b": surge})


def test_months_are_not_taken_for_dates(tide, caplog):
    assert read_variable(tide([0, 1], "months since 2024-01-01")).time.values.tolist() == [0, 1]
    assert "kept as numbers" in caplog.text
    levels = [tide([0, 1], f"months since 2024-{month}-01") for month in (1, 7)]
    with pytest.raises(InputError, match="'time' differs"):
        read_variable({"sum": levels})
    with pytest.raises(InputError, match="different coordinates along 'time'"):
        sweep.run(plate, dict(zip("ab", levels, strict=True)))
