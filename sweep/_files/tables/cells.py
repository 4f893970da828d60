"""The kinds of cell that a table holds, besides plain text, numbers, truth values and dates."""

from __future__ import annotations

import datetime
import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

Row = list[Any]  # "" for an empty cell

DASHES = ("-", "--", "---", "–", "—", "−")
_UNKNOWN = frozenset(
    ["nan", "na", "n/a", "#n/a", "none", "null", "unknown", "?", "н/д", "#н/д", "нет данных"]
)
_NUMERIC = re.compile(r"\s*[+\-−]?[.,]?[0-9]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u00ad\ufeff]")


@dataclass(frozen=True)
class Unreadable:
    """A cell whose value is not known, and why."""

    reason: str

    def __str__(self) -> str:
        return ""


@dataclass(frozen=True)
class Formatted:
    """A number whose format in a workbook says more than its value: a unit, or leading zeros."""

    value: float
    unit: str
    shown: str

    def __str__(self) -> str:
        return self.shown


class Merged(str):
    """The text of a merged cell, in a column to the right of its first."""

    __slots__ = ()


def blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


def filled(row: Row) -> int:
    """How many cells of `row` hold something. A merged cell counts once."""
    return sum(not blank(cell) and not isinstance(cell, Merged) for cell in row)


def numeric(cell: object) -> bool:
    return isinstance(cell, Formatted) or bool(_NUMERIC.match(str(cell)))


def unknown(text: str) -> bool:
    """Whether `text` is one of the usual ways to say that a value is not known."""
    return text.strip().lower() in _UNKNOWN


def tidy(cell: object) -> str:
    """A cell's text on one line, without stray or invisible spaces."""
    text = unicodedata.normalize("NFC", str(cell)).replace("（", "(").replace("）", ")")
    return " ".join(_INVISIBLE.sub("", text).split())


def label_text(cell: object) -> str:
    """A cell as a label: whole numbers without a point, and dates without a midnight."""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:.15g}"
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return unicodedata.normalize("NFC", str(cell)).strip()


def label_texts(cells: list[Any]) -> list[str]:
    try:
        texts = list(map(str.strip, cells))
    except TypeError:
        return list(map(label_text, cells))
    return texts if unicodedata.is_normalized("NFC", "".join(texts)) else list(map(label_text, texts))


def column_letters(column: int) -> str:
    first = column_letters(column // 26 - 1) if column >= 26 else ""
    return first + chr(ord("A") + column % 26)
