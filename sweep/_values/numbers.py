"""Numbers as people type them: decimal commas, grouped digits and typographic minus signs."""

from __future__ import annotations

import math
import re

from sweep._errors import InputError

MAX_LENGTH = 200

_PLAIN_SIGNS = str.maketrans(
    dict.fromkeys("\u2212\u2012\u2013\u2014\u2010\u2011", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\t", " ")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | {"\u2019": "'"}
    | {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}  # the wide forms of East Asian keyboards
)
_NUMBER = re.compile(
    r"""(?P<sign>[+-]?)\ ?(?:
        (?P<infinite>inf(?:inity)?\b|∞)
      | (?P<digits>[0-9]{1,3}(?:[ '][0-9]{3}(?![0-9]))+(?:[.,][0-9]*)? | [0-9]+(?:_[0-9]+)+(?:\.[0-9]*)?
          | [.,]?[0-9][0-9.,]*)
        (?P<exponent>[eе][+-]?[0-9]+)?
    )""",
    re.VERBOSE | re.IGNORECASE,
)
_PART = r"[0-9]+(?:[.,][0-9]+)?"
_FEET_AND_INCHES = re.compile(
    rf"""(?i)([+-]?)([0-9]+) ?(?:['′]|ft\.?|feet|фут\w*\.?)[ -]*({_PART})(?:[ -]([0-9]+)/([1-9][0-9]?))?"""
    r""" ?(?:"|″|”|''|′′|in\.?|inch(?:es)?|дюйм\w*\.?)"""
    r"""|([+-]?)([0-9]+) ?['′][ -]*([0-9]{1,2})"""
)
_DEGREES_AND_MINUTES = re.compile(
    rf"""([+-]?)([0-9]+) ?[°º˚] ?({_PART}) ?(?:['′] ?(?:({_PART}) ?(?:"|″|”|''|′′))?)?"""
)
_MAY_BE_GROUPED = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {
    ".": re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?"),
}


class AmbiguousNumber(InputError):
    """A number such as 1,300, whose one mark may set off either decimals or thousands."""


def plain(text: str) -> str:
    """`text` trimmed, with ordinary spaces and minus signs."""
    return text.translate(_PLAIN_SIGNS).strip()


def read_number(text: str) -> tuple[float, str, str]:
    """The number that starts `text`, the rest of the text, and the decimal mark that the number shows.

    The mark is "." or ",", or "" if it shows none. For 1.300 and 1,300, which are read as decimals here
    but could be thousands, it is ".?" or ",?".
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"'{text[:30]}…' is too long to be a number with a unit.")
    text = plain(text)
    if compound := _compound(text):
        return *compound, ""
    match = _NUMBER.match(text)
    if not match:
        raise InputError(f"'{text}' is not a number. Write a number, with or without a unit, such as 8 kn.")
    rest = text[match.end() :].strip()
    if match["infinite"]:
        return float(match["sign"] + "inf"), rest, ""
    if rest[:1].isdigit() and not rest.startswith("1/"):
        raise InputError(f"'{text}' is not one number. Spaces may only set off groups of three digits.")
    if rest == "-":
        raise InputError(f"'{text}' is not a number. Write a minus sign in front.")
    digits, mark = _decimal(match["digits"], text)
    exponent = "e" + match["exponent"][1:] if match["exponent"] else ""
    value = float(match["sign"] + digits + exponent)
    if math.isinf(value):
        raise InputError(f"'{text}' is too large to compute with.")
    if not exponent and _MAY_BE_GROUPED.fullmatch(match["digits"]):
        mark += "?"
    return value, rest, mark


def _compound(text: str) -> tuple[float, str] | None:
    """The number and the unit of feet with inches, 35'6", or of degrees with minutes, 20°30'."""

    def part(digits: str | None) -> float:
        return float((digits or "0").replace(",", "."))

    if found := _FEET_AND_INCHES.fullmatch(text):
        sign, whole, inches = found.group(1, 2, 3) if found[2] else found.group(6, 7, 8)
        share, unit = (part(inches) + part(found[4]) / part(found[5] or "1")) / 12, "ft"
    elif found := _DEGREES_AND_MINUTES.fullmatch(text):
        sign, whole = found.group(1, 2)
        share, unit = (part(found[3]) + part(found[4]) / 60) / 60, "°"
    else:
        return None
    if share >= 1:
        raise InputError(f"'{text}' has 12 inches or 60 minutes, or more. Carry them into the whole number.")
    value = int(whole) + share
    return -value if sign == "-" else value, unit


def ambiguous(text: str, mark: str) -> AmbiguousNumber:
    """The error for a number whose mark `read_number` left in doubt."""
    text = plain(text)
    thousands = text.replace(mark, "", 1)
    decimal = re.sub(r"[.,]([0-9]{3})", lambda m: f"{mark}{m[1].rstrip('0') or 0}", text, count=1)
    if decimal == text:
        decimal = re.sub(r"([.,][0-9]{3})", r"\g<1>0", text, count=1)
    return AmbiguousNumber(
        f"'{text}' is ambiguous: '{mark}' may set off thousands or decimals. Write {thousands} or {decimal}."
    )


def _decimal(digits: str, text: str) -> tuple[str, str]:
    """`digits` as Python writes them, and their decimal mark."""
    digits = re.sub("[ '_]", "", digits)
    marks = re.findall("[.,]", digits)
    if len(marks) <= 1:
        return digits.replace(",", "."), "".join(marks)
    for mark, group in (".,", ",."):
        if _GROUPED[mark].fullmatch(digits):
            return digits.replace(group, "").replace(mark, "."), mark
    raise InputError(f"'{text}' is not a number: its points and commas do not set off thousands.")
