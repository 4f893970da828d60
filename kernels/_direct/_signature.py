"""What a direct call takes and returns, read from its annotations."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, get_args, get_origin, get_type_hints

import numpy as np

_NUMBERS = (float, int, bool)


class Leaf(NamedTuple):
    """One number or table among the arguments. `path` is its name, such as "depth" or "wreck.weight"."""

    path: str
    is_table: bool
    optional: bool


class Signature:
    """The parameters of the function `takes`, and the result of the function `gives`.

    A parameter is a number (`float`, `int` or `bool`), which broadcasts, or a table (`np.ndarray`), which
    is passed whole. Either may also be None. A named tuple of those is taken field by field. The result is
    a number, or a tuple or named tuple of numbers and one-dimensional arrays.
    """

    def __init__(self, takes: Callable[..., Any], gives: Callable[..., Any], dim: str) -> None:
        self.name, self.dim = gives.__name__, dim
        self.names = list(inspect.signature(takes).parameters)
        self.defaults = takes.__defaults__
        self.result_type = get_type_hints(gives)["return"]
        self.annotations = get_type_hints(takes) | {"return": self.result_type}

        self.records: dict[str, type] = {}
        leaves = [leaf for name in self.names for leaf in self._leaves(name, self.annotations[name])]
        self._by_path = {leaf.path: leaf for leaf in leaves}
        self.numbers = [leaf for leaf in leaves if not leaf.is_table]
        self.tables = [leaf for leaf in leaves if leaf.is_table]

        self.is_named = _is_named_tuple(self.result_type)
        self.is_tuple = self.is_named or get_origin(self.result_type) is tuple
        self.kinds: list[type] = [self.result_type]
        if self.is_named:
            self.kinds = list(get_type_hints(self.result_type).values())
        elif self.is_tuple:
            self.kinds = list(get_args(self.result_type))
        if not all(kind in (*_NUMBERS, np.ndarray) for kind in self.kinds):
            raise TypeError(f"The direct call {self.name} cannot return {self.result_type}.")

    @property
    def works_without_arrays(self) -> bool:
        return np.ndarray not in self.kinds and all(leaf.optional for leaf in self.tables)

    def _leaves(self, path: str, annotation: Any) -> Iterator[Leaf]:
        if _is_named_tuple(annotation):
            self.records[annotation.__name__] = annotation
            for name, inner in get_type_hints(annotation).items():
                yield from self._leaves(f"{path}.{name}", inner)
            return
        given = set(get_args(annotation) or [annotation])
        kinds = given - {type(None)}
        if kinds != {np.ndarray} and not kinds <= set(_NUMBERS):
            raise TypeError(f"The direct call {self.name} cannot take {path} as {annotation}.")
        yield Leaf(path, np.ndarray in kinds, kinds != given)

    def call(self, source: Callable[[Leaf], str]) -> str:
        """The text of all the arguments, given the text of each leaf."""

        def argument(path: str, annotation: Any) -> str:
            if path in self._by_path:
                return source(self._by_path[path])
            fields = (argument(f"{path}.{name}", kind) for name, kind in get_type_hints(annotation).items())
            return f"{annotation.__name__}({', '.join(fields)})"

        return ", ".join(argument(name, self.annotations[name]) for name in self.names)

    def result(self, parts: list[Any]) -> Any:
        """What the call returns, given each part of it."""
        if self.is_named:
            return self.result_type(*parts)
        return tuple(parts) if self.is_tuple else parts[0]


def _is_named_tuple(annotation: Any) -> bool:
    return hasattr(annotation, "_fields")
