"""The command line, in a fresh process."""

import tempfile

from benchmarks import starts


class Start:
    number = 1
    repeat = (1, 5, 30.0)
    warmup_time = 0

    def setup(self) -> None:
        self.time_warm()

    def time_help(self) -> None:
        starts.command("--help")()

    def time_warm(self) -> None:
        starts.command(starts.EVAL)()

    def time_cold(self) -> None:
        with tempfile.TemporaryDirectory() as empty:
            starts.command(starts.EVAL, SWEEP_CACHE_DIR=empty)()
