"""The files that a function reads and the programs that it runs, which its bytecode cannot show.

Python announces each to an audit hook. A result keeps their digests, and is reused only while they hold.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import shlex
import shutil
import site
import sys
import threading
from collections.abc import Iterator, Mapping
from typing import Any

from sweep._engine.interpreter.notes import Notes

_COMMANDS = {"subprocess.Popen", "os.system"}
_local = threading.local()


@contextlib.contextmanager
def watching(notes: Notes, started: float) -> Iterator[None]:
    """Note what this thread reads. A file made after the time `started` is the function's own work."""
    _install()
    outer = getattr(_local, "watcher", None)
    watcher = _local.watcher = _Watcher(notes, started)
    try:
        yield
    finally:
        _local.watcher = outer
        watcher.drop_written()


def changed_files(digests: Mapping[str, str]) -> list[str]:
    """What has become of the files that a model read, in words."""
    found = []
    for path, before in digests.items():
        if not os.path.isfile(path):
            found.append(f"the model read '{path}', which is no longer there")
        elif _digest(path) != before:
            found.append(f"the model read '{path}', which has changed")
    return found


@functools.cache
def _install() -> None:
    sys.addaudithook(_hear)


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if (event != "open" and event not in _COMMANDS) or (watcher := getattr(_local, "watcher", None)) is None:
        return
    _local.watcher = None  # It opens files too.
    try:
        with contextlib.suppress(OSError, ValueError, TypeError):
            if event == "open":
                watcher.opened(arguments[0], arguments[2])
            elif event == "os.system":
                watcher.ran([arguments[0]], None)
            else:
                watcher.ran(arguments[1], arguments[2])
    finally:
        _local.watcher = watcher


class _Watcher:
    def __init__(self, notes: Notes, started: float) -> None:
        self._notes, self._started, self._folder = notes, started, os.getcwd()
        self._written: set[str] = set()
        self._in_commands: set[str] = set()

    def opened(self, path: Any, flags: int) -> None:
        if isinstance(path, int):
            return
        if flags & (os.O_WRONLY | os.O_TRUNC | os.O_APPEND):
            self._written.add(os.path.abspath(os.fsdecode(path)))
        elif not _importing():
            self._read(os.fsdecode(path))

    def ran(self, command: Any, folder: Any) -> None:
        """The program counts, and so does each file that its command names."""
        parts = [command] if isinstance(command, str | bytes | os.PathLike) else command
        words = list(map(os.fsdecode, parts))
        if len(words) == 1 or words[:2] == ["/bin/sh", "-c"]:
            words = [word.strip('"') for word in shlex.split(words[-1], posix=os.name == "posix")]
        if not words:
            return
        self._notes.programs.add(os.path.basename(words[0]))
        earlier = set(self._notes.files)
        for word in [shutil.which(words[0]) or "", *words]:
            self._read(os.path.join(os.fsdecode(folder or ""), word.rpartition("=")[2]))
        self._in_commands |= self._notes.files.keys() - earlier

    def drop_written(self) -> None:
        """A command may also name the file that it writes, which an earlier run has left behind."""
        for name in self._in_commands:
            if not os.path.isfile(name) or os.stat(name).st_mtime >= self._started:
                del self._notes.files[name]

    def _read(self, path: str) -> None:
        whole = os.path.abspath(path)
        if whole in self._written or whole.startswith(_installed()) or not os.path.isfile(whole):
            return
        # A relative path stays so, since a later run would read it from its own folder.
        name = os.path.normpath(path) if os.getcwd() == self._folder else whole
        found = os.stat(whole)
        if name not in self._notes.files and max(found.st_mtime, found.st_ctime) < self._started:
            self._notes.files[name] = _digest_once(whole, found.st_size, found.st_mtime_ns, self._started)


def _importing() -> bool:
    """Whether Python itself opens the file, as a module or to show a line of it."""
    return sys._getframe(3).f_globals.get("__name__") in (
        "importlib._bootstrap_external",
        "tokenize",
        "zipimport",
    )


@functools.cache
def _installed() -> tuple[str, ...]:
    """The folders of Python's libraries and of the system."""
    folders = [os.path.dirname(os.__file__), *site.getsitepackages(), "/dev", "/proc", "/sys"]
    return (*(os.path.join(folder, "") for folder in folders), sys.executable)


@functools.lru_cache(maxsize=1024)
def _digest_once(path: str, *version: float) -> str:
    return _digest(path)


def _digest(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]
