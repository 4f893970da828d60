"""A box as ranges of the inputs, with ends that a person would type."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from typing import Any

import numpy as np

from sweep._analyses.bins import Bins
from sweep._analyses.discovery.cases import Cases
from sweep._analyses.discovery.peeling import Fit, Marks, Search
from sweep._analyses.points import Column
from sweep._inputs.inverse_cdf import Floats
from sweep._result.quantity import Quantity
from sweep._values import units
from sweep._wording import digits_apart, listed

_BINS = 512
_FEW_VALUES = 20  # of an input whose ends are not rounded
_ROUNDING = 0.01  # of the box's points, which may change sides when an end is rounded


@dataclass(frozen=True)
class Range:
    """Both ends are inside. An input that takes words has the places of those that are inside."""

    column: Column
    low: float = -math.inf
    high: float = math.inf
    words: tuple[int, ...] = ()
    exact: bool = False  # an end is itself a value that the input takes
    digits: int = 8  # that tell an end from the values beside it

    @property
    def restricts(self) -> bool:
        return bool(self.words) or self.low > -math.inf or self.high < math.inf

    def holds(self, values: Floats) -> Marks:
        return np.isin(values, self.words) if self.words else (self.low <= values) & (values <= self.high)

    @property
    def text(self) -> str:
        """Such as "over 11.2 m"."""
        if not self.restricts:
            return "any"
        if self.words:
            return listed((self.column.words[place] for place in self.words), "or")
        quantity = Quantity(self.column.name, "", units=self.column.units, shown_in=self.column.shown_in)
        low, high = (quantity.text(end, self.digits) for end in (self.low, self.high))
        if self.high == math.inf:
            return f"of {low} or more" if self.exact else f"over {low}"
        if self.low == -math.inf:
            return f"of {high} or less" if self.exact else f"under {high}"
        return f"of {low}" if low == high else f"from {low} to {high}"


def fitted_ranges(columns: Sequence[Column], cases: Cases, density: float) -> tuple[list[Range], Fit | None]:
    """There is nothing to fit if the condition holds everywhere or nowhere."""
    if cases.holds.all() or not cases.holds.any():
        return [Range(column) for column in columns], None
    values = cases.values.copy()
    orders = {i: _by_share(values[i], cases, len(each.words)) for i, each in enumerate(columns) if each.words}
    for i, order in orders.items():
        known = ~np.isnan(values[i])
        values[i, known] = np.argsort(order)[values[i, known].astype(np.intp)]
    bins = [
        Bins.of_words(len(orders[i])) if i in orders else Bins.of(row, _BINS) for i, row in enumerate(values)
    ]
    places = np.array([each.places(row) for each, row in zip(bins, values, strict=True)])
    fit = Search(places, [len(each) for each in bins], cases.holds, cases.weights, density).fit()

    ranges = []
    for i, (column, (first, last)) in enumerate(zip(columns, fit.box.tolist(), strict=True)):
        found = Range(column, exact=True)
        if i in orders and last - first + 1 < len(bins[i]):
            found = replace(found, words=tuple(sorted(orders[i][first : last + 1])))
        elif i not in orders:
            if first > 0:
                found = replace(found, low=float(bins[i].starts[first]))
            if last < len(bins[i]) - 1:
                found = replace(found, high=float(values[i, places[i] <= last].max()))
        ranges.append(found)
    for i, found in enumerate(ranges):
        has_steps = bins[i].exact and (len(bins[i]) <= _FEW_VALUES or not found.column.drawn)
        if has_steps:
            shown = units.from_si(bins[i].starts, found.column.units, found.column.shown_in)
            ranges[i] = replace(found, digits=digits_apart(shown.tolist()))
        elif found.restricts and not found.words:
            others = inside([*ranges[:i], *ranges[i + 1 :]], [*cases.values[:i], *cases.values[i + 1 :]])
            ranges[i] = _rounded(found, values[i][np.broadcast_to(others, values[i].shape)])
    return ranges, fit


def inside(ranges: Sequence[Range], values: Sequence[Floats]) -> Marks:
    marks = np.ones((), bool)
    for each, row in zip(ranges, values, strict=True):
        if each.restricts:
            marks = marks & each.holds(row)
    return marks


def _by_share(values: Floats, cases: Cases, count: int) -> list[int]:
    """Words have no order, so they get that of the share of their points at which the condition holds."""
    known = ~np.isnan(values)
    places, holds = values[known].astype(np.intp), cases.holds[known]
    hits, points = np.bincount(places, holds, count), np.bincount(places, minlength=count)
    return np.argsort(hits / np.maximum(points, 1), kind="stable").tolist()


def _shorter(value: float, outward: str) -> Iterator[float]:
    """Numbers near `value`, with ever more digits."""
    if math.isfinite(value):
        yield 0.0
        for digits, rounding in itertools.product(range(1, 9), (ROUND_HALF_EVEN, outward)):
            yield float(Context(digits, rounding).create_decimal(repr(value)))


def _rounded(found: Range, values: Floats) -> Range:
    """With the fewest digits at each end that keep nearly the same `values` inside."""
    column = found.column
    for end in ("low", "high"):
        shown, before = units.from_si(getattr(found, end), column.units, column.shown_in), found.holds(values)
        for typed in _shorter(shown, outward=ROUND_FLOOR if end == "low" else ROUND_CEILING):
            change: dict[str, Any] = {end: units.convert(typed, column.shown_in, column.units)}
            trial = replace(found, **change)
            if np.count_nonzero(trial.holds(values) != before) <= _ROUNDING * np.count_nonzero(before):
                found = trial
                break
    at_ends = int(np.count_nonzero(np.isin(values, [found.low, found.high])))
    return replace(found, exact=at_ends > 2)
