"""An input given as a variable of a netCDF file, or as a sum of such variables and quantities."""

from __future__ import annotations

import logging
import math
import numbers
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr

from sweep._errors import InputError, suggestion
from sweep._files.netcdf import doubts, places
from sweep._files.netcdf.contents import Contents
from sweep._files.netcdf.file import cause, check_whole, reading
from sweep._files.netcdf.projection import with_projection
from sweep._files.netcdf.sums import total
from sweep._files.netcdf.times import counts_time
from sweep._files.tables.request import is_table
from sweep._files.tables.unit_words import units_mentioned
from sweep._files.text import check_file
from sweep._model.declare import Input
from sweep._values import units
from sweep._values.conversion import naming
from sweep._values.toml import MAX_NESTING
from sweep._values.unit_table import AMBIGUOUS

log = logging.getLogger("sweep")

_KEYS = ("file", "variable", "select", "rename", "units", "factor", "positive", "missing", "time_units")


def read_variable(spec: Mapping[str, Any], name: str = "", wanted: Input | None = None) -> xr.DataArray:
    """The lazy array that `spec` gives for the input `name`, with NaN where it has no value.

    `attrs["units"]` is "" for SI. `encoding["sources"]` lists the files, which no result may replace,
    and `encoding["levels"]` what each says of its direction.
    The file may be a table too, whose column is looked for as `wanted` if the input is a declared one.
    """
    reader = _Reader(name, wanted)
    array = reader.read(spec, 0)
    if doubts.is_depth(name):
        doubts.check_depth(reader.levels, reader.has_constant)
    if not reader.has_constant:
        doubts.note_datums(reader.levels)
    array.encoding |= {"sources": tuple(reader.sources), "levels": tuple(reader.levels)}
    return array


class _Reader:
    """Reads a variable or a sum, and remembers what it was made of."""

    def __init__(self, name: str, wanted: Input | None) -> None:
        self.name, self.wanted = name, wanted
        self.sources: list[str] = []
        self.levels: list[doubts.Level] = []
        self.has_constant = False

    def read(self, spec: Mapping[str, Any], nesting: int) -> xr.DataArray:
        if "sum" not in spec:
            return self._column(spec) if is_table(spec) else self._variable(spec)
        if other := next((key for key in spec if key != "sum"), None):
            raise InputError(f"'{other}' cannot stand beside 'sum'. Put it in one of the terms.")
        if nesting >= MAX_NESTING:
            raise InputError(f"sums are nested more than {MAX_NESTING} deep. Write one list of terms.")
        if not isinstance(spec["sum"], list | tuple) or not spec["sum"]:
            raise InputError('sum must be a list of terms, such as [{ file = "survey.nc" }, "0.5 m"].')
        self.wanted = None  # A term is not the input, so its default and its bounds do not hold.
        return total([self._term(term, nesting) for term in spec["sum"]])

    def _term(self, term: Any, nesting: int) -> xr.DataArray:
        if isinstance(term, Mapping):
            return self.read(term, nesting + 1)
        if not isinstance(term, str) and not _is_number(term):
            raise InputError(
                f"sum: {term!r:.60} is not a term. Give a number, a quantity or a table with 'file'."
            )
        value, unit = units.split(term) if isinstance(term, str) else (float(term), "")
        units.is_si(unit)
        self.has_constant = True
        return xr.DataArray(value, attrs={"units": unit})

    def _column(self, spec: Mapping[str, Any]) -> xr.DataArray:
        from sweep._files.tables.series import read_array

        array = read_array(spec, self.name, self.wanted)
        _check_select(select := spec.get("select", {}))
        if array.dtype.kind == "f":
            source, seen = f"the column '{array.name}'", doubts.glimpse(array.variable)
            self.levels.append(doubts.Level.of(source, array, {}, spec.get("factor", 1), seen))
        self.sources += array.encoding.get("sources", ())
        return _rename(places.select(array, select), spec.get("rename", {}))

    def _variable(self, spec: Mapping[str, Any]) -> xr.DataArray:
        _check_keys(spec)
        path = Path(os.path.expanduser(spec["file"]))
        check_file(path)
        factor, select = float(spec.get("factor", 1)), spec.get("select", {})
        is_depth = doubts.is_depth(self.name)
        try:
            check_whole(path)
            with reading(path) as file:
                contents = Contents(path, file, spec.get("time_units"))
                name = contents.choose(spec.get("variable"))
                source, attrs = f"{path}, variable '{name}'", contents.attrs(name)
                with naming(source):
                    array = contents.array(name, factor, _as_list(spec.get("missing", [])))
                    others = {
                        key: contents.coordinate(name, str(key)) for key in select if key not in array.coords
                    }
                    masks = _land_masks(contents, name, select, source)
                projection = contents.projection(name)
        except (OSError, RuntimeError) as error:
            raise InputError(
                f"{path} is not a netCDF file, or cannot be read ({cause(error)}). "
                "Check that it is whole. To read a table, name its column."
            ) from None
        array = array.assign_coords({key: other for key, other in others.items() if other is not None})
        array = places.without_unplaced(array)
        for mask, water in masks:
            array = places.masked(array, mask, water)
        with naming(source):
            if "units" not in spec:
                _check_unit_in_words(attrs, contents.vertical("units") if is_depth else "")
            array.attrs["units"] = _unit(str(attrs.get("units", "")).strip(), spec.get("units"), source)
            array = _rename(places.select(array, select), spec.get("rename", {}))
        seen = doubts.glimpse(array.variable)
        if factor and (code := doubts.unstated_code(seen / factor)) is not None:
            log.warning(f"{source} holds {code:g}. If that means no value, add missing = {code:g}.")
        elif factor:
            doubts.note_beyond_fill(source, attrs, seen / factor)
        doubts.note_unknown_scales(source, attrs)
        if "positive" in spec:
            attrs["positive"] = spec["positive"]
        level = doubts.Level.of(source, array, attrs, factor, seen)
        # The file's own direction may be that of a coordinate, so it counts only beside values below zero.
        if not level.positive and contents.vertical("positive") == "up" and (seen * factor < 0).any():
            level = replace(level, positive="up")
        self.levels.append(level)
        self.sources.append(str(path.resolve()))
        return with_projection(array, *projection) if projection else array


def _check_keys(spec: Mapping[str, Any]) -> None:
    for key in spec:
        if key not in _KEYS:
            raise InputError(f"'{key}' is not a key of a netCDF input. {suggestion(key, _KEYS)}")
    if not isinstance(spec.get("file"), str | os.PathLike):
        raise InputError("'file' must be the path of a netCDF file, as in file = \"survey.nc\".")
    if not _is_number(factor := spec.get("factor", 1)) or not math.isfinite(factor):
        raise InputError(f"factor = {factor!r:.60} is not a number. Give one such as -1.")
    _check_select(spec.get("select", {}))
    if not all(map(_is_number, _as_list(missing := spec.get("missing", [])))):
        raise InputError(f"missing = {missing!r:.60} is not a number or a list of numbers, such as -9999.")
    if (positive := spec.get("positive", "up")) not in ("up", "down"):
        raise InputError(f'positive = {positive!r:.60} is neither "up" nor "down".')
    if "time_units" in spec and not counts_time({"units": spec["time_units"]}):
        raise InputError('time_units must be text such as "hours since 2025-06-01 00:00 +03:00".')


def _check_select(select: object) -> None:
    if not isinstance(select, Mapping):
        raise InputError(f"select = {select!r:.60} is not a table. Give one such as {{ x = 100 }}.")


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _as_list(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else [value]


def _land_masks(
    contents: Contents, name: str, select: Mapping[str, Any], source: str
) -> list[tuple[xr.Variable, list[float]]]:
    """The masks that say which of their values to keep, with those values. Others are only mentioned."""
    found = []
    for other, kept in contents.masks(name):
        if other in select or (mask := contents.coordinate(name, other)) is None:
            continue
        if kept:
            log.info(f"{source}: what '{other}' marks as land or as bad is left as gaps.")
            found.append((mask, kept))
        else:
            log.warning(
                f"{source}: '{other}' is not applied, since it does not say which of its values to keep. "
                f"To apply it, give them: select = {{ {other} = 1 }} if 1 is water, or else 0."
            )
    return found


def _check_unit_in_words(attrs: Mapping[str, Any], of_file: str) -> None:
    """Refuse to take a variable without a unit as SI while its description speaks of another unit."""
    if str(attrs.get("units", "")).strip():
        return
    for text in (*(str(attrs.get(key, "")) for key in ("long_name", "description", "comment")), of_file):
        for unit in units_mentioned(text):
            if unit.lower() in AMBIGUOUS or not units.is_si(unit):
                raise InputError(f'it states no unit, but the file says "{text:.60}". Add units = "{unit}".')


def _unit(own: str, given: object, source: str) -> str:
    if given is None:
        if not own:
            log.warning(f"{source} states no unit, and is taken as SI. To say which, add units.")
        try:
            units.is_si(own)
        except InputError as error:
            raise InputError(f'{error} To overrule the file, add units = "…".') from None
        return own
    if not isinstance(given, str):
        raise InputError(f'units = {given!r:.60} is not text. Give a unit such as units = "m".')
    units.is_si(given)
    try:
        same = units.convert(1.0, own, given) == 1
    except InputError:
        same = False
    if not same:
        log.warning(f"{source} is stated to be in '{own}', but is taken to be in {given}.")
    return given


def _rename(array: xr.DataArray, rename: Any) -> xr.DataArray:
    if not isinstance(rename, Mapping) or not all(
        isinstance(new, str) and new.isidentifier() for new in rename.values()
    ):
        raise InputError(f'rename = {rename!r:.60} is not a table of names, such as {{ t = "time" }}.')
    known = [str(name) for name in dict.fromkeys((*array.dims, *array.coords))]
    for old in rename:
        if old not in known:
            raise InputError(f"rename: there is no dimension or coordinate '{old}'. {suggestion(old, known)}")
    if len({rename.get(name, name) for name in known}) < len(known):
        raise InputError("rename gives two dimensions or coordinates the same name. Give each its own.")
    return array.rename(dict(rename)) if rename else array
