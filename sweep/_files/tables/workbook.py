"""The table in an XLSX workbook, as the spreadsheet shows it."""

from __future__ import annotations

import io
import itertools
import logging
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from sweep._errors import InputError, suggestion
from sweep._files.tables import table as tables
from sweep._files.tables.cells import Merged, Row, Unreadable
from sweep._files.tables.header import HEADER_WITHIN, MAX_COLUMNS, UnitNote, find_header
from sweep._files.tables.headings import Vocabulary
from sweep._files.tables.number_formats import formatted, formatted_text
from sweep._files.tables.sheet_notes import units_around
from sweep._files.tables.table import Table

MAX_UNPACKED = 2**30

# openpyxl's streaming reader gives both of these as empty cells, which would then take defaults.
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_UNCALCULATED = re.compile(rb"<f\b[^>]*(?:/>|>[^<]*</f>)\s*(?:<v ?/>|<v></v>)?\s*</c>")
_NO_VALUE = Unreadable("a formula that has never been calculated. Open the workbook and save it again.")


def open_workbook(data: bytes, name: str, sheet: str, vocabulary: Vocabulary) -> Table:
    place, notes, rows = sheet_rows(data, name, sheet, vocabulary)
    table = tables.from_rows(place, list(itertools.islice(rows, HEADER_WITHIN)), rows, vocabulary)
    table.header.units += notes
    return table


def sheet_rows(
    data: bytes, name: str, sheet: str, vocabulary: Vocabulary
) -> tuple[str, list[UnitNote], Iterator[Row]]:
    """Of `sheet`, or else of the visible one that names the most inputs: its place, outer units and rows."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
            raise InputError(f"{name} unpacks to over the limit of {MAX_UNPACKED >> 30} GiB. Save it as CSV.")
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise _damaged(name, error) from None
    sheets = [each for each in book.worksheets if each.sheet_state == "visible"]
    if sheet:
        sheets = [each for each in book.worksheets if each.title.casefold() == sheet.casefold()]
    if not sheets:
        raise InputError(f"{name} has no sheet '{sheet}'. {suggestion(sheet, book.sheetnames)}")

    def score(each: Any) -> int:
        top = list(itertools.islice(_rows(each, name), HEADER_WITHIN))
        return find_header(top, vocabulary)[0]

    chosen = sheets[0]
    if len(sheets) > 1:
        scores = {each: score(each) for each in sheets}
        chosen, *rivals = (each for each in sheets if scores[each] == max(scores.values()))
        if rivals and scores[chosen]:
            raise InputError(
                f"{name}: the sheets '{chosen.title}' and '{rivals[0].title}' both name inputs. "
                f"Choose one, as in {name}#{chosen.title}."
            )
        logging.getLogger("sweep").info("%s: reading the sheet '%s'.", name, chosen.title)
    place = f"{name}, sheet '{chosen.title}'"
    try:
        xml = archive.read(chosen._worksheet_path)
        notes = units_around(archive, chosen._worksheet_path, xml, chosen.title)
    except Exception as error:
        raise _damaged(name, error) from None
    return place, notes, _as_shown(_rows(chosen, name), xml, name)


def _rows(sheet: Any, name: str) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly
    try:
        for cells in sheet.iter_rows():
            row = [_value(cell) for cell in cells]
            while row and row[-1] == "":
                row.pop()
            yield row
    except Exception as error:
        raise _damaged(name, error) from None


def _value(cell: Any) -> Any:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "n" and cell.has_style:
        return formatted(value, cell.number_format)
    if cell.data_type == "s" and cell.has_style:
        return formatted_text(value, cell.number_format)
    return value


def _as_shown(rows: Iterator[Row], xml: bytes, name: str) -> Iterator[Row]:
    """`rows` with the values of merged cells repeated, and formulas without a value marked."""
    merged: dict[int, list[tuple[int, int, int]]] = {}
    uncalculated: dict[int, list[int]] = {}
    try:
        for match in _MERGED.finditer(xml):
            left, top, right, bottom = range_boundaries(match[1].decode())
            merged.setdefault(top, []).append((left - 1, min(right, MAX_COLUMNS), bottom))
        for match in _UNCALCULATED.finditer(xml):
            tag = xml[xml.rfind(b"<c", 0, match.start()) : match.start()]
            if b't="str"' not in tag and (place := re.search(rb'\br="(\w+)"', tag)):
                number, column = coordinate_to_tuple(place[1].decode())
                uncalculated.setdefault(number, []).append(column - 1)
        del xml
    except Exception as error:
        raise _damaged(name, error) from None

    def put(row: Row, column: int, value: object) -> None:
        row += [""] * (column + 1 - len(row))
        row[column] = value

    spans: list[tuple[range, int, object]] = []
    for number, row in enumerate(rows, 1):
        for column in uncalculated.get(number, ()):
            put(row, column, _NO_VALUE)
        for left, right, bottom in merged.get(number, ()):
            if left < len(row) and row[left] != "":
                spans.append((range(left, right), bottom, row[left]))
        for columns, _, value in spans:
            for column in columns:
                copy = isinstance(value, str) and column > columns.start
                put(row, column, Merged(value) if copy else value)
        spans = [span for span in spans if span[1] > number]
        yield row


def _damaged(name: str, error: Exception) -> InputError:
    return InputError(
        f"{name} is not an XLSX workbook, or is damaged ({str(error)[:100]}). Save it again as .xlsx or CSV."
    )
