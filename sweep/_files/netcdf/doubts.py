"""Mistakes that a file's attributes or values betray: heights taken for depths, and unstated codes."""

from __future__ import annotations

import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sweep._errors import InputError
from sweep._files.netcdf.arrays import SMALL, values_of
from sweep._wording import listed

log = logging.getLogger("sweep")

_USUAL_CODES = np.array([99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999, 32767, 32768, 65535])
_UNKNOWN_SCALES = ("scale", "slope", "offset", "intercept")
_DATUM_KEYS = ("vertical_datum", "datum", "geopotential_datum_name")


def glimpse(variable: xr.Variable) -> NDArray[Any]:
    """The finite values of a small variable, or those in the middle of a large one."""
    if variable.size > SMALL:
        halves = [1] * variable.ndim
        halves[-2:] = [128] * len(halves[-2:])
        middle = zip(variable.shape, halves, strict=True)
        variable = variable[tuple(slice(max(0, n // 2 - half), n // 2 + half) for n, half in middle)]
    values = values_of(variable)
    return values[np.isfinite(values)]


def unstated_code(values: NDArray[Any]) -> float | None:
    """A value such as -9999 that is far from all the others, and so is likely to mean "no value"."""
    sizes = np.abs(values.astype(float))
    if not values.size or not np.isclose(largest := sizes.max(), _USUAL_CODES, rtol=1e-6).any():
        return None
    others = sizes[sizes < largest]
    return float(values[sizes.argmax()]) if others.size and 3 * others.max() < largest else None


def note_unknown_scales(source: str, attrs: Mapping[str, Any]) -> None:
    for key, value in attrs.items():
        if key.lower() in _UNKNOWN_SCALES and np.ravel(value).tolist() not in ([0], [1]):
            log.warning(f"{source}: its attribute {key} = {value} is not one of CF's, and is not applied.")


def note_beyond_fill(source: str, attrs: Mapping[str, Any], values: NDArray[Any]) -> None:
    """The user's guide has a positive fill value as the end of the valid ones. Many files do not."""
    fill = attrs.get("_FillValue")
    is_packed = "scale_factor" in attrs or "add_offset" in attrs
    if isinstance(fill, np.number) and not is_packed and 99 <= float(fill) < (most := values.max(initial=0)):
        log.warning(
            f"{source} holds {most:g}, beyond its fill value of {fill:g}. "
            f"If that means no value, add missing = {most:g}."
        )


def is_depth(name: str) -> bool:
    return "depth" in name.lower().split("_")


@dataclass(frozen=True)
class Level:
    """What a variable's attributes say about it as a vertical distance."""

    source: str  # the file and the variable, for messages
    positive: str  # "up", "down", or empty if nothing tells
    surface: str  # "bed", "water", or empty if nothing tells
    datum: str
    factor: float
    mostly_negative: bool  # after the factor

    @classmethod
    def of(
        cls, source: str, array: xr.DataArray, attrs: Mapping[Any, Any], factor: float, seen: NDArray[Any]
    ) -> Level:
        standard_name = str(attrs.get("standard_name", ""))
        names = [
            str(name).lower().replace("_", " ")
            for name in (array.name, standard_name, attrs.get("long_name"))
        ]
        words = " ".join(re.split(" (?:above|below|relative|refer|w.?r.?t)", name)[0] for name in names)
        positive = str(attrs.get("positive", "")).strip().lower()
        if re.search("above (the )?(sea ?)?(floor|bed|bottom)", " ".join(names)):  # the water column
            positive = "down"
        elif positive not in ("up", "down"):
            positive = "up" if re.search("elevation|altitude|height|bed ?level", words) else ""
            positive = "down" if "depth" in words else positive
        varies_in_time = any(array[dim].dtype.kind == "M" or "time" in str(dim).lower() for dim in array.dims)
        surface = ""
        if re.search(r"\b(sea)?(bed|floor)|bottom|bathym|topo", words):
            surface = "bed"
        elif varies_in_time or re.search("(sea|water|free).surface|water ?level|tide|tidal|surge", words):
            surface = "water"
        datum = next((str(attrs[key]) for key in _DATUM_KEYS if key in attrs), "")
        if not datum and (
            found := re.search("_(?:above|below)_(?!sea_surface|sea_floor)(.+)", standard_name)
        ):
            datum = found[1].replace("_", " ")
        return cls(source, positive, surface, datum, factor, 2 * int((seen < 0).sum()) > seen.size)

    @property
    def rises(self) -> bool:
        """Whether the values, after the factor, are greater for a higher place."""
        if self.factor < 0:  # Many files say "down" of negative values, which the user has then put right.
            return self.positive == "down" and self.mostly_negative
        return self.positive == "up"


def check_depth(levels: Sequence[Level], has_constant: bool) -> None:
    """Refuse a depth that is made from the elevation of the bed. A sum may add the water's level to it."""
    has_depth = any(level.positive and not level.rises for level in levels)
    may_add = has_constant or not all(level.rises for level in levels)
    for level in sorted(levels, key=lambda level: (level.surface == "water", not level.mostly_negative)):
        is_correction = has_depth and (not level.surface or level.factor < 0)
        if level.rises and not (may_add and (level.surface == "water" or is_correction)):
            if level.factor < 0:
                fault, other = "is a depth already. Leave out the minus sign of its factor", "up"
            else:
                fault, other = (
                    f"is positive upward, unlike a depth. Give it factor = {-level.factor:g}",
                    "down",
                )
            raise InputError(f'{level.source} {fault}. If the file is wrong, add positive = "{other}".')
        if level.mostly_negative and level.surface != "water" and level.factor > 0 and not level.rises:
            log.warning(f"{level.source} is mostly negative. If it holds elevations, give it factor = -1.")


def note_datums(levels: Sequence[Level]) -> None:
    datums = {level.datum.casefold(): f"'{level.datum}'" for level in levels if level.datum}
    if len(datums) > 1:
        log.warning(
            f"The terms of a sum are measured from {listed(datums.values())}. "
            "If those differ, add the distance between them as a term."
        )
