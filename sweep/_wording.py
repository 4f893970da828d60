"""Numbers, shares and names as people read them."""

import math
import re
from collections.abc import Iterable, Sequence

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def plain(text: object) -> str:
    """`text` without the control characters by which it could steer a terminal or reorder a line."""
    return _CONTROL.sub("\ufffd", str(text).replace("\r\n", "\n"))


def number(value: float, digits: int = 4) -> str:
    """`value` to `digits` significant figures, though never rounded left of the decimal point."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}" if abs(value) >= 1e4 else f"{value:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def aligned(values: Sequence[float], digits: int = 4) -> list[str]:
    """A column of numbers with the same decimals: those that the largest needs, or fewer if that is all.

    Values of very different sizes, which that would blur, keep their own significant figures.
    """
    sizes = [abs(value) for value in values if math.isfinite(value) and value]
    largest = max(sizes, default=1.0)
    real = [size for size in sizes if size > 1e-7 * largest]  # the rest is round-off
    if not 1e-3 <= largest < 1e12 or min(real, default=largest) < 1e-3 * largest:
        return [number(value, digits) for value in values]
    most = max(0, digits - 1 - math.floor(math.log10(largest)))
    decimals = next(n for n in range(most + 1) if all(round(size, n) == round(size, most) for size in sizes))
    form = f"z,.{decimals}f" if largest >= 1e4 else f"z.{decimals}f"
    return [format(value, form) if math.isfinite(value) else number(value) for value in values]


def digits_apart(values: Iterable[float]) -> int:
    """How many significant figures it takes to tell `values` apart, from four to ten."""
    distinct = set(values)
    return next((n for n in range(4, 10) if len({number(v, n) for v in distinct}) == len(distinct)), 10)


def percent(share: float) -> str:
    """A share, which reads 0% or 100% only if it is exactly that."""
    if 0.9995 <= share < 1:
        return ">99.9%"
    return "–" if math.isnan(share) else f"{number(100 * share, 3)}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def spaced(name: object) -> str:
    return plain(name).replace("_", " ")


def named(name: str, description: str) -> str:
    """A variable's name in words, with the capitals that its description gives them: "VGAVT".

    A description that only spells the name, as a table's heading does, is used itself: "vessel name".
    """
    if description and re.sub(r"[\W_]", "", description.lower()) == name.lower().replace("_", ""):
        words = re.sub("(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", spaced(description)).split()
        return " ".join(word.lower() if word.istitle() and len(word) > 2 else word for word in words)
    spelt = {word.lower(): word for word in re.findall(r"\w+", description) if word[1:] != word[1:].lower()}
    return " ".join(spelt.get(word, word) for word in spaced(name).split(" "))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    text = capital(text.strip())
    return text if not text or text[-1] in ".!?" else f"{text}."


def clipped(text: str, length: int) -> str:
    """`text` on one line of at most `length` characters."""
    text = " ".join(text.split())
    return text if len(text) <= length else f"{text[: length - 1]}…"


def listed(words: Iterable[str], joint: str = "and") -> str:
    *first, last = list(words) or [""]
    return f"{', '.join(first)} {joint} {last}" if first else last
