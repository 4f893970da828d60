"""A job whose variables have the dimensions of array outputs only where they depend on them."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from sweep._engine import tally
from sweep._engine.blocks import Blocks, Region
from sweep._engine.job import TALLY, Arrays, Job
from sweep._engine.problem import UserCode

_OF_POINTS = ("status", "flags", "answers", "failures")


def without_repeats(job: Job) -> Job:
    code = job.problem.user_code
    return _Trimmed(job, code) if code is not None and code.own_dims else job


class _Trimmed(Job):
    """The job inside has those dimensions in its grid, so it repeats a single value along them."""

    def __init__(self, job: Job, code: UserCode) -> None:
        self._job, self._code = job, code
        self._whole = {dim: slice(0, size) for dim, size in job.blocks.sizes.items() if dim in code.own_dims}
        sizes = {dim: size for dim, size in job.blocks.sizes.items() if dim not in self._whole}
        self.problem, self.blocks = job.problem, Blocks(sizes, {dim: job.blocks.steps[dim] for dim in sizes})
        self.points = job.points // math.prod(job.problem.sizes[dim] for dim in code.own_dims)
        self.parts, self.parting, self.may_settle = job.parts, job.parting, job.may_settle
        variables = {}
        for name, variable in job.schema.variables.items():
            needed = self._needed(name)
            dims = tuple(dim for dim in variable.dims if dim not in self._whole or dim in needed)
            variables[name] = replace(variable, dims=dims)
        self.schema = replace(job.schema, variables=variables)

    def _needed(self, variable: str) -> Collection[str]:
        code = self._code
        if code.searched:  # Everything is taken at the limit.
            return {*code.dims_of_condition, *code.dims_of_outputs.get(variable, ())}
        if variable in code.dims_of_outputs:
            return code.dims_of_outputs[variable]
        dims = self._job.schema.variables[variable].dims
        if "output" in dims or "input" in dims:
            return code.own_dims
        if variable in _OF_POINTS:
            return ()
        # It is a statistic of an output, such as `heel_max`, or else of the condition.
        outputs = [name for name in self.problem.outputs if variable.startswith(f"{name}_")]
        if outputs:
            return {dim for name in outputs for dim in code.dims_of_outputs.get(name, ())}
        return code.dims_of_condition if self._job.schema.attrs["kind"] != "sensitivity" else code.own_dims

    def prepare(self) -> None:
        self._job.prepare()

    def compute(self, region: Region, part: int, out: Arrays | None = None) -> Arrays:
        return self._job.compute({**region, **self._whole}, part)

    def merge(self, earlier: Arrays, later: Arrays) -> Arrays:
        return self._job.merge(earlier, later)

    def settled(self, merged: Arrays) -> bool:
        return self._job.settled(merged)

    def finish(self, region: Region, merged: Arrays) -> Arrays:
        arrays = dict(self._job.finish({**region, **self._whole}, merged))
        for name, variable in self._job.schema.variables.items():
            kept = self.schema.variables[name].dims
            index = tuple(slice(None) if dim in kept else 0 for dim in variable.dims)
            arrays[name] = np.array(arrays[name][index], order="C", copy=None)
        if self._code.searched:
            arrays[TALLY] = tally.count(arrays["status"], arrays["flags"])
        return arrays
