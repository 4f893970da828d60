"""Samples and indices do not depend on where they are computed, nor on interruptions."""

import pytest
import xarray as xr

import sweep
from sweep._analyses.sample.job import SampleJob
from sweep._analyses.sensitivity.job import IndexJob
from tests.sweep.known_indices import ISHIGAMI, KEEL, ishigami, normal, uniform

GRID = ISHIGAMI | {"b": [0.0, 0.1, 0.3]}
SHOAL = {"depth": uniform(9.5, 14), "draft": [9, 10], "sinkage": normal(1, 0.2)}

# Each has several parts to a block.
RUNS = {
    "sobol": lambda **options: sweep.sensitivity(ishigami, GRID, n=2**14, second_order=True, **options),
    "doubling": lambda **options: sweep.sensitivity(ishigami, GRID, n=64, tolerance=0.01, **options),
    "morris": lambda **options: sweep.sensitivity(ishigami, ISHIGAMI, n=2**15, method="morris", **options),
    "shapley": lambda **options: sweep.sensitivity(
        ishigami, GRID, method="shapley", n=2**11, correlation=[["x1", "x3", 0.6]], **options
    ),
    "failures": lambda **options: sweep.sensitivity(KEEL, SHOAL, outputs=["clearance", "failure"], **options),
    "sample": lambda **options: sweep.sample(
        KEEL,
        SHOAL,
        n=3000,
        correlation=[["depth", "sinkage", 0.5]],
        where="clearance < 0",
        chunk=512,
        **options,
    ),
    "probability": lambda **options: sweep.sample(
        KEEL, SHOAL, where="clearance < 0", keep=False, quantiles=[], chunk=1000, **options
    ),
}


@pytest.fixture(scope="module")
def client():
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.parametrize("name", RUNS)
def test_one_seed_gives_the_same_bits_on_threads_and_on_workers(name, client):
    alone = RUNS[name](threads=1)
    xr.testing.assert_identical(RUNS[name](threads=3), alone)
    xr.testing.assert_identical(RUNS[name](client=client), alone)


@pytest.mark.parametrize("chunk", [1, 5000, 10**7])
def test_the_chunk_changes_only_the_rounding(chunk):
    def run(**options):
        return sweep.sensitivity(
            ishigami, GRID, n=80, max_n=1280, tolerance=0.1, second_order=True, **options
        )

    xr.testing.assert_allclose(run(chunk=chunk), run(), rtol=1e-10, atol=1e-13)


class Tasks:
    """Counts the tasks of both kinds of job, and interrupts the run after `limit` of them."""

    def __init__(self, monkeypatch):
        self.count, self.limit = 0, None
        for job in (IndexJob, SampleJob):
            monkeypatch.setattr(job, "compute", self._counted(job.compute))

    def _counted(self, compute):
        def counted(*arguments):
            if self.count == self.limit:
                raise KeyboardInterrupt
            self.count += 1
            return compute(*arguments)

        return counted


@pytest.mark.parametrize("stored", [False, True])
def test_threads_stop_soon_after_doubling_has_converged(stored, tmp_path, monkeypatch):
    tasks, counts = Tasks(monkeypatch), []
    for threads in (1, 2):
        out, tasks.count = tmp_path / f"{threads}.nc" if stored else None, 0
        sweep.sensitivity(ishigami, ISHIGAMI, tolerance=0.01, threads=threads, out=out).close()
        counts.append(tasks.count)
    assert counts[0] <= counts[1] <= counts[0] + 4


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
@pytest.mark.parametrize("name", RUNS)
def test_an_interrupted_run_resumes_to_the_same_bits(name, suffix, tmp_path, monkeypatch):
    tasks, path = Tasks(monkeypatch), tmp_path / f"result{suffix}"
    expected = RUNS[name](threads=1)
    total, tasks.count, tasks.limit = tasks.count, 0, 2
    with pytest.raises(KeyboardInterrupt):
        RUNS[name](threads=1, out=path)
    tasks.limit = None
    with RUNS[name](threads=1, out=path) as resumed:
        xr.testing.assert_equal(resumed, expected)
        assert resumed.tally == expected.tally
    assert tasks.count == total


@pytest.mark.parametrize("analysis", [sweep.sensitivity, sweep.sample])
def test_a_stored_run_takes_more_grid_points_but_not_another_seed(analysis, tmp_path):
    path = tmp_path / "result.nc"
    analysis(ishigami, ISHIGAMI | {"b": [0.0, 0.3]}, n=256, out=path).close()
    with analysis(ishigami, GRID, n=256, out=path, extend=True) as extended:
        xr.testing.assert_equal(extended, analysis(ishigami, GRID, n=256))
    with pytest.raises(sweep.InputError, match="seed"):
        analysis(ishigami, GRID, n=256, out=path, seed=1)
