"""Dates, times of day, time zones and durations as people type them."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._errors import InputError

DATE_ORDERS = ("day first", "month first")

# Hours east of Greenwich. An abbreviation that several zones share, such as CST or BST, is only a name.
_OFFSETS = {"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "CET": 1, "MEZ": 1, "CEST": 2, "EET": 2, "EEST": 3}
_OFFSETS |= {"MSK": 3, "МСК": 3, "EDT": -4, "PDT": -7, "JST": 9, "AEST": 10, "NZST": 12, "NZDT": 13}
_ZONE_NAMES = "|".join([*_OFFSETS, "LST/LDT", "LST", "LDT", "LT", "BST", "IST", "[ACEMP][SD]T"])
_SHIFT = r"[+\-−] ?[0-9]{1,2}(?::?[0-9]{2})?"
_ZONE = rf"(?:{_ZONE_NAMES})(?: ?{_SHIFT})?"
_ZONE_IN_TEXT = re.compile(rf"(?i)(?<![^\W_])(?!z\b|lt\b)({_ZONE}|local(?: time)?|местное)(?![^\W_])")
_MONTHS = {
    name: number
    for names in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "янв фев мар апр мая июн июл авг сен окт ноя дек",
    )
    for number, name in enumerate(names.split(), 1)
} | {"май": 5}
_CLOCK = re.compile(
    r"(?i)(?:^|,? +|T)(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2}(?:[.,][0-9]+)?))?"
    rf" ?(?P<half>[ap]\.?m\.?)? ?\(?(?P<zone>{_ZONE}|{_SHIFT})?\)?$"
)
_WEEKDAY = re.compile(r"(?i)\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|\b(пн|вт|ср|чт|пт|сб|вс)\b|г\.?$|года$")
_YEAR_FIRST = re.compile(r"([0-9]{4})([-/.])([0-9]{1,2})\2([0-9]{1,2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})")
_IN_WORDS = (
    re.compile(r"(?P<day>[0-9]{1,2})[-/. ]*(?P<month>[^\W\d]{3,9})[-/., ]*(?P<year>[0-9]{4}|[0-9]{2})"),
    re.compile(r"(?P<month>[^\W\d]{3,9})[-. ]*(?P<day>[0-9]{1,2})[-, ]+(?P<year>[0-9]{4})"),
    re.compile(r"(?P<year>[0-9]{4})[-/ ](?P<month>[^\W\d]{3,9})[-/ ](?P<day>[0-9]{1,2})"),
)
_DURATION = re.compile(r"([+\-−]?)([0-9]{1,4}):([0-5][0-9])(?::([0-5][0-9]))?")
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_FORM = "Write it as 2025-06-01 06:00 or 01.06.2025 06:00."


class TimeError(InputError):
    """One of several times cannot be read. `index` is its place."""

    index = 0

    @classmethod
    def at(cls, index: int, message: str) -> TimeError:
        error = cls(message)
        error.index = index
        return error


class AmbiguousDate(TimeError):
    """A date such as 01/06/2025, whose day may be first or second."""


@dataclass(frozen=True)
class Times:
    values: NDArray[np.datetime64]  # as a clock in `zone` shows them; NaT for an empty text
    zone: str  # "" if none is stated


def is_date(text: str) -> bool:
    """Whether `text` has the form of a date, with or without a time of day."""
    date = _bare_date(_CLOCK.sub("", text.strip())) if len(text) < 60 else ""
    if found := _YEAR_LAST.fullmatch(date):  # 1.2.10 is more likely an item's number
        return len(found[4]) == 4 or len(date) == 8 or ":" in text
    worded = (pattern.fullmatch(date) for pattern in _IN_WORDS)
    return bool(_YEAR_FIRST.fullmatch(date)) or any(
        each and each["month"][:3].lower() in _MONTHS for each in worded
    )


def has_clock(text: str) -> bool:
    """Whether `text` ends in a time of day."""
    return ":" in text and bool(_CLOCK.search(text))


def read_time(value: Any) -> Times:
    """One time, from text, a `datetime` or a `numpy.datetime64`."""
    return read_times([time_text(value)])


def time_text(value: Any) -> str:
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[ms]"))
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def read_times(texts: Sequence[str], order: str = "", series: bool = False) -> Times:
    """Dates with or without times of day. Those with different zones are brought to the first one's.

    A date such as 01/06/2025 is read in `order`, or else as the other dates show. In a `series`, the
    order that makes them consecutive days shows it too.
    """
    dates: list[str] = []
    seconds = np.zeros(len(texts))
    zones: dict[str, list[int]] = {}
    for index, text in enumerate(texts):
        text = " ".join(text.split())
        if clock := _CLOCK.search(text):
            seconds[index] = _seconds(clock, index)
            if clock["zone"]:
                zones.setdefault(clock["zone"], []).append(index)
            if not clock.start():
                raise TimeError.at(index, f"'{text}' has no date. {_FORM}")
        dates.append(text[: clock.start()] if clock else text)
    firsts = {date: index for index, date in reversed(list(enumerate(dates))) if date}
    days = _days(dict(sorted(firsts.items(), key=lambda item: item[1])), order, series)
    zone = zone_name(next(iter(zones), ""))
    for other, places in zones.items():
        try:
            seconds[places] += zone_shift(zone_name(other), zone)
        except InputError as error:
            raise TimeError.at(places[0], str(error)) from None
    whole = np.array([days.get(date, np.nan) for date in dates]) * 86400 + seconds
    values = np.round(np.nan_to_num(whole) * 1000).astype("datetime64[ms]").astype("datetime64[ns]")
    return Times(np.where(np.isnan(whole), np.datetime64("NaT", "ns"), values), zone)


def read_duration(value: Any) -> float | None:
    """The seconds in a spreadsheet's time of day or in text such as 0:15 (hours and minutes), else None."""
    if isinstance(value, np.timedelta64):
        return float(value / np.timedelta64(1, "s"))
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, datetime.time):
        return value.hour * 3600.0 + value.minute * 60 + value.second
    if isinstance(value, str) and (found := _DURATION.fullmatch(value.strip())):
        seconds = int(found[2]) * 3600.0 + int(found[3]) * 60 + int(found[4] or 0)
        return -seconds if found[1] in ("-", "−") else seconds
    return None


def zone_in(text: str) -> str:
    """The time zone that a heading or a title names, or ""."""
    found = _ZONE_IN_TEXT.search(text)
    return zone_name(found[1]) if found else ""


def read_zone(value: Any) -> str:
    """A zone as the user states it: an offset, or any name."""
    if not isinstance(value, str) or not value.strip():
        raise InputError(f'time_zone = {value!r:.60} is not a zone. Give one such as "UTC+3" or "MSK".')
    return zone_name(value.strip()) if re.fullmatch(f"(?i){_ZONE}|{_SHIFT}", value.strip()) else value.strip()


def zone_name(text: str) -> str:
    """One spelling for each way to write a zone: "+03:00" and "utc +3" are both UTC+3."""
    if re.match("(?i)local|местное", text):
        return "local time"
    name, sign, hours, minutes = _zone_parts(text)
    name = "UTC" if name in ("Z", "UT") or (sign and not name) else name
    if not (hours or minutes):
        return name
    return f"{name}{sign}{hours}" + (f":{minutes:02d}" if minutes else "")


def zone_shift(source: str, target: str) -> float:
    """The seconds to add to a time in the zone `source` to have it in the zone `target`."""
    if source == target:
        return 0.0
    offsets = []
    for zone in (target, source):
        name, sign, hours, minutes = _zone_parts(zone)
        if name not in _OFFSETS:
            raise InputError(
                f"a time in {source} cannot be brought to {target or 'a zone that is not stated'}. "
                "Give both zones as offsets, such as UTC+3."
            )
        shift = hours * 3600.0 + minutes * 60
        offsets.append(_OFFSETS[name] * 3600 + (-shift if sign == "-" else shift))
    return offsets[0] - offsets[1]


def _zone_parts(text: str) -> tuple[str, str, int, int]:
    found = re.fullmatch(r"(.*?) ?(?:([+-]) ?([0-9]{1,2}):?([0-9]{2})?)?", text.upper().replace("−", "-"))
    assert found
    return found[1], found[2] or "", int(found[3] or 0), int(found[4] or 0)


def _seconds(clock: re.Match[str], index: int) -> float:
    hour, minute = int(clock["hour"]), int(clock["minute"])
    second = float((clock["second"] or "0").replace(",", "."))
    if minute > 59 or second > 60 or hour > (12 if clock["half"] else 24) or (hour == 24 and minute + second):
        raise TimeError.at(index, f"'{clock[0].strip(', T')}' is not a time of day. {_FORM}")
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"][0] in "pP" else 0)
    return hour * 3600 + minute * 60 + second


def _bare_date(text: str) -> str:
    return _WEEKDAY.sub("", text).strip(" ,")


def _days(dates: dict[str, int], order: str, series: bool) -> dict[str, int]:
    """The days since 1970 of each of `dates`, which maps a text to its first place."""
    readings, errors = [], []
    for each in [order] if order else DATE_ORDERS:
        try:
            readings.append({date: _day(date, each, bool(order), index) for date, index in dates.items()})
        except TimeError as error:
            errors.append(error)
    if not readings:
        raise max(errors, key=lambda error: error.index)
    if len(readings) == 1 or readings[0] == readings[1]:
        return readings[0]
    consecutive = [each for each in readings if max(each.values()) - min(each.values()) < len(each)]
    if series and len(consecutive) == 1:
        return consecutive[0]
    date = next(date for date in dates if readings[0][date] != readings[1][date])
    raise AmbiguousDate.at(dates[date], f"'{date}' is ambiguous: the day may be first or second.")


def _day(text: str, order: str, stated: bool, index: int) -> int:
    date, parts = _bare_date(text), None
    if found := _YEAR_FIRST.fullmatch(date):
        parts = found[1], found[3], found[4]
    elif re.fullmatch(r"(19|20)[0-9]{6}", date):
        parts = date[:4], date[4:6], date[6:]
    elif found := _YEAR_LAST.fullmatch(date):
        day_first = order == "day first" or (found[2] == "." and not stated)
        parts = (found[4], found[3], found[1]) if day_first else (found[4], found[1], found[3])
    elif found := next(filter(None, (pattern.fullmatch(date) for pattern in _IN_WORDS)), None):
        parts = found["year"], str(_MONTHS.get(found["month"][:3].lower(), 0)), found["day"]
    try:
        year, month, day = map(int, parts or ())
        if year < 100:
            year += 2000 if year < 70 else 1900
        if not 1700 < year < 2250:  # as far as nanoseconds reach
            raise ValueError
        return datetime.date(year, month, day).toordinal() - _EPOCH
    except ValueError:
        raise TimeError.at(index, f"'{text[:60]}' is not a date. {_FORM}") from None
