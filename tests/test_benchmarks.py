"""Every benchmark runs once, at a tiny size, so that none rots."""

import importlib
import inspect
import itertools
import math
import pkgutil

import pytest

import benchmarks.suite
from benchmarks import table
from benchmarks.contests import CONTESTS, Contest, Peer

pytestmark = pytest.mark.benchmarks

KINDS = ("time_", "track_", "peakmem_")


def every_benchmark():
    for found in pkgutil.iter_modules(benchmarks.suite.__path__):
        module = importlib.import_module(f"benchmarks.suite.{found.name}")
        for name, suite in inspect.getmembers(module, inspect.isclass):
            methods = [method for method in dir(suite) if method.startswith(KINDS)]
            if methods and suite.__module__ == module.__name__:
                params = getattr(suite, "params", ())
                params = params if not params or isinstance(params[0], list | tuple) else [params]
                for values in itertools.product(*params):
                    yield pytest.param(suite, methods, values, id=f"{found.name}.{name}{list(values)}")


@pytest.fixture(autouse=True)
def tiny(monkeypatch, tmp_path):
    monkeypatch.setenv("SWEEP_BENCH_TINY", "1")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("suite", "methods", "values"), list(every_benchmark()))
def test_a_benchmark_runs(suite, methods, values):
    instance = suite()
    if hasattr(instance, "setup_cache"):
        values = (instance.setup_cache(), *values)
    getattr(instance, "setup", lambda *_: None)(*values)
    try:
        for method in methods:
            figure = getattr(instance, method)(*values)
            assert math.isfinite(figure) if method.startswith("track_") else figure is None
    finally:
        getattr(instance, "teardown", lambda *_: None)(*values)


def test_the_table_has_a_row_for_each_peer(capsys, caplog):
    with caplog.at_level("INFO", "sweep"):  # restores the level that the table sets
        table.main(["squat_grid", "start"])
    rows = capsys.readouterr().out.splitlines()[2:]
    peers = [peer.name for peer in CONTESTS["squat_grid"]().peers]
    assert [row.split("|")[3].strip() for row in rows] == [*peers, "importing numba and xarray"]


def test_a_peer_that_disagrees_is_not_timed():
    contest = Contest("work", lambda **options: [1.0, 2.0], None, [Peer("other", [lambda: [1.0, 2.001]])])
    with pytest.raises(AssertionError, match="other"):
        contest.times()
