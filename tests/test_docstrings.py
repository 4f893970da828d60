"""Each public function of `sweep` describes its arguments, and has an example that runs."""

import doctest
import inspect
import re

import pytest

import sweep

FUNCTIONS = [name for name in sweep.__all__ if inspect.isfunction(getattr(sweep, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_docstring_describes_each_argument(name):
    function = getattr(sweep, name)
    section = inspect.getdoc(function).partition("\nArgs:\n")[2].partition("\n\n")[0]
    described = re.findall(r"^    \**(\w+): ", section, re.MULTILINE)
    assert sorted(described) == sorted(inspect.signature(function).parameters)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(getattr(sweep, name))
    example = doctest.DocTestParser().get_doctest(text, {"sweep": sweep}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
