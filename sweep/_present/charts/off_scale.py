"""The marks for points of a line that have no number. They stand off the scale, above or below it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sweep._present.charts.marks import MUTED, Mark, Points, Scale, Symbol, Values
from sweep._result.no_answer import INCOMPLETE, NEVER_REACHED, PAST_AT_START, UNDEFINED
from sweep._result.output_values import Taken
from sweep._result.quantity import Quantity

_ROW = 0.035  # of the scale's height
_HOLE = 8  # rows left empty in the middle of a rose, where the bearings run together
_SYMBOLS: dict[int, Symbol] = {NEVER_REACHED: "triangle", PAST_AT_START: "square"}


@dataclass(frozen=True)
class Margins:
    """Each line has a row of its own, so that its marks hide no other's.

    A limit that is never reached is marked on the safe side, and every other reason on the unsafe side.
    """

    inner: Scale
    worst: str | None
    rows: int
    reasons: frozenset[int]
    polar: bool

    @classmethod
    def around(
        cls, inner: Scale, quantity: Quantity, taken: Sequence[Taken], rows: int, polar: bool
    ) -> Margins:
        reasons = {reason for each in taken for reason in each.legend if reason < INCOMPLETE}
        return cls(inner, quantity.worst, rows, frozenset(reasons), polar)

    def _is_above(self, reason: int) -> bool:
        return (reason == NEVER_REACHED) != (self.worst == "high")

    def _height(self, above: bool, row: float) -> float:
        assert self.inner.span
        low, high = self.inner.span
        distance = _ROW * (row + 1) * (high - low)
        return high + distance if above else low - distance

    @property
    def scale(self) -> Scale:
        """The scale with room for the rows."""
        if not self.reasons or not self.inner.span:
            return self.inner
        sides, (low, high) = set(map(self._is_above, self.reasons)), self.inner.span
        hole = _HOLE if self.polar else 0
        low = self._height(False, self.rows + hole) if False in sides else low
        high = self._height(True, self.rows) if True in sides else high
        return replace(self.inner, span=(low, high), ticked=self.inner.span)

    def marks(self, lines: Sequence[tuple[Values, Taken, str]]) -> list[Mark]:
        """The marks of lines that are each an x, values and a colour. A ring stands at its own value."""
        drawn: list[Mark] = []
        keys: list[Mark] = []
        legend = {reason: text for _, taken, _ in lines for reason, text in taken.legend.items()}
        for reason, text in sorted(legend.items()):
            symbol = _SYMBOLS.get(reason, "ring" if reason >= INCOMPLETE else "cross")
            label, before = text if len(lines) == 1 else "", len(drawn)
            for row, (x, taken, colour) in enumerate(lines):
                chosen = taken.reasons == reason
                # An optional output has gaps in its line, and they say enough.
                if not chosen.any() or (reason == UNDEFINED and np.any(taken.reasons == 0)):
                    continue
                if reason >= INCOMPLETE:
                    drawn.append(Points(x[chosen], taken.values[chosen], label, colour, symbol))
                else:
                    y = np.full(chosen.sum(), self._height(self._is_above(reason), row % self.rows))
                    drawn.append(Points(x[chosen], y, label, colour, symbol, meaning=text))
            if len(drawn) > before and not label:
                keys.append(Points(np.array([np.nan]), np.array([np.nan]), text, MUTED, symbol))
        return drawn + keys
