"""Whole commands in fresh processes."""

import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial

EVAL = "eval squat length=230 beam=32.2 draft=10.8 block_coefficient=0.651 depth=14 speed=10kn"


def python(*arguments: str, **environment: str) -> Callable[[], object]:
    command = [sys.executable, *arguments]
    return partial(subprocess.run, command, check=True, capture_output=True, env=os.environ | environment)


def command(line: str, **environment: str) -> Callable[[], object]:
    return python("-m", "sweep", *line.split(), **environment)
