"""Reading a user's file as text, whatever encoding and line ends it was saved with."""

from __future__ import annotations

import codecs
import logging
import re
import stat
from pathlib import Path

from sweep._errors import InputError, suggestion

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = {"cp1251": "Windows-1251", "cp1252": "Windows-1252", "cp866": "DOS code page 866"}
_SAMPLE = 2**18


def check_file(path: Path, limit: int | None = None) -> None:
    """Refuse a path that is not an ordinary file of at most `limit` bytes."""
    try:
        found = path.stat()
    except (FileNotFoundError, NotADirectoryError):
        alike = [each.name for each in path.parent.glob("*") if each.suffix.lower() == path.suffix.lower()]
        hint = suggestion(path.name, alike[:1000])
        hint = (
            hint if hint.startswith("Did") else f"Check its name and that it is in {path.parent.resolve()}."
        )
        raise InputError(f"{path}: there is no such file. {hint}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: it cannot be read ({getattr(error, 'strerror', error)}).") from None
    if not stat.S_ISREG(found.st_mode):
        raise InputError(f"{path} is a folder or a device. Give the name of a file.")
    if limit is not None and found.st_size > limit:
        raise InputError(
            f"{path} holds {found.st_size / 2**20:.1f} MiB, over the limit of {limit // 2**20} MiB "
            "for this kind of file. Check that it is the right file, or split it."
        )


def read_bytes(path: Path, limit: int) -> bytes:
    check_file(path, limit)
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path}: it cannot be read ({error.strerror}). Check its permissions, and close it elsewhere."
        ) from None


def decode(data: bytes, name: object) -> str:
    """The text of a file, with "\\n" for every line end. `name` is for messages."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None) or _wide(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or _mostly_utf8(data):
            line = data[: error.start].decode(encoding or "utf-8", "replace").count("\n") + 1
            raise InputError(
                f"{name}, line {line}: the text is damaged or mixes encodings. Save it again as UTF-8."
            ) from None
        encoding = _code_page(data)
        text = data.decode(encoding, "replace")
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{name} is not a text file, or is damaged. Save it again as UTF-8 text.")
    if encoding in _CODE_PAGES:
        logging.getLogger("sweep").info("%s is not UTF-8: reading it as %s.", name, _CODE_PAGES[encoding])
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "")


def _wide(data: bytes) -> str | None:
    """UTF-16 without a byte-order mark, which shows in the zero byte of each digit and separator."""
    head = data[:4096].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) * 16 > len(head) and min(even, odd) * 8 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _sample(data: bytes) -> bytes:
    """A stretch of the file from just before its first byte outside ASCII."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 1, 0) if first else 0
    return data[start : start + _SAMPLE]


def _mostly_utf8(data: bytes) -> bool:
    text = _sample(data).decode("utf-8", "replace")
    bad = text.count("\ufffd")
    return len(re.findall("[^\x00-\x7f]", text)) - bad > 2 * bad


def _code_page(data: bytes) -> str:
    """Russian words are made wholly of letters outside ASCII; Western ones have a few among plain letters."""
    sample = _sample(data)
    words = {
        page: re.findall("[a-zа-яё]+", sample.decode(page, "replace").lower()) for page in ("cp1251", "cp866")
    }
    russian = {
        page: sum(len(word) for word in found if re.fullmatch("[а-яё]+", word) and word not in "ач")
        for page, found in words.items()
    }
    mixed = sum(len(re.findall("[а-яё]", word)) for word in words["cp1251"] if re.search("[a-z]", word))
    if russian["cp866"] > 1.5 * max(russian["cp1251"], mixed, 2):
        return "cp866"
    return "cp1251" if russian["cp1251"] > mixed else "cp1252"
