"""The folder beside an output in which it is made, and the record of how far it has come."""

from __future__ import annotations

import contextlib
import dataclasses
import errno
import io
import json
import os
import re
import secrets
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from sweep._engine.interpreter.notes import Notes
from sweep._engine.job import Arrays
from sweep._engine.schema import FORMAT
from sweep._errors import InputError, RunError
from sweep._files.netcdf.file import cause
from sweep._storage import readers
from sweep._storage.chunks import Draft, Layout, checksum, replace_file, sync
from sweep._storage.identity import Identity
from sweep._storage.netcdf_draft import LOCKING_HINT, NetcdfDraft
from sweep._storage.zarr_draft import ZarrDraft

UNFINISHED, DRAFT = ".unfinished", ".draft"
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@dataclass(frozen=True)
class UnfinishedRun:
    """What an unfinished run set out to do."""

    identity: Identity
    steps: dict[str, int]  # of its blocks, which a resumed run keeps
    extends: Identity | None = None  # the result whose points it reuses
    # Names the draft, so that a stray worker of an abandoned run cannot write into a later one.
    token: str = field(default_factory=lambda: secrets.token_hex(6))
    format_version: int = FORMAT


@dataclass(frozen=True)
class Receipt:
    """That a block has been written."""

    block: int
    sums: list[int]
    tally: list[int]


class Workspace:
    def __init__(self, output: Path) -> None:
        self.output = output
        self.folder = output.with_name(output.name + UNFINISHED)
        self.replaced = self.folder / "replaced.zarr"  # the old store, between the two renames of `publish`
        self._lock = self.folder / "lock"
        self._record = self.folder / "plan.json"
        self._notes = self.folder / "notes.json"
        self._journal = self.folder / "journal"

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        """Keep other runs out. The system lets go of the lock however this process ends."""
        import filelock

        lock = filelock.FileLock(self._lock, timeout=0)
        busy = RunError(
            f"Another run is writing '{self.output}'. Wait for it to end, or stop it and run this again."
        )
        try:
            self.folder.mkdir(exist_ok=True)
            before = self._lock_file()
            lock.acquire()
        except (filelock.Timeout, FileNotFoundError):
            raise busy from None
        except (OSError, NotImplementedError) as error:
            raise self._failure(error) from error
        if (after := self._lock_file()) is None or before not in (None, after):
            lock.release()  # A run that has just ended took away the file that this one locked.
            raise busy
        try:
            self._put_back()
            yield
        finally:
            with contextlib.suppress(OSError):
                self._put_back()
                if not (self._record.exists() and self.begun()):
                    self.clear()
                    self._lock.unlink()
            lock.release()
            with contextlib.suppress(OSError):
                self.folder.rmdir()  # if it is empty

    def _lock_file(self) -> int | None:
        try:
            return self._lock.stat().st_ino
        except FileNotFoundError:
            return None

    def _put_back(self) -> None:
        """Undo a `publish` that was stopped between its two renames."""
        if self.replaced.exists() and not self.output.exists():
            self.replaced.rename(self.output)

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        """Turn the error of a failed write into words. netCDF-C raises some as RuntimeError."""
        try:
            yield
        except RunError:
            raise
        except (OSError, RuntimeError) as error:
            raise self._failure(error) from error

    def _failure(self, error: Exception) -> RunError:
        if found := re.search(r"errno = (\d+)", str(error)):  # HDF5's account of it
            error = OSError(int(found[1]), os.strerror(int(found[1])))
        if getattr(error, "errno", None) not in _NO_ROOM:
            error = self._lack_of_room() or error
        code = getattr(error, "errno", None)
        if code in (errno.ENOSPC, errno.EDQUOT):
            remedy = "The disk is full. Free some space."
        elif code == errno.EFBIG:
            remedy = "Raise the limit on a file's size, or write a .zarr, which is many small files."
        elif getattr(error, "filename2", None) == os.fspath(self.output):  # of a rename
            remedy = readers.IN_USE
        elif self.output.suffix.lower() == ".nc":
            remedy = LOCKING_HINT
        else:
            remedy = "Check the disk and the folder's permissions."
        if self.begun():
            remedy += " What is done is kept, and the same command will go on from there."
        return RunError(f"Cannot write '{self.output}': {cause(error)}. {remedy}")

    def _lack_of_room(self) -> OSError | None:
        """Try a small write. netCDF-C reports a full disk as "Permission denied" or as "HDF error"."""
        try:
            with tempfile.TemporaryFile(dir=self.output.parent) as file:
                file.write(bytes(2**18))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            return error if error.errno in _NO_ROOM else None
        return None

    def unfinished_run(self) -> UnfinishedRun | None:
        try:
            fields = json.loads(self._record.read_bytes())
            version = fields["format_version"]
            if version <= FORMAT:
                return UnfinishedRun(**fields)
        except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
            return None
        raise InputError(
            f"'{self.folder}' was begun in format {version} by a newer hydrosweep. Upgrade, or delete it."
        )

    def begin(self, run: UnfinishedRun) -> None:
        replace_file(self._record, json.dumps(dataclasses.asdict(run)).encode())
        sync(self.folder)

    def draft(self, token: str, layout: Layout) -> Draft:
        kind = NetcdfDraft if self.output.suffix.lower() == ".nc" else ZarrDraft
        return kind(self.folder / (token + DRAFT), layout)

    def clear(self, pattern: str = "*") -> None:
        if pattern == "*":
            self._record.unlink(missing_ok=True)  # First: without it, the rest counts for nothing.
        for entry in self.folder.glob(pattern):
            if entry.is_dir() and not entry.is_symlink():
                shutil.rmtree(entry, ignore_errors=True)
            elif entry != self._lock:
                entry.unlink(missing_ok=True)

    def used_bytes(self) -> int:
        stats = []
        for entry in self.folder.rglob("*"):
            with contextlib.suppress(FileNotFoundError):
                stats.append(entry.stat())
        return sum(getattr(stat, "st_blocks", stat.st_size // 512) * 512 for stat in stats)

    def publish(self, sealed: Path) -> None:
        """Put a sealed draft in the output's place."""
        if self.output.exists():
            shutil.copymode(self.output, sealed)
        if self.output.is_dir():
            self.clear(self.replaced.name)
            self.output.rename(self.replaced)
        readers.replace(sealed, self.output)
        sync(self.output.parent)
        self.clear()

    # The journal is never synced. A resumed run trusts no receipt until the block's checksums agree.

    def journal(self) -> Journal:
        return Journal(self._journal)

    def begun(self) -> bool:
        """Whether there is any work to lose."""
        written = self._journal.exists() and self._journal.stat().st_size > 0
        return written or any(self.folder.glob("*.merged"))

    def receipts(self) -> dict[int, Receipt]:
        found = {}
        with contextlib.suppress(FileNotFoundError), self._journal.open("rb") as file:
            for line in file:
                crc, _, text = line.rstrip(b"\n").partition(b" ")
                if text and crc == b"%08x" % checksum(text):
                    receipt = Receipt(*json.loads(text))
                    found[receipt.block] = receipt
        return found

    def save_notes(self, notes: Notes) -> None:
        replace_file(self._notes, json.dumps(notes.attrs()).encode())

    def notes(self) -> Notes:
        try:
            return Notes.of_attrs(json.loads(self._notes.read_bytes()))
        except (FileNotFoundError, ValueError):
            return Notes()

    def _checkpoint(self, block: int) -> Path:
        return self.folder / f"{block}.merged"

    def save_merge(self, block: int, parting: str, count: int, arrays: Arrays) -> None:
        """Keep the merge of a block's first `count` parts."""
        data = io.BytesIO()
        np.savez(data, np.array(json.dumps([parting, count, list(arrays)])), *arrays.values())
        replace_file(self._checkpoint(block), data.getvalue())

    def drop_merge(self, block: int) -> None:
        self._checkpoint(block).unlink(missing_ok=True)

    def merges(self) -> Iterator[tuple[int, str, int, Arrays]]:
        """What `save_merge` was given, for each checkpoint that is whole."""
        for path in self.folder.glob("*.merged"):
            try:
                with path.open("rb") as file, np.load(file) as saved:
                    parting, count, names = json.loads(str(saved["arr_0"]))
                    arrays = {name: saved[f"arr_{place}"] for place, name in enumerate(names, 1)}
            except (EOFError, ValueError, KeyError, zipfile.BadZipFile):
                continue
            yield int(path.stem), parting, count, arrays


class Journal:
    def __init__(self, path: Path) -> None:
        self._file = path.open("ab", buffering=0)

    def close(self) -> None:
        self._file.close()

    def add(self, receipt: Receipt) -> None:
        text = json.dumps([receipt.block, receipt.sums, receipt.tally], separators=(",", ":")).encode()
        # Each record starts its own line, so that a torn one spoils no other.
        line = b"\n%08x %s" % (checksum(text), text)
        if self._file.write(line) != len(line):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
