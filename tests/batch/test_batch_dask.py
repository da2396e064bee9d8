"""A real `dask scheduler` with two `dask worker` processes, all on loopback."""

import json
import socket
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace

import psutil
import pytest
from batch_support import ENVIRONMENT, PATIENCE, finish, parts, start_and_hold, wait_for

from charchunk.batch import running
from charchunk.batch.task import perform

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
MODELS_READ = "__import__('charchunk.batch.task').batch.task._read_model.cache_info().misses"


class Cluster:
    def __init__(self, folder):
        self._folder = folder
        self.processes = []

    def start(self):
        file = self._folder / "scheduler.json"

        def address():
            with suppress(OSError, ValueError):
                return json.loads(file.read_bytes())["address"]

        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        self.address = wait_for(address, self.scheduler)
        flags = ("--nthreads", "1", "--no-nanny", "--local-directory", self._folder)
        for _ in range(2):
            self._start("worker", self.address, *flags)
        with self.client() as client:
            client.wait_for_workers(2, PATIENCE)

    def client(self):
        return distributed.Client(self.address, set_as_default=False)

    def _start(self, *arguments):
        command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
        with (self._folder / f"{len(self.processes)}.log").open("wb") as log:
            self.processes.append(
                subprocess.Popen(command, env=ENVIRONMENT, stdout=log, stderr=log)
            )
        return self.processes[-1]


@pytest.fixture
def cluster(tmp_path):
    cluster = Cluster(tmp_path)
    try:
        cluster.start()
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


def test_a_cluster_from_start_to_collapse(cli, cluster, collection, is_as_nbest, tmp_path):
    """One test, because a cluster is slow to start and each step destroys more of it."""
    arguments = ["batch", *collection.arguments, "--scheduler", cluster.address]
    for process in cluster.processes:
        sockets = psutil.Process(process.pid).net_connections()
        assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}

    # The list is that of local processes, and no worker read the model twice.
    assert cli(*arguments, "-o", tmp_path / "calm").status == 0
    assert is_as_nbest(tmp_path / "calm")
    with cluster.client() as client:
        assert max(client.run(eval, MODELS_READ).values()) == 1

    # A bad file fails alone.
    (tmp_path / "bad.pdf").write_bytes(b"%PDF-1.4\n")
    result = cli(*arguments, "-o", tmp_path / "calm", tmp_path / "bad.pdf")
    assert result.status == 1
    assert "error: bad.pdf: this is" in result.errors

    # A worker is killed in the middle of a part.
    out = tmp_path / "worker killed" / "out"
    process, victim = start_and_hold(*arguments, out=out)
    victim.kill()
    assert finish(process)[0] == 0
    assert is_as_nbest(out)

    # The scheduler is killed, and the run is finished on this machine.
    out = tmp_path / "scheduler killed" / "out"
    process, _ = start_and_hold(*arguments, out=out)
    cluster.scheduler.kill()
    status, errors = finish(process)
    assert status == 1
    assert "lost the scheduler" in errors
    assert "already done" in cli("batch", *collection.arguments, "-o", out, "--jobs", 1).errors
    assert is_as_nbest(out)


def test_a_scheduler_that_does_not_answer(batch, collection):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        result = batch(collection.files[0], "--scheduler", address)
    assert result.status == 1
    assert f"{address}: no Dask scheduler answers" in result.errors


def test_without_dask_the_error_names_the_extra(batch, collection, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = batch(collection.files[0], "--scheduler", "tcp://127.0.0.1:0")
    assert result.status == 2
    assert "charchunk[dask]" in result.errors


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda task: replace(task, version="0"), "install the same release"),
        (lambda task: replace(task, model=task.model.with_name("unseen")), "at the same paths"),
    ],
)
def test_an_unfit_worker_stops_the_run(batch, collection, out, monkeypatch, change, said):
    def elsewhere(tasks, jobs):
        return ((task, perform(change(task))) for task in tasks)

    monkeypatch.setattr(running, "run_locally", elsewhere)
    result = batch(*collection.files)
    assert result.status == 1
    assert result.errors.count(said) == 1
    assert not parts(out)
