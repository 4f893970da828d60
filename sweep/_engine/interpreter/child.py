"""Calls made in a process of their own, so that a point that kills it costs nothing else.

A child ends when its parent's pipe closes, however the parent ends.
"""

from __future__ import annotations

import contextlib
import json
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from typing import IO, Any

import cloudpickle

from kernels._fingerprint import fingerprint
from sweep._engine.interpreter.calling import Caller, Outcome, Points
from sweep._errors import InputError, RunError

_START = f"import json, sys; sys.path[:] = json.loads(sys.argv[1]); from {__name__} import serve; serve()"
_IDLE = 120  # s without work, after which a child on a worker that outlives the run ends


class _Died(Exception):
    pass


class Child:
    """One process at a time, which is started when it is needed and again when it has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._sent: dict[Caller, int] = {}
        self._closed, self._ending = False, threading.Lock()

    def call(self, caller: Caller, points: Points, started: float) -> Outcome:
        with contextlib.suppress(_Died):
            return self._call(caller, points, started)
        # The points are tried one at a time. So a single point is tried twice, in case it was not the cause.
        parts = []
        for point in range(points.count):
            try:
                parts.append(self._call(caller, points.part(point, point + 1), started))
            except _Died as death:
                parts.append(Outcome(caller.form.blank(1), {0: (f"The process died {death}", "")}))
        return Outcome.joined(parts)

    def close(self) -> None:
        """Stop it, with whatever programs it has started. Any thread may call this."""
        self._closed = True
        self._end()

    def _end(self) -> None:
        with self._ending:  # Once it has been waited for, its number may be another's.
            process, self._process = self._process, None
            if process is not None:
                _kill(process)

    def _call(self, caller: Caller, points: Points, started: float) -> Outcome:
        if self._process is not None and self._process.poll() is not None:  # It was idle too long.
            self._end()
        if self._process is None:
            self.start()
        if caller not in self._sent:
            self._send(caller)
        return self._ask("call", self._sent[caller], points, started)

    def start(self) -> None:
        folders = json.dumps([os.path.abspath(folder) for folder in sys.path])
        command = [sys.executable, "-c", _START, folders]
        # In a session of its own, it leaves Ctrl-C to the parent.
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        )
        self._sent = {}
        if self._closed:
            self._end()

    def _send(self, caller: Caller) -> None:
        name, number = caller.form.function, len(self._sent)
        expected = fingerprint(caller.function)
        # A module is imported there afresh. If it then differs, since it was changed here, it travels whole.
        for modules in (set(), caller.reader.modules):
            try:
                found = self._ask("load", number, _pickled(caller, modules))
            except _Died as death:
                raise RunError(f"A worker process died {death} while it loaded {name}.") from None
            if found == expected:
                self._sent[caller] = number
                return
        problem = "has different code for" if isinstance(found, str) else f"cannot load ({found!r})"
        raise RunError(f"A worker process {problem} the function {name}. Run it without workers.")

    def _ask(self, *request: Any) -> Any:
        process = self._process
        if process is None:
            raise RunError("The run was stopped.")
        assert process.stdin and process.stdout
        try:
            pickle.dump(request, process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(1)
            ending = _ending(process.returncode)
            self._end()
            if self._closed:
                raise RunError("The run was stopped.") from None
            raise _Died(ending) from None
        if isinstance(answer, InputError):
            raise answer
        return answer


def _pickled(caller: Caller, modules: Any) -> bytes:
    registered = cloudpickle.list_registry_pickle_by_value()
    added = [sys.modules[name] for name in modules if name in sys.modules and name not in registered]
    try:
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        return cloudpickle.dumps(caller)
    except (TypeError, AttributeError, pickle.PicklingError) as error:
        raise InputError(
            f"The function {caller.form.function} cannot be sent to workers: {error}. "
            "Keep open files, locks and the like out of it, or run it without workers."
        ) from error
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def _ending(status: int | None) -> str:
    if status is not None and -status in set(signal.Signals):
        return f"of the signal {signal.Signals(-status).name}"
    return f"with the exit status {status}"


def _kill(process: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(OSError):
        if os.name == "posix":
            os.killpg(process.pid, signal.SIGKILL)
        else:
            process.kill()
    process.wait()
    for pipe in (process.stdin, process.stdout):
        with contextlib.suppress(OSError):
            assert pipe is not None
            pipe.close()


def serve() -> None:
    """The child's own loop. The function gets no input, and what it prints goes to standard error."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    if os.name == "posix":  # A process that the function forks must not hold the pipe open after a death.
        os.register_at_fork(after_in_child=lambda: os.dup2(2, answers.fileno()))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    waiting: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, waiting), daemon=True).start()
    callers: dict[int, Caller] = {}
    while True:
        try:
            order, number, *arguments = waiting.get(timeout=_IDLE)
        except queue.Empty:
            _leave()
        answer: Any
        if order == "load":
            try:
                callers[number] = pickle.loads(arguments[0])
                answer = fingerprint(callers[number].function)
            except Exception as error:
                answer = RuntimeError(f"{type(error).__name__}: {error}")
        else:
            try:
                answer = callers[number].call(*arguments)
            except InputError as error:
                answer = error
        sys.stdout.flush()
        pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()


def _listen(requests: IO[bytes], waiting: queue.SimpleQueue[Any]) -> None:
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            waiting.put(pickle.load(requests))
    _leave()


def _leave() -> None:
    if os.name == "posix":
        os.killpg(os.getpid(), signal.SIGKILL)  # It leads its own group.
    os._exit(0)
