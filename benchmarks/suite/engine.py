"""Each model through the engine, limit searches, reductions, memory and task counts."""

import sweep
from benchmarks import examples
from benchmarks.peers import squat
from benchmarks.sizes import scaled
from sweep._analyses.grid import plan

_SEARCHES = {
    "squat": ("speed", (0, 10), "clearance < 2.5"),
    "salvage": ("depth", (10, 60), "trim > 20"),
    "channel": ("wind_speed", (0, 60), "safe < 1"),
}


class Models:
    params = (list(examples.CASES),)
    param_names = ("model",)

    def setup(self, model: str) -> None:
        self.inputs = examples.grid(model, scaled(10**6))
        if sweep.run(model, examples.grid(model, 27))["status"].any():
            raise AssertionError(f"Some points of {model} have no answer.")

    def time_all_outputs(self, model: str) -> None:
        sweep.run(model, self.inputs)

    def time_one_point(self, model: str) -> None:
        sweep.evaluate(model, examples.CASES[model])


class Limits:
    params = (list(_SEARCHES),)
    param_names = ("model",)

    def setup(self, model: str) -> None:
        self.inputs = examples.grid(model, scaled(10**7))  # less the axis that is searched
        del self.inputs[_SEARCHES[model][0]]
        self.time_search(model)

    def time_search(self, model: str) -> None:
        vary, between, until = _SEARCHES[model]
        sweep.limit(model, self.inputs, vary=vary, between=between, until=until)


class Reductions:
    params = (["speed", "width", "speed depth draft width"], ["min", "min max mean std"])
    param_names = ("over", "stats")

    def setup(self, over: str, stats: str) -> None:
        self.inputs = squat.grid_inputs(scaled(10**7))
        self.time_reduction(over, stats)
        self.inputs = squat.grid_inputs(scaled(10**8))

    def time_reduction(self, over: str, stats: str) -> None:
        sweep.run("squat", self.inputs, outputs=["clearance"], over=over.split(), stats=stats.split())


class Memory:
    def peakmem_grid_in_memory(self) -> None:
        sweep.run("squat", squat.grid_inputs(scaled(2 * 10**7)), outputs=["squat"])

    def peakmem_reduction(self) -> None:
        sweep.run("squat", squat.grid_inputs(scaled(10**9)), outputs=["squat"], over=["speed", "width"])


class Tasks:
    params = ([10**2, 10**6, 10**8, 10**10], ["grid", "reduction"])
    param_names = ("points", "kind")
    unit = "tasks"

    def track_count(self, points: int, kind: str) -> int:
        over = ["speed", "width"] if kind == "reduction" else None
        job = plan("squat", squat.grid_inputs(points), outputs=["squat"], over=over)
        return len(job.blocks) * job.parts
