"""A result as its own attributes describe it. The model that made it need not be installed."""

from __future__ import annotations

import json
import logging
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sweep._errors import InputError, suggestion
from sweep._model.axes import OF_OUTPUTS
from sweep._model.declare import Code
from sweep._result import conditions
from sweep._result.clauses import clause, is_verdict, plain_name
from sweep._result.kinds import kind_named
from sweep._result.no_answer import Reader
from sweep._result.quantity import Quantity
from sweep._result.scanning import Extent, Point, extent, pieces, ranked, read, sizes_of
from sweep._result.typed_units import typed_units
from sweep._values import units
from sweep._wording import capital, named, plain, spaced

if TYPE_CHECKING:
    import xarray as xr

_STATISTICS = {
    "min": "minimum",
    "max": "maximum",
    "mean": "mean",
    "std": "standard deviation",
    "count": "count of values",
    "quantile": "quantile",
}
_SHORT_FORM = re.compile(r"^[b-df-hj-np-tv-z]{2,3}_")  # as in gm_transverse, which makes no plain title
_WORST = 10
_SMALL = 2**16  # values


class Result:
    def __init__(self, data: xr.Dataset) -> None:
        self.data = data
        self.sizes = {str(dim): size for dim, size in data.sizes.items()}
        self.kind = kind_named(data.attrs.get("kind"))
        # The kind whose variables these are. For points picked from another result, it is that one's.
        self.made_by = kind_named(data.attrs.get("source_kind", self.kind.name))
        self.model = plain(data.attrs.get("model", ""))
        self.title = plain(data.attrs.get("title", ""))
        self.description = plain(data.attrs.get("description", ""))
        self.inputs: dict[str, dict[str, Any]] = self._recorded("inputs", {})
        self.arguments: dict[str, Any] = self._recorded("arguments", {})
        self.made_with: dict[str, Any] = self._recorded("source_arguments", self.arguments)
        self.requested: list[str] = self._recorded("outputs", [])
        self.tally: dict[str, Any] = self._recorded("tally", {})
        self.plot: dict[str, Any] = self._recorded("plot", {})
        self.reader = Reader(self)
        self._loaded: dict[str, xr.Variable] = {}
        self._counts: dict[str, dict[str, int]] = {}
        self._warned: set[str] = set()
        self._extents: dict[str, Extent] = {}
        self._worst: dict[str, list[Point]] = {}

    def _recorded(self, name: str, empty: Any) -> Any:
        try:
            value = json.loads(self.data.attrs[name])
        except (KeyError, TypeError, ValueError):
            return empty
        return value if isinstance(value, type(empty)) else empty

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self.data.variables

    def __getitem__(self, name: str) -> xr.Variable:
        """A variable. A small one is read once, since each reading of a stored one has a fixed cost."""
        variable = self.data.variables[name]
        if not variable.chunks or variable.size > _SMALL:
            return variable
        if name not in self._loaded:
            self._loaded[name] = variable.copy(deep=False, data=read(variable, {}))
        return self._loaded[name]

    def dims(self, name: str) -> list[str]:
        return list(sizes_of(self.data.variables[name]))

    @property
    def grid(self) -> list[str]:
        """The dimensions that come from the inputs, and not from the analysis."""
        return [dim for dim in self.sizes if dim not in self.kind.own_dims]

    @property
    def output_dims(self) -> list[str]:
        """Those of `grid` along which an output is an array, such as a time series."""
        return [dim for dim in self.grid if dim in self and self.data.variables[dim].attrs.get(OF_OUTPUTS)]

    @property
    def array_outputs(self) -> list[str]:
        """The outputs that are arrays along any of `output_dims`."""
        marks = (str(self.data.variables[dim].attrs[OF_OUTPUTS]) for dim in self.output_dims)
        return [name for mark in marks for name in mark.split()]

    def grid_of(self, name: str) -> list[str]:
        """Those of `grid` that a variable has."""
        return [dim for dim in self.grid if dim in self.dims(name)]

    def points(self, dims: Iterable[str]) -> int:
        return math.prod(self.sizes[dim] for dim in dims)

    @property
    def uncertain(self) -> bool:
        """Whether any input has a distribution."""
        return any("distribution" in record for record in self.inputs.values())

    def in_order(self, inputs: Iterable[str]) -> list[str]:
        """`inputs` in the order of the axes that they run along, with the fixed ones last."""
        dims = [*(self.dims(self.outputs[0]) if self.outputs else ()), *self.sizes]

        def place(name: str) -> int:
            record = self.inputs[name]
            own = [dims.index(dim) for dim in record.get("dims", ()) if dim in dims]
            return min(own, default=len(dims) + ("value" in record))

        return sorted(inputs, key=place)

    def at(self, name: str, point: Mapping[str, int]) -> Any:
        """The stored value of a variable at one point. What a person reads comes from `reader`."""
        return read(self[name], point)[()]

    def extent(self, name: str) -> Extent:
        if name not in self._extents:
            self._extents[name] = extent(self.reader.scan(name), self.quantity(name).threshold)
        return self._extents[name]

    def worst(self, name: str) -> list[Point]:
        """The points at an output's worse end, the worst first. There are none if it has no such end."""
        if name not in self._worst:
            end = self.quantity(name).worst
            self._worst[name] = ranked(self.reader.scan(name), end, _WORST) if end else []
        return self._worst[name]

    def census(self, name: str) -> dict[str, int]:
        """How many points have each code of a status or other coded variable, or each bit of flags."""
        if name in self._counts:
            return self._counts[name]
        codes, counts = self.codes(name), Counter[str]()
        for piece in pieces(self[name]) if codes else ():
            for code in codes:
                has = piece & code.value if "flag_masks" in self[name].attrs else piece == code.value
                counts[code.name] += int(np.count_nonzero(has))
        return self._counts.setdefault(name, dict(+counts))

    def warn(self, text: str) -> None:
        """Log `text`, once however many charts and tables come upon its cause."""
        if text not in self._warned:
            self._warned.add(text)
            logging.getLogger("sweep").warning("%s", plain(text))

    def need(self, role: str, name: object, known: list[str]) -> str:
        if name not in known:
            raise InputError(f"{role}: the result has no {name!r}. {suggestion(name, known)}")
        return str(name)

    def coordinates(self, dims: list[str] | set[str]) -> list[str]:
        """The coordinates that vary along `dims` and nothing else: the axes, then labels, then the rest."""
        names = [str(n) for n, each in self.data.coords.items() if each.dims and set(each.dims) <= set(dims)]
        return sorted(names, key=lambda name: (name not in self.sizes, not self.is_label(name)))

    def is_label(self, name: str) -> bool:
        return name not in self.inputs and self.data.variables[name].dtype.kind in "OUST"

    @cached_property
    def outputs(self) -> list[str]:
        """The variables worth charting, a limit first."""
        aside = ("status", "flags", *self.made_by.bookkeeping)
        names = [
            str(name)
            for name, variable in self.data.data_vars.items()
            if variable.dtype.kind in "fiub" and name not in aside and not self.extreme_at(str(name))
        ]
        return sorted(names, key=lambda name: name != self.limit)

    @cached_property
    def limit(self) -> str | None:
        """The variable that a limit search found."""
        free = [name for name, record in self.inputs.items() if record.get("free")]
        names = [f"{name}_limit" for name in [self.arguments.get("vary"), *free] if name]
        return next((name for name in names if name in self), None)

    @cached_property
    def between(self) -> tuple[float, float] | None:
        """The ends of a limit search in SI, in the order searched."""
        if not self.limit or "between" not in self.made_with:
            return None
        target = self[self.limit].attrs.get("units", "1")
        ends = [units.split(end) if isinstance(end, str) else (end, "") for end in self.made_with["between"]]
        start, stop = (float(units.convert(value, unit, target)) for value, unit in ends)
        return start, stop

    @property
    def objectives(self) -> dict[str, str]:
        """For each objective of a Pareto front, "minimize" or "maximize"."""
        return {name: way for way in ("minimize", "maximize") for name in self.arguments.get(way, [])}

    @cached_property
    def _output_units(self) -> dict[str, str]:
        return {
            self.statistic(name)[0]: str(self[name].attrs["units"])
            for name in self.outputs
            if "units" in self[name].attrs and self.statistic(name)[1] != "count"
        }

    @cached_property
    def condition(self) -> str:
        """The condition of the analysis in words, or nothing."""
        return conditions.worded(
            self.arguments.get("until") or self.arguments.get("where") or "", self._output_units
        )

    @cached_property
    def condition_in_words(self) -> str:
        """The condition as a clause: "the under-keel clearance is below 1 m"."""
        return clause(self.arguments.get("until") or self.arguments.get("where") or "", self)

    @cached_property
    def bounds(self) -> dict[str, tuple[str, float]]:
        """The sign and the number, in SI, that the analysis's `where` sets against an output."""
        return conditions.bounds(self.arguments.get("where") or "", self._output_units)

    def words_for(self, name: str) -> str:
        """A variable's name, or a dimension's, as it stands within a sentence."""
        return named(name, plain(self[name].attrs.get("long_name", "")) if name in self else "")

    def subject(self, name: str) -> str:
        """A variable as a sentence names it, such as "minimum clearance"."""
        output, statistic = self.statistic(name)
        if name == self.limit:
            return f"limiting {spaced(name.removesuffix('_limit'))}"
        if statistic == "quantile":
            return f"quantile of the {spaced(output)}"
        if statistic:
            return f"{_STATISTICS[statistic]} {spaced(output)}"
        description = plain(self[name].attrs.get("long_name", ""))
        return plain_name(name, description)

    def verdict(self, name: str) -> bool:
        """Whether the variable is 1 for a case that passes and 0 for one that fails, as `safe` is."""
        return self[name].attrs.get("worst") == "low" and is_verdict(
            self.statistic(name)[0], self[name].attrs
        )

    def claim(self, name: str, safe: bool) -> str:
        """That an output is on one side of its threshold: "the clearance is below 0 m"."""
        if self.verdict(name):
            return f"the case is {'' if safe else 'not '}{spaced(self.statistic(name)[0])}"
        return f"the {self.subject(name)} is {self.quantity(name).side(safe)}"

    def statistic(self, name: str) -> tuple[str, str]:
        """The output and the statistic in a name such as `clearance_min`, or else the name and ""."""
        output, _, statistic = name.rpartition("_")
        known = output in self.requested and statistic in self.made_by.statistics
        return (output, statistic) if known else (name, "")

    def places(self, name: str) -> dict[str, str]:
        """For a reduced minimum or maximum, the variable that locates it along each reduced dimension."""
        if self.statistic(name)[1] not in ("min", "max"):
            return {}
        others = [str(other) for other in self.data.data_vars if not self.statistic(str(other))[1]]
        return {other.removeprefix(f"{name}_"): other for other in others if other.startswith(f"{name}_")}

    def extreme_at(self, name: str) -> str:
        """For a variable that says where a reduced minimum or maximum lies, the name of that extreme."""
        if not self.made_by.reduces or self.statistic(name)[1]:
            return ""
        match = re.fullmatch(f"((?:{'|'.join(map(re.escape, self.requested))})_(?:min|max))_.+", name)
        return match[1] if match else ""

    def codes(self, name: str) -> list[Code]:
        """The meanings of a status, flags or other coded variable."""
        attrs = self[name].attrs if name in self else {}
        values = np.atleast_1d(attrs.get("flag_values", attrs.get("flag_masks", [])))
        names = str(attrs.get("flag_meanings", "")).split()
        sentences = json.loads(attrs.get("flag_descriptions", "[]")) or [""] * len(names)
        return [Code(int(v), plain(n), plain(s)) for v, n, s in zip(values, names, sentences, strict=False)]

    def quantity(self, name: str) -> Quantity:
        variable = self[name]
        attrs, dtype = variable.attrs, variable.dtype.kind
        output, statistic = self.statistic(name)
        description = plain(attrs.get("long_name", ""))
        title = capital(named(output, description)) + (f", {_STATISTICS[statistic]}" if statistic else "")
        if len(name) == 1:  # a symbol, such as x, keeps its case
            title = plain(name)
        elif name == self.limit:
            title = capital(self.subject(name))
        elif extreme := self.extreme_at(name):
            title = f"At {spaced(name.removeprefix(f'{extreme}_'))}"
        elif (
            _SHORT_FORM.search(name) and not statistic and len(phrase := plain_name(name, description)) <= 32
        ):
            title = capital(phrase)
        if dtype in "OUSTM" or (dtype == "b" and name in self.data.coords):
            zone = plain(attrs.get("time_zone", ""))
            return Quantity(name, title, description, kind="time" if dtype == "M" else "word", zone=zone)
        if dtype == "m":
            return Quantity(name, title, description, "s", "h")
        stored = str(attrs.get("units", ""))
        shown = str(attrs.get("display_units", ""))
        if not shown and name in self.data.data_vars and not self.extreme_at(name):
            shown = self.usual_unit(stored)
        threshold, worst = attrs.get("threshold"), attrs.get("worst")
        if worst and not self.kind.picks and output in self.bounds:  # the user's own limit comes first
            threshold = self.bounds[output][1]
        if self.verdict(name):
            threshold = 1
        if isinstance(threshold, str) or statistic in ("std", "count"):
            threshold = None
        if name == self.limit and self.between:
            worst = "low" if self.between[0] <= self.between[1] else "high"
        share = name in self.made_by.shares and name not in self.requested
        return Quantity(
            name,
            title,
            description,
            stored,
            shown,
            {code.value: code.name for code in self.codes(name)} if "flag_values" in attrs else {},
            float(threshold) if threshold is not None and math.isfinite(threshold) else None,
            worst if worst in ("low", "high") and statistic not in ("std", "count") else None,
            "share" if share else "bearing" if attrs.get("bearing") else "number",
            1e-7 * abs(self.between[1] - self.between[0]) if name == self.limit and self.between else 0.0,
        )

    def usual_unit(self, si: str) -> str:
        """The one unit in which the user typed every input of this sort, or else nothing."""
        return self._typed_units.get(si, "")

    @cached_property
    def _typed_units(self) -> dict[str, str]:
        return typed_units(self)
