"""Points that exist already, in a result or a user's table, read a piece at a time."""

from __future__ import annotations

import json
import logging
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sweep._engine.blocks import shape_of
from sweep._engine.conventions import CF
from sweep._engine.schema import FORMAT
from sweep._errors import InputError, suggestion
from sweep._inputs.inverse_cdf import Floats
from sweep._native.compiled import compiled
from sweep._result import scanning
from sweep._result.result import Result
from sweep._storage.source import opened
from sweep._version import __version__

Keys = NDArray[np.uint64]

FEWEST_DRAWS = 20
_MOST_WORDS = 50  # that an input may take
_RESULT_SUFFIXES = (".nc", ".zarr", ".unfinished")
_KEPT_ATTRS = ("model", "model_fingerprint", "inputs", "title", "project", "author", "revision", "command")
_log = logging.getLogger("sweep")


@contextmanager
def opened_data(source: Any) -> Iterator[Result]:
    """A result, or a table as a dataset."""
    is_path = isinstance(source, str | os.PathLike)
    if isinstance(source, xr.Dataset) or (is_path and Path(source).suffix.lower() in _RESULT_SUFFIXES):
        with opened(source) as result:
            if not result.kind.has_points:
                raise InputError(
                    f"A result of the kind '{result.kind.name}' holds no points. Give a sample, a grid or a "
                    "table."
                )
            yield result
        return
    from sweep._files.tables.whole import read_whole

    table = read_whole(source)
    yield Result(table.assign_attrs(table=Path(source).name if is_path else ""))


def chosen_names(key: str, given: Any, known: Sequence[str]) -> list[str]:
    names = [given] if isinstance(given, str) or not np.iterable(given) else list(given)
    if not names:
        raise InputError(f"{key} is empty. Choose from: {', '.join(known)}.")
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise InputError(f"{key}: the data have no {name!r:.60} to use. {suggestion(name, known)}")
    return list(dict.fromkeys(names))


@dataclass(frozen=True)
class Column:
    """An input. One that takes `words` is read as their places."""

    name: str
    units: str
    shown_in: str
    drawn: bool  # its values are a sample of the possible ones, and not an axis of a grid
    words: tuple[str, ...] = ()


class Points:
    """All the points that the variables `results` span, with the `inputs` that vary among them."""

    def __init__(self, result: Result, results: Sequence[str], inputs: Any) -> None:
        self.result = result
        self._largest = max((result[name] for name in results), key=lambda variable: variable.size)
        self.sizes = scanning.sizes_of(self._largest)
        self.count = math.prod(self.sizes.values())
        if apart := [name for name in results if not self.spans(name)]:
            raise InputError(f"'{apart[0]}' runs along other dimensions than the rest. Ask for it by itself.")
        self._varying = [name for name in self._usual_inputs(results) if self._varies(name)]
        self.inputs = self._columns(inputs, results)
        if self.draw_dim and self.draws < FEWEST_DRAWS:
            raise InputError(f"There are only {self.draws} rows or samples. It takes {FEWEST_DRAWS} or more.")

    def spans(self, name: str) -> bool:
        """Whether the variable has one value at each point."""
        return name in self.result and set(self.result.dims(name)) <= set(self.sizes)

    def _varies(self, name: str) -> bool:
        return self.spans(name) and self.result[name].size > 1

    def _usual_inputs(self, results: Sequence[str]) -> list[str]:
        """A model's inputs, or else every column that is neither a result nor a label."""
        data = self.result.data
        if self.result.inputs:
            names = [name for name in self.result.inputs if name in data.coords]
            spanned = {dim for name in names for dim in self.result.dims(name)}
            # What is left is a dimension of the outputs themselves, such as the time of a series.
            return names + [str(dim) for dim in data.xindexes if dim not in spanned]
        others = [str(name) for name in (*data.data_vars, *data.xindexes)]
        return [name for name in others if name not in (*results, "status", "flags")]

    def _columns(self, given: Any, results: Sequence[str]) -> list[Column]:
        if given is not None:
            known = [name for name in map(str, self.result.data.variables) if self._varies(name)]
            return [self._column(name) for name in chosen_names("inputs", given, known)]
        columns = []
        for name in self._varying:
            try:
                columns.append(self._column(name))
            except InputError as error:
                _log.info("%s It is left out.", error)
        if not columns:
            raise InputError(
                f"No input varies among the points of {results[0]}. A sample must be made with keep = true."
            )
        if not self.result.inputs:
            _log.info("Taken as inputs: %s.", ", ".join(each.name for each in columns))
        return columns

    def _column(self, name: str) -> Column:
        variable, drawn = self.result[name], self.draw_dim in self.result.dims(name)
        if variable.dtype.kind in "iuf":
            return Column(
                name, str(variable.attrs.get("units", "1")), variable.attrs.get("display_units", ""), drawn
            )
        if variable.dtype.kind in "mM":
            raise InputError(f"'{name}' holds times, which are not an input here.")
        words = sorted(set(_texts(np.unique(scanning.read(variable, {}).astype(str)))) - {""})
        if len(words) > min(_MOST_WORDS, max(2, self.count // 2)):
            raise InputError(f"'{name}' takes {len(words):,} different words, too many for an input.")
        return Column(name, "", "", drawn, tuple(words))

    @cached_property
    def draw_dim(self) -> str | None:
        """The dimension along which the inputs are a sample of the possible ones. A full grid has none."""
        if "sample" in self.sizes:
            return "sample"
        if len(self.sizes) == 1 and not self.result.inputs:
            return next(iter(self.sizes))
        shared = [
            dim
            for dim, size in self.sizes.items()
            if size >= FEWEST_DRAWS and sum(dim in self.result.dims(name) for name in self._varying) > 1
        ]
        return max(shared, key=self.sizes.__getitem__, default=None)

    @property
    def draws(self) -> int:
        """How many points are independent of each other. Every point of a grid has the same samples."""
        return self.sizes[self.draw_dim] if self.draw_dim else self.count

    def __iter__(self) -> Iterator[Piece]:
        return (Piece(self, region) for region in scanning.blocks(self._largest))

    def attrs(self, kind: str, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """The attributes of a result that is worked out from these points."""
        source = self.result.data.attrs
        own = {"Conventions": CF, "format_version": FORMAT, "hydrosweep_version": __version__}
        own |= {"kind": kind, "model": "", "arguments": json.dumps(arguments, ensure_ascii=False)}
        own |= {key: source[key] for key in (*_KEPT_ATTRS, "table") if source.get(key)}
        return own | {"points": self.count, "draws": self.draws if self.draw_dim else 0}

    @property
    def labels(self) -> dict[str, Any]:
        """The coordinates along the dimension `input`."""
        return {
            "input": ("input", [each.name for each in self.inputs], {"long_name": "input"}),
            "input_units": (
                "input",
                [each.units for each in self.inputs],
                {"long_name": "units of the input"},
            ),
        }


@dataclass(frozen=True)
class Piece:
    """One block of the points. Every array that it gives is flat."""

    points: Points
    region: Mapping[str, slice]

    def values(self, name: str, words: Sequence[str] = ()) -> Floats:
        """NaN where there is no value, or where a statistic leaves out a case that has no answer."""
        result = self.points.result
        if result.reader.alters(name):
            return self.flat(result.reader.read(name, self.region).values)
        values = scanning.spread(result[name], self.region)
        if words:
            own = values[tuple(slice(None if stride else 1) for stride in values.strides)]
            texts = _texts(own.astype(str))
            values = np.where(texts == "", np.nan, np.searchsorted(words, texts))
        return self.flat(values)

    def flat(self, values: Any, dtype: Any = np.float64) -> Any:
        return np.ascontiguousarray(np.broadcast_to(values, shape_of(self.region)), dtype).ravel()

    @cached_property
    def status(self) -> NDArray[np.uint8]:
        """0 throughout if the data have no codes for it."""
        result = self.points.result
        known = self.points.spans("status") and result.codes("status")
        return self.flat(scanning.spread(result["status"], self.region) if known else 0, np.uint8)

    @cached_property
    def keys(self) -> Keys:
        """A random number for each point, which depends only on its place among all the points."""
        return self._keys(list(self.points.sizes), 1)

    @cached_property
    def draw_keys(self) -> Keys:
        """Another, which the points of one draw share."""
        return self._keys([self.points.draw_dim] if self.points.draw_dim else list(self.points.sizes), 2)

    def _keys(self, dims: Sequence[str], stream: int) -> Keys:
        places = np.zeros((), np.uint64)
        for dim, along in zip(self.region, np.ix_(*map(_range, self.region.values())), strict=True):
            if dim in dims:
                places = places * np.uint64(self.points.sizes[dim]) + along.view(np.uint64)
        _scramble(places.reshape(-1), stream)
        return self.flat(places, np.uint64)


def _range(part: slice) -> NDArray[np.int64]:
    return np.arange(part.start, part.stop, dtype=np.int64)


def _texts(words: NDArray[np.str_]) -> NDArray[np.str_]:
    """With "" for a missing word, which pandas holds as NaN."""
    return np.where(words == "nan", "", words)


@compiled
def _scramble(keys: Any, stream: int) -> None:
    """The mixing function of Steele, Lea and Flood's SplitMix64, as recalled."""
    for place in range(len(keys)):
        key = (keys[place] * np.uint64(2) + np.uint64(stream)) * np.uint64(0x9E3779B97F4A7C15)
        key = (key ^ (key >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        key = (key ^ (key >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        keys[place] = key ^ (key >> np.uint64(31))
