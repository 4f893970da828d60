"""What a user asks of an analysis. It is planned again where a stored result or a measured time has a say."""

from __future__ import annotations

import inspect
import json
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from sweep._analyses.uncertain import read_seed
from sweep._engine.interpreter.own_dims import without_repeats
from sweep._engine.job import Job
from sweep._execution.executor import Options
from sweep._log import quiet
from sweep._run import execute

if TYPE_CHECKING:
    import xarray as xr

    from sweep._storage.identity import Identity


class Request:
    """`plan(model, inputs, **arguments)` gives the job.

    `arguments` may hold a `seed` for the model's own random numbers, although `plan` takes none.
    """

    def __init__(
        self, plan: Callable[..., Job], options: Options, model: Any, inputs: Any, **arguments: Any
    ) -> None:
        self._plan, self._model, self._inputs, self._options = plan, model, inputs, options
        self._arguments = {"chunk": options.get("chunk"), **arguments}
        self._is_timed = self._arguments["chunk"] is None
        self._takes_seed = "seed" in inspect.signature(plan).parameters
        self.job = self._planned()
        if (code := self.job.problem.user_code) is not None:
            self._model = code.fitted
        changes = self._as_stored()
        if not self._is_timed and self.job.problem.own_dims:
            changes["chunk"] = self._arguments["chunk"] * self._values_a_point()
        if changes:
            self._arguments |= changes
            with quiet():
                self.job = self._planned()

    def run(self, summarise: bool = True) -> xr.Dataset:
        return execute(self.job, self._options, summarise, self.in_tasks_of if self._is_timed else None)

    def in_tasks_of(self, points: int) -> Job:
        """The same job, with about this many calls of the model in a task."""
        attrs, chunk = self.job.schema.attrs, points * self._values_a_point()
        seed = {"seed": attrs["seed"]} if "seed" in attrs else {}
        with quiet():
            job = self._planned(chunk=chunk, **seed)
            if (excess := job.points // (len(job.blocks) * job.parts * points)) > 2:
                job = self._planned(chunk=max(1, chunk // excess), **seed)
        # The fingerprint too is the first one, since a call may have changed what the function holds.
        job.schema.attrs.update(attrs)
        return job

    def _values_a_point(self) -> int:
        problem = self.job.problem
        return math.prod(problem.sizes[dim] for dim in problem.own_dims)

    def _planned(self, **changes: Any) -> Job:
        arguments = self._arguments | changes
        seed = 0 if self._takes_seed else read_seed(arguments.pop("seed", 0))
        job = without_repeats(self._plan(self._model, self._inputs, **arguments))
        code = job.problem.user_code
        if code and not self._takes_seed and (code.random or (seed and job.problem.is_interpreted)):
            job.schema.attrs["seed"] = seed
        return job

    def _as_stored(self) -> dict[str, Any]:
        """The arguments that were left open, as the result that is to be resumed or extended has them."""
        problem, attrs = self.job.problem, self.job.schema.attrs
        is_unseeded = "seed" in attrs and self._arguments.get("seed", 0) is None
        added = (
            [each.name for each in problem.model.outputs if each.added]
            if self._arguments.get("outputs") is None
            else []
        )
        if (
            not (is_unseeded or added)
            or (stored := self._stored()) is None
            or stored["model"] != attrs["model"]
        ):
            return {}
        changes: dict[str, Any] = {}
        if is_unseeded and stored["seed"].isdigit():
            changes["seed"] = int(stored["seed"])
        earlier = [name for name in json.loads(attrs["outputs"]) if name not in added]
        if added and stored["outputs"] == json.dumps(earlier):
            changes["outputs"] = earlier
        return changes

    def _stored(self) -> Identity | None:
        if (out := self._options.get("out")) is None:
            return None
        from sweep._storage.existing_output import identity_at

        return identity_at(out, finished=not self._options.get("overwrite"))
