"""A table's column as an input, tide gauges' downloads, and files of soundings."""

import datetime
import tomllib

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sweep
from sweep import Input, InputError
from sweep._files.netcdf.variable import read_variable
from sweep._present.charts.layout import Request
from sweep._present.charts.thinning import Room
from sweep._present.kinds import presenter
from sweep._result.result import Result
from sweep._values.times import read_time, read_times

SHIP = {"length": 145, "beam": 23.5, "draft": 8.6, "block_coefficient": 0.67, "speed": 0}
HEIGHT = Input("height", "m", other_names=("predicted", "verified", "уровень"))
TIMES = np.array(["2025-06-01T23:30", "2025-06-02T00:00", "2025-06-02T00:30"], "datetime64[ns]")


@pytest.fixture
def save(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(text, name="table.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return name

    return save


def read(file, wanted=HEIGHT, **keys):
    return read_variable({"file": file, **keys}, "height", wanted)


def test_ships_sections_and_tide_cross(save):
    ships = save("№;Судно;Осадка, фут;Длина\n1;Ока;20;100\n2;Дон;30;140\nИтого;;50;240\n", "ships.csv")
    sections = save("section,depth [m],width [m]\nbar,11.5,400\nsea,12.5,\nreach,11,160\n", "sections.csv")
    tide = save('time,"height, cm"\n2025-06-01 00:00,40\n2025-06-01 01:00,-\n', "tide.csv")
    inputs = SHIP | {
        "draft": {"file": ships, "column": "draft"},
        "length": {"file": ships},
        "width": {"file": sections, "column": "width"},
        "depth": {"sum": [{"file": sections, "column": "depth"}, {"file": tide, "column": "height"}]},
    }
    result = sweep.run("squat", inputs, outputs=["clearance"], out="result.nc")
    assert dict(result.sizes) == {"судно": 2, "section": 3, "time": 2}
    assert result.width.values.tolist() == [400, np.inf, 160]
    point = result.sel(судно="Дон", section="reach")
    np.testing.assert_allclose(point.clearance, [11.4 - 30 * 0.3048, np.nan])
    assert point.status.values.tolist() == [0, 32]


GAUGES = {
    "two columns": (
        '"Date","Time (GMT)","Verified (m)"\n"2025/06/01","23:30","1"\n'
        '"2025/06/02","00:00","-"\n"2025/06/02","00:30","3"\n',
        "GMT",
    ),
    "Russian": (
        "Пост;Дата;Время (МСК);Уровень, м\nA;01.06.2025;23:30;1,0\nA;01.06.2025;24:00;\nA;02.06.25;0:30;3\n",
        "МСК",
    ),
    "each date once": ("Date,Time,Height\n1 Jun 2025,2330,1\n2 Jun 2025,0,n/a\n,0030,3\n", ""),
    "consecutive days": (
        "Time zone: UTC+3\ntime,height\n06/01/2025 11:30 PM,1\n06/02/2025 12:00 AM,\n06/02/2025 12:30 AM,3\n",
        "UTC+3",
    ),
    "parts": (
        "Year,Month,Day,Hour,Minute,height\n2025,6,1,23,30,1\n2025,6,2,0,0,-9999\n2025,6,2,0,30,3\n",
        "",
    ),
    "offsets": (
        "t,height\n2025-06-01T23:30+02:00,1\n2025-06-01T22:00Z,NaN\n2025-06-01T23:30:00+01:00,3\n",
        "UTC+2",
    ),
    "a zone's column": (
        "date,zone,height\n2025-06-01 23:30,EDT,1\n2025-06-02 00:00,EDT,\n2025-06-02 00:30,EDT,3\n",
        "EDT",
    ),
    "an empty rival": (
        "time,Predicted,Verified\n2025-06-01 23:30,-,1\n2025-06-02,-,-\n2025-06-02 00:30,-,3\n",
        "",
    ),
}


@pytest.mark.parametrize("layout", GAUGES)
def test_a_gauge_is_read_as_it_comes(save, layout):
    text, zone = GAUGES[layout]
    array = read(save(text))
    np.testing.assert_equal(array.time.values, TIMES)
    np.testing.assert_equal(array.values, [1, np.nan, 3])
    assert array.time.attrs.get("time_zone", "") == zone


def test_dates_and_times_of_a_workbook_and_a_dataframe(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time", "Height"])
    for time in pd.DatetimeIndex(TIMES):
        book.active.append([time.date(), time.time(), 1])
    book.save(tmp_path / "tide.xlsx")
    np.testing.assert_equal(read(tmp_path / "tide.xlsx").time.values, TIMES)
    zone = datetime.timezone(datetime.timedelta(hours=-3.5))
    array = read(pd.DataFrame({"height": 1.0}, index=pd.DatetimeIndex(TIMES, tz=zone)))
    np.testing.assert_equal(array.time.values, TIMES)
    assert array.time.attrs == {"time_zone": "UTC-3:30"}


@pytest.mark.parametrize(
    ("text", "fault", "unit", "day"),
    [
        ("time,Predicted (ft),Verified (ft)\n2025-06-01 06:00,1,2\n", "already has the column", "ft", 1),
        ("time,height\n01/06/2025 06:00,2\n", "day may be first or second", "", 1),
        ("# Units: feet\ntime,height\n2025-06-01 06:00,2\n", "may be meant for it", "feet", 1),
    ],
)
def test_a_doubt_shows_the_line_that_settles_it(save, text, fault, unit, day):
    with pytest.raises(InputError, match=fault) as caught:
        read(save(text))
    array = read(**tomllib.loads(str(caught.value).splitlines()[1])["height"])
    assert (array.item(), array.units, array.time.dt.day.item()) == (2, unit, day)


def test_a_column_without_a_declared_unit_keeps_the_table_s(save):
    for text in ("name,Predicted [ft]\na,2\n", "name,Predicted\n,ft\na,2\n", "name,Predicted\na,2 ft\n"):
        array = read(save(text), None, column="predicted")
        assert (array.item(), array.units, array.dims) == (2, "ft", ("name",))
    with pytest.raises(InputError, match=r"no column 'predict'.*Did you mean 'Predicted'"):
        read("table.csv", None, column="predict")


@pytest.mark.parametrize(
    "text",
    [
        "01.06.2025 06:00",
        "1 июня 2025 г. 6:00",
        "Sun, June 1, 2025, 6:00 am",
        "01-Jun-25 06:00:00",
        "2025.06.01T06:00",
    ],
)
def test_times_as_people_type_them(text):
    assert read_time(text).values[0] == np.datetime64("2025-06-01T06:00")


@pytest.mark.parametrize("text", ["31.06.2025", "06:00", "2025-06-01 25:00", "01/06/2025", "noon", "45809"])
def test_a_time_in_doubt_is_refused(text):
    with pytest.raises(InputError):
        read_time(text)


def test_one_date_settles_the_order_of_the_others():
    assert read_times(["01/06/2025", "13/06/2025"]).values[0] == np.datetime64("2025-06-01")
    assert read_times(["01/06/2025", "06/13/2025"]).values[0] == np.datetime64("2025-01-06")


GRID = "10 5 -12.5\n20 5 -13\n30 5 -14\n10 0 -11\n20 0 -9999\n"


@pytest.mark.parametrize(
    "text",
    [
        GRID,
        "# survey 2025\n\n" + GRID.replace(" ", "\t").replace("\n", "\r\n"),
        "X,Y,Z\n" + GRID.replace(" ", ","),
        GRID.replace(" ", ", "),
        GRID.replace(" ", ";").replace(".", ","),
        GRID.replace(".", ",").replace("\n", " 7\n"),
    ],
)
@pytest.mark.parametrize("name", ["survey.xyz", "survey.txt"])
def test_gridded_soundings(save, text, name):
    array = read_variable({"file": save(text, name), "factor": -1, "missing": -9999}, "depth")
    assert (array.dims, array.x.values.tolist(), array.y.values.tolist()) == (
        ("y", "x"),
        [10, 20, 30],
        [0, 5],
    )
    np.testing.assert_equal(array.values, [[11, np.nan, np.nan], [12.5, 13, 14]])


def test_scattered_soundings_keep_every_point(save):
    save("N E Depth (ft)\n1 7 40\n2 5 41\n3 9 42\n3 9 30\n", "survey.xyz")
    result = sweep.run("squat", SHIP | {"depth": {"file": "survey.xyz"}}, outputs=["clearance"])
    assert (result.x.values.tolist(), result.y.values.tolist()) == ([7, 5, 9, 9], [1, 2, 3, 3])
    np.testing.assert_allclose(result.clearance, np.array([40, 41, 42, 30]) * 0.3048 - 8.6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GRID.replace("-9999", "-9"), "factor = -1"),
        (GRID, "add missing = -9999"),
        ("1 2 3\n4 5\n", "line 2: '4 5' is not x, y and z"),
        ("# a\n1 2 3\n4 5 x\n", "line 3"),
        ("# depths in feet\n1 2 3\n", 'units = "feet"'),
        ("1 10 20 3\n2 11 25 4\n3 14 21 5\n", "counts the lines"),
        ("", "no line of three numbers"),
    ],
)
def test_faults_in_soundings(save, text, message):
    with pytest.raises(InputError, match=message):
        read_variable({"file": save(text, "survey.xyz")}, "depth")


def test_a_map_of_scattered_soundings_hides_no_shoal(save):
    x, y = np.random.default_rng(0).uniform(0, 100, (2, 600))
    depth = np.r_[9.0, 3.0, np.full(598, 15.0)]
    save("".join(f"{a} {b} {c}\n" for a, b, c in zip(x, y, depth, strict=True)), "survey.xyz")
    result = Result(sweep.run("squat", SHIP | {"depth": {"file": "survey.xyz"}}, outputs=["clearance"]))
    field, aground = presenter(result).chart(Request(), Room(10_000)).first().marks

    def cell(point):
        return np.abs(field.y - y[point]).argmin(), np.abs(field.x - x[point]).argmin()

    assert field.z[cell(0)] == np.nanmin(field.z) == pytest.approx(0.4)
    assert "aground" in aground.label and np.argwhere(aground.chosen).tolist() == [list(cell(1))]
