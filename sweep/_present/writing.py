"""Writing a file so that a failure leaves what was there."""

from __future__ import annotations

import os
import secrets
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sweep._errors import InputError, RunError
from sweep._wording import listed

PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".webp", ".tif", ".tiff", ".eps")


def target(path: object, suffixes: Collection[str]) -> Path:
    """`path`, if a file with one of `suffixes` can go there. So a slip cannot overwrite a result."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path: {path!r} is not a file's name.")
    found = Path(os.path.expanduser(path))
    if found.suffix.lower() not in suffixes:
        raise InputError(f"The output '{path}' must end in {listed(suffixes, 'or')}.")
    if not os.path.isdir(found.parent):
        raise InputError(f"The output's folder '{found.parent}' does not exist. Make it, or choose another.")
    if os.path.exists(found) and not os.path.isfile(found):
        raise InputError(f"The output '{path}' is a folder or a device. Give a file's name.")
    if not all(os.access(each, os.W_OK) for each in (found.parent, found) if os.path.exists(each)):
        raise InputError(f"There is no permission to write '{path}'. Choose another output.")
    return found


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A name beside `path` to write to, which takes its place if all goes well."""
    real = Path(os.path.realpath(path))
    draft = real.with_name(f".{secrets.token_hex(6)}{path.suffix.lower()}")
    try:
        yield draft
        os.replace(draft, real)
    except OSError as error:
        raise RunError(
            f"Cannot write '{path}': {error.strerror or error}. Free some space, close the file if another "
            "program has it open, or choose another output."
        ) from error
    finally:
        draft.unlink(missing_ok=True)


def save_picture(figure: Any, path: Path) -> None:
    with replacing(path) as draft:
        figure.figure.savefig(draft, dpi=150)  # a subfigure's `figure` is the whole
