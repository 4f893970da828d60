"""One step of a model, called in Python at many points."""

from __future__ import annotations

import itertools
import os
import subprocess
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from kernels._fingerprint import Reader
from kernels._libraries import is_library, is_own
from sweep._engine.interpreter import reading, seeding
from sweep._engine.interpreter.notes import Fault, Notes
from sweep._engine.interpreter.returned import Floats, Form, NoAnswer
from sweep._engine.interrupts import interruptible
from sweep._errors import InputError
from sweep._model.calls import ADAPTER

_LONGEST_TEXT = 500


@dataclass(frozen=True)
class Same:
    """An argument that is the same at every point."""

    value: Any


@dataclass(frozen=True)
class Points:
    """For each parameter, its value at every point. With `keys`, each point's random numbers are seeded."""

    count: int
    columns: Sequence[Any]
    keys: Sequence[int] | None = None

    def part(self, start: int, stop: int) -> Points:
        columns = [each if isinstance(each, Same) else each[start:stop] for each in self.columns]
        return Points(stop - start, columns, self.keys and self.keys[start:stop])


@dataclass
class Outcome:
    values: list[Floats]  # of each result, over the points first
    faults: dict[int, Fault] = field(default_factory=dict)  # by point
    notes: Notes = field(default_factory=Notes)
    drew: bool = False  # whether it drew random numbers that were not seeded
    seconds: float = 0.0  # in the function itself

    @classmethod
    def joined(cls, parts: Sequence[Outcome]) -> Outcome:
        whole, start = (
            cls([np.concatenate(each) for each in zip(*(part.values for part in parts), strict=True)]),
            0,
        )
        for part in parts:
            whole.faults |= {start + point: fault for point, fault in part.faults.items()}
            whole.notes.add(part.notes)
            whole.drew |= part.drew
            whole.seconds += part.seconds
            start += len(part.values[0])
        return whole


@dataclass(frozen=True, eq=False)
class Caller:
    """It pickles, so that another process can make the calls."""

    function: Callable[..., Any]
    form: Form
    vectorised: bool = False

    def __reduce__(self) -> Any:
        return Caller, (self.function, self.form, self.vectorised)

    @cached_property
    def reader(self) -> Reader:
        reader = Reader()
        reader.read(self.function)
        return reader

    def call(self, points: Points, started: float) -> Outcome:
        """`started` is the time at which the run began."""
        notes = Notes()
        with interruptible() as check, reading.watching(notes, started):
            if points.keys is None:
                before = seeding.global_state()
                outcome = self._call(points, self.function, check)
                outcome.drew = seeding.global_state() != before
            else:
                with seeding.seeding(self.reader.generators, self.reader.calls_numba) as seed:
                    outcome = self._call(points, _seeded(self.function, seed, points.keys), check)
        outcome.notes = notes
        return outcome

    def _call(self, points: Points, function: Callable[..., Any], check: Callable[[], None]) -> Outcome:
        if not self.vectorised:
            return self._one_by_one(points, function, check)
        if points.keys is None:
            return self._at_once(points, function, check)
        # Random numbers drawn for many points at once would depend on the chunk.
        parts = (points.part(point, point + 1) for point in range(points.count))
        return Outcome.joined([self._at_once(part, function, check) for part in parts])

    def _one_by_one(self, points: Points, function: Callable[..., Any], check: Callable[[], None]) -> Outcome:
        columns = [
            itertools.repeat(each.value, points.count) if isinstance(each, Same) else each
            for each in points.columns
        ]
        calls = map(function, *columns) if columns else itertools.starmap(function, [()] * points.count)
        returned: list[Any] = []
        faults, start = {}, time.perf_counter()
        while len(returned) < points.count:
            try:
                returned.extend(calls)  # After an error it keeps what it has, and `calls` goes on.
                if len(returned) < points.count:
                    raise StopIteration  # The function raised it, and that ended the loop.
            except (Exception, SystemExit) as error:
                check()
                faults[len(returned)] = fault_of(error)
                returned.append(None)
        seconds = time.perf_counter() - start
        return Outcome(self.form.arrays(returned, faults), faults, seconds=seconds)

    def _at_once(self, points: Points, function: Callable[..., Any], check: Callable[[], None]) -> Outcome:
        """A chunk at which the function raises is halved, until the points that raise are alone."""
        # Copies, since the function may change its arguments in place.
        arguments = [each.value if isinstance(each, Same) else each.copy() for each in points.columns]
        start = time.perf_counter()
        try:
            with np.errstate(all="ignore"):
                returned = function(*arguments)
        except (Exception, SystemExit) as error:
            check()
            fault = fault_of(error)
        else:
            try:
                seconds = time.perf_counter() - start
                return Outcome(self.form.whole_arrays(returned, points.count), seconds=seconds)
            except NoAnswer as error:
                fault = f"{self.form.function} returned {error}", ""
        if points.count == 1:
            return Outcome(self.form.blank(1), {0: fault})
        halves = points.part(0, points.count // 2), points.part(points.count // 2, points.count)
        return Outcome.joined([self._at_once(half, function, check) for half in halves])

    def check_pointwise(self, points: Points, outcome: Outcome) -> None:
        """Refuse a vectorised function whose value at a point depends on the other points of the chunk."""
        for point in {0, points.count - 1} - set(outcome.faults):
            alone = self._at_once(points.part(point, point + 1), self.function, lambda: None)
            for name, whole, single in zip(self.form.names, outcome.values, alone.values, strict=True):
                scale = np.abs(whole[np.isfinite(whole)]).max(initial=0.0)
                if not (alone.faults or np.allclose(whole[point], single[0], 1e-3, 1e-6 * scale, True)):
                    raise InputError(
                        f"The function {self.form.function} gives another '{name}' at a point alone than "
                        'among others. With engine="numpy", each point must depend on its own inputs only.'
                    )


def _seeded(
    function: Callable[..., Any], seed: Callable[[int], None], keys: Sequence[int]
) -> Callable[..., Any]:
    remaining: Iterator[int] = iter(keys)

    def call(*arguments: Any) -> Any:
        seed(next(remaining))
        return function(*arguments)

    return call


def fault_of(error: BaseException) -> Fault:
    """An error's text, and the last line of the user's own code that it passed through."""
    message = "maximum recursion depth exceeded" if isinstance(error, RecursionError) else str(error)
    if isinstance(error, subprocess.CalledProcessError):
        # The command often names a temporary file, which would make each point's error a new one.
        said = error.stderr or error.output or ""
        said = said.decode(errors="replace") if isinstance(said, bytes) else said
        last_line = said.strip().rpartition("\n")[2]
        message = f"the program ended with the status {error.returncode}. {last_line}"
    text = " ".join(f"{type(error).__name__}: {message}".split()).removesuffix(":")
    place = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        # Code that has been sent to a worker no longer knows its file, but its globals do.
        module, file = frame.f_globals.get("__name__"), str(frame.f_globals.get("__file__", ""))
        if not (is_library(module) or is_own(module) or "site-packages" in file or file == ADAPTER):
            place = f"{os.path.basename(file) or frame.f_code.co_name}, line {line}"
    return text[:_LONGEST_TEXT].encode(errors="replace").decode(), place
