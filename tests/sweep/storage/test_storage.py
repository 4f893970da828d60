"""Stored results: both formats, what is refused before the work, and what is never replaced."""

import json
import shutil
import subprocess
import sys

import dask.array
import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep
from sweep._engine.evaluator import Evaluator
from tests.sweep.memory import traced
from tests.sweep.stored import FORMATS, GRID, KINDS, assert_same, plate, run_kind

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(params=FORMATS)
def out(request, tmp_path):
    return tmp_path / f"result.{request.param}"


@pytest.fixture
def no_work(monkeypatch):
    """From this call on, computing a point fails the test."""
    return lambda: monkeypatch.setattr(Evaluator, "evaluate", lambda *_, **__: pytest.fail("it computed"))


@pytest.mark.parametrize("kind", KINDS)
def test_a_stored_result_is_lazy_and_equals_the_one_in_memory(kind, out):
    stored = run_kind(kind, out=out, attrs={"title": "Плиты"})
    assert all(isinstance(variable.data, dask.array.Array) for variable in stored.data_vars.values())
    expected = run_kind(kind, attrs={"title": "Плиты"})
    assert_same(stored, expected)
    with xr.open_dataset(out) as plain:
        for name, variable in expected.variables.items():
            np.testing.assert_array_equal(plain[name].values.tolist(), variable.values.tolist())
        assert set(plain.coords) == set(expected.coords)
    assert [path.name for path in out.parent.iterdir()] == [out.name]


def survey(rows=3):
    coords = {"y": 10.0 * np.arange(rows), "x": [5, 6], "mark": ("x", ["north", "юг"])}
    return xr.DataArray(1.0 + np.arange(2 * rows).reshape(rows, 2), coords, ("y", "x"))


TIDE = xr.DataArray([1.0, 2.0, 3.0], {"time": pd.date_range("2026-01-01", periods=3, freq="6h")})
AWKWARD = {
    "one point": {"inputs": {"a": 3}},
    "one value": {"inputs": {"a": [3.0], "shape": ["half"]}},
    "repeats": {"inputs": {"a": [3.0, 1.0, 3.0]}},
    "survey and tide": {"inputs": {"a": survey(), "b": TIDE}},
    "lazy survey": {"inputs": {"a": survey(5).chunk(y=2)}},
    "no coordinates": {"inputs": {"a": xr.DataArray([[1.0, np.nan], [2.0, 3.0]], dims=("y", "x"))}},
    "durations": {"inputs": {"a": xr.DataArray([1.0, 2.0], {"lag": pd.to_timedelta([1, 90], "min")})}},
    "cases": {"cases": pd.DataFrame({"name": ["=A1", "Ёж"], "a": [1, 2], "shape": ["half", "whole"]})},
    "empty words": {"inputs": {"a": survey().assign_coords(mark=("x", ["", ""]), note="one")}},
    "all reduced": {"inputs": {"a": survey(), "b": TIDE}, "over": ["y", "x", "time"]},
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_shapes_and_labels_come_back_and_are_known_again(name, out, no_work):
    expected = sweep.run(plate, **AWKWARD[name], chunk=4).compute()
    assert_same(sweep.run(plate, **AWKWARD[name], chunk=4, out=out), expected)
    no_work()
    assert_same(sweep.run(plate, **AWKWARD[name], out=out), expected)


def test_a_default_file_needs_no_filter_and_opens_in_another_reader(tmp_path):
    expected = run_kind("grid", out=tmp_path / "a.nc").load()
    with h5py.File(tmp_path / "a.nc") as file:
        assert [each.id.get_create_plist().get_nfilters() for each in file.values()] == [0] * len(file)
        np.testing.assert_array_equal(file["area"][...], expected["area"])


def test_memory_follows_the_chunk_and_not_the_sweep(out):
    run_kind("grid", out=out)
    inputs = {"a": np.arange(2000.0), "b": np.arange(2000.0)}
    with traced() as memory:
        result = sweep.run(plate, inputs, out=out, overwrite=True, chunk=50_000, threads=2)
    assert memory.peak < result.nbytes / 10
    assert result["area"][1936, 1999].values == 1936 * 1999


def test_threads_that_read_netcdf_and_write_it_do_not_crash(tmp_path):
    values = np.random.default_rng(0).uniform(1, 2, (60, 40))
    xr.Dataset({"a": (("y", "x"), values)}).to_netcdf(tmp_path / "survey.nc")
    with xr.open_dataset(tmp_path / "survey.nc") as lazy:
        result = sweep.run(plate, {"a": lazy["a"], "b": [1, 2]}, out=tmp_path / "a.nc", chunk=16, threads=8)
    np.testing.assert_allclose(result["area"], values[..., None] * [1, 2], rtol=1e-15)


def test_the_same_run_again_computes_nothing_and_says_so(out, no_work, caplog):
    expected = sweep.run(plate, {"a": ["1 m", "200 cm"], "b": 2}, out=out)["area"].values
    no_work()
    with caplog.at_level("INFO", "sweep"):
        again = sweep.run(plate, {"a": [1, 2]}, out=out, attrs={"title": "New"})
    assert "already complete" in caplog.text
    np.testing.assert_array_equal(again["area"], expected)
    assert sweep.open(out).attrs["title"] == "New"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"inputs": {"a": survey(), "b": 3}}, "b: was 2, now 3"),
        ({"inputs": {"a": survey(), "b": [2, 3]}}, r"b: was 2, now \[2, 3\]"),
        ({"inputs": {"a": survey() + 1e-15, "b": 2}}, "a: has other values"),
        ({"inputs": {"a": survey().assign_coords(x=[5, 7]), "b": 2}}, "x: has other values"),
        ({"outputs": ["area"]}, "the outputs"),
        ({"over": "x"}, "the analysis: was grid, now reduction"),
    ],
)
def test_other_inputs_are_named_and_replace_nothing_unasked(change, words, out):
    first = {"inputs": {"a": survey(), "b": 2}}
    expected = sweep.run(plate, **first, out=out).load()
    with pytest.raises(sweep.InputError, match=rf"(?s){words}.*--overwrite"):
        sweep.run(plate, **first | change, out=out)
    assert_same(sweep.open(out), expected)
    assert_same(
        sweep.run(plate, **first | change, out=out, overwrite=True), sweep.run(plate, **first | change)
    )


@pytest.mark.parametrize(
    "other", [TIDE + 1, TIDE.assign_coords(time=TIDE.time + np.timedelta64(1, "h"))], ids=["values", "labels"]
)
def test_a_reduction_notices_a_change_along_a_reduced_dimension(other, tmp_path):
    sweep.run(plate, {"a": TIDE}, over="time", out=tmp_path / "a.nc")
    with pytest.raises(sweep.InputError, match="holds another result"):
        sweep.run(plate, {"a": other}, over="time", out=tmp_path / "a.nc")


def test_another_seed_is_named(tmp_path):
    run_kind("sample", out=tmp_path / "a.nc")
    with pytest.raises(sweep.InputError, match="the seed: was 0, now 1"):
        run_kind("sample", out=tmp_path / "a.nc", seed=1)


def scaled_by(factor):
    @sweep.model(outputs=["y"])
    def scaled(x: float) -> float:
        return factor * x

    return scaled


@pytest.mark.parametrize("extend", [False, True])
def test_other_model_code_is_never_mixed_in(extend, tmp_path):
    sweep.run(scaled_by(2.0), {"x": [1, 2]}, out=tmp_path / "a.nc")
    with pytest.raises(sweep.InputError, match=r"(?s)code of the model 'scaled' has changed.*--overwrite"):
        sweep.run(
            scaled_by(3.0), {"x": [1, 2, 3] if extend else [1, 2]}, out=tmp_path / "a.nc", extend=extend
        )


def test_overwriting_a_file_that_is_open_spoils_neither(tmp_path):
    path = tmp_path / "a.nc"
    sweep.run(plate, {"a": [1, 4]}, out=path)
    with xr.open_dataset(path) as held:
        new = sweep.run(plate, {"a": [9, 16]}, out=path, overwrite=True)
        assert held["area"].values.tolist() == [2, 8]
        assert new["area"].values.tolist() == [18, 32]


def test_a_file_with_words_can_be_opened_again_and_again_while_it_is_open(tmp_path):
    def run():
        attrs = {"title": "Плиты", "words": ["a", "b"]}
        return sweep.run(plate, {"a": survey(), "shape": ["half"]}, out=tmp_path / "a.nc", attrs=attrs)

    held = run()
    for _ in range(4):
        run().close()
        with xr.open_dataset(tmp_path / "a.nc") as plain:
            assert plain["mark"].values.tolist() == ["north", "юг"]
    assert held["area"].sel(shape="half", y=10, x=6) == 4


def test_a_file_that_hdf5_cannot_lock_names_the_variable(tmp_path, monkeypatch):
    monkeypatch.delenv("HDF5_USE_FILE_LOCKING", raising=False)
    sweep.run(plate, {"a": [1, 4]}, out=tmp_path / "a.nc").close()
    hold = (
        "import fcntl, sys; f = open(sys.argv[1]); fcntl.flock(f, fcntl.LOCK_EX); print(flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", hold, tmp_path / "a.nc"], stdin=-1, stdout=-1) as holder:
        holder.stdout.readline()
        try:
            with pytest.raises(sweep.InputError, match="HDF5_USE_FILE_LOCKING"):
                sweep.open(tmp_path / "a.nc")
        finally:
            holder.communicate(b"\n")


@pytest.mark.parametrize("value", [True, None, {"a": 1}, [[1, 2], [3]], ["a", 1], "a\0b", object()])
def test_an_attribute_that_cannot_be_stored_is_refused_before_the_work(value, out, no_work):
    no_work()
    with pytest.raises(sweep.InputError, match="'note'"):
        sweep.run(plate, GRID, out=out, attrs={"note": value})
    assert not list(out.parent.iterdir())


def test_attributes_that_can_be_stored_come_back(out):
    attrs = {"number": 3, "share": 0.5, "words": ["a", "b"], "list": [1.5, 2.5], "empty": ""}
    stored = sweep.run(plate, {"a": 1}, out=out, attrs=attrs).attrs
    assert {key: np.asarray(stored[key]).tolist() for key in attrs} == attrs


def test_a_name_that_cannot_be_stored_is_refused_before_the_work(out, no_work):
    no_work()
    with pytest.raises(sweep.InputError, match="'km/h' cannot be stored"):
        sweep.run(plate, {"a": xr.DataArray([1.0, 2.0], dims="km/h")}, out=out)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("a.csv", "must end in"),
        ("none/a.nc", "does not exist"),
        ("mine.zarr", "folder of other files"),
        ("notes.nc", "not a result"),
    ],
)
def test_a_bad_output_is_refused_before_the_work(name, words, tmp_path, no_work):
    (tmp_path / "mine.zarr").mkdir()
    (tmp_path / "mine.zarr" / "thesis.txt").write_text("mine")
    (tmp_path / "notes.nc").write_text("mine")
    no_work()
    with pytest.raises(sweep.InputError, match=words):
        sweep.run(plate, GRID, out=tmp_path / name, overwrite=name == "mine.zarr")
    assert (
        (tmp_path / "mine.zarr" / "thesis.txt").read_text() == (tmp_path / "notes.nc").read_text() == "mine"
    )


def test_a_sweep_larger_than_the_disk_is_refused_before_the_work(out, no_work):
    no_work()
    with pytest.raises(sweep.InputError, match=r"needs 76 TB more of disk"):
        sweep.run(plate, {"a": np.arange(2e6), "b": np.arange(2e6)}, out=out)
    assert not list(out.parent.iterdir())


def test_a_cut_netcdf_file_is_not_opened(tmp_path):
    run_kind("grid", out=tmp_path / "a.nc").close()
    (tmp_path / "cut.nc").write_bytes((tmp_path / "a.nc").read_bytes()[:-100])
    with pytest.raises(sweep.InputError, match="cut short"):
        sweep.open(tmp_path / "cut.nc")


@pytest.mark.parametrize("kind", ["grid", "reduction"])
@pytest.mark.parametrize("damage", ["lost", "cut", "changed"])
def test_a_damaged_zarr_chunk_is_never_read_as_numbers_and_is_mended(kind, damage, tmp_path, caplog):
    path = tmp_path / "a.zarr"
    expected = run_kind(kind, out=path).load()
    chunk = min((path / next(iter(expected.data_vars))).glob("c*"))
    data = chunk.read_bytes()
    chunk.write_bytes(data[:-5] if damage == "cut" else bytes([data[0] ^ 1]) + data[1:])
    if damage == "lost":
        chunk.unlink()
    with pytest.raises(ValueError, match="checksum" if damage == "changed" else "is damaged"):
        sweep.open(path).load()
    assert_same(run_kind(kind, out=path), expected)
    assert "Mending 'a.zarr': 1 of" in caplog.text


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    run_kind("grid").assign_attrs(format_version=2).drop_vars("bent").to_netcdf(tmp_path / "a.nc")
    with pytest.raises(sweep.InputError, match=r"format 2.*upgrade"):
        sweep.open(tmp_path / "a.nc")


@pytest.mark.parametrize("kind", ["grid", "sensitivity"])
def test_save_stores_a_result_from_memory_or_from_the_other_format(kind, tmp_path, monkeypatch):
    monkeypatch.setattr("sweep._storage.labels.PIECE", 50)
    expected = run_kind(kind)
    assert_same(sweep.save(sweep.save(expected, tmp_path / "a.zarr"), tmp_path / "a.nc"), expected)
    assert_same(sweep.save(expected, tmp_path / "a.nc"), expected)
    part = expected.isel(shape=0)
    with pytest.raises(sweep.InputError, match="--overwrite"):
        sweep.save(part, tmp_path / "a.nc")
    assert_same(sweep.save(part, tmp_path / "a.nc", overwrite=True), part)


def test_save_refuses_what_is_not_a_result(out):
    with pytest.raises(sweep.InputError, match="Only a result"):
        sweep.save(xr.Dataset({"a": ("x", [1.0])}), out)
    assert not list(out.parent.iterdir())


def test_a_result_can_be_moved_and_records_how_to_run_it_again(out):
    expected = sweep.run(plate, {"a": ["1 ft", "2 ft"]}, out=out).load()
    stored = sweep.open(shutil.move(out, out.with_stem("moved")))
    record = json.loads(stored.attrs["inputs"])
    inputs = {name: stored[name].values if "dims" in each else each["value"] for name, each in record.items()}
    np.testing.assert_array_equal(sweep.run(plate, inputs)["area"], expected["area"])
