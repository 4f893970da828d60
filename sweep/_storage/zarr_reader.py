"""A Zarr result that is read lazily, and so must notice when another has taken its path."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from zarr.storage import LocalStore

from sweep._errors import RunError
from sweep._storage.zarr_draft import METADATA


class ZarrReader(LocalStore):
    """A chunk is read by its path, so each read is followed by a look at whose path that is now."""

    def __init__(self, root: Path, *, read_only: bool = True) -> None:
        super().__init__(root, read_only=read_only)
        # The root's own metadata would not do, since a new title rewrites it.
        self._witness = min(Path(root).glob(f"*/{METADATA}"), default=Path(root))
        self._version = self._present_version()

    def _present_version(self) -> tuple[int, int] | None:
        try:
            found = self._witness.stat()
        except OSError:
            return None
        return found.st_ino, found.st_mtime_ns

    def _checked(self, content: Any) -> Any:
        if self._present_version() != self._version:
            raise RunError(
                f"'{self.root}' has been replaced or removed since this result was opened. Open it again."
            )
        return content

    async def get(self, *args: Any, **kwargs: Any) -> Any:
        return self._checked(await super().get(*args, **kwargs))

    def get_sync(self, *args: Any, **kwargs: Any) -> Any:
        return self._checked(super().get_sync(*args, **kwargs))
