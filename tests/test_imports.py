"""Importing any module of the project is silent, whatever the versions of the libraries."""

import subprocess
import sys

SCRIPT = """
import importlib, pkgutil, warnings

warnings.simplefilter("error")
for category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):  # among the libraries
    warnings.filterwarnings("ignore", category=category, module="(?!kernels|studies|sweep)")
for name in ("kernels", "studies", "sweep"):
    for module in pkgutil.walk_packages(importlib.import_module(name).__path__, f"{name}."):
        if module.name != "sweep.__main__":
            importlib.import_module(module.name)
"""


def test_every_module_imports_without_a_warning():
    ran = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")
