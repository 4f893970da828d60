"""The `[cluster]` table. Its values go into a shell script, so each is checked and then written afresh."""

from __future__ import annotations

import datetime
import importlib.util
import os
import re
import shutil
from collections.abc import Mapping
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
    readers = {
        "queue": _name,
        "account": _name,
        "cores": _count,
        "jobs": _count,
        "memory": _memory,
        "time": _time,
    }
    given: dict[str, Any] = {key: read(key, table[key]) for key, read in readers.items() if key in table}
    system = _system(table.get("system"))
    if importlib.util.find_spec("dask_jobqueue") is None:
        raise InputError("[cluster] needs dask-jobqueue. Install it: pip install dask-jobqueue.")
    for key, theirs in {"cores": "cores", "memory": "memory", "time": "walltime"}.items():
        if key not in given and (value := _setting(system, theirs)) is not None:
            given[key] = readers[key](f"{key} (jobqueue.{system}.{theirs} in your dask configuration)", value)
    cores = given.get("cores", 1)
    directives = _setting(system, "job-extra-directives") or []
    if system == "sge" and cores > 1 and not any(line.split()[:1] == ["-pe"] for line in directives):
        raise InputError(
            f"[cluster] cores = {cores}: on SGE, each site names its own parallel environment. Add "
            f"'-pe NAME {cores}' to jobqueue.sge.job-extra-directives in your dask configuration."
        )
    memory, seconds = given.get("memory", 10**9 * cores), given.get("time", 1800)
    return Request(
        system, given.get("queue"), given.get("account"), cores, memory, seconds, given.get("jobs", 1)
    )


def _system(given: object) -> str:
    if given is None:
        found = "slurm" if shutil.which("sbatch") else "sge" if "SGE_ROOT" in os.environ else "pbs"
    elif isinstance(given, str) and given.lower() in _SUBMIT:
        found = given.lower()
    else:
        raise InputError(f"[cluster] system = {given!r:.80} is not known. {suggestion(given, _SUBMIT)}")
    if not shutil.which(_SUBMIT[found]):
        lacking = "sbatch or qsub" if given is None else _SUBMIT[found]
        raise InputError(
            f"[cluster] needs a job queue, and this machine has no {lacking}. "
            "Run it on the cluster's login node, or give --workers (workers=) in its place."
        )
    return found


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


def _time(key: str, value: object) -> int:
    text = value.isoformat() if isinstance(value, datetime.time) else value  # TOML's unquoted 02:00:00
    if isinstance(text, str) and (clock := _CLOCK.fullmatch(text)):
        seconds = sum(
            int(part) * unit for part, unit in zip(clock.groups("0"), (86400, 3600, 60, 1), strict=True)
        )
    else:
        seconds = _amount(text, _SECONDS)
    if not 60 <= seconds <= _LONGEST:
        raise InputError(
            f"[cluster] {key} = {value!r:.80} is not a wall time. "
            'Give from a minute to a year, such as "02:30:00", "90 min" or "2 h".'
        )
    return seconds
