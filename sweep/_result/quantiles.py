"""The quantiles of a sample, with the samples that have no answer put at its low or at its high end."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sweep._engine.blocks import Blocks
from sweep._result import scanning
from sweep._result.scanning import Where, spread

if TYPE_CHECKING:
    import xarray as xr

    from sweep._result.result import Result

Floats = NDArray[np.float64]


class Bounds:
    def __init__(self, result: Result) -> None:
        self.result = result
        self._found: dict[str, list[xr.Variable]] = {}

    def exact(self, name: str) -> bool:
        """Whether the result holds every sample behind the quantiles `name`."""
        result, output = self.result, self.result.statistic(name)[0]
        held = {output, "quantile", "status"} <= {*result.data.variables} and "sample" in result.dims(output)
        return held and result.sizes["sample"] == result.made_with.get("n")

    def at(self, name: str, where: Where, missing: Any) -> tuple[Floats, Floats]:
        """The least and the greatest that each quantile can be. `missing` counts the samples left out."""
        stored = spread(self.result[name], where)
        if self.exact(name):
            low, high = (spread(each, where) for each in self._from_samples(name))
        else:
            low, high = self._from_quantiles(name, where, missing)
        return np.where(missing > 0, low, stored), np.where(missing > 0, high, stored)

    def among_failures(self, name: str, where: Where, missing: Any, worst: str) -> Any:
        """Whether the quantile falls among the samples without an answer."""
        low, high = self._levels(name, where, missing)
        return ~(low >= 0) if worst == "low" else ~(high <= 1)

    def _levels(self, name: str, where: Where, missing: Any) -> tuple[Floats, Floats]:
        """Each level among the samples that have a value, with the missing ones first and with them last."""
        result, count = self.result, f"{self.result.statistic(name)[0]}_count"
        if "quantile" not in result or count not in result:
            return np.array(np.nan), np.array(np.nan)
        last = spread(result[count], where) - 1
        rank = spread(result["quantile"], where) * (last + missing)
        with np.errstate(divide="ignore", invalid="ignore"):
            return (rank - missing) / np.maximum(last, 0), rank / np.maximum(last, 0)

    def _from_quantiles(self, name: str, where: Where, missing: Any) -> tuple[Floats, Floats]:
        """Without the samples, the nearest stored quantile on each side is the bound."""
        result, (lower, upper) = self.result, self._levels(name, where, missing)
        low, high = np.array(-np.inf), np.array(np.inf)
        for at in range(result.sizes["quantile"] if "quantile" in result.dims(name) else 0):
            level = result.at("quantile", {"quantile": at})
            values = spread(result[name], {**where, "quantile": slice(at, at + 1)})
            low = np.fmax(low, np.where(level <= lower, values, -np.inf))
            high = np.fmin(high, np.where(level >= upper, values, np.inf))
        return low, high

    def _from_samples(self, name: str) -> list[xr.Variable]:
        import xarray as xr

        if name in self._found:
            return self._found[name]
        result, output = self.result, self.result.statistic(name)[0]
        n, levels = result.sizes["sample"], np.atleast_1d(scanning.read(result["quantile"], {}))
        grid = {dim: result.sizes[dim] for dim in result.dims(output) if dim != "sample"}
        bounds = np.empty((2, *grid.values(), len(levels)))
        for block in Blocks.of_about(grid, max(1, scanning.PIECE // n)):
            where = {**block, "sample": slice(0, n)}
            values = spread(result[output], where)
            failed = np.isnan(values) & (spread(result["status"], where) > 0)
            last = np.count_nonzero(failed | ~np.isnan(values), axis=-1)[..., None] - 1
            for side, (end, rounded) in enumerate([(-np.inf, np.floor), (np.inf, np.ceil)]):
                ordered = np.sort(np.where(failed, end, values), axis=-1)
                ranks = rounded(levels * np.maximum(last, 0)).astype(np.intp)
                bounds[side][tuple(block.values())] = np.take_along_axis(ordered, ranks, -1)
        found = [xr.Variable([*grid, "quantile"], each) for each in bounds]
        if "quantile" not in result.sizes:
            found = [each.isel(quantile=0) for each in found]
        return self._found.setdefault(name, found)
