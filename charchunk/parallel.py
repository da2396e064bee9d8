"""Threads for kernels that release the GIL."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, Future, ThreadPoolExecutor, wait
from functools import partial
from threading import Event
from typing import TypeVar

from charchunk.errors import UsageError

Item = TypeVar("Item")
Result = TypeVar("Result")
# Called by a task with the share of its work that is done.
Report = Callable[[float], None]


def job_count(jobs: int | None) -> int:
    """`jobs`, or by default the number of cores that this process may use."""
    if jobs is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if jobs < 1:
        raise UsageError(f"jobs must be 1 or more, not {jobs}")
    return jobs


def ordered_map(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int | None = None
) -> Iterator[Result]:
    """Like `map`, on threads. It reads only a few items ahead, so memory stays bounded."""
    threads = job_count(jobs)
    if threads == 1:
        yield from map(work, items)
        return
    pending: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > threads + 1:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def run_reporting(
    tasks: Sequence[Callable[[Report], None]],
    progress: Callable[[int, int], None],
    jobs: int | None = None,
) -> None:
    """Run long tasks on threads. `progress` hears their sum, in thousandths, on this thread.

    After a failure or Ctrl-C, the other tasks stop at their next report.
    """
    shares = [0.0] * len(tasks)
    stopping = Event()

    def report(number: int, share: float) -> None:
        if stopping.is_set():
            raise CancelledError
        shares[number] = share

    pool = ThreadPoolExecutor(job_count(jobs))
    try:
        pending = {pool.submit(task, partial(report, n)) for n, task in enumerate(tasks)}
        while pending:
            finished, pending = wait(pending, 0.2, FIRST_EXCEPTION)
            for future in finished:
                future.result()
            progress(round(1000 * sum(shares) / len(shares)), 1000)
    finally:
        stopping.set()
        pool.shutdown(cancel_futures=True)
