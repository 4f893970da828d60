"""The names that a formula may use."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from sweep._model.declare import MISSING_INPUT, NOT_FINITE, OK, OUT_OF_BOUNDS, Input, Model, Output

NO_YES = ("no", "yes")  # the words of a value that is true or false
UNKNOWN_UNITS = ""  # of a value that was given in bare numbers, until its use in a formula decides them


@dataclass(frozen=True)
class Scope:
    """Every value is described as an `Output`, with its units and words. `inputs` says which are inputs."""

    values: Mapping[str, Output]
    inputs: frozenset[str] = frozenset()
    statuses: Mapping[str, int] = field(default_factory=dict)
    flags: Mapping[str, int] = field(default_factory=dict)

    @classmethod
    def of_model(cls, model: Model) -> Scope:
        inputs = {each.name: described(each) for each in model.inputs}
        outputs = {each.name: each for each in model.outputs}
        statuses = (OK, *model.statuses, MISSING_INPUT, NOT_FINITE, OUT_OF_BOUNDS)
        return cls(
            inputs | outputs | {"status": Output("status"), "flags": Output("flags")},
            frozenset(inputs.keys() - outputs.keys()),
            {code.name: code.value for code in statuses},
            {code.name: code.value for code in model.flags},
        )

    @property
    def names(self) -> list[str]:
        return [*self.values, *self.statuses, *self.flags]

    def __contains__(self, name: object) -> bool:
        return name in self.values or name in self.statuses or name in self.flags


def described(each: Input) -> Output:
    return Output(each.name, each.units, choices=NO_YES if each.boolean else each.choices)
