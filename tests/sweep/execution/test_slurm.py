"""A study through a real SLURM of one node, which listens on loopback. It needs root."""

import contextlib
import getpass
import os
import shutil
import signal
import socket
import subprocess
import sys

import dask
import psutil
import pytest

import sweep
from tests.sweep.execution.keys import assert_only_the_key_admits, ports
from tests.sweep.stored import assert_same, child, go_on, hold_at, listening, receipts, wait_for

pytestmark = pytest.mark.slurm

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
KillWait=2
MailProg=/bin/true
SlurmUser={user}
SlurmdUser={user}
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=test Nodes=ALL Default=YES State=UP
"""

STUDY = """
model = "squat"
outputs = ["squat", "clearance"]

[inputs]
length = 230
beam = 32.2
draft = 10.8
block_coefficient = 0.651
depth = { start = 10, stop = 18, num = 401 }
speed = { start = 2, stop = 7, num = 501 }

[cluster]
queue = "test"
cores = 1
memory = "1 GB"
time = "%s"
jobs = 2
"""
INPUTS = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.651} | {
    "depth": {"start": 10, "stop": 18, "num": 401},
    "speed": {"start": 2, "stop": 7, "num": 501},
}


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout.split()


def jobs(states):
    return ask("squeue", "--noheader", "--format=%i", f"--states={states}")


def free_ports():
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as other:
        return one.getsockname()[1], other.getsockname()[1]


@pytest.fixture(scope="module")
def slurm(tmp_path_factory):
    """The path of its configuration."""
    folder = tmp_path_factory.mktemp("slurm")
    facts = {"host": socket.gethostname().partition(".")[0], "user": getpass.getuser(), "folder": folder}
    (folder / "slurm.conf").write_text(CONFIGURATION.format(ports=free_ports(), **facts))
    with pytest.MonkeyPatch.context() as patch, contextlib.ExitStack() as stack:
        patch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        daemons = []
        for name in ("slurmctld", "slurmd"):
            program = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")
            assert program, "Install Debian's slurmctld, slurmd and slurm-client."
            daemons.append(stack.enter_context(subprocess.Popen([program, "-D"], cwd=folder)))
            stack.callback(daemons[-1].terminate)
        wait_for(lambda: ask("sinfo", "--noheader", "--format=%T") == ["idle"], 60)
        assert all(listening(psutil.Process(daemon.pid)) == {"127.0.0.1"} for daemon in daemons)
        try:
            yield folder / "slurm.conf"
        finally:
            ask("scancel", "--partition=test")
            wait_for(lambda: not jobs("RUNNING,COMPLETING"))
            end_strays(folder / "slurm.conf")


def end_strays(configuration):
    """Without control groups, SLURM loses track of a worker that is cancelled just as it starts."""
    for process in workers(configuration):
        with contextlib.suppress(psutil.Error):
            process.kill()


def workers(configuration):
    """The worker processes of this SLURM."""
    for process in psutil.process_iter(["cmdline"]):
        with contextlib.suppress(psutil.Error):
            if "distributed.cli.dask_worker" in (process.info["cmdline"] or ()) and (
                process.environ().get("SLURM_CONF") == str(configuration)
            ):
                yield process


def worker_of(job, configuration):
    """The worker that a job started. An earlier job's stray, or a child just forked, has the same command."""
    found = {}
    for process in workers(configuration):
        with contextlib.suppress(psutil.Error):
            if process.environ().get("SLURM_JOB_ID") == job:
                found[process.pid] = process.ppid()
    (first,) = (pid for pid, parent in found.items() if parent not in found)
    return psutil.Process(first)


def run_study(configuration, out, processes=1):
    from sweep._cli.main import main

    os.environ["SLURM_CONF"] = str(configuration)
    os.chdir(out.parent)
    hold_at(out, 2)
    dask.config.set({"jobqueue.slurm.processes": processes})
    sys.argv = ["sweep", "run", "study.toml", "-o", out.name, "--chunk", "1000"]
    main()


@contextlib.contextmanager
def study_held_midway(slurm, out, time):
    """Yields the two running jobs. Afterwards the run goes on, and must end whole and leave no job behind."""
    out.with_name("study.toml").write_text(STUDY % time)
    expected = sweep.run("squat", INPUTS, outputs=["squat", "clearance"])
    with child(run_study, slurm, out) as process:
        wait_for(lambda: (receipts(out) and len(jobs("RUNNING")) == 2) or not process.is_alive())
        assert listening(psutil.Process(process.pid)) == {"127.0.0.1"}
        yield jobs("RUNNING")
        assert not out.exists()
        go_on(out)
        process.join(120)
    assert process.exitcode == 0
    result = sweep.open(out)
    assert_same(result, expected.assign_attrs(result.attrs | {"tally": expected.attrs["tally"]}))
    assert not jobs("PENDING,RUNNING")


def test_a_study_is_whole_though_one_job_is_cancelled_midway(slurm, tmp_path):
    with study_held_midway(slurm, tmp_path / "squat.zarr", "10 min") as running:
        ask("scancel", running[0])
        wait_for(lambda: running[0] in jobs("CANCELLED"))


def test_only_the_run_s_key_admits_and_sigterm_leaves_neither_job_nor_key(slurm, tmp_path):
    """Its jobs have two processes, so that the workers have nannies."""
    out = tmp_path / "squat.nc"
    out.with_name("study.toml").write_text((STUDY % "5").replace("cores = 1", "cores = 2"))
    with child(run_study, slurm, out, 2) as process:
        wait_for(lambda: receipts(out) or not process.is_alive())
        (key,) = tmp_path.glob(".sweep-key-*/key.pem")
        secret = key.read_text().splitlines()[1]
        (job,) = jobs("RUNNING")
        nannies = worker_of(job, slurm)
        wait_for(lambda: len(ports(nannies)) >= 4)
        assert len(ports(psutil.Process(process.pid))) == 1
        for port in ports(psutil.Process(process.pid)) | ports(nannies):
            assert_only_the_key_admits(port, key, tmp_path)
        assert secret not in " ".join(ask("scontrol", "write", "batch_script", job, "-"))
        process.terminate()
        process.join(60)
    assert process.exitcode == -signal.SIGTERM
    assert not jobs("PENDING,RUNNING")
    assert not key.parent.exists()
    assert not any(secret in log.read_text() for log in (tmp_path / "sweep-logs").iterdir())


def test_workers_retire_before_their_wall_time_and_are_replaced(slurm, tmp_path):
    with study_held_midway(slurm, tmp_path / "squat.nc", "1 min") as running:
        wait_for(lambda: not jobs("RUNNING,COMPLETING"))
        assert set(running) <= set(jobs("COMPLETED"))
