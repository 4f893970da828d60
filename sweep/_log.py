"""Notes to the user go through the logger "sweep": to standard error, unless logging has been set up."""

import logging
import sys


class _UnlessConfigured(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if not logging.getLogger().handlers and logging.getLogger("sweep").handlers == [self] and sys.stderr:
            try:
                print(self.format(record), file=sys.stderr, flush=True)
            except (OSError, ValueError):  # a closed pipe must not end a run
                self.handleError(record)


def install() -> None:
    logger = logging.getLogger("sweep")
    logger.addHandler(_UnlessConfigured())
    if not logger.level:
        logger.setLevel(logging.INFO)
