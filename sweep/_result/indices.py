"""The indices in a sensitivity result, read for one output at a time."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sweep._result.quantity import Quantity
from sweep._result.result import Result
from sweep._result.scanning import gather, pieces, read
from sweep._wording import plain, sentence, spaced


@dataclass(frozen=True)
class Indices:
    result: Result

    @property
    def sobol(self) -> bool:
        return "ST" in self.result

    @property
    def ranking(self) -> str:
        """The index by which inputs are ranked."""
        return "ST" if self.sobol else "mu_star"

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
        rest = [
            dim
            for dim in ("input", "other_input", "tenth")
            if dim in self.result.dims(name) or dim == "input"
        ]
        picks |= {dim: np.arange(self.result.sizes.get(dim, 1)) for dim in rest}
        stored = gather(self.result[name], picks)[(0,) * (len(point) + 1)]
        return stored if self.sobol or name == "failure_share" else self.of_output(output).shown(stored)

    @property
    def varied(self) -> list[str]:
        """The outputs that are not constant throughout, or all of them if there is no other."""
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
