import csv
import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import sweep
from tests.sweep import shown
from tests.sweep.shown import KEEL, KNOT

RED, AMBER, GREEN = "00E9A9A2", "00FFF3D1", "00CFE8D5"
SEARCH = {"vary": "speed", "between": ("0 kn", "16 kn"), "until": "room < 0.5"}


@pytest.fixture(scope="module")
def limit():
    inputs = {"draft": ["31 ft", "33 ft", "34.5 ft"], "depth": [10, 10.5, 11.3, 20], "heading": [0, 90]}
    return sweep.limit(KEEL, inputs, **SEARCH, attrs={"title": "Card", "revision": "B"})


def book(result, folder, **options):
    return openpyxl.load_workbook(sweep.export(result, folder / "a.xlsx", overwrite=True, **options))


def matrix(sheet):
    """The headings across, the labels down and the cells."""
    first = int(sheet.freeze_panes[1:])
    rows = list(sheet.iter_rows(min_row=first))
    rows = rows[: next(at for at, row in enumerate(rows) if row[0].value is None)]
    return (
        [cell.value for cell in sheet[first - 1][1:]],
        [row[0].value for row in rows],
        [row[1:] for row in rows],
    )


def text(sheet):
    return " ".join(" ".join(str(cell) for row in sheet.values for cell in row if cell is not None).split())


def test_a_limit_is_rounded_down_and_says_aground_or_any_speed(limit, tmp_path):
    sheets = book(limit, tmp_path, rows="draft", columns="depth")
    assert sheets.sheetnames == ["heading 0°", "heading 90°"]
    for sheet, factor in zip(sheets, (0.02, 0.03), strict=True):
        depths, drafts, cells = matrix(sheet)
        assert (depths, drafts) == ([10, 10.5, 11.3, 20], [31, 33, 34.5])
        for draft, row in zip(drafts, cells, strict=True):
            for depth, cell in zip(depths, row, strict=True):
                room = depth - 0.3048 * draft
                speed = np.sqrt(max(room - 0.5, 0) / factor) / KNOT
                expected = (np.floor(10 * speed) / 10, AMBER) if speed < 16 else ("any speed", GREEN)
                if room < 0.5:
                    expected = ("aground" if room <= 0 else "no safe speed", RED)
                assert (cell.value, cell.fill.fgColor.rgb) == expected


def test_each_sheet_has_its_title_key_and_fixed_inputs_on_one_page(limit, tmp_path):
    sheet = book(limit.sel(heading=[90]), tmp_path, rows="draft", columns="depth").active
    assert text(sheet).startswith("Card Greatest safe speed (kn). At heading 90°. Revision: B")
    assert "any speed The limit is not reached by 16 kn" in text(sheet)
    assert sheet.print_area.endswith(f"$A$1:$E${sheet.max_row}")
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert (sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight) == (1, 1)
    one = sweep.run(KEEL, {"depth": [11, 12], "speed": [1, 7], "draft": "33 ft"})
    assert text(book(one, tmp_path, rows="depth").active).endswith(
        "Caution in 2 of the 4 cells: the speed is over 6 m/s. Fixed inputs Draft 33 ft"
    )


def test_a_limit_that_is_searched_downwards_is_rounded_up(tmp_path):
    search = {"vary": "depth", "between": (14, 9), "until": "room < 0.5"}
    result = sweep.limit(KEEL, {"speed": [1.1, 3.3], "draft": [9.5, 10]}, **search)
    sheet = book(result, tmp_path, rows="speed", columns="draft").active
    assert [[cell.value for cell in row] for row in matrix(sheet)[2]] == [[10.03, 10.53], [10.22, 10.72]]
    assert "Least safe depth (m)" in text(sheet)


def test_the_last_safe_whole_number_is_one_before_the_limit(tmp_path):
    @sweep.model(outputs=["load"])
    def barges(count: int, each: float) -> float:
        return count * each

    result = sweep.limit(barges, {"each": [3, 4]}, vary="count", between=(0, 9), until="load > 10")
    assert result.count_limit.values.tolist() == [4, 3]
    assert [row[0].value for row in matrix(book(result, tmp_path, rows="each").active)[2]] == [3, 2]


def test_an_output_is_shaded_by_its_threshold(tmp_path):
    select = {"draft": 10, "depth": [9.5, 10.1], "speed": ["0 kn", "14 kn"]}
    sheets = book(
        shown.grid(), tmp_path, rows="depth", columns="speed", select=select, outputs=["room", "sinkage"]
    )
    assert sheets.sheetnames == ["room, draft 10 m", "sinkage, draft 10 m"]
    cells = [(cell.value, cell.fill.fgColor.rgb) for row in matrix(sheets.active)[2] for cell in row]
    touching = pytest.approx(0.1 - 0.02 * (14 * KNOT) ** 2)
    assert cells == [("aground", RED), ("aground", RED), (pytest.approx(0.1), GREEN), (touching, RED)]


def test_csv_has_a_column_for_each_further_axis(limit, tmp_path):
    path = sweep.export(limit, tmp_path / "a.csv", rows="depth", columns="draft", select={"depth": [10, 20]})
    assert list(csv.reader(path.read_text("utf-8-sig").splitlines())) == [
        [
            "heading [degree]",
            "speed_limit [kn] by depth [m] down and draft [ft] across",
            "31.0",
            "33.0",
            "34.5",
        ],
        ["0.0", "10.0", "3.1", "aground", "aground"],
        ["0.0", "20.0", *["any speed"] * 3],
        ["90.0", "10.0", "2.5", "aground", "aground"],
        ["90.0", "20.0", *["any speed"] * 3],
    ]


def test_users_text_stays_text_and_times_keep_their_zone(tmp_path):
    names = ["=1+1", "a/b: [c]'" + "x" * 40, "A/B: [C]'" + "x" * 41, "#N/A"]
    time = xr.DataArray(
        pd.date_range("2025-06-01", periods=2, freq="h"), dims="time", attrs={"time_zone": "MSK"}
    )
    inputs = {"depth": xr.DataArray([12, 13], {"time": time}), "speed": [1, 2]}
    result = sweep.run(
        KEEL, inputs, cases=pd.DataFrame({"ship": names, "draft": 9.0}), attrs={"title": "=A1"}
    )
    sheets = book(result, tmp_path, rows="time", columns="speed")
    assert len(set(sheets.sheetnames)) == 4 and max(map(len, sheets.sheetnames)) <= 31
    assert matrix(sheets.active)[1][1] == datetime.datetime(2025, 6, 1, 1)
    assert "Time zone: MSK Time (MSK)" in text(sheets.active)
    sheets = book(result, tmp_path, rows="ship", columns="speed")
    assert matrix(sheets.active)[1] == names
    assert {cell.data_type for sheet in sheets for row in sheet for cell in row} <= {"s", "n"}
    assert (
        "\n2025-06-01 00:00:00,'=1+1,"
        in sweep.export(result, tmp_path / "a.csv", rows="ship", columns="speed").read_text()
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rows": "drat"}, "Did you mean 'draft'"),
        ({"rows": "draft", "columns": "draft"}, "two different axes"),
        ({"rows": "heading"}, "not an axis here"),
        ({"columns": 3}, "not a name"),
        ({"rows": "draft", "outputs": ["room", "sinkage"]}, "holds one output"),
    ],
)
def test_a_bad_request_names_its_remedy(options, message, tmp_path):
    with pytest.raises(sweep.InputError, match=message):
        sweep.export(shown.grid(), tmp_path / "a.csv", **options)
    assert not any(tmp_path.iterdir())
