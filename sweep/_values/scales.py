"""Whether two coordinates are measured alike."""

from collections.abc import Mapping
from typing import Any

from sweep._errors import InputError
from sweep._values import units
from sweep._values.times import zone_shift

COUNTS = "counts"  # the attribute of a time coordinate that gives no dates, such as "months since 2025-01-01"


def same_scale(one: Mapping[Any, Any], other: Mapping[Any, Any]) -> bool:
    """Whether equal values of two coordinates with these attributes mean the same: in unit and time zone."""
    if COUNTS in one and COUNTS in other:
        return bool(one[COUNTS] == other[COUNTS])
    zones = one.get("time_zone"), other.get("time_zone")
    first, second = str(one.get("units", "")), str(other.get("units", ""))
    try:
        if zones[0] and zones[1]:
            return zone_shift(zones[0], zones[1]) == 0
        return bool({first, second} & {"", "1"}) or units.convert(1.0, first, second) == 1
    except InputError:
        return first.startswith("deg") and second.startswith("deg")  # degree_north has many spellings
