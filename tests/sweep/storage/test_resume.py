"""Runs that are interrupted, killed or short of disk end in the dataset of an undisturbed one."""

import errno
import functools
import itertools
import os
import random
import re
import resource
import signal
import sys
import time

import numpy as np
import psutil
import pytest
import xarray as xr

import sweep
from sweep._execution.threads import Threads
from sweep._storage.chunks import Draft
from tests.sweep.stored import (
    BLOCKS,
    FORMATS,
    GRID,
    KINDS,
    LONG,
    assert_same,
    child,
    go_on,
    listening,
    plate,
    receipts,
    run_kind,
    run_long,
    slow,
    wait_for,
)


@pytest.fixture(params=FORMATS)
def out(request, tmp_path):
    return tmp_path / f"result.{request.param}"


class Tasks:
    """Counts the tasks that are done, and presses Ctrl-C once there are `most`."""

    def __init__(self):
        self.count, self.most = 0, None

    def of(self, run):
        self.count, self.most = 0, None
        return run(), self.count

    def interrupt(self, run, after):
        self.count, self.most = 0, after
        with pytest.raises(KeyboardInterrupt):
            run()
        self.most = None


@pytest.fixture
def tasks(monkeypatch):
    counter = Tasks()

    def run(self, work, items, done):
        for item in items:
            if counter.count == counter.most:
                raise KeyboardInterrupt
            done(item, work(item))
            counter.count += 1

    monkeypatch.setattr(Threads, "run", run)
    return counter


def assert_unfinished(out):
    assert not out.exists()
    with pytest.raises(sweep.InputError, match="unfinished"):
        sweep.open(out)
    for draft in out.parent.glob("*.unfinished/*.draft"):
        with pytest.raises((OSError, ValueError)):
            xr.open_dataset(draft, engine={".nc": "netcdf4", ".zarr": "zarr"}[out.suffix])


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_computes_only_what_is_missing_and_says_so(kind, out, tasks, caplog):
    expected, total = tasks.of(lambda: run_kind(kind))
    assert total > 5
    tasks.interrupt(lambda: run_kind(kind, out=out), 2)
    tasks.interrupt(lambda: run_kind(kind, out=out), 3)
    assert_unfinished(out)
    with caplog.at_level("INFO", "sweep"):
        result, rest = tasks.of(lambda: run_kind(kind, out=out))
    assert_same(result, expected)
    assert rest == total - 5
    assert f"5 of {total} chunks are already done" in caplog.text
    assert [path.name for path in out.parent.iterdir()] == [out.name]


@pytest.mark.parametrize(("kind", "chunk"), [("grid", 7), ("reduction", 7), ("sample", 33)])
def test_a_run_resumes_with_another_chunk_size(kind, chunk, tmp_path, tasks):
    tasks.interrupt(lambda: run_kind(kind, out=tmp_path / "a.nc"), 3)
    result, expected = run_kind(kind, out=tmp_path / "a.nc", chunk=chunk), run_kind(kind)
    xr.testing.assert_allclose(result, expected, rtol=1e-13)
    assert result.attrs == expected.attrs


def test_a_sensitivity_study_that_settles_early_is_stored_and_resumed(tmp_path, tasks):
    def run(**options):
        return run_kind("sensitivity", tolerance=0.001, max_n=2**18, **options)

    expected, total = tasks.of(run)
    assert expected["n"].max() < 2**18
    tasks.interrupt(lambda: run(out=tmp_path / "a.nc"), 3)
    result, rest = tasks.of(lambda: run(out=tmp_path / "a.nc"))
    assert_same(result, expected)
    assert rest == total - 3


@pytest.mark.parametrize("kind", ["grid", "reduction"])
def test_an_interrupted_extension_keeps_the_old_result_and_resumes(kind, out, tasks):
    old = run_kind(kind, shapes=["half"], out=out).load()
    tasks.interrupt(lambda: run_kind(kind, out=out, extend=True), 4)
    assert_same(sweep.open(out), old)
    expected, total = tasks.of(lambda: run_kind(kind))
    result, rest = tasks.of(lambda: run_kind(kind, out=out, extend=True))
    assert_same(result, expected)
    assert rest <= total - 4


def test_an_unfinished_run_of_other_inputs_is_not_dropped_unasked(out, tasks):
    tasks.interrupt(lambda: run_kind("grid", out=out), 3)
    other = GRID | {"b": [1.0, 2.0, 4.0]}
    with pytest.raises(sweep.InputError, match=r"(?s)unfinished run that differs.*b: was.*--overwrite"):
        sweep.run(plate, other, out=out)
    assert receipts(out) == 3
    assert_same(sweep.run(plate, other, out=out, overwrite=True), sweep.run(plate, other))


@pytest.mark.parametrize("damage", ["chunk cut", "journal torn", "draft lost", "plan torn"])
def test_a_damaged_draft_is_computed_again_as_far_as_needed(damage, out, tasks):
    expected, total = tasks.of(lambda: run_kind("grid"))
    tasks.interrupt(lambda: run_kind("grid", out=out), 6)
    folder = out.with_name(out.name + ".unfinished")
    (draft,) = folder.glob("*.draft")
    if damage == "draft lost":
        draft.rename(out.with_name("elsewhere"))
    elif damage != "chunk cut":
        file = folder / {"journal torn": "journal", "plan torn": "plan.json"}[damage]
        os.truncate(file, file.stat().st_size - 9)
    elif draft.is_dir():
        os.truncate(min((draft / "area").iterdir()), 11)
    else:
        with np.load(draft.with_suffix(".frame")) as frame:
            os.truncate(draft, frame["offsets"][:, 5].max() + 3)
    result, rest = tasks.of(lambda: run_kind("grid", out=out))
    assert_same(result, expected)
    assert rest == (total if damage in ("draft lost", "plan torn") else total - 5)


def test_a_damaged_checkpoint_is_computed_again(tmp_path, tasks):
    tasks.interrupt(lambda: run_kind("sample", out=tmp_path / "a.nc"), 3)
    (checkpoint,) = tmp_path.glob("*/*.merged")
    os.truncate(checkpoint, checkpoint.stat().st_size // 2)
    assert_same(run_kind("sample", out=tmp_path / "a.nc"), run_kind("sample"))


def test_a_full_disk_is_named_and_loses_neither_the_old_result_nor_the_work(out, monkeypatch):
    old = sweep.run(plate, {"a": 1}, out=out).load()
    write, calls = Draft.write, itertools.count()

    def filling_up(self, block, arrays):
        if next(calls) < 4:
            return write(self, block, arrays)
        self._write("area", block, np.full(13, 7, np.uint8), 0)
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(sweep.RunError, match=r"No space.*is kept"):
        patch.setattr(Draft, "write", filling_up)
        run_kind("grid", out=out, overwrite=True, threads=1)
    assert receipts(out) == 4
    assert_same(sweep.open(out), old)
    assert_same(run_kind("grid", out=out, overwrite=True), run_kind("grid"))


@pytest.mark.parametrize(
    ("error", "room"), [(PermissionError(13, "Permission denied"), False), (RuntimeError("errno = 28"), True)]
)
def test_a_full_disk_is_named_whatever_the_libraries_call_it(tmp_path, monkeypatch, error, room):
    def failing(error, *_, **__):
        raise error

    monkeypatch.setattr("sweep._storage.netcdf_draft.open_to_write", functools.partial(failing, error))
    if not room:
        monkeypatch.setattr(os, "fsync", functools.partial(failing, OSError(errno.ENOSPC, "No space left")))
    with pytest.raises(sweep.RunError, match=r"No space left.*disk is full. Free some space.$"):
        run_kind("grid", out=tmp_path / "a.nc")


WIDE = {"a": np.arange(120.0), "b": np.arange(100.0)}


def run_with_small_files(out, size):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    with pytest.raises(sweep.RunError, match="Cannot write"):
        sweep.run(plate, WIDE, out=out, chunk=1000, threads=2)


@pytest.mark.parametrize(
    ("name", "begun", "size"),
    [("a.nc", 0, 3000), ("a.nc", 0, 90_000), ("a.nc", 3, 170_000), ("a.zarr", 3, 5000)],
)
def test_a_write_that_the_system_stops_part_way(name, begun, size, tmp_path, tasks):
    expected = sweep.run(plate, WIDE)
    if begun:
        tasks.interrupt(lambda: sweep.run(plate, WIDE, out=tmp_path / name, chunk=1000), begun)
    with child(run_with_small_files, tmp_path / name, size) as process:
        process.join(120)
    assert process.exitcode == 0
    assert not (tmp_path / name).exists()
    assert receipts(tmp_path / name) >= begun
    assert_same(sweep.run(plate, WIDE, out=tmp_path / name, chunk=1000), expected)


SMALL = {"a": [1.0, 4.0], "shape": ["whole", "half"]}


def die_at_step(out, step):
    """Overwrite `out`, and be killed just before the `step`th change of names, or sync, in its folder."""
    steps, sync = itertools.count(), os.fsync

    def count():
        if next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    def audit(event, arguments):
        if event in ("os.rename", "os.remove", "shutil.rmtree"):
            path = str(arguments[0])
            if path.startswith(str(out)) and not path.endswith(".partial") and ".draft/" not in path:
                count()

    def counted_sync(descriptor):
        if ".draft/" not in os.readlink(f"/proc/self/fd/{descriptor}"):
            count()
        sync(descriptor)

    sys.addaudithook(audit)
    os.fsync = counted_sync
    sweep.run(plate, SMALL, outputs="area", out=out, overwrite=True, threads=1)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_kill_at_any_step_of_replacing_a_result_leaves_the_old_one_or_the_new(out):
    old, new = sweep.run(plate, {"a": 9}, outputs="area"), sweep.run(plate, SMALL, outputs="area")
    seen = set()
    for step in itertools.count():
        here = out.with_stem(str(step))
        sweep.save(old, here).close()
        with child(die_at_step, here, step) as process:
            process.join(120)
        if process.exitcode == 0:
            break
        assert process.exitcode == -signal.SIGKILL
        if not here.exists():  # A folder cannot take another's place in one step.
            assert out.suffix == ".zarr"
            assert_same(sweep.run(plate, {"a": 9}, outputs="area", out=here), old)
        with sweep.open(here) as found:
            seen.add(found["area"].ndim)
            assert_same(found, new if found["area"].ndim else old)
        assert_same(sweep.run(plate, SMALL, outputs="area", out=here, overwrite=True), new)
    assert seen == {0, 2}


def run_long_to_ctrl_c(out):
    with pytest.raises(KeyboardInterrupt):
        run_long(out, {}, 100)


@pytest.fixture(scope="module")
def undisturbed():
    return sweep.run(slow, LONG)


def finish(out, caplog):
    """The resumed result, and the chunks that it says were done."""
    with caplog.at_level("INFO", "sweep"):
        result = run_long(out, {})
    return result, int(re.search(rf"(\d+) of {BLOCKS} chunks are already done", caplog.text)[1])


@pytest.mark.parametrize("options", [{"threads": 2}, {"workers": 2}], ids=["threads", "workers"])
def test_kill_9_of_the_whole_run_at_random_moments(options, out, undisturbed, caplog):
    chance = random.Random(f"{out.suffix} {list(options)}")
    for _ in range(2 if "workers" in options else 4):
        moment = receipts(out) + chance.randint(1, 20)
        with child(run_long, out, options, moment + 20) as process:
            wait_for(lambda: receipts(out) >= moment or not process.is_alive())  # noqa: B023
            time.sleep(chance.uniform(0, 0.01))
            os.killpg(process.pid, signal.SIGKILL)
        assert process.exitcode == -signal.SIGKILL
        assert_unfinished(out)
    written = receipts(out)
    result, done = finish(out, caplog)
    assert_same(result, undisturbed)
    assert done == written


def test_ctrl_c(tmp_path, undisturbed, caplog):
    out = tmp_path / "a.nc"
    with child(run_long_to_ctrl_c, out) as process:
        wait_for(lambda: receipts(out) >= 10)
        os.killpg(process.pid, signal.SIGINT)
        process.join(120)
    assert process.exitcode == 0
    assert_unfinished(out)
    result, done = finish(out, caplog)
    assert_same(result, undisturbed)
    assert done >= 10


def test_a_second_run_at_one_output_is_turned_away(out, undisturbed):
    with child(run_long, out, {"threads": 1}, 5) as process:
        wait_for(lambda: receipts(out))
        for inputs in (LONG, LONG | {"effort": 1}):
            with pytest.raises(sweep.RunError, match="Another run is writing"):
                sweep.run(slow, inputs, out=out, overwrite=True)
        go_on(out)
        process.join(120)
    assert process.exitcode == 0
    assert_same(sweep.open(out), undisturbed)


def test_kill_9_of_a_worker_does_not_stop_the_run_and_all_listen_on_loopback(out, undisturbed):
    with child(run_long, out, {"workers": 1 if out.suffix == ".nc" else 2}, 5) as process:
        wait_for(lambda: receipts(out) >= 5 or not process.is_alive())
        run = psutil.Process(process.pid)
        assert listening(run) == {"127.0.0.1"}
        workers = run.children()
        workers[0].kill()
        go_on(out)
        process.join(120)
        assert not any(worker.is_running() for worker in workers)
    assert process.exitcode == 0
    assert_same(sweep.open(out), undisturbed)


def test_workers_end_when_their_run_alone_is_killed(tmp_path):
    with child(run_long, tmp_path / "a.zarr", {"workers": 1}, 5) as process:
        wait_for(lambda: receipts(tmp_path / "a.zarr") or not process.is_alive())
        (worker,) = psutil.Process(process.pid).children()
        process.kill()
        wait_for(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE, 60)
