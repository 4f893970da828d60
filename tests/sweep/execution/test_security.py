"""Only those who have a run's key can reach the cluster that it starts."""

import os
import tempfile

import dask
import psutil
import pytest

import sweep
from sweep._execution.cluster.scheduler import own_scheduler
from sweep._execution.cluster.security import new_key, run_security, worker_arguments
from tests.sweep.execution.keys import assert_only_the_key_admits, ports
from tests.sweep.stored import assert_same, child, go_on, receipts, run_kind, run_long, wait_for


def run_with_temporary_folder(folder, out):
    tempfile.tempdir = os.fspath(folder)
    run_long(out, {"workers": 1}, held_at=2)


def test_local_workers_admit_only_the_run_s_key_and_open_no_other_port(tmp_path):
    (folder := tmp_path / "Временные файлы").mkdir()
    with child(run_with_temporary_folder, folder, out := tmp_path / "a.nc") as process:
        wait_for(lambda: receipts(out) or not process.is_alive())
        (key,) = folder.glob("*/key.pem")
        scheduler_and_worker = ports(psutil.Process(process.pid))
        assert len(scheduler_and_worker) == 2
        for port in scheduler_and_worker:
            assert_only_the_key_admits(port, key, tmp_path)
        go_on(out)
        process.join(120)
    assert process.exitcode == 0
    assert not key.parent.exists()


def configured(certificate, key):
    settings = {"distributed.comm.require-encryption": True, "distributed.comm.tls.ca-file": certificate}
    for role in ("scheduler", "worker", "client"):
        settings |= {
            f"distributed.comm.tls.{role}.cert": certificate,
            f"distributed.comm.tls.{role}.key": key,
        }
    return dask.config.set(settings)


def test_the_user_s_own_keys_take_precedence(tmp_path):
    paths = [tmp_path / "own.key", tmp_path / "own.crt"]
    for path, content in zip(paths, new_key(), strict=True):
        path.write_bytes(content)
    with configured(str(paths[1]), str(paths[0])):
        with run_security() as security:
            assert security.tls_scheduler_key == worker_arguments(security)[-1] == str(paths[0])
        assert_same(run_kind("grid", workers=1), run_kind("grid"))
        paths[0].unlink()
        with pytest.raises(sweep.RunError, match=r"own\.key', which does not exist"):
            run_kind("grid", workers=1)


def test_a_key_that_is_configured_as_text_reaches_workers_as_a_file():
    key, certificate = (content.decode() for content in new_key())
    with (
        configured(certificate, key),
        run_security() as security,
        open(worker_arguments(security)[-1]) as file,
    ):
        assert file.read() == key


@pytest.mark.parametrize(("required", "scheme"), [(None, "tls"), (True, "tls"), (False, "tcp")])
def test_only_an_explicit_setting_turns_tls_off(required, scheme):
    with (
        dask.config.set({"distributed.comm.require-encryption": required}),
        run_security() as security,
        own_scheduler({}, security) as client,
    ):
        assert client.scheduler.address.startswith(f"{scheme}://127.0.0.1:")
