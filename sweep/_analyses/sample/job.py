"""The job behind `sample`. A block is some points of the grid, and each part a run of their samples."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.designs import Design
from sweep._engine.blocks import Blocks, Region, shape_of
from sweep._engine.job import DRAW, TALLY, Arrays, Job
from sweep._engine.problem import Distribution, Problem
from sweep._engine.schema import Schema
from sweep._inputs.correlation import Copula
from sweep._inputs.inverse_cdf import Floats
from sweep._result.intervals import greatest_probability, least_probability
from sweep._values.conditions import Condition

_RUN = 2**13  # rows drawn at once, which stay in the processor's cache


@dataclass(frozen=True)
class Draws:
    """The uncertain inputs' values, in SI. `held` has them all, if they have been drawn ahead."""

    distributions: Mapping[str, Distribution]
    dimensions: Sequence[int]
    copula: Copula
    design: Design | None
    held: Mapping[str, Floats] | None = None

    def rows(self, start: int, stop: int) -> dict[str, Floats]:
        if self.held is not None:
            return {name: values[start:stop] for name, values in self.held.items()}
        assert self.design is not None
        drawn = {name: np.empty(stop - start) for name in self.distributions}
        for first in range(start, stop, _RUN):
            shares = self.design.shares(first, min(first + _RUN, stop))[list(self.dimensions)]
            for (name, each), own in zip(
                self.distributions.items(), self.copula.applied(shares), strict=True
            ):
                drawn[name][first - start : first - start + _RUN] = each.quantile(own)
        return drawn

    def holding(self, rows: int) -> Draws:
        return Draws(self.distributions, self.dimensions, self.copula, None, self.rows(0, rows))


@dataclass(eq=False)
class SampleJob(Job):
    """A part holds counts, which add up, and its own samples under `<name>.<part>`, which are joined last."""

    problem: Problem
    schema: Schema
    blocks: Blocks
    draws: Draws
    n: int
    step: int  # samples a part
    condition: Condition | None
    quantiles: Sequence[float]
    ranked: Sequence[str]  # the outputs that get quantiles
    kept: Sequence[str]  # the variables along `sample`

    def __post_init__(self) -> None:
        self.parts, self.parting = -(-self.n // self.step), str(self.step)
        self.points = math.prod(self.problem.sizes.values()) * self.n

    def compute(self, region: Region, part: int, out: Arrays | None = None) -> Arrays:
        shape, start = shape_of(region), part * self.step
        stop = min(start + self.step, self.n)
        rows = self.draws.rows(start, stop) | {DRAW: np.arange(start, stop, dtype=np.float64)}
        drawn = {name: values.reshape((1,) * len(shape) + (-1,)) for name, values in rows.items()}
        arrays = self.problem.evaluator.evaluate(self.problem.take(region, 1) | drawn, (*shape, stop - start))
        found = {TALLY: arrays[TALLY], "failures": _count(arrays["status"])}
        if self.condition:
            found["holds"] = _count(self.condition.holds(arrays))
            found["undecided"] = _count(self.condition.undecided(arrays))
        found |= {f"{name}.{part}": arrays[name] for name in (*self.kept, *self.ranked)}
        # A block of one part is finished where it is computed, and so in parallel.
        return self._summarise(found) if self.parts == 1 else found

    def merge(self, earlier: Arrays, later: Arrays) -> Arrays:
        for name, values in later.items():
            earlier[name] = np.asarray(earlier[name] + values) if name in earlier else values
        return earlier

    def finish(self, region: Region, merged: Arrays) -> Arrays:
        return merged if self.parts == 1 else self._summarise(merged)

    def _summarise(self, merged: Arrays) -> Arrays:
        result = {
            TALLY: merged[TALLY],
            "failures": merged["failures"],
            "answers": self.n - merged["failures"],
        }
        for name in dict.fromkeys((*self.kept, *self.ranked)):
            pieces = [merged.pop(f"{name}.{part}") for part in range(self.parts)]
            values = pieces[0] if self.parts == 1 else np.concatenate(pieces, axis=-1)
            del pieces
            if name in self.kept:
                result[name] = values
            if name in self.ranked:
                result[f"{name}_quantile"], result[f"{name}_count"] = _quantiles(values, self.quantiles)
        if self.condition:
            holds, undecided = merged["holds"], merged["undecided"]
            result |= {
                "probability": holds / self.n,
                "probability_low": least_probability(holds, self.n),
                "probability_high": greatest_probability(holds + undecided, self.n),
                "undecided": undecided,
            }
        return {name: np.asarray(values) for name, values in result.items()}


def _count(marks: NDArray[np.generic]) -> NDArray[np.int64]:
    # Counting along an axis is several times slower than counting a whole array.
    if marks.size == marks.shape[-1]:
        return np.full(marks.shape[:-1], np.count_nonzero(marks), np.int64)
    return np.asarray(np.count_nonzero(marks, axis=-1), np.int64)


def _quantiles(values: Floats, quantiles: Sequence[float]) -> tuple[Floats, NDArray[np.int64]]:
    """What `numpy.nanquantile` gives, without its Python loop over the grid; and how many are not NaN."""
    ordered = np.sort(values, axis=-1)
    count = values.shape[-1] - _count(np.isnan(ordered))
    place = np.maximum(count - 1, 0)[..., None] * np.asarray(quantiles)
    below, above = (
        np.take_along_axis(ordered, end(place).astype(np.intp), -1) for end in (np.floor, np.ceil)
    )
    with np.errstate(invalid="ignore"):
        between = below + (above - below) * (place % 1)
    return np.where((below == above) | np.isinf(below), below, between), count
