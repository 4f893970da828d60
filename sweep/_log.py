"""Notes to the user go through the logger "sweep": to standard error, unless logging has been set up."""

import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class _UnlessConfigured(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if not logging.getLogger().handlers and logging.getLogger("sweep").handlers == [self] and sys.stderr:
            try:
                print(self.format(record), file=sys.stderr, flush=True)
            except (OSError, ValueError):  # a closed pipe must not end a run
                self.handleError(record)


@contextmanager
def quiet() -> Iterator[None]:
    """Drop this thread's notes, for work that is done twice and has said its piece once."""
    logger, thread = logging.getLogger("sweep"), threading.get_ident()

    def of_others(record: logging.LogRecord) -> bool:
        return record.thread != thread

    logger.addFilter(of_others)
    try:
        yield
    finally:
        logger.removeFilter(of_others)


def install() -> None:
    logger = logging.getLogger("sweep")
    logger.addHandler(_UnlessConfigured())
    if not logger.level:
        logger.setLevel(logging.INFO)
