"""The job behind `sensitivity`. Each part adds some rows of every scramble to a fixed set of sums."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.designs import Nets
from sweep._analyses.sensitivity import failures
from sweep._analyses.sensitivity.diagnostics import CONSTANT, CONVERGED, FAILURE, NO_ANSWER, NOT_CONVERGED
from sweep._analyses.sensitivity.estimator import SCRAMBLES, Estimator, Pairs, variance
from sweep._engine import tally
from sweep._engine.blocks import Blocks, Region, shape_of
from sweep._engine.job import DRAW, TALLY, Arrays, Job
from sweep._engine.problem import Problem
from sweep._engine.schema import Schema
from sweep._inputs.inverse_cdf import Floats
from sweep._model.fingerprint import digest

PILOT_ROWS = 8  # of each scramble
FEWEST_ROWS = 16  # of each scramble in one call of the model
HELD = 2**22  # output values that a task holds at once
_BATCH = 2**14  # points in one call of the model, which stay in the processor's cache
_NUDGE = 6e-8  # not a power of 2, which would leave the low bits of an input as they were
_EPSILON = float(np.finfo(np.float64).eps)


@dataclass(frozen=True)
class _Pilot:
    """A few points that every part evaluates alike."""

    first: Pairs  # the design's first row
    points: Floats  # over (input or draw, point): that row's runs, some points, and those points nudged


@dataclass(eq=False)
class IndexJob(Job):
    """In a part's arrays the cells of the region lie along one axis.

    `edges` are the rows of a scramble at which parts begin and end. At each of `stops`, the cells whose
    intervals are narrow enough are closed, and take no more rows.
    """

    problem: Problem
    schema: Schema
    blocks: Blocks
    estimator: Estimator
    nets: Nets
    outputs: tuple[str, ...]  # the problem's, or `FAILURE`
    marks_failure: bool
    edges: Sequence[int]
    stops: frozenset[int]
    tolerance: float

    def __post_init__(self) -> None:
        self.parts, self.parting = len(self.edges) - 1, digest(list(self.edges))
        self.may_settle = bool(self.stops)
        self.points = math.prod(self.problem.sizes.values()) * self._evaluations(self.edges[-1])

    def _evaluations(self, rows: Any) -> Any:
        return rows * SCRAMBLES * self.estimator.runs

    def _shares(self, start: int, stop: int) -> Floats:
        return self.nets.shares(start, stop).reshape(self.estimator.layers, len(self.problem.uncertain), -1)

    @cached_property
    def _pilot(self) -> _Pilot:
        estimator, shares = self.estimator, self._shares(0, PILOT_ROWS)
        first = estimator.pairs(np.ascontiguousarray(shares[..., :1]))
        runs = [self._point(first, shares[..., :1], run) for run in range(estimator.runs)]
        if self.problem.model.engine == "python":  # A point may take seconds.
            shares = shares[..., ::PILOT_ROWS]
        nudged = np.hstack([shares[0], shares[0] + np.copysign(_NUDGE, 0.5 - shares[0])])
        rest = [
            *estimator.values_of(estimator.copula.applied(nudged)),
            np.tile(estimator.draws_at(shares, 0), 2),
        ]
        return _Pilot(first, np.hstack([*runs, rest]))

    def _point(self, pairs: Pairs, shares: Floats, run: int) -> list[Floats]:
        """Each input's values in one run, and then its draws."""
        return [*self.estimator.values_at(pairs, run), self.estimator.draws_at(shares, run)]

    def prepare(self) -> None:
        super().prepare()
        _ = self._pilot

    def _evaluate(
        self, grid: Mapping[str, Floats], shape: tuple[int, ...], drawn: Iterable[Floats], into: Floats
    ) -> tuple[NDArray[np.bool_] | None, tally.Tally]:
        """Fill `into`, over (output, cell, point). Return which points failed, if any did, and the tally."""
        flat = (1,) * len(shape) + (-1,)
        names = (*self.problem.uncertain, DRAW)
        free = {name: row.reshape(flat) for name, row in zip(names, drawn, strict=True)}
        arrays = self.problem.evaluator.evaluate({**grid, **free}, (*shape, into.shape[-1]))
        failed = None
        if self.marks_failure:
            arrays[FAILURE] = failed = arrays["status"].reshape(into.shape[1:]) != 0
        for name in self.outputs:
            if not (finite := np.isfinite(arrays[name])).all():
                gaps = ~finite.reshape(into.shape[1:])
                failed = gaps if failed is None else np.logical_or(failed, gaps, out=failed)
        for name, target in zip(self.outputs, into, strict=True):
            target[...] = arrays[name].reshape(target.shape)
        return failed, arrays[TALLY]

    def compute(self, region: Region, part: int, out: Arrays | None = None) -> Arrays:
        shape, grid, runs = shape_of(region), self.problem.take(region, 1), self.estimator.runs
        cells, count = math.prod(shape), len(self.outputs)
        begin, end = self.edges[part : part + 2]
        arrays: Arrays = {
            "sums": np.zeros((cells, count, SCRAMBLES, self.estimator.width)),
            "rows": np.full(cells, end - begin, np.int64),
            "reached": np.array([end], np.int64),
            "open": np.ones(cells, np.uint8),
            TALLY: tally.empty(),
            **failures.empty(cells, count, len(self.problem.uncertain)),
            **self._survey(grid, shape, with_noise=part == 0),
        }
        batch = min(_BATCH, HELD // (count * runs), cells * HELD // max(1, self.estimator.held))
        step = max(FEWEST_ROWS, batch // (cells * SCRAMBLES))
        for start in range(begin, end, step):
            design = self._shares(start, min(start + step, end))
            pairs = self.estimator.pairs(design)
            outputs = np.empty((count, runs, cells, pairs.shares.shape[-1]))
            for run in range(runs):
                drawn = self._point(pairs, design, run)
                failed, counts = self._evaluate(grid, shape, drawn, outputs[:, run])
                arrays[TALLY] += counts
                if failed is not None:
                    shares = self.estimator.shares_at(pairs, run)
                    failures.note(arrays, outputs[:, run], failed, shares, np.array(drawn[:-1]))
            by_scramble = outputs.reshape(*outputs.shape[:-1], SCRAMBLES, -1)
            self.estimator.add(by_scramble, pairs, self._pilot.first, arrays["centre"], arrays["sums"])
        return arrays if part else self._close(arrays)

    def _survey(self, grid: Mapping[str, Floats], shape: tuple[int, ...], with_noise: bool) -> Arrays:
        """The centre of the sums, and the variance of the round-off in each output.

        A nudge to the inputs moves a true result by next to nothing, but draws its round-off afresh.
        """
        runs = self.estimator.runs
        values = self._pilot.points if with_noise else self._pilot.points[:, :runs]
        outputs = np.empty((len(self.outputs), math.prod(shape), len(values[0])))
        self._evaluate(grid, shape, values, outputs)
        outputs = outputs.transpose(1, 0, 2)
        centre = {"centre": np.ascontiguousarray(outputs[..., :runs])}
        if not with_noise:
            return centre
        before, after = np.split(outputs[..., runs:], 2, axis=-1)
        with np.errstate(all="ignore"):
            jumps = (after - before) ** 2 / 2
        noise = np.where(np.isfinite(jumps), jumps, 0.0).mean(axis=-1)
        return centre | {"noise": noise}

    def merge(self, earlier: Arrays, later: Arrays) -> Arrays:
        if self.settled(earlier):
            return earlier
        # The arrays may have come from a worker or a file, and so be read-only.
        merged = earlier | {"reached": later["reached"], TALLY: earlier[TALLY] + later[TALLY]}
        for name, combine in {"sums": np.add, "rows": np.add, **failures.COMBINED}.items():
            taking = earlier["open"].reshape(-1, *[1] * (earlier[name].ndim - 1))
            with np.errstate(invalid="ignore"):
                merged[name] = np.where(taking, combine(earlier[name], later[name]), earlier[name])
        return self._close(merged)

    def _close(self, merged: Arrays) -> Arrays:
        if int(merged["reached"][0]) in self.stops:
            merged["open"] = (self._results(merged)["verdict"] == NOT_CONVERGED.value).any(axis=1).view("u1")
        return merged

    def settled(self, merged: Arrays) -> bool:
        return not merged["open"].any()

    @np.errstate(all="ignore")
    def _results(self, merged: Arrays) -> Arrays:
        sums, rows, centre = merged["sums"], merged["rows"], merged["centre"]
        estimates, margins = self.estimator.intervals(sums, rows, self._pilot.first, centre)
        means = sums.sum(axis=2) / (rows[:, None, None] * SCRAMBLES)
        mean, spread = centre[..., 0] + means[..., 0], self.estimator.spread(means)
        constant = spread <= (8 * _EPSILON * mean) ** 2
        # A model that is rough by nature, such as one that draws on a hash, is not constant.
        constant |= (spread <= 16 * merged["noise"]) & (spread <= (1e-6 * np.maximum(abs(mean), 1)) ** 2)
        refused = merged["failures"] > 0

        # If most scrambles miss the few points at which an output changes, the rest may agree by chance.
        seen = self.estimator.spread(sums / rows[:, None, None, None]) > 1e-9 * spread[..., None]
        rare = 2 * seen.sum(axis=-1) <= SCRAMBLES

        narrow = np.ones_like(constant)
        allowed = np.broadcast_to(self.tolerance * self.estimator.scale(estimates), narrow.shape)
        for name, margin in margins.items():
            margin[rare] = np.nan
            estimates |= {f"{name}_low": estimates[name] - margin, f"{name}_high": estimates[name] + margin}
            if margin.ndim == 4:
                margin = np.where(np.eye(margin.shape[-1]), 0.0, margin)
            narrow &= margin.max(axis=tuple(range(2, margin.ndim))) <= allowed
        for values in estimates.values():
            values[constant | refused] = np.nan
        codes = [NO_ANSWER.value, CONSTANT.value, CONVERGED.value]
        return estimates | {
            "mean": np.where(refused, np.nan, mean),
            "std": np.where(refused, np.nan, np.where(constant, 0.0, np.sqrt(variance(means)))),
            "verdict": np.select([refused, constant, narrow], codes, NOT_CONVERGED.value).astype(np.uint8),
            "n": rows * SCRAMBLES,
            "evaluations": self._evaluations(rows),
        }

    def finish(self, region: Region, merged: Arrays) -> Arrays:
        results = self._results(merged) | failures.results(merged)
        shape = shape_of(region)
        shaped = {name: np.ascontiguousarray(v).reshape(shape + v.shape[1:]) for name, v in results.items()}
        return shaped | {TALLY: merged[TALLY]}
