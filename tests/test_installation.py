"""The package as users get it: from a wheel or from git, run outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
import xarray as xr

ROOT = Path(__file__).parents[1]
PARTS = ("kernels", "studies", "sweep")


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    for part in PARTS:
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
    for step in (("init",), ("add", "."), (*identity, "commit", "-m", "Source")):
        call("git", *step, cwd=folder)
    return folder


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_a_bundled_study_runs_from_a_fresh_environment(way, source, tmp_path):
    environment = tmp_path / "environment"
    venv.create(environment)
    paths = sysconfig.get_paths("venv", {"base": environment, "platbase": environment})
    python, command = (
        shutil.which(name, path=paths["scripts"]) or f"{paths['scripts']}/{name}"
        for name in ("python", "sweep")
    )
    if way == "wheel":
        call(sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path, source)  # through the sdist
    package = next(tmp_path.glob("*.whl")) if way == "wheel" else f"git+{source.as_uri()}"

    # The dependencies are borrowed from this environment, less hydrosweep, so that no network is needed.
    borrowed = tmp_path / "borrowed"
    borrowed.mkdir()
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if "hydrosweep" not in entry.name and entry.name not in PARTS:
            (borrowed / entry.name).symlink_to(entry)
    Path(paths["purelib"], "borrowed.pth").write_text(str(borrowed))
    options = {"cwd": tmp_path, "env": {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}}
    call(
        python,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-compile",
        package,
        **options,
    )

    homes = call(python, "-c", "import kernels, studies, sweep; print(kernels, studies, sweep)", **options)
    assert homes.count(paths["purelib"]) == len(PARTS)
    call(command, "run", "squat_fleet", **options)
    with xr.open_dataset(tmp_path / "squat_fleet.nc") as result:
        assert (result["clearance"] > 0).any()
    call(command, "report", "squat_fleet.nc", **options)
