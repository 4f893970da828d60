"""What the commands that read a result share."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from sweep._errors import InputError


def selection(items: Sequence[str] | None) -> dict[str, str] | None:
    """`--select name=value` as a dict. Each value stays text, for the coordinate to read."""
    chosen: dict[str, str] = {}
    for item in items or ():
        name, _, value = (part.strip() for part in item.partition("="))
        if not (name and value):
            raise InputError(f"--select '{item}' is not of the form name=value, as in --select depth=14.")
        if name in chosen:
            raise InputError(f"--select names '{name}' twice. Give a list: {name}=[{chosen[name]}, {value}].")
        chosen[name] = value
    return chosen or None


def show_result(result: Path, out: Path | None) -> None:
    from rich.console import Console

    from sweep._present import writing
    from sweep._present.terminal import print_summary

    if out is None:
        print_summary(result)
        return
    with (
        writing.replacing(writing.target(out, (".txt",))) as draft,
        draft.open("w", encoding="utf-8") as file,
    ):
        print_summary(result, Console(file=file, width=120))
    print(f"Wrote {out}")
