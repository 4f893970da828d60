"""An output as cells to look up: each a number or a word, with the side of the threshold that it is on."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._result.axes import Indices
from sweep._result.no_answer import GAP, NEVER_REACHED, PAST_AT_START, is_failure
from sweep._result.output_values import words_in
from sweep._result.result import Result
from sweep._wording import capital, listed, sentence, spaced


@dataclass(frozen=True)
class Cells:
    """`values` are floats in the unit shown, words, or None. A shade is "safe", "unsafe", "limited" or ""."""

    values: NDArray[np.object_]
    shades: NDArray[np.str_]
    reasons: NDArray[np.int16]

    def in_rows(self, count: int) -> Cells:
        shape = (count, -1)
        return Cells(self.values.reshape(shape), self.shades.reshape(shape), self.reasons.reshape(shape))


@dataclass(frozen=True)
class Lookup:
    result: Result
    name: str

    @property
    def is_limit(self) -> bool:
        return self.name == self.result.limit and self.result.between is not None

    @property
    def searched(self) -> str:
        return spaced(self.name.removesuffix("_limit"))

    @property
    def subject(self) -> str:
        """What the cells hold, such as "greatest safe speed"."""
        if not self.is_limit:
            return self.result.subject(self.name)
        end = "greatest" if self.result.quantity(self.name).worst == "low" else "least"
        return f"{end} safe {self.searched}"

    @property
    def heading(self) -> str:
        unit = self.result.quantity(self.name).unit
        return capital(f"{self.subject} ({unit})" if unit else self.subject)

    @cached_property
    def decimals(self) -> int:
        """For a limit, enough to give three figures of the range searched."""
        result = self.result
        assert result.between
        start, stop = result.quantity(self.name).shown(result.between).tolist()
        counts = result[self.name].attrs.get("units") == "1" and result.made_with.get("resolution") == abs(
            stop - start
        )
        return (
            0
            if counts and start.is_integer()
            else max(0, 2 - math.floor(math.log10(abs(stop - start)) + 1e-6))
        )

    def rounded(self, stored: Any) -> NDArray[np.float64]:
        """A limit in the unit shown, rounded towards the start of the search.

        The condition holds at the limit itself, so a limit that is already round steps back too.
        """
        assert self.result.between
        quantity, scale = self.result.quantity(self.name), 10.0**self.decimals
        start, stop = quantity.shown(self.result.between).tolist()
        way = 1.0 if start <= stop else -1.0
        steps = np.ceil(way * quantity.shown(stored) * scale) - 1
        return np.asarray(way * np.maximum(steps / scale, float(f"{way * start:.12g}")) + 0.0)

    def text(self, stored: float) -> str:
        """A limit with its unit."""
        return self.result.quantity(self.name).with_unit(self.written(float(self.rounded(stored))))

    def written(self, value: float | str | None) -> str:
        if not isinstance(value, float):
            return value or "–"
        return (
            f"{value:,.{self.decimals}f}" if self.is_limit else self.result.quantity(self.name).written(value)
        )

    def cells(self, picks: Mapping[str, Indices]) -> Cells:
        result, quantity = self.result, self.result.quantity(self.name)
        reading = result.reader.read(self.name, picks)
        numbers = self.rounded(reading.values) if self.is_limit else quantity.shown(reading.values)
        values = np.array(
            [
                quantity.cell(value)
                if value in quantity.words
                else float(f"{value:.15g}")
                if value == value
                else None
                for value in np.ravel(numbers).tolist()
            ],
            object,
        )
        for place, word in words_in(result, self.name, reading).items():
            values[place] = word
        sound = reading.reasons == 0
        unsafe, safe = is_failure(reading.reasons), reading.reasons == NEVER_REACHED
        if quantity.threshold is not None and quantity.worst and not self.is_limit:
            past = (
                reading.values < quantity.threshold
                if quantity.worst == "low"
                else reading.values > quantity.threshold
            )
            unsafe, safe = unsafe | past, safe | (sound & ~past)
        shades = np.select([unsafe, safe, sound & self.is_limit], ["unsafe", "safe", "limited"], "")
        return Cells(values.reshape(shades.shape), shades, reading.reasons)

    def key(self, reasons: NDArray[np.int16]) -> list[tuple[str, str, str]]:
        """A sample cell, its shade and its meaning, for each sort of cell among those with these reasons."""
        result, quantity, key = self.result, self.result.quantity(self.name), []
        meanings = {code.value: code.description for code in result.codes("status")}
        if result.limit and result.between:
            start, stop = map(result.quantity(result.limit).text, result.between)
            meanings[NEVER_REACHED] = (
                f"the limit is not reached by {stop}, which is as far as it was searched"
            )
            meanings[PAST_AT_START] = f"the limit is already passed at {start}"
        if self.is_limit:
            way = "down" if quantity.worst == "low" else "up"
            key.append(("a number", "limited", f"the {self.subject}, rounded {way}. {self.beyond()}"))
        elif quantity.threshold is not None and quantity.worst:
            key += [("a number", shade, quantity.side(shade == "safe")) for shade in ("safe", "unsafe")]
        for reason in np.unique(reasons).tolist():
            if is_failure(reason) or reason in (NEVER_REACHED, GAP):
                shade = {NEVER_REACHED: "safe", GAP: ""}.get(reason, "unsafe")
                key.append((result.reader.word(reason), shade, meanings.get(reason) or "there is no answer"))
        return [(word, shade, sentence(meaning)) for word, shade, meaning in key]

    def beyond(self) -> str:
        """A sentence on what happens past a limit."""
        result = self.result
        causes = [spaced(cause) for cause in result.census("cause") if cause != "ok"]
        ends = result.census("outcome").get("no_answer")
        rest = f", or there is no answer ({listed(causes, 'or')})" if ends and causes else ""
        return f"Beyond it, {result.condition_in_words}{rest}."
