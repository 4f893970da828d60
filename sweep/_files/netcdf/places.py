"""Selecting from a survey by place: round the globe, on a mesh, on a curved grid, and by a mask."""

from __future__ import annotations

import logging
import re
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sweep._errors import InputError
from sweep._files.netcdf.arrays import SMALL, computed, values_of
from sweep._result.result import Result
from sweep._result.selection import is_single, parsed, picks
from sweep._values import units
from sweep._values.conversion import as_typed, naming
from sweep._wording import listed, number

log = logging.getLogger("sweep")

_EARTH_RADIUS = 6_371_000  # m
_NEIGHBOURS = 6  # of a node in a mesh of triangles


def geographic(name: object, attrs: Mapping[Any, Any]) -> str | None:
    """Whether a variable is a "longitude" or a "latitude". None if it is neither."""
    unit = str(attrs.get("units", "")).strip().lower()
    for kind, short, side in (("longitude", "long?", "east"), ("latitude", "lat", "north")):
        named = re.search(rf"(^|_)({short}|{kind})(c|_\w+)?$", str(name).lower())
        if re.fullmatch(rf"degrees?[_ ]?({side}|{side[0]})", unit) or attrs.get("standard_name") == kind:
            return kind
        if named and re.fullmatch("|°|deg.*", unit):
            return kind
    return None


def select(array: xr.DataArray, wanted: Mapping[Any, Any]) -> xr.DataArray:
    """The points that `wanted` asks for. One value of a dimension takes that dimension away."""
    wanted = dict(wanted)
    for name in [name for name in wanted if name in array.coords]:
        if geographic(name, array[name].attrs) == "longitude":
            array, wanted[name] = _turned(array, name, wanted[name])
    if pair := _position(array, wanted):
        array = array.isel(_nearest_node(array, {name: wanted.pop(name) for name in pair}))
    spread = {
        name: wanted.pop(name) for name in list(wanted) if name in array.coords and array[name].ndim > 1
    }
    if spread:
        array = _within(array, spread)
    where: dict[Any, Any] = _picks(array.coords.variables, wanted, array.sizes)
    for name, value in wanted.items():
        dim = name if name in array.dims else array[name].dims[0]
        if is_single(value) and np.size(where[dim]) == 1:
            where[dim] = int(np.ravel(where[dim])[0])
    array = array.isel(where)
    return array.drop_vars([name for name, coordinate in array.coords.items() if not coordinate.dims])


def masked(array: xr.DataArray, mask: xr.Variable, kept: list[float]) -> xr.DataArray:
    """`array` with gaps wherever `mask` has none of the values `kept`."""
    values = computed(partial(_blanked, kept), array.variable, mask)
    return xr.DataArray(values, array.coords, name=array.name, attrs=array.attrs)


def without_unplaced(array: xr.DataArray) -> xr.DataArray:
    """`array` with gaps where its position or time is missing (CF 2.5.1), as in a grid's unused cells."""
    for name, coordinate in array.coords.variables.items():
        if coordinate.dtype.kind == "M":
            known = coordinate.notnull()
        elif coordinate.dtype.kind == "f" and name not in array.dims and _is_position(name, coordinate.attrs):
            known = computed(np.isfinite, coordinate)
        else:
            continue
        if (known.size > SMALL and not coordinate._in_memory) or not values_of(known).all():
            array = masked(array, known, [True])
    return array


def _is_position(name: object, attrs: Mapping[Any, Any]) -> bool:
    return bool(re.search("(^|_)[xy](c|_|$)|easting|northing", str(name).lower()) or geographic(name, attrs))


def _blanked(kept: list[float], values: NDArray[Any], mask: NDArray[Any]) -> NDArray[Any]:
    return np.where(np.isin(mask, kept), values, np.nan)


def _picks(coords: Mapping[Any, xr.Variable], wanted: Any, sizes: Mapping[Any, int]) -> dict[str, Any]:
    shape = xr.Variable(tuple(sizes), np.broadcast_to(0.0, tuple(sizes.values())))
    return picks(Result(xr.Dataset({"the values": shape}, coords)), wanted)


def _number(value: Any, coordinate: xr.DataArray) -> float:
    """A typed value in the coordinate's unit."""
    with naming(f"select: {coordinate.name}"):
        size, unit = as_typed(value)
        own = "deg" if geographic(coordinate.name, coordinate.attrs) else coordinate.attrs.get("units", "")
        return float(units.convert(size, unit, own)) if unit else size


def _turned(array: xr.DataArray, name: str, wanted: Any) -> tuple[xr.DataArray, Any]:
    """Turn longitudes by whole circles to lie round those wanted: 359.8° is -0.2°."""
    coordinate, wanted = array[name], parsed(wanted)
    if isinstance(wanted, Mapping):
        wanted = {key: end if end is None else _number(end, coordinate) for key, end in wanted.items()}
        start, stop = wanted.get("start"), wanted.get("stop")
        if start is not None and stop is not None and 180 < start - stop < 360:
            wanted["stop"] += 360  # from 170° east to -170°
        ends = [end for end in wanted.values() if end is not None]
    elif isinstance(wanted, list):
        ends = wanted = [_number(each, coordinate) for each in wanted]
    else:
        ends = [wanted := _number(wanted, coordinate)]
    stored = values_of(coordinate.variable)
    if not ends or np.nanmin(stored) <= min(ends) <= max(ends) <= np.nanmax(stored):
        return array, wanted
    circles = np.floor((stored - (min(ends) + max(ends)) / 2 + 180) / 360)
    if not np.nan_to_num(circles).any():
        return array, wanted
    # Single precision holds 359.8 as 359.79999, which is not -0.2.
    exact = stored.astype(str).astype(float) if stored.dtype == np.float32 else stored
    turned = np.round(exact - 360 * circles, 10)
    array = array.assign_coords({name: (coordinate.dims, turned, coordinate.attrs)})
    if coordinate.dims == (name,):  # A grid may have both 0° and 360°.
        array = array.isel({name: np.unique(turned, return_index=True)[1]})
    return array, wanted


def _position(array: xr.DataArray, wanted: Mapping[Any, Any]) -> list[str]:
    """The two coordinates that name one place on a mesh or a curved grid, if `wanted` has such."""
    by_dims: dict[Any, list[str]] = {}
    for name, value in wanted.items():
        if name in array.coords and name not in array.dims and is_single(value):
            coordinate = array[name]
            if coordinate.dtype.kind in "iuf" and _is_position(name, coordinate.attrs):
                by_dims.setdefault(coordinate.dims, []).append(name)
    return next((names for names in by_dims.values() if len(names) == 2), [])


def _nearest_node(array: xr.DataArray, wanted: Mapping[str, Any]) -> dict[Any, int]:
    names = sorted(wanted, key=lambda name: str(geographic(name, array[name].attrs)))  # latitude first
    first = array[names[0]]
    nodes = np.stack([values_of(array[name].variable).ravel().astype(float) for name in names])
    point = np.array([[_number(wanted[name], array[name])] for name in names])
    unit = first.attrs.get("units", "")
    if all(geographic(name, array[name].attrs) for name in names):
        nodes, point, unit = _on_the_globe(*nodes), _on_the_globe(*point), "m"
    distances = np.nan_to_num(np.linalg.norm(nodes - point, axis=0), nan=np.inf)
    nearest = int(distances.argmin())
    from_nearest = np.linalg.norm(nodes - nodes[:, [nearest]], axis=0).reshape(first.shape)
    where = dict(zip(first.dims, map(int, np.unravel_index(nearest, first.shape)), strict=True))
    if first.ndim == 1:
        neighbours = np.sort(from_nearest)[: _NEIGHBOURS + 1]
    else:  # The cells of a river's grid may be far longer than they are wide.
        neighbours = from_nearest[tuple(slice(max(0, index - 1), index + 2) for index in where.values())]
    place = listed(f"{name} = {number(array[name].isel(where).item(), 7)}" for name in wanted)
    away = f"{number(distances[nearest], 3)} {unit}".strip()
    if distances[nearest] > max(1.0 if unit == "m" else 0.0, np.nan_to_num(neighbours).max()):
        raise InputError(f"select: the place is off the grid. The nearest node, at {place}, is {away} away.")
    if distances[nearest]:
        log.warning(f"select: taking the nearest node, at {place}, which is {away} away.")
    return where


def _on_the_globe(latitude: NDArray[Any], longitude: NDArray[Any]) -> NDArray[Any]:
    """Points in space, in metres."""
    north, east = np.radians(latitude), np.radians(longitude)
    return _EARTH_RADIUS * np.stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )


def _within(array: xr.DataArray, wanted: Mapping[str, Any]) -> xr.DataArray:
    """Select by coordinates of several dimensions: the rows and columns needed, with gaps for the rest."""
    inside = xr.Variable((), True)
    for name, value in wanted.items():
        coordinate = array[name].variable
        flat = xr.Variable("cell", values_of(coordinate).ravel(), coordinate.attrs)
        if is_single(value) and _number(value, array[name]) not in flat.values:
            raise InputError(
                f"select: {name} varies along {listed(map(str, coordinate.dims))}, and is nowhere {value}. "
                "Give a range, or one value for each of two coordinates."
            )
        marks = np.zeros(flat.size, bool)
        marks[_picks({name: flat}, {name: value}, flat.sizes)["cell"]] = True
        inside = inside & xr.Variable(coordinate.dims, marks.reshape(coordinate.shape))
    if not inside.any():
        raise InputError(f"select: {listed(wanted)} leave no point. Choose other values, or more.")
    window = {}
    for dim in inside.dims:
        used = np.flatnonzero(inside.any([other for other in inside.dims if other != dim]))
        window[dim] = slice(used[0], used[-1] + 1)
    return masked(array.isel(window), inside.isel(window), [True])
