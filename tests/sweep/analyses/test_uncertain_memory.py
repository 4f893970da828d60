"""The memory of samples and indices, measured with no cluster running."""

import pytest

import sweep
from tests.sweep.known_indices import ISHIGAMI, ishigami
from tests.sweep.memory import traced


@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        (sweep.sensitivity, {}),
        (sweep.sensitivity, {"method": "shapley", "correlation": [["x1", "x2", 0.5]]}),
        (sweep.sample, {"where": "y > 5", "keep": False, "quantiles": []}),
    ],
)
def test_memory_does_not_grow_with_n(analysis, options):
    def peak(n):
        with traced() as memory:
            analysis(ishigami, ISHIGAMI, n=n, threads=1, chunk=2**15, progress=False, **options)
        return memory.peak

    peak(2**16)  # imports and compilation
    # The least of three, since a table of the interpreter may happen to grow during any one.
    assert min(peak(2**20) for _ in range(3)) < 1.2 * peak(2**16)
