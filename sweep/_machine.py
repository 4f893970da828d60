"""The cores and the memory that this process may use, and sizes in words."""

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
    try:
        group = Path("/proc/self/cgroup").read_text().rpartition("0::/")[2].strip()
    except OSError:
        return free
    root = Path("/sys/fs/cgroup")
    limits = [root / folder / "memory.max" for folder in (Path(group), *Path(group).parents)]
    for file in (*limits, root / "memory/memory.limit_in_bytes"):
        try:
            free = min(free, int(file.read_text()) - psutil.Process().memory_info().rss)
        except (OSError, ValueError):  # no such group, or "max"
            continue
    return free
