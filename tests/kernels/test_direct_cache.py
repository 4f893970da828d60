"""A direct call compiles once for each machine, and is never stale. Each call here is a new process."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import kernels

# numba imports its module of mathematics only when it compiles.
SCRIPT = """
import json, sys
from kernels.river_squat import barrass_open
{before}
print(json.dumps([barrass_open(1, 1), barrass_open([0.5], 1)[0], "numba.cpython.mathimpl" in sys.modules]))
"""
IN_KNOTS = (3600 / 1852) ** 2 / 100


@pytest.fixture
def install(tmp_path):
    shutil.copytree(
        Path(kernels.__file__).parent, tmp_path / "kernels", ignore=shutil.ignore_patterns("*.pyc")
    )
    return tmp_path


def start(install, before="", **environment):
    settings = {"SWEEP_CACHE_DIR": str(install / "cache"), "PYTHONDONTWRITEBYTECODE": "1"} | environment
    command = [sys.executable, "-c", SCRIPT.format(before=before)]
    return subprocess.Popen(command, cwd=install, env=os.environ | settings, stdout=subprocess.PIPE)


def compiles(process, expected=IN_KNOTS):
    one, half, compiled = json.loads(process.communicate(timeout=300)[0])
    assert (one, 2 * half) == pytest.approx((expected, expected))
    return compiled


def test_processes_share_the_code_until_anything_that_it_reaches_changes(install):
    files = set((install / "kernels").rglob("*"))
    constants = install / "kernels/constants.py"
    together = [start(install), start(install)]
    assert any(list(map(compiles, together)))
    (entry,) = (install / "cache").iterdir()
    assert set((install / "kernels").rglob("*")) == files  # so the install may be read-only

    # The file changes after it is imported, so this process still has the old constant.
    edit = "with open('kernels/constants.py', 'a') as file: file.write('KNOT = 1.0')"
    assert not compiles(start(install, edit))
    assert constants.read_bytes().endswith(b"KNOT = 1.0")
    assert compiles(start(install), expected=0.01)

    constants.write_bytes(constants.read_bytes().removesuffix(b"KNOT = 1.0"))
    entry.write_bytes(entry.read_bytes()[:-100])
    assert compiles(start(install))
    assert compiles(start(install, "import numba; numba.__version__ += '.1'"))


def test_with_nowhere_to_write_it_compiles_and_goes_on(install):
    (install / "file").touch()
    assert compiles(start(install, SWEEP_CACHE_DIR=str(install / "file" / "cache")))


def test_numbas_compiler_can_be_switched_off_for_debugging():
    check = (
        "from kernels.squat import barrass as b; assert 0.65 < b(230, 32.2, 10.8, 0.651, 14, 5.144) < 0.652"
    )
    subprocess.run([sys.executable, "-c", check], check=True, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
