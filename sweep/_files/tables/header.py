"""Finding a table's header, which may have several rows: groups, names, units and a numbering."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from sweep._errors import InputError, suggestion
from sweep._files.tables.cells import DASHES, Merged, Row, blank, filled, label_text, numeric, tidy
from sweep._files.tables.headings import Rank, Vocabulary, Words
from sweep._files.tables.unit_words import fits, is_unit, respell, unit_in, units_mentioned

MAX_COLUMNS = 1000
HEADER_WITHIN = 100  # rows from the top

_MOST_ROWS_BELOW = 3
_ALL_COLUMNS = range(MAX_COLUMNS)


class MissingColumn(InputError):
    """The table has no column with the heading that the user gave."""


@dataclass(frozen=True)
class UnitNote:
    """A unit that stands outside the headings, in the cell at `row` and `column`."""

    unit: str
    row: int
    column: int
    text: str
    columns: range = range(0)  # that it is the unit of
    perhaps: range = range(0)  # that it may be meant for too
    alone: bool = False  # it can be nothing but its column's unit, so it must fit
    place: str = ""  # in words, if it is in no cell


@dataclass
class Header:
    headings: list[str]
    row: int | None = None  # from 1
    rows: list[Row] = field(default_factory=list)  # its own, which may be repeated further down
    units: list[UnitNote] = field(default_factory=list)
    parts: dict[int, str] = field(default_factory=dict)  # the lower headings of columns that share one
    titles: list[str] = field(default_factory=list)  # the rows above it, each as one text
    end: int = 0  # the index of the first row below it


def find_header(top: Sequence[Row], vocabulary: Vocabulary) -> tuple[int, int]:
    """The score and the index of the header among a table's `top` rows.

    It is the row that names the most inputs, unless an earlier one that names some has numbers under it.
    """
    scores = [vocabulary.score(row[:MAX_COLUMNS]) for row in top]
    if not any(scores):
        return 0, 0
    tied = [index for index, score in enumerate(scores) if score == max(scores)]
    best = max(tied, key=lambda index: (not any(map(numeric, top[index])), filled(top[index])))
    for index in range(best):
        if scores[index] > 1 and filled(top[index]) > 1:
            below = next(row for row in top[index + 1 :] if filled(row))
            if any(vocabulary.matches(a) and numeric(b) for a, b in zip(top[index], below, strict=False)):
                return scores[best], index
    return scores[best], best


def read_header(name: str, top: Sequence[Row], vocabulary: Vocabulary, delimiter: str) -> Header:
    score, index = find_header(top, vocabulary)
    _refuse_transposed(name, top, index if score else None, vocabulary)
    if not score:
        raise _no_header(name, top, vocabulary)
    headings = [tidy(cell) for cell in top[index]]
    if delimiter == ",":
        headings = rejoin_units(headings, vocabulary)
    header = Header(headings, index + 1, [top[index]], end=index + 1)
    header.titles = [" ".join(map(tidy, row)) for row in top[:index]]
    below = [place for place in range(index + 1, len(top)) if filled(top[place])][:_MOST_ROWS_BELOW]
    for place in below:
        if not _belongs_to_header(header.headings, top[place], vocabulary):
            break
        _add_row_below(header, top[place], place + 1, vocabulary)
    for place in reversed(range(index)):
        if place >= index - 2 and filled(top[place + 1]) and not _is_title(top[place], header):
            _add_row_above(header, top[place], place + 1, vocabulary)
        else:
            header.units += remarked_units(top[place], place + 1)
    while not header.headings[-1]:
        header.headings.pop()
    if (width := len(header.headings)) > MAX_COLUMNS:
        raise InputError(f"{name} has {width} columns, over the limit of {MAX_COLUMNS}. Remove some.")
    return header


def remarked_units(row: Row, number: int) -> list[UnitNote]:
    """The units in a title or a footnote. Which columns they are meant for cannot be told."""
    return [
        UnitNote(unit, number, column, tidy(cell), perhaps=_ALL_COLUMNS)
        for column, cell in enumerate(row)
        if isinstance(cell, str) and not isinstance(cell, Merged)
        for unit in units_mentioned(tidy(cell))
    ]


def units_outside(text: str, place: str, columns: range = _ALL_COLUMNS) -> list[UnitNote]:
    """The units in a text that no cell holds, such as the name of the sheet."""
    return [UnitNote(unit, 0, 0, text, perhaps=columns, place=place) for unit in units_mentioned(text)]


def rejoin_units(headings: Sequence[str], vocabulary: Vocabulary) -> list[str]:
    """Put together again a heading such as `draft, m` that was split at its comma for want of quotes."""
    joined: list[str] = []
    for heading in headings:
        both = f"{joined[-1]}, {heading.strip()}" if joined else ""
        bare = [match for match in vocabulary.matches(joined[-1]) if not match.unit] if joined else []
        unit = any(fits(respell(heading, match.input, both), match.input) for match in bare)
        if unit and not vocabulary.matches(heading):
            joined[-1] = both
        else:
            joined.append(heading)
    return joined


def _bare(cell: object) -> str:
    """A cell's text without the brackets round a unit."""
    text = tidy(cell)
    return text[1:-1].strip() if re.fullmatch(r"\([^()]*\)|\[.*\]", text) else text


def _belongs_to_header(headings: Sequence[str], row: Row, vocabulary: Vocabulary) -> bool:
    """Whether `row` holds units, symbols or lower headings, and no values."""
    found = False
    for column, (heading, cell) in enumerate(zip(headings, row, strict=False)):
        inputs = [match.input for match in vocabulary.matches(heading)]
        inputs = [each for each in inputs if not (each.choices or each.boolean or isinstance(each, Words))]
        text = _bare(cell)
        if not inputs or not text or text in DASHES or text == inputs[0].units == "1":
            continue
        if any(fits(respell(text, each, heading + text), each) for each in inputs):
            found = True
        elif numeric(cell):
            return False
        elif vocabulary.matches(text) or vocabulary.matches(f"{heading} {text}"):
            found = True
        elif column + 1 < len(row) and not blank(row[column + 1]) and not numeric(row[column + 1]):
            found = found or column + 1 == len(headings) or headings[column + 1] in ("", heading)
    return found or (sum(bool(vocabulary.matches(cell)) for cell in row) > 1 and not any(map(numeric, row)))


def _add_row_below(header: Header, row: Row, number: int, vocabulary: Vocabulary) -> None:
    headings = header.headings
    headings += [""] * (len(row) - len(headings))
    upper = list(headings)
    for column, cell in enumerate(row):
        text = _bare(cell)
        if not text or text in DASHES or text == upper[column]:
            continue
        # A heading over several columns is merged, or stands in the first of them.
        if not upper[column] and column and not blank(row[column - 1]) and not vocabulary.matches(text):
            upper[column] = headings[column] = upper[column - 1]
        neighbours = [*upper[max(column - 1, 0) : column], *upper[column + 1 : column + 2]]
        next_is_part = column + 1 < len(row) and not upper[column + 1] and not blank(row[column + 1])
        named = _join_names(header, column, text, vocabulary)
        if named or (not is_unit(text) and (upper[column] in neighbours or next_is_part)):
            if not named:
                header.parts[column] = text
            elif unit := unit_in(upper[column])[1]:
                header.units.append(UnitNote(unit, header.row or 0, column, upper[column], _one(column)))
            if unit := unit_in(text)[1]:
                header.units.append(UnitNote(unit, number, column, text, _one(column)))
        else:
            alone = not isinstance(cell, Merged)
            header.units.append(
                UnitNote(text, number, column, text, _one(column), _empty_after(row, column), alone)
            )
    header.rows.append(row)
    header.end = number


def _is_title(row: Row, header: Header) -> bool:
    """Whether `row` is one text that is neither a unit nor merged over just some of the columns."""
    columns = [column for column, cell in enumerate(row) if not blank(cell)]
    if filled(row) != 1:
        return not columns
    named = sum(map(bool, header.headings))
    return not (is_unit(_bare(row[columns[0]])) or 1 < len(columns) < named)


def _add_row_above(header: Header, row: Row, number: int, vocabulary: Vocabulary) -> None:
    if any(map(numeric, row)):  # such as a date or a project's number
        header.units += remarked_units(row, number)
        return
    header.headings += [""] * (len(row) - len(header.headings))
    for column, cell in enumerate(row):
        text = _bare(cell)
        if not text or text == header.headings[column]:
            continue
        merged = isinstance(cell, Merged) or any(
            isinstance(each, Merged) for each in row[column + 1 : column + 2]
        )
        lower = unit_in(header.headings[column])[1]
        if lower:
            header.units.append(
                UnitNote(lower, header.row or 0, column, header.headings[column], _one(column))
            )
        named = _join_names(header, column, text, vocabulary)
        alone = is_unit(text) and not named
        if unit := text if alone else unit_in(text)[1]:
            perhaps = range(0) if merged or named else _empty_after(row, column)
            header.units.append(
                UnitNote(unit, number, column, text, _one(column), perhaps, alone and not merged)
            )
        elif not named:
            header.units += remarked_units([""] * column + [cell], number)
    header.rows.append(row)


def _join_names(header: Header, column: int, text: str, vocabulary: Vocabulary) -> bool:
    """Let `text`, from another row, complete a column's heading. Return whether it is part of the name."""

    def named(words: str) -> set[str]:
        return {match.input.name for match in vocabulary.matches(words)}

    heading = header.headings[column]
    own, other = named(heading), named(text)
    if is_unit(text) and not own & other:
        return False
    (name, unit), (other_name, _) = unit_in(heading), unit_in(text)
    for joined in (f"{other_name} {name}", f"{name} {other_name}"):
        if heading and named(joined) and not (own and own <= named(joined)):
            header.headings[column] = f"{joined} [{unit}]".strip() if unit else joined.strip()
            return True
    if not heading or (other and not own and not vocabulary.is_label(heading)):
        header.headings[column] = text
        return True
    return bool(own & other)


def _one(column: int) -> range:
    return range(column, column + 1)


def _empty_after(row: Row, column: int) -> range:
    """The columns of the empty cells that follow one. Saving as CSV leaves a merged cell like this."""
    stop = next((place for place in range(column + 1, len(row)) if not blank(row[place])), MAX_COLUMNS)
    return range(column + 1, stop)


def _refuse_transposed(name: str, top: Sequence[Row], index: int | None, vocabulary: Vocabulary) -> None:
    """Refuse a table whose inputs are named down a column, each with its values to the right."""
    header = [] if index is None else top[index]
    names = [match for cell in header for match in vocabulary.matches(cell)[:1] if match.rank != Rank.SYMBOL]
    if vocabulary.score(header) > 4 or len(names) > 1 or (names and not any(map(numeric, header))):
        return
    for column in range(3):
        named = [row[column] for row in top if len(row) > column + 1 and vocabulary.matches(row[column])]
        if vocabulary.score(named) > 2:
            raise InputError(
                f"{name}: the table is transposed: '{label_text(named[0])}' and "
                f"'{label_text(named[1])}' name "
                "its rows, not its columns. Give it a column for each input and a row for each case. "
                "A spreadsheet does that with Paste Special, Transpose."
            )


def _no_header(name: str, top: Sequence[Row], vocabulary: Vocabulary) -> InputError:
    if not any(map(filled, top)):
        return InputError(f"{name} is empty. It needs a header, and rows of values below it.")
    if vocabulary.chosen:
        heading = next(iter(vocabulary.chosen.values()))
        widest = max(top, key=lambda row: filled(row) - sum(map(numeric, row)))
        hint = suggestion(heading, filter(None, map(tidy, widest[:50])))
        return MissingColumn(f"{name} has no column '{heading}'. {hint}")
    for number, row in enumerate(top[:10], 1):
        for cell in row[:50]:
            if filled(row) > 1 and isinstance(cell, str) and (near := vocabulary.near(cell)):
                quoted = json.dumps(tidy(cell), ensure_ascii=False)
                return InputError(
                    f"{name}, row {number}: '{tidy(cell)[:60]}' is not an input. Did you mean '{near[0]}'? "
                    f"Then give the table as {{ file = …, columns = {{ {near[0]} = {quoted} }} }}."
                )
    return InputError(
        f"{name}: none of the first {HEADER_WITHIN} rows names an input. Add a header, with commas, "
        f"semicolons or tabs between the columns, that uses some of: {', '.join(vocabulary.inputs)}."
    )
