"""LLVM's modules are freed safely, and are freed."""

import subprocess
import sys

import pytest

# A caught error's traceback makes such a cycle round the modules of the frames that it holds.
IN_A_CYCLE = """
import gc, weakref
from kernels._linking import linked, parsed

F, G = (f"define i32 @{name}() {{ ret i32 1 }}" for name in "fg")
for _ in range(50):
    cycle = [%s]
    cycle.append(cycle)
    context = weakref.ref(cycle[0]._context)
    del cycle
    gc.collect()
    gc.collect()
    assert context() is None
"""


@pytest.mark.parametrize("module", ["parsed(F)", "linked(F, G, 'g')"])
def test_a_module_collected_in_a_cycle_neither_crashes_nor_leaks_its_context(module):
    ended = subprocess.run([sys.executable, "-c", IN_A_CYCLE % module], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
