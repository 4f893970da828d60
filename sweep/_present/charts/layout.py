"""The choice of what runs along a chart's sides, and where the further axes are held."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sweep._errors import InputError, suggestion
from sweep._result.axes import Axis
from sweep._result.interest import leading
from sweep._result.result import Result
from sweep._wording import clipped, listed

LINES = 8  # the most that one chart tells apart
_MAPS = (("x", "y"), ("easting", "northing"), ("lon", "lat"), ("longitude", "latitude"))


@dataclass(frozen=True)
class Request:
    """What the user asked to see. Whatever is left out is chosen."""

    outputs: tuple[str, ...] = ()
    x: str | None = None
    y: str | None = None
    by: str | None = None
    select: Mapping[str, Any] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        output: str | Sequence[str] | None = None,
        x: str | None = None,
        y: str | None = None,
        by: str | None = None,
        select: Mapping[str, Any] | None = None,
        cautions: str | Sequence[str] | None = None,
    ) -> Request:
        if y and by:
            raise InputError(
                f"y and by: give y = {y!r} for a contour chart or by = {by!r} for lines, not both."
            )
        if not isinstance(select, Mapping | None):
            raise InputError(f"select: {select!r} is not a table. Give one such as {{'depth': '14 m'}}.")
        for role, name in (("x", x), ("y", y), ("by", by)):
            if not isinstance(name, str | None):
                raise InputError(f"{role}: {name!r:.60} is not a name. Give that of one axis.")
        return cls(_names("output", output), x, y, by, select or {}, _names("cautions", cautions))


def _names(role: str, given: str | Sequence[str] | None) -> tuple[str, ...]:
    names = (
        (given,) if isinstance(given, str) or not isinstance(given, Sequence | None) else tuple(given or ())
    )
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{role}: {given!r:.60} is not a name. Give one, or a list of them.")
    return names


def completed(result: Result, asked: Request) -> Request:
    """`asked`, filled in from what the study's [plot] table still finds in the result."""
    usual = _from_table(result)

    def varies(name: str | None) -> bool:
        if name and name not in (*result.data.variables, *result.sizes, *result.inputs, *result.requested):
            result.warn(f"[plot] names '{name}', which the result does not have.")
        sizes = [result.sizes[dim] for dim in _dims_of(result, name)]
        return max(sizes, default=0) > 1

    if asked.x or asked.y:
        x, y, by = asked.x, asked.y, asked.by
    else:
        taken = {dim for name in (asked.by, *asked.select) for dim in _dims_of(result, name)}
        free = [
            n if varies(n) and not taken >= set(_dims_of(result, n)) else None
            for n in (usual.x, usual.y, usual.by)
        ]
        x, y, by = (free[0], None, asked.by) if asked.by else free
        if y and not x:
            x, y = y, None
    used = {dim for name in (x, y, by, *asked.select) for dim in _dims_of(result, name)}
    select = {
        name: value
        for name, value in usual.select.items()
        if varies(name) and used.isdisjoint(_dims_of(result, name)) and _on_axis(result, name, value)
    }
    flags = [code.name for code in result.codes("flags")]
    cautions = tuple(result.need("cautions", name, flags) for name in asked.cautions)
    cautions = cautions or tuple(name for name in usual.cautions if name in flags)
    outputs = asked.outputs or _present(result, usual.outputs)
    if len(outputs) > 1 and y and not asked.outputs:
        outputs = outputs[:1]
    elif len(outputs) > 1 and y and not asked.y:
        y = None
    return Request(outputs, x, y, by, select | dict(asked.select), cautions)


def _from_table(result: Result) -> Request:
    """The study's [plot] table. A slip in it was made long ago, and must not cost the user the chart."""
    known = ("output", "x", "y", "by", "select", "cautions")
    table = {key: value for key, value in result.plot.items() if key in known}
    for key in result.plot.keys() - table.keys():
        result.warn(f"[plot] has no key '{key}'. {suggestion(key, known)}")
    try:
        return Request.of(**table)
    except InputError as error:
        result.warn(f"[plot] is not used. {error}")
        return Request()


def _dims_of(result: Result, name: str | None) -> list[str]:
    return [name] if name in result.sizes else result.dims(name) if name and name in result else []


def _on_axis(result: Result, name: str, value: Any) -> bool:
    try:
        Axis(result, _dims_of(result, name)[0], name if name in result else None).find(value)
    except InputError as error:
        result.warn(f"[plot] {error}")
        return False
    return True


def _present(result: Result, outputs: tuple[str, ...]) -> tuple[str, ...]:
    known = {*result.data.variables, *(result.statistic(name)[0] for name in result.outputs)}
    if "output" in result.sizes and "output" in result:
        known |= set(result["output"].values.tolist())
    for name in set(outputs) - known - set(result.requested):
        result.warn(f"[plot] names the output '{name}', which the result does not have.")
    return tuple(name for name in outputs if name in known)


def variable_for(result: Result, output: str) -> str:
    """The variable of that name, or for a reduction the leading statistic of that output."""
    if output not in result.data.data_vars:
        statistics = [name for name in result.outputs if result.statistic(name)[0] == output]
        if statistics:
            return leading(result, statistics)
    numeric = [str(name) for name, each in result.data.data_vars.items() if each.dtype.kind in "fiub"]
    return result.need("output", output, numeric)


@dataclass(frozen=True)
class Layout:
    """`outputs` against `x`: as a field over `y`, or a line for each value of `by`. No `x` is one point."""

    outputs: tuple[str, ...]
    x: Axis | None
    y: Axis | None
    by: Axis | None
    further: tuple[Axis, ...]
    held: Mapping[str, int]  # the index along each further axis, and along those of one value
    cautions: tuple[str, ...] = ()  # those whose points are marked

    @property
    def drawn(self) -> list[Axis]:
        return [axis for axis in (self.y, self.by, self.x) if axis]

    @property
    def sides(self) -> list[Axis]:
        return [axis for axis in (self.y, self.x) if axis]

    @property
    def is_map(self) -> bool:
        return bool(self.x and self.y and (self.x.dim.lower(), self.y.dim.lower()) in _MAPS)


def lay_out(result: Result, request: Request) -> Layout:
    outputs = tuple(variable_for(result, name) for name in request.outputs) or (
        leading(result, result.outputs),
    )
    if len({result.quantity(name).units for name in outputs}) > 1:
        raise InputError(f"output: {listed(outputs)} differ in their units. Chart them one at a time.")
    if len(outputs) > 1 and request.y:
        raise InputError(f"output: a contour chart shows one output, not {listed(outputs)}. Leave out y.")
    dims = list(dict.fromkeys(dim for name in outputs for dim in result.dims(name)))
    held = selected(result, dims, request.select)
    chosen: dict[str, Axis] = {}
    for role, name in (("by", request.by), ("y", request.y), ("x", request.x)):
        if name is not None:
            taken = {*held, *(axis.dim for axis in chosen.values())}
            chosen[role] = named_axis(result, role, name, dims, taken)
    taken = {*held, *(axis.dim for axis in chosen.values())}
    free = [Axis.along(result, dim) for dim in dims if dim not in taken and result.sizes[dim] > 1]
    if "x" not in chosen and free:
        alone = not chosen and len(outputs) == 1
        chosen |= _pair(free, result.limit in outputs) if alone else {"x": _pair(free, False)["x"]}
    elif set(chosen) == {"x"} and len(outputs) == 1:
        chosen |= dict(zip(["by"], (axis for axis in free if axis.size <= LINES), strict=False))
    if "x" not in chosen and chosen:
        chosen = {"x": next(iter(chosen.values()))}
    further, held = hold(
        result, [d for d in dims if d not in {a.dim for a in chosen.values()}], request.select
    )
    return Layout(
        outputs, chosen.get("x"), chosen.get("y"), chosen.get("by"), further, held, request.cautions
    )


def _pair(free: list[Axis], limit: bool) -> dict[str, Axis]:
    """The axes for a chart of which the user said nothing."""
    by_name = {axis.dim.lower(): axis for axis in free if axis.ordered}
    for across, up in _MAPS:
        if across in by_name and up in by_name:
            return {"x": by_name[across], "y": by_name[up]}
    first = ("bearing", "time")
    own = free[0].result.output_dims
    x, *rest = sorted(
        free, key=lambda a: (a.dim not in own, a.quantity.kind not in first, not a.ordered, -a.size)
    )
    if not rest:
        return {"x": x}
    longest = max(free, key=lambda axis: axis.size)
    if x.size <= LINES < longest.size // 5 and x.quantity.kind not in first:  # many cases, a dot for each
        return {"x": longest, "by": x}
    rose = x.quantity.kind == "bearing" and limit
    if x.ordered and rest[0].ordered and rest[0].size > LINES and not rose:
        return {"x": x, "y": rest[0]}
    return {"x": x, "by": next((axis for axis in rest if axis.size <= LINES), rest[0])}


def named_axis(result: Result, role: str, name: str, dims: list[str], taken: set[str]) -> Axis:
    """The axis that `name` stands for: a dimension, something that moves along one, or for x an output."""
    spans = {str(n): set(result.dims(str(n))) for n in result.data.variables}
    several = role == "x"
    known = [n for n, over in spans.items() if over and over <= set(dims) and (several or len(over) == 1)]
    if name not in (*dims, *known) and (name in result.inputs or name in spans):
        raise InputError(f"{role}: '{name}' is not an axis here. Choose from: {', '.join(dims) or 'none'}.")
    result.need(role, name, list(dict.fromkeys([*dims, *known])))
    open_dims = [dim for dim in _dims_of(result, name) if dim not in taken]
    if not open_dims:
        raise InputError(f"{role}: '{name}' runs along an axis that is already taken. Use it once.")
    if name in dims:
        return Axis.along(result, name)
    return Axis(result, max(open_dims, key=result.sizes.__getitem__), name)


def selected(result: Result, dims: list[str], select: Mapping[str, Any]) -> dict[str, int]:
    """The index that `select` asks for along each of `dims` that it names."""
    held: dict[str, int] = {}
    for name, wanted in select.items():
        axis = named_axis(result, "select", name, list(result.sizes), set(held))
        if name in result.sizes and (name == "case" or name not in result) and str(wanted).isdecimal():
            axis = Axis(result, name, name if name in result else None)  # by its number, not its label
        if axis.dim in dims:
            held[axis.dim] = axis.find(wanted)
    return held


def hold(
    result: Result, dims: list[str], select: Mapping[str, Any]
) -> tuple[tuple[Axis, ...], dict[str, int]]:
    """`dims` as further axes, and the index at which each is held."""
    if empty := [dim for dim, size in result.sizes.items() if not size]:
        raise InputError(f"result: it has no points along '{empty[0]}', so there is nothing to chart.")
    further = tuple(Axis.along(result, dim) for dim in dims)
    return further, {axis.dim: axis.middle for axis in further} | selected(result, dims, select)


def stated(result: Result, further: Sequence[Axis], texts: Sequence[str]) -> list[str]:
    """A sentence that gives the values at which axes are held, here or by the user's slicing, if any are."""
    parts = [(axis.quantity.name, text) for axis, text in zip(further, texts, strict=True)]
    parts += [
        (str(name), result.quantity(str(name)).text(result.at(str(name), {})))
        for name, coordinate in result.data.coords.variables.items()
        if not coordinate.dims and name not in ("output", "output_units", "input_units")
    ]
    words = [f"{name.replace('_', ' ')} {clipped(text, 60)}" for name, text in parts]
    return [f"At {listed(words)}."] if words else []
