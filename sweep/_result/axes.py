"""A dimension of a result as a chart runs along it or holds it still."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._errors import InputError, suggestion
from sweep._result.quantity import Quantity
from sweep._result.result import Result
from sweep._result.scanning import PIECE, gather, pieces, read
from sweep._values import units
from sweep._wording import capital, clipped, digits_apart, spaced

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Axis:
    """The dimension `dim`, told by the variable `name`, or by position if that is None."""

    result: Result
    dim: str
    name: str | None

    @classmethod
    def along(cls, result: Result, dim: str) -> Axis:
        """The dimension by its own coordinate, else by its first label, else by an input along it."""
        names = result.coordinates([dim])
        if dim == "case":  # its own coordinate only counts the rows
            names = [name for name in names if result.is_label(name)]
        for name in names:
            axis = cls(result, dim, name)
            if name == dim or result.is_label(name) or axis.ordered:
                return axis
        return cls(result, dim, None)

    @property
    def size(self) -> int:
        return self.result.sizes[self.dim]

    @cached_property
    def quantity(self) -> Quantity:
        return self.result.quantity(self.name) if self.name else Quantity(self.dim, capital(spaced(self.dim)))

    @property
    def worded(self) -> bool:
        return self.quantity.kind == "word" or bool(self.quantity.words)

    @cached_property
    def ordered(self) -> bool:
        """Whether a line through the points means something: the axis is of numbers, and they do not jump."""
        if not self.name or self.worded or self.result.dims(self.name) != [self.dim]:
            return False
        if self.name == self.dim:
            return not self.result.kind.picks
        if self.size > PIECE or self.dim == "sample":
            return False
        earlier, later = self.values[:-1], self.values[1:]
        return bool(np.all(earlier < later) or np.all(earlier > later))

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """All of an ordered axis, in the unit shown."""
        assert self.name
        return self.quantity.shown(read(self.result[self.name], {}))

    @cached_property
    def rising(self) -> Indices:
        """The indices of an ordered axis from its lowest value to its highest, without repeats or gaps."""
        values, first = np.unique(self.values, return_index=True)
        return first[np.isfinite(values)] if np.isfinite(values).any() else first

    @property
    def logarithmic(self) -> bool:
        if not self.ordered or self.quantity.kind != "number" or len(self.rising) < 4:
            return False
        values = self.values[self.rising]
        if values[0] <= 0 or values[-1] < 20 * values[0]:
            return False
        ratios = np.log(values[1:] / values[:-1])
        return bool(ratios.max() < 1.5 * ratios.min())

    @property
    def middle(self) -> int:
        """Where the axis is held unless the user says otherwise."""
        return int(self.rising[(len(self.rising) - 1) // 2]) if self.ordered else 0

    def thinned(self, count: int, keep: list[int], drawn: bool = False) -> Indices:
        """About `count` indices spread evenly from end to end, with those in `keep` among them.

        An infinite value, such as the width of open water, can be held but not `drawn`.
        """
        order = None
        if self.ordered:
            order = self.rising if drawn else np.argsort(self.values, kind="stable")
        size = self.size if order is None else len(order)
        most = min(size, max(count, 2)) - 1
        # Equal strides give round values on a round axis.
        steps = next((n for n in range(most, 3 * most // 5, -1) if (size - 1) % n == 0), most)
        places = np.unique(np.linspace(0, size - 1, steps + 1).round().astype(np.intp))
        kept = np.array(keep, np.intp) if order is None else np.flatnonzero(np.isin(order, keep))
        for place in np.setdiff1d(kept, places):  # move a neighbour here, so that no two crowd together
            near = int(np.abs(places - place).argmin())
            if 0 < near < len(places) - 1 and places[near] not in kept:
                places[near] = place
        places = np.union1d(places, kept)
        return places if order is None else order[places]

    def cells(self, indices: Indices) -> list[str]:
        """The values at `indices` as text, without their unit."""
        if not self.name or self.result.dims(self.name) != [self.dim]:
            return [str(index) for index in indices]
        stored = gather(self.result[self.name], {self.dim: indices})
        digits = digits_apart(self.quantity.shown(stored).tolist()) if not self.worded else 4
        return [self.quantity.cell(value, digits) for value in stored]

    def texts(self, indices: Indices) -> list[str]:
        return [self.quantity.with_unit(cell) for cell in self.cells(indices)]

    def find(self, wanted: Any) -> int:
        """The index of a word or position, or of the value nearest to a number, quantity or time."""
        role = f"select: {self.name or self.dim}"
        if self.worded:
            return self._find_word(str(wanted).lower() if isinstance(wanted, bool) else str(wanted), role)
        try:
            target = self._shown(wanted)
        except (TypeError, ValueError) as error:
            raise InputError(f"{role}: cannot read {wanted!r}. {capital(str(error))}") from None
        if not self.name:
            if not (0 <= target < self.size and target.is_integer()):
                raise InputError(f"{role}: {wanted!r} is not a position. Give one from 0 to {self.size - 1}.")
            return int(target)
        values = self.values
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        slack = 1e-9 * np.abs(values[np.isfinite(values)]).max(initial=0)
        if not low - slack <= target <= high + slack:
            ends = [self.quantity.with_unit(self.quantity.written(end)) for end in (low, high)]
            bare = f" A bare number is in {self.quantity.units}." if self.quantity.shown_in else ""
            raise InputError(f"{role}: {wanted!r} is off the axis. Give {ends[0]} to {ends[1]}.{bare}")
        return int(np.argmax(values == target) if target in values else np.nanargmin(np.abs(values - target)))

    def _shown(self, wanted: Any) -> float:
        if self.quantity.kind == "time":
            return float(self.quantity.shown(np.datetime64(wanted)))
        if isinstance(wanted, str):
            wanted = units.convert(*units.split(wanted), self.quantity.units)
        return float(self.quantity.shown(wanted))

    def _find_word(self, wanted: str, role: str) -> int:
        assert self.name
        start = 0
        known: list[str] = []
        for stored in pieces(self.result[self.name]):
            words = [self.quantity.cell(value) for value in stored]
            if wanted in words:
                return start + words.index(wanted)
            start, known = start + len(words), known or words[:30]
        raise InputError(f"{role}: there is no '{clipped(wanted, 60)}'. {suggestion(wanted, known)}")
