"""Tasks on processes of this machine.

Each process has its own pipe and one task at a time, so a death is seen at once and costs only
that task. (In the standard pools, one death hangs or breaks them all.)
"""

import multiprocessing
import os
import signal
import threading
from collections import Counter, deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import TYPE_CHECKING, Any

from charchunk.errors import InputError, warn

if TYPE_CHECKING:
    from charchunk.batch.task import Outcome, Task

ATTEMPTS = 3


def run_locally(tasks: Sequence["Task"], jobs: int) -> Generator[tuple["Task", "Outcome"]]:
    """Each task with its outcome, as they finish. Cores beyond one a task become threads."""
    size = min(jobs, len(tasks))
    waiting = deque(tasks)
    deaths: Counter[str] = Counter()
    workers: list[_Worker] = []
    try:
        while True:
            while waiting and len(workers) < size:
                workers.append(_Worker(jobs // size))
                workers[-1].give(waiting.popleft())
            if not workers:
                return
            ready = wait([worker.pipe for worker in workers])
            worker = next(worker for worker in workers if worker.pipe in ready)
            task, outcome = worker.task, worker.outcome()
            if outcome is not None and waiting:
                worker.give(waiting.popleft())
            else:
                worker.stop()
                workers.remove(worker)
            if outcome is not None:
                yield task, outcome
                continue
            deaths[task.name] += 1
            if deaths[task.name] < ATTEMPTS:
                warn(f"a worker died on {task.name}; trying again")
                waiting.append(task)
            else:
                cause = f"{ATTEMPTS} workers died on this file, perhaps for want of memory"
                yield task, InputError(task.name, cause)
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    def __init__(self, threads: int) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, threads), daemon=True)
        with theirs:
            self._process.start()

    def give(self, task: "Task") -> None:
        self.task = task
        with suppress(OSError):  # If it is dead, `outcome` says so.
            self.pipe.send(task)

    def outcome(self) -> "Outcome | None":
        try:
            outcome: Outcome = self.pipe.recv()
        except (EOFError, OSError):
            return None
        return outcome

    def stop(self) -> None:
        """It holds nothing but a draft, so it need not be asked."""
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(pipe: Any, threads: int) -> None:
    # Ctrl-C reaches every process of the terminal; the parent decides what it means.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    from charchunk.batch.task import perform

    with suppress(EOFError, OSError):
        while True:
            pipe.send(perform(pipe.recv(), threads))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
