"""How one variable of a result is named and its values shown."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._values import units
from sweep._wording import aligned, number, plain, spaced

DAY = np.timedelta64(1, "D")
EPOCH = np.datetime64(0, "D")


@dataclass(frozen=True)
class Quantity:
    name: str
    title: str
    description: str = ""
    units: str = ""  # of the stored values
    shown_in: str = ""  # empty for the same
    words: dict[int, str] = field(default_factory=dict)  # for a variable of codes
    threshold: float | None = None  # in `units`
    worst: str | None = None
    kind: str = "number"  # or "word", "time", "bearing", "share"
    noise: float = 0.0  # the size, in `units`, below which a value is written as 0
    zone: str = ""  # of a time, such as "UTC+3"

    @property
    def unit(self) -> str:
        if self.kind == "time":
            return self.zone
        return "%" if self.kind == "share" else plain(units.label(self.shown_in or self.units))

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def level(self) -> float | None:
        """The threshold in the unit shown."""
        return None if self.threshold is None else float(self.shown(self.threshold))

    def shown(self, stored: Any) -> NDArray[np.float64]:
        """Stored values as floats in the unit shown. Times become days since 1970."""
        values = np.asarray(stored)
        if values.dtype.kind == "M":
            return np.asarray((values - EPOCH) / DAY)
        if values.dtype.kind == "m":
            values = values / np.timedelta64(1, "s")
        values = values.astype(np.float64)
        return 100 * values if self.kind == "share" else units.from_si(values, self.units, self.shown_in)

    def cell(self, stored: Any, digits: int = 4) -> str:
        """One stored value as text, without its unit."""
        if self.kind == "word" and isinstance(stored, bool | np.bool_):
            return str(stored).lower()
        if self.kind == "word":
            return plain(stored.decode(errors="replace") if isinstance(stored, bytes) else stored)
        if self.words and stored in self.words:
            return spaced(self.words[stored])
        if self.noise and abs(stored) < self.noise:
            stored = 0.0
        return self.written(float(self.shown(stored)), digits)

    def cells(self, stored: Sequence[Any], digits: int = 4) -> list[str]:
        """A column of stored values as text, without their unit."""
        if self.words or self.kind in ("word", "time"):
            return [self.cell(value) for value in stored]
        return aligned(self.shown(stored).tolist(), digits)

    def text(self, stored: Any, digits: int = 4) -> str:
        return self.with_unit(self.cell(stored, digits))

    def written(self, shown: float, digits: int = 4) -> str:
        """One value that is already in the unit shown as text, without its unit."""
        if self.kind != "time" or np.isnan(shown):
            return number(shown, digits)
        moment = np.datetime_as_string(np.datetime64(round(shown * 86400e3), "ms"))
        return str(moment).replace("T", " ").removesuffix(".000").removesuffix(":00")

    def with_unit(self, text: str) -> str:
        if not self.unit or text == "–" or self.words:
            return text
        return f"{text}{self.unit}" if self.unit in ("°", "%") else f"{text} {self.unit}"

    @property
    def extreme(self) -> str:
        """The word for the worse end."""
        return "lowest" if self.worst == "low" else "greatest"

    @property
    def threshold_label(self) -> str:
        if self.threshold == 0:
            return f"Zero {self.title[:1].lower()}{self.title[1:].partition(',')[0]}".strip()
        return f"Threshold, {self.text(self.threshold)}"

    def side(self, safe: bool) -> str:
        """The safe or the unsafe side of the threshold in words, such as "below 0 m"."""
        assert self.threshold is not None
        if self.worst == "low":
            return f"{'at least' if safe else 'below'} {self.text(self.threshold)}"
        return f"{'at most' if safe else 'above'} {self.text(self.threshold)}"
