"""The size of a chunk, from the measured time of a point."""

from __future__ import annotations

from dataclasses import replace

from sweep._engine.interpreter.trial import Trial
from sweep._engine.job import Job
from sweep._execution.noting import Noting

_SECONDS = 0.25  # a task: long beside its own cost, and little to lose
_FEWEST_TASKS = 16  # a worker, since other points may be far slower than those tried
_SEARCH = 64  # evaluations in a search for a limit
_QUICK = 1e-3  # s; the time of a quicker compiled point is mostly the cost of asking for it


def may_be_slow(job: Job) -> bool:
    code = job.problem.user_code
    return code is not None and (job.problem.is_interpreted or code.loops)


def seconds_a_point(job: Job, executor: Noting) -> float | None:
    """The time of one of the job's points. None if compiled code is too quick to be timed so."""
    found = []
    executor.run(Trial(job.problem), [0], lambda _, answer: found.append(answer))
    seconds, tried = found[0]
    executor.session = replace(executor.session, tried=tried)
    if seconds < _QUICK and not job.problem.is_interpreted:
        return None
    is_search = job.problem.user_code and job.problem.user_code.searched
    return seconds * _SEARCH if is_search else seconds


def points_a_task(job: Job, seconds: float | None, workers: int) -> int | None:
    """From the `seconds` of a point. None if the usual size will do."""
    if seconds is None:
        return None
    points = max(1, int(_SECONDS / max(seconds, 1e-9)))
    usual = job.points / (len(job.blocks) * job.parts)
    if job.problem.model.engine == "numpy" and points >= usual:
        return None
    return min(points, max(1, job.points // (_FEWEST_TASKS * workers)))


def timed_points(job: Job, executor: Noting, workers: int) -> int | None:
    """The points that a task should have."""
    if not may_be_slow(job):
        return None
    if job.problem.model.engine == "python" and job.points < 2 * _FEWEST_TASKS * workers:
        return 1
    return points_a_task(job, seconds_a_point(job, executor), workers)
