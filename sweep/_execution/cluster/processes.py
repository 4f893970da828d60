"""Worker processes on this machine.

They are started as commands. dask's own `LocalCluster` goes through `multiprocessing`, which would run the
user's script again in each of them.
"""

from __future__ import annotations

import itertools
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from distributed import Client

from sweep._errors import RunError
from sweep._execution.cluster.scheduler import FALSE_STARTS, LOOPBACK, WORKER_WITHOUT_HTTP, connected
from sweep._execution.cluster.security import worker_arguments

_ENVIRONMENT = {
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "DASK_DISTRIBUTED__WORKER__HTTP__ROUTES": "[]",
}


@dataclass
class _Worker:
    process: subprocess.Popen[bytes]
    log: IO[bytes]
    seen: bool = False


class Processes:
    def __init__(self, client: Client, count: int, threads: int) -> None:
        self._client, self._count, self._threads = client, count, threads
        self._workers: dict[str, _Worker] = {}
        self._names = (f"sweep-{number}" for number in itertools.count())
        self._false_starts = 0

    def replenish(self) -> None:
        present = connected(self._client)
        for name, worker in list(self._workers.items()):
            if name in present and not worker.seen:
                worker.seen, self._false_starts = True, 0
            if worker.process.poll() is not None:
                with self._workers.pop(name).log as log:
                    self._false_starts += not worker.seen
                    if self._false_starts >= FALSE_STARTS * self._count:
                        log.seek(0)
                        words = log.read().decode(errors="replace").strip().splitlines()[-5:]
                        raise RunError("\n  ".join(["Worker processes end as soon as they start:", *words]))
        while len(self._workers) < self._count:
            name = next(self._names)
            self._workers[name] = self._start(name)

    def _start(self, name: str) -> _Worker:
        # -P: a file of the user's in this folder must not stand in for a library.
        command = [sys.executable, "-P", "-m", "distributed.cli.dask_worker", self._client.scheduler.address]
        command += ["--name", name, "--nthreads", str(self._threads), "--host", LOOPBACK]
        command += [*WORKER_WITHOUT_HTTP, *worker_arguments(self._client.security)]
        command += ["--no-nanny", "--memory-limit", "0", "--death-timeout", "30"]
        path = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), _package_home()]))
        log = tempfile.TemporaryFile()  # noqa: SIM115
        environment = os.environ | _ENVIRONMENT | {"PYTHONPATH": path}
        return _Worker(subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=log, env=environment), log)

    def close(self) -> None:
        """Workers hold nothing that needs saving."""
        for worker in self._workers.values():
            worker.process.kill()
        for worker in self._workers.values():
            worker.process.wait()
            worker.log.close()


def _package_home() -> str | None:
    """The folder that holds this package, unless it is one in which every Python process looks."""
    import site

    home = str(Path(__file__).absolute().parents[3])
    return None if home in (*site.getsitepackages(), site.getusersitepackages()) else home
