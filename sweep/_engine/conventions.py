"""What a result needs in order to follow the CF conventions, and whether it does follow them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

CF = "CF-1.11"
NOT_CF = "hydrosweep"  # the format of docs/format.md alone

# Readers take a dimension of one of these names for an axis of the Earth, with this standard name.
_STANDARD_NAMES = {
    **{name: name for name in ("time", "depth", "height", "altitude", "latitude", "longitude")},
    "lat": "latitude",
    "lon": "longitude",
    "pressure": "air_pressure",
}
# Those units of UDUNITS that models usually have. A currency or a count of things is not among them.
_UNIT = re.compile(
    r"[mckMG]?(m|g|s|N|Pa|J|W|A|V|K|Hz|L|rad|mol)|met(er|re)s?|degrees?(_north|_east)?|degC|t|min|h|d|ft|%"
)


def described(name: str, dims: tuple[str, ...], values: Any, attrs: Mapping[str, Any]) -> dict[str, Any]:
    """A coordinate's attributes, with the names that CF asks for where they can be told."""
    added = {}
    unit = str(attrs.get("units", ""))
    if dims == (name,) and name == "time" and values.dtype.kind == "M":
        added = {"standard_name": "time"}
    elif dims == (name,) and name == "depth" and "water" in str(attrs.get("long_name", "")):
        added = {"standard_name": "depth", "positive": "down"}
    elif unit in ("degrees_north", "degrees_east"):
        added = {"standard_name": "latitude" if unit == "degrees_north" else "longitude"}
    elif "standard_name" not in attrs:
        added = {"long_name": name}
    return {**attrs, **{key: value for key, value in added.items() if key not in attrs}}


def follows_cf(sizes: Mapping[str, int], coords: Mapping[str, Any], variables: Mapping[str, Any]) -> bool:
    """False if the user's own axes, names or units break a rule of CF."""
    for dim in sizes:
        axis = coords.get(dim)
        if dim in _STANDARD_NAMES and (not axis or axis.attrs.get("standard_name") != _STANDARD_NAMES[dim]):
            return False
        if axis and axis.data.dtype.kind in "biufMm" and not _is_monotonic(np.asarray(axis.data)):
            return False
    for name, each in {**coords, **variables}.items():
        units = re.findall(r"[^\d\s*/^().+-]+", str(each.attrs.get("units", "")))
        plain_choices = re.fullmatch(r"[\w .+@-]*", str(each.attrs.get("flag_meanings", "")), re.ASCII)
        if not (all(map(_UNIT.fullmatch, units)) and re.fullmatch(r"[\w.+@-]+", name) and plain_choices):
            return False
    return True


def _is_monotonic(values: Any) -> bool:
    if values.size < 2:
        return True
    rising = values if values[0] < values[-1] else values[::-1]
    return bool((rising[:-1] < rising[1:]).all())
