"""Runs on real worker processes."""

import importlib
import itertools
import os
import socket
import subprocess
import sys
import threading

import numpy as np
import pytest
import xarray as xr
from distributed import Client

import sweep
from sweep._analyses import grid
from sweep._execution.cluster import feeder, shipping
from sweep._execution.cluster.connection import connect
from sweep._execution.cluster.processes import Processes
from sweep._execution.cluster.scheduler import own_scheduler
from sweep._storage.chunks import Draft
from tests.sweep.stored import FORMATS, KINDS, assert_same, child, plate, run_kind, wait_for


@pytest.fixture(scope="module")
def client():
    """A cluster of the user's own: two processes, which are replaced if they die."""
    with own_scheduler({}) as client:
        pool, stop = Processes(client, 2, 1), threading.Event()

        def keep():
            while not stop.wait(0.1):
                pool.replenish()

        keeper = threading.Thread(target=keep)
        keeper.start()
        try:
            client.wait_for_workers(2, timeout=120)
            yield client
        finally:
            stop.set()
            keeper.join()
            pool.close()


def execute(client, work, items, done):
    with connect(grid.plan(plate, {"a": 1}), {"client": client}) as executor:
        executor.run(work, items, done)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_gives_on_workers_what_it_gives_on_threads(kind, client, tmp_path):
    expected = run_kind(kind)
    assert_same(run_kind(kind, client=client), expected)
    for suffix in FORMATS:
        assert_same(run_kind(kind, client=client, out=tmp_path / f"a.{suffix}"), expected)
    wait_for(lambda: not client.cluster.scheduler.tasks)


@pytest.mark.parametrize(("kind", "name"), [("grid", "a.zarr"), ("reduction", "a.nc")])
def test_a_result_extends_on_workers(kind, name, client, tmp_path):
    run_kind(kind, shapes=["half"], out=tmp_path / name)
    assert_same(run_kind(kind, out=tmp_path / name, extend=True, client=client), run_kind(kind))


def test_workers_write_zarr_themselves_and_this_process_alone_writes_netcdf(client, tmp_path, monkeypatch):
    here, write = [], Draft.write
    monkeypatch.setattr(Draft, "write", lambda self, *rest: here.append(type(self)) or write(self, *rest))
    run_kind("grid", client=client, out=tmp_path / "a.zarr")
    assert not here
    run_kind("grid", client=client, out=tmp_path / "a.nc")
    assert len(here) == len(list((tmp_path / "a.zarr" / "area").glob("c*")))


def test_a_bundled_model_with_a_lazy_input_runs_at_a_scheduler_address(client, tmp_path):
    xr.Dataset({"depth": (("y", "x"), np.linspace(10, 18, 40).reshape(8, 5))}).to_netcdf(tmp_path / "bed.nc")
    ship = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.651, "speed": [4, 5]}
    with xr.open_dataset(tmp_path / "bed.nc") as bed:
        inputs = ship | {"depth": bed["depth"]}
        expected = sweep.run("squat", inputs, outputs="clearance").compute()
        result = sweep.run("squat", inputs, outputs="clearance", scheduler=client.scheduler.address, chunk=9)
        assert_same(result, expected)
    assert len(client.nthreads()) == 2


def test_a_default_client_does_not_disturb_storage(client, tmp_path):
    inputs = {"a": xr.DataArray(np.ones((4, 2)), dims=("y", "x")).chunk(y=1), "b": [1, 2]}
    with Client(client.scheduler.address):
        for suffix in FORMATS:
            assert sweep.run(plate, inputs, out=tmp_path / f"a.{suffix}")["area"].sum().compute() == 24


def test_the_tasks_in_flight_are_bounded_whatever_the_size(client):
    tasks, delivered = client.cluster.scheduler.tasks, []
    endless = itertools.count()

    def done(item, result):
        delivered.append((result, len(tasks)))
        if len(delivered) == 100_000:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        execute(client, lambda item: -item, endless, done)
    results, counts = zip(*delivered, strict=True)
    assert results == tuple(range(0, -100_000, -1))
    assert max(counts) <= 4 * feeder.AHEAD + 1  # with some that the scheduler has yet to forget
    assert next(endless) <= 100_000 + (2 * feeder.AHEAD + 1) * 1024
    wait_for(lambda: not tasks)


def test_a_batch_of_results_that_turn_out_large_is_cut_short_and_nothing_is_lost(client):
    sizes = []
    execute(
        client,
        lambda item: np.zeros(1 if item < 90 else 2**20),
        range(110),
        lambda item, result: sizes.append((item, result.size)),
    )
    assert sizes == [(item, 1 if item < 90 else 2**20) for item in range(110)]


def test_a_model_redefined_as_in_a_notebook_runs_anew(client):
    for factor in (2.0, 3.0):
        cell = {"__name__": "__main__", "sweep": sweep, "FACTOR": factor}
        exec("def helper(x): return FACTOR * x\n@sweep.model\ndef y(x): return helper(x)", cell)
        assert sweep.run(cell["y"], {"x": [1, 2]}, client=client)["y"].values.tolist() == [factor, 2 * factor]


SCRIPT = """
import sweep
from beside import double

@sweep.model
def y(x):
    return double(x) + 1

print(sweep.run(y, {"x": [1, 2, 3]}, workers=1, chunk=1)["y"].values.tolist())
"""


def test_a_plain_script_with_a_module_beside_it_runs_once_and_quietly(tmp_path):
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "beside.py").write_text("def double(x):\n    return 2 * x\n")
    (tmp_path / "work" / "script.py").write_text(SCRIPT)
    ran = subprocess.run([sys.executable, "work/script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert ran.stdout == "[3.0, 5.0, 7.0]\n", ran.stderr
    assert all(line.startswith(("Compiling", "Waiting")) for line in ran.stderr.splitlines())


def test_a_worker_that_lacks_a_module_or_has_other_code_is_detected(client, tmp_path, monkeypatch):
    for folder, factor in (("here", 2), ("there", 3)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "site_formulas.py").write_text(f"def times(x):\n    return {factor} * x\n")
    monkeypatch.syspath_prepend(tmp_path / "here")
    times = importlib.import_module("site_formulas").times

    @sweep.model
    def y(x):
        return times(x)

    with pytest.raises(sweep.RunError, match=r"cannot load the model.*site_formulas"):
        sweep.run(y, {"x": [1, 2]}, client=client)
    client.run(lambda there: sys.path.append(there), str(tmp_path / "there"))
    with pytest.raises(sweep.RunError, match=r"tcp://127.0.0.1:\d+ has different code for the model 'y'"):
        sweep.run(y, {"x": [1, 2]}, client=client, out=tmp_path / "a.zarr")
    assert not list(tmp_path.glob("a.zarr*"))


def test_a_worker_of_another_release_is_detected(client, monkeypatch):
    monkeypatch.setattr(shipping, "__version__", "0.0.0")
    with pytest.raises(sweep.RunError, match=r"this is hydrosweep 0\.0\.0"):
        run_kind("grid", client=client)


def test_a_task_that_dask_gives_up_is_sent_again_but_not_for_ever(client, tmp_path, monkeypatch):
    monkeypatch.setattr(client.cluster.scheduler, "allowed_failures", 0)  # KilledWorker at the first death
    fuse, results = tmp_path / "fuse", []

    def work(item):
        if item == 3 and fuse.exists():
            fuse.unlink()
            os.kill(os.getpid(), 9)
        return item

    fuse.touch()
    execute(client, work, range(8), lambda _, result: results.append(result))
    assert (results, fuse.exists()) == (list(range(8)), False)
    fuse.touch()
    monkeypatch.setattr(feeder, "_LOSSES", 1)
    with pytest.raises(sweep.RunError, match="Every worker that takes up one chunk is lost"):
        execute(client, work, [3], print)


def test_a_chunk_that_outlasts_worker_after_worker_stops_the_run(monkeypatch):
    names = itertools.count()
    monkeypatch.setattr(feeder, "_TICK", 0.01)
    with own_scheduler({}) as client:
        monkeypatch.setattr(client, "nthreads", lambda: {next(names): 1})
        with pytest.raises(sweep.RunError, match="more memory or time"):
            run_kind("grid", client=client)


def serve(note):
    with own_scheduler({}) as client:
        note.write_text(client.scheduler.address)
        threading.Event().wait()


def test_a_lost_scheduler_is_named(tmp_path):
    note = tmp_path / "address"
    with child(serve, note) as scheduler:
        address = wait_for(lambda: note.exists() and note.read_text())
        with Client(address, set_as_default=False, timeout=2) as client:
            threading.Timer(0.3, scheduler.kill).start()
            with pytest.raises(sweep.RunError, match="scheduler was lost"):
                run_kind("grid", client=client)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr("sweep._execution.cluster.connection._CONNECTING", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(sweep.RunError, match="No dask scheduler answers"):
            run_kind("grid", scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_workers_that_cannot_start_say_why(monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "many")
    monkeypatch.setattr(feeder, "_TICK", 0.02)
    with pytest.raises(sweep.RunError, match=r"(?s)end as soon as they start.*PYTHONHASHSEED"):
        run_kind("grid", workers=1)


def test_a_finished_result_starts_no_workers(tmp_path, monkeypatch):
    expected = run_kind("grid", out=tmp_path / "a.zarr").load()
    monkeypatch.setattr(Processes, "__init__", lambda *_: pytest.fail("it started workers"))
    assert_same(run_kind("grid", out=tmp_path / "a.zarr", workers=2), expected)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"workers": 0}, "not a number of processes"),
        ({"workers": True}, "not a number of processes"),
        ({"workers": 1.5}, "not a number of processes"),
        ({"workers": 10**6}, "too many"),
        ({"scheduler": "nonsense"}, "not an address"),
        ({"scheduler": "tcp://127.0.0.1:99999"}, "not an address"),
        ({"client": "an address"}, "scheduler="),
        ({"cluster": "slurm"}, "not a table"),
        ({"workers": 2, "cluster": {}}, "only one"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(sweep.InputError, match=words):
        run_kind("grid", **options)
