"""Errors, deaths and Ctrl-C cost as little as they can, and what is resumed or reused is still right."""

import json
import logging
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import sweep
from tests.sweep.stored import wait_for


def errors(result):
    return {each["error"]: each["inputs"] for each in json.loads(result.attrs["model_errors"])}


def fragile(x, bed="sand"):
    if x == 1:
        sys.exit("no licence")
    if x == 2:
        return fragile(x)
    if x == 3:
        return next(iter([]))
    if x == 4:
        return None
    return (5 - x) ** 0.5 / {"sand": 1}[bed]


@pytest.mark.parametrize("options", [{}, {"chunk": 100}, {"chunk": 5, "threads": 2}])
def test_each_error_is_kept_with_the_least_point_that_raised_it(options):
    result = sweep.run(fragile, {"x": range(7, -1, -1), "bed": ["sand", "mud"]}, **options)
    np.testing.assert_array_equal(result["status"].sel(bed="sand") == 0, [0, 0, 1, 0, 0, 0, 0, 1])
    assert errors(result) == {
        "KeyError: 'mud'": {"x": 0, "bed": "mud"},
        "SystemExit: no licence": {"x": 1, "bed": "mud"},
        "RecursionError: maximum recursion depth exceeded": {"x": 2, "bed": "mud"},
        "StopIteration": {"x": 3, "bed": "mud"},
        "fragile returned None": {"x": 4, "bed": "mud"},
        "fragile returned a complex number for 'fragile'": {"x": 6, "bed": "sand"},
    }


def aground(depth, draft):
    if draft > depth:
        raise ValueError("aground")
    return depth - draft


def test_a_compiled_function_keeps_its_errors_in_every_analysis():
    model = sweep.model(aground, engine="numba")
    assert errors(sweep.run(model, {"depth": [1, 3], "draft": [2, 4]})) == {
        "ValueError: aground": {"depth": 1, "draft": 2}
    }
    for result in (
        sweep.run(model, {"depth": [1, 3], "draft": [2, 4]}, over="draft"),
        sweep.limit(model, {"depth": [1, 3]}, vary="draft", between=(0, 4), until="aground < -1"),
        sweep.sample(model, {"depth": 1, "draft": {"dist": "uniform", "low": 0, "high": 2}}, n=8),
    ):
        (at,) = errors(result).values()
        assert at["draft"] > at["depth"]


def deadly(x):
    if x == 2:
        os._exit(3)
    if x == 5:
        os.kill(os.getpid(), signal.SIGKILL)
    return os.getpid() if x else -1


def check_deaths(result):
    np.testing.assert_array_equal(np.flatnonzero(result["status"]), [2, 5])
    assert errors(result) == {
        "The process died with the exit status 3": {"x": 2},
        "The process died of the signal SIGKILL": {"x": 5},
    }
    workers = {int(pid) for pid in result["deadly"].values if pid > 0}
    assert os.getpid() not in workers
    wait_for(lambda: not any(map(psutil.pid_exists, workers)))


def by_value(function):
    """A copy that a worker takes without importing this file, which is slow."""
    return type(function)(function.__code__, {"__name__": "__main__", "os": os, "signal": signal})


def test_a_point_that_kills_its_worker_costs_that_point_alone():
    check_deaths(sweep.run(by_value(deadly), {"x": range(8)}, workers=2, chunk=4))


def test_so_too_on_a_dask_cluster(tmp_path):
    from distributed import Client, LocalCluster

    settings = {"processes": False, "protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=2, **settings) as cluster, Client(cluster) as client:
        check_deaths(
            sweep.run(by_value(deadly), {"x": range(8)}, client=client, chunk=4, out=tmp_path / "r.zarr")
        )


ENDLESS = """
import logging, os, pathlib, signal, sweep, threading
signal.signal(signal.SIGINT, signal.default_int_handler)

def in_python(x):
    pathlib.Path("started").write_text(str(os.getpid()))
    while True:
        pass

def compiled(x):
    while x > 0:
        x = 1 + x % 7
    return x

for model, options in [(in_python, {}), (in_python, {"workers": 2}), (compiled, {})]:
    if model is compiled:
        sweep.run(model, {"x": [-1, -2]})
        threading.Timer(1, pathlib.Path("started").write_text, [str(os.getpid())]).start()
    try:
        sweep.run(model, {"x": [1, 2]}, **options)
    except KeyboardInterrupt:
        pathlib.Path("started").unlink()
        print("stopped", flush=True)
        input()
"""


def test_ctrl_c_stops_an_endless_model(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", ENDLESS], cwd=tmp_path, text=True, **pipes) as process:
        try:
            for _ in range(3):
                wait_for(lambda: (tmp_path / "started").exists() and (tmp_path / "started").read_text())
                process.send_signal(signal.SIGINT)
                assert process.stdout.readline() == "stopped\n"
                assert not psutil.Process(process.pid).children()
                (tmp_path / "started").unlink(missing_ok=True)
                print(file=process.stdin, flush=True)
            assert process.wait(60) == 0
        finally:
            process.kill()


@pytest.mark.parametrize("arguments", [{}, {"over": "x", "stats": "mean"}])
def test_a_slow_model_runs_in_small_chunks_and_resumes_with_its_errors(arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sweep._execution.timing._SECONDS", 0.002)

    def slow(x):
        if x == 40 and not os.path.exists("go"):
            raise KeyboardInterrupt
        with open("calls", "a") as file:
            print(x, file=file)
        time.sleep(0.002)
        return x + 0 / x

    with pytest.raises(KeyboardInterrupt):
        sweep.run(slow, {"x": range(48)}, out="r.nc", **arguments)
    Path("go").touch()
    Path("calls").unlink()
    with sweep.run(slow, {"x": range(48)}, out="r.nc", **arguments) as result:
        assert Path("calls").read_text().split() == list(map(str, range(40, 48)))
        assert errors(result) == {"ZeroDivisionError: division by zero": {"x": 0}}
        assert result["slow_mean" if arguments else "slow"].mean() == 24


def test_a_result_is_reused_only_while_the_files_that_it_read_are_the_same(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GAIN", "1")
    Path("drag.txt").write_text("2")
    Path("answer.txt").write_text("of an earlier run")
    Path("solver.py").write_text(
        "import sys; print(float(open(sys.argv[1]).read()) + 1); open(sys.argv[2], 'w')"
    )

    def outside(x):
        Path("case.txt").write_text(str(x * float(np.loadtxt("drag.txt")) * float(os.environ["GAIN"])))
        return float(subprocess.check_output([sys.executable, "-S", "solver.py", "case.txt", "answer.txt"]))

    def run(**options):
        with sweep.run(outside, {"x": [1, 2]}, out="r.nc", **options) as result:
            return result["outside"].values.tolist()

    with caplog.at_level(logging.INFO, "sweep"):
        assert run() == run() == [3, 5]
    assert "nothing to compute" in caplog.text and "what else it reads is not known" in caplog.text
    for file, text, expected in [("drag.txt", "3", [4, 7]), ("solver.py", "print(9)", [9, 9])]:
        Path(file).write_text(text)
        with pytest.raises(sweep.InputError, match=f"the model read '{file}', which has changed"):
            run()
        assert run(overwrite=True) == expected
    monkeypatch.setenv("GAIN", "2")
    with pytest.raises(sweep.InputError, match="has changed"):
        run()


def test_a_revision_vouches_for_what_cannot_be_read(tmp_path):
    stream = (number for number in range(3))

    def run(revision):
        model = sweep.model(lambda x: x if stream else 0, outputs="y", engine="python", revision=revision)
        sweep.run(model, {"x": [1, 2]}, out=tmp_path / f"{revision is None}.nc").close()

    for revision in (None, 1, 1):
        run(revision)
    for revision, message in (
        (None, "may have changed: it uses an object of the type generator"),
        (2, "has changed"),
    ):
        with pytest.raises(sweep.InputError, match=message):
            run(revision)
