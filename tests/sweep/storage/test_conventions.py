"""A result that claims the CF conventions passes the IOOS compliance-checker without an error."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from compliance_checker.base import BaseCheck
from compliance_checker.suite import CheckSuite

import sweep
from sweep._cli.running import request_of
from sweep._files.study import read_study
from sweep._model import registry
from tests.sweep.stored import KINDS, plate, run_kind

pytestmark = pytest.mark.filterwarnings("ignore:.*(checker|deprecated)")


@pytest.fixture(scope="module")
def suite():
    CheckSuite.load_all_available_checkers()
    return CheckSuite()


@pytest.fixture
def errors(suite, tmp_path):
    """Stores a result, and gives the checker's errors under the version of CF that results claim."""

    def errors(result):
        sweep.save(result, tmp_path / "a.nc", overwrite=True).close()
        with suite.load_dataset(str(tmp_path / "a.nc")) as stored:
            groups, crashes = suite.run_all(stored, ["cf:1.11"], skip_checks=[])["cf:1.11"]
        assert not crashes
        failed = [each for each in groups if each.weight == BaseCheck.HIGH and each.value[0] < each.value[1]]
        return [message for each in failed for message in each.msgs]

    return errors


@pytest.mark.parametrize("kind", [*KINDS, "pareto"])
def test_each_kind_follows_cf(kind, errors):
    if kind == "pareto":
        result = sweep.pareto(run_kind("grid"), maximize="area", minimize="diagonal")
    else:
        result = run_kind(kind)
    assert (result.attrs["Conventions"], errors(result)) == ("CF-1.11", [])


def test_what_is_worked_out_from_a_sample_follows_cf(errors):
    drawn = sweep.sample(plate, {"a": {"dist": "uniform", "low": 1, "high": 2}}, n=256)
    for result in (sweep.influence(drawn), sweep.discover(drawn, "area > 3")):
        assert (result.attrs["Conventions"], errors(result)) == ("CF-1.11", [])


@pytest.mark.parametrize("name", registry.studies())
def test_each_bundled_study_follows_cf(name, errors):
    """Only the form of a result matters here, so it is not computed, and long axes are cut."""
    schema = request_of(read_study(name, []), {}).job.schema
    zeros = {key: np.broadcast_to(each.dtype(0), schema.shape(key)) for key, each in schema.variables.items()}
    result = schema.dataset(zeros).isel(dict.fromkeys(schema.sizes, slice(3)))
    assert (result.attrs["Conventions"], errors(result)) == ("CF-1.11", [])


def test_a_map_through_time_follows_cf(errors):
    coords = {
        "time": pd.date_range("2025-06-01", periods=2, freq="h"),
        "lat": ("lat", [60.1, 60.0], {"units": "degrees_north"}),
        "lon": ("lon", [30.0, 30.1], {"units": "degrees_east"}),
        "crs": ((), 0, {"grid_mapping_name": "latitude_longitude"}),
    }
    result = sweep.run(plate, {"a": xr.DataArray(np.ones((2, 2, 2)), coords, ("time", "lat", "lon"))})
    assert (result.attrs["Conventions"], errors(result)) == ("CF-1.11", [])


def test_statistics_of_outputs_in_one_unit_state_it():
    assert run_kind("sensitivity", outputs=["area"])["mean"].attrs["units"] == "m^2"


@pytest.mark.parametrize(
    ("inputs", "units"),
    [
        ({"a": [3, 1, 2]}, "m^2"),
        ({"a": [1, 1]}, "m^2"),
        ({"a": {"values": [1, 2], "dim": "height"}}, "m^2"),
        ({"a": [1, 2]}, "RUB"),
    ],
)
def test_cf_is_not_claimed_for_what_breaks_its_rules(inputs, units, errors):
    outputs = [dataclasses.replace(each, units=units) for each in plate.outputs]
    result = sweep.run(dataclasses.replace(plate, outputs=outputs), inputs)
    assert result.attrs["Conventions"] == "hydrosweep"
    assert errors(result.assign_attrs(Conventions="CF-1.11"))
    assert result["a"].size == len(result["area"])
