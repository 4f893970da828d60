"""TOML as people type it: mended where the meaning is plain, and otherwise refused with the line."""

from __future__ import annotations

import json
import re
import tomllib
from typing import Any

from sweep._errors import InputError
from sweep._values.numbers import plain

MAX_NESTING = 16
_MAX_MENDED_BYTES = 2**22  # each mend parses the file again

_QUOTES = str.maketrans(dict.fromkeys("“”„«»", '"') | dict.fromkeys("‘’", "'"))
_STRING = r'''"""(?s:.*?)"""|\'\'\'(?s:.*?)\'\'\'|"(?:[^"\\\n]|\\.)*"|'[^'\n]*\''''
_TOKEN = re.compile(rf"""{_STRING}|\#.*|[^\[\]{{}},="'\#]+=?|.""")
_SCALAR = re.compile(r"true|false|[+-]?(inf|nan|(0|[1-9][0-9_]*)(\.[0-9_]+)?([eE][+-]?[0-9]+)?)")
_ASSIGNMENT = re.compile(r"""([^=#]+=)\s*([^#"'\[\]{}=]+)(#.*)?""")


def parse(text: str, name: object) -> dict[str, Any]:
    """The tables of a TOML text. `name` is for messages."""
    _check_layout(text, name)
    lines = text.split("\n")
    typed = lines.copy()
    attempts = _MAX_MENDED_BYTES // (len(text) + 1)
    while True:
        try:
            return tomllib.loads("\n".join(lines))
        except ValueError as error:
            cause, _, place = str(error).partition(" (at ")
        found = re.match(r"line (\d+)", place)
        row = int(found[1]) - 1 if found else len(text.rstrip("\n").split("\n")) - 1
        mended = _mend(lines[row])
        if mended == lines[row] or lines[row] != typed[row] or attempts <= 0:
            shown = typed[row].strip()
            raise InputError(
                f"{name}, line {row + 1}: this is not valid TOML: {cause[:1].lower()}{cause[1:200]}.\n"
                f"    {shown[:100]}{'…' * (len(shown) > 100)}\n{_remedy(cause, shown, bool(found))}"
            )
        lines[row] = mended
        attempts -= 1


def parse_value(text: str, name: object) -> Any:
    """One TOML value, whose words and quantities may have lost their quotes to a shell."""
    _check_layout(text, name)
    try:
        (value,) = tomllib.loads(f"value = {_quote_bare(text)}").values()
    except ValueError:
        raise InputError(
            f"{name}: '{text[:100]}' cannot be read. Write a list as [12, 14] "
            "and a table as {start = 12, stop = 18, num = 7}."
        ) from None
    return value


def _check_layout(text: str, name: object) -> None:
    """Refuse deep nesting before the parser recurses into it, and lists that hide decimal commas."""

    def refuse(match: re.Match[str], fault: str) -> InputError:
        line = f", line {bare.count(chr(10), 0, match.start()) + 1}" if "\n" in text else ""
        return InputError(f"{name}{line}: {fault}")

    bare = re.sub(rf"{_STRING}|#.*", lambda match: '""' + "\n" * match[0].count("\n"), text)
    depth = 0
    for match in re.finditer(rf"[\[\]{{}}]|(?:\.[\w\" -]++){{{MAX_NESTING}}}", bare):
        depth = max(depth - 1, 0) if match[0] in "]}" else depth + 1
        if depth > MAX_NESTING or len(match[0]) > 1:
            raise refuse(match, f"lists and tables are nested more than {MAX_NESTING} deep. Flatten them.")
    for match in re.finditer(r"\[[-0-9,; \n]++\]", bare):
        items = re.split(r",\s+|;", match[0][1:-1].strip(" ,\n"))
        commas = [item.count(",") for item in items]
        if len(items) > 1 and max(commas) == 1:
            raise refuse(
                match,
                f"the list {' '.join(match[0].split())[:60]} is ambiguous: some commas may be decimal. "
                "Write decimals with points, and a comma and a space between values.",
            )


def _mend(line: str) -> str:
    """The line without what a word processor does to it, and with quotes round bare quantities."""
    line = plain(line).translate(_QUOTES) if '"' not in line else plain(line)
    key, equals, value = line.partition("=")
    if match := _ASSIGNMENT.fullmatch(line):
        value = match[2].strip()
        if re.fullmatch(r"(?i)true|false|[+-]?[.,]?[0-9][^,]*(,[0-9]+[^,]*)?", value):
            return f"{match[1]} {_quote_bare(value) if ',' not in value else json.dumps(value)}"
    elif equals and value.lstrip()[:1] in "[{" and not re.search(r"[0-9],[0-9]|;", value):
        return key + equals + _quote_bare(value, words=False)
    return line


def _quote_bare(text: str, words: bool = True) -> str:
    def quote(match: re.Match[str]) -> str:
        token = match[0].strip()
        if not token or token[0] in "[]{},=\"'#" or token.endswith("="):
            return match[0]
        if _SCALAR.fullmatch(plain(token).lower()):
            return plain(token).lower()
        return json.dumps(token, ensure_ascii=False) if words or not token[0].isalpha() else match[0]

    return _TOKEN.sub(quote, text)


def _remedy(cause: str, line: str, located: bool) -> str:
    if "overwrite" in cause or "twice" in cause or "uplicate" in cause:
        return "Give each key and each [table] only once."
    if not located:
        return "Close every bracket and quote that is opened above."
    if "\\" in line:
        return "Write a path with / in place of \\, or put it in single quotes."
    if re.search(r"[0-9],[0-9]", line):
        return "Inside brackets, write decimals with a point: 10.8."
    if "=" not in line and not line.startswith("["):
        return "Write each line as name = value, and start a title or a remark with #."
    return 'Put words in quotes, as in shape = "box", and close every bracket and quote, here and above.'
