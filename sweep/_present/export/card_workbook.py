"""The sheets of a card as a workbook to print: each has a title, its key and the fixed inputs on one page."""

from __future__ import annotations

import logging
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from sweep._errors import InputError
from sweep._model.changes import model_change
from sweep._present.charts.layout import stated
from sweep._present.export.card import Sheet
from sweep._present.export.tables import axis_values, label
from sweep._present.export.workbook import cells as excel_cells
from sweep._present.summary import title_block
from sweep._present.tables import inputs
from sweep._result.scanning import gather
from sweep._wording import aligned, capital, clipped, sentence, spaced

_FILLS = {
    shade: PatternFill("solid", fgColor=colour)
    for shade, colour in {
        "safe": "CFE8D5",
        "limited": "FFF3D1",
        "unsafe": "E9A9A2",
        "heading": "E3E7EB",
    }.items()
}
_LINE = Side("thin", color="8A949E")
_BOX = Border(_LINE, _LINE, _LINE, _LINE)
_CENTRED = Alignment("center", "center", wrap_text=True)
_WRAPPED = Alignment("left", "top", wrap_text=True)
_FACE = "Calibri"
_BOLD, _SMALL = Font(_FACE, bold=True, size=11), Font(_FACE, size=9)
_NARROWEST = 84  # characters across a sheet, so that its title and notes have room
_LEGIBLE = (110, 220)  # rows, and characters across, that can be read on one page
_EXCEL_COLUMNS = 16_384


def write_card(sheets: Sequence[Sheet], path: Path) -> None:
    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    several = len({sheet.lookup.name for sheet in sheets}) > 1
    pages = [_Page(book.create_sheet(_name(sheet, several, book.sheetnames)), sheet) for sheet in sheets]
    legible = [page.fill() for page in pages]
    if not all(legible):
        logging.getLogger("sweep").warning(
            "The matrix is too large to read on one printed page. Keep fewer values with --select (select=)."
        )
    book.save(path)


def _held(sheet: Sheet) -> list[str]:
    return [axis.texts(sheet.picks[axis.dim])[0] for axis in sheet.further]


def _name(sheet: Sheet, with_output: bool, taken: Sequence[str]) -> str:
    """A name that Excel allows for a sheet, and that no other has."""
    parts = [spaced(sheet.lookup.name)] if with_output or not sheet.further else []
    for axis, text in zip(sheet.further, _held(sheet), strict=True):
        parts.append(
            text if axis.worded or len(sheet.further) > 1 else f"{spaced(axis.quantity.name)} {text}"
        )
    name = clipped(re.sub(r"[\\/?*:\[\]']", " ", label(", ".join(parts))), 31) or "Card"
    if name.lower() in ("history", *map(str.lower, taken)):
        name = f"{name[:25]} ({len(taken) + 1})"
    return name


class _Page:
    """Fills one worksheet from the top down."""

    def __init__(self, worksheet: Any, sheet: Sheet) -> None:
        self.worksheet, self.sheet, self.result = worksheet, sheet, sheet.lookup.result
        self.row = 1

    def fill(self) -> bool:
        """Returns whether the page is large enough to read when it is printed."""
        sheet, result, cells = self.sheet, self.result, self.sheet.cells()
        self._size_columns(cells.values)
        self._line(
            clipped(result.title, 300) or capital(sheet.lookup.subject), Font(_FACE, bold=True, size=16)
        )
        self._line(
            " ".join([f"{sheet.lookup.heading}.", *stated(result, sheet.further, _held(sheet))]),
            Font(_FACE, bold=True, size=12),
        )
        self._line("    ".join(f"{key}: {text}" for key, text in title_block(result)), _SMALL)
        if warning := model_change(result.data.attrs):
            self._line(warning, Font(_FACE, bold=True, size=11, color="B3261E"))
        self.row += 1
        self._matrix(cells.values, cells.shades)
        self.row += 1
        for word, shade, meaning in sheet.lookup.key(cells.reasons):
            self._box(1, word, shade, _SMALL)
            self._line(f" {meaning}", _SMALL, start=2)
        self.row += 1
        for note in [
            *result.reader.remarks(sheet.lookup.name),
            *self._cautions(),
            clipped(result.description, 1500),
        ]:
            if note:
                self._line(note, _SMALL)
        if fixed := inputs.fixed(result, list(sheet.picks)):
            self._line("Fixed inputs", Font(_FACE, bold=True, size=9))
        for name, text in fixed:
            self._put(1, name, _SMALL, _WRAPPED)
            self._line(f" {text}", _SMALL, start=2)
        return self._fit_page()

    def _size_columns(self, values: Any) -> None:
        sheet = self.sheet
        if values.shape[1] >= _EXCEL_COLUMNS:
            raise InputError(
                f"A sheet holds {_EXCEL_COLUMNS:,} columns. Swap rows and columns, or select fewer."
            )
        labels = sheet.rows.cells(sheet.picks[sheet.rows.dim])
        words = [each for each in values.ravel() if isinstance(each, str)]
        words += (
            sheet.columns.cells(sheet.picks[sheet.columns.dim]) if sheet.columns else [sheet.lookup.heading]
        )
        first = min(max(18, *(len(each) + 2 for each in labels)), 40)
        width = max(7, (_NARROWEST - first) / values.shape[1], min(max(map(len, words)) + 1, 18))
        self.widths = [first, *[width] * values.shape[1]]
        for column, each in enumerate(self.widths, 1):
            self.worksheet.column_dimensions[get_column_letter(column)].width = each

    def _matrix(self, values: Any, shades: Any) -> None:
        sheet = self.sheet
        self._box(1, sheet.rows.quantity.label, "heading", _BOLD)
        self._box(
            2, sheet.columns.quantity.label if sheet.columns else sheet.lookup.heading, "heading", _BOLD
        )
        if sheet.columns:
            self.worksheet.merge_cells(None, self.row, 2, self.row, len(self.widths))
            self.worksheet.merge_cells(None, self.row, 1, self.row + 1, 1)
            self.row += 1
            for column, (value, form) in enumerate(self._along(sheet.columns), 2):
                self._box(column, value, "heading", _BOLD, form)
        self.row += 1
        self.worksheet.freeze_panes = f"B{self.row}"
        numbers = [each for each in values.ravel() if isinstance(each, float)]
        form = _format(sheet.lookup.decimals) if sheet.lookup.is_limit else _format_of(numbers)
        for (value, own), row, row_shades in zip(self._along(sheet.rows), values, shades, strict=True):
            self._box(1, value, "heading", _BOLD, own)
            for column, (each, shade) in enumerate(zip(row, row_shades, strict=True), 2):
                # Bold type tells the unsafe cells apart on a print without colour.
                shown = repr(each) if each in (math.inf, -math.inf) else each
                self._box(column, shown, shade, Font(_FACE, bold=shade == "unsafe", size=11), form)
            self.row += 1

    def _along(self, axis: Any) -> list[tuple[Any, str]]:
        """The values of an axis as cells, each with its number format."""
        values = excel_cells(axis_values(axis, self.sheet.picks[axis.dim]))
        numbers = [each for each in values if isinstance(each, float)]
        form = "yyyy-mm-dd hh:mm" if axis.quantity.kind == "time" else _format_of(numbers, 10, 4)
        return [(each, form) for each in values]

    def _cautions(self) -> list[str]:
        result, picks = self.result, self.sheet.picks
        if "flags" not in result or not set(result.dims("flags")) <= set(picks):
            return []
        flags, found = gather(result["flags"], picks).astype(np.int64), []
        for code in result.codes("flags"):
            if count := np.count_nonzero(flags & code.value):
                where = f"in {count:,} of the {flags.size:,} cells" if count < flags.size else "in every cell"
                found.append(sentence(f"Caution {where}: {code.description or spaced(code.name)}"))
        return found

    def _put(self, column: int, value: Any, font: Font, alignment: Alignment) -> Any:
        cell = self.worksheet.cell(self.row, column)
        cell.value = label(value) if isinstance(value, str) else value
        if isinstance(value, str):  # openpyxl takes text for a formula or an error if it starts like one
            cell.data_type, cell.quotePrefix = "s", value.startswith("=")
        cell.font, cell.alignment = font, alignment
        return cell

    def _box(self, column: int, value: Any, shade: str, font: Font, form: str = "General") -> None:
        cell = self._put(column, value, font, _CENTRED)
        cell.border, cell.number_format = _BOX, form
        if shade:
            cell.fill = _FILLS[shade]

    def _line(self, text: str, font: Font, start: int = 1) -> None:
        """Text across the sheet. A spreadsheet does not make a merged row as high as its text needs."""
        self._put(start, text, font, _WRAPPED)
        self.worksheet.merge_cells(None, self.row, start, self.row, len(self.widths))
        across = sum(self.widths[start - 1 :]) * (9 if font.b else 10.5) / font.sz
        self.worksheet.row_dimensions[self.row].height = (
            1.3 * font.sz * math.ceil(max(1, len(text)) / across) + 2
        )
        self.row += 1

    def _fit_page(self) -> bool:
        worksheet, across = self.worksheet, sum(self.widths)
        worksheet.print_area = f"A1:{get_column_letter(len(self.widths))}{self.row - 1}"
        worksheet.sheet_properties.pageSetUpPr.fitToPage = True
        worksheet.sheet_view.showGridLines = False
        worksheet.print_options.horizontalCentered = True
        setup, margins = worksheet.page_setup, worksheet.page_margins
        setup.paperSize, setup.fitToWidth, setup.fitToHeight = worksheet.PAPERSIZE_A4, 1, 1
        setup.orientation = (
            "landscape" if across > 2.8 * self.row else "portrait"
        )  # a row is 2.8 characters high
        margins.left = margins.right = margins.top = margins.bottom = 0.5
        return self.row <= _LEGIBLE[0] and across <= _LEGIBLE[1]


def _format(decimals: int) -> str:
    return f"0.{'0' * decimals}" if decimals else "0"


def _format_of(numbers: Sequence[float], digits: int = 4, most: int = 8) -> str:
    """The number format that shows all of `numbers` with the same decimals, if one does."""
    texts = [text for text in aligned(numbers, digits) if "∞" not in text]
    decimals = max((len(text.partition(".")[2]) for text in texts), default=0)
    return "General" if decimals > most or any("e" in text for text in texts) else _format(decimals)
