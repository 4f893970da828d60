"""The size of a chunk, from the measured time of a point."""

from __future__ import annotations

from dataclasses import replace

from sweep._engine.interpreter.trial import Trial
from sweep._engine.job import Job
from sweep._execution.noting import Noting

_SECONDS = 0.25  # a task: long beside its own cost, and little to lose
_FEWEST_TASKS = 16  # a worker, since other points may be far slower than those tried
_SEARCH = 64  # evaluations in a search for a limit


def timed_points(job: Job, executor: Noting, workers: int) -> int | None:
    """The points that a task should have. None if compiled code is so quick that the usual size will do."""
    problem, code = job.problem, job.problem.user_code
    assert code is not None
    if not (problem.is_interpreted or code.loops):
        return None
    most = max(1, job.points // (_FEWEST_TASKS * workers))
    if most == 1 and problem.model.engine == "python":
        return 1
    found = []
    executor.run(Trial(problem), [0], lambda _, answer: found.append(answer))
    seconds, tried = found[0]
    executor.session = replace(executor.session, tried=tried)
    points = int(_SECONDS / max(seconds * (_SEARCH if code.searched else 1), 1e-9))
    if problem.model.engine == "python":
        return max(1, min(points, most))
    # The time of one quick point is nearly all the cost of asking for it.
    is_quick = not problem.is_interpreted and seconds < 1e-3
    return None if is_quick or points >= job.points / (len(job.blocks) * job.parts) else max(1, points)
