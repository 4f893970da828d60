"""The sizes of benchmarks, which the tests shrink so that each can be run once."""

import os


def tiny() -> bool:
    return bool(os.environ.get("SWEEP_BENCH_TINY"))


def scaled(points: int) -> int:
    """`points`, or a few thousand at most when the tests run the benchmarks."""
    return min(points, 4096) if tiny() else points
