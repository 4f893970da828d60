"""What a netCDF file holds: its variables, and the coordinates, masks and map projection of each."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sweep._errors import InputError, suggestion
from sweep._files.netcdf import times
from sweep._files.netcdf.arrays import Stored
from sweep._files.netcdf.file import attributes
from sweep._files.netcdf.packing import Packing, is_code_name
from sweep._files.netcdf.places import geographic
from sweep._values.conversion import naming

_KEPT = ("units", "long_name", "standard_name", "axis", "positive", "calendar")  # attributes of a coordinate
_POINTERS = ("coordinates", "bounds", "grid_mapping", "ancillary_variables")  # attributes that name variables
_WATER = re.compile("(sea|water|ocean|wet|open_?(sea|water))(_points?)?", re.I)
_LAND = re.compile("(land|dry)(_points?)?", re.I)
_BAD = re.compile("^(probably_)?(bad|fail|missing|invalid|reject)", re.I)


class Contents:
    """An open file. Variables are named by their paths, such as "bed/depth"."""

    def __init__(self, path: Path, file: Any, time_units: str | None = None) -> None:
        self.path, self._time_units = path, time_units
        self._variables = dict(_walk(file))
        self._global = attributes(file)

    def choose(self, wanted: object) -> str:
        """The variable that the user named, or else the only one that holds data."""
        variables = self._variables
        if wanted is not None:
            name = str(wanted).strip("/")
            alike = [name] if name in variables else [n for n in variables if n.lower() == name.lower()]
            if len(alike) != 1:
                raise InputError(f"{self.path} has no variable '{name:.60}'. {suggestion(name, variables)}")
            return alike[0]
        labels: set[str] = set()
        for each in variables.values():
            labels.update(each.dimensions, *(str(getattr(each, key, "")).split() for key in _POINTERS))
            if {"sample_dimension", "instance_dimension"} & set(each.ncattrs()):
                labels.add(each.name)
        data = [
            n for n, each in variables.items() if each.name not in labels and each.ndim and _numeric(each)
        ]
        if len(data) > 1:
            data = [n for n in data if not (_is_mask(variables[n]) or geographic(n, self.attrs(n)))]
        if len(data) != 1:
            hint = suggestion("", data or variables)
            raise InputError(f'{self.path}: say which variable to read, with variable = "…". {hint}')
        return data[0]

    def attrs(self, name: str) -> dict[str, Any]:
        return attributes(self._variables[name])

    def vertical(self, key: str) -> str:
        """The "units" or the "positive" direction that the whole file states for its heights or depths."""
        return str(self._global.get(f"geospatial_vertical_{key}", "")).strip()

    def array(self, name: str, factor: float, missing: Sequence[float]) -> xr.DataArray:
        """`factor` times a variable, with its coordinates. `missing` are further codes for "no value"."""
        stored = self._variables[name]
        dims, attrs = stored.dimensions, self.attrs(name)
        if not _numeric(stored):
            raise InputError("it does not hold numbers. Choose another variable.")
        if not stored.size or len(set(dims)) < len(dims):
            raise InputError("it is empty, or has one dimension twice. Choose another variable.")
        if not any(map(is_code_name, attrs)):  # Some programs state one code for the whole file.
            attrs |= {key.lower(): value for key, value in self._global.items() if is_code_name(key)}
        packing = Packing(stored.dtype, attrs, missing)
        coords = {}
        for other in (*dims, *self._folded(name), *self._auxiliary(name)):
            if (coordinate := self.coordinate(name, other)) is not None:
                coords[other.rpartition("/")[2]] = coordinate
        data = Stored(self.path, name, stored, packing, factor).variable(dims)
        return xr.DataArray(data, coords, name=stored.name)

    def _find(self, name: str, other: str) -> str | None:
        """The variable that `name` means by `other`: in its own group, or the nearest one above."""
        groups = name.split("/")[:-1]
        if other.startswith("/"):
            groups = []
        other = re.sub(r"^(\.\./|/)+", "", other)
        near = ("/".join([*groups[:depth], other]) for depth in range(len(groups), -1, -1))
        return next((each for each in near if each in self._variables and each != name), None)

    def _auxiliary(self, name: str) -> list[str]:
        """The coordinates that a variable names, and those of its place on a mesh (CF 5.9)."""
        attrs = self.attrs(name)
        mesh = self._find(name, str(attrs.get("mesh", "")))
        on_mesh = self.attrs(mesh).get(f"{attrs.get('location')}_coordinates", "") if mesh else ""
        return f"{attrs.get('coordinates', '')} {on_mesh}".split()

    def _folded(self, name: str) -> dict[str, xr.Variable]:
        """The dimensions that are folded into one of those of `name`, with each value's place along them.

        A file may list only the wet cells of a grid (CF 8.2), or all stations' records in one row (9.3).
        """
        dims = self._variables[name].dimensions
        found: dict[str, xr.Variable] = {}
        sizes = {dim.name: dim.size for each in self._variables.values() for dim in each.get_dims()}
        for path, each in self._variables.items():
            if each.ndim != 1 or not _numeric(each) or self._find(name, each.name) != path:
                continue
            attrs, (own,) = attributes(each), each.dimensions
            try:
                if "compress" in attrs and own in dims:
                    grid = str(attrs["compress"]).split()
                    places = np.unravel_index(each[:], [sizes[dim] for dim in grid])
                    found |= {dim: xr.Variable(own, at) for dim, at in zip(grid, places, strict=True)}
                elif "instance_dimension" in attrs and own in dims:
                    (at,) = np.unravel_index(each[:], [sizes[attrs["instance_dimension"]]])
                    found[attrs["instance_dimension"]] = xr.Variable(own, at)
                elif (row := str(attrs.get("sample_dimension"))) in dims:
                    if each[:].sum() != sizes[row]:
                        raise ValueError
                    found[own] = xr.Variable(row, np.repeat(np.arange(each.size), each[:]))
            except (KeyError, TypeError, ValueError):
                raise InputError(f"'{each.name}' does not fit the dimensions. Correct the file.") from None
        return found

    def coordinate(self, name: str, other: str) -> xr.Variable | None:
        """The variable `other`, with times as dates, if it lies along dimensions of `name`."""
        if (found := self._find(name, other)) is None:
            return None
        stored, dims = self._variables[found], self._variables[name].dimensions
        own = stored.dimensions[:-1] if stored.dtype == "S1" else stored.dimensions
        places = {} if set(own) <= set(dims) else self._folded(name)
        if not own or not set(own) <= {*dims, *places} or (stored.name in dims and own != (stored.name,)):
            return None
        variable = self._read_coordinate(found, own, other)
        if variable is None or not places:
            return variable
        return xr.Variable(own, variable.values, variable.attrs).isel(places, missing_dims="ignore")

    def _read_coordinate(self, found: str, own: tuple[str, ...], other: str) -> xr.Variable | None:
        stored, stated = self._variables[found], self.attrs(found)
        attrs = {key: str(stated[key]) for key in _KEPT if key in stated}
        if stored.dtype == "S1":
            joined = np.ascontiguousarray(stored[:]).view(f"S{stored.shape[-1]}")[..., 0]
            return xr.Variable(own, _decoded(joined, stated.get("_Encoding")), attrs)
        if stored.dtype is str:
            return xr.Variable(own, np.array(stored[:], str), attrs)
        if not _numeric(stored):
            return None
        with naming(f"'{other}'"):
            packing = Packing(stored.dtype, stated)
        is_time = times.counts_time(stated) or stored.name.lower() == "time" or stated.get("axis") == "T"
        if is_time and self._time_units:
            stated = {"units": self._time_units, "calendar": stated.get("calendar", "")}
        elif is_time:
            stated = {key: value for key, value in self._global.items() if key in times.ZONE_KEYS} | stated
        if len(own) > 1 and not times.counts_time(stated):
            return Stored(self.path, found, stored, packing).variable(own, attrs)
        variable = xr.Variable(own, packing.unpack(stored[:]), attrs)
        return times.as_dates(variable, stated, other) if times.counts_time(stated) else variable

    def masks(self, name: str) -> Iterator[tuple[str, list[float]]]:
        """The land masks and quality flags of a variable. Each has the values to keep, if it tells them."""
        dims = set(self._variables[name].dimensions)
        ancillary = str(self.attrs(name).get("ancillary_variables", "")).split()
        for path, each in self._variables.items():
            if self._find(name, each.name) != path or not (each.ndim and set(each.dimensions) <= dims):
                continue
            if _numeric(each) and (
                _is_mask(each) or (each.name in ancillary and hasattr(each, "flag_meanings"))
            ):
                yield each.name, _water_values(attributes(each)) or _good_values(attributes(each))

    def projection(self, name: str) -> tuple[str, dict[str, Any]] | None:
        """The name and the attributes of a variable's `grid_mapping`."""
        stated = str(self.attrs(name).get("grid_mapping", "")).replace(":", " ").split()
        found = self._find(name, stated[0]) if stated else None
        return (self._variables[found].name, self.attrs(found)) if found else None


def _walk(group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, variable in group.variables.items():
        yield prefix + name, variable
    for name, inner in group.groups.items():
        yield from _walk(inner, f"{prefix}{name}/")


def _numeric(stored: Any) -> bool:
    return isinstance(stored.datatype, np.dtype) and stored.dtype.kind in "iuf"


def _decoded(words: Any, encoding: str | None) -> Any:
    """Names in the stated encoding, or else in UTF-8. A letter that is in neither is marked as unknown."""
    try:
        return np.char.strip(np.char.decode(words, encoding or "utf-8", "replace"))
    except LookupError:
        return _decoded(words, None)


def _is_mask(stored: Any) -> bool:
    names = f"{stored.name} {getattr(stored, 'standard_name', '')}"
    return bool(
        re.search(r"mask(\b|_)|^(lsm|land|land_?sea)\b", names, re.I) or _water_values(attributes(stored))
    )


def _water_values(attrs: Mapping[str, Any]) -> list[float]:
    """The values by which a mask means water. It may use 1 for water or for land, so it has to say which."""
    if by_name := {"sea_binary_mask": [1.0], "land_binary_mask": [0.0]}.get(str(attrs.get("standard_name"))):
        return by_name
    values = np.ravel(attrs.get("flag_values", []))
    meanings = dict(zip(values.tolist(), str(attrs.get("flag_meanings", "")).split(), strict=False))
    meanings |= {
        value: str(attrs[f"option_{value}"]) for value in (0, 1) if f"option_{value}" in attrs
    }  # ROMS
    if not meanings:  # as in "Land-sea mask: 1 = sea; 0 = land"
        words = " ".join(str(attrs.get(key, "")) for key in ("long_name", "description", "comment"))
        meanings = {int(value): word for value, word in re.findall(r"\b([0-9]) ?[=:] ?([A-Za-z]+)", words)}
    land = [value for value, word in meanings.items() if _LAND.fullmatch(word)]
    if values.dtype.kind not in "iuf" or not land or not any(map(_WATER.fullmatch, meanings.values())):
        return []
    return [float(value) for value in meanings if value not in land]


def _good_values(attrs: Mapping[str, Any]) -> list[float]:
    """The values of a quality flag (CF 3.5) that do not call a value bad or missing."""
    values, meanings = np.ravel(attrs.get("flag_values", [])), str(attrs.get("flag_meanings", "")).split()
    kept = [not _BAD.search(word) for word in meanings]
    if values.dtype.kind not in "iuf" or len(values) != len(kept) or all(kept) or "flag_masks" in attrs:
        return []
    return values[kept].astype(float).tolist()
