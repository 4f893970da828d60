"""Counts such as "hours since 2025-06-01 18:00 +03:00" as dates in UTC (CF conventions, 4.4).

The units are parsed here, because the libraries pass over a part of them that they do not understand.
"""

from __future__ import annotations

import itertools
import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sweep._errors import InputError
from sweep._values.scales import COUNTS
from sweep._values.times import read_zone, zone_shift

log = logging.getLogger("sweep")

_SECONDS = {
    name: seconds
    for seconds, names in {
        604800: "week",
        86400: "day d",
        3600: "hour hr h",
        60: "minute min",
        1: "second sec s",
        1e-3: "millisecond millisec msec ms",
        1e-6: "microsecond microsec usec us",
        1e-9: "nanosecond nsec ns",
    }.items()
    for name in names.split()
}
_UNITS = re.compile(
    r"\s*(?P<unit>\w+)\s*(?:\s(?:since|after|from|ref)\s|@)\s*(?P<start>.*?)\s*(?:!.*)?", re.I
)
_DATES = (r"(\d{1,4})[-/](\d\d?)[-/](\d\d?)", r"(\d{4})(\d\d)(\d\d)")
_TIMES_OF_DAY = (
    r"(?:T|_|\s+)(\d\d?)(?::\s?(\d\d?)(?::\s?(\d\d?(?:\.\d*)?))?)?",
    r"(?:T|_|\s+)(\d\d)(\d\d)(\d\d(?:\.\d*)?)?",
    r"()()()(?!\s*\d)",  # After a date alone, a zone needs its sign.
)
_ZONE = re.compile(r"(?:Z|UTC?|GMT)?\s*(?:([-+]?)(\d\d?)(?::(\d\d?)(?::00)?|(\d\d))?)?\s*(?:UTC|GMT)?", re.I)
ZONE_KEYS = ("time_zone", "timezone")
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_MODEL_CALENDARS = ("julian", "noleap", "365_day", "all_leap", "366_day", "360_day")
_ROUND_STEPS = (3600, 1800, 900, 600, 360, 300, 60, 1, 1e-3)  # s
_JULIAN_DAY_OF_1970 = 2440588
_REMEDY = 'Say what it counts, as in time_units = "hours since 2025-06-01 00:00 +03:00".'


@dataclass(frozen=True)
class Clock:
    """What a time coordinate counts."""

    unit: float  # s
    start: Any  # a cftime.datetime, in UTC

    @property
    def is_real(self) -> bool:
        """Whether its calendar is ours, and not one that climate models use."""
        return self.start.calendar in _REAL_CALENDARS

    @property
    def start_date(self) -> np.datetime64:
        """The start in NumPy's calendar, which has no Julian years."""
        start = self.start
        seconds = (start.toordinal() - _JULIAN_DAY_OF_1970) * 86400 + start.hour * 3600 + start.minute * 60
        return np.datetime64((seconds + start.second) * 10**6 + start.microsecond, "us")

    def dates(self, counts: NDArray[Any], name: str) -> NDArray[Any]:
        """Dates, or text for those that NumPy's dates cannot hold, such as 30 February."""
        import cftime

        known = np.isfinite(counts)
        if np.abs(counts[known].astype(float)).max(initial=0) * self.unit > 1e12:
            raise InputError(f"'{name}' counts over 30,000 years, so its units must be wrong. {_REMEDY}")
        elapsed = np.zeros(counts.shape, np.int64)
        elapsed[known] = self._microseconds(counts[known], name)
        if self.is_real:
            dates = np.where(known, self.start_date + elapsed.astype("m8[us]"), np.datetime64("NaT", "us"))
            if not ((dates < np.datetime64("1678", "us")) | (dates > np.datetime64("2262", "us"))).any():
                return dates.astype("M8[ns]")
        dates = cftime.num2date(elapsed, f"microseconds since {self.start}", self.start.calendar)
        return np.where(known, np.asarray(dates).astype(str), "")

    def _microseconds(self, counts: NDArray[Any], name: str) -> NDArray[np.int64]:
        """Floats give the roundest times that their precision allows: 0.041666668 days is one hour."""
        if counts.dtype.kind != "f":
            if self.unit < 1e-6:
                return counts.astype(np.int64) // 1000
            return counts.astype(np.int64) * round(self.unit * 1e6)
        single = counts.astype(np.float32)
        spacing = np.spacing(np.abs(single if np.array_equal(single, counts) else counts)).astype(float)
        error = np.maximum(spacing, 1e-5) * self.unit  # Five decimals are the fewest that files keep.
        seconds = counts.astype(float) * self.unit
        distinct = np.unique(counts).size
        for step in (*_ROUND_STEPS, 1e-6):
            steps = np.rint(seconds / step)
            if (np.abs(steps * step - seconds) <= error).all() and np.unique(steps).size == distinct:
                break
        is_exact = (
            counts.dtype == np.float64
            and distinct == counts.size
            and not (counts % 1).any()
            and self.unit > 60
        )
        worst = 0 if is_exact else error.max(initial=0)
        if worst > 60 and (step < 4 * worst or distinct < counts.size):
            log.warning(f"'{name}' is stored in single precision: its times may be out by {worst:.0f} s.")
        return steps.astype(np.int64) * round(step * 1e6)


def counts_time(attrs: Mapping[Any, Any]) -> bool:
    return bool(_UNITS.fullmatch(str(attrs.get("units", ""))))


def read_clock(attrs: Mapping[Any, Any], name: str) -> Clock | None:
    """None if the counts are no dates: months, "hours since the start", or days of an unknown calendar."""
    import cftime

    parts = _UNITS.fullmatch(units := str(attrs.get("units", "")))
    if not parts:
        return None
    word = parts["unit"].lower()
    calendar = str(attrs.get("calendar", "")).strip().lower() or "standard"
    unit = _SECONDS.get(word) or _SECONDS.get(word.removesuffix("s"))
    if calendar == "360_day" and word in ("month", "months"):
        unit = 30 * 86400
    known_calendar = calendar in (*_REAL_CALENDARS, *_MODEL_CALENDARS) and "month_lengths" not in attrs
    if not (unit and known_calendar and re.search(r"\d", parts["start"])):
        return None
    try:
        *fields, second, zone = _split(parts["start"])
        zones = [zone, *(str(attrs.get(key, "")) for key in ZONE_KEYS)]
        ahead = _offset(next((text for text in zones if text.strip().lower() not in ("", "none")), ""))
        year, month, day, hour, minute = (int(field or 0) for field in fields)
        if year == 0 and calendar in ("standard", "gregorian", "julian"):
            raise ValueError("its calendar has no year 0")
        start = cftime.datetime(year, month, day, hour, minute, calendar=calendar)
        if float(second or 0) >= 61:
            raise ValueError("a minute has 60 seconds")
        return Clock(unit, start + timedelta(seconds=float(second or 0) - ahead))
    except ValueError as error:
        raise InputError(f"'{name}' is in '{units:.80}', which cannot be read: {error}. {_REMEDY}") from None


def _split(start: str) -> tuple[Any, ...]:
    """The year, month, day, hour, minute, second and time zone, as text."""
    for date, time in itertools.product(_DATES, _TIMES_OF_DAY):
        if found := re.fullmatch(rf"{date}{time}(?![\d:.])(.*)", start, re.I):
            return found.groups()
    raise ValueError("the start is not written as year-month-day hour:minute")


def _offset(zone: str) -> int:
    """How many seconds a time zone is ahead of UTC."""
    found = _ZONE.fullmatch(zone := zone.strip(" ()").removesuffix(".0"))
    if found:
        hours, minutes = int(found[2] or 0), int(found[3] or found[4] or 0)
        if hours > 14 or minutes >= 60:
            raise ValueError(f"no time zone is {zone} from UTC")
        return (-60 if found[1] == "-" else 60) * (60 * hours + minutes)
    try:
        return round(zone_shift("UTC", read_zone(zone)))
    except InputError:
        raise ValueError(f"the time zone '{zone:.30}' has no one offset from UTC") from None


def as_dates(variable: xr.Variable, stated: Mapping[Any, Any], name: str) -> xr.Variable:
    """A coordinate whose attributes `stated` count time. Counts that are no dates stay numbers."""
    clock = read_clock(stated, name)
    if clock is None:
        log.warning(f"'{name}' is in '{stated['units']:.80}', which gives no dates. It is kept as numbers.")
        return xr.Variable(
            variable.dims, variable.values, {"long_name": stated["units"], COUNTS: stated["units"]}
        )
    attrs = {key: value for key, value in variable.attrs.items() if key not in ("units", "calendar")}
    return xr.Variable(variable.dims, clock.dates(variable.values, name), attrs | {"time_zone": "UTC"})
