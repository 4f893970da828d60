"""Groups of uncertain inputs, which move as one and share an index. An input in no group stands alone."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sweep._engine.problem import Problem
from sweep._errors import InputError
from sweep._inputs.correlation import Copula, refuse_unless_uncertain
from sweep._wording import listed


@dataclass(frozen=True)
class Groups:
    names: tuple[str, ...]  # in the order of their first inputs
    of_input: tuple[int, ...]  # the place in `names` of each uncertain input's group
    given: Mapping[str, list[str]]

    @property
    def arguments(self) -> dict[str, Any]:
        """What a result records."""
        return {"groups": dict(self.given)} if self.given else {}

    def members(self, group: int) -> list[int]:
        return [place for place, own in enumerate(self.of_input) if own == group]

    def refuse_correlation_between(self, copula: Copula, problem: Problem, method: str) -> None:
        """Sobol's and Morris's methods move each group as if the others did not depend on it."""
        inputs = list(problem.uncertain)
        for linked in copula.linked:
            if len({self.of_input[place] for place in linked.places}) > 1:
                names = [inputs[place] for place in linked.places]
                quoted = ", ".join(f'"{name}"' for name in names)
                raise InputError(
                    f"{method.capitalize()}'s method needs independent inputs, but {listed(names)} are "
                    f'correlated. Put them in one group, as in groups = {{"together": [{quoted}]}}, or use '
                    'method = "shapley", whose Shapley effects share out the variance of dependent inputs.'
                )


def read_groups(given: Any, problem: Problem) -> Groups:
    if not isinstance(given := {} if given is None else given, Mapping):
        raise InputError(
            f'groups = {given!r:.60} is not a dict of lists. Give one such as {{"hull": ["length", "beam"]}}.'
        )
    group_of: dict[str, str] = {}
    for group, members in given.items():
        members = [members] if isinstance(members, str) else members
        if not (isinstance(group, str) and group.strip() and isinstance(members, list | tuple) and members):
            raise InputError(f"groups: {group!r:.60} = {members!r:.60} is not a name and a list of inputs.")
        for name in members:
            refuse_unless_uncertain(f"groups, {group}", name, problem)
            if group_of.setdefault(name, group) != group:
                raise InputError(f"groups: {name} is in both {group_of[name]} and {group}. Keep it in one.")
    if alone := [name for name in given if name in problem.uncertain and name not in group_of]:
        raise InputError(
            f"groups: '{alone[0]}' names both a group and an input outside it. Rename the group."
        )
    labels = [group_of.get(name, name) for name in problem.uncertain]
    names = tuple(dict.fromkeys(labels))
    members = {group: sorted(name for name in group_of if group_of[name] == group) for group in given}
    return Groups(names, tuple(map(names.index, labels)), members)
