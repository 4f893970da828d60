"""Using one step for each of several records, such as the sections of a route."""

import inspect
from collections.abc import Mapping
from dataclasses import replace

from sweep import Step


def renamed(step: Step, names: Mapping[str, str], sources: Mapping[str, str | float] | None = None) -> Step:
    """`step` with its results renamed by `names`, and its parameters bound by `sources` or else `names`."""
    parameters = inspect.signature(step.function).parameters
    takes = {name: source for name, source in (sources or names).items() if name in parameters}
    return replace(step, gives=[names.get(name, name) for name in step.gives], takes=takes)
