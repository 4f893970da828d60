"""From what a function returned at each point to one array for each of its outputs."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._engine.interpreter.notes import Fault
from sweep._errors import InputError
from sweep._model.axes import Axis
from sweep._model.results import dims_of, field_names, part_of

Floats = NDArray[np.float64]


class NoAnswer(Exception):
    """What was returned at one point is of no use, though it may be at others."""


@dataclass(frozen=True)
class Form:
    """What a function must return: for each result, its name, its dimensions and its words, if it has any."""

    function: str
    names: tuple[str, ...]
    axes: tuple[tuple[Axis, ...], ...]
    words: tuple[tuple[str, ...], ...]

    @cached_property
    def shapes(self) -> tuple[tuple[int, ...], ...]:
        return tuple(tuple(len(axis.values) for axis in axes) for axes in self.axes)

    def blank(self, count: int) -> list[Floats]:
        return [np.full((count, *shape), np.nan) for shape in self.shapes]

    def arrays(self, returned: list[Any], faults: dict[int, Fault]) -> list[Floats]:
        """The points in `faults` raised an error. Those whose values are of no use are added to it."""
        if not faults and (found := self._at_once(returned)):
            return found
        found = self.blank(len(returned))
        for point, value in enumerate(returned):
            if point not in faults:
                try:
                    parts = [self._part(index, part) for index, part in enumerate(self.parts(value))]
                except NoAnswer as error:
                    faults[point] = f"{self.function} returned {error}", ""
                    continue
                for array, part in zip(found, parts, strict=True):
                    array[point] = part
        return found

    def _at_once(self, returned: list[Any]) -> list[Floats] | None:
        """The quick way, for numbers of the right shape at every point."""
        first = returned[0]
        try:
            if type(first) in (float, int, np.float64) and len(self.names) == 1:
                columns: Any = [returned]
            elif len(set(map(type, returned))) > 1:
                return None
            elif type(first) is tuple:
                columns = list(zip(*returned, strict=True))
            elif type(first) is dict:
                columns = [list(map(operator.itemgetter(name), returned)) for name in self.names]
            else:
                columns = list(zip(*map(self.parts, returned), strict=True))
            if any(dims_of(column[0]) for column in columns):
                return None
            arrays = list(map(np.array, columns))
        except (ValueError, KeyError, NoAnswer):
            return None
        if [each.shape[1:] for each in arrays] != list(self.shapes):
            return None
        if any(each.dtype.kind not in "fiub" for each in arrays):
            return None
        return [each.astype(np.float64, copy=False) for each in arrays]

    def parts(self, value: Any) -> Sequence[Any]:
        """One part for each result: by name where the parts have the results' names, and else in order."""
        if value is None:
            raise NoAnswer("None")
        fields = field_names(value)
        # A named tuple or a Series is also a sequence.
        is_sequence = isinstance(value, tuple) or hasattr(value, "iloc")
        if fields is not None and not (is_sequence and set(self.names) - set(fields)):
            if missing := [name for name in self.names if name not in fields]:
                raise NoAnswer(f"no '{missing[0]}', but only {', '.join(map(str, fields))[:200]}")
            return [part_of(value, name) for name in self.names]
        if len(self.names) == 1:
            return value if isinstance(value, tuple) and len(value) == 1 and self.shapes == ((),) else [value]
        count = len(value) if isinstance(value, tuple | list) or np.ndim(value) else 1
        if count != len(self.names):
            raise InputError(
                f"The function {self.function} must return {len(self.names)} real numbers or arrays, "
                f"{', '.join(self.names)}, and returned {count}."
            )
        return list(value)

    def _part(self, index: int, value: Any) -> Any:
        name, shape = self.names[index], self.shapes[index]
        array = self.numbers(index, self._aligned(index, value))
        if array.shape == shape or (not shape and array.size == 1):
            return array.reshape(shape)
        if shape:
            raise NoAnswer(f"'{name}' with the shape {array.shape}, and its dims have the shape {shape}")
        raise InputError(
            f"The function {self.function} returned {array.size} values for '{name}'. Name each with "
            f'outputs=[...], or name their dimension: dims={{"{name}": {{"time": times}}}}.'
        )

    def _aligned(self, index: int, value: Any) -> Any:
        """A labelled array with its dimensions in the declared order. Its labels must be those declared."""
        axes = {axis.name: axis.values for axis in self.axes[index]}
        if not axes or set(dims_of(value)) != set(axes):
            return value
        for dim in axes.keys() & value.coords.keys():
            if not np.array_equal(value[dim], axes[dim]):
                raise NoAnswer(f"'{self.names[index]}' at other values of {dim}")
        return value.transpose(*axes)

    def numbers(self, index: int, value: Any) -> Floats:
        name, words = self.names[index], self.words[index]
        if value is None:
            return np.full(self.shapes[index], np.nan)
        if hasattr(value, "magnitude"):
            raise InputError(
                f"The function {self.function} returned '{name}' with a unit. Return its number, and give "
                "the unit in units={...}."
            )
        try:
            array = np.asarray(value)
        except ValueError:
            array = np.asarray(value, object)
        if array.dtype.kind == "U" and set(array.flat) <= set(words):
            return np.vectorize(words.index, [np.float64])(array)
        if array.dtype.kind == "c":
            if array.imag.any():
                raise NoAnswer(f"a complex number for '{name}'")
            array = array.real
        if array.dtype.kind in "fiub" or all(isinstance(each, numbers.Number) for each in array.flat):
            try:
                return array.astype(np.float64)
            except (OverflowError, TypeError):
                raise NoAnswer(f"a value of '{name}' that no float holds") from None
        raise InputError(
            f"The function {self.function} returned {value!r:.60} for '{name}', which is not a number. "
            f'Leave it out of outputs=[...], or list its words: sweep.Output("{name}", choices=[...]).'
        )

    def whole_arrays(self, value: Any, count: int) -> list[Floats]:
        """From one call of a vectorised function at `count` points."""
        found = []
        for index, part in enumerate(self.parts(value)):
            array, shape = self.numbers(index, part), (count, *self.shapes[index])
            if array.shape not in (shape, shape[1:]):
                raise InputError(
                    f"The function {self.function} returned '{self.names[index]}' with the shape "
                    f'{array.shape}. With engine="numpy", {count} points need the shape {shape}.'
                )
            found.append(np.broadcast_to(array, shape))
        return found
