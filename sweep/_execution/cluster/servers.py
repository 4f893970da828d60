"""dask's scheduler and worker without their HTTP servers, which dask starts even with no dashboard."""

from typing import Any

import distributed


class Scheduler(distributed.Scheduler):
    def start_http_server(self, *_: Any, **__: Any) -> None:
        pass


class Worker(distributed.Worker):
    def start_http_server(self, *_: Any, **__: Any) -> None:
        pass
