"""The `[cluster]` table. Its values go into a shell script, so each is checked and then written afresh."""

from __future__ import annotations

import datetime
import importlib.util
import os
import re
import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sweep._errors import InputError, suggestion

_SUBMIT = {"slurm": "sbatch", "pbs": "qsub", "sge": "qsub"}
_KEYS = ("system", "queue", "account", "cores", "memory", "time", "jobs")
_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.,@:+/-]{0,127}")
_CLOCK = re.compile(r"(?:([0-9]{1,3})-)?([0-9]{1,4}):([0-5][0-9]):([0-5][0-9])")
_AMOUNT = re.compile(r"([0-9]{1,9}(?:\.[0-9]{1,9})?) ?([a-z]+)")
_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
_BYTES = {
    prefix + ending: base**power
    for power, prefix in enumerate("mgt", 2)
    for ending, base in (("b", 1000), ("ib", 1024), ("", 1024))
}
_LEAST_MEMORY = 500 * 10**6  # Python, numba and one chunk
_LONGEST = 366 * 86400


@dataclass(frozen=True)
class Request:
    system: str
    queue: str | None
    account: str | None
    cores: int
    memory: int  # bytes
    seconds: int
    jobs: int

    def setting(self, key: str) -> Any:
        return _setting(self.system, key)

    @property
    def processes(self) -> int:
        """The most processes, up to those configured, that can share the cores equally."""
        most = self.setting("processes") or 1
        return max(count for count in range(1, most + 1) if self.cores % count == 0)

    @property
    def slots(self) -> int | None:
        """The slots of SGE's parallel environment, or None if the configuration names none."""
        for line in self.setting("job-extra-directives") or []:
            if found := re.match(r"\s*-pe\s+\S+\s*(\d*)", line):
                return int(found[1] or self.cores)
        return None


def _setting(system: str, key: str) -> Any:
    """A value from the user's own dask configuration, or None."""
    import dask

    return dask.config.get(f"jobqueue.{system}.{key}", None)


def read_request(table: object) -> Request:
    """What the table asks for. The user's dask configuration fills its gaps."""
    if not isinstance(table, Mapping):
        raise InputError(
            f"cluster = {table!r:.80} is not a table such as {{'cores': 8, 'jobs': 4}}. "
            "For a dask cluster of your own, give client=Client(cluster)."
        )
    for key in table:
        if key not in _KEYS:
            raise InputError(
                f"[cluster] has no key {key!r}. {suggestion(key, _KEYS)} "
                "Any other setting of a job belongs in your own dask configuration, under jobqueue."
            )
    system = _system(table.get("system"))
    readers: dict[str, Callable[[str, Any], Any]] = {
        "queue": _name,
        "account": _name,
        "cores": _count,
        "jobs": _count,
        "memory": _memory,
        "time": _slurm_time if system == "slurm" else _time,
    }
    given: dict[str, Any] = {key: read(key, table[key]) for key, read in readers.items() if key in table}
    if not shutil.which(_SUBMIT[system]):
        raise InputError(
            "[cluster] needs a job queue, and this machine has no "
            f"{_SUBMIT[system] if 'system' in table else 'sbatch or qsub'}. "
            "Run it on the cluster's login node, or give --workers (workers=) in its place."
        )
    if importlib.util.find_spec("dask_jobqueue") is None:
        raise InputError("[cluster] needs dask-jobqueue. Install it: pip install dask-jobqueue.")
    for key, theirs in {"cores": "cores", "memory": "memory", "time": "walltime"}.items():
        if key not in given and (value := _setting(system, theirs)) is not None:
            given[key] = readers[key](f"{key} (jobqueue.{system}.{theirs} in your dask configuration)", value)
    cores = given.get("cores", 1)
    memory, seconds = given.get("memory", 10**9 * cores), given.get("time", 1800)
    request = Request(
        system, given.get("queue"), given.get("account"), cores, memory, seconds, given.get("jobs", 1)
    )
    if system == "sge" and cores > 1 and request.slots is None:
        raise InputError(
            f"[cluster] cores = {cores}: on SGE, each site names its own parallel environment. Add "
            f"'-pe NAME {cores}' to jobqueue.sge.job-extra-directives in your dask configuration."
        )
    return request


def _system(given: object) -> str:
    if given is None:
        if shutil.which("sbatch"):
            return "slurm"
        return "sge" if "SGE_ROOT" in os.environ else "pbs"
    if not (isinstance(given, str) and given.lower() in _SUBMIT):
        raise InputError(f"[cluster] system = {given!r:.80} is not known. {suggestion(given, _SUBMIT)}")
    return given.lower()


def _name(key: str, value: object) -> str:
    if not (isinstance(value, str) and _NAME.fullmatch(value)):
        raise InputError(
            f"[cluster] {key} = {value!r:.80} is not a plain name. "
            "Give text of letters, digits and _ . , @ : + / - that starts with a letter or a digit."
        )
    return value


def _count(key: str, value: Any) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not 1 <= value <= 10_000:
        raise InputError(
            f"[cluster] {key} = {value!r:.80} is not a count. Give a whole number from 1 to 10,000."
        )
    return int(value)


def _amount(value: object, units: Mapping[str, int]) -> int:
    """0 unless `value` is a number with one of `units`."""
    found = _AMOUNT.fullmatch(value.lower()) if isinstance(value, str) else None
    return round(float(found[1]) * units.get(found[2], 0)) if found else 0


def _memory(key: str, value: object) -> int:
    if (size := _amount(value, _BYTES)) < _LEAST_MEMORY:
        raise InputError(
            f"[cluster] {key} = {value!r:.80} is not the memory of a job. "
            'Give "500 MB" or more, with its unit, such as "8 GB".'
        )
    return size


def _slurm_time(key: str, value: object) -> int:
    """SLURM also takes minutes, minutes:seconds, days-hours and days-hours:minutes."""
    if found := re.fullmatch(r"([0-9]{1,6})(?::([0-5][0-9]))?", str(value)):
        return _checked_time(key, value, 60 * int(found[1]) + int(found[2] or 0))
    if found := re.fullmatch(r"([0-9]{1,3})-([0-9]{1,2})(?::([0-5][0-9]))?", str(value)):
        return _checked_time(
            key, value, 86400 * int(found[1]) + 3600 * int(found[2]) + 60 * int(found[3] or 0)
        )
    return _time(key, value)


def _time(key: str, value: object) -> int:
    text = value.isoformat() if isinstance(value, datetime.time) else value  # TOML's unquoted 02:00:00
    if isinstance(text, str) and (clock := _CLOCK.fullmatch(text)):
        seconds = sum(
            int(part) * unit for part, unit in zip(clock.groups("0"), (86400, 3600, 60, 1), strict=True)
        )
    else:
        seconds = _amount(text, _SECONDS)
    return _checked_time(key, value, seconds)


def _checked_time(key: str, value: object, seconds: int) -> int:
    if not 60 <= seconds <= _LONGEST:
        raise InputError(
            f"[cluster] {key} = {value!r:.80} is not a wall time. "
            'Give from a minute to a year, such as "02:30:00", "90 min" or "2 h".'
        )
    return seconds
