"""What release 0.1.0 stored opens whole, and resumes and extends while its model's numbers are unchanged."""

import json
import logging
import shutil
import sys
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep._model.changes import model_change
from sweep._model.registry import find
from tests.release.revisions import POINTS, RELEASED, fixed_values, revision
from tests.release.runs import GRIDS, INTERRUPTED, RUNS, make


def copied(name, folder):
    source = RELEASED / name
    return (shutil.copytree if source.is_dir() else shutil.copy)(source, folder / name)


def contents(path):
    return {file: file.read_bytes() for file in [path, *path.rglob("*")] if file.is_file()}


def assert_same_numbers(found, expected):
    for name, variable in expected.data_vars.items():
        values = found[name].transpose(*variable.dims).values
        if variable.dtype.kind == "f":
            np.testing.assert_allclose(values, variable.values, rtol=1e-8, atol=1e-8, err_msg=name)
        else:
            np.testing.assert_array_equal(values, variable.values, err_msg=name)


def is_unchanged(run):
    model = run[1]
    if isinstance(model, str):
        return revision(model) == 1
    return sys.version_info[:2] == (3, 11)  # A user's function is known by its bytecode.


@pytest.mark.parametrize("name", sweep.models())
def test_a_revision_holds_its_numbers(name):
    """If the change that fails this is meant, raise the model's revision: see `revisions`."""
    assert revision(name) is not None
    with sweep.open(fixed_values(name)) as expected:
        assert_same_numbers(sweep.run(name, POINTS[name]), expected)


@pytest.mark.parametrize("name", [*RUNS, "pareto.nc"])
def test_it_opens_whole_and_is_summarised(name, capsys):
    from sweep._cli.results import show_result

    with sweep.open(RELEASED / name) as result, xr.open_dataset(RELEASED / name, chunks=None) as plain:
        assert set(result.variables) == set(plain.variables)
        for variable in plain.data_vars:
            np.testing.assert_array_equal(result[variable].values, plain[variable].values)
        assert result.attrs["hydrosweep_version"] == "0.1.0"
        model = result.attrs["model"]
        assert bool(model_change(result.attrs)) == (model != "tow" and revision(model) > 1)
    show_result(RELEASED / name, None)
    assert model in capsys.readouterr().out


@pytest.mark.parametrize("name", RUNS)
def test_it_is_reused_or_else_left_as_it_was(name, tmp_path):
    out = copied(name, tmp_path)
    before = contents(out)
    if is_unchanged(RUNS[name]):
        make(RUNS[name], out=out).close()
    else:
        with pytest.raises(sweep.InputError, match=r"model '\w+' has changed"):
            make(RUNS[name], out=out)
    assert contents(out) == before


@pytest.mark.parametrize("name", [name for name in RUNS if name not in ("channel.nc", "raft.nc", "route.nc")])
def test_it_extends(name, tmp_path, caplog):
    function, model, inputs, arguments = RUNS[name]
    axis, values = list(inputs.items())[-1]
    longer = function, model, inputs | {axis: [*values, "1000 tf" if axis == "weight" else values[-1] + 0.25]}
    out = copied(name, tmp_path)
    if not is_unchanged(RUNS[name]):
        with pytest.raises(sweep.InputError, match="has changed"):
            make((*longer, arguments), out=out, extend=True)
        return
    with caplog.at_level(logging.INFO, "sweep"), make((*longer, arguments), out=out, extend=True) as result:
        assert "already stored" in caplog.text
        added = [each.name for each in find(model).outputs if each.added]
        expected = make((*longer, arguments)).drop_vars(added, errors="ignore")
        assert_same_numbers(result, expected)
        assert json.loads(result.attrs["tally"]) == json.loads(expected.attrs["tally"])


@pytest.mark.parametrize("name", INTERRUPTED)
def test_an_interrupted_run_resumes(name, tmp_path, caplog):
    copied(f"{name}.unfinished", tmp_path)
    run = INTERRUPTED[name]
    if not is_unchanged(run):
        with pytest.raises(sweep.InputError, match="has changed"):
            make(run, out=tmp_path / name)
        return
    with caplog.at_level(logging.INFO, "sweep"), make(run, out=tmp_path / name) as result:
        assert "2 of 4 chunks are already done" in caplog.text
        expected = make(run)
        assert_same_numbers(result, expected)
        assert json.loads(result.attrs["tally"]) == json.loads(expected.attrs["tally"])


def test_a_result_of_a_corrected_model_reports_that_and_is_not_reused(tmp_path):
    corrected = replace(find("berth_tank"), revision=99)
    out = copied("berth_tank.nc", tmp_path)
    page = sweep.report(out, tmp_path / "report.html", model=corrected).read_text(encoding="utf-8")
    assert "has changed since this result was made" in page
    with pytest.raises(sweep.InputError, match="it was revision 1, and is now revision 99"):
        sweep.run(corrected, GRIDS["berth_tank"], out=out)


def test_an_edited_copy_of_a_built_in_model_does_not_pass_for_it(tmp_path):
    squat = find("squat")
    stricter = replace(squat, outputs=[replace(each, survives=()) for each in squat.outputs])
    with pytest.raises(sweep.InputError, match="has changed"):
        sweep.run(stricter, GRIDS["squat"], out=copied("squat.nc", tmp_path))


def test_a_model_may_gain_an_input_with_a_default(tmp_path):
    tank = find("berth_tank")
    grown = replace(
        tank, inputs=[*tank.inputs, sweep.Input("paint", default=0.0)], revision=revision(tank.name)
    )
    out = tmp_path / "tank.nc"
    sweep.run(tank, GRIDS["berth_tank"], out=out).close()
    sweep.run(grown, GRIDS["berth_tank"], out=out).close()
    with pytest.raises(sweep.InputError, match="paint: was absent"):
        sweep.run(grown, GRIDS["berth_tank"] | {"paint": 1}, out=out)
