"""The `[cluster]` table and its job scripts. Stand-ins play the queue; test_slurm.py has a real one."""

import datetime
import os
import re
import signal
from pathlib import Path

import dask
import pytest

import sweep
from sweep._execution.cluster import feeder, queue_jobs
from sweep._execution.cluster.queue_request import read_request
from tests.sweep.stored import assert_same, child, run_kind, wait_for


@pytest.fixture(autouse=True)
def commands(tmp_path, monkeypatch):
    """Writes the queue's commands. At first they accept a job and forget it."""

    def write(**scripts):
        for name, text in scripts.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
            (tmp_path / name).chmod(0o755)

    write(sbatch="echo 7", qsub="echo 7", squeue="", qstat="", scancel="", qdel="")
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(queue_jobs, "_SOONEST", 0.02)
    monkeypatch.setattr(feeder, "_TICK", 0.05)
    return write


def script(**table):
    return queue_jobs.describe(read_request(table), "tcp://127.0.0.1:1", "sweep0").job_script()


@pytest.mark.parametrize(
    ("system", "cores", "lines"),
    [
        ("slurm", 8, ["-p long", "-A port-7", "--cpus-per-task=8", "--mem=4G", "-t 26:30:00"]),
        ("pbs", 8, ["-q long", "-A port-7", "-l select=1:ncpus=8:mem=4096MB", "-l walltime=26:30:00"]),
        ("sge", 1, ["-q long", "-P port-7", "-l mem_free=4096M", "-l h_rt=26:30:00"]),
    ],
)
def test_the_table_becomes_directives(system, cores, lines):
    text = script(
        system=system, queue="long", account="port-7", cores=cores, memory="4 GiB", time="1-02:30:00"
    )
    mark = {"slurm": "#SBATCH", "pbs": "#PBS", "sge": "#$"}[system]
    assert {f"{mark} {line}" for line in lines} <= set(text.splitlines())
    assert f"--nthreads {cores}" in text
    assert "--host 127.0.0.1" in text


@pytest.mark.parametrize(
    ("time", "seconds"), [("1 min", 60), ("00:30:00", 1800), ("1.5 h", 5400), (datetime.time(2), 7200)]
)
def test_workers_retire_before_their_wall_time(time, seconds):
    life, stagger = map(
        int, re.search(r"--lifetime (\d+)s --lifetime-stagger (\d+)s", script(time=time)).groups()
    )
    assert seconds / 2 < life - stagger < life + stagger <= seconds - 15


@pytest.mark.parametrize("key", ["system", "queue", "account", "cores", "memory", "time", "jobs"])
@pytest.mark.parametrize(
    "value", ["a b", "a\n", "1\necho", "a;b", "$(a)", "`a`", "-x", "", True, -1, 1.5, ["a"]]
)
def test_only_plain_values_are_taken(key, value):
    with pytest.raises(sweep.InputError, match=rf"\[cluster\] {key} = "):
        read_request({key: value})


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"job_extra_directives": ["--exclusive"]}, "your own dask configuration"),
        ({"core": 2}, "Did you mean 'cores'"),
        ({"system": "pbs", "time": "10:00"}, "not a wall time"),
        ({"system": "sge", "time": 90}, "not a wall time"),
        ({"time": "0:30"}, "not a wall time"),
        ({"memory": 8}, "with its unit"),
        ({"memory": "8 MB"}, "500 MB"),
        ({"system": "sge", "cores": 4}, "-pe NAME 4"),
    ],
)
def test_what_is_unknown_or_ambiguous_is_refused(table, words):
    with pytest.raises(sweep.InputError, match=words):
        read_request(table)


def test_a_machine_without_a_queue_says_so(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(sweep.InputError, match="no sbatch or qsub"):
        read_request({})


def test_anything_more_comes_from_the_dask_configuration():
    own = {"job-extra-directives": ["--exclusive"], "cores": 16, "queue": "wide", "interface": "lo"}
    with dask.config.set({f"jobqueue.slurm.{key}": value for key, value in own.items()}):
        text = script(jobs=2)
        assert queue_jobs.scheduler_options(read_request({})) == {"interface": "lo"}
    assert {"#SBATCH --exclusive", "#SBATCH --cpus-per-task=16", "#SBATCH -p wide"} <= set(text.splitlines())
    assert "--interface lo" in text
    assert "--host" not in text


@pytest.mark.parametrize(
    ("time", "written"),
    [
        ("45:30", "00:45:30"),
        ("2-06:15", "54:15:00"),
        ("1-3", "27:00:00"),
        ("150", "02:30:00"),
        (90, "01:30:00"),
    ],
)
def test_slurm_s_own_forms_of_a_time_are_read(time, written):
    assert f"#SBATCH -t {written}" in script(time=time)
    with dask.config.set({"jobqueue.slurm.walltime": time}):
        assert f"#SBATCH -t {written}" in script()


@pytest.mark.parametrize(("cores", "processes", "used"), [(16, 6, 4), (12, 6, 6), (7, 2, 1), (2, 8, 2)])
def test_every_core_of_a_job_gets_a_thread(cores, processes, used):
    with dask.config.set({"jobqueue.slurm.processes": processes}):
        text = script(cores=cores)
    assert f"--nthreads {cores // used} " in text
    assert (f"--nworkers {used}" in text) == (used > 1)


def test_sge_is_asked_for_the_memory_of_one_slot():
    with dask.config.set({"jobqueue.sge.job-extra-directives": ["-pe smp 8"]}):
        assert "#$ -l mem_free=512M" in script(system="sge", cores=8, memory="4 GiB")


def run_on_a_queue(path, folder):
    os.environ["PATH"] = path
    os.chdir(folder)
    run_kind("grid", cluster={"jobs": 1})


@pytest.mark.parametrize(("number", "delay"), [(signal.SIGTERM, 0), (signal.SIGTERM, 1), (signal.SIGHUP, 0)])
def test_a_signal_cancels_the_jobs_and_removes_the_key(commands, tmp_path, number, delay):
    """With a delay, the signal comes while the queue has yet to give the job's number."""
    commands(sbatch=f'cp "$1" job; sleep {delay}; echo 7', squeue="echo 7", scancel='echo "$1" > cancelled')
    with child(run_on_a_queue, os.environ["PATH"], tmp_path) as process:
        text = wait_for(lambda: (tmp_path / "job").exists() and (tmp_path / "job").read_text())
        key = Path(re.search(r"--tls-key (\S+)", text)[1])
        assert key.parent.parent == tmp_path
        assert key.read_text().splitlines()[1] not in text
        os.kill(process.pid, number)
        process.join(60)
    assert process.exitcode == -number
    assert (tmp_path / "cancelled").read_text() == "7\n"
    assert not key.parent.exists()


def test_a_refused_job_gives_the_queue_s_words(commands):
    commands(sbatch="echo invalid partition >&2; exit 1")
    with pytest.raises(sweep.RunError, match="refused a job: invalid partition"):
        run_kind("grid", cluster={"queue": "none"})
    assert not list(Path().glob(".sweep-key-*"))


@pytest.mark.parametrize("jobs", [1, 4])
def test_jobs_that_never_connect_are_not_submitted_for_ever(jobs, commands, tmp_path):
    commands(sbatch="echo 7; echo >> submitted")
    with pytest.raises(sweep.RunError, match=r"'sweep-logs'.*jobqueue.slurm.interface"):
        run_kind("grid", cluster={"jobs": jobs})
    assert len((tmp_path / "submitted").read_text()) == max(3, jobs)


def test_a_run_goes_through_a_queue_that_takes_one_job_and_cancels_it_afterwards(commands, tmp_path, caplog):
    commands(
        qsub="[ -f id ] && echo over the limit >&2 && exit 1\n"
        """sh -c "exec $(tail -n 1 "$1")" >log 2>&1 </dev/null &\necho $! > id; echo $!.server""",
        qstat="echo Job ID; echo $(cat id).server",
        qdel='[ "$1" = "$(cat id)" ] && kill -9 "$1" && rm id',
    )
    assert_same(run_kind("reduction", cluster={"system": "pbs", "jobs": 2}), run_kind("reduction"))
    assert "refused more: over the limit" in caplog.text
    assert not (tmp_path / "id").exists()
