"""Giving each input its column and its unit, and naming what stays in doubt."""

from __future__ import annotations

import logging
from collections.abc import Collection
from dataclasses import replace

from sweep._errors import InputError, suggestion
from sweep._files.tables.cells import DASHES, column_letters, label_text, numeric, unknown
from sweep._files.tables.header import MissingColumn
from sweep._files.tables.headings import Match, Rank, Vocabulary, Words, chosen_match, same_heading
from sweep._files.tables.request import Request
from sweep._files.tables.table import Table
from sweep._files.tables.unit_words import fits, respell
from sweep._model.declare import REQUIRED, Input
from sweep._values.times import is_date
from sweep._values.units import convert
from sweep._wording import listed

_log = logging.getLogger("sweep")


class Assignment:
    """`matches` holds the input of each column that has one. `given` are those with values elsewhere."""

    def __init__(
        self, table: Table, vocabulary: Vocabulary, request: Request, given: Collection[str]
    ) -> None:
        self.table, self.vocabulary, self.request, self.given = table, vocabulary, request, given
        self.matches: dict[int, Match] = {}
        self.labels = {self._find(heading, "labels") for heading in request.labels}
        self._columns: dict[str, int] = {}
        self._doubted: set[str] = set()
        for name, heading in vocabulary.chosen.items():
            column = self._find(heading, "columns")
            if column in self.matches or column in self.labels:
                raise InputError(
                    f"{table.where(None, column)} is named twice in columns and labels. Keep one."
                )
            self._take(column, chosen_match(vocabulary.inputs[name], table.headings[column]))
        candidates = {
            column: [match for match in vocabulary.matches(heading) if self._suits(column, match)]
            for column, heading in enumerate(table.headings)
            if column not in self.matches and column not in self.labels
        }
        # A heading that names one input goes before one that two inputs share.
        named = [column for column, found in candidates.items() if found]
        for column in sorted(named, key=lambda each: self._turn(each, candidates[each])):
            self._choose(column, candidates[column])
        for column, found in candidates.items():
            if not found:
                self._check_near(column)
        self.matches = {column: self._with_unit(column) for column in sorted(self.matches)}
        self._tell()

    def _find(self, heading: str, key: str) -> int:
        """The column that the user means by a heading, or by a letter."""
        headings = self.table.headings
        found = [column for column, each in enumerate(headings) if each == heading]
        found = found or [column for column, each in enumerate(headings) if same_heading(heading, each)]
        found = found or [column for column in range(len(headings)) if column_letters(column) == heading]
        if len(found) == 1:
            return found[0]
        if found:
            letters = listed(map(column_letters, found), "or")
            raise InputError(
                f"{self.table.name}: several columns are '{heading}'. In {key}, write {letters}."
            )
        hint = suggestion(heading, filter(None, headings))
        raise MissingColumn(f"{self.table.name} has no column '{heading}', which {key} names. {hint}")

    def _suits(self, column: int, match: Match) -> bool:
        """False for a column of words under a heading such as T, which then means something else."""
        if match.rank == Rank.CHOSEN:
            return False  # `_find` has already picked the column
        worded = match.input.choices or match.input.boolean or isinstance(match.input, Words)
        if match.rank == Rank.OWN_NAME or worded or match.input.time_zone is not None:
            return True
        texts = self._sample(column)
        return not texts or any(numeric(text) and not is_date(text) for text in texts)

    def _sample(self, column: int) -> list[str]:
        """The texts of the column's first cells that say something."""
        texts = (label_text(row[column]) for row in self.table.sample if column < len(row))
        return [text for text in texts if text and text not in DASHES and not unknown(text)]

    def _turn(self, column: int, found: list[Match]) -> tuple[bool, bool, bool, Rank]:
        empty = found[0].rank != Rank.OWN_NAME and not self._sample(column)
        return empty, found[-1].rank == Rank.STAND_IN, len(found) > 1, found[0].rank

    def _take(self, column: int, match: Match) -> None:
        self.matches[column] = match
        self._columns[match.input.name] = column

    def _needs_column(self, wanted: Input) -> bool:
        return wanted.default is REQUIRED and wanted.name not in self.given

    def _choose(self, column: int, found: list[Match]) -> None:
        heading = self.table.headings[column]
        free = [match for match in found if match.input.name not in self._columns]
        twice = found[0].rank == Rank.OWN_NAME and found[0] not in free and self._same_rank(found[0])
        if twice or not free:
            self._second_column(column, found[0])
            return
        open_to_it = [match for match in free if match.input.name not in self.given]
        if not open_to_it:
            self._given_twice(column, free[0])
            return
        needed = [match for match in open_to_it if self._needs_column(match.input)]
        match = (needed or open_to_it)[0]
        others = [each.input for each in free if each is not match and each.rank != Rank.STAND_IN]
        # The heading is one input's own name, and the table lacks another that goes by it too.
        own_name_passed = open_to_it[0].rank == Rank.OWN_NAME and match is not open_to_it[0]
        tied = len(needed) > 1 or (not needed and len(open_to_it) > 1 and open_to_it[1].rank == match.rank)
        if own_name_passed or tied:
            self._fault(column, self._doubt(heading, [match.input, *others]))
            self._doubted |= {each.input.name for each in free}
            return
        self._take(column, match)
        if others and not needed and not match.caution:
            doubt = self._doubt(heading, [*others, match.input])
            _log.warning(
                "%s is taken as '%s', but %s", self.table.where(None, column), match.input.name, doubt
            )

    def _same_rank(self, match: Match) -> bool:
        return self.matches[self._columns[match.input.name]].rank == match.rank

    def _doubt(self, heading: str, inputs: list[Input]) -> str:
        meanings = [
            f"'{each.name}' ({each.description})" if each.description else f"'{each.name}'" for each in inputs
        ]
        lines = "\n    or ".join(self.request.line(columns={each.name: heading}) for each in inputs)
        return f"this may be {listed(meanings, 'or')}. Say which:\n    {lines}"

    def _second_column(self, column: int, match: Match) -> None:
        name, header = match.input.name, self.table.header
        first = self._columns[name]
        if self.matches[first].rank == Rank.CHOSEN:
            return
        if not self._same_rank(match) or (match.rank != Rank.OWN_NAME and not self._sample(column)):
            _log.warning(
                "%s is not used: '%s' is taken from the column '%s'.",
                *(self.table.where(None, column), name, self.table.headings[first]),
            )
            return
        headings = self.table.headings
        distinct = headings[first] != headings[column]
        line = "\n    or ".join(
            self.request.line(columns={name: headings[each] if distinct else column_letters(each)})
            for each in (column, first)
        )
        if column in header.parts and first in header.parts:
            fault = (
                f"the header has two rows, and this heading spans the columns '{header.parts[first]}' and "
                f"'{header.parts[column]}'. '{name}' takes one column. "
                "Keep one of them, or choose it by its letter"
            )
        else:
            fault = f"'{name}' already has the column '{headings[first]}'. Remove one, or choose"
        self._fault(column, f"{fault}:\n    {line}")

    def _given_twice(self, column: int, match: Match) -> None:
        name, heading = match.input.name, self.table.headings[column]
        if match.rank >= Rank.SYMBOL:
            _log.warning(
                "%s is not used: '%s' is given among the inputs.", self.table.where(None, column), name
            )
            return
        self._fault(
            column,
            f"'{name}' is both an input and a column of the {self.request.name}. Remove one of the two, or "
            f"keep the column as a label:\n    {self.request.line(labels=[heading])}",
        )

    def _check_near(self, column: int) -> None:
        heading = self.table.headings[column]
        near = [name for name in self.vocabulary.near(heading) if name != "name"]
        if not near:
            return
        wanted = self.vocabulary.inputs[near[0]]
        settled = wanted.name in self._columns or wanted.name in self.given or wanted.name in self._doubted
        if settled or not self._suits(column, Match(wanted, Rank.OTHER_NAME)):
            _log.warning(
                "%s is like '%s' but is not used as an input.", self.table.where(None, column), wanted.name
            )
            return
        self._fault(
            column,
            f"this is not an input. Did you mean '{wanted.name}'? Then write\n"
            f"    {self.request.line(columns={wanted.name: heading})}\n"
            f"    or, to keep the column as a label, {self.request.line(labels=[heading])}",
        )

    def _with_unit(self, column: int) -> Match:
        """The column's match with the unit that stands above or below its heading, if one does."""
        match = self.matches[column]
        if match.input.choices or match.input.boolean:
            return replace(match, unit="")
        if self.request.one_column and "units" in self.request.given:
            return replace(match, unit=self.request.given["units"])
        for note in self.table.header.units:
            if column not in note.columns:
                continue
            unit = respell(note.unit, match.input, self.table.headings[column] + note.text)
            if not unit or not (note.alone or fits(unit, match.input)):
                continue
            if match.unit and not _same_unit(match.unit, unit):
                fault = f"'{note.text[:60]}' is not the heading's unit, {match.unit}. Keep one of the two."
                self.table.faults.add(note.row, column, fault)
            else:
                match = replace(match, unit=unit)
        return match

    def _tell(self) -> None:
        """List the columns that were not taken by an input's own name."""
        taken = [
            f"'{self.table.headings[column]}' as {match.input.name}"
            for column, match in self.matches.items()
            if match.rank > Rank.OWN_NAME
        ]
        if taken:
            _log.info("%s: taking %s.", self.table.name, listed(taken))
        for column, match in self.matches.items():
            if match.caution:
                heading = self.table.headings[column]
                self.table.caution(f"'{heading}' stands in for '{match.input.name}'. {match.caution}")

    def _fault(self, column: int, fault: str) -> None:
        self.table.faults.add(self.table.header.row, column, fault)


def _same_unit(first: str, second: str) -> bool:
    try:
        return convert(1.0, first, second) == 1
    except InputError:
        return False
