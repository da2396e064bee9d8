"""Real worker processes, and real deaths."""

import os
import signal
import sys
from contextlib import contextmanager, suppress

import psutil
import pytest
from batch_support import ABSTRACTS, finish, parts, start, start_and_hold, write

from charchunk.batch.local import ATTEMPTS, run_locally
from charchunk.errors import CharchunkWarning

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals or limits")


@contextmanager
def interrupted(collection, out, jobs, **options):
    process, worker = start_and_hold(
        "batch", *collection.arguments, "--jobs", jobs, out=out, **options
    )
    try:
        yield process, worker
    finally:
        process.kill()
        with suppress(psutil.NoSuchProcess):
            worker.kill()


@pytest.mark.parametrize("jobs", [1, 2])
def test_any_number_of_jobs_gives_the_list_of_nbest(cli, collection, is_as_nbest, out, jobs):
    assert cli("batch", *collection.arguments, "-o", out, "--jobs", jobs).status == 0
    assert is_as_nbest(out)


def test_a_killed_worker_loses_and_duplicates_no_row(collection, is_as_nbest, out):
    with interrupted(collection, out, 2) as (process, worker):
        worker.kill()
        status, errors = finish(process)
    assert status == 0
    assert "a worker died on file3.xml.gz" in errors
    assert is_as_nbest(out)


def test_a_killed_run_resumes_and_a_live_one_is_left_alone(
    batch, cli, collection, is_as_nbest, out
):
    with interrupted(collection, out, 1) as (process, worker):
        manifest = (out / "manifest.json").read_bytes()
        second = batch(collection.files[0], "--prune")
        assert second.status == 1
        assert "another `charchunk batch` is working" in second.errors
        assert (out / "manifest.json").read_bytes() == manifest
        assert list(out.glob(".unfinished/*/.*.parquet.*"))

        worker.suspend()
        process.kill()
        process.wait()
        finished = parts(out)
        assert 0 < len(finished) < 4
        assert "not searched yet" in cli("merge", out).errors
        # The dead run's worker is still there, and wakes after the next run to end itself.
        assert f"{len(finished)} already done" in batch(*collection.files).errors
        resumed = parts(out)
        worker.resume()
        finish(process)
    assert finished.items() < resumed.items() == parts(out).items()
    assert not (out / ".unfinished").exists()
    assert is_as_nbest(out)


@posix_only
def test_control_c_stops_the_workers_and_clears_up(collection, out):
    def as_on_a_terminal():
        os.setsid()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with interrupted(collection, out, 1, preexec_fn=as_on_a_terminal) as (process, worker):
        os.killpg(process.pid, signal.SIGINT)
        assert finish(process)[0] == 130
        assert not worker.is_running()
    assert not (out / ".unfinished").exists()


class Fatal:
    """A task that ends the process which receives it."""

    def __init__(self, name):
        self.name = name

    def __reduce__(self):
        return os._exit, (1,)


def test_a_file_that_kills_every_worker_is_given_up():
    with pytest.warns(CharchunkWarning, match="trying again") as retries:
        [(_, outcome)] = run_locally([Fatal("huge.xml")], 2)
    assert len(retries) == ATTEMPTS - 1
    assert str(outcome).startswith("huge.xml: 3 workers died")


@posix_only
def test_a_write_that_the_system_refuses_leaves_no_part(cli, batch_model, out, tmp_path):
    """A limit on file size fails a real write in mid-part, as a full disk does."""
    import resource

    limit = batch_model.stat().st_size + 50_000
    small = write(tmp_path / "small.txt", "BRCA1 binds p53.")
    words = " ".join(ABSTRACTS).split()
    lines = (" ".join(words[start::step]) for step in range(20, 40) for start in range(step))
    large = write(tmp_path / "large.txt", "\n".join(lines))
    process = start(
        *("batch", small, large, "-o", out, "--model", batch_model),
        *("--min-prob", "1e-30", "--jobs", 1),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    status, errors = finish(process)
    assert status == 1
    assert "cannot write the part for large.txt: File too large" in errors
    assert [path.name for path in out.rglob("*.parquet*")] == ["small.txt.parquet"]
    assert "large.txt: not searched yet" in cli("merge", out).errors
