"""The peak of memory allocated in a block. Every thread counts, so keep a running cluster out of the file."""

import contextlib
import tracemalloc
from types import SimpleNamespace


@contextlib.contextmanager
def traced():
    """Gives an object whose `peak` is in bytes, once the block has ended."""
    memory = SimpleNamespace()
    tracemalloc.start()
    try:
        yield memory
        memory.peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
