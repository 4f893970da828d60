"""From the arrays of floats that a step takes to the arguments that its function gets in Python."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._engine.interpreter.calling import Same
from sweep._engine.interpreter.returned import Floats
from sweep._model.declare import Step


def sources(binding: Any) -> Iterator[str]:
    """The names that a parameter is bound to."""
    if isinstance(binding, str):
        yield binding
    elif isinstance(binding, Sequence):
        for item in binding:
            yield from sources(item)


class Arguments:
    """A step's arguments at the points `chosen` of an array of `shape`, or at all if that is None."""

    def __init__(
        self, known: dict[str, Floats], shape: tuple[int, ...], chosen: NDArray[np.intp] | None
    ) -> None:
        self._known, self._shape, self._chosen = known, shape, chosen

    def of(self, step: Step, casts: Mapping[str, str], fixed: Collection[str], vectorised: bool) -> list[Any]:
        """`casts` has the inputs that were given as int or bool. Those in `fixed` never vary."""
        columns: list[Any] = []
        for binding, cast in zip(step._bindings, step._casts, strict=True):
            if isinstance(binding, np.ndarray):
                columns.append(Same(binding))
            elif isinstance(binding, Sequence) and not isinstance(binding, str):
                columns.append(self._lists(binding))
            else:
                constant = not isinstance(binding, str) or binding in fixed
                as_given = casts.get(binding, cast) if isinstance(binding, str) and cast == "float" else cast
                # NumPy refuses negative powers of whole numbers, and its products of them wrap round.
                if constant or not (vectorised and as_given == "int"):
                    cast = as_given
                columns.append(self._column(_typed(self._array(binding), cast), constant, vectorised))
        return columns

    def flat(self, array: NDArray[Any]) -> NDArray[Any]:
        spread = np.broadcast_to(array, self._shape).reshape(-1)
        return spread if self._chosen is None else spread[self._chosen]

    def _array(self, source: Any) -> Floats:
        return self._known[source] if isinstance(source, str) else np.asarray(float(source))

    def _column(self, array: NDArray[Any], constant: bool, vectorised: bool) -> Any:
        if vectorised and not constant:
            return self.flat(array)
        if array.size == 1:
            return Same(array.flat[0] if vectorised and array.dtype.kind == "f" else array.item())
        # Each Python number is made once, and the points share it.
        return self.flat(array.astype(object)).tolist()

    def _lists(self, binding: Sequence[Any]) -> Floats:
        """A list of values as one array a point."""
        if not binding:
            return np.empty((math.prod(self._shape) if self._chosen is None else len(self._chosen), 0))
        nested = isinstance(binding[0], Sequence) and not isinstance(binding[0], str)
        return np.stack(
            [self._lists(item) if nested else self.flat(self._array(item)) for item in binding], 1
        )


def _typed(array: Floats, cast: str | tuple[str, ...]) -> NDArray[Any]:
    if cast == "float":
        return array
    if cast == "bool":
        return np.asarray(array != 0)
    whole = np.where(abs(array) < 9e18, array, 0).astype(np.int64)
    return (
        whole
        if cast == "int"
        else np.asarray(np.array(cast)[np.where((whole >= 0) & (whole < len(cast)), whole, 0)])
    )
