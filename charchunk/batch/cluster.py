"""Tasks on a Dask cluster, which retries those whose worker dies."""

import logging
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from charchunk.batch.task import Outcome, Task, perform
from charchunk.errors import CharchunkError, InputError, UsageError


def run_on_cluster(
    tasks: Sequence[Task], address: str, notes: Callable[[str], object]
) -> Generator[tuple[Task, Outcome]]:
    """Each task with its outcome, as they finish. Workers may come and go meanwhile."""
    distributed = _distributed()
    with _connected(distributed, address) as client:
        if not client.nthreads():
            notes(f"Waiting for workers to join {address}.")
        futures = {
            client.submit(perform, task, key=f"charchunk-{task.draft.parent.name}-{number}"): task
            for number, task in enumerate(tasks)
        }
        for future in distributed.as_completed(list(futures), loop=client.loop):
            task = futures.pop(future)
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                cause = "several workers died on this file, perhaps for want of memory"
                outcome = InputError(task.name, cause)
            except (CancelledError, OSError) as error:
                raise CharchunkError(
                    f"{address}: lost the scheduler, or it cancelled the work. "
                    "Finished parts are kept; run the same command again"
                ) from error
            except Exception as error:
                cause = str(error).partition("\n")[0].partition(". ")[0]
                raise CharchunkError(
                    f"{address}: the cluster cannot run charchunk ({cause}); install the same "
                    "release for the scheduler and every worker"
                ) from error
            # Or Dask would do the task again, should the worker that holds its outcome die.
            future.release()
            yield task, outcome


def _distributed() -> Any:
    try:
        import distributed
    except ImportError as error:
        raise UsageError("--scheduler needs Dask: pip install 'charchunk[dask]'") from error
    return distributed


@contextmanager
def _connected(distributed: Any, address: str) -> Iterator[Any]:
    # Dask logs tracebacks for the faults that we report in a line.
    level = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        try:
            client = distributed.Client(address, set_as_default=False)
        except (ValueError, TypeError) as error:
            raise UsageError(
                f"{address!r} is not a scheduler's address, such as tcp://HOST:8786 ({error})"
            ) from error
        except (OSError, RuntimeError) as error:
            raise CharchunkError(f"{address}: no Dask scheduler answers ({error})") from error
        with client:
            yield client
    finally:
        logging.disable(level)
