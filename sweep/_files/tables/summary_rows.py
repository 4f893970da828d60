"""Rows that are not cases, although they hold numbers: totals, averages and a numbering of the columns."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from sweep._files.tables.cells import Row, blank, filled, label_text, numeric
from sweep._files.tables.headings import Match
from sweep._files.tables.table import Table
from sweep._values.times import has_clock, is_date

Floats = NDArray[np.float64]

_log = logging.getLogger("sweep")
_SUMS = r"(grand |sub-? ?)?totals?|sum|σ|∑|(под)?итог[ои]?|всего|сумма(рно)?"
_MEANS = r"average|avg|mean|median|средн(ее|яя|ий|ие|ем)?|ср|медиана"
_OTHER_STATISTICS = (  # which are not checked against the rows
    r"std?\.? ?dev|std|standard deviation|count|средневзвешенн\w+|ско|станд\S* отклонение|количество"
)
_STATISTICS: dict[str, Sequence[Callable[[Floats], float]]] = {
    _SUMS: (np.nansum,),
    _MEANS: (np.nanmean, np.nanmedian),
    r"max(imum)?|макс(имум|имальн\w+)?|наибольш\w+": (np.nanmax,),
    r"min(imum)?|мин(имум|имальн\w+)?|наименьш\w+": (np.nanmin,),
    _OTHER_STATISTICS: (),
}
_STEMS = (
    *("tot", "sum", "σ", "∑", "av", "me", "max", "min", "dev", "std", "count"),
    *("итог", "всего", "сум", "ср", "мед", "макс", "мин", "наи", "откл", "ско", "колич"),
)
_WORD = re.compile(rf"(?<!\w)(?:{'|'.join(_STATISTICS)})(?!\w)")
_NEVER_A_NAME = re.compile(
    r"((под)?итого?|всего|общий итог|grand total|sub-? ?total|в среднем|weighted (average|avg|mean))\b.*|"
    rf".* (итог|итого|всего):?|({_OTHER_STATISTICS})\.?:?"
)
_STATISTIC_ALONE = re.compile(
    rf"((fleet|group|overall|weighted|в) )?(?:{'|'.join(_STATISTICS)})\.?"
    r"( values?| знач.*| (of|for|по) .*)? ?:?"
)
_MOST_CHECKED = 1000  # rows: a table in which more have such a word uses it as a name


def numbering_row(table: Table, matches: Mapping[int, Match]) -> Row | None:
    """The cells of the table's first row if it numbers the columns 1, 2, 3 and so on."""
    rows = [(number, row) for number, row in enumerate(table.sample, table.header.end + 1) if filled(row)]
    if len(rows) < 2 or table.header.row is None:
        return None
    (number, row), (_, below) = rows[:2]
    texts = {column: label_text(cell) for column, cell in enumerate(row) if not blank(cell)}
    bare = [re.sub(r"(?i)^(гр|col)\.? ?|[().]", "", text) for text in texts.values()]
    letters = next((place for place, text in enumerate(bare) if text != "АБВГ"[place : place + 1]), 0)
    counted = bare[letters:]
    from_one = len(counted) > 1 and counted == [str(count) for count in range(1, len(counted) + 1)]
    if not (from_one or _counts_on(counted)):
        return None
    pairs = {
        column: (text, label_text(below[column])) for column, text in texts.items() if column < len(below)
    }
    # A number stands over a name, or over the first of the rows' own numbers, or cannot be the input's value.
    sure = any(
        text.isdigit() and under and (not numeric(under) or (from_one and under == text))
        for column, (text, under) in pairs.items()
        if column not in matches
    ) or any(
        text.isdigit() and not matches[column].input._range[0] <= int(text) <= matches[column].input._range[1]
        for column, text in texts.items()
        if column in matches and not matches[column].unit
    )
    if sure or (from_one and (bare != list(texts.values()) or (letters and len(counted) > 2))):
        _log.info("%s: row %d numbers the columns, and is left out.", table.name, number)
        return row
    if not from_one:
        return None
    sizes = [re.match(r"[0-9]*", under.replace(" ", ""))[0] for _, under in pairs.values()]  # type: ignore[index]
    if len(counted) > 2 and any(size and int(size[:20]) > 10 * len(counted) for size in sizes):
        fault = "the row may number the columns. Remove it, or if it is a case, move it down."
        table.faults.add(number, min(texts), fault)
    elif len(counted) > 3:
        _log.warning("%s: row %d is taken as a case, although it may number the columns.", table.name, number)
    return None


def _counts_on(texts: Sequence[str]) -> bool:
    """Whether `texts` may be a numbering that goes on from another page, or has lost a few of its columns."""
    if len(texts) < 4 or not all(re.fullmatch("[0-9][0-9]?", text) for text in texts):
        return False
    steps = np.diff(list(map(int, texts)))
    return bool(steps.min() == 1 and np.median(steps) == 1)


def summary_rows(
    table: Table, rows: NDArray[np.int64], values: Sequence[Floats], texts: Mapping[int, list[str]]
) -> list[int]:
    """The indices of the rows that sum up others. One that only may do so is a fault."""
    found: list[int] = []
    marked = sorted(_marked(texts).items())
    if len(marked) > _MOST_CHECKED:
        marked = [each for each in marked if _NEVER_A_NAME.fullmatch(each[1][1].lower())]
    cases = np.ones(len(rows), bool)
    start, group = 0, slice(0)  # the rows since the last summary
    for index, (column, text) in marked:
        words = text.lower()
        pattern = next(each for each in _STATISTICS if re.search(rf"(?<!\w)(?:{each})(?!\w)", words))
        if start < index:  # an average right under a total is of the same rows
            group = slice(start, index)
        groups = [group, slice(0, index)]
        if pattern == _SUMS:
            groups.append(slice(index + 1, None))
        # "Ocean Max" may be a sister of the largest ship above her.
        # So may "Max" beside a date mark a high water.
        beside = [cells[index] for each, cells in texts.items() if each != column]
        alone = not any(is_date(text) or has_clock(text) for text in beside)
        plain = pattern == _SUMS or (alone and _STATISTIC_ALONE.fullmatch(words))
        if _NEVER_A_NAME.fullmatch(words) or (plain and _adds_up(pattern, values, index, groups, cases)):
            found.append(index)
            cases[index], start = False, index + 1
        elif table.header.row and (words.endswith(":") or _is_last_total(words, index, len(rows))):
            fault = f"'{text[:60]}' looks like a row of totals. Remove the row, or give it another name."
            table.faults.add(int(rows[index]), column, fault)
        elif index == len(rows) - 1 > 1 and plain and pattern == _MEANS:
            _log.warning("%s: '%s' is taken as a case.", table.where(int(rows[index]), column), text)
    last = len(rows) - 1
    if last not in found and _unnamed_summary(values, texts, last, cases):
        found.append(last)
    elif last not in found and texts and _sums_all(values, last, cases):
        _log.warning(
            "%s: %s is taken as a case, although it holds the sums of the rows above.",
            *(table.name, table.row_name(int(rows[last]))),
        )
    if found:
        numbers = ", ".join(table.row_name(int(rows[index])) for index in found[:10])
        _log.warning("%s: left out, as totals or averages of other rows: %s.", table.name, numbers)
    return found


def _is_last_total(words: str, index: int, count: int) -> bool:
    named = re.fullmatch(rf"{_SUMS}|total (for|of) .*|.* totals?", words)
    return bool(named) and index == count - 1 > 1


def _marked(texts: Mapping[int, list[str]]) -> dict[int, tuple[int, str]]:
    """The column and the text of each row that has a word such as "total" in one of its first labels."""
    marked: dict[int, tuple[int, str]] = {}
    for column, cells in list(texts.items())[:3]:
        for index in _with_word(cells):
            marked.setdefault(index, (column, cells[index]))
    return marked


def _with_word(cells: list[str]) -> Iterator[int]:
    joined = "\n".join(cells).lower()
    if any(stem in joined for stem in _STEMS):
        named = {cell for cell in set(cells) if len(cell) < 80 and _WORD.search(cell.lower())}
        yield from (index for index, cell in enumerate(cells) if cell in named)


def _adds_up(
    pattern: str, values: Sequence[Floats], index: int, groups: Sequence[slice], cases: NDArray[np.bool_]
) -> bool:
    """Whether the row at `index` is the statistic that its word names, of one of the `groups` of rows."""
    own = [column for column in values if np.isfinite(column[index])]
    if not own:
        return pattern == _SUMS
    for group in groups:
        columns = [(column[index], column[group][cases[group]]) for column in own]
        if len(columns[0][1]) < (1 if pattern == _SUMS and len(own) > 1 else 2):
            continue
        for statistic in _STATISTICS[pattern]:
            agree = [_agrees(value, others, statistic) for value, others in columns]
            # A row of totals often has the mean of what cannot be added, such as a coefficient.
            if all(agree) or (
                pattern == _SUMS and any(a and v for a, (v, _) in zip(agree, columns, strict=True))
            ):
                return True
    return False


def _agrees(value: float, others: Floats, statistic: Callable[[Floats], float]) -> bool:
    """Whether `value` is the statistic of `others`, as far as a cell would show it."""
    if not np.isfinite(others).any():
        return False
    return bool(abs(value - statistic(others)) <= 0.006 * abs(value))


def _sums_all(values: Sequence[Floats], last: int, cases: NDArray[np.bool_]) -> bool:
    sums = [each[last] != 0 and _agrees(each[last], each[:last][cases[:last]], np.nansum) for each in values]
    return last > 1 and sum(sums) > 2


def _unnamed_summary(
    values: Sequence[Floats], texts: Mapping[int, list[str]], last: int, cases: NDArray[np.bool_]
) -> bool:
    """Whether the last row alone has no name, and holds the sums or the means of the others."""
    names = next(iter(texts.values()), None)
    if last < 2 or not names or any(cells[last] and not numeric(cells[last]) for cells in texts.values()):
        return False
    if names[last] or not all(names[:last]) or not any(np.isfinite(column[last]) for column in values):
        return False
    return any(_adds_up(pattern, values, last, [slice(0, last)], cases) for pattern in list(_STATISTICS)[:2])
