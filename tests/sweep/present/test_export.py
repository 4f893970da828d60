import csv
import datetime
import errno

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import sweep
from sweep._present.export import files, tables
from tests.sweep.memory import traced

KNOT = 1852 / 3600
SHIP = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.651}
GRID = SHIP | {"depth": [10, 11, 14], "speed": ["8 kn", "10.1 kn", "12 kn"]}
UNCERTAIN = SHIP | {
    "draft": {"dist": "uniform", "low": 10, "high": 11},
    "speed": {"dist": "uniform", "low": "6 kn", "high": "10 kn"},
    "depth": [14, 15],
}
NAMES = ["=1+1", "+A1", "-A1", "@SUM(A1)", "#N/A", "007", "-5", 'Дон, "А"; 2', "two\nlines", "bell\x07"]


@pytest.fixture(scope="module")
def grid():
    return sweep.run("squat", GRID, outputs=["squat", "clearance"])


@pytest.fixture(scope="module")
def fleet():
    cases = pd.DataFrame({"ship": NAMES, "type": ["tanker", "ferry"] * 5, "draft [ft]": range(20, 30)})
    inputs = {"length": 230, "beam": 32.2, "block_coefficient": 0.651, "depth": 14, "speed": 4}
    return sweep.run("squat", inputs, cases=cases, outputs=["squat"])


@pytest.fixture(params=["csv", "xlsx"])
def exported(request, tmp_path):
    def exported(result, **options):
        path = sweep.export(result, tmp_path / f"out.{request.param}", overwrite=True, **options)
        if request.param == "xlsx":
            return pd.read_excel(path)
        return pd.read_csv(path)

    return exported


def test_a_grid_has_a_row_a_point_with_units_and_words(grid, exported):
    table = exported(grid)
    assert list(table) == ["depth [m]", "speed [kn]", "squat [m]", "clearance [m]", "status", "flags"]
    assert table["depth [m]"].tolist() == [10] * 3 + [11] * 3 + [14] * 3
    assert table["speed [kn]"].tolist() == [8, 10.1, 12] * 3
    np.testing.assert_allclose(table["squat [m]"], grid.squat.values.ravel(), rtol=1e-14)
    assert table["status"].tolist() == ["aground"] * 3 + ["ok"] * 6
    touches = table["flags"].fillna("").str.contains("negative_clearance")
    assert touches.tolist() == (table["clearance [m]"] < 0).tolist()
    assert touches.any()


def test_pieces_and_stored_results_give_the_same_file(grid, tmp_path, monkeypatch):
    whole = sweep.export(grid, tmp_path / "whole.csv").read_bytes()
    assert whole.startswith(b"depth [m],speed [kn],squat [m],clearance [m],status,flags\n10.0,8.0,,,aground,")
    for suffix, read, written in [("nc", 2, 1), ("zarr", 7, 4)]:
        monkeypatch.setattr(tables, "_READ", read)
        monkeypatch.setattr(tables, "_WRITTEN", written)
        sweep.save(grid, tmp_path / f"a.{suffix}").close()
        assert sweep.export(tmp_path / f"a.{suffix}", tmp_path / f"{suffix}.csv").read_bytes() == whole


@pytest.mark.parametrize(
    ("wanted", "knots"),
    [
        ("10.1 kn", [10.1]),
        (8 * KNOT, [8]),
        (["12 kn", "8 kn"], [8, 12]),
        ("[8 kn, 12kn]", [8, 12]),
        ("8kn..10.1kn", [8, 10.1]),
        ("9 kn..", [10.1, 12]),
        (slice(None, "10.1 kn"), [8, 10.1]),
        ({"start": "12 kn", "stop": "10.1 kn"}, [10.1, 12]),
    ],
)
def test_select(grid, exported, wanted, knots, caplog):
    table = exported(grid, select={"speed": wanted, "depth": "14"}, outputs="squat")
    assert list(table) == ["depth [m]", "speed [kn]", "squat [m]", "status", "flags"]
    assert table["speed [kn]"].tolist() == knots
    expected = grid.squat.sel(depth=14).sel(speed=np.array(knots) * KNOT, method="nearest")
    np.testing.assert_allclose(table["squat [m]"], expected, rtol=1e-14)
    assert "taking" not in caplog.text


def test_the_nearest_value_is_taken_with_a_warning(grid, exported, caplog):
    assert set(exported(grid, select={"speed": "10 kn"})["speed [kn]"]) == {10.1}
    assert "speed has no 10 kn; taking 10.1 kn" in caplog.text


def test_a_label_selects_every_case_that_has_it(fleet, exported):
    assert exported(fleet, select={"type": "ferry"})["case"].tolist() == [1, 3, 5, 7, 9]
    assert exported(fleet, select={"type": "ferry", "draft": "..23 ft"})["draft [ft]"].tolist() == [21, 23]
    assert exported(fleet, select={"case": "4"})["draft [ft]"].tolist() == [24]


def test_labels_stay_text_in_csv(fleet, tmp_path):
    path = sweep.export(fleet, tmp_path / "a.csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbfcase,")
    with path.open(encoding="utf-8-sig", newline="") as file:
        ships = [row["ship"] for row in csv.DictReader(file)]
    assert ships == [*(f"'{name}" for name in NAMES[:4]), *NAMES[4:-1], "bell\ufffd"]


def test_labels_stay_text_in_xlsx(fleet, tmp_path):
    book = openpyxl.load_workbook(sweep.export(fleet.assign_attrs(title="=A1"), tmp_path / "a.xlsx"))
    assert [cell.value for cell in book["Results"]["B"]] == ["ship", *NAMES[:-1], "bell\ufffd"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "inlineStr"}
    about = {row[:2] for row in book["About"].values}
    assert {("title", "=A1"), ("model", "squat"), ("beam", "32.2"), ("status", "aground")} <= about


def test_times_truths_infinities_and_bare_dimensions(tmp_path):
    data = xr.Dataset(
        {"a": (("time", "n"), [[np.inf], [np.nan]], {"units": "kg/m3"})},
        {
            "time": np.array(["2025-06-01T06:30", "NaT"], "datetime64[ns]"),
            "wait": ("time", np.array([90, 30], "timedelta64[m]")),
            "walled": ("time", [True, False]),
            "x": ("time", np.array([10.8, 1], np.float32)),
        },
    )
    assert sweep.export(data, tmp_path / "a.csv").read_text().splitlines() == [
        "time,n,wait [h],walled,x,a [kg/m3]",
        "2025-06-01 06:30:00,0,1.5,true,10.8,inf",
        ",0,0.5,false,1.0,",
    ]
    assert list(openpyxl.load_workbook(sweep.export(data, tmp_path / "a.xlsx"))["Results"].values)[1:] == [
        (datetime.datetime(2025, 6, 1, 6, 30), 0, 1.5, "true", 10.8, "inf"),
        (None, 0, 0.5, "false", 1, None),
    ]


def test_one_point_and_a_sliced_result(grid, exported):
    table = exported(grid.isel(depth=2, speed=0))
    assert table.iloc[:, :3].values.tolist() == [[14, 8, pytest.approx(grid.squat[2, 0].item())]]


def test_a_reduction(exported):
    result = sweep.run(
        "squat", GRID, outputs=["clearance"], over=["speed"], stats=["min", "mean"], where="clearance > 1"
    )
    table = exported(result)
    assert table["share [%]"].tolist() == [0, 0, 100]
    assert table["clearance_min_speed [kn]"].tolist()[1:] == [12, 12]
    assert table["status"].tolist() == ["aground", "ok", "ok"]
    assert list(exported(result, outputs=["clearance_min"])) == [
        *("depth [m]", "clearance_min [m]", "clearance_min_speed [kn]"),
        *("answers", "failures", "status", "flags"),
    ]


def test_a_limit(exported):
    inputs = SHIP | {"depth": [11, 13, 30]}
    search = {"vary": "speed", "between": ("0 kn", "16 kn"), "until": "clearance < 1"}
    result = sweep.limit("squat", inputs, outputs=["squat", "clearance"], **search)
    table = exported(result)
    assert table["outcome"].tolist() == ["past_at_start", "found", "never_reached"]
    none, limit, every = table["speed_limit [kn]"]
    assert (none, every) == ("no safe speed", "any speed")
    assert float(limit) == pytest.approx(result.speed_limit[1].item() / KNOT, rel=1e-12)


def test_a_sample(exported):
    result = sweep.sample("squat", UNCERTAIN, outputs=["squat"], n=8, seed=0)
    table = exported(result)
    drawn = result.speed.broadcast_like(result.squat).transpose(*result.squat.dims)
    np.testing.assert_allclose(table["speed [kn]"], drawn.values.ravel() / KNOT)
    np.testing.assert_allclose(table["squat [m]"], result.squat.values.ravel())


def test_a_sensitivity_study_has_several_tables(tmp_path, exported, caplog):
    result = sweep.sensitivity("squat", UNCERTAIN, outputs=["squat"], n=256, seed=0)
    table = exported(result)
    assert table["input"].tolist() == ["draft", "speed"] * 2
    np.testing.assert_allclose(table["ST"], result.ST.values.ravel())
    assert set(table["verdict"]) <= set(result.verdict.attrs["flag_meanings"].split())
    sweep.export(result, tmp_path / "a.csv")
    assert "leaves out failure_share" in caplog.text
    assert len(exported(result, outputs=["failure_share"])) == 40
    sheets = pd.read_excel(sweep.export(result, tmp_path / "a.xlsx"), None)
    assert (list(sheets), len(sheets["failure_share"])) == (["Results", "failure_share", "About"], 40)


def test_a_pareto_front_even_if_empty(grid, exported):
    table = exported(sweep.pareto(grid, maximize=["clearance", "speed"]))
    assert table[["depth [m]", "speed [kn]"]].values.tolist() == [[14, 8], [14, 10.1], [14, 12]]
    empty = exported(sweep.pareto(grid, minimize="squat", where="squat > 99"))
    assert (list(empty), len(empty)) == (list(table), 0)


def vast(rows):
    return xr.Dataset({"a": (("x", "y"), np.broadcast_to(0.5, (rows // 64, 64)))})


def test_excels_row_limit(tmp_path):
    with pytest.raises(sweep.InputError, match=r"1,048,576 rows.*holds 1,048,575.*\.csv"):
        sweep.export(vast(2**20), tmp_path / "a.xlsx")
    assert not any(tmp_path.iterdir())
    assert len(pd.read_excel(sweep.export(vast(2**20), tmp_path / "a.xlsx", select={"x": 3}))) == 64


def test_memory_does_not_grow_with_the_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "_READ", 2**10)
    peaks = []
    for rows in (2**12, 2**15):
        with traced() as memory:
            sweep.export(vast(rows), tmp_path / f"{rows}.csv")
        peaks.append(memory.peak)
    assert peaks[1] < 1.5 * peaks[0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_an_older_file_survives_a_refusal_and_a_full_disk(grid, tmp_path, monkeypatch, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(sweep.InputError, match="--overwrite"):
        sweep.export(grid, tmp_path / name)

    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    for place, attribute in ((files, "sync"), (tables, "gather")):
        monkeypatch.setattr(place, attribute, fail)
        with pytest.raises(sweep.RunError, match="No space left"):
            sweep.export(grid, tmp_path / name, overwrite=True)
        assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [(name, "mine")]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.nc", {}, "must end in .csv or .xlsx"),
        ("no/a.csv", {}, "does not exist"),
        ("a.csv", {"outputs": ["sqat"]}, "Did you mean 'squat'"),
        ("a.csv", {"outputs": []}, "nothing to export"),
        ("a.csv", {"select": {"sped": 4}}, "Did you mean 'speed'"),
        ("a.csv", {"select": {"beam": 32.2}}, "does not vary"),
        ("a.csv", {"select": {"squat": 1}}, "not a coordinate along one axis"),
        ("a.csv", {"select": {"speed": "10"}}, "off the axis.*bare number is in m/s"),
        ("a.csv", {"select": {"speed": "3 m"}}, "a length, not a speed"),
        ("a.csv", {"select": {"speed": "1..fast"}}, "cannot read 'fast'"),
        ("a.csv", {"select": {"depth": slice(10, 14, 2)}}, "Leave out step"),
        ("a.csv", {"select": {"depth": "12..13"}}, "leaves no point"),
    ],
)
def test_faults_name_the_remedy(grid, tmp_path, name, options, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.export(grid, tmp_path / name, **options)
    assert not any(tmp_path.iterdir())
