"""Stopping a run's workers and jobs when its process is told to end."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

# SIGHUP comes when the connection to a login node is lost.
_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def cleanup_before_signals() -> Iterator[ExitStack]:
    """A stack that is closed even if a signal ends the process. The signal then takes its usual course.

    Signals that the program handles or ignores are left to it.
    """
    ours = [number for number in _SIGNALS if signal.getsignal(number) == signal.SIG_DFL]
    if threading.current_thread() is not threading.main_thread():
        ours = []
    received: list[int] = []
    closing = False

    def stop(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1 and not closing:
            raise SystemExit(128 + number)

    try:
        for number in ours:
            signal.signal(number, stop)
        with ExitStack() as stack:
            try:
                yield stack
            finally:
                closing = True
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])
