import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr

import sweep
from sweep._cli.main import main
from sweep._model import registry

POINT = "length=230 beam=32.2 draft=10.8 block_coefficient=0.651"
STUDY = """
model = "squat"
outputs = ["squat", "clearance"]

[inputs]
length = 230
beam = 32.2
draft = 10.8
block_coefficient = 0.651
depth = { start = 12, stop = 18, num = 7 }
speed = { start = "4 kn", stop = "14 kn", num = 11 }
"""


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bar.toml").write_text(STUDY)

    def call(line, status=0):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        out, err = capsys.readouterr()
        assert ended.value.code == status, err
        return err if status else out

    return call


def imported(line):
    command = [sys.executable, "-X", "importtime", "-m", "sweep", *line.split()]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {row.rpartition("|")[2].strip() for row in report.splitlines()}


def test_help_and_eval_import_only_what_they_need():
    assert not imported("--help") & {"numba", "xarray", "numpy"}
    modules = imported(f"eval squat {POINT} depth=14 speed=10kn")
    assert "numpy" in modules
    assert not modules & {"xarray", "pandas", "pint", "dask"}


@pytest.mark.parametrize("name", sweep.models())
def test_models_describes_every_input_and_output(cli, name):
    assert name in cli("models")
    model, text = registry.find(name), cli(f"models {name}")
    assert all(f"\n  {each.name} " in text for each in (*model.inputs, *model.outputs))


def test_eval_prints_strict_json(cli):
    def refuse(word):
        raise AssertionError(word)

    afloat, aground = (
        json.loads(cli(f"eval squat {POINT} depth={depth} speed=10kn --json"), parse_constant=refuse)
        for depth in (14, 10)
    )
    assert (afloat["barrass"], afloat["status"]) == (pytest.approx(0.651), 0)
    assert (aground["squat"], aground["status"], aground["status_name"]) == (None, 1, "aground")


def test_eval_takes_inputs_from_a_study_and_draws(cli):
    assert "several: depth, speed" in cli("eval bar.toml", 2)
    assert "0.651 m" in cli("eval bar.toml depth=14 speed=10kn --draw ship.png")
    assert Path("ship.png").read_bytes().startswith(b"\x89PNG")
    assert "0.651 m" in cli("eval squat --study bar.toml depth=14 speed=10kn")


def test_a_study_runs_and_its_result_is_shown_in_every_way(cli):
    assert "Wrote bar.nc" in cli("run bar.toml --set draft=9")
    with xr.open_dataset("bar.nc") as result:
        assert result["clearance"].sel(depth=14)[6] == pytest.approx(5 - 0.651)
        assert result.attrs["command"] == "sweep run bar.toml --set draft=9"
    assert "77 points" in cli("show bar.nc")
    for line in ("show bar.nc -o bar.txt", "plot bar.nc", "report bar.nc", "export bar.nc --select depth=14"):
        assert Path(cli(line).split()[-1]).stat().st_size > 500
    assert len(Path("bar.csv").read_text().splitlines()) == 12
    cli("pareto bar.nc --minimize depth --maximize speed --where clearance>2")
    with xr.open_dataset("bar_pareto.nc") as front:
        assert front["depth"].values.tolist() == [12, 13]


def test_plot_marks_the_cautions_asked_for(cli):
    cli("run bar.toml")
    cli("plot bar.nc -o plain.svg")
    cli("plot bar.nc --cautions barrass_range -o marked.svg")
    assert "Caution" in Path("marked.svg").read_text()
    assert "Caution" not in Path("plain.svg").read_text()
    assert "Did you mean" in cli("plot bar.nc --cautions barras_range", 2)


def test_another_study_does_not_replace_a_result_unasked(cli):
    cli("run bar.toml")
    stored = Path("bar.nc").read_bytes()
    assert "--overwrite" in cli("run bar.toml --set draft=9", 2)
    assert "Did you mean" in cli("run bar.toml --set drafts=9 --overwrite", 2)
    assert Path("bar.nc").read_bytes() == stored
    cli("run bar.toml --set draft=9 --overwrite")
    assert Path("bar.nc").read_bytes() != stored


def test_a_dry_run_gives_points_size_and_time_and_writes_nothing(cli, caplog):
    huge = "bar.toml --set depth=12:18:1000000 --set speed=1:5:1000000 --set draft=8:11:100"
    text = cli(f"run {huge} --dry-run")
    assert "100,000,000,000,000" in text
    assert "2 PB" in text
    assert "days" in text
    assert "would be refused" in caplog.text
    assert "free" in cli(f"run {huge}", 2)
    assert os.listdir() == ["bar.toml"]


def test_init_copies_a_study_with_its_files_and_spares_edits(cli):
    assert "channel_port_approach" in cli("init")
    cli("init channel_port_approach")
    assert Path("channel_port_approach.csv").exists()
    Path("channel_port_approach.toml").write_text("mine")
    assert "--overwrite" in cli("init channel_port_approach", 2)
    assert Path("channel_port_approach.toml").read_text() == "mine"


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ("width = [1,", "bar.toml"),
        ("width = nan", "width: NaN"),
        ("width = []", "width: the axis is empty"),
        ('width = "8 kn"', "'kn' is a speed"),
        ('[limit]\nvary = "speed"', "[limit] needs between and until"),
        ('[reduce]\nover = "speed"\nstat = "min"', "Did you mean 'stats'"),
        ("[reduce]", "[reduce] needs over"),
    ],
)
def test_a_wrong_study_gets_one_message_and_status_2(cli, ending, message):
    Path("bar.toml").write_text(STUDY + ending)
    error = cli("run bar.toml", 2)
    assert message in error
    assert "Traceback" not in error
    assert os.listdir() == ["bar.toml"]


@pytest.mark.parametrize(
    "line", ["eval sqat", "models sqat", "init sqat", "run none", "show none.nc", "run", "jump"]
)
def test_a_wrong_command_gets_status_2(cli, line):
    assert "Error" in cli(line, 2)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_only_on_a_terminal(cli):
    command = [sys.executable, "-m", "sweep", "run", "bar.toml", "--chunk", "7", "--overwrite"]
    assert "77 points" not in subprocess.run(command, capture_output=True, text=True, check=True).stderr
    Path("bar.nc").unlink()
    ours, theirs = os.openpty()
    subprocess.run(
        command, stdout=subprocess.DEVNULL, stderr=theirs, check=True, env=os.environ | {"TERM": "xterm"}
    )
    assert b"squat, 77 points" in os.read(ours, 65536)
    os.close(ours)
    os.close(theirs)
