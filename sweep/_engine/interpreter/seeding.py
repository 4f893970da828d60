"""A function's own random numbers, started afresh at each point from that point's key."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import pickle
import random
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels._fingerprint import Reader

Keys = NDArray[np.uint64]

_one_at_a_time = threading.RLock()  # All threads share the generators.


def draws_at_random(reader: Reader) -> bool:
    """Whether the code that `reader` has read shows any use of random numbers."""
    named = any("random" in name.split(".") for name in reader.library_names)
    return named or bool(reader.generators) or "rvs" in reader.attributes


def text_key(text: str) -> np.uint64:
    return np.frombuffer(hashlib.sha256(text.encode()).digest(), "<u8")[0]


def mixed(keys: Any, bits: Any) -> Keys:
    """Keys that depend on every bit of both, by the finishing step of Steele, Lea and Flood's SplitMix64."""
    with np.errstate(over="ignore"):
        z = (keys ^ bits) + np.uint64(0x9E3779B97F4A7C15)
        z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        return np.asarray(z ^ (z >> np.uint64(31)))


def global_state() -> Any:
    """It changes when anything draws from NumPy's or Python's own generator."""
    return pickle.dumps(_state(np.random.mtrand._rand)), random.getstate()


@contextlib.contextmanager
def seeding(generators: Sequence[Any], in_numba: bool) -> Iterator[Callable[[int], None]]:
    """Gives the function that seeds a point. Afterwards the generators are as the user left them."""
    numpys: Any = np.random.bit_generator
    sources = [np.random.mtrand._rand, *generators]
    fresh = random.Random()

    def seed(key: int) -> None:
        fresh.seed(key)
        random.seed(fresh.getrandbits(64))
        for source in sources:
            _reseed(source, fresh.getrandbits(64))
        if in_numba:
            _numba_seeder()(fresh.getrandbits(32))

    with _one_at_a_time:
        states, pythons, entropy = list(map(_state, sources)), random.getstate(), numpys.randbits
        numpys.randbits = fresh.getrandbits  # from which `default_rng()` takes a seed if it is given none
        try:
            yield seed
        finally:
            numpys.randbits = entropy
            random.setstate(pythons)
            for source, state in zip(sources, states, strict=True):
                _restore(source, state)


def _reseed(source: Any, key: int) -> None:
    if isinstance(source, random.Random):
        source.seed(key)
    elif isinstance(source, np.random.RandomState):
        source.seed([key >> 32, key & 0xFFFFFFFF])
    else:
        bits = getattr(source, "bit_generator", source)
        bits.state = type(bits)(key).state


def _state(source: Any) -> Any:
    if isinstance(source, random.Random):
        return source.getstate()
    if isinstance(source, np.random.RandomState):
        return source.get_state(legacy=False)
    return getattr(source, "bit_generator", source).state


def _restore(source: Any, state: Any) -> None:
    if isinstance(source, random.Random):
        source.setstate(state)
    elif isinstance(source, np.random.RandomState):
        source.set_state(state)
    else:
        getattr(source, "bit_generator", source).state = state


@functools.cache
def _numba_seeder() -> Callable[[int], None]:
    """numba's functions draw from generators of its own, which only compiled code can seed."""
    import numba

    @numba.njit
    def seed(key: int) -> None:
        np.random.seed(key)  # noqa: NPY002
        random.seed(key + 1)

    return seed
