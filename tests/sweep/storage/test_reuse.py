"""What does not change a result does not stop its reuse, and what is reused is never another's."""

import shutil
import signal

import numpy as np
import pytest
import xarray as xr
from scipy.stats import qmc

import sweep
from sweep._analyses.designs import design
from tests.release.revisions import RELEASED
from tests.release.runs import GRIDS
from tests.sweep.stored import UNCERTAIN, plate


def test_the_spacing_of_a_condition_or_formula_does_not_count(tmp_path, caplog):
    def run(formula, derived, where):
        inputs = {"a": {"formula": formula}, "c": [1, 2], "b": [1, 2]}
        return sweep.run(plate, inputs, derived={"d": derived}, over="b", where=where, out=tmp_path / "r.nc")

    run("2 * c", "area + area", "area < 3").close()
    run("2.0*c", "area+area", "area<3").close()
    assert "nothing to compute" in caplog.text
    with pytest.raises(sweep.InputError, match="where: was"):
        run("2*c", "area+area", "area<4")


def test_no_seed_takes_the_stored_one(tmp_path):
    def run(shapes, **options):
        return sweep.sample(
            plate, UNCERTAIN | {"shape": shapes}, n=8, seed=None, out=tmp_path / "r.nc", **options
        )

    with run(["whole"]) as first:
        seed, drawn = first.attrs["seed"], first["a"].values
    with run(["whole", "half"], extend=True) as longer:
        assert longer.attrs["seed"] == seed
        np.testing.assert_array_equal(longer["a"], drawn)
    with run(["whole"], overwrite=True) as fresh:
        assert fresh.attrs["seed"] != seed


def test_a_lazy_zarr_result_never_reads_the_values_of_its_successor(tmp_path):
    out = tmp_path / "r.zarr"
    first = sweep.run(plate, {"a": [1, 2]}, out=out)
    sweep.run(plate, {"a": [1, 2]}, out=out, attrs={"title": "The same values"})
    np.testing.assert_allclose(first["area"], [2, 4])
    second = sweep.run(plate, {"a": [3, 4]}, out=out, overwrite=True)
    with pytest.raises(sweep.RunError, match="has been replaced"):
        first["area"].compute()
    shutil.rmtree(out)
    with pytest.raises(sweep.RunError, match="replaced or removed"):
        second["area"].compute()


def test_a_released_result_of_an_edited_copy_does_not_pass_for_the_built_in_model(tmp_path):
    with xr.open_dataset(RELEASED / "squat.nc") as stored:
        stored.assign(squat=stored["squat"].copy(data=1.01 * stored["squat"].values)).to_netcdf(
            tmp_path / "r.nc"
        )
    with pytest.raises(sweep.InputError, match="it gives other values of squat"):
        sweep.run("squat", GRIDS["squat"], out=tmp_path / "r.nc")


def test_ctrl_c_stops_a_design_although_scipy_swallows_it(monkeypatch):
    sobol = qmc.Sobol

    def swallowing(*arguments, **options):
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        return sobol(*arguments, **options)

    monkeypatch.setattr(qmc, "Sobol", swallowing)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            design("sobol", 2, 8, 0)
    finally:
        signal.signal(signal.SIGINT, earlier)


def test_a_design_without_direction_numbers_is_never_used(monkeypatch):
    monkeypatch.setattr("scipy.stats._qmc._initialize_v", lambda *arguments, **options: None)
    with pytest.raises(sweep.RunError, match="direction numbers"):
        design("sobol", 2, 8, 0)
