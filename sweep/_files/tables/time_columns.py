"""A table's times, which may stand in one column, in two, or in one each for year, month, day and hour."""

from __future__ import annotations

import logging
import re
from dataclasses import dataclass

from sweep._errors import InputError
from sweep._files.tables.contents import Contents
from sweep._files.tables.labels import Label
from sweep._files.tables.unit_words import endings
from sweep._values.times import (
    DATE_ORDERS,
    AmbiguousDate,
    TimeError,
    has_clock,
    is_date,
    read_duration,
    read_times,
    read_zone,
    zone_in,
    zone_shift,
)

_PARTS = {
    "year": "year|yr|yyyy|yy|год",
    "month": "month|mon|mo|месяц",
    "day": "day|dd|dy|день|число",
    "hour": "hour|hr|hh|час|часы|срок",
    "minute": "minute|min|mn|минута|минуты|мин",
    "date": "date|дата",
    "clock": "time|hhmm|время",
    "zone": "time ?zone|tz|zone|часовой пояс|пояс",
}
_ABOUT_TIME = re.compile(r"(?i)time|zone|врем|пояс")


@dataclass(frozen=True)
class TimeColumns:
    contents: Contents
    columns: list[int]
    texts: list[str]  # each row's date and time of day

    @property
    def column(self) -> int:
        return min(self.columns)

    def read(self) -> Label:
        """The times in the table's own zone, with that zone if the table or the user states it."""
        request, table = self.contents.request, self.contents.table
        try:
            if "" in self.texts:
                raise TimeError.at(
                    self.texts.index(""), "the row has no time. Fill it in, or remove the row."
                )
            times = read_times(self.texts, request.dates, series=True)
        except TimeError as error:
            remedy = ""
            if isinstance(error, AmbiguousDate):
                remedy = " Say which:\n    " + "\n    or ".join(
                    request.line(dates=each) for each in DATE_ORDERS
                )
            self.contents.fault(error.index, self.columns[0], f"{error}{remedy}")
            table.refuse_faults()
            raise
        own = times.zone or self._zone_in_header()
        stated = read_zone(request.given["time_zone"]) if "time_zone" in request.given else ""
        if own and stated and own != stated and _differ(own, stated):
            raise InputError(f"{table.name} is in {own}, and time_zone says {stated}. Leave time_zone out.")
        zone = stated or own
        named = " and ".join(f"'{table.headings[column]}'" for column in self.columns)
        logging.getLogger("sweep").info(
            "%s: times from %s, in %s.", table.name, named, zone or "a zone that it does not state"
        )
        return Label(times.values, {"time_zone": zone} if zone else {})

    def _zone_in_header(self) -> str:
        header = self.contents.table.header
        texts = [str(row[column]) for row in header.rows for column in self.columns if column < len(row)]
        texts += [header.headings[column] for column in self.columns]
        # A title's own time, such as that of the download, says nothing of the table's.
        texts += [
            text
            for text in header.titles
            if _ABOUT_TIME.search(text) and not re.search(r"\d:\d\d:| \d+:\d\d", text)
        ]
        return next(filter(None, map(zone_in, texts)), "")


def _differ(first: str, second: str) -> bool:
    try:
        return zone_shift(first, second) != 0
    except InputError:  # such as "local time", which the user has made exact
        return False


def find_times(contents: Contents) -> TimeColumns | None:
    texts, headings = contents.texts, contents.table.headings
    firsts = {column: next(filter(None, each), "") for column, each in texts.items()}
    parts: dict[str, int] = {}
    for column in texts:
        names = [headings[column], *(name for name, _, _ in endings(headings[column]))]
        for part, pattern in _PARTS.items():
            if any(re.fullmatch(pattern, name.strip("# "), re.IGNORECASE) for name in names):
                parts.setdefault(part, column)
    columns = [column for column, first in firsts.items() if is_date(first)][:1]
    if not columns and "date" in parts and re.fullmatch("[0-9]{8}", firsts[parts["date"]]):
        columns = [parts["date"]]
    if columns:
        dates = texts[columns[0]]
    elif {"year", "month", "day"} <= parts.keys():
        columns = [parts["year"], parts["month"], parts["day"]]
        dates = list(map("-".join, zip(*(texts[column] for column in columns), strict=True)))
    else:
        return None
    if not any(map(has_clock, dates[:100])) and (found := _clocks(contents, firsts, parts)):
        columns += found[0]
        joined, date = [], ""
        for own, clock in zip(dates, found[1], strict=True):
            date = own or date  # A printed table gives each date once.
            joined.append(f"{date} {clock}" if clock else "")
        dates = joined
    if "zone" in parts:
        dates = [
            f"{date} {zone}" if has_clock(date) else date
            for date, zone in zip(dates, texts[parts["zone"]], strict=True)
        ]
    return TimeColumns(contents, columns, dates)


def _clocks(
    contents: Contents, firsts: dict[int, str], parts: dict[str, int]
) -> tuple[list[int], list[str]] | None:
    """The columns that hold the time of day, and each row's."""
    texts = contents.texts
    for column, first in firsts.items():
        if has_clock(first) and (not is_date(first) or first.startswith(("1899", "1900"))):
            return [column], list(map(_clock, contents.cells[column], texts[column]))
    if "hour" in parts:
        minutes = texts[parts["minute"]] if "minute" in parts else ["0"] * len(contents.rows)
        clocks = [f"{hour}:{minute:0>2}" for hour, minute in zip(texts[parts["hour"]], minutes, strict=True)]
        return [parts[part] for part in ("hour", "minute") if part in parts], clocks
    if "clock" in parts and not is_date(firsts[parts["clock"]]):  # as 0630, 06.30 or 06-30
        own = texts[parts["clock"]]
        if any(len(text) > 2 for text in own):
            own = [f"{text:0>4}" if text.isdigit() else text for text in own]
        return [parts["clock"]], [re.sub(r"^([0-9]{1,2})[-.h]?([0-9]{2})$", r"\1:\2", text) for text in own]
    return None


def _clock(cell: object, text: str) -> str:
    """A time of day as text. A workbook keeps 24:00 as a duration, or as the first day of its calendar."""
    if text == "1900-01-01" or (not isinstance(cell, str) and read_duration(cell) == 86400):
        return "24:00"
    return text
