"""A run's work as it travels to workers, and what a worker does with it."""

from __future__ import annotations

import functools
import pickle
import platform
import secrets
import sys
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import cloudpickle
from dask.sizeof import sizeof

from sweep._errors import InputError, RunError
from sweep._model.declare import Model
from sweep._model.fingerprint import model_fingerprint
from sweep._version import __version__

BATCH_BYTES = 2**24  # of results from one dask task

_unpacking = threading.Lock()


@dataclass(frozen=True)
class PackedWork:
    """The work stays pickled until a worker has shown that it can run it. The scheduler never loads it."""

    token: str
    content: bytes = field(compare=False, repr=False)
    release: str = field(compare=False)
    fingerprint: str = field(compare=False)
    folders: Sequence[str] = field(compare=False)  # in which the caller finds its own modules

    def __sizeof__(self) -> int:
        return len(self.content)


@dataclass(frozen=True)
class Batch:
    """Items in a wrapper, since dask searches every list and tuple among a task's arguments."""

    items: list[Any]
    seconds: float  # that they are meant to take


def _release() -> str:
    return f"hydrosweep {__version__} on Python {'.'.join(platform.python_version_tuple()[:2])}"


def pack(work: Callable[[Any], Any], model: Model, folders: Sequence[str]) -> PackedWork:
    try:
        content = cloudpickle.dumps((work, model))
    except (TypeError, AttributeError, pickle.PicklingError) as error:
        raise InputError(
            f"The model '{model.name}' or its inputs cannot be sent to workers: {error}. "
            "Keep open files, locks and the like out of them, or run on threads."
        ) from error
    return PackedWork(secrets.token_hex(8), content, _release(), model_fingerprint(model), folders)


def arrive(packed: PackedWork) -> PackedWork:
    """As a task's result, the work is copied between workers, and made again if they are all lost."""
    return packed


@functools.lru_cache(maxsize=2)
def _unpack(packed: PackedWork) -> Callable[[Any], Any]:
    from distributed import get_worker

    worker = f"The worker at {get_worker().address}"
    if _release() != packed.release:
        raise RunError(f"{worker} runs {_release()}, and this is {packed.release}. Install the same on both.")
    sys.path.extend(folder for folder in packed.folders if folder not in sys.path)
    try:
        work, model = pickle.loads(packed.content)
    except Exception as error:
        raise RunError(
            f"{worker} cannot load the model or its inputs ({type(error).__name__}: {error}). "
            "Put the same modules and files on every worker, or define the model in the script itself."
        ) from None
    if model_fingerprint(model) != packed.fingerprint:
        raise RunError(
            f"{worker} has different code for the model '{model.name}'. "
            "Install the same code on every worker, and restart them."
        )
    return work


def run_batch(packed: PackedWork, batch: Batch) -> tuple[list[Any], float, int]:
    """The results of the first items, their time and their size. It stops early if either grows large."""
    with _unpacking:
        work = _unpack(packed)
    results, size, start = [], 0, time.perf_counter()
    for item in batch.items:
        results.append(work(item))
        size += sizeof(results[-1])
        if size > 2 * BATCH_BYTES or time.perf_counter() - start > 8 * batch.seconds:
            break
    return results, time.perf_counter() - start, size
