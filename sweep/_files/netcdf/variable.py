"""An input given as a variable of a netCDF file, or as a sum of such variables and quantities."""

from __future__ import annotations

import logging
import math
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sweep._errors import InputError, suggestion
from sweep._files.netcdf.arrays import Stored, Sum, cause, floats, opened
from sweep._files.text import check_file
from sweep._result.result import Result
from sweep._result.selection import is_single, picks
from sweep._values import units
from sweep._values.toml import MAX_NESTING

_log = logging.getLogger("sweep")
_KEYS = ("file", "variable", "select", "rename", "units", "factor")
_KEPT = (
    "units",
    "long_name",
    "standard_name",
    "axis",
    "positive",
    "calendar",
)  # of a coordinate's attributes


def read_variable(spec: Mapping[str, Any], _depth: int = 0) -> xr.DataArray:
    """The lazy array that `spec` names, with NaN where it has no value.

    `attrs["units"]` is "" for SI. `encoding["sources"]` lists the files, which no result may replace.
    """
    if "sum" in spec:
        _check_keys(spec, ["sum"])
        if _depth >= MAX_NESTING:
            raise InputError(f"sums are nested more than {MAX_NESTING} deep. Write one list of terms.")
        return _sum(spec["sum"], _depth)
    _check_keys(spec, _KEYS)
    if not isinstance(spec.get("file"), str | os.PathLike):
        raise InputError("'file' must be the path of a netCDF file, as in file = \"survey.nc\".")
    path = Path(os.path.expanduser(spec["file"]))
    check_file(path)
    factor = spec.get("factor", 1.0)
    if not _is_number(factor) or not math.isfinite(factor):
        raise InputError(f"{path}: factor = {factor!r:.60} is not a number. Give one such as -1.")
    try:
        with opened(path) as file:
            array = _describe(file, path, spec.get("variable"), float(factor))
    except (OSError, RuntimeError) as error:
        raise InputError(
            f"{path} is not a netCDF file, or cannot be read ({cause(error)}). "
            "Check that it is whole. To read a table, give it as cases."
        ) from None
    try:
        array.attrs["units"] = _unit(array, spec.get("units"), path)
        array = _rename(_select(array, spec.get("select", {})), spec.get("rename", {}))
    except InputError as error:
        raise InputError(f"{path}, variable '{array.name}': {error}") from None
    array.encoding["sources"] = (str(path.resolve()),)
    return array


def _check_keys(spec: Mapping[str, Any], known: Sequence[str]) -> None:
    for key in spec:
        if key not in known and "sum" in spec:
            raise InputError(f"'{key}' cannot stand beside 'sum'. Put it in one of the terms.")
        if key not in known:
            raise InputError(f"'{key}' is not a key of a netCDF input. {suggestion(key, known)}")


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _describe(file: Any, path: Path, wanted: object, factor: float) -> xr.DataArray:
    if file.data_model.startswith("NETCDF3"):  # netCDF-C gives zeros for what such a file has lost
        needed = sum(each.size * each.dtype.itemsize for each in file.variables.values())
        if path.stat().st_size < needed:
            raise InputError(f"{path} is cut short: its data alone need {needed:,} bytes. Copy it again.")
    variables = dict(_walk(file))
    name = _choose(variables, wanted, path)
    stored = variables[name]
    dims = stored.dimensions
    if not _numeric(stored):
        raise InputError(f"{path}: '{name}' does not hold numbers. Choose another variable.")
    if not stored.size or len(set(dims)) < len(dims):
        raise InputError(f"{path}: '{name}' is empty, or has one dimension twice. Choose another variable.")
    coords = {}
    for other in (*dims, *str(getattr(stored, "coordinates", "")).split()):
        folder = name.split("/")[:-1]
        near = ("/".join([*folder[:depth], other]) for depth in range(len(folder), -1, -1))
        found = next((each for each in near if each in variables and each != name), None)
        if found and (coordinate := _coordinate(path, found, variables[found], dims)) is not None:
            coords[other] = coordinate
    attrs = {key: str(stored.getncattr(key)) for key in ("units", "long_name") if key in stored.ncattrs()}
    data = Stored(path.resolve(), name, stored, factor).variable(dims)
    return xr.DataArray(data, coords, name=stored.name, attrs=attrs)


def _walk(group: Any, prefix: str = "") -> Iterable[tuple[str, Any]]:
    for name, variable in group.variables.items():
        yield prefix + name, variable
    for name, inner in group.groups.items():
        yield from _walk(inner, f"{prefix}{name}/")


def _numeric(stored: Any) -> bool:
    return isinstance(stored.datatype, np.dtype) and stored.dtype.kind in "iuf"


def _choose(variables: Mapping[str, Any], wanted: object, path: Path) -> str:
    """The variable that the user named, or else the only one that holds data."""
    if wanted is not None:
        name = str(wanted).strip("/")
        alike = [name] if name in variables else [each for each in variables if each.lower() == name.lower()]
        if len(alike) != 1:
            raise InputError(f"{path} has no variable '{name[:60]}'. {suggestion(name, variables)}")
        return alike[0]
    labels = {
        word
        for each in variables.values()
        for key in ("coordinates", "bounds", "grid_mapping")
        for word in (*each.dimensions, *str(getattr(each, key, "")).split())
    }
    data = [
        name for name, each in variables.items() if each.name not in labels and each.ndim and _numeric(each)
    ]
    if len(data) != 1:
        raise InputError(
            f'{path}: say which variable to read, with variable = "…". {suggestion("", data or variables)}'
        )
    return data[0]


def _coordinate(path: Path, name: str, stored: Any, dims: Sequence[str]) -> xr.Variable | None:
    """A variable that labels some of `dims`, with times as dates. None if it does not."""
    letters = stored.dtype == "S1"
    own = stored.dimensions[:-1] if letters else stored.dimensions
    if not own or not set(own) <= set(dims) or (stored.name in dims and own != (stored.name,)):
        return None
    attrs = {key: str(stored.getncattr(key)) for key in _KEPT if key in stored.ncattrs()}
    if letters:
        stored.set_auto_chartostring(False)
        joined = np.ascontiguousarray(np.ma.filled(stored[:], b"")).view(f"S{stored.shape[-1]}")[..., 0]
        return xr.Variable(own, np.char.strip(np.char.decode(joined, "utf-8", "replace")), attrs)
    if stored.dtype is str:
        return xr.Variable(own, np.array(stored[:], str), attrs)
    if not _numeric(stored):
        return None
    timed = " since " in attrs.get("units", "")
    if len(own) > 1 and not timed:
        return Stored(path.resolve(), name, stored).variable(own, attrs)
    values = stored[:]
    variable = xr.Variable(own, floats(values) if np.ma.is_masked(values) else np.asarray(values), attrs)
    return _dated(variable) if timed else variable


def _dated(variable: xr.Variable) -> xr.Variable:
    """Times as dates. Those of a calendar that NumPy lacks, such as 360_day, become text."""
    for coder in (xr.coders.CFDatetimeCoder(use_cftime=False), xr.coders.CFDatetimeCoder(use_cftime=True)):
        try:
            decoded = coder.decode(variable)
            values = decoded.values
        except (ValueError, OverflowError, TypeError):
            continue
        return xr.Variable(
            variable.dims, values if values.dtype.kind == "M" else values.astype(str), decoded.attrs
        )
    counted = variable.attrs.pop("units")
    return xr.Variable(variable.dims, variable.values, {"long_name": counted})


def _unit(array: xr.DataArray, given: object, path: Path) -> str:
    own = array.attrs.get("units", "").strip()
    if given is None:
        if not own:
            _log.warning(
                "%s: '%s' states no unit, and is taken as SI. To say which, add units.", path, array.name
            )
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
        _log.warning(
            "%s: '%s' is stated to be in '%s', but is taken to be in %s.", path, array.name, own, given
        )
    return given


def _select(array: xr.DataArray, select: Any) -> xr.DataArray:
    """The points that `select` asks for. One value of a dimension takes that dimension away."""
    where: dict[Any, Any] = picks(Result(array.to_dataset(name="the values")), select)
    for name, wanted in select.items():
        dim = name if name in array.dims else array[name].dims[0]
        if is_single(wanted) and np.size(where[dim]) == 1:
            where[dim] = int(np.ravel(where[dim])[0])
    chosen = array.isel(where)
    return chosen.drop_vars([name for name, coordinate in chosen.coords.items() if not coordinate.dims])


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


def _sum(terms: Any, depth: int) -> xr.DataArray:
    if not isinstance(terms, list | tuple) or not terms:
        raise InputError('sum must be a list of terms, such as [{ file = "survey.nc" }, "0.5 m"].')
    arrays = [_term(term, depth) for term in terms]
    unit = next(filter(None, (array.attrs["units"] for array in arrays)), "")
    scaled = []
    coords: dict[Any, xr.Variable] = {}
    sizes: dict[Any, int] = {}
    for number, array in enumerate(arrays, 1):
        own = array.attrs["units"]
        try:
            if not own and not units.is_si(unit):
                raise InputError(f"it has no unit, while the sum is in {unit}. Give it one.")
            # Each term after the first is a difference, which matters for temperatures.
            scaled.append((array.variable, units.convert(1.0, own, unit) - units.convert(0.0, own, unit)))
            differing = [dim for dim, size in array.sizes.items() if sizes.setdefault(dim, size) != size]
            for name, coordinate in array.coords.variables.items():
                earlier = coords.setdefault(name, coordinate)
                if earlier is not coordinate and not _same(earlier, coordinate):
                    differing.append(name)
            if differing:
                raise InputError(
                    f"its '{differing[0]}' differs from an earlier term's, and nothing is interpolated. "
                    "Use one grid, select the points that they share, or rename one to cross them."
                )
        except InputError as error:
            raise InputError(f"sum, term {number}: {error}") from None
    total = Sum(scaled)
    result = xr.DataArray(total.variable(list(total.sizes)), coords, attrs={"units": unit})
    result.encoding["sources"] = tuple(path for array in arrays for path in array.encoding.get("sources", ()))
    return result


def _same(one: xr.Variable, other: xr.Variable) -> bool:
    first, second = one.attrs.get("units"), other.attrs.get("units")
    try:
        return (not first or not second or units.convert(1.0, first, second) == 1) and one.equals(other)
    except InputError:
        return False


def _term(term: Any, depth: int) -> xr.DataArray:
    if isinstance(term, Mapping):
        return read_variable(term, depth + 1)
    if not isinstance(term, str) and not _is_number(term):
        raise InputError(
            f"sum: {term!r:.60} is not a term. Give a number, a quantity or a table with 'file'."
        )
    value, unit = units.split(term) if isinstance(term, str) else (float(term), "")
    units.is_si(unit)
    return xr.DataArray(value, attrs={"units": unit})
