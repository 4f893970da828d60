"""Machine code by key: from this process, from the user's cache folder, or else compiled.

Each entry is one object file, written beside its place and renamed, so processes may share the folder. A
warm start loads it through llvmlite alone, which is far quicker than numba's own cache.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import json
import os
import platform
import sys
import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from kernels._fingerprint import OPAQUE, digest


@dataclass(frozen=True)
class Code:
    """An object file, the outside symbols that it needs, and whether another process could use it."""

    object_file: bytes
    needs: list[str]
    portable: bool = True
    keeps: tuple[Any, ...] = ()  # the objects that it points at


_lock = threading.RLock()
_addresses: dict[str, int] = {}
_kept: list[Any] = []  # Loaded code is never unloaded, so neither is what it points at.


def folder() -> Path:
    import platformdirs

    return Path(
        os.environ.get("SWEEP_CACHE_DIR") or platformdirs.user_cache_dir("hydrosweep", appauthor=False)
    )


@functools.cache
def processor() -> tuple[str, str]:
    """The processor's name and features, which numba's variables override as they do for numba."""
    import llvmlite.binding as llvm

    name = os.environ.get("NUMBA_CPU_NAME")
    features = os.environ.get("NUMBA_CPU_FEATURES", "" if name else None)
    return (
        name or llvm.get_host_cpu_name(),
        llvm.get_host_cpu_features().flatten() if features is None else features,
    )


def target_machine() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    reloc = (
        "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    )
    return target.create_target_machine(*processor(), opt=3, reloc=reloc, codemodel="jitdefault", jit=True)


@functools.cache
def _linker() -> Any:
    import llvmlite.binding as llvm

    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())


@functools.cache
def _toolchain() -> str:
    """Everything but the function itself that decides what machine code it becomes."""
    here = Path(__file__)
    guiding_numba = (
        "kernels/_jit.py",
        "kernels/_linking.py",
        "kernels/_text.py",
        "kernels/_direct/*.py",
        "sweep/_native/*.py",
    )
    files = [here, *(file for pattern in guiding_numba for file in here.parents[1].glob(pattern))]
    sources = [path.read_bytes() for path in sorted(files)]
    versions = [_version(name) for name in ("numba", "llvmlite", "numpy")]
    settings = [os.environ.get(name) for name in ("NUMBA_BOUNDSCHECK", "NUMBA_DISABLE_JIT")]
    machine = sys.version, platform.machine(), processor()
    return digest(hashlib.sha256(b"".join(sources)).hexdigest(), versions, settings, machine)


def _version(package: str) -> str:
    """The version in use, which after an upgrade may not be the one that is installed."""
    return getattr(sys.modules.get(package), "__version__", None) or metadata.version(package)


def address(key: str, build: Callable[[str], Code]) -> int:
    """The address of the function that `build(symbol)` compiles. `key` digests all that it depends on."""
    if key in _addresses:
        return _addresses[key]
    with _lock:
        if key in _addresses:
            return _addresses[key]
        opaque = key.endswith(OPAQUE)
        symbol = "sweep_" + (os.urandom(16).hex() if opaque else digest(key, _toolchain()))
        path = folder() / f"{symbol}.o"
        code = _read(path)
        if code is None or not _resolves(code):
            code = build(symbol)
            if code.portable and not opaque:
                _write(path, code)
        _kept.extend(code.keeps)
        found = _load(code, symbol)
        if not opaque:
            _addresses[key] = found
        return found


def content(key: str, build: Callable[[], Code]) -> bytes:
    """The same for what is made on the way to machine code. `build` gives it in place of an object file."""
    with _lock:
        path = folder() / f"sweep_{digest(key, _toolchain())}.data"
        opaque = key.endswith(OPAQUE)
        code = None if opaque else _read(path)
        if code is None:
            code = build()
            if code.portable and not opaque:
                _write(path, code)
        _kept.extend(code.keeps)
        return code.object_file


def _resolves(code: Code) -> bool:
    """Whether every symbol that `code` needs is known, since LLVM aborts the process on one that is not."""
    import llvmlite.binding as llvm

    _linker()
    if sys.platform != "linux" or not all(map(llvm.address_of_symbol, code.needs)):
        _name_numbas_helpers()
    if not all(map(llvm.address_of_symbol, code.needs)):
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()  # loads all of numba, which takes as long as importing it
    return all(map(llvm.address_of_symbol, code.needs))


@functools.cache
def _name_numbas_helpers() -> None:
    """Tell LLVM where numba's C functions are: its mathematics, and its memory for arrays."""
    import llvmlite.binding as llvm
    from numba.core.registry import cpu_target
    from numba.core.runtime import _nrt_python

    cpu_target.target_context  # noqa: B018  Making the context names the mathematics.
    for name, helper in _nrt_python.c_helpers.items():
        llvm.add_symbol(name if name.startswith("_") else f"NRT_{name}", helper)


def _load(code: Code, symbol: str) -> int:
    import llvmlite.binding as llvm

    _linker().add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    _linker().finalize_object()
    return _linker().get_function_address(symbol)


def _read(path: Path) -> Code | None:
    try:
        checksum, _, content = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    if checksum != hashlib.sha256(content).hexdigest().encode():
        return None
    needs, _, object_file = content.partition(b"\n")
    return Code(object_file, json.loads(needs))


def _write(path: Path, code: Code) -> None:
    content = json.dumps(code.needs).encode() + b"\n" + code.object_file
    with contextlib.suppress(OSError):  # with nowhere to write, each process compiles for itself
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".part")
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(hashlib.sha256(content).hexdigest().encode() + b"\n" + content)
            os.replace(draft, path)
        finally:
            Path(draft).unlink(missing_ok=True)
