"""What Windows does otherwise, acted out on any system: paths that are not ASCII, and open files."""

import os
import pickle
import shutil
from pathlib import Path

import netCDF4
import numpy as np
import psutil
import pytest
import xarray as xr

import sweep
from sweep._storage import readers
from tests.sweep.stored import FORMATS, assert_same, plate, run_kind


@pytest.fixture(params=["plain", "Отчёты по каналу"])
def folder(request, tmp_path, monkeypatch):
    """A folder in which netCDF-C takes only ASCII paths, and an open file cannot be replaced."""
    dataset, replace = netCDF4.Dataset, os.replace

    class AsciiOnly(type):
        def __call__(cls, filename, *arguments, **options):
            if not str(filename).isascii():
                raise PermissionError(13, "Permission denied", str(filename))
            return dataset(filename, *arguments, **options)

        def __instancecheck__(cls, instance):
            return isinstance(instance, dataset)

    def replace_if_closed(new, old):
        process = psutil.Process()
        if Path(old).suffix == ".nc" and str(old) in {each.path for each in process.open_files()}:
            raise PermissionError(13, "Access is denied", str(new), None, str(old))
        replace(new, old)

    if os.name != "nt":
        monkeypatch.setattr(netCDF4, "Dataset", AsciiOnly("Dataset", (), {}))
        monkeypatch.setattr(os, "replace", replace_if_closed)
    monkeypatch.setattr(readers, "_PAUSES", (0,))
    (tmp_path / request.param).mkdir()
    return tmp_path / request.param


@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_an_input_is_read_in_any_folder(folder, tmp_path, format):
    xr.Dataset({"a": ("x", [1.0, 4.0], {"units": "m"})}).to_netcdf(
        tmp_path / "a.nc", format=format, engine="netcdf4"
    )
    survey = shutil.move(tmp_path / "a.nc", folder / "съёмка.nc")
    result = sweep.run(plate, {"a": {"file": survey}}, out=folder / "map.nc")
    assert (result["a"].values.tolist(), result["area"].values.tolist()) == ([1, 4], [2, 8])


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_result_is_extended_retitled_and_overwritten_while_it_is_open(folder, suffix):
    out, start = folder / f"{folder.name}.{suffix}", os.getcwd()
    held = [run_kind("grid", shapes=["half"], out=out)]
    held.append(run_kind("grid", out=out, extend=True))
    assert_same(pickle.loads(pickle.dumps(held[-1])), run_kind("grid"))
    held.append(run_kind("grid", out=out, attrs={"title": "Канал"}))
    assert held[-1].attrs["title"] == "Канал"
    held.append(run_kind("limit", out=out, overwrite=True))
    assert_same(held[-1], run_kind("limit"))
    assert_same(sweep.save(run_kind("grid"), out, overwrite=True), run_kind("grid"))
    assert os.getcwd() == start


def test_the_earlier_result_never_shows_the_later_values(folder):
    earlier = sweep.run(plate, {"a": [1, 4]}, out=folder / "a.nc")
    later = sweep.run(plate, {"a": [9, 16]}, out=folder / "a.nc", overwrite=True)
    with pytest.raises(sweep.RunError, match="has been replaced"):
        earlier["area"].load()
    np.testing.assert_array_equal(later["area"], [18, 32])


def test_a_file_that_another_program_holds_is_named_and_the_work_is_kept(folder, caplog):
    out = folder / "a.nc"
    run_kind("limit", out=out).close()
    with out.open("rb"):
        with pytest.raises(sweep.InputError, match="open in another program"):
            readers.check_replaceable(out)
        if os.name == "nt":  # There, a run makes that check before any work.
            return
        with pytest.raises(sweep.RunError, match=r"open in another program.*What is done is kept"):
            run_kind("grid", out=out, overwrite=True)
    assert_same(run_kind("grid", out=out, overwrite=True), run_kind("grid"))
    assert "Resuming" in caplog.text
