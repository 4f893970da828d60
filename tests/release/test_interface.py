"""A program written against release 0.1.0 keeps working: its interface may grow, and may not break."""

import importlib
import json
import os

import pytest

import sweep
from sweep._cli.main import main
from sweep._execution.executor import Options
from sweep._model.registry import studies
from tests.release import interface
from tests.release.revisions import RELEASED

PINNED = json.loads((RELEASED / "interface.json").read_text(encoding="utf-8"))
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def broken_calls(old, new):
    """How a call that suited the parameters `old` could fail, or mean something else, with `new`."""
    places = {each["name"]: place for place, each in enumerate(new)}
    for place, was in enumerate(old):
        name, kind = was["name"], was["kind"]
        if kind.startswith("VAR_"):
            now = next((each for each in new if each["kind"] == kind), None)
        elif kind == "POSITIONAL_ONLY":
            now = new[place] if place < len(new) and new[place]["kind"] in BY_POSITION else None
        else:
            now = new[places[name]] if name in places else None
        if now is None:
            yield f"{name} is gone"
        elif kind == "POSITIONAL_OR_KEYWORD" and (now["kind"] != kind or places[name] != place):
            yield f"{name} has moved"
        elif "default" in was and was["default"] != now.get("default"):
            yield f"{name} has another default"
    known = {each["name"] for each in old}
    for each in new:
        if each["name"] not in known and "default" not in each and not each["kind"].startswith("VAR_"):
            yield f"{each['name']} is new and has no default"


def losses(old, new, path=""):
    """What `new` lacks of `old`. A dict may gain keys, and a list of choices may gain words at its end."""
    key = path.rpartition("/")[2]
    if key == "parameters":
        return [f"{path}: {fault}" for fault in broken_calls(old, new)]
    if isinstance(old, dict):
        gone = [f"{path}/{name} is gone" for name in old if name not in new]
        kept = [name for name in old if name in new]
        return gone + [loss for name in kept for loss in losses(old[name], new[name], f"{path}/{name}")]
    if key in ("choices", "arguments"):
        new = new[: len(old)]
    if key == "required" and new < old:
        return []
    return [] if old == new else [f"{path} was {old}, and is {new}"]


@pytest.mark.parametrize(
    "changed",
    [
        lambda a, *, c=2: 0,
        lambda b=1, a=0, *, c=2: 0,
        lambda a, b=5, *, c=2: 0,
        lambda a, *, b=1, c=2: 0,
        lambda a, b=1, *, c=2, d: 0,
    ],
)
def test_the_comparison_tells_a_break_from_growth(changed):
    old = interface.parameters(lambda a, b=1, *, c=2: 0)
    assert list(broken_calls(old, interface.parameters(changed)))
    assert not list(broken_calls(old, interface.parameters(lambda a=0, b=1, e=0, *, d=3, c=2: 0)))


@pytest.mark.parametrize("name", PINNED["packages"])
def test_names_signatures_named_tuples_and_constants(name):
    assert losses(PINNED["packages"][name], interface.package(name)) == []


def test_the_options_of_a_run_the_lanes_and_the_bundled_studies():
    assert set(PINNED["options"]) <= Options.__optional_keys__
    assert set(PINNED["studies"]) <= set(studies())
    assert {"where", "any_of"} <= set(vars(importlib.import_module("kernels.lanes")))


def test_commands_and_flags():
    assert losses(PINNED["commands"], interface.commands()) == []


@pytest.mark.parametrize("name", PINNED["models"])
def test_inputs_outputs_options_and_codes(name):
    old, new = PINNED["models"][name], interface.model(name)
    for given, was in old["inputs"].items():
        if was["default"] == "REQUIRED" and given in new["inputs"]:  # it may gain a default
            new["inputs"][given]["default"] = "REQUIRED"
    assert losses(old, new) == []
    required = {given for given, each in new["inputs"].items() if each["default"] == "REQUIRED"}
    assert required <= set(old["inputs"])


STUDY = """
title = "Every key"
description = "of a study file"
model = "squat"
outputs = ["squat", "clearance"]
cases = "ships.csv"

[plot]
output = "squat"
x = "depth"
y = "width"
by = "case"
select = { case = 0 }

[inputs]
methods = ["barrass", "icorels"]
block_coefficient = 0.65
depth = { start = 12, stop = 18, num = 3, scale = "log" }
width = { start = 1000, stop = 1200, step = 100, units = "ft", dim = "reach" }
bank_slope = { values = [2, 3, 4], dim = "reach" }
"""
DRAWN = 'speed = { dist = "normal", mean = "8 kn", sd = "1 kn" }\n'
ENDINGS = {
    "reduce": 'speed = [3, 4]\n[reduce]\nover = ["speed"]\nstats = ["min", "std"]\nwhere = "clearance < 1"',
    "limit": '[limit]\nvary = "speed"\nbetween = [0, "20 kn"]\nuntil = "clearance < 1"\nresolution = "1 kn"',
    "sample": DRAWN + '[sample]\nn = 8\nmethod = "lhs"\nseed = 1\nwhere = "squat > 1"\nquantiles = [0.5]\n'
    "keep = false",
    "sobol": DRAWN + '[sensitivity]\nn = 64\nmethod = "sobol"\nseed = 1\nsecond_order = false\n'
    "tolerance = 0.5\nmax_n = 128",
    "morris": DRAWN + '[sensitivity]\nn = 8\nmethod = "morris"\nlevels = 4',
    "cluster": 'speed = 4\n[cluster]\nsystem = "slurm"\nqueue = "short"\naccount = "port"\ncores = 2\n'
    'memory = "4 GB"\ntime = "00:30:00"\njobs = 2',
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_study_keys(ending, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sbatch").touch(0o755)  # A dry run looks for the queue's command, and does not call it.
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    (tmp_path / "ships.csv").write_text("name,length,beam,draft\nAda,230,32.2,10.8\n")
    (tmp_path / "study.toml").write_text(STUDY + ENDINGS[ending])
    with pytest.raises(SystemExit) as stop:
        main(["run", "study.toml", "--dry-run"])
    assert stop.value.code == 0, capsys.readouterr().err


def test_errors_are_caught_as_before():
    with pytest.raises(ValueError, match="no model"):
        sweep.run("sqat")
