"""Entering port, from an office's files to the report's page."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep
from sweep._cli.main import main
from tests.browser import printed_width, rows_of

NAME = "transit_port_entry"


def command(*words):
    try:
        return main(list(words)) or 0
    except SystemExit as stop:
        return stop.code or 0


def test_the_report_leads_with_the_windows(tmp_path, monkeypatch, open_page):
    monkeypatch.chdir(tmp_path)
    assert command("init", NAME) == 0
    ships = Path(f"{NAME}_ships.csv")
    ships.write_text(ships.read_text().replace("DEEP TANKER", "<b>DEEP</b> & $WIDE$"))
    assert command("run", f"{NAME}.toml") == command("report", f"{NAME}.nc", "-o", "report.html") == 0
    page = open_page(tmp_path / "report.html")
    header, *rows = rows_of(page.locator("table").filter(has_text="Opens").first)
    assert header[4:] == ["Opens (GMT)", "Closes (GMT)", "Lasts", "Limiting section", "Safe speeds"]
    assert [row[0] for row in rows] == [
        "NORTH FEEDER",
        *["BALTIC TRADER"] * 2,
        *["ORE CARRIER"] * 2,
        "<b>DEEP</b> & $WIDE$",
    ]
    with sweep.open(f"{NAME}.nc") as result:
        safe = result.departure[result.safe.isel(case=2).max("speed").values == 1].to_index()
    gap = np.flatnonzero(np.diff(safe) > pd.Timedelta("10 min"))[0]
    assert [row[4] for row in rows[3:5]] == list(safe[[0, gap + 1]].strftime("%Y-%m-%d %H:%M"))
    assert [row[5] for row in rows[3:5]] == list(safe[[gap, -1]].strftime("%H:%M"))
    text = page.inner_text("body")
    assert text.index("There is no window for <b>DEEP</b>") < text.index("Opens (GMT)") < text.index("Method")
    assert page.locator("img").count() and printed_width(page) <= 695


@pytest.mark.parametrize(
    "header", ["Судно;Длина, м;Ширина, м;Осадка, м;Коэф. полноты", "vessel;LOA;B;T;Cb"], ids=["ru", "en"]
)
def test_an_office_s_fleet_over_a_packed_survey_with_gaps(tmp_path, monkeypatch, header):
    monkeypatch.chdir(tmp_path)
    Path("fleet.csv").write_text(
        f"{header}\nОка;140;22,5;8,25;0,7\nДон;220;31;10,5;0,66\n", encoding="cp1251"
    )
    bed = xr.DataArray([[-13.5, np.nan, -14], [-9.25, -12, -15]], {"y": [0, 9], "x": [0, 9, 18]})
    packing = {"dtype": "int16", "scale_factor": 0.25, "add_offset": -10.0, "_FillValue": -32768}
    bed.assign_attrs(units="m").to_dataset(name="bed").to_netcdf("survey.nc", encoding={"bed": packing})
    Path("job.toml").write_text(
        'model = "squat"\ncases = "fleet.csv"\noutputs = ["clearance"]\n'
        '[inputs]\nspeed = 0\ndepth = { file = "survey.nc", factor = -1 }\n'
    )
    assert command("run", "job.toml") == command("report", "job.nc", "-o", "job.html") == 0
    with sweep.open("job.nc") as result:
        expected = -bed.values - np.array([8.25, 10.5])[:, None, None]
        np.testing.assert_allclose(result.clearance, np.where(expected > 0, expected, np.nan))
    assert "Дон" in Path("job.html").read_text(encoding="utf-8")
