"""Points in the unit cube. Any run of rows can be drawn on its own, so that chunks never change a sample."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from sweep._engine.interrupts import interruptible
from sweep._errors import RunError
from sweep._inputs.inverse_cdf import Floats
from sweep._native.compiled import compiled

METHODS = ("sobol", "lhs", "random")
BITS = 32
MOST_ROWS = 2**BITS
_MARGIN = 2.0**-53  # keeps shares off 0 and 1, where an inverse CDF may be infinite


class Design(Protocol):
    def shares(self, start: int, stop: int) -> Floats:
        """Rows `start` to `stop`, over (dimension, row), strictly between 0 and 1."""


def design(method: str, dimensions: int, rows: int, seed: int) -> Design:
    if method == "random":
        return _Random(dimensions, seed)
    if method == "sobol":
        return Nets.read(_sobol(dimensions, rng=seed), rows)
    from scipy.stats import qmc

    points = qmc.LatinHypercube(dimensions, rng=seed).random(rows)
    return _Table(np.ascontiguousarray(points.T).clip(_MARGIN, 1 - _MARGIN))


@dataclass(frozen=True)
class _Random:
    dimensions: int
    seed: int

    def shares(self, start: int, stop: int) -> Floats:
        stream = np.random.Generator(np.random.PCG64(self.seed).advance(start * self.dimensions))
        return np.ascontiguousarray(stream.random((stop - start, self.dimensions)).T).clip(_MARGIN)


@dataclass(frozen=True)
class _Table:
    """A Latin hypercube, whose rows depend on one another and so are drawn all at once."""

    points: Floats

    def shares(self, start: int, stop: int) -> Floats:
        return self.points[:, start:stop]


@dataclass(frozen=True)
class Nets:
    """Sobol sequences side by side. Row i of one is its shift, XOR the directions that i's Gray code picks.

    SciPy supplies the directions. Its own engine can reach a row only by stepping through all before it,
    which would make a run of many tasks quadratic.
    """

    directions: NDArray[np.uint32]  # dimension, net, bit
    shifts: NDArray[np.uint32]  # dimension, net

    @classmethod
    def read(cls, engine: Any, rows: int) -> Nets:
        """The first `rows` of a fresh `qmc.Sobol`. Rows 2**b - 1 and 2**b differ by direction b alone."""

        @cache
        def row(index: int) -> NDArray[np.uint32]:
            if skip := index - engine.num_generated:
                engine.fast_forward(skip)
            return np.array(engine.random(1)[0] * 2.0**BITS, dtype=np.uint32)

        shift = row(0)
        directions = [row(2**bit - 1) ^ row(2**bit) for bit in range(max(1, (rows - 1).bit_length()))]
        stacked = np.stack(directions, axis=-1)
        if not all(map(_independent, stacked.tolist())):
            raise RunError(
                "SciPy could not load the direction numbers of its Sobol sequence. Run this again."
            )
        return cls(stacked[:, None], shift[:, None])

    @classmethod
    def scrambled(cls, dimensions: int, rows: int, count: int, seed: int) -> Nets:
        """`count` independent scrambles, each a random triangular bit matrix and a random digital shift.

        This is the scramble of `qmc.Sobol` (Matoušek's), done for all at once in a fiftieth of the time.
        """
        plain = _unscrambled(dimensions, max(1, (rows - 1).bit_length())).directions
        noise = np.random.default_rng(seed).integers(2**BITS, size=(BITS + 1, dimensions, count), dtype="u4")
        directions = np.zeros((dimensions, count, plain.shape[-1]), np.uint32)
        for place in range(plain.shape[-1]):  # no direction has a bit further down
            bit = np.uint32(1 << (BITS - 1 - place))
            column = bit | (noise[place] & (bit - np.uint32(1)))
            directions ^= column[..., None] * (plain & bit != 0)
        return cls(directions, noise[BITS].copy())

    def pick(self, dimensions: list[int]) -> Nets:
        return Nets(self.directions[dimensions], self.shifts[dimensions])

    def shares(self, start: int, stop: int) -> Floats:
        """Rows `start` to `stop` of the first net, then those of the second, and so on."""
        points = np.empty((*self.shifts.shape, stop - start))
        _fill(self.directions, self.shifts, start, points)
        return points.reshape(len(points), -1)


def _independent(directions: list[int]) -> bool:
    """Whether no XOR of some of them is 0, so that a dimension's rows all differ."""
    basis: list[int] = []
    for direction in directions:
        for earlier in basis:
            direction = min(direction, direction ^ earlier)
        basis.append(direction)
    return all(basis)


@lru_cache(maxsize=64)
def _unscrambled(dimensions: int, bits: int) -> Nets:
    return Nets.read(_sobol(dimensions, scramble=False), 2**bits)


def _sobol(dimensions: int, **options: Any) -> Any:
    from scipy.stats import qmc

    # SciPy swallows any error while it loads its direction numbers, Ctrl-C too, and goes on with zeros.
    with interruptible():
        return qmc.Sobol(dimensions, bits=BITS, **options)


def _row(directions: Any, index: int) -> int:
    code, value = index ^ (index >> 1), 0
    for bit in range(len(directions)):
        if (code >> bit) & 1:
            value ^= directions[bit]
    return value


@compiled
def _fill(directions: Any, shifts: Any, start: int, points: Any) -> None:
    # Each aligned run of rows is the first run XOR one number, which makes the inner loop SIMD.
    rows = points.shape[2]
    run = 64
    first = np.zeros(run, np.uint32)
    for dimension in range(points.shape[0]):
        for net in range(points.shape[1]):
            own = directions[dimension, net]
            size = 1
            for bit in range(min(6, len(own))):
                for place in range(size):
                    first[size + place] = first[size - 1 - place] ^ own[bit]
                size *= 2
            done = 0
            while done < rows:
                offset = (start + done) % run
                count = min(run - offset, rows - done)
                base = np.uint32(shifts[dimension, net] ^ _row(own, start + done - offset))
                source, target = first[offset : offset + count], points[dimension, net, done : done + count]
                for place in range(count):
                    target[place] = (np.uint32(source[place] ^ base) + 0.5) * 2.0**-BITS
                done += count
