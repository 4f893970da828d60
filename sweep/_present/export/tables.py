"""A result as tidy tables: a row for each point, and a column for each coordinate and variable."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._engine.blocks import Blocks
from sweep._engine.schema import MAPPED_DIMS
from sweep._errors import InputError, suggestion
from sweep._result.axes import Axis, Indices
from sweep._result.no_answer import Reading
from sweep._result.output_values import words_in
from sweep._result.result import Result
from sweep._result.scanning import gather
from sweep._wording import plain

_READ = 2**18  # rows read at once
_WRITTEN = 2**13  # rows turned into cells at once
# What says whether the numbers beside it can be used, and so is in every table that it fits.
_QUALIFIERS = ("verdict", "outcome", "answers", "failures", "undecided", "status", "flags")

Cells = Callable[[NDArray[Any]], Sequence[Any]]  # of a flat array of floats, integers, times or words


@dataclass(frozen=True)
class Table:
    result: Result
    picks: Mapping[str, Indices]  # along each of its dimensions
    variables: Sequence[str]

    @property
    def rows(self) -> int:
        return math.prod(map(len, self.picks.values()))

    @property
    def names(self) -> list[str]:
        """The columns: the axes, the labels and other coordinates, and then the variables."""
        fixed = [
            str(name)
            for name, each in self.result.data.coords.items()
            if not (each.dims or MAPPED_DIMS in each.attrs)
        ]
        along = self.result.coordinates(list(self.picks))
        return list(dict.fromkeys([*fixed, *self.picks, *along, *self.variables]))

    @property
    def headings(self) -> list[str]:
        return [self.heading(name) for name in self.names]

    def heading(self, name: str) -> str:
        return label(f"{name} [{unit}]" if (unit := self.unit(name)) else name)

    def unit(self, name: str) -> str:
        if name not in self.result or self.result.codes(name):
            return ""
        quantity = self.result.quantity(name)
        unit = quantity.unit if quantity.kind in ("share", "time") else quantity.shown_in or quantity.units
        return "" if unit == "1" else unit

    def batches(self, cells: Cells) -> Iterator[Iterator[tuple[Any, ...]]]:
        """The rows, some thousands at a time, with the last dimension varying fastest."""
        names = self.names
        for piece in _runs({dim: len(at) for dim, at in self.picks.items()}, _READ):
            picks = {dim: at[piece[dim]] for dim, at in self.picks.items()}
            arrays = {name: self._read(name, picks) for name in names}
            for run in _runs({dim: len(at) for dim, at in picks.items()}, _WRITTEN):
                where: Any = (*run.values(), ...)
                parts = (self._cells(name, arrays[name], where, cells) for name in names)
                yield zip(*parts, strict=True)

    def _cells(self, name: str, read: NDArray[Any] | Reading, where: Any, cells: Cells) -> list[Any]:
        """A word such as "aground" stands in place of a limit or a statistic that has no number."""
        if not isinstance(read, Reading):
            return self._column(name, read[where], cells)
        part = read[where]
        column, words = self._column(name, part.values, cells), words_in(self.result, name, part, 10)
        for place, cell in zip(words, cells(np.array(list(words.values()), object)), strict=True):
            column[place] = cell
        return column

    def _read(self, name: str, picks: Mapping[str, Indices]) -> NDArray[Any] | Reading:
        if name in self.result and self.result.reader.alters(name):
            return self.result.reader.read(name, picks)
        if name in self.result:
            return gather(self.result[name], picks)
        positions = picks[name].reshape([-1 if dim == name else 1 for dim in picks])
        return np.broadcast_to(positions, [len(at) for at in picks.values()])

    def _column(self, name: str, values: NDArray[Any], cells: Cells) -> list[Any]:
        # What only repeats along an axis is converted once.
        core = values[(*(slice(None if stride else 1) for stride in values.strides), ...)]
        made = np.empty(core.size, object)
        if name in self.result and self.result.codes(name):
            codes, places = np.unique(core.ravel(), return_inverse=True)
            made[:] = np.array(cells(self._words(name, codes)), object)[places]
        else:
            made[:] = cells(_shown(self.result, name, core.ravel()))
        return np.broadcast_to(made.reshape(core.shape), values.shape).ravel().tolist()

    def _words(self, name: str, values: NDArray[Any]) -> NDArray[Any]:
        known = {code.value: code.name for code in self.result.codes(name)}

        def word(value: Any) -> str:
            if math.isnan(value):
                return ""
            if "flag_masks" in self.result[name].attrs:
                return " ".join(each for mask, each in known.items() if int(value) & mask)
            return known.get(value, f"{value:g}")

        return np.array([word(value) for value in values.tolist()], object)


def _shown(result: Result, name: str, values: NDArray[Any]) -> NDArray[Any]:
    if name == "flags" and not values.any():  # of a model that has none
        return np.full(values.shape, "", object)
    if values.dtype.kind == "b":
        return np.where(values, "true", "false")
    if values.dtype == np.float32:
        values = values.astype(str).astype(np.float64)  # 10.8, and not 10.800000190734863
    if values.dtype.kind not in "iufm" or name not in result:
        return values
    shown = result.quantity(name).shown(values)
    if values.dtype.kind != "m" and np.array_equal(shown, values, equal_nan=True):
        return values
    # Converting there and back leaves an error in the last digit: 8 kn should read 8.
    return np.array([float(f"{value:.15g}") for value in shown.tolist()])


def axis_values(axis: Axis, picks: Indices) -> NDArray[Any]:
    """The picked values of an axis, as a column of a table has them."""
    if axis.worded:
        return np.array(axis.cells(picks), object)
    if not axis.name:
        return picks
    return _shown(axis.result, axis.name, gather(axis.result[axis.name], {axis.dim: picks}))


def label(value: object) -> str:
    """A stored word as text that a file can hold."""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return plain(text).replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")


def tables(result: Result, picks: Mapping[str, Indices], outputs: Any) -> list[Table]:
    """The main table, and then one for any variables that have other dimensions."""
    known = [str(name) for name in result.data.data_vars]
    qualifiers = [name for name in known if name in _QUALIFIERS and name not in result.requested]
    if outputs is None:
        left = [name for name in known if name not in qualifiers] or known
    else:
        left = sorted(_asked(result, outputs, known), key=lambda name: -len(result.dims(name)))
    if not left:
        raise InputError("There is nothing to export: the result has no variables, or outputs is empty.")
    found = []
    while left:
        dims = result.dims(left[0])
        inside = [name for name in dict.fromkeys([*left, *qualifiers]) if set(result.dims(name)) <= set(dims)]
        found.append(Table(result, {d: picks.get(d, np.arange(result.sizes[d])) for d in dims}, inside))
        left = [name for name in left if name not in inside]
    return found


def _asked(result: Result, outputs: Any, known: Sequence[str]) -> list[str]:
    """The variables that `outputs` names, each with where it occurs. An output stands for its statistics."""
    asked = []
    for name in [outputs] if isinstance(outputs, str) or not np.iterable(outputs) else outputs:
        meant = [name] if name in known else [each for each in known if result.statistic(each)[0] == name]
        if not meant:
            raise InputError(f"outputs: the result has no variable {name!r:.60}. {suggestion(name, known)}")
        asked += [part for each in meant for part in (each, *result.places(each).values())]
    return list(dict.fromkeys(asked))


def _runs(sizes: Mapping[str, int], most: int) -> Blocks:
    """Blocks of at most `most` points that follow each other in row order."""
    steps: dict[str, int] = {}
    for dim in reversed(list(sizes)):
        steps[dim] = max(1, min(sizes[dim], most))
        most //= max(sizes[dim], 1)
    return Blocks(sizes, steps)
