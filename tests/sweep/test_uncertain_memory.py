"""The memory of samples and indices. Keep clusters out of this file: tracemalloc counts a scheduler too."""

import tracemalloc

import pytest

import sweep
from tests.sweep.known_indices import ISHIGAMI, ishigami


@pytest.mark.parametrize(
    ("analysis", "options"),
    [(sweep.sensitivity, {}), (sweep.sample, {"where": "y > 5", "keep": False, "quantiles": []})],
)
def test_memory_does_not_grow_with_n(analysis, options):
    def peak(n):
        tracemalloc.start()
        try:
            analysis(ishigami, ISHIGAMI, n=n, threads=1, chunk=2**15, progress=False, **options)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(2**16)  # imports and compilation
    # The least of three, since a table of the interpreter may happen to grow during any one.
    assert min(peak(2**20) for _ in range(3)) < 1.2 * peak(2**16)
