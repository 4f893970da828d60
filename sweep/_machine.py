"""The cores and the memory that this process may use, and sizes in words."""

import contextlib
import functools
import os
from pathlib import Path


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def size_text(size: float) -> str:
    """Bytes in three digits and a decimal unit."""
    for unit in ("B", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.0f} PB"


def free_memory() -> int:
    """The bytes that this process may still take: the machine's, or those of its container or batch job."""
    import psutil

    free = int(psutil.virtual_memory().available)
    if (limit := _memory_limit()) is not None:
        free = min(free, limit - psutil.Process().memory_info().rss)
    return free


@functools.cache
def _memory_limit() -> int | None:
    """The least limit of the control groups that this process is in."""
    try:
        group = Path("/proc/self/cgroup").read_text().rpartition("0::/")[2].strip()
    except OSError:
        return None
    root, limits = Path("/sys/fs/cgroup"), []
    files = [root / folder / "memory.max" for folder in (Path(group), *Path(group).parents)]
    for file in (*files, root / "memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):  # no such group, or "max"
            limits.append(int(file.read_text()))
    return min(limits, default=None)
