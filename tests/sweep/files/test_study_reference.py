"""docs/study-files.md is the reference for study files and commands, so it must keep up with them."""

import importlib
import inspect
import re
from pathlib import Path

import pytest
import typer

from sweep._cli.main import app
from sweep._cli.running import request_of
from sweep._files.study import read_study

PAGE = (Path(__file__).parents[3] / "docs" / "study-files.md").read_text("utf-8")


def test_it_has_every_command_and_flag_and_no_others():
    root = typer.main.get_command(app)
    commands = [root, *root.commands.values()]
    flags = {flag for each in commands for parameter in each.params for flag in parameter.opts}
    assert set(re.findall(r"`(--?[a-z][a-z-]*)", PAGE)) == {f for f in flags if f[0] == "-"} | {
        "-h",
        "--help",
    }
    assert set(re.findall(r"^\| `sweep (\w+)", PAGE, re.MULTILINE)) == set(root.commands)


@pytest.mark.parametrize("analysis", ["grid", "limit.plan", "sample.plan", "sensitivity.plan"])
def test_it_has_every_key_of_an_analysis(analysis):
    keys = inspect.signature(importlib.import_module(f"sweep._analyses.{analysis}").plan).parameters
    assert {key for key in keys if f"`{key}`" not in PAGE} <= {"inputs", "chunk"}


def test_its_first_study_is_sound(tmp_path):
    (tmp_path / "a.toml").write_text(re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1])
    assert request_of(read_study(tmp_path / "a.toml"), {}).job.points == 61 * 101
