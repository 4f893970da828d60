"""Saving a matplotlib figure."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from sweep._present import writing

_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".webp", ".tif", ".tiff", ".eps")


def target(path: object) -> Path:
    return writing.target(path, _SUFFIXES)


def save(figure: Any, path: Path) -> None:
    with writing.replacing(path) as draft:
        figure.figure.savefig(draft, dpi=150)  # a subfigure's `figure` is the whole
