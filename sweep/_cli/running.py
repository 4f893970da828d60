"""`sweep run`: from a study to a job, and from that to a stored result or an estimate."""

from __future__ import annotations

import importlib
import inspect
import json
import logging
import shlex
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from sweep._analyses.request import Request
from sweep._cli.columns import print_columns
from sweep._cli.staging import staging_rows
from sweep._engine.interpreter.notes import Notes
from sweep._engine.job import Job
from sweep._errors import InputError, suggestion
from sweep._execution import timing
from sweep._execution.executor import Options
from sweep._execution.noting import Noting
from sweep._files.study import Study, read_study
from sweep._machine import cores, size_text
from sweep._model.user_file import load_model
from sweep._result.kinds import BY_TABLE, GRID
from sweep._run import check_options, executor_for, parallel_tasks

_DISK_SPEED = 500e6  # bytes a second, assumed for an estimate
_TRIAL_SECONDS, _TRIALS = 1.0, 5


def run_study(
    name: str, changes: Sequence[str], options: Options, dry_run: bool, model_file: str | None = None
) -> None:
    study = read_study(name, changes, load_model(model_file) if model_file else None)
    out = options["out"] = options["out"] or Path(f"{study.name}.nc")
    if options["workers"] is None and options["scheduler"] is None:
        options["cluster"] = study.tables.get("cluster")
    flags = [word for change in changes for word in ("--set", change)]
    command = shlex.join(["sweep", "run", name, *(["--model", model_file] if model_file else []), *flags])
    plot = json.dumps(study.plot, ensure_ascii=False, default=str) if study.plot else ""
    attrs = {"title": study.title, "description": study.description, "command": command, "plot": plot}
    request = request_of(study, options)
    job = request.job
    if study.pareto is not None:
        from sweep._analyses.pareto.question import checked_table

        attrs |= checked_table(study.pareto, job.schema)
    options["attrs"] = {key: text for key, text in (attrs | study.block).items() if text}
    if dry_run:
        _estimate(job, options)
        return
    from sweep._present.terminal import print_summary

    try:
        result = request.run(summarise=False)
    except KeyboardInterrupt:
        sys.exit("Interrupted. The same command resumes the run.")
    with result:
        print_summary(result, brief=True)
    print(f"\nWrote {out}")


def request_of(study: Study, options: Options) -> Request:
    kind = next((kind for table, kind in BY_TABLE.items() if table in study.tables), GRID)
    table, plan = kind.table, importlib.import_module(f"sweep._analyses.{kind.planner}").plan
    shared = {"outputs": study.outputs, "cases": study.cases, "derived": study.derived, "seed": study.seed}
    shared["chunk"] = options.get("chunk")
    own = study.tables.get(table, {})
    known = {name: p for name, p in inspect.signature(plan).parameters.items() if p.kind is p.KEYWORD_ONLY}
    for key in own:
        if key not in known:
            raise InputError(f"{study.path}: [{table}] has no key '{key}'. {suggestion(key, known)}")
        if shared.get(key) is not None and key != "chunk":
            raise InputError(f"{study.path}: '{key}' stands both at the top and in [{table}]. Remove one.")
    needed = [name for name, each in known.items() if each.default is each.empty]
    needed += kind.needs
    if missing := [name for name in needed if name not in own]:
        raise InputError(f"{study.path}: [{table}] needs {' and '.join(missing)}.")
    return Request(
        plan, options, study.model, study.inputs, **(own | {k: v for k, v in shared.items() if v is not None})
    )


def _estimate(job: Job, options: Options) -> None:
    from sweep._execution.cluster import connection

    connection.check_options(options)
    tasks, size = len(job.blocks) * job.parts, job.schema.nbytes
    remote, parallel = options["scheduler"] or options.get("cluster"), parallel_tasks(job, options)
    if (a_point := _seconds_a_point(job)) is None:
        seconds = _seconds_a_task(job) * tasks
    else:
        seconds = a_point * job.points
        if points := options["chunk"] is None and timing.points_a_task(job, a_point, parallel):
            tasks = -(-job.points // points)
    used = 1 if remote else min(cores(), tasks, parallel)
    seconds /= used
    seconds = seconds if remote else max(seconds, size / _DISK_SPEED)
    shape = " × ".join(f"{count:,} {dim}" for dim, count in job.problem.sizes.items())
    print_columns(
        [
            ("model", job.problem.model.name),
            ("points", f"{job.points:,}" + f" (a grid of {shape})" * bool(shape)),
            ("size", f"{size_text(size)}, in {options['out']}"),
            ("tasks", f"{tasks:,}"),
            *staging_rows(job),
            ("time", f"estimated {_duration(seconds)} on {used} core{'s' * (used > 1)} of this machine"),
        ]
    )
    try:
        check_options(job, options)
    except InputError as error:
        logging.getLogger("sweep").warning(f"The run would be refused: {error}")


def _seconds_a_point(job: Job) -> float | None:
    """For a user's model, of which a whole task might take hours."""
    if not timing.may_be_slow(job):
        return None
    with executor_for(job, {}, Notes()) as executor:
        assert isinstance(executor, Noting)
        return timing.seconds_a_point(job, executor)


def _seconds_a_task(job: Job) -> float:
    """The mean over a few tasks from all over the sweep. The first also loads code, so it is run twice."""
    job.prepare()
    tasks, times = len(job.blocks) * job.parts, []
    for trial in (0, *range(_TRIALS)):
        block, part = divmod(tasks * (2 * trial + 1) // (2 * _TRIALS), job.parts)
        start = time.perf_counter()
        job.compute(job.blocks[block], part)
        times.append(time.perf_counter() - start)
        if sum(times[1:]) > _TRIAL_SECONDS:
            break
    return sum(times[1:]) / len(times[1:])


def _duration(seconds: float) -> str:
    for unit, size in (("years", 365.25 * 86400), ("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 1 else "under 1 s"
