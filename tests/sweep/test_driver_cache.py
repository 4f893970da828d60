import subprocess
import sys

import sweep


def test_a_second_process_compiles_nothing():
    inputs = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.651, "depth": 14, "speed": 5}
    sweep.run("squat", inputs)
    script = (
        f"import sys, sweep; sweep.run('squat', {inputs})\n"
        "assert 'sweep._native.translate' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
