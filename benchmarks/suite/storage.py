"""Sweeps larger than memory. Each figure is a ratio within one run, or resident memory."""

from __future__ import annotations

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import sweep
from benchmarks.sizes import scaled

_OUTPUT = "clearance"
_FORMATS = ("nc", "zarr")


def squat_grid(points: int) -> dict[str, Any]:
    """About `points` points on four axes. Only the first axis grows with them, beyond a million."""
    side = 100 if points >= 10**6 else max(2, round(points**0.25))
    return {
        "length": 230,
        "beam": 32.2,
        "draft": np.linspace(9, 11, max(1, round(points / side**3))),
        "block_coefficient": np.linspace(0.6, 0.85, side),
        "depth": np.linspace(13, 20, side),
        "speed": np.linspace(2, 6, side),
    }


def reduce(points: int, **options: Any) -> None:
    over = ["draft", "block_coefficient", "depth"]
    sweep.run("squat", squat_grid(points), outputs=_OUTPUT, over=over, progress=False, **options)


def store(points: int, path: Path) -> int:
    """Returns the bytes of the variables."""
    with sweep.run("squat", squat_grid(points), outputs=_OUTPUT, out=path, progress=False) as result:
        return sum(variable.nbytes for variable in result.data_vars.values())


def seconds(function: Callable[[], object]) -> float:
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def _storing(points: int, suffix: str) -> tuple[float, int]:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        size = store(points, Path(folder, f"result.{suffix}"))
        return time.perf_counter() - start, size


def _writing(size: int) -> float:
    """One file, from one buffer, until it is on the disk as a stored result is."""
    piece = memoryview(np.random.default_rng(0).bytes(min(size, 2**24)))
    with tempfile.TemporaryDirectory() as folder, Path(folder, "plain").open("wb") as file:
        start = time.perf_counter()
        for done in range(0, size, len(piece)):
            file.write(piece[: size - done])
        file.flush()
        os.fsync(file.fileno())
        return time.perf_counter() - start


def _computing(points: int) -> float:
    """The tasks of the stored sweep, with their results dropped."""
    from sweep._analyses.grid import plan
    from sweep._execution.tasks import Compute
    from sweep._execution.threads import Threads

    job = plan("squat", squat_grid(points), outputs=_OUTPUT)
    tasks = ((block, 0) for block in range(len(job.blocks)))
    return seconds(lambda: Threads().run(Compute(job), tasks, lambda task, arrays: None))


def _peak(what: str, points: int) -> float:
    """The resident memory of a fresh process that does nothing else."""
    # The checkout comes last on the path, so that under asv it is the installed commit that is measured.
    root = str(Path(__file__).parents[2])
    script = f"import runpy, sys; sys.path.append({root!r}); runpy.run_module({__name__!r}, None, '__main__')"
    command = [sys.executable, "-P", "-c", script, what, str(points)]
    return float(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


class Reduction:
    timeout = 1800

    def setup(self) -> None:
        reduce(scaled(10**7))

    def track_resident_memory_at_1e10_points(self) -> float:
        return _peak("reduce", scaled(10**10))

    track_resident_memory_at_1e10_points.unit = "MiB"  # type: ignore[attr-defined]

    def track_time_of_ten_times_the_points(self) -> float:
        points = scaled(10**9)
        small = sorted(seconds(lambda: reduce(points)) for _ in range(3))[1]
        return seconds(lambda: reduce(10 * points)) / small

    track_time_of_ten_times_the_points.unit = "ratio"  # type: ignore[attr-defined]


class Stored:
    """It needs 11 GB free in the temporary folder."""

    params = _FORMATS
    param_names = ("format",)
    timeout = 1800

    def setup(self, suffix: str) -> None:
        _storing(scaled(10**7), suffix)

    def track_resident_memory_at_1e9_points(self, suffix: str) -> float:
        return _peak(suffix, scaled(10**9))

    track_resident_memory_at_1e9_points.unit = "MiB"  # type: ignore[attr-defined]

    def track_time_of_ten_times_the_points(self, suffix: str) -> float:
        points = scaled(10**8)
        small = sorted(_storing(points, suffix)[0] for _ in range(3))[1]
        return _storing(10 * points, suffix)[0] / small

    track_time_of_ten_times_the_points.unit = "ratio"  # type: ignore[attr-defined]

    def track_time_over_the_longer_of_computing_and_writing(self, suffix: str) -> float:
        points, ratios = scaled(3 * 10**8), []
        for _ in range(3):
            storing, size = _storing(points, suffix)
            ratios.append(storing / max(_computing(points), _writing(size)))
        return sorted(ratios)[1]

    track_time_over_the_longer_of_computing_and_writing.unit = "ratio"  # type: ignore[attr-defined]


def _own_peak() -> float:
    """In MiB. On Linux, `ru_maxrss` would include the parent's memory at the fork."""
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


if __name__ == "__main__":
    if sys.argv[1] == "reduce":
        reduce(int(sys.argv[2]))
    else:
        _storing(int(sys.argv[2]), sys.argv[1])
    print(_own_peak())
