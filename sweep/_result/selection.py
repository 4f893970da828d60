"""Choosing points by their coordinates: one value, a list of values, or a range."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._errors import InputError, suggestion
from sweep._result.axes import Axis, Indices
from sweep._result.result import Result
from sweep._result.scanning import read
from sweep._values.toml import parse_value


def picks(result: Result, select: Any) -> dict[str, Indices]:
    """The rising indices that `select` keeps along each dimension that it names.

    A value keeps every point that has it, or else the value nearest to it. A range is a slice, a mapping of
    `start` and `stop`, or the text `start..stop`. It includes both ends, and either may be left out.
    """
    if not isinstance(select, Mapping):
        raise InputError(f"select: {select!r:.60} is not a table. Give one such as {{'depth': '14 m'}}.")
    kept: dict[str, NDArray[np.bool_]] = {}
    for name, wanted in select.items():
        axis = _axis(result, name)
        marks = kept[axis.dim] = kept.get(axis.dim, True) & _marks(axis, wanted)
        if not marks.any():
            raise InputError(
                f"select: {name} = {wanted!r:.60} leaves no point. Choose other values, or more."
            )
    return {dim: np.flatnonzero(marks) for dim, marks in kept.items()}


def is_single(wanted: Any) -> bool:
    """Whether `wanted` is one value, and not a list or a range."""
    return not isinstance(parsed(wanted), Mapping | list)


def _axis(result: Result, name: Any) -> Axis:
    known = [*result.sizes, *(str(n) for n, each in result.data.coords.items() if each.ndim == 1)]
    if name in result and result.dims(name) and name not in known:
        raise InputError(f"select: '{name}' is not a coordinate along one axis. {suggestion('', known)}")
    if name not in known:
        fault = "does not vary" if name in result.inputs or name in result else "is not a coordinate"
        raise InputError(f"select: {name!r} {fault}. {suggestion(name, known)}")
    return Axis(
        result, name if name in result.sizes else result.dims(name)[0], name if name in result else None
    )


def parsed(wanted: Any) -> Any:
    """`wanted` as one value, a list, or a range with the keys `start` and `stop`."""
    if isinstance(wanted, str) and wanted.startswith(("[", "{")):
        return parse_value(wanted, "select")
    if isinstance(wanted, str) and ".." in wanted:
        return dict(
            zip(("start", "stop"), (end.strip() or None for end in wanted.split("..", 1)), strict=True)
        )
    if isinstance(wanted, slice):
        return {"start": wanted.start, "stop": wanted.stop} | ({"step": wanted.step} if wanted.step else {})
    return list(wanted) if not isinstance(wanted, str | Mapping) and np.iterable(wanted) else wanted


def _marks(axis: Axis, wanted: Any) -> NDArray[np.bool_]:
    stored = read(axis.result[axis.name], {}) if axis.name else np.arange(axis.size)
    if not (
        axis.worded and isinstance(wanted, str) and wanted in stored.tolist()
    ):  # a label may look like a list
        wanted = parsed(wanted)
    if isinstance(wanted, Mapping):
        return _between(axis, stored, wanted)
    marks = np.zeros(axis.size, bool)
    for each in wanted if isinstance(wanted, list) else [wanted]:
        found = stored[axis.find(each)]
        marks |= stored == found
        if not axis.worded and not np.isclose(axis.quantity.shown(found), axis._shown(each), 1e-9, 0):
            nearest = axis.quantity.text(found, 10)
            logging.getLogger("sweep").warning("select: %s has no %s; taking %s.", axis.name, each, nearest)
    return marks


def _between(axis: Axis, stored: NDArray[Any], ends: Mapping[str, Any]) -> NDArray[np.bool_]:
    role = f"select: {axis.name or axis.dim}"
    if axis.worded:
        raise InputError(f"{role}: words have no range. Give one, or a list of them in [ ].")
    if unknown := set(ends) - {"start", "stop"}:
        raise InputError(f"{role}: a range has only a start and a stop. Leave out {min(map(str, unknown))}.")
    limits = []
    for key, otherwise in (("start", -np.inf), ("stop", np.inf)):
        try:
            limits.append(otherwise if ends.get(key) is None else axis._shown(ends[key]))
        except (TypeError, ValueError) as error:
            raise InputError(f"{role}: cannot read {ends[key]!r:.60} ({str(error).rstrip('.')}).") from None
    low, high = sorted(limits)
    values = axis.quantity.shown(stored)
    # An end that was typed in another unit, or stored in single precision, is still that end.
    slack = 1e-7 if stored.dtype == np.float32 else 1e-13
    at_end = np.isclose(values, low, slack, 0) | np.isclose(values, high, slack, 0)
    marks = at_end | ((low <= values) & (values <= high))
    if marks.any():
        first, last = np.nanmin(values), np.nanmax(values)
        beyond = [end for end in (low, high) if np.isfinite(end) and not first <= end <= last]
        if not all(np.isclose([first, last], end, slack, 0).any() for end in beyond):
            covered = [axis.quantity.with_unit(axis.quantity.written(end, 7)) for end in (first, last)]
            logging.getLogger("sweep").warning(
                "%s: the range is cut to what there is, %s to %s.", role, *covered
            )
    return marks
