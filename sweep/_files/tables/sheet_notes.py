"""The units that a workbook states outside a sheet's cells."""

from __future__ import annotations

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator

from openpyxl.utils.cell import coordinate_to_tuple

from sweep._files.tables.header import UnitNote, units_outside

_MARGIN = re.compile(rb"<(?:odd|even|first)(?:Header|Footer)\b[^>]*>([^<]*)")
_MARGIN_CODES = re.compile(r'&(?:"[^"]*"|[0-9]+|K\w{6}|[A-Z])')  # of fonts, colours and page numbers
_COMMENT = re.compile(r'<comment\b[^>]*\bref="([A-Z]+[0-9]+)"(.*?)</comment>', re.S)
_PARAGRAPH = re.compile(r"<a:p>(.*?)</a:p>", re.S)


def units_around(archive: zipfile.ZipFile, part: str, xml: bytes, title: str) -> list[UnitNote]:
    """The units in a sheet's name, its page header and footer, its comments and its text boxes."""
    notes = units_outside(title, "the sheet's name")
    for margin in _MARGIN.findall(xml, xml.rfind(b"</sheetData>") + 1):
        for text in _MARGIN_CODES.split(html.unescape(margin.decode())):
            notes += units_outside(text, "the page's header or footer")
    for linked in _linked(archive, part):
        for cell, comment in _COMMENT.findall(linked):
            column = coordinate_to_tuple(cell)[1] - 1
            notes += units_outside(_text(comment), f"the comment on {cell}", range(column, column + 1))
        if "<xdr:txBody" in linked:
            for paragraph in _PARAGRAPH.findall(linked):
                notes += units_outside(_text(paragraph), "a text box")
    return notes


def _linked(archive: zipfile.ZipFile, part: str) -> Iterator[str]:
    """The comments and the drawings of the sheet `part`."""
    folder, name = posixpath.split(part)
    parts = set(archive.namelist())
    if (links := f"{folder}/_rels/{name}.rels") in parts:
        for target in re.findall(
            r'Target="([^"]*(?:comment|drawing)[^"/]*\.xml)"', archive.read(links).decode()
        ):
            if (path := posixpath.normpath(posixpath.join(folder, target)).lstrip("/")) in parts:
                yield archive.read(path).decode(errors="replace")


def _text(xml: str) -> str:
    return " ".join(html.unescape("".join(re.findall(r"<(?:a:)?t\b[^>]*>([^<]*)", xml))).split())
