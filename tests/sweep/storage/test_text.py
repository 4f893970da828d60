import shutil
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep

INPUTS = {"length": 145, "beam": 23.5, "block_coefficient": 0.67, "depth": 14, "speed": 4}
TUGS = Path(__file__).parents[2] / "fixtures" / "tugs_0_1"


def run(cases, **options):
    return sweep.run("squat", INPUTS, cases=cases, outputs=["clearance"], **options)


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_labels_of_every_kind_come_back(tmp_path, suffix):
    cases = {
        "draft": [8, 9],
        "Tug 1": ["Y", ""],
        "Tug 2": ["Д", "Н"],
        "eta": ["01.06.2025 06:00", ""],
        "dwt": [5, 6],
    }
    stored = run(pd.DataFrame(cases), out=tmp_path / f"result{suffix}")
    assert (stored.tug_1.values.tolist(), stored.tug_2.values.tolist()) == (["Y", ""], ["Д", "Н"])
    np.testing.assert_equal(stored.eta.values, np.array(["2025-06-01T06:00", "NaT"], "datetime64[ns]"))
    assert stored.dwt.values.tolist() == [5, 6]
    assert run(pd.DataFrame(cases), out=tmp_path / f"result{suffix}").identical(stored)


def test_a_result_of_release_0_1_with_numbered_labels_opens_whole_and_is_reused(tmp_path):
    shutil.copytree(TUGS, tmp_path, dirs_exist_ok=True)
    for stored in (sweep.open(tmp_path / "tugs.nc"), run(tmp_path / "tugs.csv", out=tmp_path / "tugs.nc")):
        assert stored.tug_1.dims == ("case",)
        labels = [stored[name].values.tolist() for name in ("tug_1", "tug_2", "dwt")]
        assert labels == [["Y", "N"], ["Д", "Н"], ["12000", "800"]]


def test_one_long_remark_does_not_swell_the_result(tmp_path):
    remarks = ["ok"] * 10_000
    remarks[7] = "щ" * 2000
    cases = pd.DataFrame({"draft": 8.0, "remark": remarks})
    run(cases[:2], out=tmp_path / "first.nc")  # loads the libraries
    tracemalloc.start()
    stored = run(cases, out=tmp_path / "result.nc")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert stored.remark.values.tolist() == remarks
    assert (tmp_path / "result.nc").stat().st_size < 1e6 and peak < 15e6  # padded, it takes 40 and 80 MB
    with xr.open_dataset(tmp_path / "result.nc") as plain:
        assert plain.remark[6:8].values.tolist() == remarks[6:8]
