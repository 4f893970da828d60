"""`--model FILE.py:NAME`."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

import sweep
from sweep._cli.main import main

FILE = '''
import dataclasses, random
import sweep
from beside import DRAG

@dataclasses.dataclass
class Load:
    Force: float
    ramp: list

@sweep.model(dims={"ramp": {"step": [0, 1]}}, units={"speed": "m/s", "Force": "N"})
def tow(Area, speed, bed="sand"):
    """The pull on a towline."""
    force = DRAG[bed] * Area * speed**2
    return Load(force, [0, force])

def noisy(Area, speed, bed):
    return random.random()
'''
STUDY = '[inputs]\narea = 10\nspeed = [1, 2]\nbed = ["sand", "rock"]\n'


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.delitem(sys.modules, "beside", raising=False)
    Path("code").mkdir()
    Path("code/towing.py").write_text(FILE)
    Path("code/beside.py").write_text('DRAG = {"sand": 2}')
    Path("study.toml").write_text(STUDY)

    def run(*words, status=0):
        with pytest.raises(SystemExit) as stop:
            main(words)
        said = capsys.readouterr()
        assert stop.value.code == status, said.err
        return " ".join((said.err if status else said.out).split())

    return run


def test_run_show_and_report(command):
    own = "--model", "code/towing.py:tow"
    assert "estimated" in command("run", "study.toml", *own, "--dry-run")
    assert "KeyError: 'rock'" in command("run", "study.toml", *own, "--workers", "2")
    with sweep.open("study.nc") as result:
        np.testing.assert_array_equal(result["Force"], [[20, np.nan], [80, np.nan]])
        assert "--model code/towing.py:tow" in result.attrs["command"]
    command("run", "study.toml", *own)
    command("report", "study.nc", *own)
    page = Path("study.html").read_text(encoding="utf-8")
    assert "The pull on a towline" in page and "has changed" not in page and "KeyError" in page
    Path("code/towing.py").write_text(FILE.replace("**2", "**3"))
    assert "has changed" in command("run", "study.toml", *own, status=2)


def test_eval_and_models(command):
    point = json.loads(command("eval", "--model", "code/towing.py", "Area=10", "speed=2", "--json"))
    assert (point["Force"], point["ramp"]) == (80, [0, 80])
    assert "Force 20 N" in command(
        "eval", "study.toml", "speed=1", "bed=sand", "--model", "code/towing.py:tow"
    )
    assert "ramp along step (2)" in command("models", "--model", "code/towing.py:tow")


def test_a_study_seeds_a_plain_function(command):
    def drawn(seed):
        command(
            "run", "study.toml", "--model", "code/towing.py:noisy", "--set", f"seed={seed}", "--overwrite"
        )
        with sweep.open("study.nc") as result:
            return result["noisy"].values.tolist()

    assert drawn(1) != drawn(2) == drawn(2)


@pytest.mark.parametrize(
    ("named", "message"),
    [
        ("code/towing.py:tug", "has no model or function 'tug'"),
        ("towing.py:tow", "there is no Python file"),
        ("broken.py:tow", "broken.py failed, at line 2: NameError"),
    ],
)
def test_a_file_that_will_not_do(command, named, message):
    Path("broken.py").write_text("\ntow = nothing")
    assert message in command("run", "study.toml", "--model", named, status=2)


def test_a_study_file_alone_runs_no_code(command):
    Path("code/towing.py").write_text("open('ran', 'w')")
    Path("study.toml").write_text(f'model = "code/towing.py:tow"\n{STUDY}')
    assert "a study file runs no code" in command("run", "study.toml", status=2)
    assert not Path("ran").exists()
