"""Models, one small run of each kind, and real processes to kill, for the tests of storage and clusters."""

import contextlib
import math
import multiprocessing
import os
import signal
import time
from typing import Literal

import numpy as np
import psutil
import xarray as xr

import sweep
from sweep._storage.workspace import Journal

FORMATS = ["nc", "zarr"]


@sweep.model(outputs=["area", "diagonal"], units={"a": "m", "b": "m", "area": "m^2", "diagonal": "m"})
def plate(a: float, b: float = 2.0, shape: Literal["whole", "half"] = "whole", bent: bool = False):
    """It has no answer where `a` is negative."""
    return math.sqrt(a) ** 2 * b * (0.5 if shape == "half" else 1.0), math.sqrt(a * a + b * b) - bent


@sweep.model(outputs=["y"])
def slow(a: float, b: float, effort: float):
    y = a
    for _ in range(int(effort)):
        y = math.sin(y + b)
    return y


GRID = {"a": np.linspace(-1, 9, 21), "b": [1.0, 2.0, 3.5], "shape": ["whole", "half"], "bent": [False, True]}
UNCERTAIN = {"a": {"dist": "uniform", "low": 1, "high": 2}, "shape": ["whole", "half"]}
BOTH_UNCERTAIN = UNCERTAIN | {"b": {"dist": "normal", "mean": 3, "sd": 0.2}}


def run_kind(kind, shapes=("whole", "half"), **options):
    """A run of each kind, in many tasks. `shapes` is an axis of the result."""
    shape = {"shape": list(shapes)}
    if kind == "grid":
        return sweep.run(plate, GRID | shape, **{"chunk": 20} | options)
    if kind == "reduction":
        reduce = {"over": ["a", "bent"], "stats": ["min", "max", "mean", "std", "count"], "where": "area > 4"}
        return sweep.run(plate, GRID | shape, **reduce | {"chunk": 10} | options)
    if kind == "limit":
        search = {"vary": "a", "between": (0, 5), "until": "area > 6", "resolution": 8}
        return sweep.limit(plate, {"b": np.linspace(1, 4, 13)} | shape, **search | {"chunk": 2} | options)
    if kind == "sample":
        return sweep.sample(plate, UNCERTAIN | shape, n=256, where="area > 3", **{"chunk": 32} | options)
    assert kind == "sensitivity"
    return sweep.sensitivity(plate, BOTH_UNCERTAIN | shape, n=2048, **{"chunk": 1024} | options)


KINDS = ["grid", "reduction", "limit", "sample", "sensitivity"]


def assert_same(result, expected):
    """Values to the last bit, attributes, types and the order of variables."""
    xr.testing.assert_identical(result.compute(scheduler="synchronous"), expected)
    assert list(result.data_vars) == list(expected.data_vars)
    for name, variable in expected.variables.items():
        assert result[name].dtype.kind == variable.dtype.kind or variable.dtype.kind in "OU", name
        assert result[name].dtype == variable.dtype or name in expected.coords, name


def receipts(output):
    """How many blocks the unfinished run at `output` has written."""
    try:
        return (output.parent / f"{output.name}.unfinished" / "journal").read_bytes().count(b"\n")
    except FileNotFoundError:
        return 0


LONG = {"a": np.linspace(0, 1, 200), "b": np.linspace(0, 1, 10), "effort": 5000}
BLOCKS = 200


def hold_at(out, count):
    """Make this process's run wait for `go_on` once it has `count` blocks, so that it cannot end too soon."""
    add = Journal.add

    def holding(self, receipt):
        add(self, receipt)
        wait_for(lambda: receipts(out) < count or out.with_name("go").exists(), 600)

    Journal.add = holding


def go_on(out):
    out.with_name("go").touch()


def run_long(out, options, held_at=None):
    if held_at:
        hold_at(out, held_at)
    return sweep.run(slow, LONG, out=out, chunk=10, **options)


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.002)
    return found


def listening(process):
    """The hosts on which a process and its children listen."""
    return {
        each.laddr.ip
        for member in [process, *process.children(recursive=True)]
        for each in member.net_connections()
        if each.status == psutil.CONN_LISTEN
    }


def _in_own_group(function, arguments):
    os.setsid()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    function(*arguments)


@contextlib.contextmanager
def child(function, *arguments):
    """`function` in a process group of its own, forked from a server that has done the slow imports."""
    context = multiprocessing.get_context("forkserver")
    heavy = ["dask.array", "distributed", "filelock", "h5py", "netCDF4", "numba", "pytest", "zarr"]
    context.set_forkserver_preload([*heavy, "sweep._storage.store", "sweep._analyses.grid", __name__])
    process = context.Process(target=_in_own_group, args=(function, arguments))
    process.start()
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.join()
