"""Graphs in the cache folder, so that a new pattern of swept inputs does not need numba."""

from __future__ import annotations

import functools
import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import kernels
from kernels import _cache as cache
from kernels._fingerprint import digest

Value = TypeVar("Value")


@functools.cache
def _sources() -> str:
    numerics = (Path(kernels.__file__).with_name(name) for name in ("elementary.py", "lanes.py"))
    files = [*sorted(Path(__file__).parent.glob("*.py")), *numerics]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def stored(key: str, build: Callable[[], tuple[Value, bool, tuple[Any, ...]]]) -> Value:
    """What `build` gives. It also says whether another process could use that, and what it points at."""

    def content() -> cache.Code:
        value, portable, keeps = build()
        return cache.Code(pickle.dumps(value), [], portable, keeps)

    return pickle.loads(cache.content(digest(key, _sources()), content))
