"""The indices in a sensitivity result, read for one output at a time."""

from __future__ import annotations

import itertools
from collections.abc import Container, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._result.quantity import Quantity
from sweep._result.result import Result
from sweep._result.scanning import gather, pieces, read
from sweep._wording import plain, sentence, spaced


def ranking_of(result: Container[Any]) -> str:
    """The index by which inputs are ranked."""
    return next((name for name in ("ST", "shapley", "S1") if name in result), "mu_star")


@dataclass(frozen=True)
class Indices:
    result: Result

    @property
    def ranking(self) -> str:
        return ranking_of(self.result)

    @property
    def are_shares(self) -> bool:
        """Whether the indices are shares of the variance, and not effects in the output's units."""
        return self.ranking != "mu_star"

    @cached_property
    def members(self) -> list[str]:
        """The uncertain inputs themselves, where `inputs` may be groups of them."""
        return self._words("member") if "member" in self.result else self.inputs

    @cached_property
    def outputs(self) -> list[str]:
        return self._words("output")

    @cached_property
    def inputs(self) -> list[str]:
        return self._words("input")

    def _words(self, name: str) -> list[str]:
        return [plain(word) for word in np.atleast_1d(read(self.result[name], {}))]

    def of_output(self, output: int, title: str = "") -> Quantity:
        """What has the units of an output, such as its mean or a Morris effect."""
        units = self._words("output_units")[output]
        return Quantity(self.outputs[output], title, units=units, shown_in=self.result.usual_unit(units))

    def values(self, name: str, output: int, point: Mapping[str, int]) -> NDArray[np.float64]:
        """A variable for one output at one point of the grid, in the unit shown, over its remaining axes."""
        picks = {dim: np.array([at]) for dim, at in {**point, "output": output}.items()}
        dims = self.result.dims(name)
        rest = [
            "member" if "member" in dims else "input",
            *(dim for dim in ("other_input", "tenth") if dim in dims),
        ]
        picks |= {dim: np.arange(self.result.sizes.get(dim, 1)) for dim in rest}
        stored = gather(self.result[name], picks)[(0,) * (len(point) + 1)]
        return stored if self.are_shares or name == "failure_share" else self.of_output(output).shown(stored)

    @property
    def varied(self) -> list[str]:
        """The outputs that are not constant throughout, or all of them if there is no other."""
        if "verdict" not in self.result:
            spreads = np.atleast_1d(read(self.result["std"], {}))
            return list(itertools.compress(self.outputs, spreads > 0)) or self.outputs
        constant = next(code.value for code in self.result.codes("verdict") if code.name == "constant")
        verdicts = (
            self.result["verdict"].isel(output=at, missing_dims="ignore") for at in range(len(self.outputs))
        )
        kept = [any(np.any(piece != constant) for piece in pieces(each)) for each in verdicts]
        return list(itertools.compress(self.outputs, kept)) or self.outputs

    def order(self, output: int, point: Mapping[str, int]) -> NDArray[np.intp]:
        """The inputs, the weightiest first."""
        return np.argsort(-self.values(self.ranking, output, point), kind="stable")

    def verdict(self, output: int, point: Mapping[str, int]) -> tuple[str, str]:
        """The verdict's name, and a sentence on it."""
        value = self.result.at("verdict", {**point, "output": output})
        code = next(code for code in self.result.codes("verdict") if code.value == value)
        n = int(self.result.at("n", point))
        return code.name, sentence(f"{spaced(code.name)} with n = {n:,}: {code.description}")
