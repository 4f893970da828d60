"""The bundled studies that read a fleet, a survey and a tide."""

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep._files.study import read_study
from tests.studies import survey_data

SHIP = {"length": 230, "beam": 32.2, "block_coefficient": 0.651, "speed": "10 kn"}
METHODS = ["barrass", "icorels", "yoshimura"]
DEPTH = survey_data.tide().height + survey_data.survey().depth


def run(name, **options):
    study = read_study(name)
    options |= study.tables.get("reduce", {})
    return sweep.run(study.model, study.inputs, outputs=study.outputs, cases=study.cases, **options)


def clearance(depth, draft):
    point = SHIP | {"depth": float(depth), "draft": float(draft), "methods": METHODS}
    return sweep.evaluate("squat", point)["clearance"]


def test_each_ship_of_the_fleet_keeps_her_own_particulars():
    result = run("squat_fleet").swap_dims(case="ship").sel(ship="Panamax", depth=14)
    alone = sweep.evaluate("squat", SHIP | {"draft": 10.8, "depth": 14})
    assert result.squat.sel(speed=10 * 1852 / 3600).item() == pytest.approx(alone["squat"], rel=1e-12)


def test_the_map_is_of_the_survey_plus_the_tide():
    result = run("squat_survey")
    xr.testing.assert_allclose(result.depth.variable, DEPTH.variable, atol=1e-12, rtol=0)
    names = dict(zip(result.status.flag_meanings.split(), result.status.flag_values, strict=True))
    np.testing.assert_array_equal(result.status == names["missing_input"], DEPTH.isnull())
    assert (result.status.values[DEPTH.values < 11.999] == names["aground"]).all()
    point = {"time": "2025-06-01T08:00", "x": 1700, "y": 0}
    assert result.clearance.sel(point).item() == pytest.approx(clearance(DEPTH.sel(point), 12), rel=1e-12)


def test_the_window_is_open_while_the_shallowest_point_has_a_metre():
    result = run("squat_tidal_window")
    least = DEPTH.sel(y=slice(-150, 150)).min(["x", "y"])
    expected = np.array([[clearance(depth, draft) for depth in least] for draft in result.draft])
    np.testing.assert_allclose(result.clearance_min, expected, rtol=1e-11)
    np.testing.assert_array_equal(result.share == 1, expected > 1)
    hours = (result.share == 1).sum("time").values / 3
    assert 24 > hours[0] > hours[1] > hours[2] > 0


def test_a_result_never_replaces_the_survey_that_it_is_made_from(tmp_path):
    survey_data.survey().to_netcdf(path := tmp_path / "survey.nc")
    before, inputs = path.read_bytes(), SHIP | {"draft": 10, "depth": {"sum": [{"file": path}, 1]}}
    with pytest.raises(sweep.InputError, match="is the file that depth is read from"):
        sweep.run("squat", inputs, out=path, overwrite=True)
    assert path.read_bytes() == before


def test_workers_read_the_files_while_the_result_is_written(tmp_path):
    from distributed import Client

    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with Client(**options, set_as_default=False) as client:
        stored = run("squat_survey", client=client, out=tmp_path / "map.nc", chunk=20_000)
    with stored:
        xr.testing.assert_equal(stored, run("squat_survey"))
