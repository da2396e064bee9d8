from typing import NamedTuple

import pytest
from batch_support import ABSTRACTS, CUTOFF, ROOT, write_pubmed

import charchunk
from charchunk.batch import running
from charchunk.batch.task import perform
from charchunk.cli.main import run


class Result(NamedTuple):
    status: int
    output: str
    errors: str


class Collection(NamedTuple):
    arguments: list
    files: list
    ranked: str


@pytest.fixture(scope="session")
def batch_model(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "small.model"
    corpus = charchunk.read(ROOT / "data" / "labelled.pubtator")
    charchunk.train(corpus, method="hmm", jobs=1).save(path)
    return path


@pytest.fixture(scope="session")
def collection(tmp_path_factory, batch_model):
    """Four PubMed files, with the list that `nbest` makes of them, ties and all."""
    folder = tmp_path_factory.mktemp("collection")
    files = [
        write_pubmed(
            folder / f"file{number}.xml.gz",
            *((number * 1000 + record, ABSTRACTS[record % 12]) for record in range(240)),
        )
        for number in range(1, 5)
    ]
    arguments = [*map(str, files), "--model", str(batch_model), *CUTOFF]
    assert run(["nbest", *arguments, "-o", str(folder / "ranked.tsv")]) == 0
    ranked = (folder / "ranked.tsv").read_bytes().decode()
    assert ranked.count("\n") > 10_000
    return Collection(arguments, files, ranked)


@pytest.fixture
def cli(capsys):
    def call(*arguments):
        capsys.readouterr()
        return Result(run([str(argument) for argument in arguments]), *capsys.readouterr())

    return call


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def without_processes(monkeypatch):
    """Starting a worker takes a second, which tests of anything else need not spend."""
    monkeypatch.setattr(
        running, "run_locally", lambda tasks, jobs: ((task, perform(task)) for task in tasks)
    )


@pytest.fixture
def batch(cli, out, batch_model, without_processes):
    return lambda *arguments: cli("batch", "-o", out, "--model", batch_model, *CUTOFF, *arguments)


@pytest.fixture
def is_as_nbest(cli, collection):
    """A plain truth value, since pytest would take minutes to explain a difference."""
    return lambda folder: cli("merge", folder).output == collection.ranked
